"""The Geography Markup Language, through GDAL, which is given no schema or link to follow."""

from __future__ import annotations

import re
from dataclasses import replace
from functools import partial
from pathlib import Path

from fairmend.importers.formats import gdal
from fairmend.importers.formats.downloads import cut_short
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.log import SourceError
from fairmend.importers.tables import local_files
from fairmend.importers.tables.layer import Layer

_NAMESPACE = re.compile(rb"""xmlns(?::[\w.-]+)?\s*=\s*["']https?://www\.opengis\.net/gml""")
_SCHEMAS = re.compile(r"""\s[\w.:-]{0,40}[sS]chemaLocation\s*=\s*(?:"[^"]*"|'[^']*')""")
_COUNTS = re.compile(r"""\b(numberMatched|numberReturned)\s*=\s*["'](\d{1,18})""")
_CONFIGURATION = {
    "GML_DOWNLOAD_SCHEMA": "NO",
    "GML_DOWNLOAD_WFS_SCHEMA": "NO",
    "GML_SKIP_RESOLVE_ELEMS": "ALL",
    "GML_FIELDTYPES": "ALWAYS_STRING",  # a guessed type would make 007 into 7
}


def is_gml(source: Source) -> bool:
    head = local_files.head(source.path, source.options.limits, 65536)
    return _NAMESPACE.search(head.replace(b"\0", b"")) is not None  # it may be UTF-16


def list_layers(source: Source) -> list[UnreadLayer]:
    layers = gdal.list_layers(source, gdal.Staging(_staged, _CONFIGURATION))
    return [replace(layer, read=partial(_read, layer, source)) for layer in layers]


def _read(unread: UnreadLayer, source: Source) -> Layer:
    layer = unread.read()
    counts = dict(reversed(_COUNTS.findall(source.text[:65536])))
    notes = cut_short(counts, int(counts.get("numberReturned", len(layer))), source.name)
    return replace(layer, table=replace(layer.table, notes=(*source.notes, *notes)))


def _staged(source: Source, scratch: Path) -> Path:
    """A copy by itself, away from any .xsd or .gfs, since those can name other files."""
    if "<!DOCTYPE" in source.text or "<!ENTITY" in source.text:
        raise SourceError(f"{source.path.name} declares XML entities or a document type, which are not read")
    data = gdal.as_utf8(_SCHEMAS.sub("", source.text))
    gdal.check_opening(source.path, data[:65536], re.compile(rb"<"))
    copy = scratch / "source.gml"
    copy.write_bytes(data)
    return copy
