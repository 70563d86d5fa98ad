"""GeoJSON and Esri JSON, read without GDAL, which retypes values and follows links to a remote CRS."""

from __future__ import annotations

import json
from dataclasses import replace
from typing import Any

import numpy as np
import shapely
from shapely.geometry import shape

from fairmend.importers.formats import esri_json
from fairmend.importers.formats.downloads import cut_short
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.log import SourceError
from fairmend.importers.tables.cells import Cell, plain_cell
from fairmend.importers.tables.layer import WGS84, Layer, Shapes
from fairmend.importers.tables.table import Table


def list_layers(source: Source) -> list[UnreadLayer]:
    def read() -> Layer:
        layer = parse_geojson(source.text, source.path.name)
        return replace(layer, table=replace(layer.table, notes=(*source.notes, *layer.table.notes)))

    return [UnreadLayer(source.path.stem, read)]


def parse_geojson(text: str, name: str) -> Layer:
    """A feature collection, a feature, a bare geometry, or a sequence of these."""
    documents = [
        esri_json.as_geojson(document, name) if esri_json.is_feature_set(document) else document
        for document in _documents(text, name)
    ]
    features = [feature for document in documents for feature in _features(document, name)]
    table = Table.of_records(name, [_record(feature) for feature in features], "feature")
    table = replace(table, notes=cut_short(documents[-1], len(features), name))
    geometries = [feature.get("geometry") for feature in features]
    shapes = _plain_lines(geometries)
    for index in np.flatnonzero(shapely.is_missing(shapes)).tolist():
        shapes[index] = _shape(geometries[index], table, index)
    return Layer(table, shapely.force_2d(shapes), _crs(documents[0]))


def _documents(text: str, name: str) -> list[Any]:
    decoder = json.JSONDecoder()
    documents = []
    at = 0
    try:
        while (at := _next_value(text, at)) < len(text):
            document, at = decoder.raw_decode(text, at)
            documents += document if isinstance(document, list) else [document]
    except json.JSONDecodeError as error:
        raise SourceError(
            f"{name}, line {error.lineno}, column {error.colno}: not valid JSON: {error.msg}"
        ) from error
    except (RecursionError, ValueError) as error:
        raise SourceError(f"{name} is not valid JSON: {error}") from error
    if not documents:
        raise SourceError(f"{name} is empty")
    return documents


def _next_value(text: str, at: int) -> int:
    while at < len(text) and text[at] in " \t\r\n\x1e\x1a":
        at += 1
    return at


def _features(document: Any, name: str) -> list[dict[str, Any]]:
    kind = document.get("type") if isinstance(document, dict) else None
    if kind == "Feature":
        return [document]
    if kind == "FeatureCollection":
        features = document.get("features")
        if isinstance(features, list) and all(isinstance(feature, dict) for feature in features):
            return features
        raise SourceError(f"{name}: its `features` is not a list of features")
    if kind and ("coordinates" in document or "geometries" in document):
        return [{"geometry": document}]
    raise SourceError(f"{name} is JSON but not GeoJSON or Esri JSON: {_what_it_is(document)}")


def _what_it_is(document: Any) -> str:
    match document:
        case {"type": "Topology"}:
            return "it seems to be TopoJSON; convert it with `ogr2ogr out.gpkg FILE`"
        case {"error": _}:
            return "it seems to be a server's error; download it again"
        case {"nodes": _} | {"elements": _}:
            return "it seems to be a graph; save it as GraphML"
    return "it has no features; export it as GeoJSON, or as CSV if it is a table"


def _record(feature: dict[str, Any]) -> dict[str, Cell]:
    properties = feature.get("properties")
    record = (
        {key: plain_cell(value) for key, value in properties.items()} if isinstance(properties, dict) else {}
    )
    if "id" in feature and "id" not in record:
        record["id"] = plain_cell(feature["id"])
    return record


def _plain_lines(geometries: list[Any]) -> Shapes:
    """The well-formed lines all at once, which is much quicker than one by one. The rest are left as None."""
    shapes = np.full(len(geometries), None)
    try:
        courses = {
            index: geometry["coordinates"]
            for index, geometry in enumerate(geometries)
            if geometry and geometry["type"] == "LineString" and len(geometry["coordinates"]) > 1
        }
        points = [(float(at[0]), float(at[1])) for course in courses.values() for at in course]
    except (TypeError, ValueError, LookupError, OverflowError):
        return shapes
    if courses:
        owners = np.repeat(np.arange(len(courses)), list(map(len, courses.values())))
        with np.errstate(all="ignore"):
            shapes[list(courses)] = shapely.linestrings(np.array(points), indices=owners)
    return shapes


def _shape(geometry: Any, table: Table, index: int) -> Any:
    if not geometry:
        return None
    try:
        with np.errstate(all="ignore"):
            if geometry["type"] == "LineString":
                return _line(geometry["coordinates"])
            if geometry["type"] == "MultiLineString":
                return shapely.MultiLineString(
                    [_line(part) for part in geometry["coordinates"] or () if part]
                )
            return shape(geometry)
    except Exception as error:  # Shapely raises whatever the wrong nesting happens to cause
        raise SourceError(f"{table.place(index)}: its geometry is not valid GeoJSON ({error})") from error


def _line(positions: Any) -> Any:
    """Positions may differ in length, and a line of one point is a line of no length."""
    points = [(float(x), float(y)) for x, y, *_ in positions or ()]
    return shapely.linestrings(points * 2 if len(points) == 1 else points) if points else None


def _crs(document: dict[str, Any]) -> str | None:
    """WGS 84, unless the file names another, as the older standard allowed."""
    match document.get("crs"):
        case None:
            return WGS84
        case str(name) | {"properties": {"name": str(name)}}:
            return name
        case {"properties": {"code": code}}:
            return f"EPSG:{code}"
    return None
