"""Which of the optional jobs to do, where there is not stock for all.

All are taken at first, and the one that is missed least for the stock that it uses is dropped, until the rest
can be afforded. So a generator and its cable are seen to help together, and of two that serve the same users
one stays.
"""

from __future__ import annotations

import heapq
from collections import Counter
from contextlib import suppress
from itertools import pairwise

import numpy as np

from fairmend.compiler.arrays import Floats
from fairmend.compiler.jobs import State, jobs_in
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.scheduling.schedule import Schedule

_SAMPLES = 6  # states, that stand for the periods in which a schedule loses anything


def chosen(evaluator: ByStates, held: Schedule, clock: Clock) -> list[int]:
    """The optional jobs to do beside a schedule's other repairs, those that are missed most first.

    If the clock expires, the last figures decide.
    """
    choice = _Choice(evaluator, held, clock)
    jobs = evaluator.problem.jobs
    heap = [(choice.missed(job), job) for job in jobs_in(jobs.optional)]
    heapq.heapify(heap)
    kept = []
    while heap:
        _, job = heapq.heappop(heap)
        with suppress(OutOfTime):
            while heap and (fresh := (choice.missed(job), job)) > heap[0]:
                _, job = heapq.heapreplace(heap, fresh)
        if choice.is_short_of_stock_for(job) or max(choice.figures[job]) <= 0:
            choice.drop(job)
        else:
            kept.append(job)
    return [job for job in reversed(kept) if not choice.dropped >> job & 1]


class _Choice:
    def __init__(self, evaluator: ByStates, held: Schedule, clock: Clock) -> None:
        self._jobs = evaluator.problem.jobs
        self._criteria = evaluator.leading(clock)
        self._clock = clock
        self._states = _sample(evaluator, held)
        self._spare = self._jobs.spare_after(self._jobs.optional)
        self.dropped: State = 0
        self.figures: dict[int, tuple[float, ...]] = {}

    def missed(self, job: int) -> tuple[float, ...]:
        """In each criterion, for the part of the stock that it takes."""
        more = self._loss(self.dropped | 1 << job) - self._loss(self.dropped)
        slack = np.array([criterion.slack for criterion in self._criteria.all]) / 100
        part = sum(amount / max(self._jobs.spare[stock], 1) for stock, amount in self._jobs.uses[job])
        self.figures[job] = tuple((more * (abs(more) > slack) / (part or 1.0)).tolist())
        return self.figures[job]

    def is_short_of_stock_for(self, job: int) -> bool:
        return any(self._spare[stock] < 0 for stock, _ in self._jobs.uses[job])

    def drop(self, job: int) -> None:
        """With all that comes after it."""
        if not self.dropped >> job & 1:
            self.dropped |= 1 << job
            self._spare = self._jobs.spare_after(self._jobs.optional & ~self.dropped)
            for later in (other for other, after in enumerate(self._jobs.after) if job in after):
                self.drop(later)

    def _loss(self, undone: State) -> Floats:
        parts = (
            periods * np.array(self._criteria.of(state | undone, self._clock))
            for state, periods in self._states.items()
        )
        return np.array(sum(parts))


def _sample(evaluator: ByStates, held: Schedule) -> Counter[State]:
    """A few states, closer at first, each for the periods round it. No optional job is down in them."""
    jobs = evaluator.problem.jobs
    intervals = held.intervals(evaluator.problem.scenario.horizon)
    busy = min(
        max((held.restored[job] for job in held.order if not jobs.optional >> job & 1), default=1),
        intervals[-1].last,
    )
    edges = np.unique(
        [*np.geomspace(1, busy + 1, _SAMPLES).round().astype(int), intervals[-1].last + 1]
    ).tolist()
    states: Counter[State] = Counter()
    for first, end in pairwise(edges):
        state = next(each.state for each in intervals if each.last >= (first + end) // 2 - 1)
        states[state & ~jobs.optional] += end - first
    return states
