"""From when each demand is served for good, in each of many futures."""

from __future__ import annotations

from collections.abc import Callable
from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from fairmend.compiler.arrays import Floats, Ints, Mask, floats
from fairmend.compiler.jobs import State
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.evaluation.past import as_it_was
from fairmend.runtime.futures.plan import NOT_BACK
from fairmend.runtime.scheduling.schedule import intervals_of
from fairmend.runtime.tolerances import SAME_LEVEL

_STATES_KEPT = 100_000_000  # × demands


class Service:
    """Demands are numbered through all networks, as listed. One that wants nothing is always served."""

    def __init__(self, states: ByStates) -> None:
        problem = states.problem
        self._states = states
        self._problem = problem
        self._horizon = problem.scenario.horizon
        self._wanting: Mask = np.concatenate([each.demands.amount > 0 for each in problem.networks])
        self._users = floats(users for each in problem.networks for users in each.demands.users.tolist())
        self._served: Callable[[State], Mask] = lru_cache(_STATES_KEPT // (len(self._users) + 200))(
            self._served_in
        )
        self._clock = Clock()
        # In a later tier a path may bring no flow.
        self._by_paths = states.traits.paths_decide and len(states.tiers) == 1 and not problem.jobs.fails

    def served_from(self, restored: Ints, clock: Clock) -> NDArray[np.int32]:
        """By future and demand, from when each job is back in each future."""
        self._clock = clock
        if self._by_paths:
            joined = self._problem.contraction.graph.timeline(restored.T)[1]
            periods = joined[np.concatenate(self._problem.contraction.pair)].T.clip(min=1)
        else:
            periods = np.array([self._by_flows(row) for row in restored.tolist()])
        periods = np.where(periods > (self._horizon or NOT_BACK), NOT_BACK, periods)
        return np.where(self._wanting, periods, 1).astype(np.int32)

    def waiting(self, served_from: NDArray[np.int32]) -> Floats:
        """The user-periods in each future. Without a horizon, those who are never served are left out."""
        waits = np.where(served_from == NOT_BACK, self._horizon or 0, served_from - 1)
        waiting: Floats = waits @ self._users
        return waiting

    def _by_flows(self, restored: list[int]) -> Ints:
        served_from = np.ones(len(self._users), np.int64)
        intervals = as_it_was(intervals_of(restored, self._horizon), self._problem.jobs)
        for interval in intervals:
            served_from[~self._served(interval.state)] = (
                NOT_BACK if interval is intervals[-1] else interval.last + 1
            )
        return served_from

    def _served_in(self, state: State) -> Mask:
        """The table would keep the flows of every state, so its models are asked directly."""
        self._clock.check()
        table = self._states.table(self._clock)
        served = [np.zeros(0, bool)]
        for cache, outage in zip(table.caches, table.outages([state]), strict=True):
            flows = cache.model.exact(outage, self._clock)
            need = cache.network.demands.need
            served.append(
                flows > 0 if need is None else flows >= need * (1 - max(cache.model.tolerance, SAME_LEVEL))
            )
        return np.concatenate(served)
