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

    The columns are each demand's flow, the level, each finite capacity's overload, and each commodity's flow
    on each arc. `spend` is told the size of each LP before it is solved.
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
        self.amounts = np.array([demand.amount for demand in self.demands], dtype=float)
        self.capacities = np.array([capacity.size for capacity in layout.capacities], dtype=float)
        self._finite = np.flatnonzero(np.isfinite(self.capacities))
        self._room = self.capacities[self._finite]
        self._origins, self._commodity = np.unique(self.sources, return_inverse=True)
        self._level = len(self.demands)
        self._overloads = slice(self._level + 1, self._level + 1 + len(self._finite))
        self._columns = self._overloads.stop + len(self._origins) * len(arcs)
        self._spend = spend

    def admit(self, flows: Floats, tolerance: float) -> None:
        """Let later LPs exceed capacities as little as these flows need; unsolved beyond the tolerance."""
        cost, bounds = self._blank(flows, flows)
        cost[self._overloads] = 1
        bounds[self._overloads, 1] = self._room * tolerance / self.unit
        solution, _ = self._solve(cost, bounds)
        self._room = (self._room + np.maximum(solution[self._overloads], 0) * self.unit) * (1 + _CUSHION)

    def most(self, wanted: Mask, floors: Floats, total: float | None = None) -> float:
        """The most that the `wanted` demands can get together, while all keep their floors and the total."""
        cost, bounds = self._blank(floors, self._ceilings(floors, wanted, total))
        cost[np.flatnonzero(wanted)] = -1
        solution, _ = self._solve(cost, bounds, total)
        return max(0.0, -float(cost @ solution) * self.unit)

    def rise(
        self, rates: Floats, floors: Floats, total: float | None = None, *, top: float | None = None
    ) -> Rise:
        """Raise the demands with a rate above 0 to their rate times one level, as far as it goes.

        With `top`, the level stops there at the latest and not at the first amount that is met.
        """
        rising = rates > 0
        middle = math.sqrt(rates[rising].min()) * math.sqrt(rates.max())
        cost, bounds = self._blank(np.where(rising, 0, floors), self._ceilings(floors, rising, total))
        cost[self._level] = -1
        bounds[self._level, 1] = np.inf
        if top is not None:
            bounds[np.flatnonzero(rising), 1] = np.inf
            bounds[self._level, 1] = top * middle / self.unit
        solution, duals = self._solve(cost, bounds, total, rates / middle)
        prices = np.zeros(len(rates))
        lengths = np.zeros(len(self.capacities))
        lengths[self._finite] = duals[: len(self._finite)]
        prices[rising] = duals[len(self._finite) :][: rising.sum()]
        weight = lengths[self._finite] @ self._room + (0 if total is None else duals[-1] * total)
        flows = rates / middle * max(0.0, solution[self._level]) * self.unit
        return Rise(flows, prices, lengths, float(weight))

    def _ceilings(self, floors: Floats, wanted: Mask, total: float | None) -> Floats:
        """Unless a total must be kept, it is no use to give the others more than their floors."""
        return np.where(wanted | (total is not None), self.amounts, floors)

    def _blank(self, floors: Floats, ceilings: Floats) -> tuple[Floats, Floats]:
        """No costs, and the bounds that leave out the level, the overloads and the idle commodities."""
        bounds = np.zeros((self._columns, 2))
        bounds[: self._level] = np.column_stack([floors, ceilings]) / self.unit
        busy = np.isin(self._origins, self.sources[ceilings > 0])
        bounds[self._overloads.stop :, 1] = np.repeat(np.where(busy, np.inf, 0), len(self.rows))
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
            A_eq=self._conservation[:, used],
            b_eq=np.zeros(self._conservation.shape[0]),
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
        column = np.arange(self._overloads.stop, self._columns)
        return *np.divmod(column - self._overloads.stop, len(self.rows)), column

    def _matrix(self, height: int, *entries: tuple[Any, Any, Any]) -> Any:
        parts = zip(*(np.broadcast_arrays(*entry) for entry in entries), strict=True)
        row, column, value = map(np.concatenate, parts)
        return sparse.csc_array((value.astype(float), (row, column)), shape=(height, self._columns))
