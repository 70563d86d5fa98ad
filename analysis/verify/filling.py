"""The best flows of a layout, with one LP for each level, for comparing schedules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fairmend.analysis.verify.models.unsteered import Unsteered
from fairmend.analysis.verify.needs import need
from fairmend.analysis.verify.ranking import Allocator, Allotment, divisor, in_order, tier_of
from fairmend.analysis.verify.routing import Floats, Mask, Routing
from fairmend.analysis.verify.states import Layout
from fairmend.dsl.ir import Basic, Objective, Scenario

_ROUNDING = 1e-9  # in the layout's unit


def allocator(scenario: Scenario, spend: Callable[[int], None]) -> Allocator:
    """`spend` is told the size of each LP, and may raise to give up."""
    by_lps = Allocator(partial(_maximum, spend), partial(_fill, spend))
    return Unsteered(scenario, spend).beside(by_lps)


def largest_total(routing: Routing) -> float:
    count = len(routing.demands)
    return routing.most(np.ones(count, dtype=bool), np.zeros(count)) if count else 0.0


def _maximum(spend: Callable[[int], None], layout: Layout) -> float:
    return largest_total(Routing(layout, spend))


def _fill(
    spend: Callable[[int], None], layout: Layout, objective: Objective, basic: Basic | None
) -> Iterator[Allotment]:
    routing = Routing(layout, spend)
    filling = _Filling(routing, objective)
    if basic is None and not layout.given:
        yield from filling.up_to(routing.amounts)
        return
    needs = np.minimum([need(d, basic) if basic else 0.0 for d in routing.demands], routing.amounts)
    flows = dict(layout.given)
    flows.update(filling.up_to(needs))
    # Whoever was held below their need is held there still.
    flows.update(filling.up_to(np.where(filling.flows < needs, filling.flows, routing.amounts)))
    yield from in_order(flows, objective)


class _Filling:
    """Raises the `flows` of a routing's demands, and never lowers one."""

    def __init__(self, routing: Routing, objective: Objective) -> None:
        self.flows = routing.given.copy()
        self._routing = routing
        self._total = largest_total(routing) if objective.total_first else None
        self._rates = np.array([divisor(demand, objective) for demand in routing.demands], dtype=float)

    def up_to(self, targets: Floats) -> Iterator[Allotment]:
        """Fill each tier in turn. Each demand that was below its target is given once it has stopped."""
        layout = self._routing.layout
        demands = self._routing.demands
        tiers = np.array([tier_of(demand) for demand in demands], dtype=float)
        for tier in sorted({tier_of(demand) for demand in layout.network.demands}):
            yield from ((demand, 0.0) for demand in layout.cut_off if tier_of(demand) == tier)
            rising = (tiers == tier) & (self.flows < targets)
            while rising.any():
                fixed, reached = self._next_level(rising, targets)
                self.flows[fixed] = np.maximum(self.flows, reached)[fixed]
                rising &= ~fixed
                for k in sorted(np.flatnonzero(fixed), key=lambda k: self.flows[k] / self._rates[k]):
                    yield demands[k], float(self.flows[k])

    def _next_level(self, rising: Mask, targets: Floats) -> tuple[Mask, Floats]:
        """The demands that stop next, and their flows."""
        routing = self._routing
        rates = np.where(rising, self._rates, 0)
        levels = targets[rising] / rates[rising]
        if routing.less_always_fits(self._total):
            rise = routing.rise(rates, self.flows, top=float(levels.max()), past_amounts=True)
        else:
            rise = routing.rise(rates, self.flows, self._total, top=float(levels.min()))
        met = rising & (rise.flows >= targets * (1 - 1e-12))
        if met.any():
            return met, targets
        # The level is rounding for all or for none: one user's part of what millions share is small but real.
        is_real = rise.flows[rise.stopped].sum() > _ROUNDING * routing.unit
        return rise.stopped, rise.flows * is_real
