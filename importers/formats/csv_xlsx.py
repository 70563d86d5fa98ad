"""CSV and xlsx files as people save them."""

from __future__ import annotations

import csv
import io
import re
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace
from functools import partial
from itertools import islice
from pathlib import Path
from typing import Any

from fairmend.dsl.quiet import warnings_ignored
from fairmend.dsl.wording import counted, some
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.limits import DEFAULT_LIMITS, ImportLimits
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables import local_files, numerals
from fairmend.importers.tables.cells import Cell, as_text, plain_cell
from fairmend.importers.tables.layer import Layer, spatial
from fairmend.importers.tables.table import Table, fold

_Row = tuple[int, list[Cell]]  # its number in the file, and its cells without the trailing empty ones
_WORKBOOKS = (".xlsx", ".xlsm")
_SAMPLE = 60  # the rows from which the delimiter and the header are found
_DELIMITERS = ",;\t|"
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
    if local_files.head(path, limits).startswith(b"\xd0\xcf\x11\xe0"):
        raise SourceError(f"{path.name} is an old or encrypted Excel workbook; save it as .xlsx or CSV")
    if path.suffix.lower() in _WORKBOOKS or local_files.is_zip(path, limits):
        return replace(_only_sheet(path, _read_sheets(path, limits), sheet), decimal=decimal)
    text, notes = local_files.read_text(path, limits, encoding)
    table = parse_table(text, path.name, limits)
    return replace(table, decimal=decimal, notes=(*notes, *table.notes))


def parse_table(text: str, name: str, limits: ImportLimits = DEFAULT_LIMITS) -> Table:
    """The table in delimited text."""
    csv.field_size_limit(max(csv.field_size_limit(), limits.file_bytes))  # WKT cells are long
    hint = _EXCEL_HINT.match(text)
    if hint:
        text = text[hint.end() :]
    delimiter = hint[1] if hint and hint[1] in _DELIMITERS else max(_DELIMITERS, key=lambda d: _fit(text, d))
    table = _tabulate(name, list(_split(text, delimiter, name)), "line", limits)
    return replace(table, delimiter=delimiter)


def _read_sheets(path: Path, limits: ImportLimits) -> dict[str, Table]:
    """Each visible sheet of a workbook that holds something, by its name."""
    import openpyxl

    local_files.check_archive(path, limits)
    try:
        with warnings_ignored(), path.open("rb") as file:  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(file, read_only=True, data_only=True)
            visible = [sheet for sheet in book.worksheets if sheet.sheet_state == "visible"]
            sheets = {sheet.title: list(_sheet_rows(sheet, path.name, limits)) for sheet in visible}
    except SourceError:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise SourceError(f"{path.name} cannot be read as an xlsx workbook: {error}") from error
    filled = {title: rows for title, rows in sheets.items() if rows}
    return {
        title: _tabulate(
            f"{path.name}:{title}" if len(filled) > 1 else path.name, rows, "row", limits, ragged=True
        )
        for title, rows in filled.items()
    }


def _only_sheet(path: Path, sheets: dict[str, Table], wanted: str | None) -> Table:
    titles = [title for title in sheets if wanted is None or fold(title) == fold(wanted)]
    if len(titles) == 1:
        return sheets[titles[0]]
    if not sheets:
        raise SourceError(f"{path.name} is empty")
    cause = "has several sheets" if wanted is None else f"has no sheet {shown(wanted)}"
    raise SourceError(f"{path.name} {cause}; its sheets are {some(map(shown, sheets), 50)}")


def _sheet_rows(sheet: Any, name: str, limits: ImportLimits) -> Iterator[_Row]:
    sheet.reset_dimensions()  # the size that a sheet declares is often wrong
    cells = 0
    for number, values in enumerate(sheet.iter_rows(values_only=True), 1):
        cells += len(values) or 25  # a gap in the row numbers costs time too
        _check_size(cells, name, limits)
        row = _trimmed([plain_cell(value) for value in values])
        if row:
            yield number, row


