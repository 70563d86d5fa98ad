"""Cuts: inequalities that the flows of every state obey.

Give each capacity a length. Every unit of a demand's flow travels at least the distance between its ends, so
`Σ distance × flow ≤ Σ length × capacity`. With distances taken on the undamaged network, only the capacities
depend on the state. A node cut is the case of lengths 0 and 1.
"""

from __future__ import annotations

from dataclasses import dataclass
from typing import Any

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.formulations.path_flow import arc_graph
from fairmend.compiler.network import FlowNetwork
from fairmend.runtime.tolerances import BROKEN

Matrix = Any
"""A CSR array or, for a small network, where its overhead would be most of the cost, a NumPy array."""

_DENSE_UP_TO = 200_000  # nodes × demands
_FLOYD_UP_TO = 32  # nodes
_UNLIMITED = 1e100  # finite, so that a length of 0 times it is 0


@dataclass(frozen=True, eq=False)
class Cuts:
    """A row for each cut."""

    lengths: Matrix  # over the network's capacities
    distances: Matrix  # over its demands

    def __len__(self) -> int:
        return int(self.lengths.shape[0])

    def __getitem__(self, rows: Ints) -> Cuts:
        return Cuts(self.lengths[rows], self.distances[rows])

    def __add__(self, other: Cuts) -> Cuts:
        return Cuts(_stacked(self.lengths, other.lengths), _stacked(self.distances, other.distances))

    def as_sparse(self) -> Cuts:
        return Cuts(sparse.csr_array(self.lengths), sparse.csr_array(self.distances))

    def broken(self, flows: Floats, capacity: Floats) -> Mask:
        broken: Mask = self.distances @ flows > (self.lengths @ finite(capacity)) * (1 + BROKEN)
        return broken


def finite(capacity: Floats) -> Floats:
    return np.minimum(capacity, _UNLIMITED)


def ceilings(network: FlowNetwork) -> Floats:
    """The amounts, with more than the whole network can carry standing in for "no limit"."""
    capacity = network.capacities.undamaged
    amount = network.demands.amount
    return np.where(np.isfinite(amount), amount, 2 * capacity[np.isfinite(capacity)].sum() + 1)


def single_node_cuts(network: FlowNetwork) -> Cuts:
    """The cuts into and out of each node."""
    arcs = network.arcs
    demands = network.demands
    size = network.root + 1
    into = node_cuts(network, size, (arcs.head, arcs.row), (demands.sink, np.arange(len(demands))))
    out_of = node_cuts(network, size, (arcs.tail, arcs.row), (demands.source, np.arange(len(demands))))
    cuts = into + out_of
    return cuts[np.flatnonzero(cuts.distances.sum(axis=1))]


def metric_cut(network: FlowNetwork, capacity: Floats, lengths: Floats) -> Cuts:
    lengths, distances = metric(network, capacity, lengths)
    form = np.asarray if is_small(network) else sparse.csr_array
    return Cuts(form(lengths[None]), form(distances[None]))


def metric(network: FlowNetwork, capacity: Floats, lengths: Floats) -> tuple[Floats, Floats]:
    """Lengths for the whole network from those of one state, and the demands' distances, capped at 1.

    What is down gets the least length at which its repair would shorten no source's distances.
    """
    table = np.minimum(
        shortest_distances(network, np.where(capacity > 0, lengths, np.inf), network.sources), 1
    )
    arcs = network.arcs
    lengths = np.where(capacity > 0, lengths, 0.0)
    down = np.flatnonzero(capacity[arcs.row] == 0)
    np.maximum.at(lengths, arcs.row[down], (table[:, arcs.head[down]] - table[:, arcs.tail[down]]).max(0))
    return lengths, table[network.commodity, network.demands.sink]


def shortest_distances(network: FlowNetwork, lengths: Floats, origins: Ints) -> Floats:
    if network.root > _FLOYD_UP_TO:
        table: Floats = csgraph.dijkstra(arc_graph(network, lengths), indices=origins)
        return table
    table = np.full((network.root + 1, network.root + 1), np.inf)
    np.minimum.at(table, (network.arcs.tail, network.arcs.head), lengths[network.arcs.row])
    np.fill_diagonal(table, 0.0)
    for via in range(network.root):
        np.minimum(table, table[:, via, None] + table[via], out=table)
    return table[origins]


def node_cuts(
    network: FlowNetwork, count: int, capacities: tuple[Ints, ...], demands: tuple[Ints, ...]
) -> Cuts:
    """Node cuts from the (cut, capacity) and (cut, demand) pairs that cross."""
    lengths = _ones(network, capacities, (count, len(network.capacities.tail)))
    return Cuts(lengths, _ones(network, demands, (count, len(network.demands))))


def is_small(network: FlowNetwork) -> bool:
    return network.root * len(network.demands) <= _DENSE_UP_TO and network.root**2 <= 5 * _DENSE_UP_TO


def _ones(network: FlowNetwork, places: tuple[Ints, ...], shape: tuple[int, int]) -> Matrix:
    if not is_small(network):
        return sparse.csr_array((np.ones(len(places[0])), places), shape=shape)
    matrix = np.zeros(shape)
    matrix[places] = 1.0
    return matrix


def _stacked(upper: Matrix, lower: Matrix) -> Matrix:
    return (
        sparse.vstack([upper, lower], format="csr") if sparse.issparse(upper) else np.vstack([upper, lower])
    )
