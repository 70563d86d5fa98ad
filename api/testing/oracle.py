"""The brute-force oracle: every schedule is tried. It is for scenarios of a few jobs and demands."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import astuple, replace
from functools import lru_cache

from fairmend.analysis.verify.isolations import Isolating, element_of
from fairmend.analysis.verify.states import normal_state
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.plan import Baseline, Flows, Plan, Proof, Repair, Stage
from fairmend.testing.crews import Schedule
from fairmend.testing.ranking import NOISE, Ranking
from fairmend.testing.schedules import last_period, prompt_schedules, schedule_in_order, states

_NO_SCHEDULE = "no schedule keeps every rule"


@lru_cache(maxsize=8)
def ranking_of(scenario: Scenario) -> Ranking:
    """The oracle's knowledge of a scenario's states, kept from one check of it to the next."""
    return Ranking(scenario)


def best_plan(scenario: Scenario) -> Plan:
    """A best plan by the scenario's objective, found by trying every prompt schedule."""
    ranking = ranking_of(scenario)
    rivals = prompt_schedules(scenario)
    if (best := next(rivals, None)) is None:
        raise FairmendError(_NO_SCHEDULE)
    for rival in rivals:
        if ranking.lead(rival, best, NOISE):
            best = rival
    plan = _plan(scenario, best, "oracle", "Every schedule was tried.")
    return replace(plan, status="optimal")


def plan_in_order(scenario: Scenario, order: Iterable[Element]) -> Plan:
    """The plan that hands out the jobs in this order, each to the member who can start it first.

    A job is passed over while it waits for one not yet handed out, or would break a promise. Jobs that are
    not in `order` follow as listed, unless they may be left undone. The flows are the best for that.
    """
    jobs = {job.element for job in scenario.jobs}
    todo = list(order)
    if strangers := [element for element in todo if element not in jobs]:
        raise FairmendError(f"the order has {strangers[0]!r}, which is not the `element` of any job")
    if (schedule := schedule_in_order(scenario, todo)) is None:
        raise FairmendError(_NO_SCHEDULE)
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
        Stage(first, last, flows_while(scenario, down), leaked=ranking.leaked(down))
        for first, last, down in states(scenario, schedule, 1, last_period(scenario, schedule))
    )
    baseline = Baseline(flows_while(scenario, normal_state(scenario)), ranking.total(ranking.undamaged))
    in_order = sorted(schedule, key=lambda repair: repair.start or repair.restored)
    repairs = tuple(each for each in in_order if not isinstance(each, Isolating))
    isolations = tuple(Repair(*astuple(each)) for each in in_order if isinstance(each, Isolating))
    done = set(map(element_of, repairs))
    undone = tuple(job.element for job in scenario.jobs if job.element not in done)
    plan = Plan(scenario, method, "feasible", Proof(summary), repairs, stages, baseline)
    return replace(plan, undone=undone, isolations=isolations)
