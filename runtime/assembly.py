"""From a schedule by numbers to a plan in the user's names and units."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

import numpy as np

from fairmend.compiler.arrays import Floats, floats
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.flows.protocol import PhysicalModel
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Baseline, Effort, Flows, Plan, Proof, Repair, Stage, Trip
from fairmend.runtime.scheduling.schedule import NOBODY, Schedule
from fairmend.runtime.tolerances import SAME_STAGE


def assemble(
    table: StateTable,
    schedule: Schedule,
    clock: Clock,
    *,
    method: str,
    proof: Proof,
    optimal: bool = False,
    trips: Mapping[int, Trip] | None = None,
) -> Plan:
    """The plan of a schedule. Its flows are computed in full, whatever the clock says."""
    scenario = table.problem.scenario
    stages = _stages(table, schedule, clock.unlimited())
    baseline = _baseline(table)
    warnings = _warnings(table)
    if warnings:  # perhaps of a state that was first met just now
        proof = Proof(f"Not proved: {'; '.join(warnings)}.", prompt_only=proof.prompt_only)
    return Plan(
        scenario=scenario,
        method=method,
        status="optimal" if optimal and not warnings else "feasible",
        proof=proof,
        repairs=_repairs(scenario, schedule, trips or {}),
        stages=stages,
        baseline=baseline,
        effort=Effort(clock.elapsed, table.lps, len(table)),
        interrupted=clock.interrupted,
        warnings=warnings,
    )


def _warnings(table: StateTable) -> tuple[str, ...]:
    models = (cache.model for cache in table.caches)
    return tuple(model.doubt for model in models if isinstance(model, PhysicalModel) and model.doubt)


def preview(
    scenario: Scenario,
    schedule: Schedule,
    proof: Proof,
    options: Options,
    trips: Mapping[int, Trip] | None = None,
) -> None:
    """Pass on a schedule that will not change, as a plan without flows."""
    if options.preview:
        repairs = _repairs(scenario, schedule, trips or {})
        options.preview(Plan(scenario, options.method, "feasible", proof, repairs, (), Baseline({}, 0.0)))


def _repairs(scenario: Scenario, schedule: Schedule, trips: Mapping[int, Trip]) -> tuple[Repair, ...]:
    return tuple(_repair(scenario, schedule, job, trips.get(job)) for job in schedule.order)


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
