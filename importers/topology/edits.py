"""Changes to a topology: nodes that become one, and lines that are cut to meet a node."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace
from itertools import pairwise

import numpy as np
import shapely

from fairmend.dsl.ir import Point
from fairmend.importers.limits import ImportLimits
from fairmend.importers.log import SourceError
from fairmend.importers.tables.layer import Floats, Indices, Shapes
from fairmend.importers.topology.graph import Edge, Site, Topology, as_point

_BATCH = 200
_SAME = 1e-7  # positions along a line that differ by less than this part of a segment


@dataclass(frozen=True, slots=True)
class _Cut:
    position: float  # the number of the segment, plus the part of it that lies before the cut
    site: int


class Splice:
    """Collects joins, refusing any that would shrink a link to nothing or merge two listed nodes."""

    def __init__(self, topology: Topology) -> None:
        self._topology = topology
        self._sites = list(topology.sites)
        self._parent = list(range(len(self._sites)))
        self._cuts: dict[int, list[_Cut]] = defaultdict(list)
        self._edges_at: dict[int, set[int]] = defaultdict(set)
        for number, edge in enumerate(topology.edges):
            self._edges_at[edge.tail].add(number)
            self._edges_at[edge.head].add(number)

    def root(self, site: int) -> int:
        while self._parent[site] != site:
            self._parent[site] = self._parent[self._parent[site]]
            site = self._parent[site]
        return site

    def is_listed(self, site: int) -> bool:
        return self._sites[self.root(site)].listed

    def is_bare(self, site: int) -> bool:
        return not self._edges_at[self.root(site)]

    def touches(self, site: int, edge: int) -> bool:
        return edge in self._edges_at[self.root(site)]

    def add_site(self, at: Point) -> int:
        self._sites.append(Site(at))
        self._parent.append(len(self._parent))
        return self._parent[-1]

    def merge(self, mover: int, target: int) -> bool:
        """Move a node to another, unless it is the one that must stay."""
        mover, target = self.root(mover), self.root(target)
        if self.is_listed(mover):
            mover, target = target, mover
        if mover == target or self.is_listed(mover) or self._edges_at[mover] & self._edges_at[target]:
            return False
        self._parent[mover] = target
        self._edges_at[target] |= self._edges_at.pop(mover)
        return True

    def attach(self, site: int, number: int, position: float) -> bool:
        """Join a node to an edge, cutting the edge unless there is a node there already."""
        if self.touches(site, number):
            return False
        edge = self._topology.edges[number]
        assert edge.shape is not None
        for stop in (_Cut(0, edge.tail), _Cut(len(edge.shape) - 1, edge.head), *self._cuts.get(number, ())):
            if abs(stop.position - position) < _SAME:
                return self.merge(site, stop.site)
        position = round(position) if abs(position - round(position)) < _SAME else position
        foot = self.add_site(as_point(_along(edge.shape, position)))
        self._edges_at[foot].add(number)
        self._cuts[number].append(_Cut(position, foot))
        return self.merge(site, foot)

    def numbers(self) -> dict[int, int]:
        """The sites that remain, with their numbers in the result."""
        roots = (site for site in range(len(self._sites)) if self._parent[site] == site)
        kept = (site for site in roots if self._sites[site].listed or self._edges_at[site])
        return {site: new for new, site in enumerate(kept)}

    def result(self) -> Topology:
        number = self.numbers()
        edges = [
            replace(piece, tail=number[self.root(piece.tail)], head=number[self.root(piece.head)])
            for index, edge in enumerate(self._topology.edges)
            for piece in _pieces(edge, self._cuts.get(index))
        ]
        return Topology([self._sites[site] for site in number], edges)


def join_crossings(topology: Topology, limits: ImportLimits) -> tuple[Topology, int]:
    """Put a node wherever two lines on one level cross or touch. Also says at how many places."""
    segments = topology.segments()
    splice = Splice(topology)
    lines = shapely.linestrings(np.stack([segments.start, segments.end], axis=1))
    one, other = _meeting(lines, segments.edge, limits)
    run = segments.end - segments.start
    skew = _cross(run[one], run[other])
    crossing = skew != 0
    one = one[crossing]
    other = other[crossing]
    skew = skew[crossing]
    offset = segments.start[other] - segments.start[one]
    part, other_part = (np.clip(_cross(offset, run[s]) / skew, 0, 1) for s in (other, one))
    joins = 0
    degrees = topology.degrees()
    for a, b, t, u in zip(one, other, part, other_part, strict=True):
        first = topology.edges[segments.edge[a]]
        second = topology.edges[segments.edge[b]]
        if not (
            first.level == second.level
            or _lands(first, segments.step[a] + t, second, degrees)
            or _lands(second, segments.step[b] + u, first, degrees)
        ):
            continue
        site = splice.add_site(as_point(segments.start[a] + t * run[a]))
        if splice.attach(site, int(segments.edge[a]), float(segments.step[a] + t)):
            joins += splice.attach(site, int(segments.edge[b]), float(segments.step[b] + u))
    return splice.result(), joins


def _lands(span: Edge, position: float, other: Edge, degrees: Indices) -> bool:
    """Whether a bridge or a tunnel stops at this position, on a line that is on the ground."""
    assert span.shape is not None
    ends = ((0, span.tail), (len(span.shape) - 1, span.head))
    return other.level == 0 and any(abs(position - at) < _SAME and degrees[end] == 1 for at, end in ends)


def _meeting(lines: Shapes, edge: Indices, limits: ImportLimits) -> Indices:
    """The pairs of segments of different edges that meet. A few lines can cross very many times."""
    tree = shapely.STRtree(lines)
    found = []
    total = 0
    for start in range(0, len(lines), _BATCH):
        pairs = tree.query(lines[start : start + _BATCH], predicate="intersects") + np.array([[start], [0]])
        found.append(pairs[:, edge[pairs[0]] < edge[pairs[1]]])
        total += found[-1].shape[1]
        if total > limits.items:
            raise SourceError(f"--join-crossings: lines meet more than {limits.items:,} times")
    return np.concatenate(found, axis=1)


def _cross(one: Floats, other: Floats) -> Floats:
    return one[:, 0] * other[:, 1] - one[:, 1] * other[:, 0]


def _along(shape: Floats, position: float) -> Floats:
    step = int(position)
    return np.asarray(shape[step] + (position - step) * (shape[min(step + 1, len(shape) - 1)] - shape[step]))


def _pieces(edge: Edge, cuts: list[_Cut] | None) -> list[Edge]:
    if not cuts or (shape := edge.shape) is None:
        return [edge]
    stops = [_Cut(0, edge.tail), *sorted(cuts, key=lambda cut: cut.position), _Cut(len(shape) - 1, edge.head)]
    return [
        replace(edge, tail=a.site, head=b.site, shape=_between(shape, a.position, b.position))
        for a, b in pairwise(stops)
    ]


def _between(shape: Floats, start: float, end: float) -> Floats:
    return np.vstack([_along(shape, start), shape[int(start) + 1 : int(np.ceil(end))], _along(shape, end)])
