"""A bound on each period's waiting, by dual ascent on a prize-collecting Steiner tree.

Put a price on work. If every tree costs at least `value` in work and in weight left out, and a group can do
at most `budget` before some period, then at least `value - price × budget` still wait in it. Of members and
jobs this assumes what `Workforce` states, but for `after`. It takes no account of dependence.
"""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, ints
from fairmend.compiler.connectivity.rooted import RootedGraph
from fairmend.compiler.formulations.unserved import WaitingProblem
from fairmend.compiler.kernels import compiled, is_loaded
from fairmend.compiler.workforce import CrewGroup
from fairmend.runtime.clock import Clock
from fairmend.runtime.paths.bounds.ascent_kernel import ascend

_COMPILED_FROM = 400  # arcs
_SECONDS_TO_COMPILE = 1.0  # with less left, plain Python gets further
_FIRST_PRICES = 24
_TUNED_PERIODS = 64
_PRICE_FACTORS = (1.25, 0.8, 1.08, 0.93)
_ROUNDING = 1e-9  # of all the weight


class Ascent:
    """For one group, `waiting` bounds the weight without a path in each period, and `price` gave that."""

    def __init__(self, task: WaitingProblem, group: CrewGroup, periods: Ints, clock: Clock) -> None:
        graph = task.graph
        order = np.argsort(graph.head, kind="stable")
        ends = np.append(task.workforce.earliest_end, 1)
        worth_compiling = len(order) >= _COMPILED_FROM and (
            clock.left > _SECONDS_TO_COMPILE or is_loaded(ascend)
        )
        self._ascend = compiled(ascend) if worth_compiling else ascend
        self._head = graph.head[order]
        self._tail = graph.tail[order]
        self._first = np.searchsorted(self._head, np.arange(len(graph) + 1))
        self._work = _arc_work(graph, task.weight, task.workforce.work_of(group))[order]
        self._opens = np.maximum(ends[graph.arc_job], task.earliest[graph.head])[order]
        self._budget = group.work_before(periods)
        self._rounding = _ROUNDING * task.weight.sum()
        self.task = task
        self.periods = periods
        self.price = np.zeros(len(periods))
        self.waiting = np.zeros(len(periods))

    def sweep(self, clock: Clock) -> None:
        """An arc that cannot be open in a period is not open before it, so a run bounds earlier ones too."""
        for price, place in self._trials():
            if clock.expired():
                return
            waiting = self.run(price, place, ints([]), ints([]))
            better = (waiting > self.waiting) & (self.periods <= self.periods[place])
            self.waiting[better] = waiting[better]
            self.price[better] = price

    def run(self, price: float, place: int, reached: Ints, missed: Ints) -> Floats:
        """Bounds that hold up to the period at `place`, wherever these vertices are reached and missed."""
        prize = self.task.weight.copy()
        prize[reached] = prize.sum()
        barred = np.zeros(len(prize), bool)
        barred[missed] = True
        shut = (self._opens > self.periods[place]) | barred[self._head]
        slack = np.where(shut, np.inf, price * self._work)
        value = self._ascend(self._first, self._tail, slack, prize, np.zeros((3, len(prize)), np.int64))
        waiting: Floats = value - self._rounding - price * self._budget
        return waiting

    def _trials(self) -> Iterator[tuple[float, int]]:
        """Prices, each with the place of its period: a wide range, and then steps from each period's best.

        The range begins near what work gains on average, since the clock may leave time for only a few.
        """
        weight = self.task.weight
        if not self._work.any():
            return
        last = len(self.periods) - 1
        lowest = weight[weight > 0].min() / self._work.sum()
        prices = np.geomspace(lowest, weight.sum(), _FIRST_PRICES)
        mean_gain = weight.sum() / max(self._budget[last], 1)
        for price in prices[np.argsort(abs(np.log(prices / mean_gain)))]:
            yield float(price), last
        places = np.unique(np.linspace(last, 0, _TUNED_PERIODS).astype(int))[::-1]
        for factor in _PRICE_FACTORS:
            for place in places:
                if self.waiting[place] > 0:
                    yield float(self.price[place]) * factor, int(place)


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
