"""The oracle's flows in one state, by the book: one commodity and one test LP for each demand."""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping

import numpy as np
from scipy.linalg import null_space

from fairmend.analysis.verify.linear import minimise
from fairmend.analysis.verify.states import Layout
from fairmend.dsl.ir import Basic, Demand, Model, Objective
from fairmend.testing.criteria import divisor, need, tier_of

_ROUNDING = 1e-9  # in the layout's unit, in which large flows are near 1000

Allotment = tuple[Demand, float]


class _Model:
    """Columns: each demand's flow, the level, then each demand's flow on each arc.

    What a demand is `given` on the spot is part of its flow, and crosses no arc.
    """

    def __init__(self, layout: Layout) -> None:
        self.demands = layout.served
        self.unit = layout.unit
        arcs = [(row, arc) for row, capacity in enumerate(layout.capacities) for arc in capacity.arcs]
        places = [None, *(node.name for node in layout.network.nodes)]
        count = len(self.demands)
        self.given = {demand: flow / self.unit for demand, flow in layout.given.items()}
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
        self.equations = outflow.reshape(-1, self.columns)
        if layout.network.model is Model.DC:
            drops = np.tile(_drops_round_loops(layout), count)
            self.equations = np.vstack([self.equations, np.pad(drops, ((0, 0), (count + 1, 0)))])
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
        on_the_spot = np.zeros(self.columns)
        for k, demand in enumerate(self.demands):
            on_the_spot[k] = self.given.get(demand, 0)
            bounds[k] = max(floors.get(demand, 0), on_the_spot[k]), demand.amount / self.unit
        result = minimise(
            -gain,
            A_eq=self.equations,
            b_eq=self.equations @ on_the_spot,
            A_ub=np.reshape([*self.rows, *rows], (-1, self.columns)),
            b_ub=[*self.ceilings, *[0] * len(rows)],
            bounds=bounds,
        )
        return max(0.0, -float(result.fun))


def _drops_round_loops(layout: Layout) -> np.ndarray:
    """For each loop of links, the drop in angle for a unit of flow on each arc. Angles exist if all are 0."""
    links = {link.name: link for link in layout.network.links}
    lines = [capacity.name for capacity in layout.capacities if capacity.name in links]
    nodes = [node.name for node in layout.network.nodes]
    arcs = [(capacity.name, tail) for capacity in layout.capacities for tail, _ in capacity.arcs]
    incidence = np.zeros((len(nodes), len(lines)))
    drops = np.zeros((len(lines), len(arcs)))
    for index, name in enumerate(lines):
        link = links[name]
        reactance = link.reactance or 0.0
        incidence[nodes.index(link.tail), index] = 1
        incidence[nodes.index(link.head), index] = -1
        drops[index, arcs.index((name, link.tail))] = reactance
        drops[index, arcs.index((name, link.head))] = -reactance
    if not drops.any():
        return np.zeros((0, len(arcs)))
    return np.asarray(null_space(incidence).T @ drops / np.abs(drops).max())


def in_order(flows: Mapping[Demand, float], objective: Objective) -> Iterator[Allotment]:
    """The demands that want flow, by tier and then upward by value."""
    wanting = [(demand, flow) for demand, flow in flows.items() if demand.amount > 0]
    yield from sorted(wanting, key=lambda each: (tier_of(each[0]), each[1] / divisor(each[0], objective)))


def maximum(layout: Layout) -> float:
    """The largest total flow."""
    return _Model(layout).most(layout.served, {}) * layout.unit if layout.served else 0.0


def fill(layout: Layout, objective: Objective, basic: Basic | None) -> Iterator[Allotment]:
    """Progressive filling, tier by tier: up to the needs if there are any, and then up to the amounts."""
    model = _Model(layout)
    if objective.total_first and layout.served:
        model.keep_total(model.most(layout.served, {}))
    floors = model.given
    if basic:
        needs = {demand: need(demand, basic) / model.unit for demand in layout.served}
        floors = dict(_stops(model, needs, floors, objective))
    amounts = {demand: demand.amount / model.unit for demand in layout.served}
    cut_off = in_order(dict.fromkeys(layout.cut_off, 0.0), objective)
    served = (
        (demand, min(flow * layout.unit, demand.amount) if flow > _ROUNDING else 0.0)
        for demand, flow in _stops(model, amounts, floors, objective)
    )
    has_floors = basic or layout.given  # which can lie above a later level
    ordered = in_order(dict(served), objective) if has_floors else served
    yield from heapq.merge(cut_off, ordered, key=lambda allotment: tier_of(allotment[0]))


def _stops(
    model: _Model, targets: Mapping[Demand, float], floors: Mapping[Demand, float], objective: Objective
) -> Iterator[Allotment]:
    """Each demand with the flow at which it stops, at its target at the latest."""
    floors = dict(floors)
    for tier in sorted(set(map(tier_of, targets))):
        rising = [demand for demand in targets if tier_of(demand) == tier]
        while rising:
            floors |= _raised(model, {demand: targets[demand] for demand in rising}, floors, objective)
            met = [demand for demand in rising if floors[demand] >= targets[demand] * (1 - 1e-12)]
            for demand in met or _saturated(model, rising, floors):
                rising.remove(demand)
                yield demand, floors[demand]


def _raised(
    model: _Model, targets: Mapping[Demand, float], floors: Mapping[Demand, float], objective: Objective
) -> dict[Demand, float]:
    """The flows at the highest level that all of `targets` can reach, and that passes no target."""
    divisors = [divisor(demand, objective) for demand in targets]
    middle = math.sqrt(min(divisors)) * math.sqrt(max(divisors))
    rates = {demand: by / middle for demand, by in zip(targets, divisors, strict=True)}
    level = min(model.level(rates, floors), *(targets[demand] / rates[demand] for demand in targets))
    flows = {demand: min(rate * level, targets[demand]) for demand, rate in rates.items()}
    return {demand: max(flow, floors.get(demand, 0.0)) for demand, flow in flows.items()}


def _saturated(model: _Model, rising: list[Demand], floors: Mapping[Demand, float]) -> list[Demand]:
    """The demands that cannot rise while all others keep their floors. There is always one."""
    if len(rising) == 1:
        return list(rising)
    room = {demand: model.most([demand], floors) - floors[demand] for demand in rising}
    return [demand for demand in rising if room[demand] <= max(_ROUNDING, min(room.values()))]
