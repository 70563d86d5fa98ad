"""Bringing every layer of an import into one CRS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
import shapely

from fairmend.dsl.wording import counted
from fairmend.importers.attributes.hazards import PlacedRaster
from fairmend.importers.formats.geotiff import Raster
from fairmend.importers.log import ImportLog
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import antimeridian
from fairmend.importers.tables.crs import crs_of, moved
from fairmend.importers.tables.layer import Layer
from fairmend.importers.tables.table import Table


class Aligner:
    """The first layer with coordinates sets the CRS, and the others are moved into it."""

    def __init__(
        self, own: Sequence[Layer], rasters: Sequence[Raster], options: ImportOptions, log: ImportLog
    ) -> None:
        self._options = options
        self._log = log
        self._main = next((layer for layer in own if layer.shapes is not None), own[0])
        self.crs = crs_of(self._main, options.crs, log, main=True)
        self._is_adopted = False
        if self._main.shapes is None:
            if options.crs:
                log.warn(f"--crs was not used, since {self._main.name} has no coordinates")
        elif not self.crs.measured:
            self._adopt(rasters)
        self._files = {self._main.file}
        drawn = [layer.shapes for layer in own if layer.shapes is not None and layer.crs == self._main.crs]
        self._meridian = antimeridian.central_meridian(np.concatenate(drawn)) if self.crs.in_degrees else 0

    def take(self, layer: Layer, noun: str) -> Layer:
        main = layer is self._main or (layer.file in self._files and layer.crs == self._main.crs)
        is_known = layer is self._main or (main and self._is_adopted and layer.shapes is not None)
        own = self.crs if is_known else crs_of(layer, self._options.crs, self._log, main=main)
        unit = layer.table.unit
        noun = "feature" if unit == "feature" else noun or "row"
        self._log.say(
            "read",
            f"{layer.name}: {counted(len(layer), noun)}"
            + (f", {own.definition.name}" if own.definition else ""),
        )
        for note in layer.table.notes:
            self._log.warn(note)
        if self._main.shapes is None:
            return layer
        layer = moved(layer, own, self.crs, self._main.name, self._log)
        if layer.shapes is None or not self.crs.in_degrees:
            return layer
        return replace(layer, shapes=antimeridian.around(layer.shapes, self._meridian))

    def place(self, raster: Raster) -> PlacedRaster:
        """A raster stays in its own CRS, and the network is taken there."""
        layer = _as_layer(raster)
        own = crs_of(layer, self._options.crs, self._log, main=False)
        columns, rows = raster.size
        system = f", {own.definition.name}" if own.definition else ""
        self._log.say("read", f"{raster.name}: {columns:,} by {rows:,} cells{system}")
        if self._main.shapes is None or own == self.crs:
            return PlacedRaster(raster, None)
        if own.definition and self.crs.definition:
            return PlacedRaster(raster, own)
        moved(layer, own, self.crs, self._main.name, self._log)  # says which of them lacks a CRS
        return PlacedRaster(raster, None)

    def _adopt(self, rasters: Sequence[Raster]) -> None:
        """A network with no CRS has that of a raster on which it then lies."""
        name = self._main.name
        for raster in rasters:
            own = crs_of(_as_layer(raster), self._options.crs, self._log, main=False)
            if own.measured and shapely.intersects(raster.outline, self._main.shapes).any():
                self._log.warn(
                    f"{name} was taken to be in the CRS of {raster.name}, since it then lies on it"
                )
                self.crs = own
                self._is_adopted = True
                return
        message = f"{name} has no CRS, so its coordinates are kept as they are, as a drawing"
        if not self._main.file:
            self._log.say("used", message)
            return
        like_degrees = (np.abs(shapely.get_coordinates(self._main.shapes)) <= (360, 90)).all()
        example = "--crs EPSG:4326" if like_degrees else "--crs EPSG:CODE, or --crs metres for a local grid"
        self._log.warn(f"{message}; for maps and distances give --crs, as in {example}")


def _as_layer(raster: Raster) -> Layer:
    centre = np.array([raster.outline.centroid])
    return Layer(Table(raster.name, {}, [1], "raster"), centre, raster.crs, file=str(raster.path))
