"""A table as an xlsx workbook, in which names such as `007` and `=spur` stay the text that they are."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Sequence

from openpyxl import Workbook

from fairmend.reports.shared.csv_text import Cell

_WIDEST = 40  # characters
_MARGIN = 2
_UNSTORABLE = re.compile(r"[\x00-\x08\x0b-\x1f\ufffe\uffff]|_(?=x[0-9A-Fa-f]{4})")


def workbook_bytes(title: str, header: Sequence[str], rows: Iterable[Sequence[Cell]]) -> bytes:
    """One sheet, whose header stays in view."""
    book = Workbook()
    sheet = book.worksheets[0]
    sheet.title = title
    sheet.freeze_panes = "A2"
    for row in (header, *rows):
        sheet.append([_storable(value) for value in row])
    for column in sheet.columns:
        longest = max(len(str(cell.value or "")) for cell in column)
        sheet.column_dimensions[column[0].column_letter].width = min(longest, _WIDEST) + _MARGIN
        for cell in column:
            if isinstance(cell.value, str):
                cell.data_type = "s"  # or what begins with `=` would be a formula
    buffer = io.BytesIO()
    book.save(buffer)
    return buffer.getvalue()


def _storable(value: Cell) -> Cell:
    """What XML cannot hold gets the format's own escape, `_x0001_`, and so does what would look like one."""
    if isinstance(value, str):
        return _UNSTORABLE.sub(lambda match: f"_x{ord(match[0]):04X}_", value)
    return value
