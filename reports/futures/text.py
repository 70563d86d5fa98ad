"""Queues and estimates on one screen."""

from __future__ import annotations

from rich.text import Text

from fairmend.analysis.forecast import Forecast
from fairmend.dsl.wording import counted
from fairmend.reports.futures.words import Words
from fairmend.reports.shared.text_layout import wrapped
from fairmend.reports.terminal.tables import tables_text

_ROWS = 30
_WHOLE_QUEUES = 10  # jobs, which the table always has room for


def forecast_text(forecast: Forecast, *, complete: bool = False) -> Text:
    """Tables that are too long are cut, and say so, unless `complete`."""
    plan = forecast.plan
    words = Words(forecast)
    futures = counted(len(plan.seeds), "future")
    verdict = Text(f"Queues for {plan.scenario.objective} over {futures}: {words.verdict}.")
    verdict.highlight_words([words.verdict], "bold green" if plan.status == "optimal" else "bold yellow")
    headline = Text("\n").join([verdict, *(Text(wrapped(each)) for each in words.overview())])
    is_short = complete or len(forecast.visits) <= _WHOLE_QUEUES
    queues = tables_text([words.queues(complete=is_short)], None if is_short else _WHOLE_QUEUES)
    estimates = [*words.groups(complete=complete), words.demands()]
    under_way = tables_text([words.under_way()], None if complete else _WHOLE_QUEUES)
    parts = [*under_way, *queues, *tables_text(estimates, None if complete else _ROWS - _WHOLE_QUEUES)]
    gains = tables_text([words.gains()], None)
    return Text("\n\n").join([headline, *parts, *gains, Text(wrapped(words.after_gains()))])
