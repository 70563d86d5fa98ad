"""A preparation as one page that needs nothing else."""

from __future__ import annotations

from fairmend.analysis.prepare.conduct import Answer
from fairmend.reports.prepare import charts, tables, words
from fairmend.reports.shared.page import render_page

_MOST_PLACES = 10


def render_answer(answer: Answer) -> str:
    summary = {
        "What it gives": " ".join(
            part(answer) for part in (words.effect, words.beyond_waiting, words.benefit)
        ),
        "For whom": words.who(answer),
        "With another budget": words.other_budgets(answer),
        "Against the usual rules": words.against_rules(answer),
    }
    return render_page(
        "prepare.html",
        title=answer.inquiry.scenario.title,
        purchase=words.purchase(answer),
        interval=tables.INTERVAL,
        summary={heading: sentences for heading, sentences in summary.items() if sentences},
        choices=tables.choices_table(answer),
        maps=list(charts.map_charts(answer)),
        places=[
            table
            for table in (tables.gains_table(answer, _MOST_PLACES), tables.waits_table(answer, _MOST_PLACES))
            if table.rows
        ],
        curve=charts.curve_chart(answer),
        budgets=tables.budgets_table(answer),
        rivals=[tables.rules_table(answer), *tables.other_tables(answer)],
        notes=[*words.standing(answer), *words.caveats(answer)],
    )
