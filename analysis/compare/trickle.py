"""Notices a plan that keeps many people on a trickle while it serves a few, which `basic` would prevent."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fairmend.analysis.metrics import measure
from fairmend.analysis.metrics.indicators import TOLERANCE, Indicators
from fairmend.analysis.timeline import Timeline
from fairmend.compiler.network import tiers_in_order
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Basic, Element
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan
from fairmend.runtime.solve import evaluate


@dataclass(frozen=True, slots=True)
class TrickleParameters:
    level: float = 0.5  # the basic service to suggest, as a part of the usual
    saving: float = 0.5  # the part of the avoidable shortfall that another order must save
    many: float = 0.1  # and the user-periods that it must save, as a part of all the users
    largest_tried: int = 50_000  # in stages × links; of a larger plan the saving is only estimated


_DEFAULTS = TrickleParameters()


@dataclass(frozen=True, slots=True)
class Trickle:
    """These `users` have less than `basic` until `period`, behind repairs that do less good."""

    basic: Basic
    users: int
    period: int


class _Step(NamedTuple):
    """A run of periods, and what each tier's shortfall falls by when it ends, in period `ends`."""

    periods: int
    ends: int
    gains: tuple[float, ...]
    users: int  # those who gain
    helped: tuple[float, ...]  # for each tier, the users who had nothing and then those who only get more


def find_trickle(plan: Plan, options: Options, parameters: TrickleParameters = _DEFAULTS) -> Trickle | None:
    """Put the plan's own steps in order of their gain for each period, and see whether that saves much."""
    objective = plan.objective
    if plan.scenario.basic or objective.total_first or plan.interrupted or len(plan.repairs) < 2:
        return None
    indicators = Indicators(plan, objective.by_share)
    basic = _suggested(plan, indicators, parameters.level)
    if basic is None or not indicators.demands:
        return None
    steps = _steps(plan, indicators, basic)
    better = sorted(steps, key=lambda step: [-gain / step.periods for gain in step.gains])
    # What plain fairness would save as well is a matter for a longer search, and not for `basic`.
    fairer = sorted(steps, key=lambda step: [-users / step.periods for users in step.helped])
    wanted = max(parameters.saving * _shortfall(steps), parameters.many * float(indicators.users.sum()))
    if min(_shortfall(steps), _shortfall(fairer)) - _shortfall(better) < wanted:
        return None
    size = len(plan.stages) * sum(len(network.links) for network in plan.scenario.networks)
    if size <= parameters.largest_tried and _saving(plan, basic, _order(plan, better), options) < wanted:
        return None
    worst = max(steps, key=lambda step: sum(step.gains) * step.ends)
    return Trickle(basic, worst.users, worst.ends)


def suggested_basic(plan: Plan) -> Basic | None:
    return _suggested(plan, Indicators(plan, plan.objective.by_share), _DEFAULTS.level)


def _suggested(plan: Plan, indicators: Indicators, level: float) -> Basic | None:
    """A part of the amount, or else of what the median user gets with nothing damaged."""
    if plan.objective.by_share:
        return Basic(level, by_share=True)
    usual = indicators.vector(plan.baseline.flows) / indicators.users
    order = [demand for demand in np.argsort(usual) if usual[demand] > 0]
    if not order:
        return None
    users = np.cumsum(indicators.users[order])
    median = usual[order[np.searchsorted(users, users[-1] / 2)]]
    return Basic(float(f"{level * median:.2g}"))


def _steps(plan: Plan, indicators: Indicators, basic: Basic) -> list[_Step]:
    """A horizon may hide the last repairs, so the undamaged flows stand for what they bring."""
    timeline = Timeline.of(plan)
    failed = timeline.eras[-1]  # a failure is no step that could be taken sooner
    courses = [(max(stage.first, failed), stage.flows) for stage in plan.stages if stage.last >= failed]
    if (end := timeline.all_back) > plan.stages[-1].last:
        courses.append((end, plan.baseline.flows))
    tiers = np.array([demand.tier for _, demand in indicators.demands], dtype=object)
    members = [tiers == tier for tier in tiers_in_order(plan.scenario)]
    vectors = ((first, indicators.vector(flows)) for first, flows in courses)
    users = indicators.users
    steps = []
    for (first, before), (ends, after) in pairwise(vectors):
        gains = (indicators.shortfalls(before, basic) - indicators.shortfalls(after, basic)) * users
        by_tier = tuple(float(gains[member].sum()) for member in members)
        raised = after > before * (1 + TOLERANCE)
        kinds = raised & (before == 0), raised & (before > 0)
        helped = tuple(float(users[member & kind].sum()) for member in members for kind in kinds)
        steps.append(_Step(ends - first, ends, by_tier, int(users @ (gains > 0)), helped))
    return steps


def _shortfall(steps: Sequence[_Step]) -> float:
    """What is lost until each step has ended, if each brings the same whenever it is taken."""
    ends = np.cumsum([step.periods for step in steps])
    return float(ends @ np.array([sum(step.gains) for step in steps]))


def _order(plan: Plan, steps: Sequence[_Step]) -> list[Element]:
    """Each repair goes with the first step that ends once it is back."""
    place = {step.ends: index for index, step in enumerate(steps)}
    ends = sorted(place)
    timeline = Timeline.of(plan)
    within = [Element(repair.network, repair.element) for repair in plan.repairs]
    within = [element for element in within if timeline.back(element) <= ends[-1]]
    return sorted(within, key=lambda element: place[ends[bisect_left(ends, timeline.back(element))]])


def _saving(plan: Plan, basic: Basic, order: Sequence[Element], options: Options) -> float:
    """The shortfall that the order really saves, since a step may need those before it."""
    scenario = replace(plan.scenario, basic=basic)
    try:
        other = evaluate(scenario, order, replace(options, previous=plan.repairs), name="by gain")
    except FairmendError:  # the plan stands without a hint
        return 0.0
    periods = max(plan.stages[-1].last, other.stages[-1].last)
    ours = measure(replace(plan, scenario=scenario), periods=periods).basic
    theirs = measure(other, periods=periods).basic
    assert ours is not None
    assert theirs is not None
    is_better = [each.shortfall for each in theirs.tiers] < [each.shortfall for each in ours.tiers]
    return ours.shortfall - theirs.shortfall if is_better else 0.0
