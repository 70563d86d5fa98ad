"""The oracle's flows in one state, by the book: one commodity and one test LP for each demand."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping

import numpy as np

from fairmend.analysis.verify.linear import minimise
from fairmend.analysis.verify.ranking import Allocator, Allotment, divisor, tier_of
from fairmend.analysis.verify.states import Layout
from fairmend.dsl.ir import Demand, Objective

_ROUNDING = 1e-9  # in the layout's unit, in which large flows are near 1000


class _Model:
    """Columns: each demand's flow, the level, then each demand's flow on each arc."""

    def __init__(self, layout: Layout) -> None:
        self.demands = layout.served
        self.unit = layout.unit
        arcs = [(row, arc) for row, capacity in enumerate(layout.capacities) for arc in capacity.arcs]
        places = [None, *(node.name for node in layout.network.nodes)]
        count = len(self.demands)
        self.columns = count + 1 + count * len(arcs)
        outflow = np.zeros((count, len(places), self.columns))
        load = np.zeros((len(layout.capacities), self.columns))
        for k, demand in enumerate(self.demands):
            outflow[k, places.index(demand.source), k] = -1
            outflow[k, places.index(demand.sink), k] = 1
            for column, (row, (tail, head)) in enumerate(arcs, count + 1 + k * len(arcs)):
                outflow[k, places.index(tail), column] = 1
                outflow[k, places.index(head), column] = -1
                load[row, column] = 1
        self.conservation = outflow.reshape(-1, self.columns)
        capacities = np.array([capacity.size for capacity in layout.capacities]) / self.unit
        self.rows = list(load[np.isfinite(capacities)])
        self.ceilings = list(capacities[np.isfinite(capacities)])

    def sum_of(self, demands: list[Demand]) -> np.ndarray:
        row = np.zeros(self.columns)
        row[[self.demands.index(demand) for demand in demands]] = 1
        return row

    def keep_total(self, total: float) -> None:
        self.rows.append(-self.sum_of(self.demands))
        self.ceilings.append(-total)

    def most(self, demands: list[Demand], floors: Mapping[Demand, float]) -> float:
        """The most that `demands` can get together."""
        return self._maximise(self.sum_of(demands), floors, [])

    def level(self, rates: Mapping[Demand, float], floors: Mapping[Demand, float]) -> float:
        """The highest level at which each demand of `rates` can get its rate times the level."""
        level = np.zeros(self.columns)
        level[len(self.demands)] = 1
        return self._maximise(level, floors, [rate * level - self.sum_of([d]) for d, rate in rates.items()])

    def _maximise(self, gain: np.ndarray, floors: Mapping[Demand, float], rows: list[np.ndarray]) -> float:
        bounds = np.tile([0, np.inf], (self.columns, 1))
        for k, demand in enumerate(self.demands):
            bounds[k] = floors.get(demand, 0), demand.amount / self.unit
        result = minimise(
            -gain,
            A_eq=self.conservation,
            b_eq=np.zeros(len(self.conservation)),
            A_ub=np.reshape([*self.rows, *rows], (-1, self.columns)),
            b_ub=[*self.ceilings, *[0] * len(rows)],
            bounds=bounds,
        )
        return max(0.0, -float(result.fun))


def maximum(layout: Layout) -> float:
    """The largest total flow."""
    return _Model(layout).most(layout.served, {}) * layout.unit if layout.served else 0.0


def fill(layout: Layout, objective: Objective) -> Iterator[Allotment]:
    """Progressive filling, tier by tier."""
    model = _Model(layout)
    if objective.total_first and layout.served:
        model.keep_total(model.most(layout.served, {}))
    floors: dict[Demand, float] = {}
    for tier in sorted({tier_of(demand) for demand in layout.network.demands}):
        yield from ((demand, 0.0) for demand in layout.cut_off if tier_of(demand) == tier)
        rising = [demand for demand in layout.served if tier_of(demand) == tier]
        while rising:
            floors |= _raised(model, rising, floors, objective)
            for demand in _saturated(model, rising, floors):
                rising.remove(demand)
                flow = floors[demand] * layout.unit if floors[demand] > _ROUNDING else 0.0
                yield demand, min(flow, demand.amount)


def _raised(
    model: _Model, rising: list[Demand], floors: Mapping[Demand, float], objective: Objective
) -> dict[Demand, float]:
    divisors = [divisor(demand, objective) for demand in rising]
    middle = math.sqrt(min(divisors)) * math.sqrt(max(divisors))
    rates = {demand: by / middle for demand, by in zip(rising, divisors, strict=True)}
    level = model.level(rates, {demand: floor for demand, floor in floors.items() if demand not in rates})
    return {demand: min(rate * level, demand.amount / model.unit) for demand, rate in rates.items()}


def _saturated(model: _Model, rising: list[Demand], floors: Mapping[Demand, float]) -> list[Demand]:
    """The demands that cannot rise while all others keep their floors. There is always one."""
    if len(rising) == 1:
        return list(rising)
    room = {demand: model.most([demand], floors) - floors[demand] for demand in rising}
    return [demand for demand in rising if room[demand] <= max(_ROUNDING, min(room.values()))]


PLAIN = Allocator(maximum, fill)
