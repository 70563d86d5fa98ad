"""The feature sets that ArcGIS writes, as GeoJSON."""

from __future__ import annotations

from typing import Any

import pyproj.database
import shapely

from fairmend.importers.log import SourceError


def is_feature_set(document: Any) -> bool:
    features = document.get("features") if isinstance(document, dict) and "type" not in document else None
    if not isinstance(features, list) or not all(isinstance(feature, dict) for feature in features):
        return False
    return "geometryType" in document or any("attributes" in feature for feature in features)


def as_geojson(document: dict[str, Any], name: str) -> dict[str, Any]:
    features = []
    for number, feature in enumerate(document["features"], 1):
        try:
            geometry = _geometry(feature.get("geometry") or {})
        except (TypeError, ValueError, KeyError, shapely.errors.ShapelyError) as error:
            raise SourceError(f"{name}, feature {number}: its geometry cannot be read ({error})") from error
        features.append({"properties": feature.get("attributes"), "geometry": geometry})
    return {**document, "type": "FeatureCollection", "features": features, "crs": _crs(document)}


def _geometry(shape: dict[str, Any]) -> dict[str, Any] | None:
    if "curvePaths" in shape or "curveRings" in shape:
        raise ValueError("it has curves; export them as straight lines")
    if "paths" in shape:
        return {"type": "MultiLineString", "coordinates": shape["paths"]}
    if "rings" in shape:
        return _area(shape["rings"])
    if "points" in shape:
        return {"type": "MultiPoint", "coordinates": [point[:2] for point in shape["points"]]}
    if "x" in shape and shape["x"] not in (None, "NaN"):
        return {"type": "Point", "coordinates": [shape["x"], shape["y"]]}
    return None


def _area(rings: list[Any]) -> dict[str, Any] | None:
    """Holes and islands come in one list, and not every writer winds them as it should."""
    area = shapely.Polygon()
    for ring in rings:
        area ^= shapely.make_valid(shapely.Polygon([point[:2] for point in ring]), method="structure")
    return None if area.is_empty else dict(area.__geo_interface__)


def _crs(document: dict[str, Any]) -> str | dict[str, Any]:
    """A name, or else a member that names nothing, since GeoJSON without one is in WGS 84."""
    shapes = (feature.get("geometry") for feature in document["features"])
    holders = (each for each in (document, *shapes) if isinstance(each, dict))
    match next((each["spatialReference"] for each in holders if "spatialReference" in each), None):
        case {"latestWkid": int(code)} | {"wkid": int(code)}:
            is_epsg = str(code) in pyproj.database.get_codes("EPSG", "CRS", allow_deprecated=True)
            return f"{'EPSG' if is_epsg else 'ESRI'}:{code}"
        case {"wkt": str(text)}:
            return text
    return {}
