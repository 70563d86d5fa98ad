"""A table of which node depends on which."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Sequence
from dataclasses import replace

from fairmend.dsl.ir import Dependence, Element, Network, Scenario
from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, listing, some
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import fields, ids
from fairmend.importers.tables.table import Table

# The node that needs another, and that other. Its network is in a field such as `depender_network`.
_ROLES = (
    ("depender", "dependee"),
    ("dependent", "supporter"),
    ("dependent", "provider"),
    ("dependent", "supplier"),
    ("node", "depends_on"),
    ("node", "supporter"),
)


def with_dependences(scenario: Scenario, tables: Sequence[Table], log: ImportLog) -> Scenario:
    """A node needs one of its supporters in each network in which it has any."""
    supporters: dict[tuple[Element, str], dict[Element, None]] = defaultdict(dict)
    for table in tables:
        for node, supporter in _pairs(table, scenario.networks, log):
            supporters[node, supporter.network][supporter] = None
    found = tuple(Dependence(node, tuple(others)) for (node, _), others in supporters.items())
    if several := sum(len(each.supporters) > 1 for each in found):
        log.say("depends", f"{several:,} with several supporters in one network, of which any one is enough")
    return replace(scenario, dependences=(*scenario.dependences, *found))


def _pairs(table: Table, networks: Sequence[Network], log: ImportLog) -> list[tuple[Element, Element]]:
    roles = _roles(table)
    columns = [(_node_column(table, role), _network_column(table, role)) for role in roles]
    owners = [_owners(table, column, networks) for _, column in columns]
    kept = _within(table, [column for _, column in columns], owners, networks, log)
    nodes, supporters = (
        _elements(table, column, {row: owner for row in kept if (owner := owned[row])}, log)
        for (column, _), owned in zip(columns, owners, strict=True)
    )
    for row in kept:
        if nodes[row] == supporters[row]:
            raise SourceError(f"{table.place(row)}: {shown(nodes[row].name)} cannot depend on itself")
    read = {column for pair in columns for column in pair}
    unread = [shown(column) for column in table.columns if column not in read]
    log.drop(unread, "field", f"in the {counted(len(table), 'row')} of {table.name}")
    log.say("used", f"{shown(columns[0][0])} of {table.name} as depending on {shown(columns[1][0])}")
    for (needing, giving), count in Counter((nodes[r].network, supporters[r].network) for r in kept).items():
        log.say("depends", f"{shown(needing)} on {shown(giving)}, by {counted(count, 'row')}")
    return [(nodes[row], supporters[row]) for row in kept]


def _roles(table: Table) -> fields.Pair:
    for roles in _ROLES:
        if all(table.find(*_node_names(role)) for role in roles):
            return roles
    raise SourceError(
        f"--depends: {table.name} needs the fields `node` and `depends_on`, or `Depender Node` and "
        f"`Dependee Node`; {table.listing()}"
    )


def _node_names(role: str) -> tuple[str, ...]:
    return f"{role}_node", f"{role}_id", role


def _node_column(table: Table, role: str) -> str:
    return table.find(*_node_names(role)) or ""


def _network_column(table: Table, role: str) -> str | None:
    return table.find(f"{role}_network", *(["network"] if role == "node" else []))


def _owners(table: Table, column: str | None, networks: Sequence[Network]) -> list[Network | None]:
    """The network that each row names, or None where the scenario has no such one."""
    if column is None:
        if len(networks) > 1:
            raise SourceError(
                f"--depends: {table.name} must say which network each node is in; "
                "add the fields `network` and `depends_on_network`, "
                "or `Depender Network` and `Dependee Network`"
            )
        return [networks[0]] * len(table)
    by_name = {key(network.name): network for network in networks}
    names = _filled(table, column, range(len(table)))
    matches = ids.matched(names, by_name)
    return [by_name.get(matches.get(name, name)) for name in names]


def _within(
    table: Table,
    columns: Sequence[str | None],
    owners: Sequence[Sequence[Network | None]],
    networks: Sequence[Network],
    log: ImportLog,
) -> list[int]:
    """The rows both of whose networks are there."""
    kept = [row for row, both in enumerate(zip(*owners, strict=True)) if all(both)]
    if not len(table):
        raise SourceError(f"{table.name} has no rows")
    if len(kept) == len(table):
        return kept
    absent = dict.fromkeys(
        shown(name)
        for column, owned in zip(columns, owners, strict=True)
        if column
        for name, owner in zip(table.texts(column), owned, strict=True)
        if owner is None
    )
    left = sorted(set(range(len(table))) - set(kept))
    fault = (
        f"{table.name} names {some(absent, 8)} in {counted(len(left), 'row')} "
        f"({some(map(table.row, left))}), "
        f"and there is only {listing((shown(network.name) for network in networks), 'and')}"
    )
    advice = "import each network under its --name, and then give those scenarios together with --depends"
    if not kept:
        raise SourceError(f"{fault}; {advice}")
    log.warn(f"{fault}, so those were left out; {advice}")
    return kept


def _elements(table: Table, column: str, owners: dict[int, Network], log: ImportLog) -> dict[int, Element]:
    """The node that each of these rows names, by its ID in the source or else by its name."""
    names = _filled(table, column, list(owners))
    elements = {}
    for network in {owner.name: owner for owner in owners.values()}.values():
        rows = [row for row, owner in owners.items() if owner is network]
        known = {key(node.name): node.name for node in network.nodes}
        known |= {key(node.source_id): node.name for node in reversed(network.nodes) if node.source_id}
        matches = ids.matched((names[row] for row in rows), known)
        ids.say_matched(matches, table.name, log)
        for row in rows:
            name = known.get(matches.get(names[row], names[row]))
            if name is None:
                raise SourceError(
                    f"{table.place(row)}: network {shown(network.name)} has no node {shown(names[row])}; "
                    f"its nodes are {some(map(shown, known), 5)}"
                )
            elements[row] = Element(network.name, name)
    return elements


def _filled(table: Table, column: str, rows: Sequence[int]) -> list[str]:
    names = list(map(key, table.texts(column)))
    for row in rows:
        if not names[row]:
            raise SourceError(f"{table.place(row)}: {shown(column)} is blank")
    return names
