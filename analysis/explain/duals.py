"""Bottlenecks of a network with many sources, from the duals of linear programs."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.sparse import csgraph

from fairmend.analysis.explain.levels import GIVES, NO_DUAL, Levels, has_gained
from fairmend.analysis.explain.paths import graph_of, reached
from fairmend.analysis.explain.reasons import Bottleneck
from fairmend.backends.contract import SolverError
from fairmend.backends.highs import HighsSolver
from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.formulations.arc_flow import Routing, add_routing
from fairmend.compiler.linear_model import LinearModel, ModelBuilder
from fairmend.compiler.network import FlowNetwork
from fairmend.dsl.ir import Objective


class DualCuts:
    """Finds a network's bottlenecks, a period at a time. Each may take `effort`, in columns × programs."""

    def __init__(self, network: FlowNetwork, objective: Objective, effort: float) -> None:
        self._network = network
        self._model = _with_shortfalls(network)
        self._levels = Levels(network, objective, effort / len(self._model.linear.cost))

    def holding(self, capacity: Floats, flows: Floats, asked: Mask) -> dict[int, Bottleneck]:
        """The cut that holds each demand asked about. One that could get more is left out."""
        probe = _Probe(self._network, self._model, capacity, flows)
        cuts: dict[int, Bottleneck] = {}
        for raised, tight in self._levels.stopped(probe, flows, asked):
            cuts.update(_Sides(self._network, capacity, tight).cuts(np.flatnonzero(raised)))
        return cuts


class _Model(NamedTuple):
    linear: LinearModel
    routing: Routing
    shortfalls: Ints  # a column for each demand
    floors: Ints  # a row for each demand: flow + shortfall ≥ the plan's flow


def _with_shortfalls(network: FlowNetwork) -> _Model:
    """Freeing a shortfall lets a demand go and keeps the basis feasible, which lowering a bound does not."""
    builder = ModelBuilder()
    routing = add_routing(builder, network)
    shortfalls = builder.columns(len(routing.flows))
    floors = builder.rows(len(routing.flows))
    builder.add(floors, routing.flows)
    builder.add(floors, shortfalls)
    return _Model(builder.build(), routing, shortfalls, floors)


class _Probe:
    """One period's flows in a solver of their own, since another period's basis is worse than none."""

    def __init__(self, network: FlowNetwork, model: _Model, capacity: Floats, flows: Floats) -> None:
        self._name = network.name
        self._model = model
        self._flows = flows
        self._solver = HighsSolver(model.linear)
        self._gives = list(GIVES)
        self._solver.set_row_bounds(model.routing.capacities, -np.inf, capacity)
        self._solver.set_bounds(model.routing.flows, 0.0, flows + flows.sum() + 1)

    def try_raising(self, raised: Mask, kept: Mask) -> tuple[Mask, Mask]:
        """The capacities that stop these demands rising, and those of the demands that did rise."""
        model = self._model
        flows = self._flows
        solver = self._solver
        solver.set_costs(model.routing.flows, -raised.astype(float))
        solver.set_bounds(model.shortfalls, 0.0, np.where(kept, 0.0, np.inf))
        while self._gives:
            solver.set_row_bounds(model.floors, flows * (1 - self._gives[0]), np.inf)
            solution = solver.solve()
            if solution.values is not None and solution.duals is not None:
                gained = has_gained(solution.values[model.routing.flows], flows, self._gives[0])
                return solution.duals[model.routing.capacities] < -NO_DUAL, raised & gained
            del self._gives[0]
        raise SolverError(self._name)


class _Sides:
    """Narrows a set of tight capacities down to the cut that each demand meets first."""

    def __init__(self, network: FlowNetwork, capacity: Floats, tight: Mask) -> None:
        arcs = network.arcs
        self._network = network
        self._open = capacity[arcs.row] > 0
        self._impaired = (capacity < network.capacities.undamaged)[arcs.row]
        free = self._open & ~tight[arcs.row]
        self._free = graph_of(network, arcs.tail[free], arcs.head[free])
        self._part: Ints = csgraph.connected_components(self._free, connection="strong")[1]

    def cuts(self, demands: Ints) -> Iterator[tuple[int, Bottleneck]]:
        known: dict[tuple[int, int], Bottleneck | None] = {}
        for demand in demands.tolist():
            source = self._network.demands.source[demand]
            sink = self._network.demands.sink[demand]
            if (ends := (self._part[source], self._part[sink])) not in known:
                known[ends] = self._between(source, sink)
            if cut := known[ends]:
                yield demand, cut

    def _between(self, source: int, sink: int) -> Bottleneck | None:
        near = reached(self._free, source)
        if near[sink]:
            return None
        full = self._leaving(near, sink, self._open)
        impaired = self._leaving(near, sink, np.ones_like(self._open)) & self._impaired
        row = self._network.arcs.row
        return Bottleneck(tuple(row[full].tolist()), tuple(row[impaired].tolist()))

    def _leaving(self, near: Mask, sink: int, usable: Mask) -> Mask:
        """The usable arcs out of `near` from which the sink can be reached without coming back."""
        arcs = self._network.arcs
        beyond = usable & ~near[arcs.tail]
        far = reached(graph_of(self._network, arcs.head[beyond], arcs.tail[beyond]), sink)
        leaving: Mask = usable & near[arcs.tail] & far[arcs.head]
        return leaving
