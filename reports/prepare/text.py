"""A preparation in the terminal."""

from __future__ import annotations

from rich.text import Text

from fairmend.analysis.prepare.conduct import Answer
from fairmend.reports.prepare import tables, words
from fairmend.reports.shared.text_layout import WIDTH, columns, printable, wrapped

_MOST_PLACES = 5


def answer_text(answer: Answer) -> Text:
    lines = [Text(printable(f"Preparing {answer.inquiry.scenario.title}"), "bold")]
    lines += (Text(wrapped(sentences)) for sentences in words.headlines(answer))
    for table in _tables(answer):
        if table.rows:
            lines += [Text(), Text(table.title, "bold"), Text(wrapped(table.note)), *map(Text, _lines(table))]
    notes = (Text(wrapped(note)) for note in (*words.standing(answer), *words.caveats(answer)))
    return Text("\n").join([*lines, Text(), *notes])


def _tables(answer: Answer) -> list[tables.Table]:
    return [
        tables.choices_table(answer),
        tables.gains_table(answer, _MOST_PLACES),
        tables.waits_table(answer, _MOST_PLACES),
        tables.budgets_table(answer),
        tables.rules_table(answer),
        *tables.other_tables(answer),
    ]


def _lines(table: tables.Table) -> list[str]:
    """Where a table is too wide, each interval goes under its mean."""
    align = ("<" * table.labels).ljust(len(table.header), ">")
    rows = [table.header, *table.rows]
    lines = columns(rows, align)
    intervals = [place for place, heading in enumerate(table.header) if heading == tables.INTERVAL]
    if max(map(len, lines)) <= WIDTH or len(intervals) < 2:
        return lines
    kept = [place for place in range(len(table.header)) if place not in intervals]
    folded = []
    for row in rows:
        folded.append([row[place] for place in kept])
        folded.append([row[place + 1] if place + 1 in intervals else "" for place in kept])
    return columns(folded, align[: len(kept)])
