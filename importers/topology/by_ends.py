"""Topology from columns that name each link's two ends."""

from __future__ import annotations

import math
import shlex
from collections import Counter, defaultdict
from collections.abc import Collection, Sequence
from dataclasses import replace
from itertools import pairwise

import numpy as np
import shapely

from fairmend.dsl.ir import Point
from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, some
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import is_none
from fairmend.importers.tables import fields, ids
from fairmend.importers.tables.cells import BLANKS_OR_NAMES, failures_among, is_blank
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import LINES, Dataset, Floats, Layer, parts
from fairmend.importers.tables.table import Table
from fairmend.importers.topology.contradictions import name_no_nodes, warn_of_contradictions
from fairmend.importers.topology.graph import Edge, Site, Topology, as_point

_SAMPLE = 1000  # the lines by which end columns are judged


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
    if found and drawn and not dataset.ends and (fault := _fault(layer, found)):
        log.warn(
            f"{shown(found[0])} and {shown(found[1])} {fault}, so lines were "
            f"joined by their shapes; --ends {shlex.quote(','.join(found))} uses them all the same"
        )
        return None
    if found is None and not drawn:
        raise SourceError(
            f"{layer.name} has no lines, and no columns known to name the ends of links; "
            f"{table.listing()}; give --ends FROM,TO"
        )
    return found


def _fault(links: Layer, ends: fields.Pair) -> str | None:
    """Why columns that go by the names of ends cannot be meant as such."""
    tails, heads = map(links.table.filled, ends)
    if 2 * sum(a != b and "" not in (a, b) for a, b in zip(tails, heads, strict=True)) < len(links):
        return "are blank or equal on most lines"
    if name_no_nodes(tails, heads, _shapes(links.select(range(min(len(links), _SAMPLE))))):
        return "contradict the drawing at most junctions, as the names of cross streets do"
    return None


def join(links: Layer, ends: fields.Pair, listed: Sequence[Site], crs: Crs, log: ImportLog) -> Topology:
    table = links.table
    sites = [site for site in listed if site.id is not None]
    index = {key(site.id or ""): number for number, site in enumerate(sites)}
    tails, heads = _end_names(table, ends, index.keys(), log)

    def site_of(name: str) -> int:
        number = index.setdefault(key(name), len(sites)) if name else len(sites)
        if number == len(sites):
            sites.append(Site(id=name or None))
        return number

    edges = []
    blank = []
    for row, (tail, head, shape) in enumerate(zip(tails, heads, _shapes(links), strict=True)):
        if shape is None and not (tail and head):
            blank.append(table.row(row))
        else:
            edges.append(Edge(row, site_of(tail), site_of(head), shape))
    sites, edges = _blanks_joined(_placed(sites, edges), edges, table, log)
    loops = [f"{table.row(e.row)} at {shown(sites[e.tail].id or '')}" for e in edges if e.tail == e.head]
    log.drop(loops, "loop", "from a node to itself, which can carry nothing")
    log.drop(blank, "row", f"with a blank in {shown(ends[0])} or {shown(ends[1])}")
    if listed and (unlisted := [shown(site.id) for site in sites if site.id and not site.listed]):
        log.warn(
            f"the links name {counted(len(unlisted), 'node')} that the file of nodes lacks "
            f"({some(unlisted)}); they were added. If the nodes' IDs are in another field, give --node-id"
        )
    ids.warn_if_alike(index, table.name, log)
    topology = Topology(sites, [_turned_to_fit(edge, sites) for edge in edges if edge.tail != edge.head])
    warn_of_contradictions(topology, table, crs, log)
    return topology


def _end_names(
    table: Table, ends: fields.Pair, listed: Collection[str], log: ImportLog
) -> tuple[list[str], list[str]]:
    """The ends of each row as the nodes spell them, and empty where they are blank."""
    tails, heads = map(table.texts, ends)
    uses = Counter(tails + heads)
    unlisted = [name for name in uses if name not in listed]
    blanks = set(filter(is_blank, unlisted)) | failures_among(unlisted)
    for name in sorted(blanks & BLANKS_OR_NAMES):
        if uses[name] == 1 and not listed:  # as a dead end it can join nothing by mistake
            blanks.remove(name)
            log.warn(f"{table.name}: {shown(name)} was taken for a node; if it is a blank, empty its cell")
    names = [name for name in unlisted if name not in blanks]
    matches = ids.floats_matched(names)
    matches |= ids.matched((name for name in names if key(name) not in listed), listed)
    for tail, head in zip(tails, heads, strict=True) if matches else ():
        if tail != head and matches.get(tail, tail) == matches.get(head, head):  # a link tells them apart
            matches.pop(tail, None)
            matches.pop(head, None)
    ids.say_matched(matches, table.name, log)
    spelling = matches | dict.fromkeys(blanks, "")
    return [spelling.get(name, name) for name in tails], [spelling.get(name, name) for name in heads]


