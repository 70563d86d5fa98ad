"""What hazards reach: whether a polygon touches each link or node, and a raster's largest value there."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import reduce

import numpy as np
import shapely
from numpy.typing import NDArray

from fairmend.dsl.wording import counted
from fairmend.importers.formats.geotiff import Raster, Reading
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import antimeridian
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import AREAS, Floats, Indices, Layer, polygons
from fairmend.importers.topology.graph import Topology

HAZARD = "hazard"  # a raster's value in formulas
_STRAIGHT = 500.0  # metres of a line that are as good as straight in any CRS
_MOST_PIECES = 1000
_MOST_FILLS = 5  # resampling smears a huge fill into many values


@dataclass(frozen=True, slots=True)
class PlacedRaster:
    """`crs` is the raster's own, or None if it has the network's coordinates."""

    raster: Raster
    crs: Crs | None
    named: Mapping[str, Raster] = field(default_factory=dict)  # a ShakeMap's fields, of which it is the first

    @property
    def name(self) -> str:
        return self.raster.name


@dataclass(frozen=True, slots=True)
class Areas:
    """Polygons, which either just damage what they touch, or have a value in each row."""

    layer: Layer
    values: Floats | None = None

    @property
    def name(self) -> str:
        return self.layer.name


Hazard = Areas | PlacedRaster


@dataclass(frozen=True, slots=True)
class Exposure:
    """For each link or node. `fields` has what formulas read of the hazards: NaN where none has data."""

    touched: NDArray[np.bool_]  # by polygons that have no value
    fields: Mapping[str, Floats] = field(default_factory=dict)
    units: Mapping[str, tuple[str | None, ...]] = field(default_factory=dict)  # of each field, in each hazard
    is_pga: bool = False  # `hazard` is a ShakeMap's peak ground acceleration
    each: tuple[Exposure, ...] = ()  # to each hazard alone

    @property
    def values(self) -> Floats | None:
        return self.fields.get(HAZARD)

    @property
    def reached(self) -> NDArray[np.bool_]:
        return self.touched.copy() if self.values is None else self.touched | (self.values > 0)

    @property
    def covered(self) -> NDArray[np.bool_]:
        return self.touched.copy() if self.values is None else self.touched | ~np.isnan(self.values)

    def with_worst_of(self, other: Exposure) -> Exposure:
        fields = {
            name: np.fmax(values, self.fields.get(name, np.nan)) for name, values in other.fields.items()
        }
        units = {name: (*self.units.get(name, ()), *own) for name, own in other.units.items()}
        return Exposure(
            self.touched | other.touched,
            {**self.fields, **fields},
            {**self.units, **units},
            self.is_pga or other.is_pga,
        )


@dataclass(frozen=True, slots=True)
class _Pieces:
    """Straight pieces, each of which belongs to one of `size` links or nodes."""

    noun: str
    size: int
    owner: Indices
    start: Floats
    end: Floats


def of_links(topology: Topology, hazards: Sequence[Hazard], crs: Crs, log: ImportLog) -> Exposure | None:
    if not hazards:
        return None
    segments = topology.segments()
    ends = antimeridian.short_way(segments.start, segments.end) if crs.in_degrees else segments.end
    return _exposure(
        _Pieces("link", len(topology.edges), segments.edge, segments.start, ends), hazards, crs, log
    )


def of_nodes(topology: Topology, hazards: Sequence[Hazard], crs: Crs, log: ImportLog) -> Exposure | None:
    if not hazards:
        return None
    places = topology.places()
    placed = np.flatnonzero(~np.isnan(places).any(axis=1))
    return _exposure(_Pieces("node", len(places), placed, places[placed], places[placed]), hazards, crs, log)


def _exposure(pieces: _Pieces, hazards: Sequence[Hazard], crs: Crs, log: ImportLog) -> Exposure:
    if not len(pieces.owner):
        raise SourceError(f"--hazard needs coordinates, and the {pieces.noun}s have none; give --nodes")
    unplaced = pieces.size - len(np.unique(pieces.owner))
    each = []
    for hazard in hazards:
        if unplaced:
            lacking = counted(unplaced, pieces.noun)
            log.warn(f"{lacking} with no coordinates could not be checked against {hazard.name}")
        exposure = (
            _to_areas(pieces, hazard, crs, log)
            if isinstance(hazard, Areas)
            else _to_raster(pieces, hazard, crs, log)
        )
        if exposure.values is not None:
            _describe(hazard.name, exposure.values[exposure.covered], exposure.units[HAZARD][0], pieces, log)
        if not exposure.covered.any() and pieces.noun == "link":
            log.warn(f"{hazard.name} touches no link; if it should, check the CRS of both (--crs)")
        each.append(exposure)
    return replace(reduce(Exposure.with_worst_of, each), each=tuple(each))


def _to_raster(pieces: _Pieces, hazard: PlacedRaster, crs: Crs, log: ImportLog) -> Exposure:
    rasters = {HAZARD: hazard.raster, **hazard.named}
    return Exposure(
        np.zeros(pieces.size, dtype=bool),
        {
            name: _largest(pieces, replace(hazard, raster=raster), crs, log)
            for name, raster in rasters.items()
        },
        {name: (raster.unit,) for name, raster in rasters.items()},
        is_pga=next(iter(hazard.named), None) == "pga",
    )


def _to_areas(pieces: _Pieces, hazard: Areas, crs: Crs, log: ImportLog) -> Exposure:
    rows, owners = _meetings(pieces, hazard.layer, crs, log)
    touched = np.zeros(pieces.size, dtype=bool)
    if hazard.values is None:
        touched[owners] = True
        return Exposure(touched)
    largest = np.full(pieces.size, np.nan)
    np.fmax.at(largest, owners, hazard.values[rows])
    return Exposure(touched, {HAZARD: largest}, {HAZARD: (None,)})


def _meetings(pieces: _Pieces, hazard: Layer, crs: Crs, log: ImportLog) -> Indices:
    """The rows of the layer, and beneath each a link or a node that it touches."""
    if hazard.shapes is None or not hazard.has(AREAS):
        raise SourceError(
            f"--hazard needs polygons, and {hazard.name} has none; buffer points or lines first"
        )
    areas, rows = polygons(hazard)
    others = [hazard.table.row(row) for row in sorted(set(range(len(hazard))) - set(rows.tolist()))]
    log.drop(others, hazard.table.unit, f"of {hazard.name} with no polygon")
    found = [np.empty((2, 0), dtype=np.intp)]
    for shift in _turns(pieces.start, pieces.end, shapely.total_bounds(areas), crs):
        shapes = shapely.linestrings(np.stack([pieces.start + shift, pieces.end + shift], axis=1))
        is_point = (pieces.start == pieces.end).all(axis=1)
        shapes[is_point] = shapely.points(pieces.start[is_point] + shift)
        area, piece = shapely.STRtree(shapes).query(areas, predicate="intersects")
        found.append(np.stack([rows[area], pieces.owner[piece]]))
    return np.concatenate(found, axis=1)


def _largest(pieces: _Pieces, hazard: PlacedRaster, crs: Crs, log: ImportLog) -> Floats:
    owner = pieces.owner
    start = pieces.start
    end = pieces.end
    if hazard.crs is not None:
        owner, start, end = _shortened(pieces, crs)
        start, end = map(crs.towards(hazard.crs), (start, end))
        placed = np.isfinite(start).all(axis=1) & np.isfinite(end).all(axis=1)
        owner = owner[placed]
        start = start[placed]
        end = end[placed]
        end = antimeridian.short_way(start, end) if hazard.crs.in_degrees else end
    largest = np.full(pieces.size, np.nan)
    for shift in _turns(start, end, hazard.raster.outline.bounds, hazard.crs or crs):
        reading = hazard.raster.along(start + shift, end + shift)
        np.fmax.at(largest, owner, reading.largest)
        _warn_of_fills(reading, hazard.name, owner, pieces.noun, log)
    return largest


def _warn_of_fills(reading: Reading, name: str, owner: Indices, noun: str, log: ImportLog) -> None:
    tagging = "tag it, as with `gdal_edit -a_nodata {value:.10g}`"
    for met, fate in (
        (reading.fills, "it was taken for no data, though the file does not tag it so"),
        (reading.doubts, f"it was taken for a value; if it means no data, {tagging}"),
    ):
        for value, segments in list(met.items())[:_MOST_FILLS]:
            reached = counted(len(np.unique(owner[segments])), noun)
            log.warn(f"{name} holds {value:.10g} under {reached}; {fate.format(value=value)}")


def _shortened(pieces: _Pieces, crs: Crs) -> tuple[Indices, Floats, Floats]:
    """A long straight piece is a curve in another CRS."""
    count = np.ceil(crs.distances(pieces.start, pieces.end) / _STRAIGHT).clip(1, _MOST_PIECES).astype(np.intp)
    piece = np.repeat(np.arange(len(count)), count)
    step = np.arange(len(piece)) - (count.cumsum() - count)[piece]
    run = (pieces.end - pieces.start)[piece] / count[piece, None]
    start = pieces.start[piece] + step[:, None] * run
    return pieces.owner[piece], start, start + run


def _turns(starts: Floats, ends: Floats, bounds: Sequence[float], crs: Crs) -> list[Floats]:
    """The shifts that may bring pieces within the bounds: in degrees, by a whole turn of the Earth too."""
    if not crs.in_degrees or not len(starts):
        return [np.zeros(2)]
    longitudes = np.concatenate([starts[:, 0], ends[:, 0]])
    return [
        np.array([turn, 0.0])
        for turn in (0, -360, 360)
        if longitudes.min() + turn <= bounds[2] and longitudes.max() + turn >= bounds[0]
    ]


def _describe(name: str, values: Floats, unit: str | None, pieces: _Pieces, log: ImportLog) -> None:
    if len(values):
        log.say(
            "damage",
            f"{name} gives `{HAZARD}` from {values.min():g} to {values.max():g} "
            + (f"{shown(unit)} " if unit else "")
            + f"for {len(values):,} of {counted(pieces.size, pieces.noun)}",
        )
