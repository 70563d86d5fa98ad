"""The warm LP of one power network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fairmend.backends.contract import Backend, Stop
from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.formulations.arc_flow import add_filling_rows
from fairmend.compiler.formulations.dc_flow import add_power_flow
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.runtime.flows.capacity.cuts import ceilings
from fairmend.runtime.flows.capacity.flow_lp import optimum
from fairmend.runtime.tolerances import EASINGS

_EASINGS = (0.0, *EASINGS)


@dataclass(frozen=True, eq=False)
class Margin:
    """How far some demands can all pass their targets, in units of their weights, and what stops them."""

    size: float  # below 0 if they cannot all reach them
    prices: Floats  # no dispatch raises `prices @ flows` above that of `flows`
    flows: Floats


class PowerLp:
    """Shedding one load can overload a line, so every demand stays free to take anything up to its amount."""

    def __init__(self, network: FlowNetwork, backend: Backend, on_the_spot: bool) -> None:
        self._name = network.name
        self._amount = ceilings(network)
        builder = ModelBuilder()
        self._flow = add_power_flow(builder, network, on_the_spot)
        self._served = self._flow.served
        self._filling = add_filling_rows(builder, self._served, network.demands.weight)
        self._total = builder.rows(1)
        builder.add(self._total, self._served)
        self._solver = backend(builder.build())
        self._capacity = network.capacities.undamaged
        self.weight = self._filling.weight
        self.solves = 0

    def begin(self, outage: Outages) -> None:
        """Start on a state, with nothing held."""
        self._set_capacity(outage.capacity[0])
        if len(self._flow.met):
            self._solver.set_bounds(self._flow.met, outage.met[0], outage.met[0])
        self.most: Floats = self._amount * outage.reachable[0]
        self._least_total = -np.inf
        self._eased = 0.0

    def largest_total(self) -> Floats:
        nobody = np.zeros(len(self.most), bool)
        nothing = np.zeros(len(self.most))
        self._aim(total=1.0, margin=0.0)
        return self._flows(self._solve(nobody, nothing)[0])

    def hold_total(self, total: float) -> None:
        self._least_total = total

    def margin(self, unsaturated: Mask, targets: Floats) -> Margin:
        """The margin of the `unsaturated` demands, while the others get at least their targets."""
        self._aim(total=0.0, margin=self.weight[unsaturated].sum())  # keeps the prices near 1
        values, duals = self._solve(unsaturated, targets)
        prices = np.maximum(duals[self._filling.rows], 0.0) * unsaturated
        return Margin(float(values[self._filling.level[0]]), prices, self._flows(values))

    def dispatch(self, flows: Floats) -> Floats:
        """What each capacity carries in one dispatch that gives these flows."""
        self._aim(total=-1.0, margin=0.0)
        values, _ = self._solve(np.zeros(len(flows), bool), flows)
        return values[self._flow.carried]

    def _aim(self, *, total: float, margin: float) -> None:
        self._solver.set_costs(self._served, -total)
        self._solver.set_costs(self._filling.level, -margin)
        reach = np.inf if margin else 0.0
        self._solver.set_bounds(self._filling.level, -reach, reach)

    def _solve(self, unsaturated: Mask, targets: Floats) -> tuple[Floats, Floats]:
        """Solve, easing what is held if rounding has left it a hair too high."""
        self._solver.set_row_bounds(self._filling.rows, np.where(unsaturated, targets, -np.inf), np.inf)
        for ease in (ease for ease in _EASINGS if ease >= self._eased):
            self._eased = ease
            floors = np.where(unsaturated, 0.0, np.minimum(targets * (1 - ease), self.most))
            self._solver.set_bounds(self._served, floors, self.most)
            self._solver.set_row_bounds(self._total, self._least_total * (1 - ease), np.inf)
            self.solves += 1
            solution = self._solver.solve()
            if solution.stop is Stop.OPTIMAL:
                break
        return optimum(solution, self._name)

    def _flows(self, values: Floats) -> Floats:
        flows: Floats = np.clip(values[self._served], 0.0, self.most)
        return flows

    def _set_capacity(self, capacity: Floats) -> None:
        flow = self._flow
        changed = capacity != self._capacity
        lower = np.zeros(len(capacity))
        lower[flow.lines] = -capacity[flow.lines]
        self._solver.set_bounds(flow.carried[changed], lower[changed], capacity[changed])
        switched = changed[flow.lines]
        slack = np.where(capacity[flow.lines][switched] > 0, 0.0, np.inf)
        self._solver.set_row_bounds(flow.voltage_law[switched], -slack, slack)
        self._capacity = capacity
