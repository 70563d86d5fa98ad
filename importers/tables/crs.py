"""Coordinate systems: bringing layers into the network's, and true distances within it."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, replace
from functools import cached_property, partial
from pathlib import Path
from typing import Any

import numpy as np
import pyproj
import shapely

from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import metres_per
from fairmend.importers.tables import antimeridian
from fairmend.importers.tables.layer import LINES, WGS84, Floats, Layer, Shapes, parts

_EARTH = pyproj.Geod(ellps="WGS84")
_LARGEST = 1e12  # no coordinate is larger, and squares of these do not overflow
_GIVE_CRS = "give --crs, as in --crs EPSG:4326 for longitude and latitude, or --crs metres for a local grid"


@dataclass(frozen=True)
class Crs:
    """On the Earth if it has a `definition`; else a flat grid of `unit` metres; else only a drawing."""

    definition: pyproj.CRS | None = None
    unit: float | None = None

    @property
    def measured(self) -> bool:
        return self.definition is not None or self.unit is not None

    @cached_property
    def in_degrees(self) -> bool:
        return self.definition is not None and self.definition.is_geographic

    def require_measure(self, purpose: str, layer: str) -> None:
        if not self.measured:
            raise SourceError(f"{purpose} needs true distances, but {layer} has no CRS; {_GIVE_CRS}")

    def written(self, points: Floats) -> Floats:
        """Points as a scenario holds them: longitude and latitude to about a millimetre, where known."""
        if self.definition is None:
            return points
        longitudes, latitudes = self._degrees(points).T
        return np.column_stack([antimeridian.wrapped(longitudes), latitudes]).round(8)

    def distances(self, starts: Floats, ends: Floats) -> Floats:
        if self.definition is None:
            return np.asarray(np.hypot(*(ends - starts).T) * (self.unit or 1.0))
        axes = (*_axes(self._degrees(starts)), *_axes(self._degrees(ends)))
        return np.array(_EARTH.inv(*axes)[2], dtype=float)

    def in_space(self, points: Floats) -> Floats:
        """Points in a space where the straight-line nearest is the truly nearest."""
        if self.definition is None:
            return points * (self.unit or 1.0)
        lon, lat = np.radians(self._degrees(points)).T
        radius = _EARTH.a / np.sqrt(1 - _EARTH.es * np.sin(lat) ** 2)
        ring = radius * np.cos(lat)
        return np.column_stack(
            [ring * np.cos(lon), ring * np.sin(lon), radius * (1 - _EARTH.es) * np.sin(lat)]
        )

    def stretch(self, points: Floats) -> Floats:
        """For each point, the matrix that turns a small step in coordinates into metres in space."""
        step = 1e-5 if self.in_degrees else 1.0
        inward = np.where(points > 0, -step, step)  # so as not to step past a pole
        here = self.in_space(points)
        steps = [
            (self.in_space(points + inward * axis) - here) / (inward @ axis)[:, None] for axis in np.eye(2)
        ]
        return np.stack(steps, axis=2)

    def towards(self, other: Crs) -> Callable[[Floats], Floats]:
        """What takes points into another CRS. Both must be on the Earth."""
        transformer = pyproj.Transformer.from_crs(self.definition, other.definition, always_xy=True)
        return partial(_transform, transformer)

    @cached_property
    def _to_degrees(self) -> pyproj.Transformer:
        return pyproj.Transformer.from_crs(self.definition, WGS84, always_xy=True)

    def _degrees(self, points: Floats) -> Floats:
        return _transform(self._to_degrees, points)


def crs_of(layer: Layer, options: tuple[str, ...], log: ImportLog, *, main: bool) -> Crs:
    """A layer's CRS. `--crs CRS` is for the network, and for layers with none or an absurd one."""
    if layer.shapes is None:
        return Crs()
    general, particular = _given_for(layer, options)
    given = particular or (general if main or layer.crs is None else None)
    declared = given or layer.crs
    crs = Crs() if declared is None else _parse(declared, "--crs" if given else layer.name)
    option = "--crs " if main else f"--crs {Path(layer.file).name}="
    try:
        _check(layer, crs, option, log, trusted=bool(particular or (main and given)))
    except SourceError:
        if given or general is None:
            raise
        crs = _parse(general, "--crs")
        _check(layer, crs, option, log, trusted=False)
        log.warn(f"{layer.name} cannot be in the CRS that it declares, and was taken to be in {general}")
    return crs


def moved(layer: Layer, own: Crs, crs: Crs, network: str, log: ImportLog) -> Layer:
    """A layer with its shapes in the network's CRS."""
    if layer.shapes is None or own == crs:
        return layer
    if not own.measured:
        _check(layer, crs, f"--crs {Path(layer.file).name}=", log, trusted=False, assumed=True)
        log.warn(
            f"{layer.name} has no CRS, and was taken to have the network's; "
            f"if it has another, give --crs {Path(layer.file).name}=EPSG:CODE"
        )
        return layer
    if own.definition is None or crs.definition is None:
        lacking, other = (network, layer.name) if crs.definition is None else (layer.name, network)
        raise SourceError(f"{lacking} has no CRS, so it cannot be laid over {other}; give --crs EPSG:CODE")
    whole = antimeridian.whole_areas(layer.shapes) if own.in_degrees else layer.shapes
    shapes = shapely.transform(_dense(whole), own.towards(crs))
    if not np.isfinite(shapely.get_coordinates(shapes)).all():
        raise SourceError(
            f"{layer.name} reaches outside the network's CRS, {crs.definition.name}; clip it first"
        )
    return replace(layer, shapes=shapes)


