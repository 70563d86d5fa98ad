"""A study's findings as tables of text, for the terminal and the page alike."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass

from fairmend.analysis.study.areas import AreaFindings
from fairmend.analysis.study.design import Design
from fairmend.analysis.study.estimates import Proportion, Spread
from fairmend.analysis.study.observations import Metric
from fairmend.analysis.study.summary import Contrast, Findings, Summary, Waiting
from fairmend.dsl.ir import Element
from fairmend.reports.shared import areas
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import number, percent
from fairmend.reports.study import words

COMPARED = (
    Metric.SHORTFALL,
    Metric.BELOW_BASIC,
    Metric.CONNECTIVITY,
    Metric.LONGEST_WAIT,
    Metric.REACHABLE_UNSERVED,
    Metric.LEAKED,
)
_INTERVAL = "95% interval"

Row = Sequence[str]


@dataclass(frozen=True, slots=True)
class Table:
    """The first `labels` columns say what a row is about, and the others hold figures."""

    title: str
    header: Row
    rows: Sequence[Row]
    labels: int


def spread_table(summary: Summary, metric: Metric) -> Table:
    design = summary.design
    rows = [
        (
            words.level(case.level),
            words.crews(case.crews),
            case.objective,
            *_spread(design, found, metric, spread),
        )
        for case, found in summary.cases.items()
        if (spread := words.telling_spread(case, found, metric))
    ]
    header = "level", "crews", "objective", "mean", _INTERVAL, "p5", "median", "p95"
    return _table(design, words.heading(metric), header, rows, 3)


def dates_table(summary: Summary) -> Table:
    """When everything is back. It has no rows without a calendar."""
    design = summary.design
    dates = Dates(design.reading.scenario)
    rows = [
        (
            words.level(case.level),
            words.crews(case.crews),
            case.objective,
            *(dates.date(int(spread.percentiles[rank]) + 1) for rank in (50, 95)),
        )
        for case, found in summary.cases.items()
        if dates.calendar and (spread := found.spreads.get(Metric.REPAIR_TIME))
    ]
    has_choice = any(damage.optional for damage in design.reading.damages)
    header = "level", "crews", "objective", "median" if design.reading.is_random else "date", "p95"
    return _table(
        design, "The planned work is done by" if has_choice else "Everything is repaired by", header, rows, 3
    )


def crews_table(summary: Summary, metrics: Sequence[Metric]) -> Table:
    design = summary.design
    steps = [step for step in summary.more_crews if step.after.objective == design.objectives[0]]
    rows = [
        (words.level(step.after.level), words.crew_step(step), *change)
        for step in steps
        for change in _changes(summary, step, metrics)
    ]
    by_one = all(sum(step.after.crews) - sum(step.before.crews) == 1 for step in steps)
    title = f"What {'one more crew buys' if by_one else 'more crews buy'} under {design.objectives[0]}"
    return _table(design, title, ("level", "crews", "change in", "mean", _INTERVAL), rows, 3)


def rivals_table(summary: Summary, metrics: Sequence[Metric]) -> Table:
    design = summary.design
    main = design.main_case(None)
    rows = [
        (words.level(contrast.after.level), contrast.before.objective, *change)
        for contrast in summary.against_rivals
        if contrast.after.crews == main.crews
        for change in _changes(summary, contrast, metrics)
    ]
    title = f"What {main.objective} changes, with {words.crews_phrase(design, main.crews)}"
    return _table(design, title, ("level", "against", "change in", "mean", _INTERVAL), rows, 3)


def first_repairs_table(summary: Summary, most: int) -> Table:
    design = summary.design
    rows = [
        (
            words.level(level),
            words.name(design, *each.element),
            *_proportion(each.first),
            percent(each.first.count / each.damaged),
        )
        for level in design.levels
        for each in summary.main(level).first_repairs[:most]
    ]
    title = f"Repaired first most often, under {words.case(design, design.main_case(None))}"
    return _table(design, title, ("level", "element", "of draws", _INTERVAL, "when damaged"), rows, 2)


def waiting_table(summary: Summary, most: int) -> Table:
    design = summary.design
    rows = [
        (
            words.level(level),
            words.name(design, each.network, each.demand),
            f"{each.users:,}",
            *_proportion(each.waits),
            *_waits(design, each),
        )
        for level in design.levels
        for each in summary.main(level).waiting[:most]
    ]
    title = f"Left waiting most often, under {words.case(design, design.main_case(None))}"
    header = "level", "demand", "users", "of draws", _INTERVAL, "mean wait", "longest"
    return _table(design, title, header, rows, 2)


def optional_tables(summary: Summary, most: int) -> list[Table]:
    """Measures, undone repairs and stock."""
    design = summary.design
    found = {words.level(level): summary.main(level).optional for level in design.levels}
    under = f"under {words.case(design, design.main_case(None))}"

    def often(title: str, noun: str, lists: Iterable[Sequence[tuple[Element, Proportion]]]) -> Table:
        rows = [
            (level, words.name(design, *element), *_proportion(part))
            for level, listed in zip(found, lists, strict=True)
            for element, part in listed[:most]
        ]
        return _table(design, f"{title} most often, {under}", ("level", noun, "of draws", _INTERVAL), rows, 2)

    stock = [
        (level, each.name, number(each.mean_used), number(each.most_used), *_proportion(each.held_back))
        for level, own in found.items()
        for each in own.stock
    ]
    header = "level", "stock", "mean used", "most", "held the plan back", _INTERVAL
    return [
        often("Put in", "measure", (own.put_in for own in found.values())),
        often("Left undone", "repair", (own.undone for own in found.values())),
        _table(design, f"Stock, {under}", header, stock, 2),
    ]


def areas_table(summary: Summary, most: int | None) -> Table:
    """Each area in the median draw, and below that at p95 if it is later."""
    design = summary.design
    rows = [
        (words.level(level), *row)
        for level in design.levels
        for each in summary.main(level).areas[:most]
        for row in _area_rows(design, each)
    ]
    title = f"Areas that wait longest, under {words.case(design, design.main_case(None))}"
    return _table(design, title, ("level", "area", "users", "mean wait", *areas.MILESTONES), rows, 2)


def _area_rows(design: Design, area: AreaFindings) -> list[Row]:
    labels = areas.name(area.area), f"{area.users:,}"
    if area.mean_wait is None:
        return [(*labels, "-", *["no path"] * len(area.median))]
    dates = Dates(design.reading.scenario)
    mean = (words.as_time(design, area.mean_wait) or f"{area.mean_wait:,.1f}") if area.mean_wait else "none"
    median, p95 = (
        [areas.back_from(period, dates, weekday=False) for period in backs]
        for backs in (area.median, area.p95)
    )
    usual = (*labels, mean + "+" * area.outlasts, *median)
    return [usual] if p95 == median else [usual, ("  at p95", "", "", *p95)]


def _table(design: Design, title: str, header: Row, rows: Sequence[Row], labels: int) -> Table:
    """Leaves out the first column where no levels are studied, and what one certain disaster cannot have."""
    idle = {"level"} if design.levels == (None,) else set()
    if not design.reading.is_random:
        idle |= {_INTERVAL, "p5", "median", "p95"}
    kept = [index for index, column in enumerate(header) if column not in idle]
    header, *rows = ([row[index] for index in kept] for row in (header, *rows))
    return Table(title, header, rows, labels - ("level" in idle))


def _waits(design: Design, each: Waiting) -> Row:
    limit = " or more" * each.outlasts
    longest = Dates(design.reading.scenario).duration(each.longest_wait)
    return (
        words.timed(f"{each.mean_wait:,.1f}", words.as_time(design, each.mean_wait), limit),
        words.timed(f"{each.longest_wait:,}", longest, limit),
    )


def _spread(design: Design, found: Findings, metric: Metric, spread: Spread) -> Row:
    values = (spread.percentiles[rank] for rank in (5, 50, 95))
    percentiles = (words.figure(metric, value) + words.or_more(found, metric, value) for value in values)
    return *_estimate(design, metric, spread, words.or_more(found, metric)), *percentiles


def _changes(summary: Summary, contrast: Contrast, metrics: Sequence[Metric]) -> list[Row]:
    rows: list[Row] = []
    for metric in metrics:
        if change := contrast.changes.get(metric):
            limit = words.change_limit(summary, contrast, metric)
            rows.append(
                (words.LABELS[metric], *_estimate(summary.design, metric, change, limit, change=True))
            )
    return rows


def _estimate(design: Design, metric: Metric, spread: Spread, limit: str, *, change: bool = False) -> Row:
    mean, interval = words.estimate(metric, spread, change=change)
    is_time = metric in words.DURATIONS and spread.mean != 0
    return words.timed(mean, words.as_time(design, spread.mean) if is_time else "", limit), interval


def _proportion(proportion: Proportion) -> Row:
    return percent(proportion.part), " to ".join(map(percent, proportion.interval))
