"""Where a network's parts are in its EPANET file, and which of them water can pass in a state."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints, Mask, floats, ints
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.dsl.epanet.codes import NodeKind
from fairmend.dsl.epanet.pipework import Pipework
from fairmend.runtime.flows.hydraulic.steady_state import Loading

_NEARLY_ALL = 1 - 1e-9  # with every demand met exactly, nothing would fix the pressure


class HolePlaces(NamedTuple):
    """With a row for each hole that can lose water, and a column for each of its pipe's halves."""

    number: Ints  # among the network's `holes`
    halves: Ints
    outlets: Ints  # the same twice, unless it is a burst
    discharge: Floats


class WaterLayout:
    """Nodes and links are numbered as in the file with its additions. One more node is the root."""

    def __init__(self, network: FlowNetwork, pipework: Pipework) -> None:
        ties = pipework.ties
        self.file = file = ties.file
        self._network = network
        self._root = len(file.nodes)
        node_at = {node.id: place for place, node in enumerate(file.nodes)}
        link_at = {link.id: place for place, link in enumerate(file.links)}
        self._ends = ints(node_at[end] for link in file.links for end in (link.tail, link.head)).reshape(
            -1, 2
        )

        capacities = network.capacities
        self.is_link: Mask = capacities.tail != network.root
        links = [ties.links[capacities.element[row]] for row in np.flatnonzero(self.is_link)]
        self.node = ints(node_at[ties.nodes[name].id] for name in network.nodes)
        self.link = ints(link_at[link.id] for link in links)
        self.sign = np.where(self._ends[self.link, 0] == self.node[capacities.tail[self.is_link]], 1.0, -1.0)
        self.sources = self.node[capacities.head[~self.is_link]]
        self.sink = self.node[network.demands.sink]
        self.holes = _hole_places(network, pipework, node_at, link_at)

        self._can_open = np.array([pipework.can_open(link) for link in file.links], bool)
        self._two_way = np.array([not link.one_way for link in file.links], bool)
        self._two_way[self.link] = (np.bincount(network.arcs.row) > 1)[self.is_link]
        self._inflow = floats([*(min(node.demand, 0.0) for node in file.nodes), 0.0])
        fixed = (node.kind is not NodeKind.JUNCTION and node.id in file.sources for node in file.nodes)
        self._is_reservoir = np.array([*fixed, False])

    def loading(self, outage: Outages) -> Loading:
        """Nodes are wet on a path from a source to an outlet. EPANET's equations are singular elsewhere."""
        works = outage.capacity[0] > 0
        holes = self.holes
        leaking = outage.leaking[0, holes.number]
        is_open = self._open_links(works, leaking)
        tail, head = self._arcs(is_open, self.sources[works[~self.is_link]])
        asked = (self._network.demands.amount - outage.met_in(0)) * self._network.unit
        drawn = np.bincount(self.sink, asked, self._root + 1)
        discharge = np.zeros(self._root + 1)
        discharge[holes.outlets[leaking]] = holes.discharge[leaking, None]
        drains = self._is_reservoir | (discharge > 0)
        wet = _reached(self._graph(tail, head)) & self._leading_to(drains | (drawn > 0), tail, head)
        demand = self._with_inflows_held((drawn + self._inflow) * wet, drains, tail, head)
        closed = ~(is_open & wet[self._ends[:, 0]] & wet[self._ends[:, 1]])
        return Loading(wet[:-1], closed, demand[:-1], (discharge * wet)[:-1])

    def _open_links(self, works: Mask, leaking: Mask) -> Mask:
        whole = works.copy()
        whole[self._network.holes.row[self.holes.number[leaking]]] = False
        is_open = np.zeros(len(self.file.links), bool)
        is_open[self.link] = whole[self.is_link]
        is_open[self.holes.halves[leaking]] = True
        is_open[~self._can_open] = False
        return is_open

    def _arcs(self, is_open: Mask, sources: Ints) -> tuple[Ints, Ints]:
        forth, back = self._ends[is_open], self._ends[is_open & self._two_way]
        roots = np.full(len(sources), self._root)
        return np.concatenate([forth[:, 0], back[:, 1], roots]), np.concatenate(
            [forth[:, 1], back[:, 0], sources]
        )

    def _with_inflows_held(self, demand: Floats, drains: Mask, tail: Ints, head: Ints) -> Floats:
        """An inflow that can reach no reservoir and no hole gives no more than is drawn."""
        if (demand < 0).any():
            trapped = ~self._leading_to(drains, tail, head)
            inner = trapped[tail] & trapped[head]
            part = csgraph.connected_components(self._graph(tail[inner], head[inner]), directed=False)[1]
            drawn = np.bincount(part, np.maximum(demand, 0.0))[part] * _NEARLY_ALL
            offered = np.bincount(part, np.maximum(-demand, 0.0))[part]
            too_much = (demand < 0) & trapped & (offered > drawn)
            demand[too_much] *= drawn[too_much] / offered[too_much]
        return demand

    def _leading_to(self, goals: Mask, tail: Ints, head: Ints) -> Mask:
        nodes = np.flatnonzero(goals)
        roots = np.full(len(nodes), self._root)
        return _reached(self._graph(np.append(head, roots), np.append(tail, nodes)))

    def _graph(self, tail: Ints, head: Ints) -> sparse.csr_array:
        size = self._root + 1
        return sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(size, size))


def _hole_places(
    network: FlowNetwork, pipework: Pipework, node_at: dict[str, int], link_at: dict[str, int]
) -> HolePlaces:
    pipes = (network.capacities.element[row] for row in network.holes.row)
    holes = {number: pipework.holes[pipe] for number, pipe in enumerate(pipes) if pipe in pipework.holes}
    return HolePlaces(
        number=ints(holes),
        halves=ints(link_at[half.id] for hole in holes.values() for half in hole.halves).reshape(-1, 2),
        outlets=ints(node_at[hole.outlets[end].id] for hole in holes.values() for end in (0, -1)).reshape(
            -1, 2
        ),
        discharge=floats(hole.discharge for hole in holes.values()),
    )


def _reached(graph: sparse.csr_array) -> Mask:
    """From the root, which is the last node."""
    root = graph.shape[0] - 1
    reached = np.zeros(root + 1, bool)
    reached[csgraph.breadth_first_order(graph, root, return_predecessors=False)] = True
    return reached
