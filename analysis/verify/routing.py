"""The LPs over the routings of one layout. Demands with the same source share a commodity."""

from __future__ import annotations

import math
from collections.abc import Callable
from functools import cached_property
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy import sparse

from fairmend.analysis.verify.linear import minimise_closely
from fairmend.analysis.verify.states import Layout
from fairmend.dsl.ir import Model

Floats = NDArray[np.float64]
Mask = NDArray[np.bool_]

_CUSHION = 1e-12  # keeps flows that exactly fill a link feasible after rounding


class Rise(NamedTuple):
    """How far some demands rose together, and what stopped them.

    `prices` weighs the rising demands and `lengths` the capacities, as the LP's duals do. `weight` is the
    size of what stopped them, in flow times price.
    """

    flows: Floats
    prices: Floats
    lengths: Floats
    weight: float

    @property
    def stopped(self) -> Mask:
        return np.asarray(self.prices > 1e-6 * self.prices.max())

    @property
    def full(self) -> Mask:
        return np.asarray(self.lengths > 1e-9 * self.lengths.max())


class Routing:
    """Vectors run over the layout's served demands or over its capacities, and are in the user's units.

    The columns are each demand's flow, the level, each finite capacity's overload, each commodity's flow on
    each arc and, under `dc`, each place's angle. `spend` is told the size of each LP before it is solved.

    A flow includes what is `given` on the spot, which uses no arc and cannot be refused.
    """

    def __init__(self, layout: Layout, spend: Callable[[int], None] = lambda columns: None) -> None:
        self.layout = layout
        self.demands = layout.served
        self.unit = layout.unit
        self.places = {name: i for i, name in enumerate([None, *(n.name for n in layout.network.nodes)])}
        arcs = [
            (row, self.places[tail], self.places[head])
            for row, capacity in enumerate(layout.capacities)
            for tail, head in capacity.arcs
        ]
        self.rows, self.tails, self.heads = np.array(arcs, dtype=int).reshape(-1, 3).T
        self.sources = np.array([self.places[demand.source] for demand in self.demands], dtype=int)
        self.sinks = np.array([self.places[demand.sink] for demand in self.demands], dtype=int)
        self.amounts = np.array([layout.most_for(demand) for demand in self.demands], dtype=float)
        self.given = np.array([layout.given.get(demand, 0.0) for demand in self.demands], dtype=float)
        self.capacities = np.array([capacity.size for capacity in layout.capacities], dtype=float)
        self._finite = np.flatnonzero(np.isfinite(self.capacities))
        self._room = self.capacities[self._finite]
        self._origins, self._commodity = np.unique(self.sources, return_inverse=True)
        self._level = len(self.demands)
        self._overloads = slice(self._level + 1, self._level + 1 + len(self._finite))
        self._arcs = slice(self._overloads.stop, self._overloads.stop + len(self._origins) * len(arcs))
        self._has_angles = layout.network.model is Model.DC
        self._columns = self._arcs.stop + len(self.places) * self._has_angles
        self._spend = spend

    def admit(self, flows: Floats, tolerance: float) -> None:
        """Let later LPs exceed capacities as little as these flows need; unsolved beyond the tolerance."""
        cost, bounds = self._blank(flows, flows)
        cost[self._overloads] = 1
        bounds[self._overloads, 1] = self._room * tolerance / self.unit
        solution, _ = self._solve(cost, bounds)
        self._room = (self._room + np.maximum(solution[self._overloads], 0) * self.unit) * (1 + _CUSHION)

    def overloads(self, flows: Floats) -> Floats:
        """By how much each capacity is exceeded, where these flows exceed them by the least in all."""
        cost, bounds = self._blank(flows, flows)
        cost[self._overloads] = 1
        bounds[self._overloads, 1] = np.inf
        solution, _ = self._solve(cost, bounds)
        excess = np.zeros(len(self.capacities))
        excess[self._finite] = solution[self._overloads] * self.unit
        return excess

    def less_always_fits(self, total: float | None) -> bool:
        """Not so if a total must be kept, nor under `dc`, where one load can relieve another's line."""
        return total is None and not self._has_angles

    def most(self, wanted: Mask, floors: Floats, total: float | None = None) -> float:
        """The most that the `wanted` demands can get together, while all keep their floors and the total."""
        cost, bounds = self._blank(floors, self._ceilings(floors, wanted, total))
        cost[np.flatnonzero(wanted)] = -1
        solution, _ = self._solve(cost, bounds, total)
        return max(0.0, -float(cost @ solution) * self.unit)

    def rise(
        self,
        rates: Floats,
        floors: Floats,
        total: float | None = None,
        *,
        top: float = math.inf,
        past_amounts: bool = False,
    ) -> Rise:
        """Raise the demands with a rate above 0 to their rate times one level, as far as it goes.

        The level stops at `top` at the latest and, unless `past_amounts`, at the first amount that is met.
        """
        rising = rates > 0
        middle = math.sqrt(rates[rising].min()) * math.sqrt(rates.max())
        cost, bounds = self._blank(floors, self._ceilings(floors, rising, total))
        cost[self._level] = -1
        bounds[self._level, 1] = top * middle / self.unit
        if past_amounts:
            bounds[np.flatnonzero(rising), 1] = np.inf
        solution, duals = self._solve(cost, bounds, total, rates / middle)
        prices = np.zeros(len(rates))
        lengths = np.zeros(len(self.capacities))
        lengths[self._finite] = duals[: len(self._finite)]
        prices[rising] = duals[len(self._finite) :][: rising.sum()]
        weight = lengths[self._finite] @ self._room + (0 if total is None else duals[-1] * total)
        flows = rates / middle * max(0.0, solution[self._level]) * self.unit
        return Rise(flows, prices, lengths, float(weight))

    def _ceilings(self, floors: Floats, wanted: Mask, total: float | None) -> Floats:
        """Where less always fits, it is no use to give the others more than their floors."""
        return np.where(wanted, self.amounts, floors) if self.less_always_fits(total) else self.amounts

    def _blank(self, floors: Floats, ceilings: Floats) -> tuple[Floats, Floats]:
        """No costs, and the bounds that leave out the level, the overloads and the idle commodities."""
        bounds = np.zeros((self._columns, 2))
        bounds[: self._level] = np.maximum([floors, ceilings], self.given).T / self.unit
        busy = np.isin(self._origins, self.sources[ceilings > 0])
        bounds[self._arcs, 1] = np.repeat(np.where(busy, np.inf, 0), len(self.rows))
        bounds[self._arcs.stop :] = -np.inf, np.inf
        return np.zeros(self._columns), bounds

    def _solve(
        self, cost: Floats, bounds: Floats, total: float | None = None, rates: Floats | None = None
    ) -> tuple[Floats, Floats]:
        """The solution, and the duals of the capacities, then of the rising demands, then of the total."""
        rows = [self._load]
        ceilings = [self._room / self.unit]
        if rates is not None:
            rows.append(self._keeping_up(rates))
            ceilings.append(np.zeros(rows[-1].shape[0]))
        if total is not None:
            rows.append(sparse.csr_array([-1.0 * (np.arange(self._columns) < self._level)]))
            ceilings.append(np.array([-total / self.unit]))
        used = np.union1d(np.flatnonzero(bounds[:, 1]), [self._level])
        self._spend(len(used))
        result = minimise_closely(
            cost[used],
            A_eq=self._equations[:, used],
            b_eq=self._equations[:, : self._level] @ self.given / self.unit,
            A_ub=sparse.vstack(rows, format="csc")[:, used],
            b_ub=np.concatenate(ceilings),
            bounds=bounds[used],
        )
        solution = np.zeros(self._columns)
        solution[used] = result.x
        return solution, np.maximum(-result.ineqlin.marginals, 0)

    def _keeping_up(self, rates: Floats) -> Any:
        """rate × level - flow ≤ 0, for each rising demand."""
        rising = np.flatnonzero(rates)
        row = np.arange(len(rising))
        return self._matrix(len(rising), (row, self._level, rates[rising]), (row, rising, -1))

    @cached_property
    def _equations(self) -> Any:
        if not self._has_angles:
            return self._conservation()
        return sparse.vstack([self._conservation(), self._kirchhoff()], format="csc")

    def _kirchhoff(self) -> Any:
        """reactance × flow - angle(tail) + angle(head) = 0, for each link. There is one commodity."""
        reactance_of = {link.name: link.reactance for link in self.layout.network.links}
        _, firsts = np.unique(self.rows, return_index=True)
        forth = firsts[self.tails[firsts] != self.places[None]]  # a link's arc back follows its arc forth
        reactances = np.array([reactance_of[self.layout.capacities[row].name] for row in self.rows[forth]])
        sizes = np.abs(reactances[reactances != 0])
        reactances = reactances / (np.median(sizes) if len(sizes) else 1)
        line = np.arange(len(forth))
        return self._matrix(
            len(line),
            (line, self._arcs.start + forth, reactances),
            (line, self._arcs.start + forth + 1, -reactances),
            (line, self._arcs.stop + self.tails[forth], -1),
            (line, self._arcs.stop + self.heads[forth], 1),
        )

    def _conservation(self) -> Any:
        """What a commodity brings to a place, less what it takes away, is what its demands get there."""
        commodity, arc, column = self._arc_columns
        size = len(self.places)
        demand = np.arange(self._level)
        return self._matrix(
            len(self._origins) * size,
            (commodity * size + self.heads[arc], column, 1),
            (commodity * size + self.tails[arc], column, -1),
            (self._commodity * size + self.sinks, demand, -1),
            (self._commodity * size + self.sources, demand, 1),
        )

    @cached_property
    def _load(self) -> Any:
        """All commodities on a finite capacity's arcs, less its overload."""
        _, arc, column = self._arc_columns
        overload = np.arange(self._overloads.start, self._overloads.stop)
        every = self._matrix(len(self.capacities), (self.rows[arc], column, 1), (self._finite, overload, -1))
        return every[self._finite]

    @property
    def _arc_columns(self) -> tuple[Any, Any, Any]:
        column = np.arange(self._arcs.start, self._arcs.stop)
        return *np.divmod(column - self._arcs.start, len(self.rows)), column

    def _matrix(self, height: int, *entries: tuple[Any, Any, Any]) -> Any:
        parts = zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
        row, column, value = map(np.concatenate, parts)
        return sparse.csc_array((value.astype(float), (row, column)), shape=(height, self._columns))