def _blanks_joined(
    sites: list[Site], edges: list[Edge], table: Table, log: ImportLog
) -> tuple[list[Site], list[Edge]]:
    """A drawn end that names no node is at whichever node lies exactly there, or else is a new one."""
    rows = [table.row(e.row) for e in edges if sites[e.tail].id is None or sites[e.head].id is None]
    if not rows:
        return sites, edges
    log.warn(
        f"a blank end of {counted(len(rows), 'line')} ({some(rows)}) was joined only to what ends exactly "
        "there; --ends none joins all lines by their shapes, and allows --snap"
    )
    kept = [site for site in sites if site.id is not None]
    numbers = {site.id: number for number, site in enumerate(kept)}
    at = {site.at: number for number, site in enumerate(kept)}
    for edge in edges:
        for end, tip in _named_tips(edge, sites):
            at.setdefault(tip, numbers[sites[end].id])
    for site in sites:
        if site.id is None and at.setdefault(site.at, len(kept)) == len(kept):
            kept.append(site)
    moved = [at[site.at] if site.id is None else numbers[site.id] for site in sites]
    return kept, [replace(edge, tail=moved[edge.tail], head=moved[edge.head]) for edge in edges]


def _named_tips(edge: Edge, sites: list[Site]) -> list[tuple[int, Point]]:
    """Where the line itself stops for each end that it names, which may be a little off the node."""
    shape = _turned_to_fit(edge, sites).shape
    if shape is None:
        return []
    tips = ((edge.tail, as_point(shape[0])), (edge.head, as_point(shape[-1])))
    return [(end, tip) for end, tip in tips if sites[end].id is not None]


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
        for row, (start, stop) in zip(drawn.tolist(), pairwise([*starts.tolist(), len(points)]), strict=True):
            shapes[row] = points[start:stop]
    return shapes


def _placed(sites: list[Site], edges: list[Edge]) -> list[Site]:
    """Put each node that has no coordinates where its lines meet, whichever way each was drawn."""
    touching: dict[int, list[tuple[Point, Point, int]]] = defaultdict(list)
    for edge in edges:
        if edge.shape is not None and edge.tail != edge.head:
            first = as_point(edge.shape[0])
            last = as_point(edge.shape[-1])
            touching[edge.tail].append((first, last, edge.head))
            touching[edge.head].append((last, first, edge.tail))
    places = [site.at or _meeting_point(touching.get(number, [])) for number, site in enumerate(sites)]
    for number, ((own, other, neighbour), *_) in touching.items():
        if places[number] is None:  # a dead end: it is the end that its neighbour has not taken
            known = places[neighbour]
            places[number] = other if known and math.dist(known, own) < math.dist(known, other) else own
    return [site if site.at == at else replace(site, at=at) for site, at in zip(sites, places, strict=True)]


def _meeting_point(lines: list[tuple[Point, Point, int]]) -> Point | None:
    if len({neighbour for *_, neighbour in lines}) < 2:
        return None
    if all(lines[0][0] in line[:2] for line in lines):
        return lines[0][0]
    return min(lines[0][:2], key=lambda at: sum(min(math.dist(at, a), math.dist(at, b)) for a, b, _ in lines))


def _turned_to_fit(edge: Edge, sites: list[Site]) -> Edge:
    tail, head = sites[edge.tail].at, sites[edge.head].at
    if edge.shape is None or tail is None or head is None:
        return edge
    first, last = edge.shape[0].tolist(), edge.shape[-1].tolist()
    if math.dist(first, tail) + math.dist(last, head) <= math.dist(first, head) + math.dist(last, tail):
        return edge
    return replace(edge, shape=edge.shape[::-1], drawn_backward=True)
