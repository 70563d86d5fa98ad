"""From a schedule by numbers to a plan in the user's names and units."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from fairmend.compiler.arrays import Floats
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.plan import Baseline, Flows, Repair, Stage
from fairmend.runtime.scheduling.schedule import Schedule

_SAME = 1e-9  # far inside the tolerance of a level, so that merging stages changes no comparison


def repairs_of(scenario: Scenario, schedule: Schedule) -> tuple[Repair, ...]:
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


def stages_of(table: StateTable, schedule: Schedule, clock: Clock) -> tuple[Stage, ...]:
    """The objective's best flows in each listed period, in full whatever the clock says."""
    intervals = schedule.intervals(table.problem.scenario.horizon)
    stages: list[Stage] = []
    flows: list[Floats] = []
    whole = False
    for done, interval in enumerate(intervals):
        clock.report(f"computing the flows: stage {done + 1} of {len(intervals)}")
        before = flows
        if not whole:  # flows that lose nothing stay the best, and stay routable, as more comes back
            flows = table.flows(interval.state)
            whole = table.loss(interval.state).is_zero and all(cache.sound for cache in table.caches)
        if stages and _same(before, flows):
            stages[-1] = replace(stages[-1], last=interval.last)
        else:
            stages.append(Stage(interval.first, interval.last, _named(table, flows)))
    return tuple(stages)


def baseline_of(table: StateTable) -> Baseline:
    return Baseline(_named(table, (cache.undamaged for cache in table.caches)), table.maximum_flow())


def _same(these: Sequence[Floats], those: Sequence[Floats]) -> bool:
    return all(np.allclose(a, b, rtol=_SAME, atol=0) for a, b in zip(these, those, strict=True))


def _named(table: StateTable, flows: Iterable[Floats]) -> Flows:
    named: dict[str, dict[str, float]] = {network.name: {} for network in table.problem.networks}
    for cache, own in zip(table.caches, flows, strict=True):
        named[cache.allocator.network.name] = cache.allocator.network.named(own)
    return named
