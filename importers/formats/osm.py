"""OpenStreetMap's own files: XML, Overpass's JSON, and PBF.

Only PBF goes through GDAL, which loses the ways that come before their nodes, as Overpass sends them.
"""

from __future__ import annotations

import json
import re
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import cache, partial
from itertools import groupby
from typing import Any

import numpy as np
import shapely

from fairmend.dsl.wording import counted, some
from fairmend.importers.formats import gdal
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import local_files, osm_access, osm_tags
from fairmend.importers.tables.layer import WGS84, Layer
from fairmend.importers.tables.table import Table

_Element = dict[str, Any]  # a node or a way, as Overpass's JSON has it

_OPENING = re.compile(rb'<osm[\s>]|^\W*version"\s*:\s*"?0\.6.*"elements"\s*:', re.DOTALL)
_NO_WAY = frozenset({"", "no", "platform", "bus_stop", "rest_area", "services"})
_NO_ROAD = _NO_WAY | osm_access.PATHS | {"raceway"}
_CROSSINGS = ("ferry", "shuttle_train")


def is_osm(source: Source) -> bool:
    return _OPENING.search(local_files.head(source.path, source.options.limits)) is not None


def list_layers(source: Source) -> list[UnreadLayer]:
    if source.suffix == ".pbf":
        layers = {layer.title: layer.read for layer in gdal.list_layers(source)}
        lines = layers["lines"]
        points = layers["points"]
    else:
        elements = cache(partial(_elements, source))
        lines = partial(_parsed, source, elements, _lines)
        points = partial(_parsed, source, elements, _points)
    are_links = source.option is None
    return [
        UnreadLayer("roads", lambda: _highways(lines(), _NO_ROAD, source), on_request=not are_links),
        UnreadLayer("highways", lambda: _highways(lines(), _NO_WAY, source), on_request=True),
        UnreadLayer("lines", lines, on_request=True),
        UnreadLayer("points", points, on_request=are_links),
    ]


def _highways(lines: Layer, unwanted: frozenset[str], source: Source) -> Layer:
    table = osm_tags.with_tags(replace(lines.table, name=source.name), "area route")
    lines = replace(lines, table=table)
    kinds, areas = (osm_tags.words(table, tag) or [""] * len(table) for tag in ("highway", "area"))
    ferries = _ferries(lines, source.log, for_cars=unwanted is _NO_ROAD)
    kept = [
        row
        for row, kind in enumerate(kinds)
        if ferries.get(row, kind not in unwanted and areas[row] != "yes")
    ]
    if not kept:
        raise SourceError(
            f"{source.name} has no roads; --layer highways takes paths too, and --layer lines all"
        )
    if dropped := set(range(len(table))).difference(kept, ferries):
        others = [shown(kind) for kind in sorted(unwanted.intersection(kinds)) if kind]
        others += ["`area=yes`"] * any(kinds[row] not in unwanted for row in dropped)
        source.log.say(
            "dropped",
            f"{counted(len(dropped), 'way')} of {source.name} other than roads"
            + (f" ({some(others)})" if others else "")
            + "; --layer highways keeps paths, and --layer lines all",
        )
    return lines.select(kept)


def _ferries(lines: Layer, log: ImportLog, *, for_cars: bool) -> dict[int, bool]:
    """Whether each is kept. Without its ferry an island is cut off, but most ferries take no cars."""
    routes = osm_tags.words(lines.table, "route")
    rules = [osm_tags.words(lines.table, tag) for tag in osm_tags.FOR_CARS]
    kept = {}
    for row in (row for row, route in enumerate(routes) if route in _CROSSINGS):
        cars = next((rule[row] for rule in rules[:-1] if rule and rule[row]), "no")
        kept[row] = cars != "no" or not for_cars
    for topic, is_kept, fate in (
        ("used", True, "as links, with no time for waiting"),
        ("dropped", False, "not tagged as taking cars; --layer highways keeps them"),
    ):
        if rows := [row for row in kept if kept[row] is is_kept]:
            names = osm_access.names_of(lines, rows)
            log.say(topic, f"{counted(len(rows), 'ferry route')} of {lines.name} ({names}) {fate}")
    return kept


def _parsed(
    source: Source, elements: Callable[[], list[_Element]], layer_of: Callable[[list[_Element], str], Layer]
) -> Layer:
    try:
        return layer_of(elements(), source.name)
    except (KeyError, TypeError, ValueError, AttributeError, RecursionError) as error:
        raise SourceError(f"{source.name} is not valid OpenStreetMap data ({error})") from error


def _elements(source: Source) -> list[_Element]:
    root = source.xml
    if root is None:
        document = json.loads(source.text)
        remark = document.get("remark")
        elements = list(document["elements"])
    elif root.tag == "osm":
        remark = root.findtext("remark")
        elements = list(_from_xml(root))
    else:
        raise ValueError(f"it opens with {shown(root.tag)}")
    if remark:
        source.log.warn(f"{source.name} may be cut short, since its server says {shown(remark.strip())}")
    return elements


def _from_xml(root: Any) -> Iterator[_Element]:
    for element in root:
        if element.get("action") != "delete" and element.get("visible") != "false":
            stops = element.findall("nd")
            yield {
                **element.attrib,
                "type": element.tag,
                "tags": {tag.get("k"): tag.get("v") for tag in element.findall("tag")},
                "nodes": [stop.get("ref") for stop in stops],
                "geometry": [stop.attrib for stop in stops],
            }


def _lines(elements: list[_Element], name: str) -> Layer:
    places = {node["id"]: _place(node) for node in elements if node["type"] == "node"}
    ways = _tagged(elements, "way")
    shapes = []
    clipped = 0
    for way in ways:
        course = [_place(stop) for stop in way.get("geometry", ())]
        if not any(course):
            course = [places.get(node) for node in way.get("nodes", ())]
        clipped += None in course
        runs = (list(run) for is_placed, run in groupby(course, bool) if is_placed)
        shapes.append(shapely.MultiLineString([run for run in runs if len(run) > 1]))
    note = f"{name} lacks nodes of {counted(clipped, 'way')}, whose other parts were kept"
    return _layer(name, ways, shapes, (note,) if clipped else ())


def _points(elements: list[_Element], name: str) -> Layer:
    nodes = _tagged(elements, "node")
    return _layer(name, nodes, [(at := _place(node)) and shapely.Point(at) for node in nodes], ())


def _tagged(elements: list[_Element], kind: str) -> list[_Element]:
    """Each once, though a query may print it several times."""
    return list({each["id"]: each for each in elements if each["type"] == kind and each.get("tags")}.values())


def _place(node: _Element | None) -> tuple[float, float] | None:
    return (float(node["lon"]), float(node["lat"])) if node and "lon" in node else None


def _layer(name: str, elements: list[_Element], shapes: list[Any], notes: tuple[str, ...]) -> Layer:
    records = [{"osm_id": str(each["id"]), "tags": json.dumps(each["tags"])} for each in elements]
    table = replace(Table.of_records(name, records, "feature"), notes=notes)
    return Layer(table, np.array(shapes, dtype=object), WGS84)
