"""Finding a table's header, of one row or two, among the titles and notes above its rows."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import chain, zip_longest

from fairmend.importers.tables import fields, numerals
from fairmend.importers.tables.cells import Cell, Uncalculated, as_text
from fairmend.importers.tables.table import fold

Row = tuple[int, list[Cell]]  # its number in the file, and its cells without the trailing empty ones

SAMPLE = 60  # the rows from which the delimiter and the header are found

_UNIT = re.compile(
    r"[(\[]\D.*[)\]]|(?!n/a)[a-z]{1,8}[23²³]?(?:/[a-z]{1,5})+|[kmc]m|ft|[km](?:w|va)|[lg]p[sm]|mgd|[kmg]bps|%",
    re.IGNORECASE,
)
# Under these titles `KM` is a name, and not a unit.
_OF_NAMES = frozenset(map(fold, chain(*fields.TABLE_ENDS, fields.NODE_ID, fields.LINK_ID)))


@dataclass(frozen=True, slots=True)
class Merge:
    """Cells that show one value. Rows go by their numbers, and columns count from 0."""

    rows: range
    columns: range


@dataclass(frozen=True, slots=True)
class Header:
    """`first` and `last` are indices of rows."""

    first: int
    last: int
    titles: list[str]
    aliases: dict[str, str] = field(default_factory=dict)


def find_header(rows: Sequence[Row], merges: Sequence[Merge]) -> Header:
    cells = [row for _, row in rows[:SAMPLE]]
    start = header_index(cells)
    for top in range(max(start - 2, 0), min(start + 1, len(cells) - 2)):
        below = rows[top + 1][0]
        is_joined = any(merge.rows[0] == rows[top][0] and below in merge.rows for merge in merges)
        if _are_one_header(cells[top], cells[top + 1], cells[top + 2 :], is_joined):
            return _of_two_rows(top, cells[top], cells[top + 1])
    return Header(start, start, list(map(_title, cells[start])))


def header_index(rows: Sequence[list[Cell]]) -> int:
    """The first row about as wide as the table: titles and notes above it are narrower."""
    filled = [sum(cell is not None for cell in row) for row in rows[:SAMPLE]]
    usual = max(Counter(filled).items(), key=lambda item: (item[1], item[0]))[0]
    wide = [index for index, width in enumerate(filled) if width >= max(usual, 2)]
    headers = [index for index in wide[:3] if not is_remark(rows[index]) and not looks_like_data(rows[index])]
    if headers and (headers[0] == wide[0] or is_remark(rows[wide[0]])):
        return headers[0]
    if wide and wide[0] > 0 and filled[wide[0] - 1] > 1 and looks_like_data(rows[wide[0]]):
        return wide[0] - 1  # a header with an unnamed column, or one that the rows overflow
    return wide[0] if wide else 0


def is_remark(row: list[Cell]) -> bool:
    return isinstance(row[0], str) and row[0].startswith(("# ", "```"))


def looks_like_data(row: list[Cell]) -> bool:
    return any(map(_is_number, row))


def _is_number(cell: Cell) -> bool:
    return isinstance(cell, Uncalculated) or numerals.parse(as_text(cell), ".") is not None


def _are_one_header(top: list[Cell], under: list[Cell], body: Sequence[list[Cell]], is_joined: bool) -> bool:
    if sum(cell is not None for cell in top) < 2 or is_remark(top) or top == under:
        return False
    if looks_like_data(top) or looks_like_data(under):
        return False
    pairs = list(zip_longest(top, under))
    has_units = any(
        _is_unit(above, cell) and _holds_numbers(body, column) for column, (above, cell) in enumerate(pairs)
    )
    has_group = any(all(pairs[c - 1]) and not pairs[c][0] and pairs[c][1] for c in range(1, len(pairs)))
    titles = [cell for cell in under if cell is not None]
    needs_top = any(above and not cell for above, cell in pairs) and len(top) > 2
    repeats = len(set(titles)) < len(titles)
    return is_joined or has_units or (has_group and (needs_top or repeats))


def _is_unit(title: Cell, cell: Cell) -> bool:
    if not title or fold(as_text(title)) in _OF_NAMES:
        return False
    return _UNIT.fullmatch(as_text(cell)) is not None


def _holds_numbers(body: Sequence[list[Cell]], column: int) -> bool:
    texts = [as_text(row[column]) for row in body if column < len(row) and row[column] is not None]
    return 2 * sum(text.lstrip("+-")[:1].isdigit() for text in texts) > len(texts)


def _of_two_rows(first: int, top: list[Cell], under: list[Cell]) -> Header:
    """A column is called by both its rows, and also by either that no other column has."""
    pairs: list[tuple[str, str]] = []
    for above, below in zip_longest(top, under):
        is_in_group = above is None and below is not None and pairs and pairs[-1][1]
        pairs.append((pairs[-1][0] if is_in_group else _title(above), _title(below)))
    titles = [" ".join(filter(None, pair)) for pair in pairs]
    uses = Counter(fold(part) for pair in pairs for part in set(pair))
    aliases = {
        fold(part): title
        for pair, title in zip(pairs, titles, strict=True)
        for part in pair
        if fold(part) and uses[fold(part)] == 1
    }
    return Header(first, first + 1, titles, aliases)


def _title(cell: Cell) -> str:
    return " ".join(as_text(cell).split())
