"""The warm LP for the progressive filling of one network."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Callable

import numpy as np

from fairmend.backends.contract import FEASIBILITY, Backend, Solution, Stop
from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.formulations.arc_flow import add_filling_rows
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.runtime.allocation.cuts import ceilings, finite
from fairmend.runtime.allocation.flow_lp import FlowLp, optimum

_PROVES_SATURATION = 1e-6  # a dual this part of the largest is not rounding
_ROUNDING = 1e-10  # the part of the capacities and the total behind a level by which an LP may be out


class LinearFilling:
    """Progressive filling of one state on an LP, where a dual above zero proves a demand saturated.

    `solved` is told the lengths that hold down each level, and may stop the filling by raising.
    """

    def __init__(self, network: FlowNetwork, backend: Backend, on_paths: bool) -> None:
        self._lp = FlowLp(network, on_paths)
        builder, self._routing = self._lp.builder, self._lp.routing
        self._filling = add_filling_rows(builder, self._routing.flows, network.demands.weight)
        self._total = builder.rows(1)
        builder.add(self._total, self._routing.flows)
        self._network, self._amount, self._least_total = network, ceilings(network), -np.inf
        self._lp.load(backend)
        self._solver = self._lp.solver
        self._levels = [0.0]  # those reached so far, in any state, in order

    def begin(self, outage: Outages, total_first: bool, solved: Callable[[Floats], None]) -> None:
        """Start on a state, keeping to the routings with the largest total if that comes first."""
        self.flows = np.zeros(len(self._amount))
        self._open, self._solved = outage.reachable[0] & (self._amount > 0), solved
        self._floors, self._capacity = self.flows.copy(), finite(outage.capacity[0])
        self._eased = 0.0
        self._lp.set_capacity(outage.capacity[0])
        self._solver.set_bounds(self._routing.flows, 0.0, self._amount * self._open)
        if total_first:
            self._least_total = self._largest_total()
            self._solver.set_row_bounds(self._total, self._least_total, np.inf)
        else:
            self._solver.rewind()  # the last state's first level is far nearer than its last

    def _largest_total(self) -> float:
        """Found on this LP, so that its own paths and its own rounding can reach it."""
        self._solver.set_row_bounds(np.append(self._filling.rows, self._total), -np.inf, np.inf)
        self._solver.set_bounds(self._filling.level, 0.0, 0.0)
        self._solver.set_costs(self._routing.flows, -1.0)
        values, _ = optimum(self._lp.solve(), self._network.name)
        self._solver.set_costs(self._routing.flows, 0.0)
        return float(values[self._routing.flows].sum())

    def has_unsaturated(self) -> bool:
        return bool(self._open.any())

    def raise_level(self) -> float:
        tier, weight = self._network.demands.tier, self._filling.weight
        self._rising = rising = self._open & (tier == tier[self._open].min())
        self._solver.set_row_bounds(self._filling.rows, np.where(rising, 0.0, -np.inf), np.inf)
        self._solver.set_costs(self._filling.level, -weight[rising].sum())  # keeps the duals near 1
        self._solver.set_bounds(self._filling.level, 0.0, (self._amount / weight)[rising].max())
        if self._least_total == -np.inf:
            # Letting demands pass their amounts fixes, in one step, all that the level would meet in full.
            self._solver.set_bounds(self._routing.flows[rising], 0.0, np.inf)
        values, duals = optimum(self._solve(), self._network.name)
        if not self._floors.any():
            self._solver.bookmark()
        self._duals = duals[self._filling.rows] * rising
        self._solved(self._lp.lengths(duals / max(self._duals.max(), FEASIBILITY)))
        behind = self._lp.lengths(duals) @ self._capacity + abs(duals[self._total[0]]) * max(
            self._least_total, 0
        )
        self._error_bound = (_ROUNDING + 2 * self._eased) * float(behind / weight[rising].sum())
        return max(float(values[self._filling.level[0]]), 0.0)

    def blocked_at(self, level: float) -> Mask:
        met: Mask = self._rising & (self._amount <= level * self._filling.weight * (1 + FEASIBILITY))
        if met.any():
            return met
        proved: Mask = self._rising & (self._duals >= _PROVES_SATURATION * self._duals.max())
        return proved

    def saturate(self, blocked: Mask, level: float) -> None:
        weight, amount = self._filling.weight[blocked], self._amount[blocked]
        met = amount <= level * weight * (1 + FEASIBILITY)
        self.flows[blocked] = amount if met.all() else np.minimum(self._settled(level) * weight, amount)
        self._floors[blocked] = floors = np.minimum(level * weight, amount)
        self._solver.set_bounds(self._routing.flows[blocked], floors, floors)
        self._open = self._open & ~blocked

    def _settled(self, level: float) -> float:
        """The level, or 0 or an earlier one that it differs from by rounding alone.

        A level that is what large flows leave over carries their rounding, which is much beside its own size.
        Taking it at its word would count nothing as something, and split equal levels.
        """
        place = bisect_left(self._levels, level)
        nearest = min(self._levels[max(place - 1, 0) : place + 1], key=lambda known: abs(known - level))
        for known in (0.0, nearest):
            if abs(known - level) <= self._error_bound:
                return known
        self._levels.insert(place, level)
        return level

    def _solve(self) -> Solution:
        """Solve, easing floors that rounding has left a hair too high."""
        solution = self._lp.solve()
        for ease in (1e-12, 1e-11, 1e-10, 1e-9):
            if solution.stop is Stop.OPTIMAL:
                break
            floors, self._eased = self._floors[~self._open], max(self._eased, ease)
            self._solver.set_bounds(self._routing.flows[~self._open], floors * (1 - ease), floors)
            self._solver.set_row_bounds(self._total, self._least_total * (1 - ease), np.inf)
            solution = self._lp.solve()
        return solution
