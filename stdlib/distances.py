"""How far a point is from a node or from a link's shape, on a plane or on the Earth."""

import math
from collections.abc import Sequence
from itertools import pairwise

from fairmend.dsl.ir import Point
from fairmend.dsl.places import FLATTENING, RADIUS, Vector, direction


def on_plane(centre: Point, shape: Sequence[Point]) -> float:
    """The distance to the nearest point of the shape, in the units of the coordinates."""
    nearest = [_nearest_on_segment(centre, start, end) for start, end in pairwise(shape)]
    return min(math.dist(centre, point) for point in (*shape, *nearest))


def _nearest_on_segment(point: Point, start: Point, end: Point) -> Point:
    dx = end[0] - start[0]
    dy = end[1] - start[1]
    square = dx * dx + dy * dy
    along = ((point[0] - start[0]) * dx + (point[1] - start[1]) * dy) / square if square else 0.0
    return (start[0] + along * dx, start[1] + along * dy) if 0 < along < 1 else start


def on_earth(centre: Point, shape: Sequence[Point]) -> float:
    """Metres on the WGS 84 ellipsoid to the nearest point of the shape, whose parts are great-circle arcs."""
    origin = direction(centre)
    corners = [direction(point) for point in shape]
    between = [_nearest_on_arc(origin, start, end) for start, end in pairwise(corners)]
    return min(_lambert(origin, point) for point in (*corners, *filter(None, between)))


def _nearest_on_arc(point: Vector, start: Vector, end: Vector) -> Vector | None:
    """The foot of the perpendicular from the point, if it falls between the ends."""
    # Crossing with the difference keeps the precision of an arc that is only metres long.
    pole = _cross(start, (end[0] - start[0], end[1] - start[1], end[2] - start[2]))
    if _dot(_cross(start, point), pole) <= 0 or _dot(_cross(point, end), pole) <= 0:
        return None
    x, y, z = _cross(pole, _cross(point, pole))
    length = math.hypot(x, y, z)
    return (x / length, y / length, z / length) if length else None


def _lambert(first: Vector, second: Vector) -> float:
    """Lambert's formula: the angle on the sphere, corrected to first order in the flattening."""
    half_chord = min(1.0, math.dist(first, second) / 2)
    angle = 2 * math.asin(half_chord)
    sine_squared = half_chord**2
    cosine_squared = 1 - half_chord**2
    if sine_squared == 0 or cosine_squared < 1e-12:
        return RADIUS * angle
    mean = (first[2] + second[2]) / 2
    difference = (first[2] - second[2]) / 2
    x = (angle - math.sin(angle)) * mean**2 / cosine_squared
    y = (angle + math.sin(angle)) * difference**2 / sine_squared
    return RADIUS * (angle - FLATTENING / 2 * (x + y))


def _dot(a: Vector, b: Vector) -> float:
    return a[0] * b[0] + a[1] * b[1] + a[2] * b[2]


def _cross(a: Vector, b: Vector) -> Vector:
    return a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]
