"""GeoTIFF rasters, through rasterio. Only the windows that a network reaches are read."""

from __future__ import annotations

import errno
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO, NamedTuple

import numpy as np
import shapely
import shapely.affinity
from numpy.typing import NDArray

from fairmend.dsl.quiet import warnings_ignored
from fairmend.importers.formats.extras import require_extra
from fairmend.importers.formats.world_files import read_placement
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import grid
from fairmend.importers.tables.layer import Floats, Indices

_SIGNATURES = (b"II*\0", b"MM\0*", b"II+\0", b"MM\0+")
_WINDOW = 1024  # cells on a side
_BATCH = 1_000_000  # cells that are looked up at once
_CACHE_BYTES = 64_000_000
_SAMPLE = 4096  # cells on a side of the part by which a raster's range is judged

# What programs write where they have no data: the ends of the integer types, rows of nines, and huge numbers.
_FILLS = (
    *(-128, -32768, -32767, 32767, 65535, -(2**31), 1 - 2**31, 2**31 - 1, 2**32 - 1),
    *(-99, -999, -999.9, -9999.9, -9999.99, 999.9, 9999.9, 9999.99, 99999.9),
    *(sign * (10**digits - 1) for digits in range(4, 16) for sign in (1, -1)),
)
_HUGE = 1e15
_HUGE_FLOAT = 1e8
# These may also be a mask's yes or the top of a scale, so they are fills only far above all other values.
_TOPS = (255, 999)
_SIGNED_BYTE_TOPS = (127,)
_FAR_BELOW = 0.8


class Reading(NamedTuple):
    """`fills` has the segments that meet each untagged fill, and `doubts` those for one that was kept."""

    largest: Floats
    fills: dict[float, Indices]
    doubts: dict[float, Indices]


