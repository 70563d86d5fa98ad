"""What a network's coordinates mean, and the shapes of its links."""

from __future__ import annotations

from collections.abc import Mapping
from enum import Enum, auto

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
    if not all(abs(x) <= 180 and abs(y) <= 90 for x, y in points):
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
