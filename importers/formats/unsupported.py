"""What is said of files that cannot be imported: what each seems to be, and how to convert it."""

from __future__ import annotations

import codecs
import re
from typing import NamedTuple, NoReturn

from fairmend.dsl.names import show
from fairmend.importers.formats import shakemap
from fairmend.importers.formats.registry import format_names, is_known_suffix
from fairmend.importers.formats.source import Source
from fairmend.importers.log import SourceError
from fairmend.importers.tables import local_files

_VECTOR = "convert it with QGIS, or with `ogr2ogr out.gpkg FILE`"
_RASTER = "for --hazard, convert it with QGIS, or with `gdal_translate FILE out.tif`"
_AS_NETWORK = "that is a whole network, to be given as the source"
_TABLES = "export its links and nodes as CSV"


class _Foreign(NamedTuple):
    what: str
    advice: str
    suffixes: str = ""
    opening: bytes | None = None  # a pattern that settles it, whatever the suffix


_FOREIGN = (
    _Foreign("a raster", "give it as --hazard, unzipped", "", rb"II[*+]\x00|MM\x00[*+]"),
    _Foreign("a damaged GeoTIFF", "download or export it again", ".tif .tiff"),
    _Foreign("a web page", "download the data itself", ".html .htm", rb"(?i)\W*<(?:!doctype )?html"),
    _Foreign("a Git LFS pointer", "fetch the file with `git lfs pull`", "", rb"version https://git-lfs"),
    _Foreign(
        "a compressed file",
        "unpack it first",
        ".gz .tgz .bz2 .xz .7z .rar .tar .zst",
        rb"\x1f\x8b|BZh\d1AY|\xfd7zXZ|7z\xbc\xaf|Rar!\x1a",
    ),
    _Foreign(
        "a picture or a document", "ask for the layers behind it", ".docx", rb"%PDF-|\x89PNG|\xff\xd8\xff"
    ),
    _Foreign("a NetCDF or HDF raster", _RASTER, ".nc .h5 .hdf", rb"CDF[\x01\x02\x05]|\x89HDF"),
    _Foreign("an ASCII grid", _RASTER, ".asc", rb"(?i)ncols +\d+\s+nrows"),
    _Foreign("a ShakeMap grid", "give it, unpacked, as --hazard", "", shakemap.OPENING),
    _Foreign("a raster", _RASTER, ".img .adf .bil .flt .grd .grib .grib2 .jp2 .sid .ecw"),
    _Foreign("a virtual layer, which names other files", "give one of those", ".vrt"),
    _Foreign(
        "an AutoCAD drawing", "save it as DXF, and convert that with `ogr2ogr out.gpkg FILE.dxf`", ".dwg"
    ),
    _Foreign("a CAD drawing", _VECTOR, ".dxf .dgn"),
    _Foreign("a GPS track", _VECTOR, ".gpx"),
    _Foreign("TopoJSON", _VECTOR, ".topojson", rb'\W*type"\s*:\s*"Topology"'),
    _Foreign("a database", _VECTOR, ".sqlite .db .mdb .accdb .geodatabase .e00"),
    _Foreign("map tiles", "ask for the layers that they were cut from", ".mbtiles .pmtiles .mvt"),
    _Foreign(
        "a GIS project or a style", "give the layers that it shows", ".qgz .qgs .qml .mxd .aprx .lyr .lyrx"
    ),
    _Foreign("a spreadsheet", "save it as .xlsx or CSV", ".ods .xlsb .numbers"),
    _Foreign("an Arrow table", "save it as GeoParquet", ".feather .arrow"),
    _Foreign("saved Python or R objects", _TABLES, ".pkl .pickle .gpickle .p .rds .rdata"),
    _Foreign("a graph", "save it as GraphML", ".gexf .dot .gv .net"),
    _Foreign("OpenStreetMap data", "convert it to .osm.pbf with osmconvert", ".o5m"),
    _Foreign("a PSS/E case", "convert it with MATPOWER's psse2mpc", ".raw"),
    _Foreign("one part of a MapInfo table", "give the .tab or .mif file", ".map .id .mid .ind"),
    _Foreign("a schema", "give the .gml file", ".xsd .gfs", rb"\W*(?:xml[^>]*>\s*<)?xsd?:schema\s"),
    _Foreign("a scenario already", "give it to `fairmend solve`", ".mend"),
)


def is_xml(source: Source) -> bool:
    return source.xml is not None


def refuse_shapefile_part(source: Source) -> NoReturn:
    raise SourceError(f"{source.path.name} is one part of a shapefile; give {source.path.stem}.shp")


def check_content(source: Source) -> None:
    """Refuse a file whose first bytes show that no reader could take it, before any misleads about why."""
    if source.path.is_dir():
        return
    head = local_files.head(source.path, source.options.limits)
    for foreign in _FOREIGN:
        if foreign.opening and re.match(foreign.opening, head):
            _refuse(source, foreign)
    is_binary = b"\0" in head and not head.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE))
    if is_binary and not is_known_suffix(source.suffix):
        _refuse(source, _by_suffix(source) or _by_binary(head))


def refuse_unknown(source: Source) -> NoReturn:
    header = local_files.head(source.path, source.options.limits).strip().partition(b"\n")[0]
    if header.startswith((b"{", b"[")):
        _refuse(source, _by_suffix(source) or _Foreign("JSON", "if it is GeoJSON, name it .geojson"))
    _refuse(source, _by_suffix(source) or _Foreign("text", f"if it is a table, name it .csv; or {_VECTOR}"))


def refuse_xml(source: Source) -> NoReturn:
    assert source.xml is not None
    advice = {
        "kml": "name it .kml",
        "graphml": _AS_NETWORK,
        "network": _AS_NETWORK if source.xml.find("networkStructure") is not None else None,
    }.get(source.xml.tag) or f"if it is a GIS layer, {_VECTOR}"
    _refuse(source, _by_suffix(source) or _Foreign(f"XML that opens with {show(source.xml.tag)}", advice))


def _by_suffix(source: Source) -> _Foreign | None:
    return next((foreign for foreign in _FOREIGN if source.suffix in foreign.suffixes.split()), None)


def _by_binary(head: bytes) -> _Foreign:
    for opening, suffix in ((b"PK", ".zip"), (b"SQLite", ".gpkg"), (b"PAR1", ".parquet")):
        if head.startswith(opening):
            return _Foreign(f"a {suffix} file under another name", "rename it")
    return _Foreign("binary data", f"if it is a GIS layer, {_VECTOR}")


def _refuse(source: Source, foreign: _Foreign) -> NoReturn:
    raise SourceError(
        f"{source.path.name} is not in a format that can be imported as a layer: "
        f"it seems to be {foreign.what}; {foreign.advice}; the formats are {format_names()}"
    )
