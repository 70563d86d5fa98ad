"""Measuring the gaps in a topology, in true metres whatever its coordinates are."""

from __future__ import annotations

import heapq
import math
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
import shapely
from scipy.spatial import KDTree

from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Floats, Indices
from fairmend.importers.topology.graph import Segments, Topology

_CHOICES = 8  # the nearest few are enough, and bound the work when the reach is far too long
_PAIRS = 200_000  # of a site and a segment, measured at once
_DETOUR = 4  # two places are joined already if the way between them is within this many times their gap


class NodeGap(NamedTuple):
    metres: float
    site: int
    other: int


class LineGap(NamedTuple):
    metres: float
    site: int
    edge: int
    position: float  # the number of the nearest segment, plus the part of it that lies before the foot


class Survey:
    """Finds what is near a node, and whether the network already joins the two."""

    def __init__(self, topology: Topology, segments: Segments, crs: Crs) -> None:
        self._topology = topology
        self._crs = crs
        self._places = topology.places()
        self._space = crs.in_space(self._places)
        self._segments = segments
        self._tree = shapely.STRtree(
            shapely.linestrings(np.stack([self._segments.start, self._segments.end], 1))
        )
        self._ways: dict[int, list[tuple[int, float]]] = defaultdict(list)
        for edge, length in zip(
            topology.edges, segments.lengths(len(topology.edges), crs).tolist(), strict=True
        ):
            self._ways[edge.tail].append((edge.head, length))
            self._ways[edge.head].append((edge.tail, length))

    def to_nodes(self, sites: Indices, targets: Indices, reach: float) -> list[NodeGap]:
        """The gaps from these sites to those, shortest first."""
        if not len(sites) or not len(targets):
            return []
        metres, nearest = KDTree(self._space[targets]).query(
            self._space[sites], _CHOICES, distance_upper_bound=reach
        )
        row, rank = np.nonzero(np.isfinite(metres))
        found = map(
            NodeGap, metres[row, rank].tolist(), sites[row].tolist(), targets[nearest[row, rank]].tolist()
        )
        return sorted(gap for gap in found if gap.site != gap.other)

    def to_lines(self, sites: Indices, reach: float) -> list[LineGap]:
        """The gaps from these sites to lines, shortest first."""
        gaps: list[LineGap] = []
        start = 0
        size = 10
        while start < len(sites):
            found, pairs = self._feet(sites[start : start + size], reach)
            gaps += found
            start += size
            size = max(1, min(2 * size, size * _PAIRS // (pairs + 1)))
        return sorted(gaps)

    def _feet(self, sites: Indices, reach: float) -> tuple[Iterator[LineGap], int]:
        """The nearest gaps, and how many segments were measured to find them."""
        points = self._places[sites]
        segments = self._segments
        stretch = self._crs.stretch(points)
        radius = reach / np.maximum(np.linalg.svd(stretch, compute_uv=False)[:, -1:], 1e-9)
        point, segment = self._tree.query(shapely.box(*(points - radius).T, *(points + radius).T))
        start = np.einsum("nij,nj->ni", stretch[point], segments.start[segment] - points[point])
        run = np.einsum("nij,nj->ni", stretch[point], segments.end[segment] - segments.start[segment])
        part = np.clip(-_dot(start, run) / np.maximum(_dot(run, run), 1e-300), 0, 1)
        metres = np.linalg.norm(start + part[:, None] * run, axis=1)
        edge = segments.edge[segment]
        position = segments.step[segment] + part
        best = _nearest_few(point, edge, metres, reach)
        columns = (column[best].tolist() for column in (metres, sites[point], edge, position))
        return map(LineGap, *columns), len(point)

    def is_open(self, gap: NodeGap | LineGap) -> bool:
        """Whether the network has no short way round the gap, as it has from a stub to its own main."""
        limit = _DETOUR * gap.metres
        near = self._within(gap.site, limit)
        if isinstance(gap, NodeGap):
            return gap.other not in near
        edge = self._topology.edges[gap.edge]
        ends = (end for end in (edge.tail, edge.head) if end in near)
        return all(near[end] + self._beyond(gap, end) > limit for end in ends)

    def _beyond(self, gap: LineGap, end: int) -> float:
        """How far the foot of the gap is from one end of its line, were the line straight."""
        return math.sqrt(max(math.dist(self._space[gap.site], self._space[end]) ** 2 - gap.metres**2, 0))

    def _within(self, site: int, limit: float) -> dict[int, float]:
        """The sites that the network reaches within `limit` metres, or the nearest fifty of them."""
        reached: dict[int, float] = {}
        frontier = [(0.0, site)]
        while frontier and len(reached) < 50:
            so_far, here = heapq.heappop(frontier)
            if here not in reached:
                reached[here] = so_far
                for there, length in self._ways.get(here, ()):
                    if so_far + length <= limit:
                        heapq.heappush(frontier, (so_far + length, there))
        return reached


def _dot(one: Floats, other: Floats) -> Floats:
    return np.asarray(np.einsum("ni,ni->n", one, other))


def _nearest_few(point: Indices, edge: Indices, metres: Floats, reach: float) -> Indices:
    """For each point, the nearest segment of each of the nearest edges within reach."""
    order = np.flatnonzero(metres <= reach)
    order = order[np.lexsort((metres[order], point[order]))]
    pairs = point[order].astype(np.int64) * (edge.max(initial=0) + 1) + edge[order]
    order = order[np.sort(np.unique(pairs, return_index=True)[1])]
    rank = np.arange(len(order)) - np.searchsorted(point[order], point[order])
    return np.asarray(order[rank < _CHOICES])
