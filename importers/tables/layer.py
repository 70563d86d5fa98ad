"""A table whose rows may have shapes, and the layers that make up a network."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np
import shapely
from numpy.typing import NDArray

from fairmend.dsl.ir import LinkKind
from fairmend.importers.tables.physics import Physics
from fairmend.importers.tables.table import Table, fold

Shapes = NDArray[Any]  # Shapely geometries in two dimensions, or None
Floats = NDArray[np.float64]
Indices = NDArray[np.intp]

WGS84 = "EPSG:4326"
POINTS = 0
LINES = 1
AREAS = 2


@dataclass(frozen=True, slots=True)
class Layer:
    """`crs` is what the file says of its coordinates, and `file` the path that the user gave."""

    table: Table
    shapes: Shapes | None = field(default=None, repr=False)
    crs: str | None = None
    title: str = ""
    file: str = ""

    @property
    def name(self) -> str:
        return self.table.name

    def __len__(self) -> int:
        return len(self.table)

    def select(self, indices: Sequence[int]) -> Layer:
        shapes = None if self.shapes is None else self.shapes[np.array(indices, dtype=np.intp)]
        return replace(self, table=self.table.select(indices), shapes=shapes)

    def has(self, dimension: int) -> bool:
        return self.shapes is not None and len(parts(self.shapes, dimension)[0]) > 0


@dataclass(frozen=True, slots=True, kw_only=True)
class Dataset:
    """A network as its files give it, with what their format says that the fields mean."""

    links: Layer
    nodes: tuple[Layer, ...] = ()
    trips: Table | None = None  # origin, destination, amount
    ends: tuple[str, str] | None = None
    kind: LinkKind | None = None
    capacity: str | None = None  # an expression
    speed: str | None = None  # an expression, in km/h
    arcs: bool = False  # each row is one direction, whatever a one-way field says
    zones: frozenset[str] = frozenset()  # the nodes that may not be passed through
    physics: Physics | None = None  # for an engineer's own model


def parts(shapes: Shapes, dimension: int) -> tuple[Shapes, Indices]:
    """The single points, lines or polygons within the shapes, and the row of each."""
    pieces = shapes
    rows = np.arange(len(shapes))
    while (shapely.get_type_id(pieces) >= shapely.GeometryType.MULTIPOINT).any():
        pieces, within = shapely.get_parts(pieces, return_index=True)
        rows = rows[within]
    wanted = (shapely.get_dimensions(pieces) == dimension) & ~shapely.is_empty(pieces)
    return pieces[wanted], rows[wanted]


def polygons(layer: Layer) -> tuple[Shapes, Indices]:
    """The single polygons of a layer, mended where they cross themselves, and the row of each."""
    assert layer.shapes is not None
    areas, rows = parts(layer.shapes, AREAS)
    broken = ~shapely.is_valid(areas)
    areas[broken] = shapely.make_valid(areas[broken], method="structure")
    return areas, rows


def centres(layer: Layer) -> Floats:
    """A point for each row: itself, or a shape's centre. NaN where it has none."""
    points = np.full((len(layer), 2), np.nan)
    if layer.shapes is not None:
        drawn = np.flatnonzero(~shapely.is_missing(layer.shapes) & ~shapely.is_empty(layer.shapes))
        shapes = layer.shapes[drawn]
        single = shapely.get_type_id(shapes) == shapely.GeometryType.POINT
        found, rows = shapely.get_coordinates(
            np.where(single, shapes, shapely.centroid(shapes)), return_index=True
        )
        points[drawn[rows]] = found
    return points


def stacked(layers: Sequence[Layer]) -> Layer:
    """Layers in one CRS as one, in which each has blanks for the fields of the others."""
    if len(layers) == 1:
        return layers[0]
    tables = [layer.table for layer in layers]
    names = {fold(c) or c: c for layer in reversed(layers) for c in layer.table.columns}.values()
    columns = {name: [cell for layer in layers for cell in _cells(layer.table, name)] for name in names}
    table = replace(
        layers[0].table,
        name=" + ".join(layer.name for layer in layers),
        columns=columns,
        rows=range(1, sum(map(len, layers)) + 1),
        unit="feature",
        origins=[origin for t in tables for origin in t.origins or [t] * len(t)],
        places=[t.place_of(row) for t in tables for row in range(len(t))],
    )
    drawn = [layer for layer in layers if layer.shapes is not None]
    if not drawn:
        return Layer(table)
    shapes = [np.full(len(layer), None) if layer.shapes is None else layer.shapes for layer in layers]
    return replace(drawn[0], table=table, shapes=np.concatenate(shapes))


def _cells(table: Table, name: str) -> Sequence[Any]:
    column = table.find(name)
    return [None] * len(table) if column is None else table.columns[column]
