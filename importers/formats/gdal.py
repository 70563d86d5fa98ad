"""The formats that GDAL reads, and the guards that keep it to the file that was named."""

from __future__ import annotations

import re
import shutil
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pyogrio
import pyogrio.raw
import shapely

from fairmend.dsl.quiet import warnings_ignored
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.log import SourceError
from fairmend.importers.tables import local_files
from fairmend.importers.tables.cells import Cell, plain_cell
from fairmend.importers.tables.layer import Layer
from fairmend.importers.tables.scratch import copying, scratch_folder
from fairmend.importers.tables.table import Table, fold

# GDAL picks a driver by content, and some drivers fetch what a file names. It gets only these formats.
_SIGNATURES = {
    ".shp": re.compile(rb"\x00\x00\x27\x0a"),
    ".gpkg": re.compile(rb"SQLite format 3\x00"),
    ".fgb": re.compile(rb"fgb.fgb[\x00\x01]", re.DOTALL),
    ".pbf": re.compile(rb"\x00\x00..\n\tOSMHeader", re.DOTALL),
    ".kml": re.compile(rb"(?:<\?xml[^>]*>|\s|<!--(?:[^-]|-[^-])*-->)*<(?:\w+:)?kml\b"),
}
_OTHER_DRIVERS = re.compile(
    rb"<OGR\w*DataSource|<VRTDataset|gdal_streamed_alg|WFS_Capabilities", re.IGNORECASE
)
_SERIAL_KEYS = ("fid", "id", "gid", "objectid", "ogcfid")
BYTES = "ISO-8859-1"  # asks GDAL for a .dbf's bytes, one character each
_UNINFORMATIVE = (0x00, 0x57)  # the code page marks that exporters write whatever the text is in


@dataclass(frozen=True, slots=True)
class Staging:
    """How to put a file before GDAL: `stage` gives the path to read, and may copy it to a scratch folder."""

    stage: Callable[[Source, Path], Path]
    configuration: Mapping[str, str] = field(default_factory=dict)
    as_bytes: bool = False  # text is left for the caller to decode


def is_geodatabase(source: Source) -> bool:
    return source.suffix == ".gdb"


def list_layers(source: Source, staging: Staging | None = None) -> list[UnreadLayer]:
    staging = staging or Staging(_staged)
    titles = _layer_titles(source, staging)
    layers = []
    for index, title in enumerate(titles):
        name = f"{source.name}:{title}" if len(titles) > 1 else source.name
        layers.append(UnreadLayer(title, partial(_read_layer, source, staging, index, name)))
    return layers


def _layer_titles(source: Source, staging: Staging) -> list[str]:
    if source.suffix in (".shp", ".tab", ".mif"):
        return [source.path.stem]
    with _opened(source, staging) as staged:
        return [str(title) for title, _ in pyogrio.list_layers(staged)]


def _read_layer(source: Source, staging: Staging, index: int, name: str) -> Layer:
    codec, notes = _shapefile_codec(source) if source.suffix == ".shp" else (None, ())
    read = partial(_read_text_as, source, staging, index, name, notes)
    try:
        return read(codec)
    except SourceError as error:
        if not isinstance(error.__cause__, UnicodeError):
            raise
        if source.options.encoding is None:
            raise SourceError(f"{error}; give --encoding") from error
    return read(local_files.known_encoding(source.options.encoding))  # the file is not what it declares


def _read_text_as(
    source: Source, staging: Staging, index: int, name: str, notes: tuple[str, ...], codec: str | None
) -> Layer:
    with _opened(source, staging) as staged, np.errstate(all="ignore"):
        meta, ids, wkb, fields = pyogrio.raw.read(
            staged,
            layer=index,
            encoding=BYTES if codec or staging.as_bytes else None,
            force_2d=True,
            return_fids=True,
            datetime_as_string=True,
        )
        shapes = None if wkb is None else shapely.from_wkb(wkb, on_invalid="fix")
        values = [
            _exact(staged, index, title, declared, cells, ids)
            for title, declared, cells in zip(meta["fields"], meta["dtypes"], fields, strict=True)
        ]
        keyed = source.suffix in (".gpkg", ".gdb")  # there a feature's number is its key, and may have gaps
        key = pyogrio.read_info(staged, layer=index)["fid_column"] if keyed else None
    titles = recoded(list(meta["fields"]), codec)
    columns = {str(title): recoded(cells, codec) for title, cells in zip(titles, values, strict=True)}
    rows = ids.tolist() if keyed else range(1, len(ids) + 1)
    if key:
        columns.setdefault(key, list(rows))
    serial = key if key and fold(key) in _SERIAL_KEYS else None
    return Layer(Table(name, columns, rows, "feature", notes=notes, serial=serial), shapes, meta["crs"])


def _exact(staged: str, layer: int, title: str, declared: str, cells: Any, ids: Any) -> list[Any]:
    """A field's values as they were written, which NumPy's types do not always keep."""
    if cells.dtype == np.float32:
        return list(cells.astype(str).astype(float).tolist())
    if declared != "int64" or cells.dtype.kind != "f" or not (np.abs(cells) >= 2**53).any():
        return list(cells.tolist())
    # Nulls made floats of the integers, so those that are not null are read again by themselves.
    filled = ~np.isnan(cells)
    *_, (integers,) = pyogrio.raw.read(
        staged, layer=layer, columns=[title], fids=ids[filled], read_geometry=False
    )
    exact = np.full(len(cells), None)
    exact[filled] = integers.tolist()
    return list(exact)


