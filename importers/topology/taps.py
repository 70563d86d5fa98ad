"""The nearest point of the nearest line, for places that are served from the run of a main or a road."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, replace

import numpy as np
import shapely

from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Floats, Indices
from fairmend.importers.topology.edits import Splice
from fairmend.importers.topology.graph import Topology, as_point

_AT_NODE = 0.5  # metres from a line's end, within which the node there serves
_TIE = 1e-6


@dataclass(frozen=True, slots=True)
class Feet:
    """Point `point[i]` is nearest to `at[i]`, on edge `edge[i]`. It comes again for each edge that ties."""

    point: Indices
    edge: Indices
    position: Floats  # the number of the segment, plus the part of it that lies before the foot
    at: Floats


def feet(topology: Topology, points: Floats, crs: Crs) -> Feet:
    segments = topology.segments()
    # One flat map of true metres serves to choose among lines that are near each other.
    (stretch,) = crs.stretch(np.median(points, axis=0, keepdims=True))
    flatten = np.linalg.qr(stretch).R.T
    start = segments.start @ flatten
    end = segments.end @ flatten
    flat = shapely.points(points @ flatten)
    tree = shapely.STRtree(shapely.linestrings(np.stack([start, end], axis=1)))
    (near, _), metres = tree.query_nearest(flat, return_distance=True, all_matches=False)
    found, segment = tree.query(flat[near], predicate="dwithin", distance=metres + _TIE)
    point = near[found]
    run = (end - start)[segment]
    along = ((points[point] @ flatten - start[segment]) * run).sum(axis=1)
    part = np.clip(along / np.maximum((run * run).sum(axis=1), 1e-300), 0, 1)
    at = segments.start[segment] + part[:, None] * (segments.end - segments.start)[segment]
    return Feet(point, segments.edge[segment], segments.step[segment] + part, at)


def tapped(topology: Topology, points: Floats, crs: Crs) -> Topology:
    """With a node where each point is nearest to a line."""
    edges = [replace(edge, shape=topology.course(edge)) for edge in topology.edges]
    found = feet(topology, points, crs)
    places = topology.places()
    ends = topology.ends()[found.edge]
    to_node = np.minimum(*(crs.distances(found.at, places[ends[:, side]]) for side in (0, 1)))
    ties: dict[int, list[int]] = defaultdict(list)
    for index in np.flatnonzero(to_node > (_AT_NODE if crs.measured else 0)).tolist():
        ties[int(found.point[index])].append(index)
    splice = Splice(Topology(topology.sites, edges))
    for tied in ties.values():
        first = tied[0]
        site = splice.add_site(as_point(found.at[first]))
        for index in tied:  # the two directions of a street may be two lines, and both are cut
            is_twin = set(ends[index]) == set(ends[first])
            if is_twin and np.allclose(found.at[index], found.at[first], rtol=0, atol=1e-8):
                splice.attach(site, int(found.edge[index]), float(found.position[index]))
    return splice.result()
