"""An order built from its end: last comes the job that is missed least, for its work, once all else is back.

Seen from that end, each of several repairs that help only together is missed in full. From the other end,
none of them would seem to be of use.
"""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from contextlib import suppress

from fairmend.compiler.jobs import State
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.evaluation.states import Rank, StateTable

_SWEEPS = 8  # all jobs are looked at afresh whenever this part of them has been placed
_PRECISION = 1 << 20  # counts of users stay whole when they are divided by work


def reverse_greedy_order(
    table: StateTable, order: Sequence[int], clock: Clock, kept: int = 0, undone: State = 0
) -> list[int]:
    """The first `kept` jobs stay. Those that the clock leaves no time for go by their latest figures, if any.

    `order` also breaks ties.
    """
    greedy = _Greedy(table, order, clock)
    greedy.down = undone
    with suppress(OutOfTime):
        while len(greedy.last) < len(order) - kept:
            greedy.sweep([job for job in order[kept:] if not greedy.down >> job & 1])
    unplaced = [job for job in order[kept:] if not greedy.down >> job & 1]
    if all(job in greedy.figures for job in unplaced):
        unplaced.sort(key=greedy.figures.__getitem__, reverse=True)
    return [*order[:kept], *unplaced, *reversed(greedy.last)]


class _Greedy:
    def __init__(self, table: StateTable, order: Sequence[int], clock: Clock) -> None:
        self._table = table
        self._clock = clock
        self._place = {job: place for place, job in enumerate(order)}
        objective = table.problem.scenario.objective
        self._by_levels = not table.repairs_can_hurt or (objective.fair and not table.has_shortfall)
        self._nothing = table.rank(ZERO)
        self.down: State = 0
        self.last: list[int] = []
        self.figures: dict[int, Rank] = {}  # how much each job was missed when it was last looked at

    def sweep(self, jobs: Sequence[int]) -> None:
        """Place all that are not missed, and then a few more. A job's old figure says when to look again."""
        heap = []
        for job in reversed(jobs):
            missed = self._missed(job)
            if missed <= self._nothing:
                self._put_last(job)
            else:
                heap.append((missed, -self._place[job], job))
        heapq.heapify(heap)
        for _ in range(-(-len(heap) // _SWEEPS)):
            _, place, job = heapq.heappop(heap)
            while heap and (fresh := (self._missed(job), place, job)) > heap[0]:
                _, place, job = heapq.heapreplace(heap, fresh)
            self._put_last(job)

    def _put_last(self, job: int) -> None:
        self.down |= 1 << job
        self.last.append(job)

    def _missed(self, job: int) -> Rank:
        self._clock.check()
        more = self._loss(self.down | 1 << job).plus(self._loss(self.down), -1)
        work = self._table.problem.jobs.work[job]
        per_period = Loss(
            more.total / work,
            tuple((level, users * _PRECISION // work) for level, users in more.counts if self._by_levels),
            shortfall=tuple(each / work for each in more.shortfall),
        )
        self.figures[job] = self._table.rank(per_period)
        return self.figures[job]

    def _loss(self, state: State) -> Loss:
        if self._by_levels:
            self._table.prove(state, self._clock)
        else:
            self._table.quick_bound([state], self._clock)
        return self._table.loss(state)
