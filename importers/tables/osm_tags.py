"""OpenStreetMap's tags, wherever an export puts them, and what they say of a road."""

from __future__ import annotations

import ast
import json
import re
from dataclasses import replace

from fairmend.dsl.quiet import warnings_ignored
from fairmend.importers.tables.cells import Cell, as_text, is_blank, plain_cell
from fairmend.importers.tables.table import Table

_HOLDERS = ("other_tags", "all_tags", "tags")
_SAMPLE = 20
FOR_CARS = ("motorcar", "motor_vehicle", "vehicle", "access")  # the first that a way has rules
FOR_OTHERS = ("foot", "bicycle")
LIFECYCLE = ("proposed", "construction", "disused", "abandoned")
_MEANINGFUL = frozenset(
    {"name", "highway", "oneway", "junction", "maxspeed", "layer", "bridge", "tunnel"}
    | {*FOR_CARS, *FOR_OTHERS, *LIFECYCLE}
)
_QUOTED = r'"((?:[^"\\]|\\.)*)"'
_HSTORE = re.compile(rf"{_QUOTED}\s*=>\s*{_QUOTED}")
_ONE_WAY = {"junction": ("roundabout", "circular"), "highway": ("motorway",)}
_LAYERS = {str(level): level for level in range(-5, 6)}
_ON_THE_GROUND = frozenset({"no", "n", "false", "f", "0", "building_passage"})


def with_tags(table: Table, formulas: str) -> Table:
    """Packed tags as fields. A map has thousands, so only those that matter or that `formulas` name."""
    holders = _holders(table)
    if not holders:
        return table
    found: dict[str, dict[int, Cell]] = {}
    for holder in holders:
        for row, cell in enumerate(table.columns[holder]):
            for tag, value in _unpacked(cell).items():
                found.setdefault(tag, {})[row] = value
    if "highway" in found or table.find("highway"):
        found.setdefault("oneway", {})  # roads run both ways, each in full, even where none is one-way
    columns = dict(table.columns)
    for tag, values in found.items():
        if tag in _MEANINGFUL or _is_named(tag, formulas):
            column = table.find(tag) or tag
            own = columns.get(column, [None] * len(table))
            columns[column] = [values.get(row) if is_blank(cell) else cell for row, cell in enumerate(own)]
    return replace(table, columns=columns)


def implied_one_way(table: Table) -> set[int]:
    """The rows that are one-way unless they say otherwise."""
    return {
        row
        for tag, values in _ONE_WAY.items()
        for row, word in enumerate(words(table, tag))
        if word in values
    }


def levels(table: Table) -> list[int]:
    """How far above the ground each row is: its `layer`, or else 1 for a bridge and -1 for a tunnel."""
    found = [0] * len(table)
    for tag, level in (("tunnel", -1), ("bridge", 1)):
        for row, word in enumerate(words(table, tag)):
            if word and word not in _ON_THE_GROUND:
                found[row] = level
    if "layer" in table.columns or table.find("highway", "bridge", "tunnel"):  # CAD's `Layer` is no height
        for row, word in enumerate(words(table, "layer")):
            found[row] = _LAYERS.get(word.removeprefix("+").removesuffix(".0")) or found[row]
    return found


def _holders(table: Table) -> list[str]:
    """The columns of packed tags: by their usual names, or by a `highway` in their first rows."""
    usual = filter(None, map(table.find, _HOLDERS))
    others = (
        column
        for column, cells in table.columns.items()
        if any("highway" in _unpacked(cell) for cell in cells[:_SAMPLE])
    )
    return list(dict.fromkeys((*usual, *others)))


def words(table: Table, tag: str) -> list[str]:
    column = table.find(tag)
    cells = table.columns[column] if column else ()
    plain = {cell: "" if is_blank(cell) else as_text(cell).casefold() for cell in set(cells)}
    return [plain[cell] for cell in cells]


def _is_named(tag: str, formulas: str) -> bool:
    """`addr:street` may also be written `addr_street`."""
    pieces = map(re.escape, re.split("[:_]", tag))
    return bool(tag and re.search(rf"\b{'[:_]'.join(pieces)}\b", formulas, re.IGNORECASE))


def _unpacked(cell: Cell) -> dict[str, Cell]:
    """Tags as PostgreSQL's hstore, as JSON, or as Python prints them."""
    if not isinstance(cell, str):
        return {}
    if not cell.startswith("{"):
        return {_unescaped(tag): _unescaped(value) for tag, value in _HSTORE.findall(cell)}
    try:
        tags = json.loads(cell) if cell[1:].lstrip().startswith('"') else _literal(cell)
    except (ValueError, SyntaxError, TypeError, RecursionError, MemoryError):
        return {}
    return {str(tag): plain_cell(value) for tag, value in tags.items()} if isinstance(tags, dict) else {}


def _literal(text: str) -> object:
    with warnings_ignored():  # about backslashes
        return ast.literal_eval(text)


def _unescaped(text: str) -> str:
    return re.sub(r"\\(.)", r"\1", text) if "\\" in text else text
