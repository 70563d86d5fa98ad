"""From a schedule by numbers to a plan in the user's names and units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fairmend.compiler.arrays import Floats, floats
from fairmend.compiler.expansion import is_isolation, worked_on
from fairmend.compiler.jobs import jobs_in
from fairmend.compiler.problem import Problem
from fairmend.dsl.ir import Scenario
from fairmend.dsl.jobs import is_gone
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.past import as_it_was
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


def outline_of(
    scenario: Scenario, problem: Problem, rules: Rules, schedule: Schedule, method: str, proof: Proof
) -> Plan:
    """A plan without its flows, for the scenario as the user gave it."""
    trips = trips_of(rules, schedule)
    jobs = problem.scenario.jobs
    gone = {line.element: line for line in problem.scenario.progress if is_gone(line, scenario)}
    done: dict[bool, list[Repair]] = {False: [], True: []}
    for job in schedule.order:
        repair = _repair(problem.scenario, schedule, job, trips.get(job))
        if line := gone.get(jobs[job].element):
            repair = replace(repair, crew=line.crew, member=line.member or 1, start=line.start)
        done[is_isolation(jobs[job].element)].append(repair)
    undone = tuple(jobs[job].element for job in jobs_in(schedule.undone) if job < len(scenario.jobs))
    nothing = Baseline({}, 0.0)
    return Plan(
        scenario,
        method,
        "feasible",
        proof,
        tuple(done[False]),
        (),
        nothing,
        undone=undone,
        isolations=tuple(done[True]),
    )


def _repair(scenario: Scenario, schedule: Schedule, job: int, trip: Trip | None) -> Repair:
    network, element = worked_on(scenario.jobs[job].element)
    restored = schedule.restored[job]
    if schedule.crew[job] == NOBODY:
        return Repair(network, element, None, None, None, restored)
    crew = scenario.crews[schedule.crew[job]].name
    return Repair(network, element, crew, schedule.member[job] + 1, schedule.start[job], restored, trip)


def _stages(table: StateTable, schedule: Schedule, clock: Clock) -> tuple[Stage, ...]:
    """The objective's best flows in each listed period."""
    jobs = table.problem.jobs
    intervals = as_it_was(schedule.intervals(table.problem.scenario.horizon), jobs)
    past = sum(interval.first < jobs.last_failure for interval in intervals)
    proved = past + len(table.prove_in_turn([interval.state for interval in intervals[past:]], clock))
    stages: list[Stage] = []
    before: list[Floats] = []
    for number, interval in enumerate(intervals):
        flows = table.flows(interval.state) if number < proved else before
        supplied, leaked = table.readings(interval.state)
        stage = Stage(interval.first, interval.last, {}, supplied, leaked)
        if stages and _same(before, flows) and _same(_outputs(stages[-1]), _outputs(stage)):
            stages[-1] = replace(stages[-1], last=interval.last)
        else:
            stages.append(replace(stage, flows=_named(table, flows)))
        before = flows
    return tuple(stages)


def _baseline(table: StateTable) -> Baseline:
    """With nothing damaged, and no measure in place."""
    normal = table.problem.jobs.measures
    return Baseline(_named(table, table.flows(normal)), table.maximum_flow(normal))


def _same(these: Sequence[Floats], those: Sequence[Floats]) -> bool:
    return all(np.allclose(a, b, rtol=SAME_STAGE, atol=0) for a, b in zip(these, those, strict=True))


def _outputs(stage: Stage) -> list[Floats]:
    return [floats(each.values()) for each in (*stage.supplied.values(), stage.leaked)]


def _named(table: StateTable, flows: Iterable[Floats]) -> Flows:
    named: dict[str, dict[str, float]] = {network.name: {} for network in table.problem.networks}
    for cache, own in zip(table.caches, flows, strict=True):
        named[cache.network.name] = cache.network.named(own)
    return named
