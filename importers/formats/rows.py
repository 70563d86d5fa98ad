"""The rows of a sheet or of delimited text as a table, with notes of what was assumed."""

from __future__ import annotations

from bisect import bisect_left
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

from fairmend.dsl.wording import counted, some
from fairmend.importers.formats.headers import Header, Merge, Row, find_header, is_remark
from fairmend.importers.limits import ImportLimits
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables.table import Table, fold


def tabulate(
    name: str, rows: list[Row], unit: str, limits: ImportLimits, merges: Sequence[Merge] = ()
) -> Table:
    if not rows:
        raise SourceError(f"{name} is empty")
    header = find_header(rows, merges)
    number = rows[header.last][0]
    width = len(header.titles)
    heading = [row for _, row in rows[header.first : header.last + 1]]
    body = [
        (n, row)
        for n, row in rows[header.last + 1 :]
        if row not in heading and not (len(row) == 1 and is_remark(row))
    ]
    check_cells(width * len(body), name, limits)
    for n, row in body:
        if len(row) > width and unit == "line":  # a sheet may have notes beside its table
            raise SourceError(
                f"{name}, {unit} {n}: {len(row)} cells under a header of {width} ({unit} {number}); "
                "a value that holds the delimiter, as a decimal comma may, needs quotes round it"
            )
        row.extend([None] * (width - len(row)))
    notes = _header_notes(name, header, number, unit) + _spread(name, body, merges, width)
    columns = {title: [row[index] for _, row in body] for index, title in enumerate(_titles(header.titles))}
    table = Table(name, columns, [n for n, _ in body], unit, aliases=header.aliases)
    return replace(table, notes=(*notes, *_failure_notes(table)))


def _failure_notes(table: Table) -> list[str]:
    places = [
        f"{shown(cells[row])} in {shown(column)}, {table.row(row)}"
        for column, cells in table.columns.items()
        for row in table.failures(column)
    ]
    if not places:
        return []
    return [
        f"{table.name}: a formula failed and left no value in {counted(len(places), 'cell')} ({some(places)})"
    ]


def _header_notes(name: str, header: Header, number: int, unit: str) -> list[str]:
    notes = []
    if header.first:
        notes.append(f"{name}: the header is {unit} {number}, below {counted(header.first, unit)} of title")
    if header.last > header.first:
        notes.append(f"{name}: {unit} {number} and the one above it were read as one header")
    repeated = [title for title, n in Counter(map(fold, header.titles)).items() if title and n > 1]
    return notes + [
        f"{name}: several columns are called {shown(title)}; that name means the first" for title in repeated
    ]


def _spread(name: str, body: list[Row], merges: Sequence[Merge], width: int) -> list[str]:
    """Give each merged cell the value that it shows. A heading across its row is left as it is."""
    numbers = [number for number, _ in body]
    repeated = []
    for merge in merges:
        rows = body[bisect_left(numbers, merge.rows.start) : bisect_left(numbers, merge.rows.stop)]
        columns = range(merge.columns.start, min(merge.columns.stop, width))
        if not rows or not columns or rows[0][0] != merge.rows.start:
            continue
        first = rows[0][1]
        value = first[columns.start]
        if value is None or (len(rows) == 1 and len(first) - first.count(None) == 1):
            continue
        for _, row in rows:
            row[columns.start : columns.stop] = [value] * len(columns)
        repeated.append(f"{shown(value)} in row {merge.rows.start}")
    return [f"{name}: merged cells each have the whole value shown ({some(repeated)})"] if repeated else []


def _titles(header: list[str]) -> list[str]:
    titles: dict[str, None] = {}
    for position, cell in enumerate(header, 1):
        title = cell or f"column {position}"
        while title in titles:
            title += f" {position}"
        titles[title] = None
    return list(titles)


def check_cells(cells: int, name: str, limits: ImportLimits) -> None:
    if cells > limits.table_cells:
        raise SourceError(
            f"{name} has more than {limits.table_cells:,} cells, which is the limit; export a part of it"
        )
