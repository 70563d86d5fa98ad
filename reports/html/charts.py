"""The report's charts: each plan's metrics by period, and its sorted service."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace

import numpy as np
from matplotlib.axes import Axes

from fairmend.analysis.compare import ComparedPlan, Comparison
from fairmend.analysis.metrics import TOLERANCE
from fairmend.reports.html.summary import users_of
from fairmend.reports.shared import basic_service
from fairmend.reports.shared.charts import Axis, Chart, Steps, step_chart
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import number, percent, printable

_MOST_STEPS = 400

_BY_PERIOD = (
    ("Connectivity", "connectivity", "Demands connected", "The part of the demands that get {enough}."),
    (
        "Flow",
        "flow",
        "Of the undamaged maximum",
        "All flow, as a part of the most that the undamaged networks carry.",
    ),
    (
        "Resilience of connectivity",
        "connectivity_resilience",
        "Loss recovered",
        "How much of the connectivity that the damage took is back.",
    ),
    (
        "Resilience of flow",
        "flow_resilience",
        "Loss recovered",
        "How much of the flow that the damage took is back.",
    ),
)

_Series = Mapping[str, Sequence[tuple[int, float | None]]]
"""For each plan, the first period and the value of each stage."""


def report_charts(comparison: Comparison) -> list[Chart]:
    """A metric that is undefined throughout, such as resilience where nothing was lost, has no chart."""
    comparison = replace(comparison, plans=_distinct(comparison.plans))
    plans = comparison.plans
    threshold = next(iter(plans.values())).plan.scenario.connected_at
    enough = f"at least {number(threshold)} for each user" if threshold else "any flow at all"
    charts = list(_basic_service(comparison))
    for title, field, label, note in _BY_PERIOD:
        series = {
            n: [(s.first, getattr(s.service, field)) for s in p.metrics.stages] for n, p in plans.items()
        }
        charts += _by_period(title, note.format(enough=enough), label, series, comparison)
    if len(plans) > 1:
        prices = {name: [(s.first, s.price_of_fairness) for s in each.stages] for name, each in plans.items()}
        note = "The part of the maximum-flow plan's flow that is given up. Below zero is a gain."
        charts += _by_period("Price of fairness", note, "Flow given up", prices, comparison, whole=False)
    return charts + list(_sorted_service(comparison))


def _basic_service(comparison: Comparison) -> Iterator[Chart]:
    scenario = next(iter(comparison.plans.values())).plan.scenario
    users = users_of(scenario)
    if scenario.basic and users:
        series = {
            name: [(stage.first, 1 - stage.users_below / users) for stage in each.metrics.basic.stages]
            for name, each in comparison.plans.items()
            if each.metrics.basic
        }
        note = f"The part of the users who get at least {basic_service.level(scenario.basic)}."
        yield from _by_period("Basic service", note, "Users who have it", series, comparison)


def _distinct(plans: Mapping[str, ComparedPlan]) -> dict[str, ComparedPlan]:
    """Rules of thumb often agree, and then share a line. The main plan always has its own."""
    main, *others = plans
    groups: list[list[str]] = []
    for name in others:
        if twins := [group for group in groups if plans[group[0]].plan.stages == plans[name].plan.stages]:
            twins[0].append(name)
        else:
            groups.append([name])
    labels = {first: f"{first} (and {len(rest)} alike)" if rest else first for first, *rest in groups}
    return {main: plans[main], **{label: plans[name] for name, label in labels.items()}}


def _by_period(
    title: str, note: str, label: str, series: _Series, comparison: Comparison, *, whole: bool = True
) -> Iterator[Chart]:
    values = [value for stages in series.values() for _, value in stages if value is not None]
    if not values:
        return
    dates = Dates(next(iter(comparison.plans.values())).plan.scenario)
    last_change = max(each.metrics.stages[-1].first for each in comparison.plans.values())
    end = min(comparison.periods, max(2 * last_change, 12))
    if end < comparison.periods:
        note += f" Nothing changes from {dates.period(last_change)} to {comparison.periods:,}."
    lines = [
        Steps(
            printable(name),
            [*(first - 0.5 for first, _ in stages), end + 0.5],
            [math.nan if value is None else value for _, value in stages],
            [percent(value) for _, value in stages],
        )
        for name, stages in series.items()
    ]

    low = min(0, *values)
    high = max(1 if whole else 0.01, *values)
    if whole and min(values) >= 0.8:  # or the whole story would be a sliver at the top
        low = 0.8 if min(values) < 0.9 else 0.9
        note += f" The scale starts at {percent(low)}."

    def adjust(axes: Axes) -> None:
        axes.set(xlim=(0.5, end + 0.5), ylim=(low - 0.02 * (high - low), high + 0.04 * (high - low)))

    x = Axis("Period", whole=True, beneath=dates.date if dates.calendar else None)
    yield step_chart(title, note, x, Axis(label, percent=True), lines, adjust)


def _sorted_service(comparison: Comparison) -> Iterator[Chart]:
    main = next(iter(comparison.plans.values()))
    if main.metrics.mean.lowest is None:
        return
    by_share = main.metrics.by_share
    lines = [service_curve(printable(name), each) for name, each in comparison.plans.items()]
    note = (
        "Every user in every period, from the worst served to the best. Fairer plans are higher on the left."
    )
    y = Axis("Share of the amount" if by_share else "Flow for each user", percent=by_share)
    x = Axis("Worst-served user-periods", percent=True)
    varied = max(line.edges[-2] for line in lines)
    end = 2 * varied if 0 < varied < 0.2 else 1.0
    note += " Past the right edge all are served alike." * (end < 1)
    yield step_chart("Who is worst off", note, x, y, lines, _service_scale(lines, by_share, end))


def _service_scale(lines: Sequence[Steps], by_share: bool, end: float) -> Callable[[Axes], None]:
    """A few very large flows would flatten everybody else, so they get a logarithmic scale."""
    top = 1.0 if by_share else max(line.values[-1] for line in lines) or 1.0
    served = [value for value in lines[0].values if value > 0]
    typical = served[len(served) // 4] if served else top

    def adjust(axes: Axes) -> None:
        if not by_share and top > 12 * typical:
            threshold = 10.0 ** math.floor(math.log10(typical))
            axes.set_yscale("symlog", linthresh=threshold, linscale=0.6)
            axes.set(xlim=(0, end), ylim=(-0.1 * threshold, 1.3 * top))
            axes.tick_params(axis="y", which="minor", left=False)
        else:
            axes.set(xlim=(0, end), ylim=(-0.02 * top, 1.04 * top))

    return adjust


def service_curve(name: str, compared: ComparedPlan) -> Steps:
    """Every user-period's value in rising order, with one of the demands that is at each step."""
    plan = compared.plan
    metrics = compared.metrics
    demands = [(n.name, d) for n in plan.scenario.networks for d in n.demands if d.amount > 0]
    divisors = np.array([d.amount if metrics.by_share else d.users for _, d in demands], float)
    flows = np.array([[stage.flows[network][d.name] for network, d in demands] for stage in plan.stages])
    lengths = [float(stage.last - stage.first + 1) for stage in metrics.stages]
    order = np.argsort(flows / divisors, axis=None, kind="stable")
    values = (flows / divisors).ravel()[order]
    weights = np.outer(lengths, [d.users for _, d in demands]).ravel()[order]
    before = (np.cumsum(weights) - weights) / weights.sum()
    steps = np.flatnonzero(np.diff(values, prepend=-math.inf) > TOLERANCE * values)
    if len(steps) > _MOST_STEPS:  # keep the step under each of some evenly spaced points
        points = np.linspace(0, before[steps[-1]], _MOST_STEPS)
        steps = np.unique(steps[np.searchsorted(before[steps], points, "right") - 1])
    wording = Wording(plan.scenario)
    shown = percent if metrics.by_share else number
    labels = []
    for step in steps.tolist():
        stage, demand = divmod(int(order[step]), len(demands))
        who = wording.name(demands[demand][0], demands[demand][1].name)
        labels.append(
            f"{shown(float(values[step]))}, such as {who} in {wording.dates.period(plan.stages[stage].first)}"
        )
    return Steps(name, [*before[steps].tolist(), 1.0], values[steps].tolist(), labels)
