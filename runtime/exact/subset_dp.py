"""With one member at work and few jobs, the least loss to come from every state, by dynamic programming."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, floats, ints
from fairmend.compiler.jobs import Jobs
from fairmend.runtime.exact.branching import Branching, DecisionPoint

_MOST_JOBS = 22


def fits(jobs: Jobs, branching: Branching, some: Sequence[int]) -> bool:
    """Where the horizon cuts in, the state must tell the period: every job counts and nobody waits."""
    timed = branching.horizon is None or (
        branching.gapless and len(some) == len(jobs) and len(set(jobs.release)) == 1
    )
    return sum(jobs.crew_size) == 1 and len(some) <= _MOST_JOBS and timed


def subset_sums(values: Floats, start: float = 0.0) -> Floats:
    """For each subset, numbered by its bits, `start` plus its values."""
    sums = np.full(1 << len(values), start)
    for bit, value in enumerate(values):
        np.add(sums[: 1 << bit], value, out=sums[1 << bit : 2 << bit])
    return sums


class SubsetDp:
    """The states of `some` jobs. Leaving out the others, and `after` and `from`, only lowers the bound."""

    def __init__(self, jobs: Jobs, branching: Branching, some: Sequence[int]) -> None:
        self._branching = branching
        self._some = some
        self._work = floats(jobs.work[job] for job in some)
        sizes = np.bitwise_count(np.arange(1 << len(some)))
        self._layers = [np.flatnonzero(sizes == size) for size in range(1, len(some) + 1)]
        self._periods_left = None
        if branching.horizon is not None:
            working = branching.horizon + 1 - min(jobs.release)
            self._periods_left = np.maximum(subset_sums(self._work, working - self._work.sum()), 0)
        self._loss = self._to_come = np.zeros(len(sizes))

    def solve(self, loss: Floats) -> None:
        """Take each state's loss in a period, which must never rise with a repair."""
        to_come = np.full(len(loss), np.inf)
        to_come[0] = 0.0
        for layer in self._layers:
            least = np.full(len(layer), np.inf)
            for work in np.unique(self._work):
                periods = work if self._periods_left is None else np.minimum(work, self._periods_left[layer])
                after = _least_after(to_come, layer, np.flatnonzero(self._work == work))
                np.minimum(least, after + periods * loss[layer], out=least)
            to_come[layer] = least
        self._loss = loss
        self._to_come = to_come

    def after_steady(self, points: Sequence[DecisionPoint]) -> Floats:
        """The loss to come beyond the periods for which each state is sure to last."""
        states = ints(
            sum((m.waiting >> job & 1) << bit for bit, job in enumerate(self._some)) for m in points
        )
        steady = floats(self._branching.judged(m.period, self._branching.steady_for(m)) for m in points)
        return np.maximum(self._to_come[states] - steady * self._loss[states], 0.0)


def _least_after(to_come: Floats, layer: Ints, bits: Ints) -> Floats:
    # Flipping a bit that is clear leads to a later layer, which is still infinite.
    least = np.full(len(layer), np.inf)
    for bit in bits:
        np.minimum(least, to_come.take(layer ^ (1 << bit)), out=least)
    return least
