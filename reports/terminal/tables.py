"""Tables that share one screen."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from dataclasses import dataclass, replace

from rich.cells import cell_len
from rich.text import Text

from fairmend.reports.shared.text_layout import WIDTH, columns

_INDENT = "  "
_NARROWEST = 24


@dataclass(frozen=True)
class Table:
    title: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    sampled_with: int | None = None  # when it is too long, show this row and others from all over
    prose: bool = False  # its last column may run over several lines

    def with_column(self, place: int, heading: str, align: str, cells: Sequence[str]) -> Table:
        return replace(
            self,
            header=[*self.header[:place], heading, *self.header[place:]],
            align=self.align[:place] + align + self.align[place:],
            rows=[[*row[:place], cell, *row[place:]] for row, cell in zip(self.rows, cells, strict=True)],
        )

    def fits(self) -> bool:
        """Whether no line is wider than the screen."""
        lines = columns([self.header, *self.rows], self.align)
        return all(cell_len(_INDENT + line) <= WIDTH for line in lines)


def tables_text(tables: Sequence[Table], rows: int | None, whole: str = "--all") -> list[Text]:
    """The tables that have anything to show, cut to so many `rows` in all. `whole` shows the rest."""
    tables = [table for table in tables if table.rows]
    sizes = [len(table.rows) for table in tables]
    shares = sizes if rows is None else _shares(sizes, rows)
    return [_table_text(table, shown, whole) for table, shown in zip(tables, shares, strict=True)]


def _shares(wanted: Sequence[int], rows: int) -> list[int]:
    """Share the rows out max-min fairly: a short table is whole, and the long ones split the rest."""
    level = max(cap for cap in range(rows + 1) if sum(min(size, cap) for size in wanted) <= rows)
    return [min(size, level) for size in wanted]


def _table_text(table: Table, shown: int, whole: str) -> Text:
    rows = table.rows
    title = Text(table.title, "bold")
    if shown < len(rows):
        rows = [rows[index] for index in _chosen(table, shown)]
        title = Text.assemble(title, f" ({shown} of {len(table.rows):,} rows; {whole} shows the rest)")
    if table.prose:
        rows = _folded(table.header, rows, table.align)
    lines = columns([table.header, *rows], table.align)
    if cell_len(_INDENT + lines[0]) > WIDTH and any(" " in heading for heading in table.header):
        lines = columns([*_on_two_lines(table.header), *rows], table.align)
    return Text("\n").join([title, *(Text(_INDENT + line) for line in lines)])


def _chosen(table: Table, shown: int) -> list[int]:
    wanted = table.sampled_with
    if wanted is None or not shown:
        return list(range(shown))
    spread = [round(index * (len(table.rows) - 1) / max(shown - 1, 1)) for index in range(shown)]
    if wanted in spread:
        return spread
    nearest = min(spread[1:-1] or spread, key=lambda index: abs(index - wanted))
    return sorted({*spread, wanted} - {nearest})


def _folded(header: Sequence[str], rows: Sequence[Sequence[str]], align: str) -> list[Sequence[str]]:
    taken = cell_len(columns([[*row[:-1], "."] for row in (header, *rows)], align)[0])
    room = max(WIDTH - len(_INDENT) - taken + 1, _NARROWEST)
    folded: list[Sequence[str]] = []
    for *labels, text in rows:
        first, *rest = textwrap.wrap(text, room, break_long_words=False, break_on_hyphens=False) or [""]
        folded += [[*labels, first], *([*[""] * len(labels), line] for line in rest)]
    return folded


def _on_two_lines(header: Sequence[str]) -> list[list[str]]:
    words = [heading.split() for heading in header]
    above = [" ".join(each[: len(each) // 2]) for each in words]
    below = [" ".join(each[len(each) // 2 :]) for each in words]
    return [above, below]
