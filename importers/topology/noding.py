"""Topology from geometry: lines are split and joined at the vertices that they share."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from fairmend.dsl.wording import counted
from fairmend.importers.log import ImportLog
from fairmend.importers.tables import antimeridian
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import LINES, Floats, Indices, Layer, parts
from fairmend.importers.topology.graph import Edge, Site, Topology, as_point


def join(links: Layer, levels: Sequence[int], listed: Sequence[Site], crs: Crs, log: ImportLog) -> Topology:
    """`levels` has each row's height above the ground."""
    points, line, rows = _vertices(links, log)
    sites = [site for site in listed if site.at is not None]
    given = np.array([site.at for site in sites], dtype=float).reshape(-1, 2)
    every = np.concatenate([points, given])
    if crs.in_degrees:
        every = antimeridian.comparable(every)
    distinct, inverse = np.unique(every @ np.array([1, 1j]), return_inverse=True)
    vertex = _overpasses(inverse[: len(points)], line, np.array(levels)[rows[line]], len(distinct))
    of_listed = inverse[len(points) :]
    is_node = _junctions(vertex, line, max(len(distinct), vertex.max(initial=0) + 1))
    is_node[of_listed] = True
    site_of = {v: number for number, v in reversed(list(enumerate(of_listed.tolist())))}
    stops = np.flatnonzero(is_node[vertex])
    for stop, v in zip(stops.tolist(), vertex[stops].tolist(), strict=True):
        if site_of.setdefault(v, len(sites)) == len(sites):
            sites.append(Site(as_point(points[stop])))
    runs = np.column_stack([stops[:-1], stops[1:]])[line[stops[:-1]] == line[stops[1:]]].tolist()
    row_at = rows[line].tolist()
    vertex_at = vertex.tolist()
    edges = [
        Edge(
            row_at[a],
            site_of[vertex_at[a]],
            site_of[vertex_at[b]],
            points[a : b + 1],
            level=levels[row_at[a]],
        )
        for a, b in runs
    ]
    _say_split([edge.row for edge in edges], log)
    return Topology(sites, edges)


def with_parts_joined(links: Layer, *, directed: bool) -> Layer:
    """The parts of a line that run end to end as one. If `directed`, none is turned round for that."""
    assert links.shapes is not None
    several = np.flatnonzero(shapely.get_type_id(links.shapes) == shapely.GeometryType.MULTILINESTRING)
    several = several[shapely.get_num_geometries(links.shapes[several]) > 1]
    joined = shapely.line_merge(links.shapes[several], directed=directed)
    count = shapely.get_num_geometries(joined)
    fewer = (count > 0) & (count < shapely.get_num_geometries(links.shapes[several]))
    shapes = links.shapes.copy()
    shapes[several[fewer]] = joined[fewer]
    return replace(links, shapes=shapes)


def without_loops(topology: Topology, log: ImportLog) -> Topology:
    """A link joins two different nodes, so a closed line gets a second node halfway round."""
    sites = list(topology.sites)
    edges = []
    for edge in topology.edges:
        if edge.tail != edge.head:
            edges.append(edge)
        elif edge.shape is not None and len(edge.shape) > 2:
            middle = len(edge.shape) // 2
            edges.append(replace(edge, head=len(sites), shape=edge.shape[: middle + 1]))
            edges.append(replace(edge, tail=len(sites), shape=edge.shape[middle:]))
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


def _overpasses(vertex: Indices, line: Indices, level: Indices, size: int) -> Indices:
    """The vertices, with new ones from `size` on where a bridge or a tunnel passes another way.

    A way that only ends there does meet it, as a ramp or steps do.
    """
    if not len(vertex) or not level.any():
        return vertex
    along = line[:-1] == line[1:]
    arms = np.r_[False, along].astype(int) + np.r_[along, False]
    decks, deck = np.unique(vertex + 1j * level, return_inverse=True)  # a deck is one level at one vertex
    is_through = np.bincount(deck, arms) >= 2
    through = np.bincount(decks.real.astype(np.intp), is_through, minlength=size)
    is_span = np.bincount(deck, (arms == 2) & (level != 0)) > 0
    return np.where(is_span[deck] & (through[vertex] > 1), size + deck, vertex)


def _junctions(vertex: Indices, line: Indices, size: int) -> np.ndarray[tuple[int], np.dtype[np.bool_]]:
    """The ends of lines, and where ways part. Lines that run together are not cut at each vertex."""
    along = line[:-1] == line[1:]
    one, other = vertex[:-1][along].astype(np.int64), vertex[1:][along].astype(np.int64)
    steps = np.sort(np.concatenate([one * size + other, other * size + one]))
    steps = steps[np.diff(steps, prepend=-1) != 0]  # quicker than np.unique, which hashes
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
