"""Where flow comes from and who wants it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, replace

from fairmend.dsl.ir import Demand
from fairmend.dsl.wording import counted
from fairmend.importers.attributes import quantities
from fairmend.importers.attributes.locate import Locator
from fairmend.importers.attributes.naming import Namespace
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables import expressions, fields
from fairmend.importers.tables.cells import Cell, as_text, is_blank
from fairmend.importers.tables.layer import AREAS, POINTS, Layer
from fairmend.importers.tables.table import Table


@dataclass(frozen=True, slots=True)
class Places:
    """A layer of sources or demands, and whether it is also one of the network's own files of nodes."""

    layer: Layer
    are_nodes: bool = False
    bundled: bool = False  # it came with the network, so its faults must not stop the import


def read_supplies(
    sources: Sequence[Places], locator: Locator, options: ImportOptions, log: ImportLog
) -> dict[str, float]:
    supply: dict[str, float] = defaultdict(float)
    for places in sources:
        table = places.layer.table
        nodes, how = locator.attach(places.layer, "--sources", are_nodes=places.are_nodes)
        values, origin = _values(table, options.supply, "--supply", fields.SUPPLY)
        kept = _kept(places, nodes, values or [math.inf] * len(table), "source", log)
        for row in kept:
            supply[nodes[row] or ""] += values[row] if values else math.inf
        log.say("sources", f"{len(kept):,} from {table.name}, {how}")
        log.say("sources", f"supply from {origin}" if origin else "no limit on supply (--supply)")
    return dict(supply)


def read_demands(
    wanting: Sequence[Places], locator: Locator, options: ImportOptions, log: ImportLog
) -> list[Demand]:
    found = [demand for places in wanting for demand in _demands(places, locator, options, log)]
    names = Namespace().claim([demand.name for demand in found])
    return [replace(demand, name=name) for demand, name in zip(found, names, strict=True)]


def _demands(places: Places, locator: Locator, options: ImportOptions, log: ImportLog) -> list[Demand]:
    places = replace(places, layer=_unpivoted(places.layer, locator))
    layer = places.layer
    table = layer.table
    ends = (
        None
        if places.are_nodes or layer.has(POINTS) or layer.has(AREAS)
        else fields.pair(table, fields.TRIP_ENDS)
    )
    origins: Sequence[str | None] = [None] * len(table)
    if ends:
        origins, sinks = (locator.by_name(table, end, lenient=places.bundled) for end in ends)
        sinks = [sink if origin else None for origin, sink in zip(origins, sinks, strict=True)]
        how = f"from {shown(ends[0])} to {shown(ends[1])}"
    else:
        sinks, how = locator.attach(layer, "--demands", are_nodes=places.are_nodes)
    people, users_from = _values(table, options.users, "--users", fields.USERS)
    amounts, amount_from = _values(
        table, options.amount, "--amount", fields.TRIP_AMOUNT if ends else fields.AMOUNT
    )
    users = _users(people, table)
    amounts = amounts or [float(n) for n in users]
    tiers = read_tiers(table, options.tier)
    kept = _kept(places, sinks, [a if n else 0 for a, n in zip(amounts, users, strict=True)], "demand", log)
    log.drop([table.row(r) for r in kept if origins[r] == sinks[r]], "demand", "from a node to itself")
    kept = [row for row in kept if origins[row] != sinks[row]]
    names = _names(table, origins, sinks, by_node=bool(ends) or "nearest" not in how)
    log.say("demands", f"{len(kept):,} from {table.name}, {how}")
    log.say(
        "demands",
        (f"amount from {amount_from}" if amount_from else "each user wants 1 (--amount)")
        + (f"; {counted(sum(users[row] for row in kept), 'user')} from {users_from}" if users_from else "")
        + ("; with tiers" if any(tiers) else ""),
    )
    return [Demand(names[r], origins[r], sinks[r] or "", amounts[r], users[r], tiers[r]) for r in kept]


def _values(
    table: Table, expression: str | None, option: str, usual: Sequence[str]
) -> tuple[list[float], str]:
    """From the option, or else from a field with a usual name, where a blank is 0. Empty if neither."""
    if expression is not None:
        return (
            ([], "")
            if is_none(expression)
            else (quantities.amounts(expression, table, option), shown(expression))
        )
    column = table.find(*usual)
    if column is None:
        return [], ""
    filled = replace(
        table, columns={**table.columns, column: [0 if is_blank(c) else c for c in table.columns[column]]}
    )
    return quantities.amounts(column, filled, option), shown(column)


def _kept(
    places: Places, nodes: Sequence[str | None], values: Sequence[float], noun: str, log: ImportLog
) -> list[int]:
    table = places.layer.table
    rows = range(len(table))
    unplaced = [table.row(row) for row in rows if nodes[row] is None]
    log.drop(unplaced, noun, f"of {table.name} with no place")
    if not places.are_nodes:  # most nodes neither give nor want, and they stay in the network
        nothing = [table.row(row) for row in rows if nodes[row] is not None and not values[row]]
        quantity = "supply" if noun == "source" else noun
        log.drop(nothing, "row", f"of {table.name} with a {quantity} of 0 or none")
    return [row for row in rows if nodes[row] is not None and values[row]]


def _users(people: list[float], table: Table) -> list[int]:
    """Population grids hold fractions of people."""
    if math.inf in people:
        raise SourceError(f"{table.place(people.index(math.inf))}: the number of users is infinite")
    return [max(1, math.floor(n + 0.5)) if n else 0 for n in people] or [1] * len(table)


def read_tiers(table: Table, option: str | None) -> list[int | None]:
    expression = option or table.find("tier")
    if expression is None or is_none(option):
        return [None] * len(table)
    values = expressions.numbers(expression, table, "--tier")
    for row, value in enumerate(values):
        if value is not None and not (value >= 1 and value % 1 == 0):
            raise SourceError(
                f"{table.place(row)}: the tier is {value:g}; tiers are 1, 2, 3 and so on, or blank"
            )
    return [None if value is None else int(value) for value in values]


def _names(
    table: Table, origins: Sequence[str | None], sinks: Sequence[str | None], *, by_node: bool
) -> list[str]:
    column = table.find(*fields.LABEL) or fields.identifying(table, ("demand_id", "id", *fields.RECORD_ID))
    own = table.texts(column) if column else [""] * len(table)
    usual = (
        "_".join(filter(None, ends)) if by_node else f"d{row}"
        for row, ends in enumerate(zip(origins, sinks, strict=True), 1)
    )
    return [name or other for name, other in zip(own, usual, strict=True)]


def _unpivoted(layer: Layer, locator: Locator) -> Layer:
    """An origin-destination matrix, whose headers are nodes, as one row for each pair."""
    table = layer.table
    first, *others = list(table.columns) or [""]
    if len(others) < 2 or not locator.knows_all(others):
        return layer
    pairs = [(row, column) for row in range(len(table)) for column in others]
    columns: dict[str, list[Cell]] = {
        "origin": [as_text(table.columns[first][row]) for row, _ in pairs],
        "destination": [column for _, column in pairs],
        "amount": [table.columns[column][row] for row, column in pairs],
    }
    return Layer(replace(table, columns=columns, rows=[table.rows[row] for row, _ in pairs]))
