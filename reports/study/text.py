"""A study in the terminal."""

from __future__ import annotations

from collections.abc import Iterator

from rich.text import Text

from fairmend.analysis.study.observations import Metric
from fairmend.analysis.study.summary import Summary
from fairmend.reports.shared.text_layout import columns, printable, wrapped
from fairmend.reports.study import tables, words

_MOST_NAMED = 5


def study_text(summary: Summary) -> Text:
    title = f"Study of {summary.design.reading.scenario.title}: {words.extent(summary)}"
    lines = [Text(printable(title), "bold")]
    if kinds := words.crew_kinds(summary.design):
        lines.append(Text(wrapped(kinds)))
    for table in _tables(summary):
        if table.rows:
            align = ("<" * table.labels).ljust(len(table.header), ">")
            body = columns([table.header, *table.rows], align)
            lines += [Text(), Text(printable(table.title), "bold"), *map(Text, body)]
    notes = (Text(wrapped(note)) for note in (*words.standing(summary), *words.caveats(summary)))
    return Text("\n").join([*lines, Text(), *notes])


def _tables(summary: Summary) -> Iterator[tables.Table]:
    for metric in (*tables.COMPARED, Metric.PRICE):
        yield tables.spread_table(summary, metric)
    yield tables.dates_table(summary)
    yield tables.crews_table(summary, tables.COMPARED)
    yield tables.rivals_table(summary, tables.COMPARED)
    yield tables.first_repairs_table(summary, _MOST_NAMED)
    yield tables.waiting_table(summary, _MOST_NAMED)
    yield tables.areas_table(summary, _MOST_NAMED)
    yield from tables.optional_tables(summary, _MOST_NAMED)
