"""Finding out what a path holds, and reading it with the reader for that format."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory

from fairmend.importers.formats import csv_xlsx, gdal, gmns, graphml, sndlib, tntp
from fairmend.importers.formats.geojson import parse_geojson
from fairmend.importers.log import ImportLog, SourceError, shown, some
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import fields, local_files
from fairmend.importers.tables.layer import AREAS, LINES, POINTS, Dataset, Layer, spatial
from fairmend.importers.tables.table import Table, fold

_JSON = (".geojson", ".json", ".geojsonl", ".geojsons", ".ndjson")
_ARCHIVES = (".zip", ".kmz")
_IN_FOLDERS = (*gdal.SUFFIXES, ".geojson", ".csv")
_FORMATS = (
    "GeoJSON, Shapefile, GeoPackage, KML, KMZ, FlatGeobuf, file geodatabase, CSV, xlsx, GMNS, GraphML, GML, "
    "SNDlib and TNTP"
)


@dataclass(frozen=True, slots=True)
class _Offer:
    """A layer that can be read if it is wanted."""

    title: str
    read: Callable[[], Layer]


def split_layer(argument: str) -> tuple[Path, str | None]:
    """`PATH` or `PATH:LAYER`. A file whose name holds a colon wins."""
    for end in (len(argument), *(m.start() for m in reversed(list(re.finditer(":", argument))))):
        try:
            if end > 1 and Path(argument[:end]).exists():
                return Path(argument[:end]), argument[end + 1 :] or None
        except (OSError, ValueError):
            continue
    return local_files.existing(Path(argument)), None


def read_network(argument: str, options: ImportOptions, log: ImportLog) -> list[Dataset]:
    """The links in a file or a folder: one data set for each layer that is asked for."""
    path, title = split_layer(argument)
    with _unpacked(path) as place:
        if dataset := _whole_network(place, options, log):
            return [replace(dataset, links=replace(dataset.links, file=str(path)))]
        offers = _offers(place, path, options)
        wanted = (title,) if title else options.layer
        if wanted:
            return [Dataset(links=_named(offers, name, path)) for name in wanted]
        layers = [offer.read() for offer in offers]
    links = _only(
        layers, _holds_links, path, "lines or links", "choose with --layer NAME, which may be repeated"
    )
    beside = [layer for layer in layers if layer is not links and len(layer)]
    nodes = tuple(layer for layer in beside if fold(layer.title) in ("node", "nodes") and not options.nodes)
    if unused := [shown(layer.title) for layer in beside if not any(layer is own for own in nodes)]:
        log.say("dropped", f"the other layers of {path.name}: {some(unused, 8)}")
    return [Dataset(links=links, nodes=nodes)]


def read_layer(argument: str, option: str, options: ImportOptions, log: ImportLog) -> Layer:
    """The one layer that an option such as --demands means."""
    path, title = split_layer(argument)
    with _unpacked(path) as place:
        if place.suffix.lower() == ".tntp":
            text = local_files.read_text(place, options.encoding)[0]
            if option == "--nodes":
                return replace(tntp.parse_nodes(text, path.name), file=str(path))
            return Layer(tntp.parse_trips(text, path.name, log), file=str(path))
        offers = _offers(place, path, options)
        if title:
            return _named(offers, title, path)
        layers = [offer.read() for offer in offers]
    advice = f"choose with {option} {path.name}:LAYER" + (", which may be repeated" * (option == "--hazard"))
    if option == "--hazard":
        return _only(layers, lambda layer: layer.has(AREAS), path, "polygons", advice)
    return _only(layers, _holds_places, path, "points, polygons or rows", advice)


def _holds_links(layer: Layer) -> bool:
    return layer.has(LINES) or (len(layer) > 0 and fields.pair(layer.table, fields.TABLE_ENDS) is not None)


def _holds_places(layer: Layer) -> bool:
    return layer.has(POINTS) or layer.has(AREAS) or (layer.shapes is None and len(layer) > 0)


def _only(layers: list[Layer], suits: Callable[[Layer], bool], path: Path, what: str, advice: str) -> Layer:
    if len(layers) == 1:
        return layers[0]  # if it does not suit, whoever uses it can say more about why
    suitable = [layer for layer in layers if suits(layer)]
    drawn = [layer for layer in suitable if layer.shapes is not None]
    if len(drawn or suitable) == 1:
        return (drawn or suitable)[0]
    titles = some((f"{shown(layer.title)} ({len(layer):,})" for layer in suitable or layers), 50)
    if suitable:
        raise SourceError(f"{path.name} has several layers with {what}: {titles}; {advice}")
    raise SourceError(
        f"{path.name} has no layer with {what}" + (f"; its layers are {titles}" if layers else "")
    )


def _named(offers: list[_Offer], title: str, path: Path) -> Layer:
    exact = [offer for offer in offers if offer.title == title]
    matches = exact or [offer for offer in offers if fold(offer.title) == fold(title)]
    if len(matches) != 1:
        titles = some((shown(offer.title) for offer in offers), 50)
        raise SourceError(f"{path.name} has no layer {shown(title)}; its layers are {titles}")
    return matches[0].read()


@contextmanager
def _unpacked(path: Path) -> Iterator[Path]:
    if path.suffix.lower() in (".dbf", ".shx", ".prj", ".cpg"):
        raise SourceError(f"{path.name} is one part of a shapefile; give {path.stem}.shp")
    if path.is_dir() or path.suffix.lower() not in _ARCHIVES:
        yield path
        return
    with TemporaryDirectory() as scratch:
        folder = Path(scratch) / "unpacked"
        folder.mkdir()
        local_files.unpack(path, folder)
        while len(inside := local_files.listed(folder)) == 1 and inside[0].is_dir():
            folder = inside[0]
        yield folder


def _whole_network(path: Path, options: ImportOptions, log: ImportLog) -> Dataset | None:
    """The formats that say for themselves what is a link, a node and a demand."""
    if path.is_dir():
        if gmns.tables_in(path):
            return gmns.read_gmns(path, options, log)
        networks = [file for file in local_files.listed(path) if file.name.lower().endswith("net.tntp")]
        return tntp.read_tntp(networks[0], options.encoding, log) if len(networks) == 1 else None
    if path.name.lower() == "link.csv" and gmns.tables_in(path.parent) and not options.nodes:
        return gmns.read_gmns(path.parent, options, log)
    if path.suffix.lower() in (*gdal.SUFFIXES, *_JSON, ".csv", ".tsv", *csv_xlsx.WORKBOOKS, ".xls"):
        return None
    text, notes = local_files.read_text(path, options.encoding)
    if path.suffix.lower() == ".tntp" or tntp.is_tntp(text):
        return tntp.read_tntp(path, options.encoding, log)
    dataset = _of_text(text, path, log)
    for note in notes if dataset else ():
        log.warn(note)
    return dataset


def _of_text(text: str, path: Path, log: ImportLog) -> Dataset | None:
    if sndlib.is_native(text):
        return sndlib.parse_native(text, path.name, log)
    if text.lstrip().startswith("<"):
        root = local_files.parse_xml(text, path.name)
        if root.tag == "graphml":
            return graphml.parse_graphml(root, path.name)
        if root.find("networkStructure") is not None:
            return sndlib.parse_xml(root, path.name, log)
        raise _unknown(path)
    return graphml.parse_gml(text, path.name) if path.suffix.lower() == ".gml" else None


def _offers(place: Path, given: Path, options: ImportOptions) -> list[_Offer]:
    """The layers in a file, or in all the files of a folder."""
    if not place.is_dir() or place.suffix.lower() == ".gdb":
        return _offers_in_file(place, given.name, given, options)
    inside = local_files.listed(place, deep=not given.is_dir())
    files = [file for file in inside if file.suffix.lower() in _IN_FOLDERS]
    if not files:
        raise SourceError(f"{given} holds no file that can be imported; the formats are {_FORMATS}")
    names = [given.name if len(files) == 1 and not given.is_dir() else file.name for file in files]
    return [
        o
        for file, name in zip(files, names, strict=True)
        for o in _offers_in_file(file, name, given, options)
    ]


def _offers_in_file(path: Path, name: str, given: Path, options: ImportOptions) -> list[_Offer]:
    def offer(title: str, read: Callable[[], Layer]) -> _Offer:
        def labelled() -> Layer:
            layer = read()
            table = replace(layer.table, decimal=options.decimal)
            return replace(layer, table=table, title=title, file=str(given))

        return _Offer(title, labelled)

    suffix = path.suffix.lower()
    if suffix in gdal.SUFFIXES:
        titles = gdal.layer_titles(path)
        names = [f"{name}:{title}" if len(titles) > 1 else name for title in titles]
        readers = (partial(gdal.read_layer, path, i, n, options.encoding) for i, n in enumerate(names))
        return list(map(offer, titles, readers))
    if suffix in csv_xlsx.WORKBOOKS:
        sheets = csv_xlsx.read_sheets(path)
        return [offer(title, partial(_of_sheet, table, options)) for title, table in sheets.items()]
    if suffix in _JSON:
        return [offer(path.stem, partial(_of_geojson, path, options))]
    if suffix in (*csv_xlsx.SUFFIXES, ".xls", ".tab", ".dat", ""):
        return [offer(path.stem, partial(_of_table, path, options))]
    raise _unknown(path)


def _of_sheet(table: Table, options: ImportOptions) -> Layer:
    return spatial(replace(table, decimal=options.decimal))


def _of_table(path: Path, options: ImportOptions) -> Layer:
    return spatial(csv_xlsx.read_table(path, encoding=options.encoding, decimal=options.decimal))


def _of_geojson(path: Path, options: ImportOptions) -> Layer:
    text, notes = local_files.read_text(path, options.encoding)
    layer = parse_geojson(text, path.name)
    return replace(layer, table=replace(layer.table, notes=notes))


def _unknown(path: Path) -> SourceError:
    return SourceError(f"{path.name} is not in a format that can be imported; the formats are {_FORMATS}")
