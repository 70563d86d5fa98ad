"""What each job brings beyond reconnecting people, as a weight by which a search can go without flows."""

from __future__ import annotations

from contextlib import suppress
from itertools import pairwise

import numpy as np

from fairmend.compiler.arrays import Floats, floats
from fairmend.compiler.jobs import State, jobs_in
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.scheduling.schedule import Schedule


def worth_beyond_paths(evaluator: ByStates, held: Schedule, tier: int, clock: Clock) -> Floats:
    """For each period, in a tier's weight. It is 0 where no criterion that needs flows speaks of the tier.

    It is what a job gained when it came back in a schedule, or what it would be missed once nothing is lost,
    if that is more. The second shows the jobs that help only together.
    """
    jobs = evaluator.problem.jobs
    waiting = evaluator.tiers[tier]
    worth = np.zeros(len(jobs))

    def beyond_paths(states: list[State]) -> Floats:
        lost = floats(evaluator.leading(clock).of(state, clock)[tier] for state in states)
        return lost / waiting.unit - waiting.cut_off(jobs.down(states).T)

    with suppress(OutOfTime):
        if evaluator.traits.paths_decide or tier >= evaluator.criteria(clock):
            return worth
        until = evaluator.guide(held, np.inf, tier, clock).until
        intervals = held.intervals(evaluator.problem.scenario.horizon)
        states = [interval.state for interval in intervals if interval.first <= until + 1]
        excess = beyond_paths(states)
        for (before, after), gain in zip(pairwise(states), -np.diff(excess), strict=True):
            back = jobs_in(before ^ after)
            worth[back] = max(gain, 0) / len(back)
        for job in sorted(jobs_in(jobs.all_down ^ states[-1]), key=held.restored.__getitem__):
            worth[job] = max(worth[job], beyond_paths([states[-1] | 1 << job])[0] - excess[-1])
    return worth
