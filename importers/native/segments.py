"""The segments of pipes that lie between isolation valves."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fairmend.dsl.epanet.ties import tie
from fairmend.dsl.ir import Element, Network


class Valve(NamedTuple):
    """It lies on an edge, next to the site at one of its ends."""

    edge: int
    site: int


class Segment(NamedTuple):
    """What is shut in together."""

    closing: tuple[int, ...]  # its own edges, and those that hold its valves
    valves: int  # on its boundary
    sites: tuple[int, ...]


class Segments:
    """Those of a hydraulic network, by the `valves` of its links. With none, each link is shut alone."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._edge = {link.name: edge for edge, link in enumerate(network.links)}
        site = {node.name: number for number, node in enumerate(network.nodes)}
        valves = {Valve(self._edge[link.name], site[end]) for link in network.links for end in link.valves}
        ends = [(site[link.tail], site[link.head]) for link in network.links]
        self._segments = segments_of(ends, len(site), valves, self._apart()) if valves else []

    def closing(self, pipe: str) -> tuple[Element, ...]:
        """The other links that are closed to isolate a pipe."""
        own = self._edge[pipe]
        edges = self._segments[own].closing if self._segments else ()
        return tuple(Element(self._network.name, self._network.links[e].name) for e in edges if e != own)

    def has_source(self, pipe: str) -> bool:
        sites = self._segments[self._edge[pipe]].sites if self._segments else ()
        return any(self._network.nodes[site].supply for site in sites)

    def _apart(self) -> set[int]:
        """The links that join no segments: those closed for good, and added ones such as hoses."""
        closed = {self._edge[name] for name, link in tie(self._network).links.items() if link.stays_closed}
        return closed | {
            self._edge[each.name] for each in self._network.links if each.is_added and not each.valves
        }


def segments_of(
    ends: Sequence[tuple[int, int]], site_count: int, valves: Collection[Valve], shut: Collection[int]
) -> list[Segment]:
    """The segment of each edge. The edges that are `shut` for good pass nothing, and need no valve."""
    count = len(ends)
    places = [Valve(edge, site) for edge, sites in enumerate(ends) for site in sites]
    joints = np.array([end for end in places if end not in valves and end.edge not in shut], dtype=np.intp)
    edges, sites = joints.reshape(-1, 2).T
    size = count + site_count
    graph = coo_array((np.ones(len(edges)), (edges, sites + count)), shape=(size, size))
    label = connected_components(graph, directed=False)[1].tolist()
    closing = defaultdict(set)
    within = defaultdict(list)
    boundary: dict[int, int] = defaultdict(int)
    for edge in range(count):
        closing[label[edge]].add(edge)
    for site in range(site_count):
        within[label[count + site]].append(site)
    for edge, site in valves:
        if label[edge] != label[count + site] and edge not in shut:
            for side in (label[edge], label[count + site]):
                closing[side].add(edge)
                boundary[side] += 1
    found = {
        each: Segment(tuple(sorted(closing[each])), boundary[each], tuple(within[each])) for each in closing
    }
    return [found[label[edge]] for edge in range(count)]
