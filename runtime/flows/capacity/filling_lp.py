"""The warm LP for the progressive filling of one network."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from fairmend.backends.contract import FEASIBILITY, Backend, Solution, Stop
from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.formulations.arc_flow import add_filling_rows
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.runtime.flows.capacity.cuts import ceilings, finite
from fairmend.runtime.flows.capacity.flow_lp import FlowLp, optimum
from fairmend.runtime.flows.capacity.known_levels import KnownLevels
from fairmend.runtime.flows.capacity.phases import phases
from fairmend.runtime.tolerances import EASINGS, LAST_DIGITS, PROVES_SATURATION, TIE


class LinearFilling:
    """Progressive filling of one state on an LP, where a dual above zero proves a demand saturated.

    The duals also tell what each level is left over from, and so how far rounding can have moved it.
    """

    def __init__(self, network: FlowNetwork, backend: Backend, on_paths: bool, levels: KnownLevels) -> None:
        self._network = network
        self._amount = ceilings(network)
        self._phases = phases(network)
        self._lp = FlowLp(network, on_paths)
        self._columns = self._lp.routing.flows
        builder = self._lp.builder
        self._filling = add_filling_rows(builder, self._columns, network.demands.weight)
        self._total = builder.rows(1)
        self._total_tail = builder.columns(1, upper=0.0)  # the digits that the row's bound has no room for
        builder.add(self._total, self._columns)
        builder.add(self._total, self._total_tail, -1)
        self._flow_entries = self._lp.load(backend).matrix[:, self._columns].T
        self._solver = self._lp.solver
        self._levels = levels

    def begin(self, outage: Outages, total_first: bool, solved: Callable[[Floats], None]) -> None:
        """Start on a state, keeping to the routings with the largest total if that comes first.

        `solved` is told the lengths that hold down each level, and may stop the filling by raising.
        """
        self.flows = np.zeros(len(self._amount))
        self._floors = np.zeros(len(self._amount))
        self._inherited = np.zeros(len(self._amount))  # the size of the numbers that each floor came from
        self._wanting = outage.reachable[0] & (self._amount > 0)
        self._capacity = finite(outage.capacity[0])
        self._solved = solved
        self._eased = 0.0
        self._least_total = -np.inf
        self._total_duals: Floats | None = None
        self._lp.set_capacity(outage.capacity[0])
        self._solver.set_bounds(self._columns, 0.0, self._amount * self._wanting)
        if total_first:
            self._hold_largest_total()
        else:
            self._solver.rewind()  # the last state's first level is far nearer than its last
        self._to_come = iter(self._phases)
        self._next_phase()

    def _next_phase(self) -> None:
        """Move on to the next phase in which anyone can rise, if there is one."""
        self._rising = np.zeros(len(self._amount), bool)
        for phase in self._to_come:
            self._rising = phase.unsaturated(self.flows) & self._wanting
            if self._rising.any():
                self._ceiling = phase.ceiling
                self._floors[self._rising] = 0.0  # the level holds them up from here
                self._solver.set_bounds(self._columns[self._rising], 0.0, self._amount[self._rising])
                return

    def _hold_largest_total(self) -> None:
        """Found on this LP, so that its own paths and its own rounding can reach it."""
        self._solver.set_row_bounds(np.append(self._filling.rows, self._total), -np.inf, np.inf)
        self._solver.set_bounds(self._filling.level, 0.0, 0.0)
        self._solver.set_costs(self._columns, -1.0)
        _, self._total_duals = optimum(self._lp.solve(), self._network.name)
        self._solver.set_costs(self._columns, 0.0)
        self._least_total = float(self._lp.point.origin[self._columns].sum())
        tail = self._lp.point.correction[self._columns].sum()
        self._solver.set_bounds(self._total_tail, tail, tail)
        self._solver.set_row_bounds(self._total, self._least_total, np.inf)

    def has_unsaturated(self) -> bool:
        return bool(self._rising.any())

    def raise_level(self) -> float:
        weight = self._filling.weight
        unsaturated = self._rising
        self._solver.set_row_bounds(self._filling.rows, np.where(unsaturated, 0.0, -np.inf), np.inf)
        self._solver.set_costs(self._filling.level, -weight[unsaturated].sum())  # keeps the duals near 1
        self._solver.set_bounds(self._filling.level, 0.0, (self._ceiling / weight)[unsaturated].max())
        if self._total_duals is None:
            # Letting demands pass their amounts fixes, in one step, all that the level would meet in full.
            self._solver.set_bounds(self._columns[unsaturated], 0.0, np.inf)
        values, duals = optimum(self._solve(), self._network.name)
        if not self._floors.any():
            self._solver.bookmark()
        self._routed = np.maximum(values[self._columns], 0.0)
        self._duals = duals[self._filling.rows] * unsaturated
        self._solved(self._lp.lengths(duals / max(self._duals.max(), FEASIBILITY)))
        self._bound_error(duals)
        return max(float(values[self._filling.level[0]]), 0.0)

    def _bound_error(self, duals: Floats) -> None:
        """Set the size of the numbers behind the level and its error bound, both in units of the level."""
        weight = self._filling.weight[self._rising].sum()
        self._behind = self._sensitivity(duals) / weight
        self._error_bound = self._lp.precision.leftover * self._behind
        if self._lp.precision.refined:
            self._error_bound += self._lp.point.resolution * np.abs(duals).sum() / weight
        if self._eased:
            self._error_bound += 2 * self._eased * np.abs(self._flow_entries @ duals) @ self._floors / weight
            self._error_bound += 2 * self._eased * abs(duals[self._total[0]]) * self._routed.sum() / weight

    def _sensitivity(self, duals: Floats) -> float:
        """The capacities and flows that the LP's optimum is made of, each times its price."""
        if self._total_duals is not None and self._lp.precision.refined:
            # The total is exact for the capacities as rounded, so what is behind both cancels out.
            duals = duals + duals[self._total[0]] * self._total_duals
        of_capacities = np.abs(duals[self._lp.routing.capacities])
        of_flows = np.abs(self._flow_entries @ duals)
        priced = of_capacities > FEASIBILITY * max(of_capacities.max(initial=0.0), 1.0)
        own = of_capacities[priced] @ self._capacity[priced] + of_flows @ self._routed
        return float(own + (of_flows * self._inherited).max())

    def blocked_at(self, level: float) -> Mask:
        met = self._met_at(level)
        if met.any():
            return met
        proved: Mask = self._rising & (self._duals >= PROVES_SATURATION * self._duals.max())
        return proved

    def _met_at(self, level: float) -> Mask:
        highest = level * (1 + max(TIE, 10 * self._lp.precision.leftover))
        met: Mask = self._rising & (self._ceiling <= highest * self._filling.weight)
        return met

    def saturate(self, blocked: Mask, level: float) -> None:
        weight = self._filling.weight[blocked]
        amount = self._ceiling[blocked]
        floors = np.minimum(level * weight, amount)
        if self._met_at(level).any():
            self.flows[blocked] = amount
        else:
            self.flows[blocked] = np.minimum(self._settled(level, weight.sum()) * weight, amount)
            # Errors handed down a chain of levels mostly cancel: all flows together are still one routing.
            self._inherited[blocked] = np.minimum(self._behind * weight, self._routed.sum())
        if self._lp.precision.refined:
            floors = np.minimum(floors, self._routed[blocked]) * (1 - LAST_DIGITS)
        self._floors[blocked] = floors
        self._hold(blocked, floors)
        self._rising = self._rising & ~blocked
        if not self._rising.any():
            self._next_phase()

    def _hold(self, demands: Mask, floors: Floats) -> None:
        """A held total needs the digits that were rounded off, and a saturated demand can take no more."""
        most = self._floors if self._total_duals is None else self._amount
        self._solver.set_bounds(self._columns[demands], floors, most[demands])

    def _settled(self, level: float, weight: float) -> float:
        if level <= self._error_bound:
            self._levels.rounded_away(self._error_bound * weight, self.flows)
        return self._levels.settled(level, self._error_bound)

    def _solve(self) -> Solution:
        """Solve, easing floors that rounding has left a hair too high."""
        solution = self._lp.solve()
        for ease in EASINGS:
            if solution.stop is Stop.OPTIMAL:
                break
            self._eased = max(self._eased, ease)
            saturated = self._floors > 0
            self._hold(saturated, self._floors[saturated] * (1 - ease))
            self._solver.set_row_bounds(self._total, self._least_total * (1 - ease), np.inf)
            solution = self._lp.solve()
        return solution
