"""Finds node cuts that optimistic flows break by local search, which costs far less than asking an LP.

A cut that is broken is mostly a few nodes away from one that is nearly full. So the search starts from the
fullest sets of nodes that it knows, and moves one node at a time across their boundaries.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.network import FlowNetwork
from fairmend.runtime.flows.capacity.cuts import Cuts, node_cuts, shortest_distances
from fairmend.runtime.flows.capacity.separation import distinct
from fairmend.runtime.tolerances import BROKEN

_STARTS = 60
_MOVES = 5
_CUTS_A_ROUND = 12
_MOST_NODES = 100  # the work grows with their cube


def suits_cut_search(network: FlowNetwork) -> bool:
    """With one source an LP is as cheap, and finds every cut."""
    return len(network.sources) > 1 and network.root <= _MOST_NODES


class _Pairs(NamedTuple):
    """Capacities or demands, each of which crosses a cut that has its tail inside and its head outside."""

    tail: Ints
    head: Ints
    number: Ints

    def crossing(self, sets: Mask) -> tuple[Ints, Ints]:
        cut, pair = np.nonzero(sets[:, self.tail] & ~sets[:, self.head])
        return cut, self.number[pair]

    def matrix(self, sizes: Floats, nodes: int) -> Floats:
        cells = np.bincount(self.tail * nodes + self.head, sizes[self.number], nodes * nodes)
        return cells.reshape(nodes, nodes) * (1.0 - np.eye(nodes))


class CutSearch:
    """Cuts count what leaves a set of nodes or, where most links are shared, what crosses either way."""

    def __init__(self, network: FlowNetwork) -> None:
        arcs = network.arcs
        capacities = network.capacities
        demands = network.demands
        self._network = network
        self._nodes = network.root + 1
        self._two_way = 2 * len(arcs.row) > 3 * len(capacities.tail)
        if self._two_way:
            self._links = _both_ways(capacities.tail, capacities.head)
            self._demands = _both_ways(demands.source, demands.sink)
        else:
            self._links = _Pairs(arcs.tail, arcs.head, arcs.row)
            self._demands = _Pairs(demands.source, demands.sink, np.arange(len(demands)))
        self._sets = self._distinct(_balls(network)).astype(float)

    def broken(self, capacity: Floats, flows: Floats) -> Cuts | None:
        load = self._demands.matrix(flows, self._nodes)
        room = self._links.matrix(np.minimum(capacity, 2 * flows.sum()), self._nodes)
        rounding = BROKEN * flows.sum() or 1.0  # a set that nothing leaves has only this on both sides
        fullness = _leaving(self._sets, load) / (_leaving(self._sets, room) + rounding)
        fullest = self._sets[np.argsort(-fullness, kind="stable")[:_STARTS]]
        sets, fullness = _climb(fullest, np.array([load, room]), rounding)
        order = np.argsort(-fullness, kind="stable")
        overloaded = order[fullness[order] > 1 + BROKEN]
        if not len(overloaded):
            return None
        found = self._distinct(sets[overloaded] > 0)[:_CUTS_A_ROUND]
        self._sets = np.vstack([self._sets, found])
        cuts = node_cuts(
            self._network, len(found), self._links.crossing(found), self._demands.crossing(found)
        )
        broken = np.flatnonzero(cuts.broken(flows, capacity))
        return cuts[broken] if len(broken) else None

    def _distinct(self, sets: Mask) -> Mask:
        return distinct(sets ^ sets[:, :1] if self._two_way else sets)


def _both_ways(tail: Ints, head: Ints) -> _Pairs:
    return _Pairs(
        np.concatenate([tail, head]), np.concatenate([head, tail]), np.tile(np.arange(len(tail)), 2)
    )


def _balls(network: FlowNetwork) -> Mask:
    """The nodes within so many hops of each node, and the rest."""
    nodes = np.arange(network.root + 1)
    hops = shortest_distances(network, np.ones(len(network.capacities.tail)), nodes)
    radii = np.unique(hops[np.isfinite(hops)])
    balls = (hops <= radii[:, None, None]).reshape(-1, len(nodes))
    return np.vstack([balls, ~balls])


def _leaving(sets: Floats, sizes: Floats) -> Floats:
    leaving: Floats = ((sets @ sizes) * (1 - sets)).sum(axis=-1)
    return leaving


def _climb(sets: Floats, load_and_room: Floats, rounding: float) -> tuple[Floats, Floats]:
    """Make each set's best move, even downhill but never the same twice. Gives the fullest that each was."""
    each = np.arange(len(sets))
    outward = load_and_room.sum(axis=2)[:, None]
    either_way = load_and_room + load_and_room.transpose(0, 2, 1)
    now = _leaving(sets, load_and_room)
    now[1] += rounding
    best = sets.copy()
    best_fullness = now[0] / now[1]
    unmoved = np.ones(sets.shape)
    for _ in range(_MOVES):
        after = now[:, :, None] + (1 - 2 * sets) * (outward - sets @ either_way)
        node = (after[0] / after[1] * unmoved).argmax(axis=1)
        sets[each, node] = 1 - sets[each, node]
        unmoved[each, node] = 0
        now = after[:, each, node]
        fullness = now[0] / now[1]
        fuller = fullness > best_fullness
        best[fuller] = sets[fuller]
        best_fullness[fuller] = fullness[fuller]
    return best, best_fullness
