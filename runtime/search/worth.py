"""What each job brings beyond reconnecting people, as a weight by which a search can go without flows."""

from __future__ import annotations

from contextlib import suppress

import numpy as np

from fairmend.compiler.arrays import Floats
from fairmend.compiler.jobs import State, jobs_in
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.scheduling.schedule import Schedule


def worth_beyond_paths(evaluator: ByStates, held: Schedule, clock: Clock) -> Floats:
    """For each period, in the first tier's weight.

    It is what a job gained when it came back in a schedule, or what it would be missed once nothing is lost,
    if that is more. The second shows the jobs that help only together.
    """
    jobs = evaluator.problem.jobs
    waiting = evaluator.tiers[0]
    states = [interval.state for interval in held.intervals(evaluator.problem.scenario.horizon)]

    def beyond_paths(some: list[State]) -> Floats:
        lost = np.array([evaluator.leading(clock).of(state, clock)[0] for state in some]) / waiting.unit
        excess: Floats = lost - waiting.cut_off(jobs.down(some).T)
        return excess

    worth = np.zeros(len(jobs))
    with suppress(OutOfTime):
        states = states[
            : 2
            + int(
                np.searchsorted(
                    [each.last for each in held.intervals(None)],
                    evaluator.guide(held, np.inf, 0, clock).until,
                )
            )
        ]
        excess = beyond_paths(states)
        for before, after, gain in zip(states, states[1:], -np.diff(excess), strict=False):
            back = jobs_in(before ^ after)
            worth[back] = max(gain, 0) / len(back)
        for job in sorted(jobs_in(jobs.all_down ^ states[-1]), key=held.restored.__getitem__):
            worth[job] = max(worth[job], beyond_paths([states[-1] | 1 << job])[0] - excess[-1])
    return worth
