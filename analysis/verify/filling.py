"""The best flows of a layout, with one LP for each level, for comparing schedules."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import partial

import numpy as np

from fairmend.analysis.verify.ranking import Allocator, Allotment, divisor, tier_of
from fairmend.analysis.verify.routing import Floats, Mask, Routing
from fairmend.analysis.verify.states import Layout
from fairmend.dsl.ir import Objective

_ROUNDING = 1e-9  # in the layout's unit


def allocator(spend: Callable[[int], None]) -> Allocator:
    """`spend` is told the size of each LP, and may raise to give up."""
    return Allocator(partial(_maximum, spend), partial(_fill, spend))


def largest_total(routing: Routing) -> float:
    count = len(routing.demands)
    return routing.most(np.ones(count, dtype=bool), np.zeros(count)) if count else 0.0


def _maximum(spend: Callable[[int], None], layout: Layout) -> float:
    return largest_total(Routing(layout, spend))


def _fill(spend: Callable[[int], None], layout: Layout, objective: Objective) -> Iterator[Allotment]:
    routing = Routing(layout, spend)
    total = largest_total(routing) if objective.total_first else None
    rates = np.array([divisor(demand, objective) for demand in routing.demands], dtype=float)
    flows = np.zeros(len(rates))
    for tier in sorted({tier_of(demand) for demand in layout.network.demands}):
        yield from ((demand, 0.0) for demand in layout.cut_off if tier_of(demand) == tier)
        rising = np.array([tier_of(demand) == tier for demand in routing.demands], dtype=bool)
        while rising.any():
            fixed, reached = _next_level(routing, np.where(rising, rates, 0), flows, total)
            flows[fixed] = reached[fixed]
            rising &= ~fixed
            for k in sorted(np.flatnonzero(fixed), key=lambda k: flows[k] / rates[k]):
                yield routing.demands[k], float(flows[k])


def _next_level(routing: Routing, rates: Floats, floors: Floats, total: float | None) -> tuple[Mask, Floats]:
    """The demands that stop next, and their flows."""
    rising = rates > 0
    # Flow beyond an amount would count toward a total, so only without one can the level pass amounts.
    top = float((routing.amounts[rising] / rates[rising]).max()) if total is None else None
    rise = routing.rise(rates, floors, total, top=top)
    met = rising & (rise.flows >= routing.amounts * (1 - 1e-12))
    if met.any():
        return met, routing.amounts
    # The level is rounding for all or for none: one user's part of what millions share is small, but real.
    is_real = rise.flows[rise.stopped].sum() > _ROUNDING * routing.unit
    return rise.stopped, rise.flows * is_real