def recoded(values: list[Any], codec: str | None) -> list[Cell]:
    cells = list(map(plain_cell, values))
    if codec is None:
        return cells
    # A field of fixed width can end in the middle of a character.
    return [c.encode(BYTES).decode(codec, "replace") if isinstance(c, str) else c for c in cells]


def _shapefile_codec(source: Source) -> tuple[str | None, tuple[str, ...]]:
    """The encoding of a shapefile's text, or None where the file declares it to GDAL."""
    path = source.path
    encoding = source.options.encoding
    sidecars = {p.suffix.lower(): p for p in companions(path)}
    if ".shx" not in sidecars:
        raise SourceError(f"{path.name} needs {path.stem}.shx beside it; a shapefile is several files")
    if ".dbf" not in sidecars:
        return None, (f"{path.name} has no .dbf file beside it, so it has no fields",)
    data = local_files.read_bytes(sidecars[".dbf"], source.options.limits)
    if len(data) < 32:
        return None, ()
    given = encoding and local_files.known_encoding(encoding)
    body = data[int.from_bytes(data[8:10], "little") :]
    if body.isascii():
        return (None if ".cpg" in sidecars else given), ()
    is_utf8 = local_files.is_mostly_utf8(body)
    overruled = (
        (f"{path.name} declares its own encoding, so --encoding was not used for it",) if given else ()
    )
    if ".cpg" in sidecars:
        is_untrue = (
            b"UTF" in local_files.head(sidecars[".cpg"], source.options.limits).upper() and not is_utf8
        )
        return (given, ()) if given and is_untrue else (None, overruled)
    if is_utf8:
        return "utf-8", ()
    if data[29] not in _UNINFORMATIVE:
        return None, overruled
    if given:
        return given, ()
    return "cp1252", (local_files.assumed_encoding(path.name, body.decode("cp1252", "replace")),)


def companions(path: Path) -> list[Path]:
    return [p for p in path.parent.iterdir() if p.stem.casefold() == path.stem.casefold() and p.is_file()]


@contextmanager
def _opened(source: Source, staging: Staging) -> Iterator[str]:
    """A plain local path at which GDAL can read the file, with GDAL's errors made ours."""
    path = source.path
    # GDAL's warnings are about M values and the like.
    with scratch_folder(path) as scratch, warnings_ignored(), _configured(staging.configuration):
        with copying(path, scratch):
            staged = str(staging.stage(source, scratch))
        try:
            yield staged
        except (RuntimeError, ValueError, shapely.errors.ShapelyError) as error:
            cause = str(error).replace(staged, path.name).split("; It might help")[0]
            raise SourceError(f"{path.name} cannot be read: {cause}") from error


@contextmanager
def _configured(configuration: Mapping[str, str]) -> Iterator[None]:
    before = {name: pyogrio.get_gdal_config_option(name) for name in configuration}
    pyogrio.set_gdal_config_options(dict(configuration))
    try:
        yield
    finally:
        pyogrio.set_gdal_config_options(before)


def _staged(source: Source, scratch: Path) -> Path:
    path = source.path
    limits = source.options.limits
    suffix = source.suffix
    copy = scratch / f"source{suffix}"
    if suffix == ".gdb":
        parts = [part for part in local_files.listed(path) if part.is_file()]
        local_files.check_size(sum(part.stat().st_size for part in parts), path.name, limits)
        copy.mkdir()
        for part in parts:
            shutil.copyfile(part, copy / part.name)
        return copy
    if suffix == ".kml":  # GDAL reads only UTF-8 here
        text, _ = local_files.read_text(path, limits)
        data = as_utf8(_without_kml_prefix(text))
        check_opening(path, data[:65536], _SIGNATURES[suffix])
        copy.write_bytes(data)
        return copy
    check_opening(path, local_files.head(path, limits), _SIGNATURES[suffix])
    if not re.search(r"[!;?\t\r\n]", str(path.absolute())):
        return path.absolute()
    for companion in companions(path):  # pyogrio would take the path for a URL, and cut it short
        shutil.copyfile(companion, copy.with_suffix(companion.suffix.lower()))
    return copy


def _without_kml_prefix(text: str) -> str:
    """The plainer of GDAL's two KML drivers, the only one in pyogrio before 0.12, knows no prefixes."""
    root = re.search(r"<(\w+):kml\b", text[:65536])
    return re.sub(rf"(</?){root[1]}:", r"\1", text) if root else text


def as_utf8(xml: str) -> bytes:
    return re.sub(r"^<\?xml[^>]*>", '<?xml version="1.0" encoding="UTF-8"?>', xml.lstrip()).encode()


def check_opening(path: Path, start: bytes, signature: re.Pattern[bytes]) -> None:
    if not signature.match(start) or _OTHER_DRIVERS.search(start.partition(b"\0")[0]):
        raise SourceError(f"{path.name} is not the {path.suffix} file that its name says, or is damaged")
