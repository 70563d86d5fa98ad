"""What is said of files that cannot be imported."""

from __future__ import annotations

from typing import NoReturn

from fairmend.importers.formats.registry import format_names
from fairmend.importers.formats.source import Source
from fairmend.importers.log import SourceError


def is_xml(source: Source) -> bool:
    return source.xml is not None


def refuse_shapefile_part(source: Source) -> NoReturn:
    raise SourceError(f"{source.path.name} is one part of a shapefile; give {source.path.stem}.shp")


def refuse_unknown(source: Source) -> NoReturn:
    raise SourceError(
        f"{source.path.name} is not in a format that can be imported; the formats are {format_names()}"
    )
