"""A planner's own repair order, given as a list or a table, matched to the scenario's damaged elements."""

from __future__ import annotations

import csv
import re
from collections import defaultdict
from collections.abc import Iterable
from itertools import product
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from fairmend.dsl.diagnostics import suggest
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element, Link, LinkKind, Node, Scenario
from fairmend.dsl.names import key, show
from fairmend.dsl.wording import and_more

if TYPE_CHECKING:
    from fairmend.importers.tables.table import Table

_NAME_COLUMNS = ("element", "job", "repair", "asset", "link", "node", "name", "source id", "id")
_RANK_COLUMNS = ("order", "rank", "sequence", "start")
_NUMERAL = re.compile(r"[0-9]+(\.[0-9]+)?")
_ARROW = re.compile(r" *(<->|->|--) *")


class Entry(NamedTuple):
    """One item of an order as the planner wrote it, and where."""

    name: str
    network: str | None = None
    place: str = "the order"


def listed_order(text: str) -> list[Entry]:
    """Names with commas or line ends between them. One that holds a comma goes in double quotes."""
    rows = csv.reader(text.splitlines(), skipinitialspace=True)
    return [Entry(name.strip()) for row in rows for name in row if name.strip()]


def tabled_order(path: Path) -> list[Entry]:
    """The rows of a CSV or xlsx file, sorted by a column such as `order` if there is one."""
    from fairmend.importers.formats.csv_xlsx import read_table

    table = read_table(path)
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


class Names:
    """Finds an element by its name or `network.name`, else by its source ID, its ends, or as a number."""

    def __init__(self, scenario: Scenario) -> None:
        self._jobs = dict.fromkeys(job.element for job in scenario.jobs)
        self._indexes: list[dict[str, list[Element]]] = [defaultdict(list) for _ in range(4)]
        for network in scenario.networks:
            for part in network.nodes + network.links:
                for index, spellings in zip(self._indexes, _spellings(network.name, part), strict=True):
                    for spelling in set(map(_normal, spellings)):
                        index[spelling].append(Element(network.name, part.name))

    def damaged(self, entry: Entry) -> list[Element]:
        return [element for element in self._all(entry) if element in self._jobs]

    def exists(self, entry: Entry) -> bool:
        return bool(self._all(entry))

    def fault(self, entry: Entry, found: list[Element]) -> str:
        if not entry.name:
            return "the element's name is missing"
        if found:
            choices = " or ".join(map(show, found[:5]))
            return f"{show(entry.name)} could be {choices}"
        if self._all(entry):
            return f"{show(entry.name)} is not damaged"
        if " " in entry.name and all(self._all(Entry(word)) for word in entry.name.split()):
            return f"put commas between the names in {show(entry.name)}"
        close = suggest(entry.name, [".".join(job) if "." in entry.name else job.name for job in self._jobs])
        where = f" in network {show(entry.network)}" if entry.network else ""
        return f"there is no element {show(entry.name)}{where}" + (f"; {close}" if close else "")

    def _all(self, entry: Entry) -> list[Element]:
        scopes = _readings(entry.network) if entry.network else None
        for index, reading in product(self._indexes, _readings(entry.name)):
            if found := [e for e in index.get(reading, ()) if not scopes or _normal(e.network) in scopes]:
                return found
        return []


def _spellings(network: str, part: Node | Link) -> tuple[list[str], ...]:
    """Its names, its IDs, its ends, and what a spreadsheet leaves of a name such as 007 or 1.10."""
    ends = []
    if isinstance(part, Link):
        ends = [f"{part.tail}--{part.head}"]
        if part.kind is not LinkKind.ONE_WAY:
            ends.append(f"{part.head}--{part.tail}")
    ids = [part.source_id] if part.source_id else []
    number = [f"{float(part.name):.15g}"] if _NUMERAL.fullmatch(part.name) else []
    return [part.name, f"{network}.{part.name}"], ids, ends, number


def _readings(text: str) -> list[str]:
    """The text as it stands; without the apostrophe that guards a formula in a CSV; and as a link's ends."""
    return [_normal(text), _normal(text.removeprefix("'")), _ARROW.sub("--", _normal(text))]


def _normal(name: str) -> str:
    return key(name).strip()
