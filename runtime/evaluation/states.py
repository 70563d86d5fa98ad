"""The loss and the flows of every state met so far, over all networks."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.compiler.arrays import Floats
from fairmend.compiler.jobs import State
from fairmend.compiler.problem import Outages, Problem
from fairmend.runtime.allocation.by_cuts import Allocator
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.cache import Estimate, NetworkCache
from fairmend.runtime.evaluation.levels import BEYOND, Levels, Totals
from fairmend.runtime.evaluation.loss import Loss, total_of
from fairmend.runtime.parameters import AllocationParameters
from fairmend.runtime.tolerances import SAME_TOTAL, TOTAL_ROUNDING

Rank = tuple[float, ...]
"""A loss as a tuple that compares as the objective does: the better, the smaller."""

_AT_ONCE = 64


class StateTable:
    """A state's loss is a lower bound that rises in three steps: `quick_bound`, `refine` and `prove`."""

    def __init__(self, problem: Problem, backend: Backend, parameters: AllocationParameters) -> None:
        self.problem = problem
        self._levels = Levels()
        objective = problem.scenario.objective
        self._served = [i for i, network in enumerate(problem.networks) if len(network.demands)]
        whole = problem.outages([0])
        self.caches = [
            NetworkCache(
                Allocator(problem.networks[i], objective, backend, parameters),
                objective,
                self._levels,
                whole[i],
            )
            for i in self._served
        ]
        self._estimates: dict[State, tuple[Estimate, ...]] = {}
        totals = [float(cache.undamaged.sum()) * cache.allocator.network.unit for cache in self.caches]
        self.undamaged_total = sum(totals)
        periods = min(problem.jobs.latest_end, problem.scenario.horizon or problem.jobs.latest_end)
        self.total_tolerance = max(SAME_TOTAL, TOTAL_ROUNDING * periods)  # of one undamaged period
        self._totals = Totals(self.total_tolerance * (self.undamaged_total or 1.0))

    def __len__(self) -> int:
        return len(self._estimates)

    @property
    def lps(self) -> int:
        return sum(cache.allocator.lps for cache in self.caches)

    @property
    def lp_effort(self) -> int:
        """The LPs so far, each weighed by its size. Unlike seconds, it is the same in every run."""
        allocators = (cache.allocator for cache in self.caches)
        return sum(each.lps * len(each.network.sources) * len(each.network.arcs.tail) for each in allocators)

    def loss(self, state: State) -> Loss:
        """The best bound so far on a state that has had at least a quick bound."""
        estimates = self._estimates[state]
        return estimates[0].loss if len(estimates) == 1 else total_of((e.loss, 1) for e in estimates)

    def rank(self, loss: Loss) -> Rank:
        total = self._totals.code(loss.total)
        if not self.problem.scenario.objective.fair:
            return total, 0
        return total, *loss.order(), loss.priority if loss.known_to == BEYOND else -np.inf

    def summed(self, periods: Mapping[State, int]) -> Loss:
        """The best bound so far on the loss of these states, each for so many periods."""
        return total_of((self.loss(state), times) for state, times in periods.items())

    def outages(self, states: Sequence[State]) -> list[Outages]:
        """What these states leave of each cache's network."""
        outages = self.problem.outages(states)
        return [outages[i] for i in self._served]

    def quick_bound(self, states: Iterable[State], clock: Clock | None = None) -> None:
        for some in _batches([state for state in dict.fromkeys(states) if state not in self._estimates]):
            if clock:
                clock.check()
            found = list(map(NetworkCache.estimates, self.caches, self.outages(some)))
            self._estimates.update({state: tuple(f[row] for f in found) for row, state in enumerate(some)})

    def is_refined(self, state: State) -> bool:
        return all(map(NetworkCache.is_refined, self.caches, self._estimates[state]))

    def refine(self, states: Iterable[State]) -> None:
        """Raise the bounds as far as the cuts found so far can."""
        states = list(dict.fromkeys(states))
        self.quick_bound(states)
        for some in _batches([state for state in states if not self.is_refined(state)]):
            for n, (cache, outages) in enumerate(zip(self.caches, self.outages(some), strict=True)):
                cache.refine([self._estimates[state][n] for state in some], outages)

    def is_proved(self, state: State) -> bool:
        return state in self._estimates and all(estimate.exact for estimate in self._estimates[state])

    def prove(self, state: State, clock: Clock) -> None:
        if not self.is_proved(state):
            self.quick_bound([state])
            parts = zip(self.caches, self._estimates[state], self.outages([state]), strict=True)
            for cache, estimate, outage in parts:
                cache.prove(estimate, outage, clock)

    def prove_in_turn(self, states: Sequence[State], clock: Clock) -> Sequence[State]:
        """Prove a schedule's states in order of time, and return those that it took.

        Flows that lose nothing stay the best, and stay routable, as more comes back. So the first state
        that loses nothing stands for all the later ones.
        """
        for done, state in enumerate(states, 1):
            clock.report(f"computing the flows: stage {done} of {len(states)}")
            self.prove(state, clock)
            if self.loss(state).is_zero and all(cache.sound for cache in self.caches):
                return states[:done]
        return states

    def exact_loss(self, periods: Mapping[State, int], clock: Clock) -> Loss:
        """The loss of a schedule's states, which come in order of time."""
        proved = self.prove_in_turn(list(periods), clock)
        return self.summed({state: periods[state] for state in proved if not self.loss(state).is_zero})

    def flows(self, state: State) -> list[Floats]:
        """The exact scaled flows of each cache's network, however long that takes."""
        self.prove(state, Clock())
        return [estimate.flows for estimate in self._estimates[state] if estimate.flows is not None]

    def undamaged_flows(self) -> list[Floats]:
        """For every network, in the user's units."""
        flows = [np.empty(0) for _ in self.problem.networks]
        for i, cache in zip(self._served, self.caches, strict=True):
            flows[i] = cache.undamaged * cache.allocator.network.unit
        return flows

    def maximum_flow(self) -> float:
        """The largest total of the undamaged networks in one period."""
        if self.problem.scenario.objective.total_first:
            return self.undamaged_total
        pairs = zip((cache.allocator for cache in self.caches), self.outages([0]), strict=True)
        return sum(float(each.maximum_flow(whole).sum()) * each.network.unit for each, whole in pairs)


def _batches(states: list[State]) -> list[list[State]]:
    return [states[i : i + _AT_ONCE] for i in range(0, len(states), _AT_ONCE)]
