"""Bottlenecks of a network with one source, from the residual graph of any one routing.

The nodes that can still send flow to a demand's sink are the same for every routing of the same flows, and
all that enters them is full. That is the minimum cut nearest to the demand.
"""

from __future__ import annotations

from collections import defaultdict

import numpy as np
from scipy.sparse import csgraph

from fairmend.analysis.explain.paths import graph_of, reached
from fairmend.analysis.explain.reasons import Bottleneck
from fairmend.backends.contract import SolverError, Stop
from fairmend.backends.highs import HighsSolver
from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.network import FlowNetwork

# The room on a link that counts as none, as a part of the total flow. A plan's flows are a solver's, so a
# demand that seems to have room is tried again more loosely.
_SLACKS = (1e-11, 1e-9, 1e-7, 1e-6)


class MinimumCuts:
    """Keeps one warm model, with the net flow on each capacity, for all the periods of a plan."""

    def __init__(self, network: FlowNetwork) -> None:
        self._network = network
        self._source = int(network.sources[0])
        capacities = network.capacities
        builder = ModelBuilder()
        self._two_way = np.bincount(network.arcs.row, minlength=len(capacities.tail)) > 1
        self._carried = builder.columns(len(capacities.tail))
        self._flows = builder.columns(len(network.demands), cost=-1)
        spare = np.where(np.arange(network.root + 1) == self._source, -np.inf, 0.0)
        balance = builder.rows(network.root + 1, lower=spare, upper=0)
        builder.add(balance[capacities.head], self._carried)
        builder.add(balance[capacities.tail], self._carried, -1)
        builder.add(balance[network.demands.sink], self._flows, -1)
        self._solver = HighsSolver(builder.build())

    def holding(self, capacity: Floats, flows: Floats, asked: Mask) -> dict[int, Bottleneck]:
        """The cut that holds each demand asked about. One that could get more is left out."""
        network = self._network
        capacities = self._network.capacities
        least = np.where(self._two_way, -capacity, 0.0)
        carried = self._routed(least, capacity, flows)
        cuts: dict[int, Bottleneck] = {}
        waiting = np.flatnonzero(asked)
        for slack in flows.sum() * np.array(_SLACKS):
            onward = capacity - carried > slack
            back = carried - least > slack
            tail = np.concatenate([capacities.tail[onward], capacities.head[back]])
            head = np.concatenate([capacities.head[onward], capacities.tail[back]])
            residual = _Residual(network, self._source, capacity, tail, head)
            has_room = residual.has_room[network.demands.sink[waiting]]
            held = waiting[~has_room]
            waiting = waiting[has_room]
            cuts.update(zip(held.tolist(), residual.cuts(network.demands.sink[held]), strict=True))
            if not len(waiting):
                break
        return cuts

    def _routed(self, least: Floats, most: Floats, flows: Floats) -> Floats:
        self._solver.set_bounds(self._carried, least, most)
        self._solver.set_bounds(self._flows, 0.0, flows)
        solution = self._solver.solve()
        if solution.stop is not Stop.OPTIMAL or solution.values is None:
            raise SolverError(self._network.name)
        return solution.values[self._carried]


class _Residual:
    """A residual graph, condensed to its strongly connected parts."""

    def __init__(self, network: FlowNetwork, source: int, capacity: Floats, tail: Ints, head: Ints) -> None:
        arcs = network.arcs
        graph = graph_of(network, tail, head)
        self.has_room = reached(graph, source)
        self._part = part = csgraph.connected_components(graph, connection="strong")[1]
        self._feeders = _grouped(part[head], part[tail], (part[head] != part[tail]) & ~self.has_room[head])
        crossing = (part[arcs.tail] != part[arcs.head]) & ~self.has_room[arcs.head]
        self._entering = _grouped(part[arcs.head], np.arange(len(arcs.tail)), crossing)
        self._network = network
        self._capacity = capacity

        # A way in that is down counts only if something lies behind it: a dead end would bring nothing.
        is_open = capacity[arcs.row] > 0
        self._fed = fed = reached(graph_of(network, arcs.tail[is_open], arcs.head[is_open]), source)
        dark = ~fed[arcs.tail] & ~fed[arcs.head]
        self._area = csgraph.connected_components(graph_of(network, arcs.tail[dark], arcs.head[dark]))[1]
        self._gates = _grouped(self._area[arcs.head], part[arcs.tail], fed[arcs.tail] & ~fed[arcs.head])

    def cuts(self, sinks: Ints) -> list[Bottleneck]:
        parts = self._part[sinks].tolist()
        found = {part: self._cut_round(self._upstream(part)) for part in set(parts)}
        return [found[part] for part in parts]

    def _upstream(self, part: int) -> set[int]:
        inside = {part}
        queue = [part]
        while queue:
            fresh = self._feeders[queue.pop()] - inside
            inside |= fresh
            queue += fresh
        return inside

    def _cut_round(self, inside: set[int]) -> Bottleneck:
        arcs = self._network.arcs
        whole = self._network.capacities.undamaged
        full = []
        impaired = []
        for arc in sorted(arc for part in inside for arc in self._entering[part]):
            tail = arcs.tail[arc]
            row = int(arcs.row[arc])
            if self._part[tail] in inside:
                continue
            if self._capacity[row] > 0 and self._fed[tail]:
                full.append(row)
            if self._capacity[row] < whole[row] and self._could_feed(tail, inside):
                impaired.append(row)
        return Bottleneck(tuple(full), tuple(impaired))

    def _could_feed(self, node: int, inside: set[int]) -> bool:
        return bool(self._fed[node]) or not self._gates[self._area[node]] <= inside


def _grouped(keys: Ints, values: Ints, keep: Mask) -> dict[int, set[int]]:
    groups = defaultdict(set)
    for key, value in zip(keys[keep].tolist(), values[keep].tolist(), strict=True):
        groups[key].add(value)
    return groups
