"""From a schedule by numbers to a plan in the user's names and units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fairmend.compiler.arrays import Floats, floats
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.flows.protocol import PhysicalModel
from fairmend.runtime.plan import Baseline, Effort, Flows, Plan, Proof, Repair, Stage, Trip
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NOBODY, Schedule
from fairmend.runtime.scheduling.trips import trips_of
from fairmend.runtime.tolerances import SAME_STAGE


def assemble(table: StateTable, schedule: Schedule, outline: Plan, clock: Clock) -> Plan:
    """An outline with its flows, which are computed in full whatever the clock says."""
    stages = _stages(table, schedule, clock.unlimited())
    plan = replace(outline, stages=stages, baseline=_baseline(table), interrupted=clock.interrupted)
    models = (cache.model for cache in table.caches)
    if warnings := tuple(model.doubt for model in models if isinstance(model, PhysicalModel) and model.doubt):
        proof = Proof(f"Not proved: {'; '.join(warnings)}.", prompt_only=plan.proof.prompt_only)
        plan = replace(plan, status="feasible", proof=proof, warnings=warnings)
    return replace(plan, effort=Effort(clock.elapsed, table.lps, len(table)))


def outline_of(scenario: Scenario, rules: Rules, schedule: Schedule, method: str, proof: Proof) -> Plan:
    """A plan without its flows."""
    trips = trips_of(rules, schedule)
    repairs = tuple(_repair(scenario, schedule, job, trips.get(job)) for job in schedule.order)
    return Plan(scenario, method, "feasible", proof, repairs, (), Baseline({}, 0.0))


def _repair(scenario: Scenario, schedule: Schedule, job: int, trip: Trip | None) -> Repair:
    network, element = scenario.jobs[job].element
    restored = schedule.restored[job]
    if schedule.crew[job] == NOBODY:
        return Repair(network, element, None, None, None, restored)
    crew = scenario.crews[schedule.crew[job]].name
    return Repair(network, element, crew, schedule.member[job] + 1, schedule.start[job], restored, trip)


def _stages(table: StateTable, schedule: Schedule, clock: Clock) -> tuple[Stage, ...]:
    """The objective's best flows in each listed period."""
    intervals = schedule.intervals(table.problem.scenario.horizon)
    proved = table.prove_in_turn([interval.state for interval in intervals], clock)
    stages: list[Stage] = []
    before: list[Floats] = []
    for number, interval in enumerate(intervals):
        flows = table.flows(interval.state) if number < len(proved) else before
        supplied = table.supplied(interval.state)
        if stages and _same(before, flows) and _same(_outputs(stages[-1].supplied), _outputs(supplied)):
            stages[-1] = replace(stages[-1], last=interval.last)
        else:
            stages.append(Stage(interval.first, interval.last, _named(table, flows), supplied))
        before = flows
    return tuple(stages)


def _baseline(table: StateTable) -> Baseline:
    return Baseline(_named(table, (cache.undamaged for cache in table.caches)), table.maximum_flow())


def _same(these: Sequence[Floats], those: Sequence[Floats]) -> bool:
    return all(np.allclose(a, b, rtol=SAME_STAGE, atol=0) for a, b in zip(these, those, strict=True))


def _outputs(supplied: Flows) -> list[Floats]:
    return [floats(sources.values()) for sources in supplied.values()]


def _named(table: StateTable, flows: Iterable[Floats]) -> Flows:
    named: dict[str, dict[str, float]] = {network.name: {} for network in table.problem.networks}
    for cache, own in zip(table.caches, flows, strict=True):
        named[cache.network.name] = cache.network.named(own)
    return named
