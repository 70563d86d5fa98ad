"""Longitudes made continuous, so that shapes at the 180th meridian can be treated as flat."""

from __future__ import annotations

import numpy as np
import shapely

from fairmend.importers.tables.layer import AREAS, Floats, Shapes

_DIGITS = 10  # so that -179.99 + 360 is the same number as 180.01
_ACROSS = 270  # a polygon that seems wider than this many degrees may be a narrow one across the meridian


def central_meridian(shapes: Shapes) -> float:
    """180 for shapes that lie round the 180th meridian, and otherwise 0."""
    longitudes = shapely.get_coordinates(shapes)[:, 0]
    if not len(longitudes):
        return 0.0
    is_pacific = np.ptp(longitudes % 360) < 180 < np.ptp(wrapped(longitudes))
    return 180.0 if is_pacific else 0.0


def wrapped(longitudes: Floats, centre: float = 0.0) -> Floats:
    """The same meridians, within 180 degrees of the centre."""
    beyond = np.abs(longitudes - centre) > 180
    if not beyond.any():
        return longitudes
    with np.errstate(invalid="ignore"):
        return np.where(beyond, (longitudes - centre + 180) % 360 - 180 + centre, longitudes)


def around(shapes: Shapes, centre: float) -> Shapes:
    """Points and lines within 180 degrees of the centre, and polygons in one piece beside them."""
    points, rows = shapely.get_coordinates(shapes, return_index=True)
    is_area = shapely.get_dimensions(shapes) == AREAS
    longitudes = np.where(is_area[rows], points[:, 0], wrapped(points[:, 0], centre))
    if centre or (longitudes != points[:, 0]).any():
        points[:, 0] = longitudes.round(_DIGITS)
        shapes = shapely.set_coordinates(shapes.copy(), points)
    if is_area.any():
        shapes = shapes.copy()
        shapes[is_area] = _beside(whole_areas(shapes[is_area]), centre)
    return shapes


def whole_areas(shapes: Shapes) -> Shapes:
    """Polygons that were cut at the 180th meridian, or that jump across it, with longitudes past 180."""
    west, _, east, _ = shapely.bounds(shapes).T
    wide = np.flatnonzero((east - west > _ACROSS) & (shapely.get_dimensions(shapes) == AREAS))
    whole = shapes.copy()
    for row in wide:
        points = shapely.get_coordinates(shapes[row])
        points[:, 0] %= 360
        if 0 < np.ptp(points[:, 0]) < 360 - _ACROSS:
            whole[row] = shapely.set_coordinates(shapes[row], points)
    return whole


def comparable(points: Floats) -> Floats:
    """Points that are equal wherever they are the same place, as at longitudes 180 and -180."""
    if not (points[:, 0] >= 180).any():
        return points
    return np.column_stack([(points[:, 0] % 360).round(_DIGITS), points[:, 1]])


def short_way(starts: Floats, ends: Floats) -> Floats:
    """The ends of segments, moved by a turn of the Earth where that is nearer to their starts."""
    turns = np.round((ends[:, 0] - starts[:, 0]) / 360)
    return np.column_stack([ends[:, 0] - 360 * turns, ends[:, 1]])


def _beside(areas: Shapes, centre: float) -> Shapes:
    west, _, east, _ = shapely.bounds(areas).T
    turns = np.round(((west + east) / 2 - centre) / 360)
    points, rows = shapely.get_coordinates(areas, return_index=True)
    points[:, 0] -= 360 * turns[rows]
    return np.asarray(shapely.set_coordinates(areas.copy(), points))
