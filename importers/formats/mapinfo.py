"""MapInfo's TAB and MIF files, through GDAL."""

from __future__ import annotations

import re
import shutil
from dataclasses import replace
from functools import partial
from pathlib import Path

from fairmend.importers.formats import gdal
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.log import SourceError
from fairmend.importers.tables import local_files
from fairmend.importers.tables.layer import Layer

_OPENING = re.compile(rb"(?:\xef\xbb\xbf)?\s*(?:!table|version\s)", re.IGNORECASE)
_INDIRECT = re.compile(
    rb'create\s+view|open\s+table|IsSeamless"\s*=\s*"TRUE|Type\s+"?(?:RASTER|WMS)', re.IGNORECASE
)
_CHARSET = re.compile(rb'charset\s+"?(?!neutral)\w', re.IGNORECASE)
_PARTS = {".tab": (".dat", ".dbf", ".map", ".id", ".ind"), ".mif": (".mid",)}


def is_table(source: Source) -> bool:
    """Other .tab files are delimited text."""
    head = local_files.head(source.path, source.options.limits)
    return source.suffix == ".tab" and b"!table" in head[:16].lower()


def list_layers(source: Source) -> list[UnreadLayer]:
    is_declared = _CHARSET.search(local_files.head(source.path, source.options.limits)) is not None
    (layer,) = gdal.list_layers(source, gdal.Staging(_staged, as_bytes=not is_declared))
    return [UnreadLayer(source.path.stem, layer.read if is_declared else partial(_decoded, layer, source))]


def _decoded(unread: UnreadLayer, source: Source) -> Layer:
    """The charset `Neutral` says nothing of the text."""
    layer = unread.read()
    columns = layer.table.columns
    texts = (cell for cells in (columns, *columns.values()) for cell in cells if isinstance(cell, str))
    data = " ".join(texts).encode(gdal.BYTES)
    notes: tuple[str, ...] = ()
    if data.isascii() or local_files.is_mostly_utf8(data):
        codec = "utf-8"
    elif source.options.encoding:
        codec = local_files.known_encoding(source.options.encoding)
    else:
        codec = "cp1252"
        notes = (local_files.assumed_encoding(source.name, data.decode(codec, "replace")),)
    titles = map(str, gdal.recoded(list(columns), codec))
    recoded = {
        title: gdal.recoded(list(cells), codec) for title, cells in zip(titles, columns.values(), strict=True)
    }
    return replace(layer, table=replace(layer.table, columns=recoded, notes=notes))


def _staged(source: Source, scratch: Path) -> Path:
    path = source.path
    limits = source.options.limits
    gdal.check_opening(path, local_files.head(path, limits), _OPENING)
    if source.suffix == ".tab" and _INDIRECT.search(local_files.read_bytes(path, limits)):
        raise SourceError(f"{path.name} only refers to other files; save a copy of it as an ordinary table")
    parts = {p.suffix.lower(): p for p in gdal.companions(path) if p.suffix.lower() in _PARTS[source.suffix]}
    if source.suffix == ".tab" and parts.keys().isdisjoint((".dat", ".dbf")):
        raise SourceError(f"{path.name} needs {path.stem}.dat, .map and .id beside it; it is several files")
    for suffix, part in {**parts, source.suffix: path}.items():
        local_files.head(part, limits, 0)
        shutil.copyfile(part, scratch / f"source{suffix}")
    return scratch / f"source{source.suffix}"
