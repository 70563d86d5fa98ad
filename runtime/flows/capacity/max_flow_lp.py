"""The warm LP for the largest total of one network."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fairmend.backends.contract import FEASIBILITY, Backend
from fairmend.compiler.arrays import Floats
from fairmend.compiler.network import FlowNetwork
from fairmend.runtime.flows.capacity.flow_lp import FlowLp, optimum


@dataclass(frozen=True, eq=False)
class Routed:
    flows: Floats
    lengths: Floats  # the price of each capacity


class Router:
    """Routes as much as it can, with no demand above its target."""

    def __init__(self, network: FlowNetwork, backend: Backend, on_paths: bool) -> None:
        self._name = network.name
        self._lp = FlowLp(network, on_paths)
        self._lp.load(backend)
        self._solver = self._lp.solver
        self._routing = self._lp.routing
        self._solver.set_costs(self._routing.flows, -1.0)

    def route(self, capacity: Floats, targets: Floats) -> Routed:
        self._lp.set_capacity(capacity)
        self._solver.set_bounds(self._routing.flows, 0.0, targets)
        values, duals = optimum(self._lp.solve(), self._name)
        flows = values[self._routing.flows]
        error = self._error_bound(flows)
        flows = np.where(targets - flows > error, flows * (flows > error), targets)
        return Routed(flows, self._lp.lengths(duals))

    def _error_bound(self, flows: Floats) -> Floats | float:
        """Where flows differ greatly in size, a small one can be left with the rounding of all the others."""
        if self._lp.precision.refined:
            return self._lp.point.resolution + self._lp.precision.leftover * float(flows.sum())
        return FEASIBILITY * (1 + flows)
