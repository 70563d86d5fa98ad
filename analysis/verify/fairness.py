"""The search for a demand that could get more at no cost to any that is no better off."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable, Iterator
from typing import NamedTuple

import numpy as np

from fairmend.analysis.verify.cuts import Cut, CutPool
from fairmend.analysis.verify.needs import need
from fairmend.analysis.verify.ranking import divisor, tier_of
from fairmend.analysis.verify.routing import Floats, Mask, Routing
from fairmend.dsl.ir import Demand, Objective, Scenario


class Unfairness(NamedTuple):
    """A demand that could rise from `flow` to `possible`. `in_need` says that it is below basic service."""

    demand: Demand
    flow: float
    possible: float
    in_need: bool


class _Round(NamedTuple):
    """One filling of all tiers: the `flows` that it gave, and the `base` of them that nobody may take.

    `unsettled` marks the demands that it left below their targets.
    """

    flows: Floats
    base: Floats
    unsettled: Mask
    fills_needs: bool = False


class _Queue:
    """The demands from the worst off to the best off.

    A demand may take flow from those whose `place` is beyond its `reach`: the last place with its own
    tier and, within the tolerance, its own value.
    """

    def __init__(self, routing: Routing, filled: _Round, objective: Objective, tolerance: float) -> None:
        self.flows = filled.flows
        self.has_spare = filled.flows > filled.base
        self.tolerance = tolerance
        self.rates = np.array([divisor(demand, objective) for demand in routing.demands], dtype=float)
        keys = list(zip(map(tier_of, routing.demands), (self.flows / self.rates).tolist(), strict=True))
        ordered = sorted(keys)
        self.place = np.array([bisect_right(ordered, key) for key in keys])
        self.reach = np.array(
            [bisect_right(ordered, (tier, value * (1 + tolerance))) for tier, value in keys]
        )

    def held_by(self, cuts: Iterable[Cut]) -> Mask:
        """The demands that cross a cut filled by demands which they may not take from."""
        held = np.zeros(len(self.flows), dtype=bool)
        for crossing, capacity in cuts:
            if self.flows[crossing].sum() >= capacity * (1 - self.tolerance):
                held |= crossing & (self.reach >= self.place[crossing & self.has_spare].max(initial=0))
        return held


def unfairness(
    scenario: Scenario, routing: Routing, flows: Floats, pool: CutPool, tolerance: float
) -> Unfairness | None:
    """The worst-off demand that could rise, if any can. `routing` has admitted the flows."""
    total = float(flows.sum()) if scenario.objective.total_first else None
    for filled in _rounds(scenario, routing, flows, tolerance):
        queue = _Queue(routing, filled, scenario.objective, tolerance)
        if found := _first_to_rise(routing, filled, queue, pool, total):
            return found
    return None


def _rounds(scenario: Scenario, routing: Routing, flows: Floats, tolerance: float) -> Iterator[_Round]:
    wanting = flows < routing.amounts * (1 - tolerance)
    if scenario.basic is None:
        yield _Round(flows, routing.given, wanting)
        return
    needs = np.array([need(demand, scenario.basic) for demand in routing.demands], dtype=float)
    in_need = wanting & (flows < needs * (1 - tolerance))
    needed = np.maximum(np.minimum(flows, needs), routing.given)
    yield _Round(needed, routing.given, in_need, fills_needs=True)
    yield _Round(flows, needed, wanting & ~in_need)


def _first_to_rise(
    routing: Routing, filled: _Round, queue: _Queue, pool: CutPool, total: float | None
) -> Unfairness | None:
    """A demand cannot rise if what stops it is full to within the tolerance.

    To ask instead how far it could rise would magnify rounding: where a million users share a link with
    one, the last digit of their flow is much to that one.
    """
    flows = filled.flows
    tolerance = queue.tolerance
    unsettled = filled.unsettled & ~queue.held_by(pool.cuts(routing))
    while unsettled.any():
        worst = min(np.flatnonzero(unsettled), key=queue.place.__getitem__)
        protected = queue.place <= queue.reach[worst]
        floors = np.where(protected, flows, filled.base)
        rising = protected & unsettled
        rise = routing.rise(np.where(rising, queue.rates, 0), np.where(rising, filled.base, floors), total)
        if rise.stopped.any() and rise.prices @ (rise.flows - flows) <= tolerance * rise.weight:
            unsettled &= ~rise.stopped & ~queue.held_by(pool.learn(routing, rise))
            continue
        possible = routing.most(np.arange(len(flows)) == worst, floors, total)
        if possible > flows[worst] * (1 + tolerance):
            return Unfairness(routing.demands[worst], float(flows[worst]), possible, filled.fills_needs)
        unsettled[worst] = False
    return None
