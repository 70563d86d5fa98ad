"""Where flow comes from and who wants it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace

from fairmend.dsl.ir import Demand
from fairmend.dsl.wording import counted, figure, some
from fairmend.importers.attributes import areas, quantities, unused
from fairmend.importers.attributes.areas import Home
from fairmend.importers.attributes.locate import Locator
from fairmend.importers.attributes.naming import Namespace
from fairmend.importers.attributes.users import read_users
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables import expressions, fields
from fairmend.importers.tables.cells import Cell, as_text, is_blank
from fairmend.importers.tables.layer import AREAS, POINTS, Layer
from fairmend.importers.tables.table import Table
from fairmend.importers.tables.totals import TOTAL

_Sizes = Mapping[str, Sequence[float | None]]  # what each row holds of each quantity that was given


@dataclass(frozen=True, slots=True)
class Places:
    """A layer of sources or demands, and whether it is also one of the network's own files of nodes."""

    layer: Layer
    are_nodes: bool = False
    bundled: bool = False  # it came with the network, so its faults must not stop the import
    node_field: str | None = None  # the column that names each row's node, if the user gave it


def read_supplies(
    sources: Sequence[Places], locator: Locator, options: ImportOptions, log: ImportLog
) -> dict[str, float]:
    supply: dict[str, float] = defaultdict(float)
    for places in sources:
        table = places.layer.table
        nodes, how = locator.attach(
            places.layer, "--sources", are_nodes=places.are_nodes, field=places.node_field
        )
        values, origin = _values(table, options.supply, "--supply", fields.SUPPLY)
        if options.supply is None and not origin:
            unused.warn_if_resembling(table, fields.LIKE_SUPPLY, "--supply", log)
        sizes = {"supply": values}
        kept = _kept(places, nodes, values or [math.inf] * len(table), sizes, "source", log)
        for row in kept:
            supply[nodes[row] or ""] += values[row] if values else math.inf
        log.say("sources", f"{len(kept):,} from {table.name}, {how}")
        log.say("sources", f"supply from {origin}" if origin else "no limit on supply (--supply)")
    return dict(supply)


def read_demands(
    wanting: Sequence[Places], locator: Locator, options: ImportOptions, log: ImportLog
) -> list[Home]:
    found = [home for places in wanting for home in _demands(places, locator, options, log)]
    names = Namespace().claim([home.demand.name for home in found])
    return [
        home if home.demand.name == name else home._replace(demand=replace(home.demand, name=name))
        for home, name in zip(found, names, strict=True)
    ]


def _demands(places: Places, locator: Locator, options: ImportOptions, log: ImportLog) -> list[Home]:
    places = replace(places, layer=_unpivoted(places.layer, locator))
    layer = places.layer
    table = layer.table
    ends = (
        None
        if places.are_nodes or places.node_field or layer.has(POINTS) or layer.has(AREAS)
        else fields.pair(table, fields.TRIP_ENDS)
    )
    origins: Sequence[str | None] = [None] * len(table)
    if ends:
        origins, sinks = (locator.names.by_name(table, end, lenient=places.bundled) for end in ends)
        sinks = [sink if origin else None for origin, sink in zip(origins, sinks, strict=True)]
        how = f"from {shown(ends[0])} to {shown(ends[1])}"
    else:
        sinks, how = locator.attach(layer, "--demands", are_nodes=places.are_nodes, field=places.node_field)
    people, users_from = read_users(table, options.users, log)
    amounts, amount_from = _values(
        table, options.amount, "--amount", fields.TRIP_AMOUNT if ends else fields.AMOUNT
    )
    if options.amount is None and not amount_from:
        unused.warn_if_resembling(table, fields.LIKE_AMOUNT, "--amount", log)
    unused.warn_if_misspelt(table, options, log)
    sizes: _Sizes = {"amount": amounts, "users": people if users_from else []}
    amounts = _wanted(places, sizes, amounts, people, options.amount, log)
    users = [count or 1 for count in people]
    tiers = read_tiers(table, options.tier)
    kept = _kept(places, sinks, amounts, sizes, "demand", log)
    if userless := [table.row(row) for row in kept if not people[row]]:
        log.warn(
            f"{users_from} is blank or 0 for {counted(len(userless), 'demand')} of {table.name} "
            f"({some(userless)}); each counts as 1 user, unless --users says otherwise"
        )
    _drop(table, [r for r in kept if origins[r] == sinks[r]], sizes, "demand", "from a node to itself", log)
    kept = [row for row in kept if origins[row] != sinks[row]]
    names = _names(table, origins, sinks, by_node=bool(ends) or "nearest" not in how)
    log.say("demands", f"{len(kept):,} from {table.name}, {how}")
    log.say(
        "demands",
        (f"amount from {amount_from}" if amount_from else "each user wants 1 (--amount)")
        + (f"; {counted(sum(users[row] for row in kept), 'user')} from {users_from}" if users_from else "")
        + ("; with tiers" if any(tiers) else ""),
    )
    area = areas.in_field(table, options)
    at = locator.places_of(origins) if ends else locator.places_of(sinks, layer)
    return [
        Home(
            Demand(names[r], origins[r], sinks[r] or "", amounts[r], users[r], tiers[r], area=area[r]),
            at[r],
            wants_one_each=not amount_from,
        )
        for r in kept
    ]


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
    if advice := unused.signed_advice(table, column):
        row = next(row for row, value in enumerate(table.numbers(column, lenient=True)) if (value or 0) < 0)
        raise SourceError(f"{table.place(row)}: {shown(column)} must be 0 or more, but {advice}")
    filled = replace(
        table, columns={**table.columns, column: [0 if is_blank(c) else c for c in table.columns[column]]}
    )
    return quantities.amounts(column, filled, option), shown(column)


