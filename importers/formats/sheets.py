"""What a sheet's values alone do not say: which cells are merged, and which formulas have no value."""

from __future__ import annotations

import re
from bisect import bisect_left, bisect_right
from dataclasses import dataclass, field
from xml.etree import ElementTree

from openpyxl.utils.cell import coordinate_to_tuple, range_boundaries

from fairmend.importers.formats.headers import Merge
from fairmend.importers.tables.cells import Uncalculated

_MARKUP = re.compile(rb"<(?:\w+:)?(?:f|mergeCell)[ />]")


@dataclass(frozen=True, slots=True)
class Markup:
    merges: list[Merge] = field(default_factory=list)
    uncalculated: dict[int, dict[int, Uncalculated]] = field(default_factory=dict)  # by row, then by column


def read_markup(xml: bytes, rows: list[int], *, awaits_calculation: bool) -> Markup:
    """`rows` are the numbers of those that hold values. Merges that span none of them are left out."""
    markup = Markup()
    if not _MARKUP.search(xml):
        return markup
    root = ElementTree.fromstring(xml)
    for element in root.iterfind("{*}mergeCells/{*}mergeCell"):
        left, top, right, bottom = range_boundaries(element.get("ref", ""))
        if left and top and right and bottom and bisect_left(rows, top) < bisect_right(rows, bottom):
            markup.merges.append(Merge(range(top, bottom + 1), range(left - 1, right)))
    formulas = [cell for cell in root.iterfind("{*}sheetData/{*}row/{*}c") if cell.find("{*}f") is not None]
    # Some writers store 0 for every formula, and ask for a calculation when the file is opened.
    are_stand_ins = awaits_calculation and all(cell.findtext("{*}v") == "0" for cell in formulas)
    for cell in formulas:
        has_value = cell.findtext("{*}v") or cell.get("t") in ("str", "inlineStr")
        if (are_stand_ins or not has_value) and (place := cell.get("r")):
            row, column = coordinate_to_tuple(place)
            markup.uncalculated.setdefault(row, {})[column - 1] = Uncalculated(f"={cell.findtext('{*}f')}")
    return markup
