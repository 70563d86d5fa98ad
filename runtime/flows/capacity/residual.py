"""One source's flow through a network, in whole quanta, kept from one state to the next."""

from __future__ import annotations

import math

import numpy as np

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.network import FlowNetwork
from fairmend.runtime.flows.capacity.cuts import ceilings
from fairmend.runtime.flows.capacity.decomposition import Residual

_PLENTY_BITS = 59  # of 63: the imbalances of a flow can add up to several times what the source has
_PLENTY = 1 << _PLENTY_BITS


def quantum_of(network: FlowNetwork) -> float:
    """The least power of two in which twice any total flow can be counted."""
    arcs = network.arcs
    capacity = network.capacities.undamaged[arcs.row]
    entering = np.bincount(arcs.head, capacity, network.root + 1)
    wanted = np.bincount(network.demands.sink, ceilings(network), network.root + 1)
    most = min(np.minimum(entering, wanted).sum(), capacity[arcs.tail == network.sources[0]].sum())
    return math.ldexp(1.0, math.frexp(2 * most)[1] - _PLENTY_BITS)


class KeptFlow:
    """The source has more than it can deliver, and that much stands in for "no limit"."""

    def __init__(self, network: FlowNetwork) -> None:
        capacities = network.capacities
        count = len(capacities.tail)
        self.quantum = quantum_of(network)
        self._capacities = capacities
        self._source = network.sources[0]
        self._shared = np.bincount(network.arcs.row, minlength=count) == 2
        self._capacity = np.zeros(count)
        tail = np.concatenate([capacities.tail, capacities.head])
        head = np.concatenate([capacities.head, capacities.tail])
        order = tail.argsort(kind="stable")
        place = order.argsort()
        self._forward = place[:count]
        self._backward = place[count:]
        self.graph = Residual(
            first=np.searchsorted(tail[order], np.arange(network.root + 2)),
            head=head[order],
            back=np.concatenate([self._backward, self._forward])[order],
            room=np.zeros(2 * count, np.int64),
            taken=np.zeros(network.root + 1, np.int64),
            excess=np.zeros(network.root + 1, np.int64),
        )
        self.graph.excess[self._source] = _PLENTY

    def in_quanta(self, flows: Floats) -> Ints:
        return np.rint(np.minimum(flows, _PLENTY * self.quantum) / self.quantum).astype(np.int64)

    def carried(self, rows: Ints) -> Ints:
        """The flow on these capacities, from tail to head."""
        return self.in_quanta(self._capacity[rows]) - self.graph.room[self._forward[rows]]

    def set_capacity(self, capacity: Floats) -> None:
        """Keep as much of the flow as still fits."""
        rows = np.flatnonzero(capacity != self._capacity)
        along = self.in_quanta(capacity[rows])
        against = along * self._shared[rows]
        before = self.carried(rows)
        kept = np.clip(before, -against, along)
        if np.abs(before - kept).sum(dtype=float) > _PLENTY:  # more would risk an overflow
            self._empty()
            self.set_capacity(capacity)
            return
        self._capacity[rows] = capacity[rows]
        self.graph.room[self._forward[rows]] = along - kept
        self.graph.room[self._backward[rows]] = against + kept
        np.add.at(self.graph.excess, self._capacities.tail[rows], before - kept)
        np.add.at(self.graph.excess, self._capacities.head[rows], kept - before)

    def _empty(self) -> None:
        for values in (self._capacity, self.graph.room, self.graph.taken, self.graph.excess):
            values.fill(0)
        self.graph.excess[self._source] = _PLENTY
