"""CSV that a spreadsheet opens without running any of it."""

from __future__ import annotations

import csv
import io
import math
from collections.abc import Iterable, Sequence

Cell = str | int | float | None

_FORMULA_STARTS = ("=", "+", "-", "@")


def csv_text(header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> str:
    """Numbers keep every digit. None, NaN and infinity are empty cells."""
    buffer = io.StringIO()
    writer = csv.writer(buffer)
    writer.writerow(map(_cell, header))
    writer.writerows(map(_cell, row) for row in rows)
    text = buffer.getvalue()
    # Excel misreads UTF-8 without the mark, and some other readers trip on it, so it comes only when needed.
    return text if text.isascii() else "\ufeff" + text


def _cell(value: Cell) -> Cell:
    if isinstance(value, str):
        runs = value.startswith(("\t", "\r")) or value.lstrip().startswith(_FORMULA_STARTS)
        return f"'{value}" if runs else value
    if isinstance(value, float):
        return repr(float(value)).removesuffix(".0") if math.isfinite(value) else None
    return value
