"""Where a network's parts are in its EPANET file, and which of them water can pass in a state."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints, Mask, floats, ints
from fairmend.compiler.network import FlowNetwork
from fairmend.dsl.epanet.codes import NodeKind
from fairmend.dsl.epanet.ties import tie
from fairmend.dsl.ir import Network

_NEARLY_ALL = 1 - 1e-9  # with every demand met exactly, nothing would fix the pressure


class WaterLayout:
    """`works` tells which of the network's capacities are in service."""

    def __init__(self, network: FlowNetwork, stated: Network) -> None:
        ties = tie(stated)
        self.file = ties.file
        self._network = network
        capacities = network.capacities
        self.is_link: Mask = capacities.tail != network.root
        nodes = [ties.nodes[name] for name in network.nodes]
        links = [ties.links[capacities.element[row]] for row in np.flatnonzero(self.is_link)]
        self.node = _positions([node.id for node in nodes], [node.id for node in self.file.nodes])
        self.link = _positions([link.id for link in links], [link.id for link in self.file.links])
        tails = zip(links, capacities.tail[self.is_link], strict=True)
        self.sign = floats(1 if link.tail == nodes[tail].id else -1 for link, tail in tails)
        self._can_open = np.ones(len(self.is_link), bool)
        self._can_open[self.is_link] = [not link.stays_closed for link in links]
        amounts = np.bincount(network.demands.sink, network.demands.amount * network.unit, len(nodes))
        self.demand = amounts + floats(min(node.demand, 0.0) for node in nodes)  # in the file's unit
        fixed = [node.kind is not NodeKind.JUNCTION and node.id in self.file.sources for node in nodes]
        self._reservoirs = np.flatnonzero(fixed)
        self._outlets = np.flatnonzero((amounts > 0) | fixed)

    def wet(self, works: Mask) -> Mask:
        """The nodes on a path from a source to an outlet. EPANET's equations are singular elsewhere."""
        tail, head = self._open_arcs(works)
        return _reached(self._graph(tail, head)) & self._leading_to(self._outlets, tail, head)

    def demands(self, works: Mask, wet: Mask) -> Floats:
        """For each node of the file. An inflow that can reach no reservoir gives no more than is drawn."""
        demand = self.demand * wet[:-1]
        if (demand < 0).any():
            tail, head = self._open_arcs(works)
            trapped = ~self._leading_to(self._reservoirs, tail, head)
            inner = trapped[tail] & trapped[head]
            part = csgraph.connected_components(self._graph(tail[inner], head[inner]), directed=False)[1][:-1]
            drawn = np.bincount(part, np.maximum(demand, 0.0))[part] * _NEARLY_ALL
            offered = np.bincount(part, np.maximum(-demand, 0.0))[part]
            too_much = (demand < 0) & trapped[:-1] & (offered > drawn)
            demand[too_much] *= drawn[too_much] / offered[too_much]
        in_file = np.zeros(len(self.file.nodes))
        in_file[self.node] = demand
        return in_file

    def closed(self, works: Mask, wet: Mask) -> Mask:
        """For each link of the file."""
        capacities = self._network.capacities
        is_open = works & self._can_open & wet[capacities.tail] & wet[capacities.head]
        closed = np.ones(len(self.file.links), bool)
        closed[self.link] = ~is_open[self.is_link]
        return closed

    def _open_arcs(self, works: Mask) -> tuple[Ints, Ints]:
        arcs = self._network.arcs
        usable = (works & self._can_open)[arcs.row]
        return arcs.tail[usable], arcs.head[usable]

    def _leading_to(self, nodes: Ints, tail: Ints, head: Ints) -> Mask:
        roots = np.full(len(nodes), self._network.root)
        return _reached(self._graph(np.append(head, roots), np.append(tail, nodes)))

    def _graph(self, tail: Ints, head: Ints) -> sparse.csr_array:
        size = self._network.root + 1
        return sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(size, size))


def _positions(some: Sequence[str], among: Sequence[str]) -> Ints:
    position = {name: i for i, name in enumerate(among)}
    return ints(position[name] for name in some)


def _reached(graph: sparse.csr_array) -> Mask:
    """From the root, which is the last node."""
    root = graph.shape[0] - 1
    reached = np.zeros(root + 1, bool)
    reached[csgraph.breadth_first_order(graph, root, return_predecessors=False)] = True
    return reached
