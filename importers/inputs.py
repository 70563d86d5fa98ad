"""All the layers that an import needs: read, filtered and brought into one CRS."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from itertools import product
from pathlib import Path

import numpy as np
import shapely

from fairmend.dsl.ir import Network
from fairmend.dsl.wording import counted, some
from fairmend.importers.attributes import unused
from fairmend.importers.attributes.demands import Places
from fairmend.importers.attributes.hazards import Hazard, PlacedRaster
from fairmend.importers.formats import geotiff, reading
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import antimeridian, expressions, fields
from fairmend.importers.tables.cells import is_blank
from fairmend.importers.tables.crs import Crs, crs_of, moved, split_option
from fairmend.importers.tables.layer import LINES, Dataset, Layer, stacked
from fairmend.importers.tables.table import Table
from fairmend.importers.tables.totals import without_totals
from fairmend.importers.topology.graph import Topology


@dataclass(frozen=True, slots=True)
class Inputs:
    dataset: Dataset
    crs: Crs
    sources: tuple[Places, ...]
    demands: tuple[Places, ...]
    hazards: tuple[Hazard, ...]
    depots: tuple[Places, ...]


@dataclass(frozen=True, slots=True)
class Assembled:
    """What the inputs come to. The network's first nodes are the topology's sites."""

    network: Network
    work: dict[str, int]  # for each damaged element
    topology: Topology
    remaining: dict[str, float] = field(default_factory=dict)  # for each node that a case's tables damage


def gather(datasets: Sequence[Dataset], options: ImportOptions, log: ImportLog) -> Inputs:
    _check_crs_files(options)
    first = datasets[0]
    if len(datasets) > 1 and any(dataset.ends or dataset.kind for dataset in datasets):
        raise SourceError("only layers of lines and tables of links can be imported together")
    given = tuple(reading.read_layer(file, "--nodes", options, log) for file in options.nodes)
    own = tuple(layer for dataset in datasets for layer in dataset.nodes)
    nodes = (*own, *given) if first.physics else given or own  # a model's nodes can only be added to
    tables = [dataset.links.table for dataset in datasets]
    nodes = tuple(without_totals(layer, tables, log, are_nodes=True) for layer in nodes)
    aligner = _Aligner([*(dataset.links for dataset in datasets), *nodes], options, log)
    links = stacked([without_totals(aligner.take(dataset.links, "link"), (), log) for dataset in datasets])
    if not len(links):
        raise SourceError(f"{links.name} has no rows")
    nodes = tuple(aligner.take(layer, "node") for layer in nodes)
    dataset = replace(first, links=_filtered(links, options.where, "--where", log), nodes=nodes)

    node_fields = {
        "--sources": options.sources_node,
        "--demands": options.demands_node,
        "--depots": options.depots_node,
    }

    def layers(files: Sequence[str], option: str, where: str | None) -> tuple[Layer, ...]:
        read = (reading.read_layer(file, option, options, log) for file in files)
        rows = (aligner.take(without_totals(layer, tables, log), "") for layer in read)
        return tuple(_filtered(layer, where, f"{option}-where", log) for layer in rows)

    def places(
        files: Sequence[str], option: str, where: str | None, own: Sequence[Layer]
    ) -> tuple[Places, ...]:
        found = layers(files, option, where) or [_filtered(n, where, f"{option}-where", log) for n in own]
        found = [_without_lines(layer, option, log) for layer in found]
        field = node_fields[option]
        if field and not files:
            raise SourceError(f"{option}-node needs {option} FILE")
        return tuple(
            Places(layer, any(layer.name == node.name for node in nodes), node_field=field) for layer in found
        )

    supplying = _own(
        nodes, fields.SUPPLY, options.sources, (options.supply, options.sources_where), "--sources"
    )
    supplied = places(options.sources, "--sources", options.sources_where, supplying)
    if first.trips is not None and not options.demands and not options.demands_node:
        trips = _filtered(
            aligner.take(Layer(first.trips), "demand"), options.demands_where, "--demands-where", log
        )
        wanted: tuple[Places, ...] = (Places(trips, bundled=True),)
    else:
        asked = (options.amount, options.users, options.tier, options.demands_where)
        wanting = _own(nodes, fields.AMOUNT if supplied else (), options.demands, asked, "--demands")
        wanted = places(options.demands, "--demands", options.demands_where, wanting)
    rasters = [file for file in options.hazard if geotiff.is_tiff(reading.split_layer(file)[0])]
    polygons = [file for file in options.hazard if file not in rasters]
    if not wanted and not first.physics:
        for layer in nodes:
            unused.warn_of_unread_demands(layer.table, log)
    _warn_of_near_misses(dataset.links, supplied, wanted, options, log)
    if options.hazard_where and not polygons:
        raise SourceError(
            '--hazard-where needs --hazard with polygons; for a raster, give --damaged "hazard > 1"'
        )
    hazards: tuple[Hazard, ...] = (
        *layers(polygons, "--hazard", options.hazard_where),
        *(aligner.place(geotiff.read_raster(*reading.split_layer(file), log)) for file in rasters),
    )
    housing = _own(nodes, (), options.depots, (options.depots_where,), "--depots")
    depots = places(options.depots, "--depots", options.depots_where, housing)
    return Inputs(dataset, aligner.crs, supplied, wanted, hazards, depots)


class _Aligner:
    """The first layer with coordinates sets the CRS, and the others are moved into it."""

    def __init__(self, own: Sequence[Layer], options: ImportOptions, log: ImportLog) -> None:
        self._options = options
        self._log = log
        self._main = next((layer for layer in own if layer.shapes is not None), own[0])
        self.crs = crs_of(self._main, options.crs, log, main=True)
        self._files = {self._main.file}
        drawn = [layer.shapes for layer in own if layer.shapes is not None and layer.crs == self._main.crs]
        self._meridian = antimeridian.central_meridian(np.concatenate(drawn)) if self.crs.in_degrees else 0
        if self._main.shapes is not None and not self.crs.measured:
            message = f"{self._main.name} has no CRS, so its coordinates are kept as they are, as a drawing"
            if self._main.file:
                log.warn(f"{message}; for maps and distances give --crs, as in --crs EPSG:4326")
            else:
                log.say("used", message)

    def take(self, layer: Layer, noun: str) -> Layer:
        main = layer is self._main or (layer.file in self._files and layer.crs == self._main.crs)
        own = self.crs if layer is self._main else crs_of(layer, self._options.crs, self._log, main=main)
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

    def place(self, raster: geotiff.Raster) -> PlacedRaster:
        """A raster stays in its own CRS, and the network is taken there."""
        centre = np.array([raster.outline.centroid])
        layer = Layer(Table(raster.name, {}, [1], "raster"), centre, raster.crs, file=str(raster.path))
        own = crs_of(layer, self._options.crs, self._log, main=False)
        columns, rows = raster.size
        system = f", {own.definition.name}" if own.definition else ""
        self._log.say("read", f"{raster.name}: {columns:,} by {rows:,} cells{system}")
        if self._main.shapes is None or own == self.crs:
            return PlacedRaster(raster, None)
        if own.definition and self.crs.definition:
            return PlacedRaster(raster, own)
        if not self.crs.measured and shapely.intersects(raster.outline, self._main.shapes).any():
            self._log.warn(
                f"{self._main.name} was taken to be in the CRS of {raster.name}, since it then lies on it"
            )
        else:
            moved(layer, own, self.crs, self._main.name, self._log)  # says which of them lacks a CRS
        return PlacedRaster(raster, None)


def _own(
    nodes: Sequence[Layer],
    usual: Sequence[str],
    files: Sequence[str],
    asked: Sequence[str | None],
    option: str,
) -> list[Layer]:
    """The nodes serve as sources or demands if they have a field for it, or an option speaks of them."""
    if files:
        return []
    if any(value is not None for value in asked):
        if not nodes:
            raise SourceError(f"the options for {option[2:]} need {option} FILE, or --nodes FILE")
        return list(nodes)
    return [layer for layer in nodes if layer.table.find(*usual)]


def _without_lines(layer: Layer, option: str, log: ImportLog) -> Layer:
    """Places are points or polygons, but one file often holds the network too. Lines may draw trips."""
    table = layer.table
    if layer.shapes is None or not layer.has(LINES):
        return layer
    dimensions = shapely.get_dimensions(layer.shapes)
    is_line = dimensions == LINES
    if (dimensions[~is_line] >= 0).any():
        lines = [table.row(row) for row in np.flatnonzero(is_line).tolist()]
        log.drop(lines, "line", f"of {layer.name}, since {option} takes points or polygons")
        return layer.select(np.flatnonzero(~is_line).tolist())
    if not fields.pair(table, fields.TRIP_ENDS) and not table.find(*fields.AT_NODE):
        log.warn(
            f"{option} takes points or polygons, and {layer.name} has only lines; their centres were used"
        )
    return layer


def _filtered(layer: Layer, condition: str | None, option: str, log: ImportLog) -> Layer:
    if condition is None:
        return layer
    expressions.warn_of_near_misses(condition, layer.table, option, log)
    kept = [row for row, holds in enumerate(expressions.truths(condition, layer.table, option)) if holds]
    if not kept:
        table = layer.table
        values = (
            f"; {shown(column)} holds {some(map(shown, _values(layer, column)), 8) or 'only blanks'}"
            for column in sorted(expressions.fields(condition, table, option))
        )
        raise SourceError(f"{option} {shown(condition)} keeps nothing of {layer.name}{''.join(values)}")
    if len(kept) < len(layer):
        log.say("dropped", f"{len(layer) - len(kept):,} of {len(layer):,} in {layer.name}, by {option}")
    return layer.select(kept)


def _warn_of_near_misses(
    links: Layer, sources: Sequence[Places], demands: Sequence[Places], options: ImportOptions, log: ImportLog
) -> None:
    for layers, formulas in (
        ([links], {"--capacity": options.capacity, "--damaged": options.damaged, "--work": options.work}),
        ([places.layer for places in sources], {"--supply": options.supply}),
        (
            [places.layer for places in demands],
            {"--amount": options.amount, "--users": options.users, "--tier": options.tier},
        ),
    ):
        for layer, (option, formula) in product(layers, formulas.items()):
            if formula and ("'" in formula or '"' in formula):
                expressions.warn_of_near_misses(formula, layer.table, option, log)


def _values(layer: Layer, column: str) -> list[str]:
    return list(dict.fromkeys(text for text in layer.table.texts(column) if not is_blank(text)))


def _check_crs_files(options: ImportOptions) -> None:
    names = {reading.split_layer(argument)[0].name for argument in options.arguments}
    for file, _ in map(split_option, options.crs):
        if file is not None and Path(file).name not in names:
            raise SourceError(
                f"--crs names {shown(file)}, which is not among the files: {some(sorted(names), 10)}"
            )
