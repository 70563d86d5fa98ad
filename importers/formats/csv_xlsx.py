"""CSV and xlsx files as people save them."""

from __future__ import annotations

import csv
import io
import re
import zipfile
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from fairmend.dsl.quiet import warnings_ignored
from fairmend.dsl.wording import some
from fairmend.importers.formats.headers import SAMPLE, Merge, Row, header_index, looks_like_data
from fairmend.importers.formats.rows import check_cells, tabulate
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.limits import DEFAULT_LIMITS, ImportLimits
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables import local_files
from fairmend.importers.tables.cells import Cell, plain_cell
from fairmend.importers.tables.layer import Layer
from fairmend.importers.tables.shape_columns import spatial
from fairmend.importers.tables.table import Table, fold

_WORKBOOKS = (".xlsx", ".xlsm")
_DELIMITERS = ",;\t|"
_ESCAPE = re.compile(r"_x(00[01][0-9A-F]|005F|FFF[EF])_")
_EXCEL_HINT = re.compile(r'"?sep=(.)"?[,;]*(?=[\r\n])', re.IGNORECASE)


def list_table(source: Source) -> list[UnreadLayer]:
    options = source.options

    def read() -> Layer:
        table = read_table(
            source.path, encoding=options.encoding, decimal=options.decimal, limits=options.limits
        )
        return spatial(table)

    return [UnreadLayer(source.path.stem, read)]


def list_sheets(source: Source) -> list[UnreadLayer]:
    sheets = _read_sheets(source.path, source.options.limits)
    return [
        UnreadLayer(title, partial(spatial, replace(table, decimal=source.options.decimal)))
        for title, table in sheets.items()
    ]


def read_table(
    path: str | Path,
    *,
    sheet: str | None = None,
    encoding: str | None = None,
    decimal: str | None = None,
    limits: ImportLimits = DEFAULT_LIMITS,
) -> Table:
    """Read a table, finding its encoding, delimiter and header row. Cells are trimmed, or None."""
    path = Path(path)
    if is_workbook(path, limits):
        return replace(_only_sheet(path, _read_sheets(path, limits), sheet), decimal=decimal)
    text, notes = local_files.read_text(path, limits, encoding)
    table = parse_table(text, path.name, limits)
    return replace(table, decimal=decimal, notes=(*notes, *table.notes))


def is_workbook(path: Path, limits: ImportLimits = DEFAULT_LIMITS) -> bool:
    """One that cannot be read is an error."""
    if local_files.head(path, limits).startswith(b"\xd0\xcf\x11\xe0"):
        raise SourceError(f"{path.name} is an old or encrypted Excel workbook; save it as .xlsx or CSV")
    return path.suffix.lower() in _WORKBOOKS or local_files.is_zip(path, limits)


def read_sheets(path: Path, limits: ImportLimits = DEFAULT_LIMITS) -> list[Table]:
    """The visible sheets of a workbook that hold something, of which there is at least one."""
    sheets = list(_read_sheets(path, limits).values())
    if not sheets:
        raise SourceError(f"{path.name} is empty")
    return sheets


