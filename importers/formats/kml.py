"""KML, with the fields that ArcGIS and others put in a table in each description."""

from __future__ import annotations

import html
import re
from dataclasses import replace
from functools import partial

from fairmend.importers.formats import gdal
from fairmend.importers.formats.source import Source, UnreadLayer
from fairmend.importers.tables.cells import Cell, is_blank
from fairmend.importers.tables.layer import Layer
from fairmend.importers.tables.table import Table

_ROW = re.compile(r"</?(?:tr|table)\b[^<>]*>", re.IGNORECASE)
_CELL = re.compile(r"<t[dh]\b[^<>]*>", re.IGNORECASE)
_TAG = re.compile(r"<(?!null>)[^<>]*>", re.IGNORECASE)


def list_layers(source: Source) -> list[UnreadLayer]:
    return [replace(layer, read=partial(_read, layer)) for layer in gdal.list_layers(source)]


def _read(unread: UnreadLayer) -> Layer:
    layer = unread.read()
    table = layer.table
    description = table.find("description")
    if description is None:
        return layer
    described = Table.of_records(table.name, list(map(_fields, table.texts(description))), table.unit)
    columns = dict(table.columns)
    for name, cells in described.columns.items():
        column = table.find(name) or name
        own = columns.get(column, cells) if column != description else cells
        columns[column] = [cell if is_blank(mine) else mine for mine, cell in zip(own, cells, strict=True)]
    return replace(layer, table=replace(table, columns=columns))


def _fields(description: str) -> dict[str, Cell]:
    """Rows of a name and a value, or else one row of names above one of values."""
    rows = [list(map(_text, _CELL.split(row)[1:])) for row in _ROW.split(description)]
    rows = [row for row in rows if len(row) > 1]
    if len(rows) == 2 and len(rows[0]) == len(rows[1]) > 2:
        rows = [list(pair) for pair in zip(*rows, strict=True)]
    return {row[0].removesuffix(":"): row[1] or None for row in rows if len(row) == 2 and row[0]}


def _text(cell: str) -> str:
    return html.unescape(_TAG.sub("", cell)).strip()