def _drop(table: Table, rows: list[int], sizes: _Sizes, noun: str, reason: str, log: ImportLog) -> None:
    totals = {name: sum(values[row] or 0 for row in rows) for name, values in sizes.items() if values}
    lost = "".join(f"; {name} {figure(total)}" for name, total in totals.items() if total)
    if rows:
        log.say("dropped", f"{counted(len(rows), noun)} {reason} ({some(map(table.row, rows))}){lost}")


def _kept(
    places: Places,
    nodes: Sequence[str | None],
    values: Sequence[float],
    sizes: _Sizes,
    noun: str,
    log: ImportLog,
) -> list[int]:
    table = places.layer.table
    rows = range(len(table))
    _drop(
        table, [row for row in rows if nodes[row] is None], sizes, noun, f"of {table.name} with no place", log
    )
    if not places.are_nodes:  # most nodes neither give nor want, and they stay in the network
        nothing = [row for row in rows if nodes[row] is not None and not values[row]]
        quantity = "supply" if noun == "source" else noun
        _drop(table, nothing, sizes, "row", f"of {table.name} with a {quantity} of 0 or none", log)
    return [row for row in rows if nodes[row] is not None and values[row]]


def _wanted(
    places: Places,
    sizes: _Sizes,
    amounts: list[float],
    people: list[int | None],
    option: str | None,
    log: ImportLog,
) -> list[float]:
    """What each row wants. An amount of its own stands even without users, but one given to all does not."""
    table = places.layer.table
    if not amounts:
        amounts = [float(count or 0) for count in people]
        doubtful = [count is None for count in people]
    elif option is not None and not expressions.fields(option, table, "--amount"):
        amounts = [0 if count == 0 else amount for amount, count in zip(amounts, people, strict=True)]
        doubtful = [count == 0 for count in people]
    else:
        has_users = len(set(sizes["users"])) > 1 or table.find(*fields.USERS) is not None
        doubtful = [has_users and bool(n) and not amount for amount, n in zip(amounts, people, strict=True)]
    if places.are_nodes:  # other tables' rows are all accounted for later
        rows = [row for row, is_doubtful in enumerate(doubtful) if is_doubtful]
        reason = f"of {table.name} as demands, for want of users or of an amount"
        _drop(table, rows, sizes, "node", reason, log)
    return amounts


def read_tiers(table: Table, option: str | None) -> list[int | None]:
    expression = option or table.find("tier")
    if expression is None or is_none(option):
        return [None] * len(table)
    values = expressions.numbers(expression, table, "--tier")
    for row, value in enumerate(values):
        if value is not None and not (value >= 1 and value % 1 == 0):
            place = expressions.place(expression, table, "--tier", row)
            raise SourceError(f"{place}: the tier is {value:g}; tiers are 1, 2, 3 and so on, or blank")
    return [None if value is None else int(value) for value in values]


def _names(
    table: Table, origins: Sequence[str | None], sinks: Sequence[str | None], *, by_node: bool
) -> list[str]:
    column = table.find(*fields.LABEL) or fields.identifying(table, ("demand_id", "id", *fields.RECORD_ID))
    own = table.filled(column) if column else [""] * len(table)
    usual = (
        "_".join(filter(None, ends)) if by_node else f"d{row}"
        for row, ends in enumerate(zip(origins, sinks, strict=True), 1)
    )
    return [name or other for name, other in zip(own, usual, strict=True)]


def _unpivoted(layer: Layer, locator: Locator) -> Layer:
    """An origin-destination matrix, whose headers are nodes, as one row for each pair."""
    table = layer.table
    first, *others = list(table.columns) or [""]
    others = [c for c in others if not TOTAL.fullmatch(c) or locator.names.knows_all([c])]
    if len(others) < 2 or not locator.names.knows_all(others):
        return layer
    pairs = [(row, column) for row in range(len(table)) for column in others]
    columns: dict[str, list[Cell]] = {
        "origin": [as_text(table.columns[first][row]) for row, _ in pairs],
        "destination": [column for _, column in pairs],
        "amount": [table.columns[column][row] for row, column in pairs],
    }
    return Layer(replace(table, columns=columns, rows=[table.rows[row] for row, _ in pairs]))
