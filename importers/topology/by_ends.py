"""Topology from columns that name each link's two ends."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from fairmend.dsl.ir import Point
from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, some
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import is_none
from fairmend.importers.tables import fields
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import LINES, Dataset, Floats, Layer, parts
from fairmend.importers.topology.graph import Edge, Site, Topology, as_point

_FAR = 100.0  # metres between a line's end and the node that it names


def end_columns(dataset: Dataset, option: str | None, log: ImportLog) -> fields.Pair | None:
    """The columns to join links by, or None to join them by their shapes."""
    layer = dataset.links
    table = layer.table
    if option is not None and not is_none(option):
        names = option.split(",")
        if len(names) != 2:
            raise SourceError(
                f"--ends takes two fields, as in --ends FROM,TO, or `none`; not {shown(option)}"
            )
        return table.require(names[0].strip(), "--ends"), table.require(names[1].strip(), "--ends")
    drawn = layer.has(LINES)
    found = (
        None if option else dataset.ends or fields.pair(table, fields.ENDS if drawn else fields.TABLE_ENDS)
    )
    if found and drawn and not dataset.ends:
        usable = sum(a != b and "" not in (a, b) for a, b in zip(*map(table.texts, found), strict=True))
        if 2 * usable < len(table):
            log.warn(
                f"{shown(found[0])} and {shown(found[1])} are blank or equal on most lines, so lines were "
                f"joined by their shapes; --ends {','.join(found)} uses them all the same"
            )
            return None
    if found is None and not drawn:
        raise SourceError(
            f"{layer.name} has no lines, and no columns known to name the ends of links; "
            f"{table.listing()}; give --ends FROM,TO"
        )
    return found


def join(links: Layer, ends: fields.Pair, listed: Sequence[Site], crs: Crs, log: ImportLog) -> Topology:
    table = links.table
    sites = [site for site in listed if site.id is not None]
    index = {key(site.id or ""): number for number, site in enumerate(sites)}

    def site_of(name: str) -> int:
        number = index.setdefault(key(name), len(sites))
        if number == len(sites):
            sites.append(Site(id=name))
        return number

    edges = []
    blank = []
    loops = []
    for row, (tail, head, shape) in enumerate(zip(*map(table.texts, ends), _shapes(links), strict=True)):
        if not tail or not head:
            blank.append(table.row(row))
        elif site_of(tail) == site_of(head):
            loops.append(f"{table.row(row)} at {shown(tail)}")
        else:
            edges.append(Edge(row, site_of(tail), site_of(head), shape))
    log.drop(loops, "loop", "from a node to itself, which can carry nothing")
    log.drop(blank, "row", f"with a blank in {shown(ends[0])} or {shown(ends[1])}")
    if listed and (unlisted := [shown(site.id) for site in sites if not site.listed]):
        log.warn(
            f"the links name {counted(len(unlisted), 'node')} that the file of nodes lacks "
            f"({some(unlisted)}); they were added. If the nodes' IDs are in another field, give --node-id"
        )
    topology = _oriented(_placed(sites, edges), edges)
    _warn_if_far(topology, links, crs, log)
    return topology


def _shapes(links: Layer) -> list[Floats | None]:
    """One run of points for each row. The parts of a multi-part line are strung together."""
    shapes: list[Floats | None] = [None] * len(links)
    if links.shapes is not None:
        multiple = shapely.get_num_geometries(links.shapes) > 1
        merged = links.shapes.copy()
        merged[multiple] = shapely.line_merge(merged[multiple], directed=True)
        lines, rows = parts(merged, LINES)
        points, line = shapely.get_coordinates(lines, return_index=True)
        drawn, starts = np.unique(rows[line], return_index=True)
        for row, run in zip(drawn, np.split(points, starts[1:]), strict=False):
            shapes[row] = run
    return shapes


def _placed(sites: list[Site], edges: list[Edge]) -> list[Site]:
    """Put each node that has no coordinates where its lines meet, whichever way each was drawn."""
    touching: dict[int, list[tuple[Point, Point, int]]] = defaultdict(list)
    for edge in edges:
        if edge.shape is not None:
            first, last = as_point(edge.shape[0]), as_point(edge.shape[-1])
            touching[edge.tail].append((first, last, edge.head))
            touching[edge.head].append((last, first, edge.tail))
    places = [site.at or _meeting_point(touching.get(number, [])) for number, site in enumerate(sites)]
    for number, ((own, other, neighbour), *_) in touching.items():
        if places[number] is None:  # a dead end: it is the end that its neighbour has not taken
            known = places[neighbour]
            places[number] = other if known and math.dist(known, own) < math.dist(known, other) else own
    return [site if site.at else replace(site, at=at) for site, at in zip(sites, places, strict=True)]


def _meeting_point(lines: list[tuple[Point, Point, int]]) -> Point | None:
    if len({neighbour for *_, neighbour in lines}) < 2:
        return None
    return min(lines[0][:2], key=lambda at: sum(min(math.dist(at, a), math.dist(at, b)) for a, b, _ in lines))


def _oriented(sites: list[Site], edges: list[Edge]) -> Topology:
    def oriented(edge: Edge) -> Edge:
        tail, head = sites[edge.tail].at, sites[edge.head].at
        if edge.shape is None or tail is None or head is None:
            return edge
        first, last = edge.shape[0].tolist(), edge.shape[-1].tolist()
        if math.dist(first, tail) + math.dist(last, head) <= math.dist(first, head) + math.dist(last, tail):
            return edge
        return replace(edge, shape=edge.shape[::-1], drawn_backward=True)

    return Topology(sites, list(map(oriented, edges)))


def _warn_if_far(topology: Topology, links: Layer, crs: Crs, log: ImportLog) -> None:
    """Columns such as `from` and `to` may hold something other than nodes."""
    drawn = [(edge, edge.shape[[0, -1]]) for edge in topology.edges if edge.shape is not None]
    if not drawn or not crs.measured:
        return
    named = topology.places()[[end for edge, _ in drawn for end in (edge.tail, edge.head)]]
    gaps = crs.distances(named, np.concatenate([tips for _, tips in drawn])).reshape(-1, 2).max(axis=1)
    if far := [links.table.row(drawn[index][0].row) for index in np.flatnonzero(gaps > _FAR)]:
        log.warn(
            f"{counted(len(far), 'line')} stop up to {gaps.max():,.0f} m from the node that they name "
            f"({some(far)}); if the IDs are wrong, --ends none joins lines by their shapes"
        )
