"""Lines that almost share a vertex in their middles, as when two layers were rounded differently."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from scipy.spatial import KDTree

from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Floats, Indices
from fairmend.importers.topology.edits import Splice
from fairmend.importers.topology.graph import Segments, Topology, as_point

SAME_SPOT = 0.1  # metres. Vertices further apart may well be those of a bridge and the road beneath it.
_CHOICES = 4


class VertexGap(NamedTuple):
    """From vertex `step` of an edge, which is not one of its ends, to a vertex of another edge."""

    metres: float
    edge: int
    step: int
    other: int
    other_step: int


def vertex_gaps(topology: Topology, segments: Segments, crs: Crs, reach: float) -> list[VertexGap]:
    """Shortest first: those at the same spot, and those within reach that keep components apart."""
    inner = np.flatnonzero(segments.step > 0)
    if not len(inner):
        return []
    points, edge, step = _vertices(topology, segments, inner)
    space = crs.in_space(points)
    metres, nearest = KDTree(space).query(space[: len(inner)], _CHOICES, distance_upper_bound=reach)
    one, rank = np.nonzero(np.isfinite(metres) & (metres > 0))  # lines that run together share vertices
    other = nearest[one, rank]
    gap = metres[one, rank]
    ends = topology.ends()
    component = topology.components()[ends[:, 0]]
    level = np.array([each.level for each in topology.edges])
    are_neighbours = (ends[edge[one]][:, :, None] == ends[edge[other]][:, None, :]).any(axis=(1, 2))
    is_missed = (gap <= SAME_SPOT) | (component[edge[one]] != component[edge[other]])
    kept = (one < other) & is_missed & ~are_neighbours & (level[edge[one]] == level[edge[other]])
    columns = (gap, edge[one], step[one], edge[other], step[other])
    return sorted(map(VertexGap, *(column[kept].tolist() for column in columns)))


def closed(topology: Topology, gaps: list[VertexGap]) -> tuple[Topology, int]:
    """With a node at each of the gaps. Also says how many joins that took."""
    splice = Splice(topology)
    joins = sum(_close(splice, topology, gaps))
    return splice.result(), joins


def place(topology: Topology, gap: VertexGap) -> Floats:
    shape = topology.edges[gap.edge].shape
    assert shape is not None
    return np.asarray(shape[gap.step])


def _close(splice: Splice, topology: Topology, gaps: list[VertexGap]) -> Iterator[bool]:
    for gap in gaps:
        site = splice.add_site(as_point(place(topology, gap)))
        yield splice.attach(site, gap.edge, gap.step) and splice.attach(site, gap.other, gap.other_step)


def _vertices(topology: Topology, segments: Segments, inner: Indices) -> tuple[Floats, Indices, Indices]:
    """The inner vertices and then the junctions, each with an edge that it is on and its number there."""
    sites, first = np.unique(topology.ends().ravel(), return_index=True)
    is_junction = topology.degrees()[sites] > 1
    edge, is_head = np.divmod(first[is_junction], 2)
    step = is_head * np.bincount(segments.edge)[edge]
    return (
        np.concatenate([segments.start[inner], topology.places()[sites[is_junction]]]),
        np.concatenate([segments.edge[inner], edge]),
        np.concatenate([segments.step[inner], step]),
    )
