"""GeoParquet, and plain Parquet tables, through pyarrow."""

from __future__ import annotations

import json
from functools import partial
from typing import Any

import numpy as np
import shapely

from fairmend.importers.formats.extras import require_extra
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables import local_files
from fairmend.importers.tables.cells import Cell, plain_cell
from fairmend.importers.tables.layer import WGS84, Layer, Shapes
from fairmend.importers.tables.shape_columns import spatial
from fairmend.importers.tables.table import Table

_GEOARROW = {
    name.lower(): name
    for name in ("Point", "LineString", "Polygon", "MultiPoint", "MultiLineString", "MultiPolygon")
}


def list_layers(source: Source) -> list[UnreadLayer]:
    return [UnreadLayer(source.path.stem, partial(_read, source))]


def _read(source: Source) -> Layer:
    arrow = require_extra("pyarrow", "parquet", source.name)
    try:
        return _layer(_contents(source), source)
    except (
        arrow.ArrowException,
        shapely.errors.ShapelyError,
        OSError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
    ) as error:
        raise SourceError(f"{source.name} cannot be read as GeoParquet: {error}") from error


def _contents(source: Source) -> Any:
    limits = source.options.limits
    local_files.head(source.path, limits, 0)
    with source.path.open("rb") as stream:  # a name could be taken for a URL
        file = require_extra("pyarrow.parquet", "parquet", source.name).ParquetFile(stream)
        about = file.metadata
        size = sum(about.row_group(group).total_byte_size for group in range(about.num_row_groups))
        local_files.check_size(size, f"{source.name}, unpacked,", limits)
        if about.num_rows * about.num_columns > limits.table_cells:
            raise SourceError(
                f"{source.name} has more than {limits.table_cells:,} cells; export a part of it"
            )
        return file.read(use_threads=False)


def _layer(contents: Any, source: Source) -> Layer:
    geo = json.loads((contents.schema.metadata or {}).get(b"geo", "null"))
    drawn = geo["columns"] if geo else {}
    columns = {name: _cells(contents[name]) for name in contents.column_names if name not in drawn}
    rows = range(1, contents.num_rows + 1)
    table = Table(source.name, columns, rows, "feature", decimal=source.options.decimal)
    if not geo:
        return spatial(table)
    about = dict(drawn[geo["primary_column"]])
    shapes = _shapes(contents[geo["primary_column"]].to_pylist(), about["encoding"])
    crs = about.get("crs", WGS84)  # a null means that it is unknown
    return Layer(table, shapely.force_2d(shapes), json.dumps(crs) if isinstance(crs, dict) else crs)


def _cells(column: Any) -> list[Cell]:
    values = column.to_pylist()
    if str(column.type) == "float":
        values = [None if value is None else np.float32(value) for value in values]
    if str(column.type).startswith("map<"):
        values = [None if value is None else dict(value) for value in values]
    return [value.hex() if isinstance(value, bytes) else plain_cell(value) for value in values]


def _shapes(values: list[Any], encoding: str) -> Shapes:
    if encoding.upper() == "WKB":
        return np.asarray(shapely.from_wkb(np.array(values, dtype=object), on_invalid="fix"))
    if encoding not in _GEOARROW:
        raise ValueError(f"its shapes are encoded as {shown(encoding)}, and not as WKB")
    geometries = (
        value and {"type": _GEOARROW[encoding], "coordinates": _positions(value)} for value in values
    )
    return np.array([shapely.geometry.shape(each) if each else None for each in geometries], dtype=object)


def _positions(value: Any) -> list[Any]:
    return [value["x"], value["y"]] if isinstance(value, dict) else list(map(_positions, value))
