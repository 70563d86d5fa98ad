"""The rows of totals that people add to a spreadsheet."""

from __future__ import annotations

import math
import re
from collections.abc import Sequence

import numpy as np

from fairmend.importers.log import ImportLog
from fairmend.importers.tables import numerals
from fairmend.importers.tables.cells import Cell, Uncalculated, as_text, is_blank
from fairmend.importers.tables.layer import Layer, centres
from fairmend.importers.tables.table import Table

_WORD = (
    r"(?:grand |sub[- ]?)?(?:totals?|totale|totaal|totalt|sum|summe|suma|gesamt|razem|итого|всего|合计|合計)"
)
TOTAL = re.compile(rf"{_WORD} ?:?", re.IGNORECASE)
_MENTION = re.compile(rf"\b{_WORD}\b", re.IGNORECASE)


def without_totals(layer: Layer, links: Sequence[Table], log: ImportLog, *, are_nodes: bool = False) -> Layer:
    """`Total` is a row like any other if it has a place, or if one of the `links` names it."""
    table = layer.table
    if table.unit not in ("line", "row"):
        return layer
    totals: list[int] = []
    for row, label in _labelled(table):
        if any(label in cells for each in links for cells in each.columns.values()):
            continue
        if layer.shapes is not None and layer.shapes[row] is not None:  # its coordinates may be sums too
            is_total = row > 1 and _is_at_the_sum(layer, row)
        else:
            is_total = bool(are_nodes and TOTAL.fullmatch(label)) or _adds_up(table, row, label, totals)
        if is_total:
            totals.append(row)
    log.drop([table.row(row) for row in totals], "row", f"of totals in {table.name}")
    return layer.select(sorted(set(range(len(table))) - set(totals))) if totals else layer


def _labelled(table: Table) -> list[tuple[int, str]]:
    """The rows whose first cell speaks of a total."""
    found = []
    for row, cells in enumerate(zip(*table.columns.values(), strict=True)):
        first = cells[0] or next(filter(None, cells), None)
        if isinstance(first, str) and _MENTION.search(first):
            found.append((row, first))
    return found


def _is_at_the_sum(layer: Layer, row: int) -> bool:
    points = centres(layer)
    return bool(np.allclose(np.nansum(points[:row], axis=0), points[row]))


def _adds_up(table: Table, row: int, label: str, totals: list[int]) -> bool:
    """Whether the row holds only figures, of which one is the sum of its section or of all above it."""
    others = [c for c in table.columns.values() if not is_blank(c[row]) and c[row] != label]
    if not all(isinstance(c[row], Uncalculated) or as_text(c[row])[-1].isdigit() for c in others):
        return False
    above = sorted(set(range(row)) - set(totals))
    sections = (above, range(totals[-1] + 1 if totals else 0, row))
    return any(_is_sum(c[row], [c[r] for r in rows]) for c in others for rows in sections if rows)


def _is_sum(total: Cell, cells: Sequence[Cell]) -> bool:
    if isinstance(total, Uncalculated):
        return "SUM" in total.upper() or "SUBTOTAL" in total.upper()
    for mark in ".,":
        value, *terms = (numerals.parse(c, mark) if isinstance(c, str) else c for c in (total, *cells))
        if value and math.isclose(value, sum(filter(None, terms)), rel_tol=0.005):  # totals are often rounded
            return True
    return False
