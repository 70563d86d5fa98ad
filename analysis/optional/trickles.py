"""Notices a measure that counts as bringing service although it gives next to none."""

from __future__ import annotations

import math
from dataclasses import dataclass

from fairmend.analysis.optional import users_in
from fairmend.analysis.optional.benefits import Benefits, Who
from fairmend.analysis.timeline import NEVER, Timeline
from fairmend.dsl.ir import Element
from fairmend.runtime.plan import Plan

_TRICKLE = 0.25  # of what a demand usually gets


@dataclass(frozen=True, slots=True)
class TrickleMeasure:
    """The first flow that it brings these demands is at most the `part` of their usual one."""

    element: Element
    demands: tuple[Who, ...]
    part: float


def trickle_measures(plan: Plan) -> list[TrickleMeasure]:
    """Those that give a trickle to most of the users whom they reconnect. With `basic` none wins by that."""
    scenario = plan.scenario
    if scenario.basic or scenario.objective.total_first or not any(job.measure for job in scenario.jobs):
        return []
    timeline = Timeline.of(plan)
    chosen = {job.element for job in scenario.jobs if job.measure and timeline.back(job.element) != NEVER}
    chosen -= {line.element for line in scenario.progress}
    jobs = [job for job in scenario.jobs if job.element in chosen]
    benefits = Benefits(plan, timeline, jobs)
    found = []
    for job in jobs:
        reconnected = benefits.named(benefits.reconnected(job))
        parts = ((who, _first_part(plan, who, timeline.back(job.element))) for who in reconnected)
        starved = {who: part for who, part in parts if part < _TRICKLE}
        if 2 * users_in(tuple(starved)) > users_in(reconnected):
            found.append(TrickleMeasure(job.element, tuple(starved), max(starved.values())))
    return found


def _first_part(plan: Plan, who: Who, restored: int) -> float:
    """Its first flow from `restored` on, as a part of the usual. It is 1 if it had some already."""
    network, demand = who
    flows = (stage.flows[network][demand.name] for stage in plan.stages if stage.last >= restored - 1)
    usual = plan.baseline.flows[network][demand.name] or demand.amount
    if next(flows, 0) > 0 or math.isinf(usual):
        return 1.0
    return next((flow / usual for flow in flows if flow > 0), 1.0)
