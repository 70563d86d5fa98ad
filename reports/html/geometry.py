"""Where a network's nodes and links are drawn: projected, as given, or laid out."""

from __future__ import annotations

import math
from collections import Counter, deque
from dataclasses import dataclass, replace

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, ints
from fairmend.dsl.ir import Network
from fairmend.dsl.wording import counted
from fairmend.reports.shared.coordinates import CrsKind, crs_kind
from fairmend.reports.shared.graph_layout import graph_layout

EXTENT = 200_000
"""The longer side of a drawing, in its own whole units."""

_EARTH_RADIUS = 6_371_008.8  # metres
_WIDEST_VIEW = math.cos(math.radians(50))  # from the centre; a network that goes further gets a world map
_GOLDEN_ANGLE = math.pi * (3 - math.sqrt(5))

_NOTES = {
    CrsKind.NONE: "A diagram, not a map: too few nodes have coordinates.",
    CrsKind.DEGREES: "North is up.",
    CrsKind.LIKELY_DEGREES: "The coordinates are taken for longitude and latitude. North is up.",
    CrsKind.PLANE: "Drawn at the coordinates given.",
}


@dataclass(frozen=True, eq=False)
class Geometry:
    """Points with y downward, as on a page. `metres` is the length of a unit, where a scale bar is true."""

    nodes: Ints
    bends: list[Ints]  # for each link, the points between its ends
    metres: float | None
    note: str
    diagram: bool = False  # it may be stretched to fill the view


def geometry_of(network: Network) -> Geometry:
    index = {node.name: i for i, node in enumerate(network.nodes)}
    tail = ints(index[link.tail] for link in network.links)
    head = ints(index[link.head] for link in network.links)
    missing = sum(node.at is None for node in network.nodes)
    kind = crs_kind(network) if 2 * missing <= len(index) else CrsKind.NONE
    note = _NOTES[kind]
    to_scale = False
    if kind is CrsKind.NONE:
        nodes = graph_layout(len(index), tail, head)
        bends = [np.empty((0, 2))] * len(tail)
        note = note if missing < len(index) else "A diagram, not a map: the nodes have no coordinates."
    else:
        nodes, bends, to_scale = _given(network, kind)
        if missing:
            _place_the_rest(nodes, tail, head)
            note += f" The place of {counted(missing, 'node')} without coordinates is made up."
    fitted = _fitted(nodes, _parted(nodes, bends, tail, head), to_scale, note)
    return replace(fitted, diagram=kind is CrsKind.NONE)


def _given(network: Network, kind: CrsKind) -> tuple[Floats, list[Floats], bool]:
    places = [node.at or (math.nan, math.nan) for node in network.nodes]
    points = np.array([*places, *(point for link in network.links for point in link.via)], float)
    local = False
    if kind is not CrsKind.PLANE:
        points, local = project(points)
    nodes, *bends = np.split(
        points, np.cumsum([len(places), *(len(link.via) for link in network.links)])[:-1]
    )
    return nodes, bends, local and kind is CrsKind.DEGREES


def project(degrees: Floats) -> tuple[Floats, bool]:
    """Metres east and north, and whether the view is local enough for one scale to hold all over it.

    A local view is Lambert's azimuthal equal-area projection about the points' centre, which has no seam at
    the 180th meridian or the poles. A wider one is equirectangular, cut where there are fewest points.
    """
    longitude, latitude = np.radians(degrees).T
    unit = np.stack(
        [np.cos(latitude) * np.cos(longitude), np.cos(latitude) * np.sin(longitude), np.sin(latitude)]
    )
    x, y, z = np.nanmean(unit, axis=1)
    east = math.atan2(y, x)
    north = math.atan2(z, math.hypot(x, y))
    across = np.cos(latitude) * np.sin(longitude - east)
    along = np.cos(latitude) * np.cos(longitude - east)
    facing = math.sin(north) * np.sin(latitude) + math.cos(north) * along
    if np.nanmin(facing) < _WIDEST_VIEW:
        return _EARTH_RADIUS * np.column_stack([_unwrapped(longitude) * 0.8, latitude]), False
    upward = math.cos(north) * np.sin(latitude) - math.sin(north) * along
    return _EARTH_RADIUS * (np.sqrt(2 / (1 + facing)) * np.stack([across, upward])).T, True


def _unwrapped(longitude: Floats) -> Floats:
    known = np.sort(longitude[~np.isnan(longitude)])
    gaps = np.diff(known, prepend=known[-1] - math.tau)
    return np.asarray((longitude - known[gaps.argmax()]) % math.tau)


def _place_the_rest(nodes: Floats, tail: Ints, head: Ints) -> None:
    """Put each node that has no place beside a neighbour, or else under the drawing."""
    placed = ~np.isnan(nodes[:, 0])
    low = nodes[placed].min(axis=0)
    high = nodes[placed].max(axis=0)
    step = (float((high - low).max()) or 1.0) / (4 * math.sqrt(len(nodes)))
    beside: list[list[int]] = [[] for _ in nodes]
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        beside[one].append(other)
        beside[other].append(one)
    queue = deque(np.flatnonzero(placed).tolist())
    strays = 0
    while queue or not placed.all():
        if not queue:
            row, column = divmod(strays, int(2 * math.sqrt(len(nodes))))
            queue.append(stray := int(placed.argmin()))
            nodes[stray] = low + 2 * step * np.array([column, -1 - row])
            placed[stray] = True
            strays = strays + 1
        for node in beside[queue.popleft()]:
            if not placed[node]:
                turn = node * _GOLDEN_ANGLE
                centre = nodes[[other for other in beside[node] if placed[other]]].mean(axis=0)
                nodes[node] = centre + step * np.array([math.cos(turn), math.sin(turn)])
                placed[node] = True
                queue.append(node)


def _parted(nodes: Floats, bends: list[Floats], tail: Ints, head: Ints) -> list[Floats]:
    """Bow the straight links that share both ends, so that each can be seen."""
    pairs = [(min(ends), max(ends)) for ends in zip(tail.tolist(), head.tolist(), strict=True)]
    totals = Counter(pair for pair, bend in zip(pairs, bends, strict=True) if not len(bend))
    seen: Counter[tuple[int, int]] = Counter()
    parted = list(bends)
    for link, pair in enumerate(pairs):
        if not len(bends[link]) and totals[pair] > 1:
            dx, dy = nodes[pair[1]] - nodes[pair[0]]
            bow = (seen[pair] - (totals[pair] - 1) / 2) * min(0.14, 0.6 / totals[pair]) * np.array([-dy, dx])
            along = np.linspace(0, 1, 7)[1:-1, None]
            straight = nodes[tail[link]] + along * (nodes[head[link]] - nodes[tail[link]])
            parted[link] = straight + 4 * along * (1 - along) * bow
            seen[pair] += 1
    return parted


def _fitted(nodes: Floats, bends: list[Floats], to_scale: bool, note: str) -> Geometry:
    points = np.vstack([nodes, *bends]) * [1, -1]
    if not len(points):
        return Geometry(np.empty((0, 2), np.int64), [], None, note)
    side = float(np.ptp(points, axis=0).max())
    whole = np.rint((points - points.min(axis=0)) / (side or 1) * EXTENT).astype(np.int64)
    placed, *shapes = np.split(whole, np.cumsum([len(nodes), *map(len, bends)])[:-1])
    return Geometry(placed, shapes, side / EXTENT if to_scale and side else None, note)
