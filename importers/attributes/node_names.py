"""The column by which a table of sources or demands names its nodes, and the nodes that it names."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.dsl.ir import Node
from fairmend.dsl.names import key
from fairmend.dsl.wording import some
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import fields, ids
from fairmend.importers.tables.cells import is_blank
from fairmend.importers.tables.layer import Layer
from fairmend.importers.tables.table import Table
from fairmend.importers.topology.graph import Site


def naming_option(option: str) -> str | None:
    """The option that says which field of another option's file names the nodes, if there is one."""
    if option in ("--generators", "--tankers"):
        return None
    return "--node-id" if option == "--nodes" else f"{option}-node"


class NodeNames:
    def __init__(self, sites: Sequence[Site], nodes: Sequence[Node], log: ImportLog) -> None:
        self._log = log
        self._by_id = {key(s.id): node.name for s, node in zip(sites, nodes, strict=False) if s.id}
        self._named = {key(node.name): node.name for node in nodes} | self._by_id
        self._id_fields = list(dict.fromkeys(site.id_field for site in sites if site.id_field))

    def by_name(self, table: Table, column: str, *, lenient: bool = False) -> list[str | None]:
        """None where the cell is blank, or if `lenient` where it names no node."""
        names = self._filled(table.texts(column))
        matches = ids.matched(names, self._named)
        ids.say_matched(matches, table.name, self._log)
        nodes = [self._named.get(matches.get(name, name)) for name in names]
        if unknown := [row for row, name in enumerate(names) if name and nodes[row] is None]:
            first = names[unknown[0]]
            alike = [name for name in self._named if ids.loose(name) == ids.loose(first)]
            fault = (
                f"{table.place(unknown[0])}: the network has no node {shown(first)}"
                + (f" ({len(unknown):,} rows name nodes that it lacks)" if len(unknown) > 1 else "")
                + f"; its nodes {'include' if alike else 'are'} "
                + some(map(shown, alike or self._by_id or self._named), 5)
            )
            if not lenient:
                raise SourceError(fault)
            self._log.warn(fault)
        return nodes

    def knows_all(self, texts: Sequence[str]) -> bool:
        names = set(self._filled(texts)) - {""}
        strays = names - self._by_id.keys()
        return bool(names) and len(ids.matched(strays, self._by_id)) == len(strays)

    def column(self, layer: Layer, option: str, *, are_nodes: bool) -> str | None:
        """None if the rows are to be placed by their coordinates."""
        table = layer.table
        own = list(filter(None, map(table.find, self._id_fields)))
        telling = fields.present(table, fields.AT_NODE)
        if layer.shapes is None and telling and not are_nodes:
            return next((c for c in telling if self.knows_all(table.texts(c))), telling[0])
        others = [*own, *fields.present(table, fields.NODE_ID)]
        for column in (*own, *telling, *others) if are_nodes else (*telling, *others):
            names = table.texts(column)
            if layer.shapes is not None and "" in self._filled(names):
                continue
            # Two layers that both count from 1 agree by chance.
            meant = are_nodes or layer.shapes is None or column in telling
            if self.knows_all(names) and (meant or not all(ids.loose(name).isdigit() for name in names)):
                if layer.shapes is None and not are_nodes:
                    self._warn_of_rivals(table, column, option)
                return column
        if layer.shapes is not None or not self._by_id or not others:
            return None
        self._warn_of_rivals(table, others[0], option, sure=True)
        return others[0]

    def _warn_of_rivals(self, table: Table, column: str, option: str, *, sure: bool = False) -> None:
        """A row's own name may be a node's by chance. It is `sure` not to be if some of them name none."""
        quantities = fields.present(table, (*fields.AMOUNT, *fields.SUPPLY, *fields.USERS, "tier"))
        rivals = (c for c in table.columns if c not in (column, *quantities) and table.is_calculated(c))
        rival = next((c for c in rivals if self.knows_all(table.texts(c))), None)
        if rival is None:
            return
        naming = naming_option(option)
        advice = f"if {shown(rival)} names them, " + (
            f"give it as {naming}" if naming else "rename it `node`"
        )
        if sure:
            raise SourceError(f"{table.name}: {shown(column)} does not name nodes in every row; {advice}")
        if table.texts(rival) != table.texts(column):
            self._log.warn(f"{table.name}: {shown(column)} was taken to name the nodes; {advice}")

    def _filled(self, texts: Sequence[str]) -> list[str]:
        return [name if name in self._named or not is_blank(name) else "" for name in map(key, texts)]
