"""The charts of a study."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from matplotlib.axes import Axes

from fairmend.analysis.study.design import Case, Design
from fairmend.analysis.study.estimates import Proportion, Spread
from fairmend.analysis.study.observations import Metric
from fairmend.analysis.study.summary import Summary
from fairmend.reports.shared.charts import Axis, Chart, draw_chart, line_style
from fairmend.reports.shared.text_layout import printable
from fairmend.reports.study import words

_CHARTED = (
    Metric.SHORTFALL,
    Metric.CONNECTIVITY,
    Metric.LONGEST_WAIT,
    Metric.REACHABLE_UNSERVED,
    Metric.PRICE,
)
_MOST_LINES = 8
_MOST_BARS = 10
_LONGEST_NAME = 28
_BARS = "Whiskers are 95% intervals."

Points = Sequence[tuple[float, Spread]]


class _Line(NamedTuple):
    """`style` numbers a line's colour and dashes, which a case keeps from chart to chart."""

    label: str
    style: int
    points: Points


def spread_charts(summary: Summary, level: float | None) -> Iterator[Chart]:
    """Each metric's distribution over the draws."""
    for metric in _CHARTED:
        if summary.draws > 1 and (lines := _lines(summary, metric, [level])):
            yield _distribution(metric, lines, level)


def level_charts(summary: Summary) -> Iterator[Chart]:
    levels = summary.design.levels
    for metric in _CHARTED:
        if len(levels) > 1 and (lines := _lines(summary, metric, levels)):
            title = f"{words.heading(metric)} by damage level"
            x = Axis("Damage level", percent=True)
            yield _means(title, f"Means over the draws. {_BARS}", x, metric, lines)


def crew_charts(summary: Summary, level: float | None) -> Iterator[Chart]:
    """The main objective, as each kind of crew grows by itself."""
    main = summary.design.main_case(level)
    names = summary.design.crew_names
    note = f"Means under {main.objective}{_at(level)}. {_BARS} The table's paired changes are sharper."
    for metric in (Metric.SHORTFALL, Metric.REACHABLE_UNSERVED, Metric.LONGEST_WAIT):
        every = (_Line(name, kind, _along(summary, main, kind, metric)) for kind, name in enumerate(names))
        if lines := [line for line in every if len(line.points) > 1][:_MOST_LINES]:
            x = Axis(lines[0].label if len(names) > len(lines) == 1 else "Crews", whole=True)
            yield _means(f"{words.heading(metric)} by crew size", note, x, metric, lines)


def ranking_charts(summary: Summary, level: float | None) -> Iterator[Chart]:
    design = summary.design
    found = summary.main(level)
    note = f"Under {words.case(design, design.main_case(level))}. {_BARS}"
    first = [(words.name(design, *each.element), each.first) for each in found.first_repairs[:_MOST_BARS]]
    waits = [
        (words.name(design, each.network, each.demand), each.waits) for each in found.waiting[:_MOST_BARS]
    ]
    for title, bars in (("Repaired first", first), ("Left with nothing for a time", waits)):
        if bars and summary.draws > 1:
            yield _ranking(title, note, bars)


def _lines(summary: Summary, metric: Metric, levels: Sequence[float | None]) -> list[_Line]:
    """A line for each choice of crews and objective. Of too many, those nearest to the main case."""
    design = summary.design
    main = design.main_case(levels[0])
    choices = [case for case in design.cases if case.level == main.level]
    choices.sort(key=lambda case: (case.objective != main.objective) + (case.crews != main.crews))
    lines = []
    for style, choice in enumerate(choices[:_MOST_LINES]):
        cases = (choice._replace(level=level) for level in levels)
        spreads = ((case.level, words.telling_spread(case, summary.cases[case], metric)) for case in cases)
        if points := [(level or 0.0, spread) for level, spread in spreads if spread]:
            lines.append(_Line(_label(design, choice), style, points))
    return lines


def _along(summary: Summary, main: Case, kind: int, metric: Metric) -> Points:
    sizes = sorted({staffing[kind] for staffing in summary.design.staffings})
    cases = ((n, main._replace(crews=(*main.crews[:kind], n, *main.crews[kind + 1 :]))) for n in sizes)
    return [(n, spread) for n, case in cases if (spread := summary.cases[case].spreads.get(metric))]


def _label(design: Design, case: Case) -> str:
    return f"{case.objective}, {words.crews_phrase(design, case.crews)}"


def _at(level: float | None) -> str:
    return "" if level is None else f" at {words.level(level)} damage"


def _axis(metric: Metric, *, whole: bool = False) -> Axis:
    unit = " (periods)" if metric is Metric.LONGEST_WAIT else ""
    return Axis(words.heading(metric) + unit, percent=metric in words.PERCENTAGES, whole=whole)


def _distribution(metric: Metric, lines: Sequence[_Line], level: float | None) -> Chart:
    def paint(axes: Axes) -> None:
        parts = [rank / 100 for rank in range(101)]
        for label, index, [(_, spread)] in lines:
            axes.step(spread.percentiles, parts, where="post", label=label, **line_style(index))
        axes.set_ylim(0, 1.02)

    better = "right" if metric is Metric.CONNECTIVITY else "left"
    note = f"The part of the draws{_at(level)} with this value or less. Further {better} is better."
    x = _axis(metric, whole=metric not in words.PERCENTAGES)
    return draw_chart(f"Spread of {words.LABELS[metric]}", note, x, Axis("Draws", percent=True), paint)


def _means(title: str, note: str, x: Axis, metric: Metric, lines: Sequence[_Line]) -> Chart:
    def paint(axes: Axes) -> None:
        for label, index, points in lines:
            places = [place for place, _ in points]
            style = line_style(index, markers=True)
            axes.plot(places, [spread.mean for _, spread in points], label=label, **style)
            lows, highs = zip(*(s.interval or (s.mean, s.mean) for _, s in points), strict=True)
            axes.vlines(places, lows, highs, color=style["color"], linewidth=1.2)
        if len(marked := sorted({place for line in lines for place, _ in line.points})) <= _MOST_BARS:
            axes.set_xticks(marked)
        if metric is not Metric.CONNECTIVITY:
            axes.set_ylim(bottom=min(0, axes.dataLim.ymin), top=1.1 * max(0, axes.dataLim.ymax) or 1)

    return draw_chart(title, note, x, _axis(metric), paint)


def _ranking(title: str, note: str, bars: Sequence[tuple[str, Proportion]]) -> Chart:
    def paint(axes: Axes) -> None:
        places = range(len(bars))
        axes.barh(places, [each.part for _, each in bars], 0.65, color=line_style(0)["color"], alpha=0.45)
        lows, highs = zip(*(each.interval for _, each in bars), strict=True)
        axes.hlines(places, lows, highs, color=line_style(0)["color"], linewidth=1.2)
        axes.set_yticks(places, [_shortened(printable(name)) for name, _ in bars])
        axes.invert_yaxis()
        axes.grid(axis="x", visible=True)
        axes.grid(axis="y", visible=False)

    return draw_chart(title, note, Axis("Draws", percent=True), Axis(""), paint)


def _shortened(name: str) -> str:
    half = _LONGEST_NAME // 2
    return name if len(name) <= _LONGEST_NAME else f"{name[: half - 1]}…{name[-half:]}"
