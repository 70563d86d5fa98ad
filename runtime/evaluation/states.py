"""The loss and the flows of every state met so far, over all networks."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import chain, product, repeat, zip_longest

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.compiler.arrays import Floats
from fairmend.compiler.jobs import State
from fairmend.compiler.problem import Outages, Problem
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.cache import BoundingCache, Estimate, NetworkCache, SignedCache
from fairmend.runtime.evaluation.levels import BEYOND, Levels, Shortfalls, Totals
from fairmend.runtime.evaluation.loss import Loss, total_of
from fairmend.runtime.flows.protocol import PhysicalModel
from fairmend.runtime.flows.registry import choose_model, repairs_can_hurt
from fairmend.runtime.parameters import AllocationParameters
from fairmend.runtime.tolerances import (
    SAME_LEVEL,
    SAME_SHORTFALL,
    SAME_TOTAL,
    SHORTFALL_ROUNDING,
    TOTAL_ROUNDING,
)

Rank = tuple[float, ...]
"""A loss as a tuple that compares as the objective does: the better, the smaller."""

_AT_ONCE = 64


class StateTable:
    """A state's loss is a lower bound that rises in three steps: `quick_bound`, `refine` and `prove`.

    Where `repairs_can_hurt`, losses are signed, and a loss of zero says nothing about later states. A quick
    bound then comes from exact flows: its total, its shortfall and its count of the unserved are exact, and
    the other two steps only add the levels above 0 and the priority.
    """

    def __init__(
        self, problem: Problem, backend: Backend, parameters: AllocationParameters, clock: Clock | None = None
    ) -> None:
        """`clock` limits the time for the flows of the undamaged networks."""
        self.problem = problem
        self._levels = Levels()
        objective = problem.scenario.objective
        self._served = [i for i, network in enumerate(problem.networks) if len(network.demands)]
        whole = problem.outages([0])
        models = {i: choose_model(problem, i, backend, parameters) for i in self._served}
        self.has_shortfall = problem.has_needs
        self.repairs_can_hurt = repairs_can_hurt(problem)
        self.has_physics = any(isinstance(model, PhysicalModel) for model in models.values())
        kind: type[NetworkCache] = SignedCache if self.repairs_can_hurt else BoundingCache
        self.caches = [
            kind(model, objective, self._levels, whole[i], clock or Clock()) for i, model in models.items()
        ]
        self._estimates: dict[State, tuple[Estimate, ...]] = {}
        totals = [float(cache.undamaged.sum()) * cache.network.unit for cache in self.caches]
        self.undamaged_total = sum(totals)
        periods = min(problem.jobs.latest_end, problem.scenario.horizon or problem.jobs.latest_end)
        self.total_tolerance = max(SAME_TOTAL, TOTAL_ROUNDING * periods)  # of one undamaged period
        self._totals = Totals(self._total_step(totals))
        self._shortfalls = self._shortfall_codes(max(SAME_SHORTFALL, SHORTFALL_ROUNDING * periods))

    def _total_step(self, totals: Sequence[float]) -> float:
        """The least difference that counts in a sum of these totals, one for each network."""
        least = self.total_tolerance
        models = (cache.model for cache in self.caches)
        parts = [max(m.total_tolerance, least) if isinstance(m, PhysicalModel) else least for m in models]
        return float(np.dot(parts, totals)) or least

    def _shortfall_codes(self, least: float) -> list[Shortfalls]:
        """For each tier. `least` is the part of its users that counts where the flows are exact."""
        if not self.has_shortfall:
            return []
        models = (cache.model for cache in self.caches)
        parts = [model.tolerance if isinstance(model, PhysicalModel) else least for model in models]
        part = max(parts)
        by_network = [np.bincount(c.network.demands.tier, c.network.demands.users) for c in self.caches]
        always = chain(self.undamaged_shortfall, repeat(0.0))
        codes = []
        for users, undamaged in zip(zip_longest(*by_network, fillvalue=0.0), always, strict=False):
            finest = max(least, part**2) * float(sum(users)) + part * undamaged
            codes.append(Shortfalls(finest or least, float(np.dot(parts, users)) or least, part))
        return codes

    @property
    def undamaged_shortfall(self) -> tuple[float, ...]:
        """By tier, in one period. Losses count from here."""
        by_network = (cache.scorer.undamaged_shortfall for cache in self.caches)
        return tuple(map(sum, zip_longest(*by_network, fillvalue=0.0)))

    @property
    def undamaged_unserved(self) -> tuple[float, ...]:
        """By tier, the users who get nothing in the undamaged networks, with a path or without."""
        by_network = (cache.scorer.undamaged_unserved for cache in self.caches)
        return tuple(map(sum, zip_longest(*by_network, fillvalue=0.0)))

    @property
    def wanted_total(self) -> float:
        """In one period, by the demands that have a path when nothing is damaged."""
        pairs = zip((cache.network for cache in self.caches), self.outages([0]), strict=True)
        return sum(float(each.demands.amount[whole.reachable[0]].sum()) * each.unit for each, whole in pairs)

    def __len__(self) -> int:
        return len(self._estimates)

    @property
    def lps(self) -> int:
        return sum(cache.model.lps for cache in self.caches)

    @property
    def lp_effort(self) -> int:
        """The LPs so far, each weighed by its size. Unlike seconds, it is the same in every run."""
        return sum(c.model.lps * len(c.network.sources) * len(c.network.arcs.tail) for c in self.caches)

    def loss(self, state: State) -> Loss:
        """The best bound so far on a state that has had at least a quick bound."""
        estimates = self._estimates[state]
        return estimates[0].loss if len(estimates) == 1 else total_of((e.loss, 1) for e in estimates)

    def rank(self, loss: Loss) -> Rank:
        total = self._totals.code(loss.total)
        if not self.problem.scenario.objective.fair:
            return total, 0
        priority = loss.priority if loss.known_to == BEYOND else -np.inf
        if not self.has_shortfall:
            return total, *loss.order(), priority
        by_tier = chain(loss.shortfall, repeat(0.0))
        return total, *map(Shortfalls.code, self._shortfalls, by_tier), *loss.order(), priority

    def summed(self, periods: Mapping[State, int]) -> Loss:
        """The best bound so far on the loss of these states, each for so many periods."""
        return total_of((self.loss(state), times) for state, times in periods.items())

    def outages(self, states: Sequence[State]) -> list[Outages]:
        """What these states leave of each cache's network."""
        outages = self.problem.outages(states)
        return [outages[i] for i in self._served]

    def quick_bound(self, states: Iterable[State], clock: Clock | None = None) -> None:
        for some in _batches([state for state in dict.fromkeys(states) if state not in self._estimates]):
            clock = clock or Clock()
            clock.check()
            self._enter(some, self.outages(some), clock)

    def _enter(self, states: Sequence[State], outages: Sequence[Outages], clock: Clock) -> None:
        found = [cache.estimates(own, clock) for cache, own in zip(self.caches, outages, strict=True)]
        self._estimates.update({state: tuple(f[row] for f in found) for row, state in enumerate(states)})

    def is_refined(self, state: State) -> bool:
        parts = zip(self.caches, self._estimates[state], strict=True)
        return all(cache.is_refined(estimate) for cache, estimate in parts)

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
            outages = self.outages([state])
            if state not in self._estimates:
                self._enter([state], outages, clock if self.repairs_can_hurt else Clock())
            for cache, estimate, outage in zip(self.caches, self._estimates[state], outages, strict=True):
                cache.prove(estimate, outage, clock)

    def prove_in_turn(self, states: Sequence[State], clock: Clock) -> Sequence[State]:
        """Prove a schedule's states in order of time, and return those that it took.

        Unless a repair can hurt, flows that lose nothing stay the best, and stay routable, as more comes
        back. So the first state that loses nothing stands for all the later ones.
        """
        for done, state in enumerate(clock.counting("computing the flows: stage", states, self.is_proved), 1):
            self.prove(state, clock)
            if self._is_settled(state) and all(cache.sound for cache in self.caches):
                return states[:done]
        return states

    def exact_loss(self, periods: Mapping[State, int], clock: Clock) -> Loss:
        """The loss of these states. Those with no more down than one that loses nothing need no flows."""
        lost = {}
        harmless = 0
        for state in clock.counting("computing the flows: stage", list(periods), self.is_proved):
            if state & ~harmless or self.repairs_can_hurt:
                self.prove(state, clock)
                if not self._is_settled(state):
                    lost[state] = periods[state]
                elif all(cache.sound for cache in self.caches):
                    harmless = state
        return self.summed(lost)

    def beats(self, rival: Counter[State], held: Counter[State], clock: Clock, *, ties: bool = False) -> bool:
        """Whether a run of states loses less than another, or with `ties` no more. Priorities are left out.

        It proves no more of the rival's states than it takes to tell.
        """
        only_rival = rival - held
        to_beat = self.rank(self.exact_loss(held - rival, clock.quiet()))[:-1]

        def is_hopeful() -> bool:
            hope = self.rank(self.summed(only_rival))[:-1]
            return hope <= to_beat if ties else hope < to_beat

        self.quick_bound(only_rival, clock)
        for by_lp, state in product((False, True), only_rival):
            if not is_hopeful():
                return False
            clock.check()
            if by_lp:
                self.prove(state, clock)
            else:
                self.refine([state])
        return is_hopeful()

    def compare(self, rival: Counter[State], held: Counter[State], clock: Clock) -> int:
        """-1, 0 or 1 as one run of states is better than another, as good, or worse."""
        if not self.beats(rival, held, clock, ties=True):
            return 1
        *levels, priority = self.rank(self.exact_loss(rival - held, clock.quiet()))
        *held_levels, held_priority = self.rank(self.exact_loss(held - rival, clock.quiet()))
        if levels != held_levels:
            return -1
        rounding = SAME_LEVEL * max(abs(priority), abs(held_priority), self.undamaged_total)
        return (priority > held_priority + rounding) - (priority < held_priority - rounding)

    def _is_settled(self, state: State) -> bool:
        return not self.repairs_can_hurt and self.loss(state).is_zero

    def flows(self, state: State) -> list[Floats]:
        """The exact scaled flows of each cache's network, however long that takes."""
        self.prove(state, Clock())
        return [estimate.flows for estimate in self._estimates[state] if estimate.flows is not None]

    def readings(self, state: State) -> tuple[dict[str, Mapping[str, float]], dict[str, float]]:
        """In the user's units, where physics tells: each source's output, and each network's leaks."""
        if not self.has_physics:
            return {}, {}
        parts = zip(
            (cache.model for cache in self.caches), self.outages([state]), self.flows(state), strict=True
        )
        read = {
            model.network: model.readings(outage, flows)
            for model, outage, flows in parts
            if isinstance(model, PhysicalModel)
        }
        supplied = {network.name: readings.supplied for network, readings in read.items()}
        return supplied, {
            network.name: readings.leaked for network, readings in read.items() if len(network.holes.job)
        }

    def undamaged_flows(self) -> list[Floats]:
        """For every network, in the user's units."""
        flows = [np.empty(0) for _ in self.problem.networks]
        for i, cache in zip(self._served, self.caches, strict=True):
            flows[i] = cache.undamaged * cache.network.unit
        return flows

    def maximum_flow(self, state: State) -> float:
        """The largest total in one period."""
        if self.problem.scenario.objective.total_first:
            return sum(
                float(own.sum()) * cache.network.unit
                for cache, own in zip(self.caches, self.flows(state), strict=True)
            )
        pairs = zip((cache.model for cache in self.caches), self.outages([state]), strict=True)
        return sum(float(each.maximum_flow(whole).sum()) * each.network.unit for each, whole in pairs)


def _batches(states: list[State]) -> list[list[State]]:
    return [states[i : i + _AT_ONCE] for i in range(0, len(states), _AT_ONCE)]
