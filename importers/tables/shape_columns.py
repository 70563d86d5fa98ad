"""The shapes in a table's own cells: WKT, hex WKB, GeoJSON, or coordinates."""

from __future__ import annotations

import re
from collections.abc import Callable
from itertools import product

import numpy as np
import shapely

from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables import fields
from fairmend.importers.tables.cells import as_text, is_blank
from fairmend.importers.tables.layer import WGS84, Layer, Shapes
from fairmend.importers.tables.table import Table, fold

_WKT = ("wkt", "geometry", "geom", "the_geom", "shape", "wkt_geom", "geometry_wkt", "wkt_geometry")
_DEGREES = (("longitude", "latitude"), ("lon", "lat"), ("long", "lat"), ("lng", "lat"))
_AXES = (("x", "y"), ("x_coord", "y_coord"), ("easting", "northing"), ("point_x", "point_y"))
_ENDS = (
    *(("start", "end"), ("from", "to"), ("begin", "end"), ("source", "target"), ("origin", "destination")),
    *(("src", "dst"), ("us", "ds"), ("a", "b"), ("0", "1"), ("1", "2")),
)
_HEX_WKB = re.compile(r"(?:\\x|0x)?(0[01][0-9a-f]{16,})", re.IGNORECASE)
_GEOJSON = re.compile(r'\{.*"(?:coordinates|geometries)"\s*:\s*\[', re.DOTALL)

_Found = tuple[Shapes, str | None]  # and their CRS, where the cells say it


def spatial(table: Table, crs: str | None = None) -> Layer:
    """A table as a layer, with the shapes that its columns hold."""
    for reader in (_wkt, _encoded, _points, _lines):
        if found := reader(table):
            return Layer(table, found[0], found[1] or crs)
    return Layer(table)


def _wkt(table: Table) -> _Found | None:
    column = next((c for name in _WKT if (c := table.find(name)) and _holds_wkt(table, c, name)), None)
    if column is None:
        return None
    texts = _texts(table, column)
    crs = None
    for index, text in enumerate(texts):
        if text and text[:5].upper() == "SRID=":  # as PostGIS writes it
            code, _, texts[index] = text[5:].partition(";")
            crs = f"EPSG:{code}"
    return _parsed(shapely.from_wkt, texts, table, column, "WKT"), crs


def _holds_wkt(table: Table, column: str, name: str) -> bool:
    """A pipe's `shape` may well be "circular"."""
    first = _first(table, column)
    is_likely = bool(first) and ("wkt" in name or "(" in first or "EMPTY" in first.upper())
    return is_likely and not _GEOJSON.match(first)


def _encoded(table: Table) -> _Found | None:
    """GeoJSON and WKB can be told by their look, under any header. Portals add a point beside each shape."""
    found = (_geojson(table, column) or _wkb(table, column) for column in table.columns)
    return max(filter(None, found), key=lambda each: shapely.get_dimensions(each[0]).max(), default=None)


def _geojson(table: Table, column: str) -> _Found | None:
    first = _first(table, column)
    if not _GEOJSON.match(first) or '"type"' not in first:
        return None
    named = re.search(r'"name"\s*:\s*"([^"]*EPSG[^"]*)"', first)  # as PostGIS writes it
    shapes = _parsed(shapely.from_geojson, _texts(table, column), table, column, "GeoJSON")
    return shapes, named[1] if named else WGS84


def _wkb(table: Table, column: str) -> _Found | None:
    first = _HEX_WKB.fullmatch(_first(table, column))
    if not first or not re.match(r"01(?:0[1-9a-c]00|..0[37b])00.0|00.000(?:000|0[37b].)", first[1].lower()):
        return None  # a hash or a serial number, and no type of shape
    texts = np.array(
        [text and re.sub(r"^(?:\\x|0x)", "", text) for text in _texts(table, column)], dtype=object
    )
    shapes = _parsed(shapely.from_wkb, texts, table, column, "WKB")
    codes = {code for code in shapely.get_srid(shapes).tolist() if code > 0}
    if len(codes) > 1:
        raise SourceError(
            f"{table.name}: the shapes in {shown(column)} have several CRSs; export them in one"
        )
    return shapes, f"EPSG:{codes.pop()}" if codes else None


def _parsed(parse: Callable[..., Shapes], texts: Shapes, table: Table, column: str, what: str) -> Shapes:
    for index, text in enumerate(texts):
        if text and _collections(text.upper()) > 100:  # GEOS reads them by recursion
            raise SourceError(f"{table.place(index)}: the collections in {shown(column)} nest too deeply")
    try:
        with np.errstate(all="ignore"):
            shapes = parse(texts, on_invalid="ignore" if what == "GeoJSON" else "fix")
    except NotImplementedError as error:
        raise SourceError(
            f"{table.name}: {shown(column)} holds curves; export them as straight lines"
        ) from error
    for index in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        if texts[index] is not None:
            raise SourceError(
                f"{table.place(index)}: {shown(texts[index])} in {shown(column)} is not valid {what}"
            )
    return np.asarray(shapely.set_srid(shapely.force_2d(shapes), shapely.get_srid(shapes)))


def _collections(text: str) -> int:
    """How many collections the text may hold, in words or as WKB's type 7 in either byte order."""
    return text.count("COLLECTION") + text.count("0107000000") + text.count("0000000007")


def _points(table: Table) -> _Found | None:
    for names in (*_DEGREES, *_AXES):
        x, y = map(table.find, names)
        if x and y:
            return _from_columns(table, [x, y], shapely.points), WGS84 if names in _DEGREES else None
    return None


def _lines(table: Table) -> _Found | None:
    """Straight lines between coordinates such as `start_lon` or `x1`."""
    named = fields.pair(table, fields.TABLE_ENDS)
    if named and not fields.pair(table, fields.ENDS):
        return None  # beside lines, these columns would no longer be taken for the ends
    titles = {fold(column): column for column in reversed(list(table.columns))}
    systems = _DEGREES if named else (*_DEGREES, *_AXES)  # named ends may have nodes with a known CRS
    for axes, ends, layout in product(systems, _ENDS, ("{end}{axis}", "{axis}{end}")):
        wanted = [fold(layout.format(end=end, axis=axis)) for end in ends for axis in axes]
        if all(name in titles for name in wanted):
            columns = [titles[name] for name in wanted]
            shapes = _from_columns(table, columns, lambda rows: shapely.linestrings(rows.reshape(-1, 2, 2)))
            return shapes, WGS84 if axes in _DEGREES else None
    return None


def _from_columns(table: Table, columns: list[str], make: Callable[[Shapes], Shapes]) -> Shapes:
    coordinates = np.array([table.numbers(column) for column in columns], dtype=float).T
    shapes: Shapes = np.full(len(table), None)
    placed = ~np.isnan(coordinates).any(axis=1)
    shapes[placed] = make(coordinates[placed])
    return shapes


def _first(table: Table, column: str) -> str:
    return next((as_text(cell) for cell in table.columns[column] if not is_blank(cell)), "")


def _texts(table: Table, column: str) -> Shapes:
    return np.array(
        [None if is_blank(cell) else as_text(cell) for cell in table.columns[column]], dtype=object
    )
