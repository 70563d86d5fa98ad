"""A study as one page that needs nothing else."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from fairmend.analysis.study.observations import Metric
from fairmend.analysis.study.summary import Summary
from fairmend.dsl.wording import counted, some
from fairmend.reports.shared.aims import aim_of
from fairmend.reports.shared.page import packed, render_page
from fairmend.reports.study import charts, tables, words
from fairmend.reports.study.tradeoffs import tradeoffs

_MOST_RUNS_HELD = 20_000  # more would make the page too heavy to mail
_MOST_NAMED = 10
_MEANINGS = {
    Metric.SHORTFALL: "How far users fall short of basic service, summed over the periods.",
    Metric.BELOW_BASIC: "Users with less than basic service, summed over the periods.",
    Metric.BASIC_WAIT: "The most periods that any one demand has less than basic service.",
    Metric.CONNECTIVITY: "The part of the demands that are connected, as a mean over the periods.",
    Metric.LONGEST_WAIT: "The most periods that any one demand gets nothing.",
    Metric.REACHABLE_UNSERVED: "Users with no flow at all, summed over the periods.",
    Metric.PRICE: "How much less it delivers in all than the plan that delivers the most.",
    Metric.USER_CONNECTIVITY: "The part of the users who are connected, as a mean over the periods.",
    Metric.GINI: "0 when all users are served alike, and near 1 when a few get everything.",
    Metric.TOTAL_FLOW: "Summed over demands and periods, in the scenario's units.",
    Metric.REPAIR_TIME: "The periods until everything is back.",
    Metric.LEAKED: "The flow through leaks and bursts, summed over the periods, in the model's unit.",
}
_HEADLINES = (Metric.SHORTFALL, Metric.CONNECTIVITY, Metric.LONGEST_WAIT, Metric.PRICE)
_COMPARED = (*tables.COMPARED, Metric.TOTAL_FLOW, Metric.REPAIR_TIME)


def render_study(summary: Summary, csv: Iterable[bytes]) -> str:
    """What shows one level shows the highest. The `csv` is held in the page if it is small."""
    design = summary.design
    level = design.levels[-1]
    return render_page(
        "study.html",
        title=design.reading.scenario.title,
        extent=words.extent(summary),
        kinds=words.crew_kinds(design),
        main=words.case(design, design.main_case(level)),
        objective=design.objectives[0].value,
        aim=aim_of(design.objectives[0], design.reading.scenario),
        horizon=words.horizon(design),
        never_reached=_never_reached(summary),
        tradeoffs=tradeoffs(summary, level),
        cards=[*_cards(summary, level), *_crew_card(summary, level)],
        standing=list(words.standing(summary)),
        caveats=list(words.caveats(summary)),
        spread_charts=list(charts.spread_charts(summary, level)),
        level_charts=list(charts.level_charts(summary)),
        crew_charts=list(charts.crew_charts(summary, level)),
        ranking_charts=list(charts.ranking_charts(summary, level)),
        crews=tables.crews_table(summary, _COMPARED),
        rivals=tables.rivals_table(summary, (*_COMPARED, Metric.GINI)),
        first_repairs=tables.first_repairs_table(summary, _MOST_NAMED),
        waiting=tables.waiting_table(summary, _MOST_NAMED),
        areas=tables.areas_table(summary, _MOST_NAMED),
        all_areas=tables.areas_table(summary, None),
        optional=[table for table in tables.optional_tables(summary, _MOST_NAMED) if table.rows],
        spreads=[(tables.spread_table(summary, metric), meaning) for metric, meaning in _MEANINGS.items()],
        dates=tables.dates_table(summary),
        csv=packed(b"".join(csv).decode()) if summary.counts.runs <= _MOST_RUNS_HELD else None,
    )


def _never_reached(summary: Summary) -> str:
    outages = summary.never_reached
    names = some([words.name(summary.design, each.network, each.demand) for each in outages], _MOST_NAMED)
    return names and f"{names} ({counted(sum(each.users for each in outages), 'user')})"


def _cards(summary: Summary, level: float | None) -> Iterator[tuple[str, str, str]]:
    main = summary.design.main_case(level)
    found = summary.cases[main]
    for metric in _HEADLINES:
        if spread := words.telling_spread(main, found, metric):
            mean, interval = words.estimate(metric, spread)
            detail = _MEANINGS[metric]
            if spread.interval:
                low, high = (words.figure(metric, spread.percentiles[rank]) for rank in (5, 95))
                high += words.or_more(found, metric, spread.percentiles[95])
                detail += f" 95% interval: {interval}. Nine draws in ten lie from {low} to {high}."
            if metric in words.DURATIONS:
                time = words.as_time(summary.design, spread.mean)
                mean = words.timed(f"{mean} periods", time, words.or_more(found, metric))
            yield words.heading(metric), mean, detail


def _crew_card(summary: Summary, level: float | None) -> Iterator[tuple[str, str, str]]:
    """The step from the main case that saves the most."""
    main = summary.design.main_case(level)
    steps = [step for step in summary.more_crews if step.before == main and step.changes]
    metric = Metric.SHORTFALL if summary.design.reading.scenario.basic else Metric.REACHABLE_UNSERVED
    if best := min(steps, key=lambda step: step.changes[metric].mean, default=None):
        change = best.changes[metric]
        mean, interval = words.estimate(metric, change, change=True)
        what = "shortfall" if metric is Metric.SHORTFALL else "time that users spend with no flow at all"
        detail = f"The change in the {what}."
        if change.interval:
            detail += f" 95% interval: {interval}."
        yield f"With {words.crews_phrase(summary.design, best.after.crews)}", f"{mean} user-periods", detail