def parse_table(text: str, name: str, limits: ImportLimits = DEFAULT_LIMITS) -> Table:
    """The table in delimited text."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.file_bytes))  # WKT cells are long
    hint = _EXCEL_HINT.match(text)
    if hint:
        text = text[hint.end() :]
    delimiter = hint[1] if hint and hint[1] in _DELIMITERS else max(_DELIMITERS, key=lambda d: _fit(text, d))
    table = tabulate(name, list(_split(text, delimiter, name)), "line", limits)
    return replace(table, delimiter=delimiter)


def _read_sheets(path: Path, limits: ImportLimits) -> dict[str, Table]:
    """Each visible sheet of a workbook that holds something, by its name."""
    import openpyxl

    local_files.check_archive(path, limits)
    try:
        with warnings_ignored(), path.open("rb") as file:  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            read = partial(_read_sheet, awaits_calculation=_awaits_calculation(path))
            sheets = {sheet.title: read(sheet, path.name, limits) for sheet in visible}
    except SourceError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise SourceError(f"{path.name} cannot be read as an xlsx workbook: {error}") from error
    filled = {title: (rows, merges) for title, (rows, merges) in sheets.items() if rows}
    return {
        title: tabulate(f"{path.name}:{title}" if len(filled) > 1 else path.name, rows, "row", limits, merges)
        for title, (rows, merges) in filled.items()
    }


def _only_sheet(path: Path, sheets: dict[str, Table], wanted: str | None) -> Table:
    titles = [title for title in sheets if wanted is None or fold(title) == fold(wanted)]
    if len(titles) == 1:
        return sheets[titles[0]]
    if not sheets:
        raise SourceError(f"{path.name} is empty")
    cause = "has several sheets" if wanted is None else f"has no sheet {shown(wanted)}"
    raise SourceError(f"{path.name} {cause}; its sheets are {some(map(shown, sheets), 50)}")


def _read_sheet(
    sheet: Any, name: str, limits: ImportLimits, *, awaits_calculation: bool
) -> tuple[list[Row], list[Merge]]:
    from fairmend.importers.formats.sheets import read_markup

    rows = dict(_sheet_rows(sheet, name, limits))
    with sheet._get_source() as part:  # openpyxl reads no merges when it streams a sheet
        markup = read_markup(part.read(), list(rows), awaits_calculation=awaits_calculation)
    for number, formulas in markup.uncalculated.items():
        row = rows.setdefault(number, [])
        row.extend([None] * (max(formulas) + 1 - len(row)))
        for column, formula in formulas.items():
            row[column] = formula
    return sorted(rows.items()), markup.merges


def _awaits_calculation(path: Path) -> bool:
    with zipfile.ZipFile(path) as archive:
        parts = (archive.read(name) for name in archive.namelist() if name.endswith("workbook.xml"))
        return any(b'fullCalcOnLoad="1"' in part for part in parts)


def _sheet_rows(sheet: Any, name: str, limits: ImportLimits) -> Iterator[Row]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += len(values) or 25  # a gap in the row numbers costs time too
        check_cells(cells, name, limits)
        row = _trimmed([_unescaped(plain_cell(value)) for value in values])
        if row:
            yield number, row


def _unescaped(cell: Cell) -> Cell:
    """A workbook writes what XML cannot hold as in `_x000D_`, and openpyxl leaves it so."""
    if isinstance(cell, str) and "_x" in cell:
        return _ESCAPE.sub(lambda match: chr(int(match[1], 16)), cell)
    return cell


def _split(text: str, delimiter: str, name: str, *, strict: bool = True) -> Iterator[Row]:
    lines = list(io.StringIO(text, newline=""))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    first = 1
    try:
        for cells in reader:
            may_be_open = reader.line_num > first or reader.line_num == len(lines)
            if strict and may_be_open and _has_open_quote(cells, lines[first - 1 : reader.line_num]):
                raise SourceError(f"{name}, line {first}: a quote opens here and is never closed")
            row = _trimmed(cells)
            if row:
                yield first, row
            first = reader.line_num + 1
    except csv.Error as error:
        raise SourceError(f"{name}, line {first}: {error}") from error


def _has_open_quote(cells: list[str], lines: list[str]) -> bool:
    """Whether a cell has swallowed line ends without being properly quoted, which would lose rows."""
    broken = (cell for cell in cells if "\n" in cell or "\r" in cell)
    forms = ((cell.replace('"', '""'), cell.replace('"', '""').rstrip(" ")) for cell in broken)
    return any(all(f'"{form}"' not in "".join(lines) for form in either) for either in forms)


def _trimmed(cells: Sequence[Cell]) -> list[Cell]:
    row = [(cell.strip() or None) if isinstance(cell, str) else cell for cell in cells]
    while row and row[-1] is None:
        row.pop()
    return row


def _fit(text: str, delimiter: str) -> tuple[bool, int, int]:
    """How well a delimiter explains the first rows: it splits the header, and the rows fit under it."""
    rows = [row for _, row in islice(_split(text[:500_000], delimiter, "", strict=False), SAMPLE)]
    if not rows:
        return False, 0, 0
    start = header_index(rows)
    width = len(rows[start])
    body = rows[start + 1 :]
    fitting = sum(1 < len(row) <= width for row in body)
    splits = width > 1 and not looks_like_data(rows[start])
    return splits and 2 * fitting >= len(body), fitting, width
