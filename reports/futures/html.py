"""The page of one plan for many futures."""

from __future__ import annotations

import numpy as np
from matplotlib.axes import Axes

from fairmend.analysis.forecast import Forecast
from fairmend.reports.futures.estimates import estimates_csv
from fairmend.reports.futures.promise_map import CONFIDENCES, USUAL, PromiseMap
from fairmend.reports.futures.words import Words, back_words, draws_warnings, part_name
from fairmend.reports.futures.work_orders import queue_orders
from fairmend.reports.shared.charts import Axis, Chart, draw_chart, line_style
from fairmend.reports.shared.csv_text import csv_text
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.page import packed, render_page
from fairmend.runtime.futures.plan import NOT_BACK

_MOST_ROWS = 300


def render_forecast(forecast: Forecast) -> str:
    plan = forecast.plan
    words = Words(forecast)
    dates = Dates(plan.scenario)
    cards = [
        (
            f"{part_name(each.percent).capitalize()} of the users",
            back_words(each.p90, dates),
            back_words(each.p50, dates),
        )
        for each in forecast.milestones
        if each.group == "everyone"
    ]
    return render_page(
        "futures.html",
        title=plan.scenario.title,
        plan=plan,
        words=words,
        warnings=list(draws_warnings(plan.trials)),
        cards=cards,
        fan=_fan(forecast, words.service) if cards else None,
        promises=PromiseMap(forecast),
        confidences=CONFIDENCES,
        usual=USUAL,
        most_rows=_MOST_ROWS,
        estimates=packed(estimates_csv(forecast)),
        work_orders=packed(csv_text(*queue_orders(forecast))),
    )


def _fan(forecast: Forecast, service: str) -> Chart:
    scenario = forecast.plan.scenario
    dates = Dates(scenario)
    reached = forecast.curve((10, 25, 50, 75, 90))
    edges = np.union1d(reached[reached < NOT_BACK], [1])
    end = scenario.horizon if scenario.horizon and NOT_BACK in reached else edges[-1] + edges[-1] // 20
    edges = np.append(edges, end + 1)
    early, sooner, likely, later, late = (np.searchsorted(row, edges, "right") / 100 for row in reached)

    def paint(axes: Axes) -> None:
        style = line_style(0)
        style["linewidth"] = 2
        axes.step(edges, likely, where="post", label="likely (50%)", **style)
        axes.step(edges, late, where="post", label="late (90%)", **line_style(1))
        for low, high, alpha, label in (
            (later, sooner, 0.3, "half of the draws"),
            (late, early, 0.15, "8 in 10 draws"),
        ):
            axes.fill_between(
                edges, low, high, step="post", color=style["color"], alpha=alpha, linewidth=0, label=label
            )
        axes.set_xlim(1, edges[-1])
        axes.set_ylim(0, 1.02)

    x = Axis(
        "Period",
        whole=True,
        beneath=(lambda period: dates.date(period, weekday=False)) if dates.calendar else None,
    )
    note = f"The users who have {service} for good. At any one time, 9 draws in 10 reach the dashed line."
    return draw_chart("Users back", note, x, Axis("Users", percent=True), paint)
