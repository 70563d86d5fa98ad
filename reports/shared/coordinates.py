"""What a network's coordinates mean, and the shapes of its links."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from enum import Enum, auto
from itertools import groupby

from fairmend.dsl.ir import Link, Network, Point
from fairmend.dsl.places import is_geographic


class CrsKind(Enum):
    NONE = auto()  # no node has coordinates
    DEGREES = auto()  # stated to be longitude and latitude, in WGS 84 or within a metre or two of it
    LIKELY_DEGREES = auto()  # not stated, but they look it
    PLANE = auto()  # a drawing, or some other system


def crs_kind(network: Network) -> CrsKind:
    points = [node.at for node in network.nodes if node.at]
    if not points:
        return CrsKind.NONE
    points += [point for link in network.links for point in link.via]
    widest = 360 if is_geographic(network) else 180  # in the Pacific, longitudes often run on past 180
    if not all(abs(x) <= widest and abs(y) <= 90 for x, y in points):
        return CrsKind.PLANE
    if network.crs is not None:
        return CrsKind.DEGREES if is_geographic(network) else CrsKind.PLANE
    # An importer names the system whenever it knows it, and nobody surveys a town in whole degrees.
    imported = any(part.source_id is not None for part in network.nodes + network.links)
    on_grid = all(float(2 * value).is_integer() for point in points for value in point)
    return CrsKind.PLANE if imported or on_grid else CrsKind.LIKELY_DEGREES


def shape_of(link: Link, places: Mapping[str, Point | None]) -> list[Point] | None:
    """A link's points from tail to head, if both ends have a place."""
    tail = places[link.tail]
    head = places[link.head]
    return [tail, *link.via, head] if tail and head else None


def within_180(point: Point) -> Point:
    """The same place, with a longitude from -180 to 180."""
    x, y = point
    return point if abs(x) <= 180 else (round((x + 180) % 360 - 180, 10), y)


def cut_at_antimeridian(shape: Sequence[Point]) -> list[list[Point]]:
    """A line in parts that do not cross the 180th meridian, so that maps do not draw it round the world."""
    first, *others = map(within_180, shape)
    parts = [[first]]
    for x, y in others:
        last_x, last_y = parts[-1][-1]
        if abs(x - last_x) > 180:
            edge = 180.0 if last_x > 0 else -180.0
            run = x + 2 * edge - last_x
            crossing = round(last_y + (y - last_y) * (edge - last_x) / run, 10) if run else y
            parts[-1].append((edge, crossing))
            parts.append([(-edge, crossing)])
        parts[-1].append((x, y))
    if len(parts) == 1:
        return parts
    distinct = ([point for point, _ in groupby(part)] for part in parts)
    return [part for part in distinct if len(part) > 1] or parts[:1]