def _split(text: str, delimiter: str, name: str, *, strict: bool = True) -> Iterator[_Row]:
    lines = list(io.StringIO(text, newline=""))
    reader = csv.reader(lines, delimiter=delimiter, skipinitialspace=True)
    first = 1
    try:
        for cells in reader:
            if strict and _has_open_quote(cells, lines[first - 1 : reader.line_num]):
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
    rows = [row for _, row in islice(_split(text[:500_000], delimiter, "", strict=False), _SAMPLE)]
    if not rows:
        return False, 0, 0
    start = _header_index(rows)
    width = len(rows[start])
    body = rows[start + 1 :]
    fitting = sum(1 < len(row) <= width for row in body)
    splits = width > 1 and not _looks_like_data(rows[start])
    return splits and 2 * fitting >= len(body), fitting, width


def _header_index(rows: Sequence[list[Cell]]) -> int:
    """The first row about as wide as the table: titles and notes above it are narrower."""
    filled = [sum(cell is not None for cell in row) for row in rows[:_SAMPLE]]
    usual = max(Counter(filled).items(), key=lambda item: (item[1], item[0]))[0]
    wide = [index for index, width in enumerate(filled) if width >= max(usual, 2)]
    headers = [
        index for index in wide[:3] if not _is_remark(rows[index]) and not _looks_like_data(rows[index])
    ]
    if headers and (headers[0] == wide[0] or _is_remark(rows[wide[0]])):
        return headers[0]
    if wide and wide[0] > 0 and filled[wide[0] - 1] > 1 and _looks_like_data(rows[wide[0]]):
        return wide[0] - 1  # a header with an unnamed column, or one that the rows overflow
    return wide[0] if wide else 0


def _is_remark(row: list[Cell]) -> bool:
    return isinstance(row[0], str) and row[0].startswith("# ")


def _looks_like_data(row: list[Cell]) -> bool:
    return any(cell is not None and numerals.parse(as_text(cell), ".") is not None for cell in row)


def _tabulate(name: str, rows: list[_Row], unit: str, limits: ImportLimits, *, ragged: bool = False) -> Table:
    if not rows:
        raise SourceError(f"{name} is empty")
    start = _header_index([row for _, row in rows[:_SAMPLE]])
    number, header = rows[start]
    body = [
        (n, row) for n, row in rows[start + 1 :] if row != header and not (len(row) == 1 and _is_remark(row))
    ]
    _check_size(len(header) * len(body), name, limits)
    for n, row in body:
        if len(row) > len(header) and not ragged:
            raise SourceError(
                f"{name}, {unit} {n}: {len(row)} cells under a header of {len(header)} ({unit} {number}); "
                "a value that holds the delimiter, as a decimal comma may, needs quotes round it"
            )
    columns = {
        title: [row[index] if index < len(row) else None for _, row in body]
        for index, title in enumerate(_titles(header))
    }
    notes = [f"{name}: the header is {unit} {number}, below {counted(start, unit)} of title"] if start else []
    repeated = [
        title for title, n in Counter(fold(as_text(cell)) for cell in header).items() if title and n > 1
    ]
    notes += [
        f"{name}: several columns are called {shown(title)}; that name means the first" for title in repeated
    ]
    return Table(name, columns, [n for n, _ in body], unit, notes=tuple(notes))


def _titles(header: list[Cell]) -> list[str]:
    titles: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        title = " ".join(as_text(cell).split()) or f"column {position}"
        while title in titles:
            title += f" {position}"
        titles[title] = None
    return list(titles)


def _check_size(cells: int, name: str, limits: ImportLimits) -> None:
    if cells > limits.table_cells:
        raise SourceError(
            f"{name} has more than {limits.table_cells:,} cells, which is the limit; export a part of it"
        )
