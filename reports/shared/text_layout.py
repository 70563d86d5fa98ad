"""Pieces of terminal output: safe names, numbers for people, and aligned columns."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

from rich.cells import cell_len

from fairmend.dsl.names import printable as printable

WIDTH = 80


def printable_lines(text: str) -> str:
    """As `printable`, for a message whose line breaks are its own."""
    return "\n".join(printable(line.expandtabs(4)) for line in text.split("\n"))


def wrapped(sentences: str) -> str:
    return textwrap.fill(printable(sentences), WIDTH, break_long_words=False, break_on_hyphens=False)


def number(value: float | None) -> str:
    """Four significant digits, or all the whole ones."""
    if value is None:
        return "-"
    return f"{value:,.0f}" if 999.95 <= abs(value) < 1e12 else f"{value:.4g}"


def percent(part: float | None) -> str:
    """Whole per cents, where 0% and 100% are kept for none and all."""
    if part is None:
        return "-"
    if 0 < part < 0.01:
        return "<1%"
    return ">99%" if 0.99 < part < 1 - 1e-7 else f"{round(100 * part)}%"


def span(first: int, last: int) -> str:
    return str(first) if first == last else f"{first}-{last}"


def columns(rows: Sequence[Sequence[str]], align: str) -> list[str]:
    """Rows as aligned lines. `align` has `<` or `>` for each column."""
    cells = [[printable(cell) for cell in row] for row in rows]
    widths = [max(map(cell_len, column)) for column in zip(*cells, strict=True)]
    return ["  ".join(map(_padded, row, widths, align)).rstrip() for row in cells]


def _padded(cell: str, width: int, align: str) -> str:
    padding = " " * (width - cell_len(cell))
    return cell + padding if align == "<" else padding + cell
