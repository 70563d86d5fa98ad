"""What holds a demand down under `model dc`: the lines and supplies at their limit in every dispatch."""

from __future__ import annotations

import numpy as np
from scipy.sparse import csgraph

from fairmend.analysis.explain.awaited import AwaitedRepairs
from fairmend.analysis.explain.course import Course
from fairmend.analysis.explain.levels import GIVES, NO_DUAL, Levels, has_gained
from fairmend.analysis.explain.paths import graph_of
from fairmend.analysis.explain.reasons import Hold, Numbering, Obstacle, Reason
from fairmend.backends.contract import SolverError
from fairmend.backends.highs import HighsSolver
from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.formulations.dc_flow import add_power_flow
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.network import FlowNetwork
from fairmend.dsl.ir import Element


class LineLimits:
    """Each period may take `effort`, in columns × linear programs."""

    def __init__(self, course: Course, index: int, number: Numbering, effort: float) -> None:
        self._course = course
        self._index = index
        self._network = network = course.problem.networks[index]
        self._probe = _Dispatch(network)
        self._levels = Levels(network, course.problem.scenario.objective, effort / self._probe.columns)
        self._awaited = AwaitedRepairs(course, index)
        self._number = number

    def mark(self, why: Ints, period: int, flows: Floats, held: Mask) -> None:
        network = self._network
        capacity = self._course.outage(self._index, period).capacity[0]
        self._probe.begin(capacity, flows)
        try:
            stopped = list(self._levels.stopped(self._probe, flows, held))
        except SolverError:  # the plan stands, so its report should too
            why[held] = self._number(Reason(Hold.UNKNOWN))
            return
        why[held] = self._number(Reason(Hold.SPARE))
        island = _islands(network, capacity)
        for raised, tight in stopped:
            rows = np.flatnonzero(tight & (capacity > 0))
            for demand in np.flatnonzero(raised).tolist():
                near = rows[island[network.capacities.head[rows]] == island[network.demands.sink[demand]]]
                why[demand] = self._number(self._reason(near, capacity, self._awaited.by(demand, period)))

    def _reason(self, rows: Ints, capacity: Floats, awaited: tuple[Obstacle, ...]) -> Reason:
        if not len(rows):
            return Reason(Hold.UNKNOWN)
        network = self._network
        is_supply = network.capacities.tail[rows] == network.root
        lines = rows[~is_supply]
        supplies = rows[is_supply]
        return Reason(
            Hold.AT_LIMIT,
            awaited,
            full_links=tuple(Element(network.name, network.capacities.element[row]) for row in lines),
            spent_supplies=tuple(Element(network.name, network.capacities.element[row]) for row in supplies),
            limits=tuple((capacity[[*lines, *supplies]] * network.unit).tolist()),
        )


def _islands(network: FlowNetwork, capacity: Floats) -> Ints:
    """For each bus, a number that it shares with those that conducting lines join it to."""
    capacities = network.capacities
    conducts = (capacity > 0) & (capacities.tail != network.root)
    graph = graph_of(network, capacities.tail[conducts], capacities.head[conducts])
    return np.asarray(csgraph.connected_components(graph, directed=False)[1])


class _Dispatch:
    """DC power flow with the limits as rows, so that they have duals."""

    def __init__(self, network: FlowNetwork) -> None:
        self._network = network
        builder = ModelBuilder()
        self._flow = flow = add_power_flow(builder, network)
        self._limits = builder.rows(len(flow.carried))
        builder.add(self._limits, flow.carried)
        model = builder.build()
        self.columns = len(model.cost)
        self._is_line = network.capacities.tail != network.root
        self._solver = HighsSolver(model)
        self._solver.set_bounds(flow.carried, np.where(self._is_line, -np.inf, 0.0), np.inf)
        self._flows = np.zeros(len(network.demands))

    def begin(self, capacity: Floats, flows: Floats) -> None:
        self._flows = flows
        self._solver.set_row_bounds(self._limits, np.where(self._is_line, -capacity, -np.inf), capacity)
        slack = np.where(capacity[self._flow.lines] > 0, 0.0, np.inf)
        self._solver.set_row_bounds(self._flow.voltage_law, -slack, slack)

    def try_raising(self, raised: Mask, kept: Mask) -> tuple[Mask, Mask]:
        served = self._flow.served
        most = np.minimum(self._network.demands.amount, self._flows + self._flows.sum() + 1)
        self._solver.set_costs(served, -raised.astype(float))
        for give in GIVES:
            self._solver.set_bounds(served, np.minimum(kept * self._flows * (1 - give), most), most)
            solution = self._solver.solve()
            if solution.values is not None and solution.duals is not None:
                gained = has_gained(solution.values[served], self._flows, give)
                return np.abs(solution.duals[self._limits]) > NO_DUAL, raised & gained
        raise SolverError(self._network.name)
