"""A table as an xlsx workbook, in which names such as `007` and `=spur` stay the text that they are."""

from __future__ import annotations

import io
from collections.abc import Iterable, Sequence

from openpyxl import Workbook
from openpyxl.cell.cell import ILLEGAL_CHARACTERS_RE

from fairmend.dsl.names import printable
from fairmend.reports.shared.csv_text import Cell

_WIDEST = 40  # characters
_MARGIN = 2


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
    """XML cannot hold most control characters."""
    if isinstance(value, str):
        return str(ILLEGAL_CHARACTERS_RE.sub(lambda match: printable(match[0]), value))
    return value
