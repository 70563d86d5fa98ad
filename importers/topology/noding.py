"""Topology from geometry: lines are split and joined at the vertices that they share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np
import shapely

from fairmend.dsl.wording import counted
from fairmend.importers.log import ImportLog
from fairmend.importers.tables.layer import LINES, Floats, Indices, Layer, parts
from fairmend.importers.topology.graph import Edge, Site, Topology, as_point


def join(links: Layer, listed: Sequence[Site], log: ImportLog) -> Topology:
    points, line, rows = _vertices(links, log)
    sites = [site for site in listed if site.at is not None]
    given = np.array([site.at for site in sites], dtype=float).reshape(-1, 2)
    distinct, inverse = np.unique(np.concatenate([points, given]) @ np.array([1, 1j]), return_inverse=True)
    vertex = inverse[: len(points)]
    of_listed = inverse[len(points) :]
    is_node = _junctions(vertex, line, len(distinct))
    is_node[of_listed] = True
    site_of = {v: number for number, v in reversed(list(enumerate(of_listed.tolist())))}
    stops = np.flatnonzero(is_node[vertex])
    for stop, v in zip(stops.tolist(), vertex[stops].tolist(), strict=True):
        if site_of.setdefault(v, len(sites)) == len(sites):
            sites.append(Site(as_point(points[stop])))
    runs = np.column_stack([stops[:-1], stops[1:]])[line[stops[:-1]] == line[stops[1:]]].tolist()
    edges = [
        Edge(int(rows[line[a]]), site_of[vertex[a]], site_of[vertex[b]], points[a : b + 1]) for a, b in runs
    ]
    _say_split([edge.row for edge in edges], log)
    return Topology(sites, edges)


def without_loops(topology: Topology, log: ImportLog) -> Topology:
    """A link joins two different nodes, so a closed line gets a second node halfway round."""
    sites = list(topology.sites)
    edges = []
    for edge in topology.edges:
        if edge.tail != edge.head:
            edges.append(edge)
        elif edge.shape is not None and len(edge.shape) > 2:
            middle = len(edge.shape) // 2
            edges.append(Edge(edge.row, edge.tail, len(sites), edge.shape[: middle + 1]))
            edges.append(Edge(edge.row, len(sites), edge.head, edge.shape[middle:]))
            sites.append(Site(as_point(edge.shape[middle])))
    if loops := len(sites) - len(topology.sites):
        log.say("split", f"{counted(loops, 'closed loop')} in two, halfway round")
    return Topology(sites, edges)


def _vertices(links: Layer, log: ImportLog) -> tuple[Floats, Indices, Indices]:
    """The vertices without repeats, the line that each is on, and the row of each line."""
    assert links.shapes is not None
    lines, rows = parts(links.shapes, LINES)
    points, line = shapely.get_coordinates(lines, return_index=True)
    moves = np.r_[True, (line[1:] != line[:-1]) | (points[1:] != points[:-1]).any(axis=1)]
    long = np.bincount(line[moves], minlength=len(lines)) > 1
    empty = shapely.is_missing(links.shapes) | shapely.is_empty(links.shapes)
    lineless = np.bincount(rows, minlength=len(links)) == 0
    for dropped, noun, reason in (
        (np.flatnonzero(empty), links.table.unit, "with no geometry"),
        (np.flatnonzero(lineless & ~empty), links.table.unit, "with points or polygons instead of lines"),
        (rows[~long], "line", "of no length"),
    ):
        log.drop([links.table.row(row) for row in dropped], noun, reason)
    keep = moves & long[line]
    return points[keep], line[keep], rows


def _junctions(vertex: Indices, line: Indices, size: int) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """The ends of lines, and where ways part. Lines that run together are not cut at each vertex."""
    along = line[:-1] == line[1:]
    one, other = vertex[:-1][along].astype(np.int64), vertex[1:][along].astype(np.int64)
    steps = np.unique(np.concatenate([one * size + other, other * size + one]))
    is_node = np.bincount(steps // size, minlength=size) > 2
    if len(vertex):
        is_node[vertex[np.r_[True, ~along] | np.r_[~along, True]]] = True
    return is_node


def _say_split(rows: list[int], log: ImportLog) -> None:
    pieces = [n for n in Counter(rows).values() if n > 1]
    if pieces:
        log.say(
            "split", f"{counted(len(pieces), 'line')} into {sum(pieces):,}, at junctions and between parts"
        )
