"""The quickest paths of every state, on the part of a network in which they can differ.

Each node's time lies between its time with nothing down and its time with everything down. So a node with one
time is fixed, and an arc that is slower at its best than its head at its worst is never used.
"""

from __future__ import annotations

from copy import copy
from dataclasses import dataclass
from functools import cached_property

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.formulations.arc_flow import check_size
from fairmend.compiler.formulations.path_flow import arc_graph
from fairmend.compiler.network import FlowNetwork

_START = 0  # the vertex that stands for every fixed node


@dataclass(frozen=True, eq=False)
class DetourGraph:
    """A vertex for each source and each node whose time from it can vary: one search serves them all."""

    size: int
    tail: Ints  # in order
    head: Ints
    row: Ints  # of each arc's capacity, which is its speed
    time: Floats  # at full speed
    before: Floats  # the time of a fixed tail
    sink: Ints  # each demand's vertex
    fixed: Floats  # each demand's time, if its node is fixed

    def times(self, capacity: Floats) -> Floats:
        """The time of each demand's quickest path."""
        times: Floats = csgraph.dijkstra(self._matrix(self._lengths(capacity)), indices=_START)
        return times[self.sink] + self.fixed

    def loads(self, capacity: Floats, flows: Floats) -> Floats:
        """What each capacity carries when these flows take quickest paths, as far as those can vary."""
        lengths = self._lengths(capacity)
        _, parent = csgraph.dijkstra(self._matrix(lengths), indices=_START, return_predecessors=True)
        used = np.flatnonzero(parent[self.head] == self.tail)
        # Of parallel arcs, the quickest is written last.
        used = used[np.argsort(-lengths[used], kind="stable")]
        arc_into = np.zeros(self.size, np.int64)
        arc_into[self.head[used]] = used
        loads = np.zeros(len(capacity))
        at = self.sink
        while (moving := (parent[at] >= 0) & (flows > 0)).any():
            flows = flows[moving]
            loads += np.bincount(self.row[arc_into[at[moving]]], flows, len(loads))
            at = parent[at[moving]]
        return loads

    def _lengths(self, capacity: Floats) -> Floats:
        return self.before + _slowed(self.time, capacity[self.row])

    def _matrix(self, lengths: Floats) -> sparse.csr_array:
        matrix = copy(self._pattern)  # several times quicker than making and checking a new one
        matrix.data = lengths
        return matrix

    @cached_property
    def _pattern(self) -> sparse.csr_array:
        """Built from its parts, so that lengths of 0 and parallel arcs stay as they are."""
        starts = np.searchsorted(self.tail, np.arange(self.size + 1)).astype(np.int32)
        return sparse.csr_array((self.time, self.head.astype(np.int32), starts), shape=(self.size, self.size))


def detour_graph(network: FlowNetwork, best: Floats, worst: Floats) -> DetourGraph:
    """For the states whose capacities lie between these two."""
    check_size(network)
    arcs = network.arcs
    time = network.capacities.time
    least = _times(network, best)
    most = _times(network, worst)
    varies = least < most
    arrival = least[:, arcs.tail] + _slowed(time, best)[arcs.row]
    source, arc = np.nonzero(varies[:, arcs.head] & np.isfinite(arrival) & (arrival <= most[:, arcs.head]))
    vertex = np.where(varies, varies.cumsum().reshape(varies.shape), _START)
    fixed = np.where(varies, 0.0, least)
    tail = vertex[source, arcs.tail[arc]]
    head = vertex[source, arcs.head[arc]]
    ends = network.commodity, network.demands.sink
    size = int(varies.sum()) + 1
    kept = np.flatnonzero(_leading_to(vertex[ends], tail, head, size)[head])
    kept = kept[np.argsort(tail[kept], kind="stable")]
    row = arcs.row[arc[kept]]
    before = fixed[source[kept], arcs.tail[arc[kept]]]
    return DetourGraph(size, tail[kept], head[kept], row, time[row], before, vertex[ends], fixed[ends])


def _times(network: FlowNetwork, capacity: Floats) -> Floats:
    lengths = _slowed(network.capacities.time, capacity)
    times: Floats = csgraph.dijkstra(arc_graph(network, lengths), indices=network.sources)
    return times


def _slowed(time: Floats, speed: Floats) -> Floats:
    slowed: Floats = np.divide(time, speed, out=np.full(len(time), np.inf), where=speed > 0)
    return slowed


def _leading_to(sinks: Ints, tail: Ints, head: Ints, size: int) -> Mask:
    backward = sparse.csr_array((np.ones(len(tail)), (head, tail)), shape=(size, size))
    leading: Mask = np.isfinite(csgraph.dijkstra(backward, indices=np.unique(sinks), min_only=True))
    return leading
