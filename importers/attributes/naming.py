"""Names for nodes, links and demands: the user's own wherever they can be kept."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from fairmend.dsl.names import key
from fairmend.importers.tables import fields
from fairmend.importers.tables.table import Table
from fairmend.importers.topology.graph import Site


class Namespace:
    """Hands out names that differ from each other."""

    def __init__(self) -> None:
        self._taken: set[str] = set()
        self._last: Counter[str] = Counter()

    def __contains__(self, name: str) -> bool:
        return key(name) in self._taken

    def claim(self, wanted: Sequence[str]) -> list[str]:
        """Each name as it is if it is free and wanted once; otherwise with _1, _2 and so on."""
        demand = Counter(map(key, wanted))
        free = {key for key, n in demand.items() if n == 1 and key not in self._taken}
        self._taken |= free
        return [name if key(name) in free else self.fresh(name + "_") for name in wanted]

    def fresh(self, stem: str) -> str:
        while True:
            self._last[stem] += 1
            name = f"{stem}{self._last[stem]}"
            if name not in self:
                self._taken.add(key(name))
                return name


def node_names(sites: Sequence[Site], names: Namespace) -> list[str]:
    """A graph's labels say more than the numbers that it uses as IDs."""
    wanted = [site.label if site.label and _is_serial(site.id) else site.id for site in sites]
    own = iter(names.claim([name for name in wanted if name]))
    return [next(own) if name else names.fresh("n") for name in wanted]


def link_identities(table: Table, option: str | None, *, by_ends: bool) -> tuple[list[str], list[str], str]:
    """For each row, the name that it would like and its ID in the source; and what those IDs are."""
    column = table.require(option, "--link-id") if option else _id_column(table)
    numbers = [
        str(number) for number in (table.rows if table.unit == "feature" else range(1, len(table) + 1))
    ]
    own = table.filled(column) if column else [""] * len(table)
    label = (
        None
        if option or (column and by_ends and not all(map(str.isdigit, own)))
        else table.find(*fields.LABEL)
    )
    labels = table.filled(label) if label else own
    names = [name or id_ or f"L{number}" for name, id_, number in zip(labels, own, numbers, strict=True)]
    ids = [id_ or number for id_, number in zip(own, numbers, strict=True)]
    return names, ids, f"`{column}`" if column else "their numbers in the file"


def link_names(wanted: Sequence[str], names: Namespace) -> list[str]:
    """Links and nodes share a namespace, but files often number both from 1."""
    clash = any(name.isdigit() and name in names for name in wanted)
    return names.claim([f"L{name}" if clash and name.isdigit() else name for name in wanted])


def _id_column(table: Table) -> str | None:
    unique = fields.identifying(table, (*fields.LINK_ID, *fields.RECORD_ID, *fields.LABEL))
    if unique:
        return unique
    # Several pieces of one road may share an ID. A GraphML edge's ID only tells parallel edges apart.
    usual = fields.present(table, (*fields.LINK_ID, *fields.RECORD_ID))
    return next((c for c in usual if 4 * len(set(table.filled(c)) - {""}) > len(table)), None)


def _is_serial(name: str | None) -> bool:
    return name is None or name.removeprefix("n").isdigit()