@dataclass(frozen=True, slots=True)
class Raster:
    path: Path
    band: int
    size: tuple[int, int]  # columns and rows
    crs: str | None
    transform: tuple[float, ...]  # x is a * column + b * row + c, and y is d * column + e * row + f
    unit: str | None = None  # of its values, where the file states it

    @property
    def name(self) -> str:
        return self.path.name

    @property
    def outline(self) -> Any:
        return shapely.affinity.affine_transform(
            shapely.box(0, 0, *self.size), [self.transform[index] for index in (0, 1, 3, 4, 2, 5)]
        )

    def along(self, starts: Floats, ends: Floats) -> Reading:
        """The largest value along each segment, or NaN. Segments are in the raster's own CRS."""
        reading = Reading(np.full(len(starts), np.nan), {}, {})
        kept, starts, ends = grid.clipped(self._in_cells(starts), self._in_cells(ends), self.size)
        if not len(kept):
            return reading
        batch = (np.abs(ends - starts).sum(axis=1) + 1).cumsum() // _BATCH
        with _opened(self.path) as file:
            for chosen in _groups(batch):
                cells, segment = grid.cells_along(starts[chosen], ends[chosen], self.size)
                segments = kept[chosen][segment]
                values = self._without_fills(file, self._values(file, cells), segments, reading)
                np.fmax.at(reading.largest, segments, self._scaled(file, values))
        return reading

    def _in_cells(self, points: Floats) -> Floats:
        matrix = np.reshape(self.transform, (2, 3))
        with np.errstate(invalid="ignore"):  # a point that is outside the raster's CRS is infinite
            return np.asarray((points - matrix[:, 2]) @ np.linalg.inv(matrix[:, :2]).T)

    def _values(self, file: Any, cells: Indices) -> Floats:
        values = np.full(len(cells), np.nan)
        for chosen in _groups(cells // _WINDOW @ (1, self.size[0])):
            left, top = cells[chosen].min(axis=0).tolist()
            right, bottom = cells[chosen].max(axis=0).tolist()
            window = file.read(self.band, window=((top, bottom + 1), (left, right + 1)), masked=True)
            found = window[cells[chosen, 1] - top, cells[chosen, 0] - left]
            values[chosen] = np.where(np.ma.getmaskarray(found), np.nan, _as_written(found.data))
        return values

    def _without_fills(self, file: Any, values: Floats, segments: Indices, reading: Reading) -> Floats:
        dtype = file.dtypes[self.band - 1]
        is_fill = _are_fills(values, dtype)
        tops = _SIGNED_BYTE_TOPS if dtype == "int8" else _TOPS
        is_tagged = file.nodatavals[self.band - 1] is not None
        for top in filter(values.__contains__, tops):
            is_top = values == top
            others = self._largest_but(file, top)
            if 0 < others < _FAR_BELOW * top and not is_tagged:
                is_fill |= is_top
            elif others <= top:
                _note(reading.doubts, values[is_top], segments[is_top])
        _note(reading.fills, values[is_fill], segments[is_fill])
        return np.where(is_fill, np.nan, values)

    def _largest_but(self, file: Any, top: int) -> float:
        columns, rows = ((max(0, (n - _SAMPLE) // 2), min(n, (n + _SAMPLE) // 2)) for n in self.size)
        cells = file.read(self.band, window=(rows, columns), masked=True).compressed().real
        values = _as_written(np.unique(cells[cells > 0]))
        is_fill = _are_fills(values, file.dtypes[self.band - 1])
        return float(values[(values != top) & ~is_fill].max(initial=0))

    def _scaled(self, file: Any, values: Floats) -> Floats:
        scale = file.scales[self.band - 1]
        offset = file.offsets[self.band - 1]
        return values if (scale, offset) == (1, 0) else (values * scale + offset).round(12)


def is_tiff(path: Path) -> bool:
    try:
        with path.open("rb") as file:
            return file.read(4) in _SIGNATURES
    except OSError:
        return False


def read_raster(path: Path, band: str | None, log: ImportLog) -> Raster:
    with _opened(path) as file:
        crs = file.crs.to_wkt() if file.crs else None
        transform = tuple(file.transform)[:6]
        if file.transform.is_identity or file.transform.is_degenerate:
            transform, beside = read_placement(path, log)
            crs = crs or beside
        bands = [str(number) for number in file.indexes]
        if band not in (None, *bands):
            raise SourceError(f"{path.name} has no band {shown(band)}; its bands are 1 to {len(bands)}")
        if band is None and len(bands) > 1:
            log.warn(f"{path.name} has {len(bands)} bands, and the first was used; {path}:2 is the second")
        number = int(band or 1)
        unit = file.units[number - 1] or file.tags(number).get("units")
        return Raster(path, number, (file.width, file.height), crs, transform, unit or None)


def _are_fills(values: Floats, dtype: str) -> NDArray[np.bool_]:
    """In floats a long fill is rounded, and no hazard is that large. Integers may be, before their scale."""
    is_huge = np.abs(values) >= (_HUGE_FLOAT if dtype.startswith("float") else _HUGE)
    return np.isin(values, _FILLS) | is_huge


def _note(met: dict[float, Indices], values: Floats, segments: Indices) -> None:
    for value in np.unique(values).tolist():
        met[value] = np.union1d(met.get(value, segments[:0]), segments[values == value])


def _groups(labels: Any) -> list[Indices]:
    """The indices that share each label."""
    order = np.argsort(labels, kind="stable")
    return np.split(order, np.flatnonzero(np.diff(labels[order])) + 1)


def _as_written(values: Any) -> Floats:
    """Widening a 32-bit 0.3 would make it more than 0.3."""
    if values.dtype != np.float32:
        return np.asarray(values.real, dtype=float)
    distinct, inverse = np.unique(values, return_inverse=True)
    return np.asarray(distinct.astype(str).astype(float)[inverse])


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    rasterio = require_extra("rasterio", "raster", path.name)
    alias = f"raster{path.suffix}"
    try:
        with (
            warnings_ignored(),
            rasterio.Env(GDAL_CACHEMAX=_CACHE_BYTES, GDAL_DISABLE_READDIR_ON_OPEN="TRUE"),
            rasterio.open(alias, driver="GTiff", opener=partial(_open_own, path)) as file,
        ):
            yield file
    except (rasterio.errors.RasterioError, rasterio.errors.CRSError, UnicodeError) as error:
        cause = str(error.__cause__ or error).rpartition(alias)[2].strip(":,' ")
        raise SourceError(f"{path.name} cannot be read as a GeoTIFF: {cause}") from error


def _open_own(raster: Path, alias: str, mode: str = "rb") -> BinaryIO:
    """GDAL gets only the raster and its plain sidecars. An overview or a mask could name a remote file."""
    ending = alias.rpartition("/")[2].removeprefix("raster")
    path = raster.parent / (raster.stem + ending)
    is_allowed = path == raster or ending.lower().endswith(".aux.xml")
    if path.is_file() and (is_allowed or (ending.lower().endswith(".msk") and is_tiff(path))):
        return path.open("rb")
    raise FileNotFoundError(errno.ENOENT, "not a part of the raster", alias)
