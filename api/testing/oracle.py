"""The brute-force oracle: every schedule is tried. It is for scenarios of a few jobs and demands."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import lru_cache

from fairmend.analysis.verify.models.unsteered import Unsteered
from fairmend.analysis.verify.ranking import NOISE, Ranking
from fairmend.analysis.verify.schedules import (
    Schedule,
    distinct_schedules,
    intervals,
    last_period,
    placements,
)
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.features import Feature, refuse_features
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.plan import Baseline, Flows, Plan, Proof, Stage
from fairmend.testing.allocation import PLAIN


@lru_cache(maxsize=8)
def ranking_of(scenario: Scenario) -> Ranking:
    """The oracle's knowledge of a scenario's states, kept from one check of it to the next."""
    refuse_features(scenario, "the oracle", handled=[Feature.BASIC, Feature.DISTANCE, Feature.DC])
    return Ranking(scenario, Unsteered(scenario).beside(PLAIN))


def best_plan(scenario: Scenario) -> Plan:
    """A best plan by the scenario's objective, found by trying every schedule."""
    ranking = ranking_of(scenario)
    best, *rivals = distinct_schedules(scenario)
    for rival in rivals:
        if ranking.lead(rival, best, NOISE):
            best = rival
    plan = _plan(scenario, best, "oracle", "Every schedule was tried.")
    return replace(plan, status="optimal")


def plan_in_order(scenario: Scenario, order: Iterable[Element]) -> Plan:
    """The plan that hands out the jobs in this order, each to the member who can start it first.

    A job that is `after` one not yet handed out is passed over until then, and jobs that are not in
    `order` follow as listed. The flows are the best for that schedule.
    """
    jobs = {job.element: job for job in scenario.jobs}
    todo = list(dict.fromkeys([*order, *jobs]))
    if strangers := [element for element in todo if element not in jobs]:
        raise FairmendError(f"the order has {strangers[0]!r}, which is not the `element` of any job")
    schedule: Schedule = ()
    while todo:
        element = next(element for element in todo if set(jobs[element].after).isdisjoint(todo))
        schedule += (min(placements(scenario, jobs[element], schedule), key=lambda repair: repair.start),)
        todo.remove(element)
    return _plan(scenario, schedule, "given order", "Nothing is proved about the schedule.")


def flows_while(scenario: Scenario, down: frozenset[Element]) -> Flows:
    """The best flows in one state. Under plain `maxflow` they are one choice of many."""
    ranking = ranking_of(scenario)
    flows: dict[str, Mapping[str, float]] = {}
    for layout in ranking.layouts(down):
        found = dict(ranking.allotments(layout))
        flows[layout.network.name] = {each.name: found.get(each, 0.0) for each in layout.network.demands}
    return flows


def _plan(scenario: Scenario, schedule: Schedule, method: str, summary: str) -> Plan:
    ranking = ranking_of(scenario)
    stages = tuple(
        Stage(interval.first, interval.last, flows_while(scenario, interval.down))
        for interval in intervals(schedule, 1, last_period(scenario, schedule))
    )
    maximum = sum(ranking.maximum(layout) for layout in ranking.layouts(frozenset()))
    baseline = Baseline(flows_while(scenario, frozenset()), maximum)
    repairs = tuple(sorted(schedule, key=lambda repair: repair.start))
    return Plan(scenario, method, "feasible", Proof(summary), repairs, stages, baseline)
