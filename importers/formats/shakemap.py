"""The USGS's ShakeMap `grid.xml`: several measures of shaking at the points of one grid."""

from __future__ import annotations

import re
from dataclasses import dataclass, field
from pathlib import Path
from xml.etree.ElementTree import Element

import numpy as np

from fairmend.dsl.wording import some
from fairmend.importers.formats.geotiff import Raster, Reading
from fairmend.importers.limits import ImportLimits
from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables import grid, local_files
from fairmend.importers.tables.layer import WGS84, Floats

OPENING = rb"(?s)\W*(?:\?xml.{0,500}<)?(?:\w+:)?shakemap_grid\b"
_SHAKING = re.compile(r"pga|pgv|mmi|psa\w+")


@dataclass(frozen=True, slots=True)
class Grid(Raster):
    """One field, as a raster in memory with a cell around each point."""

    cells: Floats = field(kw_only=True, repr=False, compare=False)  # by row from the north, and by column

    def along(self, starts: Floats, ends: Floats) -> Reading:
        reading = Reading(np.full(len(starts), np.nan), {}, {})
        kept, starts, ends = grid.clipped(self._in_cells(starts), self._in_cells(ends), self.size)
        cells, segment = grid.cells_along(starts, ends, self.size)
        np.fmax.at(reading.largest, kept[segment], self.cells[cells[:, 1], cells[:, 0]])
        return reading


def is_shakemap(path: Path, limits: ImportLimits) -> bool:
    return path.is_file() and re.match(OPENING, local_files.head(path, limits)) is not None


def read_grids(path: Path, first: str | None, limits: ImportLimits) -> dict[str, Grid]:
    """The fields by their names in lower case. They begin with `first`, or else with the PGA."""
    text, _ = local_files.read_text(path, limits)
    root = local_files.parse_xml(text, path.name)
    columns = _columns(root, path.name)
    rows = _rows(root, text, len(columns), path.name)
    size, transform = _layout(root, len(rows), path.name)
    where = _cells(
        rows[:, [list(columns).index(axis) for axis in ("lon", "lat")]], size, transform, path.name
    )
    grids = {}
    for name in _ordered([name for name in columns if name not in ("lon", "lat")], first, path):
        cells = np.full(size[::-1], np.nan)
        cells[where[:, 1], where[:, 0]] = rows[:, list(columns).index(name)]
        grids[name] = Grid(path, 1, size, WGS84, transform, columns[name], cells=cells)
    return grids


def _ordered(names: list[str], first: str | None, path: Path) -> list[str]:
    shaking = sorted(filter(_SHAKING.fullmatch, names), key=lambda name: name != "pga")
    chosen = first.casefold() if first else next(iter(shaking), None)
    if chosen is None or chosen not in names:
        lack = f"no field {shown(first)}" if first else "no measure of shaking"
        raise SourceError(f"{path.name} has {lack}; its fields are {some(map(shown, names), 20)}")
    return list(dict.fromkeys([chosen, *names]))


def _columns(root: Element, name: str) -> dict[str, str | None]:
    """The unit of each column, in their order."""
    found = {each.get("index"): each for each in root.iter("grid_field")}
    ordered = [found.get(str(index)) for index in range(1, len(found) + 1)]
    columns = {
        each.get("name", "").casefold(): each.get("units") or None for each in ordered if each is not None
    }
    if len(columns) < len(found) or not {"lon", "lat"} <= columns.keys():
        raise SourceError(f"{name} needs a `grid_field` for each column, numbered from 1, with LON and LAT")
    return columns


def _rows(root: Element, text: str, width: int, name: str) -> Floats:
    lines = (root.findtext("grid_data") or "").split("\n")
    rows = []
    for index, line in enumerate(lines):
        try:
            numbers = list(map(float, line.split()))
        except ValueError:
            numbers = [np.nan] * (width + 1)
        if numbers and len(numbers) != width:
            number = text.count("\n", 0, text.find("grid_data")) + 1 + index
            raise SourceError(f"{name}, line {number}: {shown(line.strip())} is not a row of {width} numbers")
        rows += numbers
    return np.reshape(rows, (-1, width))


def _layout(root: Element, points: int, name: str) -> tuple[tuple[int, int], tuple[float, ...]]:
    given = next((each.attrib for each in root.iter("grid_specification")), {})
    try:
        west, east, south, north = (
            float(given[word]) for word in ("lon_min", "lon_max", "lat_min", "lat_max")
        )
        columns, rows = int(given["nlon"]), int(given["nlat"])
        width = (east - west) % 360 / (columns - 1)
        height = (north - south) / (rows - 1)
    except (KeyError, ValueError, ZeroDivisionError):
        width = height = 0
    if not (width > 0 and height > 0):
        raise SourceError(f"{name} has no `grid_specification` with its bounds, `nlon` and `nlat`")
    if columns * rows != points:
        raise SourceError(f"{name} has {points:,} points, and its grid {columns * rows:,}; download it again")
    return (columns, rows), (width, 0, west - width / 2, 0, -height, north + height / 2)


def _cells(points: Floats, size: tuple[int, int], transform: tuple[float, ...], name: str) -> np.ndarray:
    width, _, left, _, down, top = transform
    cells = np.column_stack([(points[:, 0] - left) % 360 / width, (points[:, 1] - top) / down])
    if not ((cells >= 0) & (cells < size)).all():
        raise SourceError(f"{name} has points outside the bounds of its `grid_specification`")
    return cells.astype(np.intp)
