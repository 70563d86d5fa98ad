"""The search for a demand that could get more at no cost to any that is no better off."""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from fairmend.analysis.verify.cuts import Cut, CutPool
from fairmend.analysis.verify.ranking import divisor, tier_of
from fairmend.analysis.verify.routing import Floats, Mask, Routing
from fairmend.dsl.ir import Demand, Objective


class Shortfall(NamedTuple):
    demand: Demand
    flow: float
    possible: float


class _Queue:
    """The demands from the worst off to the best off.

    A demand may take flow from those whose `place` is beyond its `reach`: the last place with its own
    tier and, within the tolerance, its own value.
    """

    def __init__(self, routing: Routing, flows: Floats, objective: Objective, tolerance: float) -> None:
        self.flows = flows
        self.tolerance = tolerance
        self.rates = np.array([divisor(demand, objective) for demand in routing.demands], dtype=float)
        keys = list(zip(map(tier_of, routing.demands), (flows / self.rates).tolist(), strict=True))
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
                held |= crossing & (self.reach >= self.place[crossing & (self.flows > 0)].max(initial=0))
        return held


def shortfall(
    routing: Routing, flows: Floats, objective: Objective, pool: CutPool, tolerance: float
) -> Shortfall | None:
    """The worst-off demand that could rise, if any can. `routing` has admitted the flows.

    A demand cannot rise if it has its amount, or if what stops it is full to within the tolerance. To
    ask instead how far it could rise would magnify rounding: where a million users share a link with
    one, the last digit of their flow is much to that one.
    """
    unsettled = flows < routing.amounts * (1 - tolerance)
    queue = _Queue(routing, flows, objective, tolerance)
    total = float(flows.sum()) if objective.total_first else None
    unsettled &= ~queue.held_by(pool.cuts(routing))
    while unsettled.any():
        worst = min(np.flatnonzero(unsettled), key=queue.place.__getitem__)
        protected = queue.place <= queue.reach[worst]
        floors = np.where(protected, flows, 0)
        rise = routing.rise(np.where(protected & unsettled, queue.rates, 0), floors, total)
        if rise.stopped.any() and rise.prices @ (rise.flows - flows) <= tolerance * rise.weight:
            unsettled &= ~rise.stopped & ~queue.held_by(pool.learn(routing, rise))
            continue
        possible = routing.most(np.arange(len(flows)) == worst, floors, total)
        if possible > flows[worst] * (1 + tolerance):
            return Shortfall(routing.demands[worst], float(flows[worst]), possible)
        unsettled[worst] = False
    return None
