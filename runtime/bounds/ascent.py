"""A bound on each period's waiting, by dual ascent on a prize-collecting Steiner tree.

Put a price on work. If every tree costs at least `value` in work and in weight left out, and a pool can do at
most `budget` before some period, then at least `value - price × budget` still wait in it. Of members and jobs
this assumes what `Workforce` states, but for `after`. It takes no account of dependence.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.connectivity.rooted import RootedGraph
from fairmend.compiler.formulations.unserved import Reconnection
from fairmend.compiler.kernels import compiled
from fairmend.compiler.workforce import Pool
from fairmend.runtime.bounds.ascent_kernel import ascend
from fairmend.runtime.clock import Clock

_COMPILED_FROM = 400  # arcs
_SECONDS_TO_COMPILE = 3.0
_FIRST_PRICES = 24
_TUNED_PERIODS = 64
_PRICE_FACTORS = (1.25, 0.8, 1.08, 0.93)
_ROUNDING = 1e-9  # of all the weight


def least_waiting(task: Reconnection, periods: Ints, clock: Clock) -> Floats:
    """For each of the periods, a whole weight that has no path in it, whatever the schedule."""
    waiting: Floats = (task.earliest > periods[:, None]) @ task.weight
    fast = len(task.graph.tail) >= _COMPILED_FROM and clock.left > _SECONDS_TO_COMPILE
    for pool in task.workforce.pools:
        ascents = _Ascents(task, pool, periods, fast)
        for price, place in ascents.trials():
            if clock.expired():
                break
            ascents.run(price, place)
        waiting = np.maximum(waiting, np.ceil(ascents.waiting - _ROUNDING * task.weight.sum()))
    return waiting


class _Ascents:
    """For one pool, the best bound on each period so far, and the price that gave it."""

    def __init__(self, task: Reconnection, pool: Pool, periods: Ints, fast: bool) -> None:
        graph = task.graph
        order = np.argsort(graph.head, kind="stable")
        ends = np.append(task.workforce.earliest_end, 1)
        self._ascend = compiled(ascend) if fast else ascend
        self._first = np.searchsorted(graph.head[order], np.arange(len(graph) + 1))
        self._tail = graph.tail[order]
        self._work = _arc_work(graph, task.weight, task.workforce.work_of(pool))[order]
        self._opens = np.maximum(ends[graph.arc_job], task.earliest[graph.head])[order]
        self._weight = task.weight
        self._periods = periods
        self._budget = pool.work_before(periods)
        self._price = np.zeros(len(periods))
        self.waiting = np.zeros(len(periods))

    def trials(self) -> Iterator[tuple[float, int]]:
        """Prices, each with the place of its period: a sweep, and then steps from each period's best."""
        if not self._work.any() or not self._weight.any():
            return
        last = len(self._periods) - 1
        lowest = self._weight[self._weight > 0].min() / self._work.sum()
        for price in np.geomspace(lowest, self._weight.sum(), _FIRST_PRICES):
            yield float(price), last
        places = np.unique(np.linspace(0, last, _TUNED_PERIODS).astype(int))[::-1]
        for factor in _PRICE_FACTORS:
            for place in places:
                if self.waiting[place] > 0:
                    yield float(self._price[place]) * factor, int(place)

    def run(self, price: float, place: int) -> None:
        """An arc that cannot be open in a period is not open before it, so this bounds earlier ones too."""
        slack = np.where(self._opens <= self._periods[place], price * self._work, np.inf)
        scratch = np.zeros((3, len(self._weight)), np.int64)
        value = self._ascend(self._first, self._tail, slack, self._weight.copy(), scratch)
        waiting = value - price * self._budget
        better = (waiting > self.waiting) & (self._periods <= self._periods[place])
        self.waiting[better] = waiting[better]
        self._price[better] = price


def _arc_work(graph: RootedGraph, weight: Floats, work: Floats) -> Floats:
    """What it takes to enter each arc's head by it. The copies that need a job share its work by weight."""
    copy_of = np.zeros(len(graph), np.int64)
    copy_of[graph.head] = graph.arc_copy
    copy_weight = np.bincount(copy_of, weight)
    total = np.zeros(len(graph.tail))
    for job in (graph.arc_job, graph.vertex_job[graph.head]):
        jobs, copies = np.unique(np.stack([job, graph.arc_copy]), axis=1)
        sharing = np.zeros(len(work))
        np.add.at(sharing, jobs, copy_weight[copies])
        total += work[job] * copy_weight[graph.arc_copy] / sharing[job].clip(min=1)
    return total
