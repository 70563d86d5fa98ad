"""Which links meet where, before anything has a capacity or its final name."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import numpy as np
from scipy.sparse import coo_array
from scipy.sparse.csgraph import connected_components

from fairmend.dsl.ir import Point
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Floats, Indices


@dataclass(frozen=True, slots=True)
class Site:
    """A node. One that comes from a file of nodes is `listed`, and stays where it is."""

    at: Point | None = None
    id: str | None = None
    label: str | None = None
    listed: bool = False
    id_field: str | None = None  # the column that `id` is from


@dataclass(frozen=True, slots=True)
class Edge:
    """A row of the links, or a piece of one. Its shape runs from tail to head, ends included."""

    row: int
    tail: int
    head: int
    shape: Floats | None = field(default=None, compare=False)
    drawn_backward: bool = False  # the file draws it from head to tail
    level: int = 0  # above the ground on a bridge, and below it in a tunnel


@dataclass(frozen=True, slots=True)
class Segments:
    """All the straight pieces: piece `step[i]` of edge `edge[i]` runs from `start[i]` to `end[i]`."""

    start: Floats
    end: Floats
    edge: Indices
    step: Indices

    def lengths(self, edges: int, crs: Crs) -> Floats:
        """The true length of each of so many edges, or NaN where it has no place."""
        total = np.bincount(self.edge, crs.distances(self.start, self.end), minlength=edges)
        return np.where(np.bincount(self.edge, minlength=edges) > 0, total, np.nan)


@dataclass(frozen=True, slots=True)
class Topology:
    sites: Sequence[Site]
    edges: Sequence[Edge]

    def places(self) -> Floats:
        """Each site's coordinates, or NaN."""
        return np.array([site.at or (np.nan, np.nan) for site in self.sites], dtype=float).reshape(-1, 2)

    def ends(self) -> Indices:
        tails = [edge.tail for edge in self.edges]
        heads = [edge.head for edge in self.edges]
        return np.array([tails, heads], dtype=np.intp).T

    def degrees(self) -> Indices:
        return np.bincount(self.ends().ravel(), minlength=len(self.sites))

    def components(self) -> Indices:
        """The number of each site's component, directions ignored."""
        size = len(self.sites)
        tails, heads = self.ends().T
        graph = coo_array((np.ones(len(tails)), (tails, heads)), shape=(size, size))
        return np.asarray(connected_components(graph, directed=False)[1], dtype=np.intp)

    def course(self, edge: Edge) -> Floats | None:
        """An edge's shape, or else the straight line between its ends, if they are known."""
        if edge.shape is not None:
            return edge.shape
        tail, head = self.sites[edge.tail].at, self.sites[edge.head].at
        return np.array([tail, head]) if tail and head else None

    def segments(self) -> Segments:
        courses = [self.course(edge) for edge in self.edges]
        sizes = np.array([0 if course is None else len(course) for course in courses], dtype=np.intp)
        points = np.concatenate([np.empty((0, 2)), *(course for course in courses if course is not None)])
        edge = np.repeat(np.arange(len(sizes)), sizes)
        first = np.flatnonzero(edge[:-1] == edge[1:])
        return Segments(
            points[first], points[first + 1], edge[first], first - (sizes.cumsum() - sizes)[edge[first]]
        )

    def lengths(self, crs: Crs) -> Floats:
        """Each edge's true length, or NaN where it has no place."""
        return self.segments().lengths(len(self.edges), crs)


def as_point(point: Floats) -> Point:
    x, y = point.tolist()
    return x, y
