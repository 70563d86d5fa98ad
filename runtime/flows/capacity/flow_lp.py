"""The warm LP of one network, with flows on arcs or, where there are many sources, on paths."""

from __future__ import annotations

from itertools import pairwise

import numpy as np
from scipy import sparse

from fairmend.backends.contract import FEASIBILITY, Backend, Solution, Solver, SolverError, Stop
from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.formulations.arc_flow import add_routing, check_size
from fairmend.compiler.formulations.path_flow import add_path_routing, paths_shorter_than
from fairmend.compiler.linear_model import LinearModel, ModelBuilder
from fairmend.compiler.network import FlowNetwork
from fairmend.runtime.flows.capacity.cuts import finite
from fairmend.runtime.flows.capacity.refinement import RefiningSolver, unrefined
from fairmend.runtime.tolerances import HOP, precision_for

_FIRST_ROUNDS = 6


def needs_paths(network: FlowNetwork, paths_from: int) -> bool:
    return len(network.sources) > 1 and len(network.sources) * len(network.arcs.tail) >= paths_from


class FlowLp:
    """Add further rows to `builder`, and then call `load`."""

    def __init__(self, network: FlowNetwork, on_paths: bool) -> None:
        self.builder = ModelBuilder()
        self.precision = precision_for(network.spread)
        self._network = network
        self._delivery: Ints | None = None
        if on_paths:
            check_size(network)
            self.routing, self._delivery = add_path_routing(self.builder, network)
        else:
            self.routing = add_routing(self.builder, network)
        self._capacity = network.capacities.undamaged
        self._known: set[bytes] = set()

    def load(self, backend: Backend) -> LinearModel:
        model = self.builder.build()
        self.solver: Solver = RefiningSolver(model, backend) if self.precision.refined else backend(model)
        self._height = len(model.row_lower)
        if self._delivery is not None:
            self._add_first_paths()
        return model

    def _add_first_paths(self) -> None:
        """Each round's shortest paths avoid the links that earlier rounds loaded, as a best routing would."""
        capacity = finite(self._capacity)
        weight = self._network.demands.weight
        lengths = np.ones(len(capacity))
        everyone = np.full(len(weight), np.inf)
        for _ in range(_FIRST_ROUNDS):
            demands, path, row = paths_shorter_than(self._network, lengths, everyone)
            self._add(demands, path, row)
            load = np.bincount(row, weight[demands[path]], len(capacity)) / capacity
            lengths *= 1 + load / (load.max() or 1.0)

    def set_capacity(self, capacity: Floats) -> None:
        changed = np.flatnonzero(capacity != self._capacity)
        self.solver.set_row_bounds(self.routing.capacities[changed], -np.inf, capacity[changed])
        self._capacity = capacity

    def lengths(self, duals: Floats) -> Floats:
        """The price of each capacity."""
        lengths = -duals[self.routing.capacities]
        return np.where(lengths > FEASIBILITY, lengths, 0.0)

    def solve(self) -> Solution:
        """The optimum over all paths. `point` then has its values in full."""
        while True:
            solution = self.solver.solve()
            if solution.values is None or solution.duals is None:
                return solution
            if self._add_paths(solution.duals):
                continue
            if not isinstance(self.solver, RefiningSolver):
                self.point = unrefined(solution.values)
                return solution
            solution, self.point = self.solver.refine(solution)
            if solution.duals is None or not self._add_paths(solution.duals):
                return solution

    def _add_paths(self, duals: Floats) -> bool:
        if self._delivery is None:
            return False
        lengths = np.where(self._capacity > 0, self.lengths(duals) + HOP, np.inf)
        demands, path, row = paths_shorter_than(
            self._network, lengths, duals[self._delivery] - 10 * FEASIBILITY
        )
        return self._add(demands, path, row)

    def _add(self, demands: Ints, path: Ints, row: Ints) -> bool:
        """Add those of the paths that are new, and tell whether there were any."""
        assert self._delivery is not None
        rows = np.concatenate([self._delivery[demands], self.routing.capacities[row]])
        places = rows, np.concatenate([np.arange(len(demands)), path])
        matrix = sparse.csc_array((np.ones(len(rows)), places), shape=(self._height, len(demands)))
        keys = [matrix.indices[first:end].tobytes() for first, end in pairwise(matrix.indptr.tolist())]
        new = [column for column, key in enumerate(keys) if key not in self._known]
        self._known.update(keys)
        if new:
            self.solver.add_columns(matrix[:, new])
        return bool(new)


def optimum(solution: Solution, network: str) -> tuple[Floats, Floats]:
    if solution.stop is not Stop.OPTIMAL or solution.values is None or solution.duals is None:
        raise SolverError(network)
    return solution.values, solution.duals
