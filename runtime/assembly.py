"""From a schedule by numbers to a plan in the user's names and units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fairmend.compiler.arrays import Floats, floats
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Baseline, Effort, Flows, Plan, Proof, Repair, Stage
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.tolerances import SAME_STAGE


def assemble(
    table: StateTable,
    schedule: Schedule,
    clock: Clock,
    *,
    method: str,
    proof: Proof,
    optimal: bool = False,
) -> Plan:
    """The plan of a schedule. Its flows are computed in full, whatever the clock says."""
    scenario = table.problem.scenario
    stages = _stages(table, schedule, clock.unlimited())
    baseline = _baseline(table)
    return Plan(
        scenario=scenario,
        method=method,
        status="optimal" if optimal else "feasible",
        proof=proof,
        repairs=_repairs(scenario, schedule),
        stages=stages,
        baseline=baseline,
        effort=Effort(clock.elapsed, table.lps, len(table)),
        interrupted=clock.interrupted,
    )


def preview(scenario: Scenario, schedule: Schedule, proof: Proof, options: Options) -> None:
    """Pass on a schedule that will not change, as a plan without flows."""
    if options.preview:
        repairs = _repairs(scenario, schedule)
        options.preview(Plan(scenario, options.method, "feasible", proof, repairs, (), Baseline({}, 0.0)))


def _repairs(scenario: Scenario, schedule: Schedule) -> tuple[Repair, ...]:
    return tuple(
        Repair(
            *scenario.jobs[job].element,
            crew=scenario.crews[schedule.crew[job]].name,
            member=schedule.member[job] + 1,
            start=schedule.start[job],
            restored=schedule.restored[job],
        )
        for job in schedule.order
    )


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
