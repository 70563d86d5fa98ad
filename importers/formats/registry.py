"""Every format that can be imported, and how a file is told to be in one.

Detection, the error messages and `fairmend import --help` all derive from `FORMATS`. A new format is an entry
there, a reader in this package, and a row in docs/import-formats.md. Entries name their functions as
`module:function`, which load on first use, so that `--help` pays for neither NumPy nor GDAL.
"""

from __future__ import annotations

from dataclasses import dataclass
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING, Generic, TypeVar

from fairmend.dsl.wording import listing

if TYPE_CHECKING:
    from fairmend.importers.formats.source import Source, UnreadLayer
    from fairmend.importers.tables.layer import Dataset

_Result = TypeVar("_Result")


@dataclass(frozen=True)
class Lazy(Generic[_Result]):
    """A function of a `Source`, named as `module:function` within this package."""

    reference: str

    def __call__(self, source: Source) -> _Result:
        module, _, function = self.reference.partition(":")
        result: _Result = getattr(import_module(f"{__package__}.{module}"), function)(source)
        return result


@dataclass(frozen=True, slots=True)
class Format:
    """How to know a format, and how to read it: as a whole network, as layers, or by unpacking it."""

    name: str

    suffixes: tuple[str, ...] = ()  # these settle the format, but for another's `shared_suffixes`
    shared_suffixes: tuple[str, ...] = ()  # other formats' suffixes, under which `recognise` is asked too
    fallback_suffixes: tuple[str, ...] = ()  # these count only if no format recognises the content
    recognise: Lazy[bool] | None = None  # asked of a file whose suffix settles nothing
    recognise_folder: Lazy[bool] | None = None
    in_folders: tuple[str, ...] = ()  # the suffixes that are picked out of a folder or an archive
    in_folders_alone: tuple[str, ...] = ()  # the same, but only from one that has none of those

    read_network: Lazy[Dataset] | None = None  # where the format says what is a link, a node and a demand
    list_layers: Lazy[list[UnreadLayer]] | None = None
    is_archive: bool = False
    is_model: bool = False  # an engineer's, which is picked from a folder only if it has no layers


def _through_gdal(name: str, suffix: str, recognise_folder: Lazy[bool] | None = None) -> Format:
    return Format(
        name,
        suffixes=(suffix,),
        recognise_folder=recognise_folder,
        in_folders=(suffix,),
        list_layers=Lazy("gdal:list_layers"),
    )


# The first to recognise a file has it. TNTP opens with `<`, so it comes before the formats that parse XML.
FORMATS = (
    Format(
        "GeoJSON",
        suffixes=(".geojson", ".json", ".geojsonl", ".geojsons", ".ndjson"),
        in_folders=(".geojson",),
        in_folders_alone=(".json", ".geojsonl", ".geojsons", ".ndjson"),
        list_layers=Lazy("geojson:list_layers"),
    ),
    Format(
        "Esri JSON",
        suffixes=(".esrijson",),
        in_folders_alone=(".esrijson",),
        list_layers=Lazy("geojson:list_layers"),
    ),
    Format(
        "OpenStreetMap",
        suffixes=(".osm", ".pbf"),
        shared_suffixes=(".json",),
        recognise=Lazy("osm:is_osm"),
        in_folders_alone=(".osm", ".pbf"),
        list_layers=Lazy("osm:list_layers"),
    ),
    _through_gdal("Shapefile", ".shp"),
    _through_gdal("GeoPackage", ".gpkg"),
    _through_gdal("FlatGeobuf", ".fgb"),
    _through_gdal("file geodatabase", ".gdb", recognise_folder=Lazy("gdal:is_geodatabase")),
    Format(
        "MapInfo",
        suffixes=(".mif",),
        recognise=Lazy("mapinfo:is_table"),
        in_folders_alone=(".mif", ".tab"),
        list_layers=Lazy("mapinfo:list_layers"),
    ),
    Format(
        "GIS GML",
        recognise=Lazy("gis_gml:is_gml"),
        in_folders_alone=(".gml",),
        list_layers=Lazy("gis_gml:list_layers"),
    ),
    Format(
        "GeoParquet",
        suffixes=(".parquet", ".geoparquet"),
        in_folders_alone=(".parquet", ".geoparquet"),
        list_layers=Lazy("parquet:list_layers"),
    ),
    Format("KML", suffixes=(".kml",), in_folders=(".kml",), list_layers=Lazy("kml:list_layers")),
    Format("KMZ", suffixes=(".kmz",), is_archive=True),
    Format("zip", suffixes=(".zip",), is_archive=True),
    Format(
        "CSV",
        suffixes=(".csv", ".tsv", ".xls"),  # many an .xls is delimited text; the reader refuses a true one
        fallback_suffixes=(".txt", ".tab", ".dat", ""),
        in_folders=(".csv",),
        list_layers=Lazy("csv_xlsx:list_table"),
    ),
    Format("xlsx", suffixes=(".xlsx", ".xlsm"), list_layers=Lazy("csv_xlsx:list_sheets")),
    Format(
        "GMNS",
        shared_suffixes=(".csv",),
        recognise=Lazy("gmns:is_link_table"),
        recognise_folder=Lazy("gmns:is_network_folder"),
        read_network=Lazy("gmns:read_network"),
    ),
    Format(
        "TNTP",
        suffixes=(".tntp",),
        recognise=Lazy("tntp:is_tntp"),
        recognise_folder=Lazy("tntp:is_network_folder"),
        read_network=Lazy("tntp:read_network"),
        list_layers=Lazy("tntp:list_layers"),
    ),
    Format("SNDlib", recognise=Lazy("sndlib:is_sndlib"), read_network=Lazy("sndlib:read_network")),
    Format("GraphML", recognise=Lazy("graphml:is_graphml"), read_network=Lazy("graphml:read_graphml")),
    Format("GML", fallback_suffixes=(".gml",), read_network=Lazy("graphml:read_gml")),
    Format("EPANET", suffixes=(".inp",), read_network=Lazy("epanet:read_network"), is_model=True),
    Format("MATPOWER", suffixes=(".m",), read_network=Lazy("matpower:read_network"), is_model=True),
)