def _dense(shapes: Shapes) -> Shapes:
    """A long straight side of a polygon is a curve in another CRS."""
    areas = np.flatnonzero(shapely.area(shapes) > 0)
    areas = areas[shapely.is_valid(shapes[areas])]
    dense = shapes.copy()
    if len(areas):
        west, south, east, north = shapely.total_bounds(shapes[areas])
        dense[areas] = shapely.segmentize(shapes[areas], max(east - west, north - south) / 200)
    return dense


def _transform(transformer: pyproj.Transformer, points: Floats) -> Floats:
    return np.column_stack(transformer.transform(*_axes(points)))


def _axes(points: Floats) -> tuple[Any, Any]:
    """x and y. PROJ's binding would take an array of one number for a scalar."""
    x, y = points.T if len(points) > 1 else points.T.tolist()
    return x, y


def _given_for(layer: Layer, options: tuple[str, ...]) -> tuple[str | None, str | None]:
    """The CRS given for no file in particular, and the one given for this layer's."""
    given = {file and Path(file).name: crs for file, crs in map(split_option, options)}
    return given.get(None), given.get(Path(layer.file).name)


def split_option(option: str) -> tuple[str | None, str]:
    """`FILE=CRS` or `CRS`. PROJ strings and WKT may hold equals signs of their own."""
    file, equals, crs = option.partition("=")
    return (file, crs) if equals and "." in file and "[" not in file else (None, option)


def _parse(text: str, origin: str) -> Crs:
    if unit := metres_per(text):
        return Crs(unit=unit)
    try:
        definition = pyproj.CRS.from_user_input(text).to_2d()
        if definition.name.lower().startswith("undefined"):  # how a GeoPackage says that it has none
            return Crs()
        if definition.is_engineering:
            return Crs(unit=definition.axis_info[0].unit_conversion_factor)
        pyproj.Transformer.from_crs(definition, WGS84)
    except (pyproj.exceptions.ProjError, UnicodeError) as error:
        raise SourceError(f"{origin}: {shown(text)} is not a known CRS; {_GIVE_CRS}") from error
    return Crs(definition)


def _check(
    layer: Layer, crs: Crs, option: str, log: ImportLog, *, trusted: bool, assumed: bool = False
) -> None:
    """Refuse coordinates that cannot be in the CRS that is claimed for them."""
    points, rows = shapely.get_coordinates(layer.shapes, return_index=True)
    wild = ~(np.abs(points) < _LARGEST).all(axis=1)
    if wild.any():
        raise SourceError(f"{layer.table.place(rows[wild][0])}: a coordinate is not a usable number")
    if crs.definition is None or not len(points):
        return
    basis = "has no CRS and the network is" if assumed else "is said to be"
    claim = f"{layer.name} {basis} in {crs.definition.name}"
    like_degrees = (np.abs(points) <= (360, 90)).all(axis=1)
    valid = like_degrees if crs.definition.is_geographic else np.isfinite(crs.written(points)).all(axis=1)
    if not valid.all():
        x, y = points[~valid][0]
        swapped = crs.definition.is_geographic and abs(x) <= 90 and abs(y) <= 180
        raise SourceError(
            f"{claim}, but {layer.table.row(rows[~valid][0])} is at ({x:.10g}, {y:.10g}), which is "
            f"{'not in degrees' if crs.definition.is_geographic else 'outside it'}; "
            + ("longitude must come before latitude, or else " if swapped else "")
            + f"give its true CRS with {option}EPSG:CODE"
        )
    if crs.definition.is_projected and like_degrees.all() and not trusted:
        unit = crs.definition.axis_info[0].unit_name
        warning = (
            f"{claim}, whose unit is the {unit}, but its coordinates look like "
            f"degrees, as in ({points[0, 0]:.10g}, {points[0, 1]:.10g}); give {option}EPSG:4326 if they are, "
            f"or {option}{':'.join(crs.definition.to_authority() or ('EPSG', 'CODE'))} if they are not"
        )
        if assumed or _is_tiny(layer, points):
            raise SourceError(warning)
        log.warn(warning)


def _is_tiny(layer: Layer, points: Floats) -> bool:
    """Whether the layer would be absurdly small if its unit were a metre or a foot."""
    assert layer.shapes is not None
    lengths = shapely.length(parts(layer.shapes, LINES)[0])
    if len(lengths):
        return bool(np.median(lengths) < 1)
    return bool(np.ptp(points, axis=0).max() < 2 and (points != points.round()).any())
