"""A planner's own repair order, given as a list or a table, matched to the scenario's damaged elements."""

from __future__ import annotations

import csv
from collections.abc import Iterable
from pathlib import Path
from typing import TYPE_CHECKING

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element, Scenario
from fairmend.dsl.names import show
from fairmend.dsl.wording import and_more
from fairmend.replanning.names import Entry, Names

if TYPE_CHECKING:
    from fairmend.importers.tables.table import Table

_NAME_COLUMNS = ("element", "job", "repair", "asset", "link", "node", "name", "source id", "id")
_RANK_COLUMNS = ("order", "rank", "sequence", "start")


def listed_order(text: str) -> list[Entry]:
    """Names with commas or line ends between them. One that holds a comma goes in double quotes."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [Entry(name.strip()) for row in rows for name in row if name.strip()]


def tabled_order(path: Path) -> list[Entry]:
    """The rows of a CSV or xlsx file, sorted by a column such as `order` if there is one."""
    from fairmend.importers.formats.csv_xlsx import is_workbook, read_sheets, read_table

    sheets = read_sheets(path) if is_workbook(path) else []
    headed = [sheet for sheet in sheets if sheet.find(*_NAME_COLUMNS)]
    table = headed[0] if len(headed) == 1 else read_table(path)
    column = table.find(*_NAME_COLUMNS)
    networks = table.find("network")
    if column is None:
        return _bare_column(table)
    scopes = table.texts(networks) if networks else [""] * len(table)
    names = table.texts(column)
    return [Entry(names[row], scopes[row] or None, table.place(row)) for row in _ranked(table)]


def resolve_order(scenario: Scenario, entries: Iterable[Entry]) -> tuple[Element, ...]:
    """The elements meant. One error names every entry that is unknown, ambiguous or repeated."""
    names = Names(scenario)
    order: dict[Element, None] = {}
    faults = []
    for entry in entries:
        found = names.damaged(entry)
        if len(found) != 1:
            faults.append((entry, found))
        elif found[0] in order:
            raise FairmendError(f"{entry.place}: {show(entry.name)} comes twice")
        else:
            order[found[0]] = None
    if faults:
        lines = [f"{entry.place}: {names.fault(entry, found)}" for entry, found in faults[:10]]
        if untold := len(faults) - len(lines):
            lines.append(and_more(untold))
        raise FairmendError("\n  ".join(lines))
    if not order:
        raise FairmendError("the order names no element")
    return tuple(order)


def _bare_column(table: Table) -> list[Entry]:
    """One name on each line and no header, so that what was read as the header is the first name."""
    if len(table.columns) > 1:
        raise FairmendError(f"{table.name} needs a column headed `element`; {table.listing()}")
    (first,) = table.columns
    rest = (Entry(name, None, table.place(row)) for row, name in enumerate(table.texts(first)))
    return [Entry(first, None, f"{table.name}, at the top (a header would be `element`)"), *rest]


def _ranked(table: Table) -> list[int]:
    """Row indices by rank. Ties keep the file's order, and rows with no rank come last."""
    column = table.find(*_RANK_COLUMNS)
    ranks = table.numbers(column) if column else [None] * len(table)
    return sorted(range(len(table)), key=lambda row: (ranks[row] is None, ranks[row] or 0))