# Detected like the others, but never listed: their readers only say why the file cannot be imported.
UNSUPPORTED = (
    Format(
        "pandapower",
        shared_suffixes=(".json",),
        recognise=Lazy("other_grids:is_pandapower"),
        read_network=Lazy("other_grids:refuse_pandapower"),
    ),
    Format("MATLAB data", suffixes=(".mat",), read_network=Lazy("other_grids:refuse_mat")),
    Format("OpenDSS", suffixes=(".dss",), read_network=Lazy("other_grids:refuse_opendss")),
    Format(
        "part of a shapefile",
        suffixes=(".dbf", ".shx", ".prj", ".cpg"),
        list_layers=Lazy("unsupported:refuse_shapefile_part"),
    ),
    Format(
        "other XML",
        recognise=Lazy("unsupported:is_xml"),
        list_layers=Lazy("unsupported:refuse_xml"),
    ),
)

_KNOWN = (*FORMATS, *UNSUPPORTED)


def format_names() -> str:
    """The formats as a sentence lists them."""
    return listing((entry.name for entry in FORMATS), "and")


def detect(source: Source, *, as_network: bool) -> Format | None:
    """The format of a file or a folder. Whole networks are recognised only where one is wanted."""
    candidates = [entry for entry in _KNOWN if as_network or entry.read_network is None]
    if source.path.is_dir():
        return next((e for e in candidates if e.recognise_folder and e.recognise_folder(source)), None)
    named = _named_by(source.path)
    for entry in candidates:
        is_possible = named is None or source.suffix in entry.shared_suffixes
        if is_possible and entry.recognise and entry.recognise(source):
            return entry
    return named or next((entry for entry in _KNOWN if source.suffix in entry.fallback_suffixes), None)


def is_archive(path: Path) -> bool:
    named = _named_by(path)
    return named is not None and named.is_archive and not path.is_dir()


def is_known_suffix(suffix: str) -> bool:
    return any(suffix in (*entry.suffixes, *entry.fallback_suffixes) for entry in _KNOWN)


def is_model(path: Path) -> bool:
    named = _named_by(path)
    return named is not None and named.is_model and not path.is_dir()


def picked_from_folder(paths: list[Path]) -> list[Path]:
    """A .json file beside a shapefile is its metadata, but by itself it is the data."""
    first = [path for path in paths if any(path.suffix.lower() in entry.in_folders for entry in FORMATS)]
    return first or [p for p in paths if any(p.suffix.lower() in entry.in_folders_alone for entry in FORMATS)]


def _named_by(path: Path) -> Format | None:
    return next((entry for entry in _KNOWN if path.suffix.lower() in entry.suffixes), None)
