"""The world file and the `.prj` that place a picture on a map."""

from __future__ import annotations

import math
from pathlib import Path

from fairmend.importers.limits import DEFAULT_LIMITS
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import local_files

_SUFFIXES = (".tfw", ".tifw", ".tiffw", ".wld")


def read_placement(raster: Path, log: ImportLog) -> tuple[tuple[float, ...], str | None]:
    """The transform from the corner of a cell, where a world file speaks of its centre; and the CRS."""
    world = _beside(raster, _SUFFIXES)
    if world is None:
        raise SourceError(
            f"{raster.name} is a picture with no place on a map; export it as a GeoTIFF, "
            f"or put its world file beside it as {raster.stem}.tfw"
        )
    a, d, b, e, x, y = _numbers(world)
    if a * e == b * d:
        raise SourceError(f"{world.name} gives the cells no size")
    projection = _beside(raster, (".prj",))
    log.say("used", f"{world.name}{f' and {projection.name}' if projection else ''} to place {raster.name}")
    return (a, b, x - (a + b) / 2, d, e, y - (d + e) / 2), _text(projection) if projection else None


def _beside(raster: Path, suffixes: tuple[str, ...]) -> Path | None:
    paths = (raster.with_suffix(cased) for suffix in suffixes for cased in (suffix, suffix.upper()))
    return next(filter(Path.is_file, paths), None)


def _text(path: Path) -> str:
    return local_files.read_text(path, DEFAULT_LIMITS)[0]


def _numbers(world: Path) -> list[float]:
    numbers = []
    for line, text in enumerate(_text(world).splitlines(), 1):
        for word in text.split():
            try:
                numbers.append(float(word.replace(",", ".")))
            except ValueError:
                numbers.append(math.nan)
            if not math.isfinite(numbers[-1]):
                raise SourceError(f"{world.name}, line {line}: {shown(word)} is not a number")
    if len(numbers) != 6:
        raise SourceError(f"a world file has 6 numbers, and {world.name} has {len(numbers):,}")
    return numbers
