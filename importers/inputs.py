"""All the layers that an import needs: read, filtered and brought into one CRS."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
import shapely

from fairmend.dsl.ir import Network
from fairmend.dsl.wording import counted, some
from fairmend.importers.attributes import quantities, unused
from fairmend.importers.attributes.aligner import Aligner
from fairmend.importers.attributes.demands import Places
from fairmend.importers.attributes.hazards import Areas, Hazard
from fairmend.importers.formats import geotiff, reading, shakemap
from fairmend.importers.formats.geotiff import Raster
from fairmend.importers.jobs.fates import Fate
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, flag
from fairmend.importers.tables import expressions, fields, osm_access, unmatched
from fairmend.importers.tables.crs import Crs, split_option
from fairmend.importers.tables.filters import filtered
from fairmend.importers.tables.layer import LINES, Dataset, Layer, stacked
from fairmend.importers.tables.table import Place, Table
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
    areas: Layer | None
    generators: Sequence[Layer]
    tankers: Sequence[Layer]
    valves: Layer | None


@dataclass(frozen=True, slots=True)
class Assembled:
    """What the inputs come to. The network's first nodes are the topology's sites."""

    network: Network
    fates: dict[str, Fate]  # of the links, and of the nodes that a case's tables damage
    topology: Topology


def gather(datasets: Sequence[Dataset], options: ImportOptions, log: ImportLog) -> Inputs:
    _check_crs_files(options)
    if len(datasets) > 1 and any(dataset.ends or dataset.kind for dataset in datasets):
        raise SourceError("only layers of lines and tables of links can be imported together")
    datasets = list(map(_with_ids_as_places, datasets))
    first = datasets[0]
    tables = [dataset.links.table for dataset in datasets]
    nodes = tuple(without_totals(n, tables, log, are_nodes=True) for n in _nodes(datasets, options, log))
    sampled = {file: found for file in options.hazard if (found := _rasters(file, options, log))}
    polygons = [file for file in options.hazard if file not in sampled]
    rasters = [raster for raster, _ in sampled.values()]
    aligner = Aligner([*(dataset.links for dataset in datasets), *nodes], rasters, options, log)
    links = _links(datasets, aligner, options, log)
    nodes = tuple(aligner.take(layer, "node") for layer in nodes)
    reader = _Reader(aligner, tables, nodes, options, log)
    supplied = reader.sources()
    wanted = reader.demands(first.trips, are_supplied=bool(supplied))
    if not first.physics:
        _account_for_nodes(nodes, supplied, wanted, log)
    _warn_of_values(links, supplied, wanted, options, log)
    if options.hazard_where and not polygons:
        raise SourceError(
            '--hazard-where needs --hazard with polygons; for a raster, give --damaged "hazard > 1"'
        )
    if options.hazard_value and not polygons:
        raise SourceError("--hazard-value needs --hazard with polygons; a raster has its own values")
    drawn = reader.layers(polygons, "--hazard", options.hazard_where)
    by_file: dict[str, Hazard] = {
        f: _areas(layer, options, log) for f, layer in zip(polygons, drawn, strict=True)
    }
    by_file |= {
        file: replace(aligner.place(raster), named=named) for file, (raster, named) in sampled.items()
    }
    hazards = tuple(by_file[file] for file in options.hazard)
    dataset = replace(first, links=links, nodes=nodes)
    return Inputs(
        dataset,
        aligner.crs,
        supplied,
        wanted,
        hazards,
        reader.depots(),
        reader.areas(),
        reader.points(options.generators, "--generators"),
        reader.points(options.tankers, "--tankers"),
        reader.points([options.valves], "--valves")[0] if options.valves else None,
    )


def _rasters(file: str, options: ImportOptions, log: ImportLog) -> tuple[Raster, Mapping[str, Raster]] | None:
    """The raster that gives `hazard`, and a ShakeMap's fields by name. None for any other kind of file."""
    path, part = reading.split_layer(file)
    if geotiff.is_tiff(path):
        return geotiff.read_raster(path, part, log), {}
    if not shakemap.is_shakemap(path, options.limits):
        return None
    grids = shakemap.read_grids(path, part, options.limits)
    first, *others = grids
    also = f", and formulas may also name {some(map(shown, others), 12)}" if others else ""
    log.say("used", f"{shown(first)} of {path.name} for `hazard`{also}")
    return grids[first], grids


def _areas(layer: Layer, options: ImportOptions, log: ImportLog) -> Areas:
    if options.hazard_value is None:
        return Areas(layer)
    table = layer.table
    unmatched.warn_of_values(options.hazard_value, [table], "--hazard-value", log)
    values = expressions.numbers(options.hazard_value, table, "--hazard-value")
    blank = [table.row(row) for row, value in enumerate(values) if value is None]
    log.drop(blank, table.unit, f"of {layer.name} with no value")
    return Areas(layer, np.array(values, dtype=float))


def dependence_tables(options: ImportOptions, log: ImportLog) -> list[Table]:
    tables = [reading.read_layer(file, "--depends", options, log).table for file in options.depends]
    for table in tables:
        log.say("read", f"{table.name}: {counted(len(table), 'row')}")
        for note in table.notes:
            log.warn(note)
    return tables


def _nodes(datasets: Sequence[Dataset], options: ImportOptions, log: ImportLog) -> list[Layer]:
    given = [reading.read_layer(file, "--nodes", options, log) for file in options.nodes]
    own = [layer for dataset in datasets for layer in dataset.nodes]
    if options.node_id and not given and not own:
        log.warn("--node-id was not used, since there is no file of nodes; --nodes gives one")
    if datasets[0].physics or not given:  # a model's nodes can only be added to
        return [*own, *given]
    for layer in own:
        if all(layer.name != other.name for other in given):
            log.say("dropped", f"{counted(len(layer), 'node')} of {layer.name}, since --nodes gives others")
    return given


def _links(datasets: Sequence[Dataset], aligner: Aligner, options: ImportOptions, log: ImportLog) -> Layer:
    links = stacked([without_totals(aligner.take(dataset.links, "link"), (), log) for dataset in datasets])
    if not len(links):
        raise SourceError(f"{links.name} has no rows")
    (links,) = filtered([links], options.where, "--where", log)
    return osm_access.passable(links, aligner.crs, options.formulas, log)


@dataclass(frozen=True, slots=True)
class _Reader:
    """Reads what is laid over the links and the nodes."""

    aligner: Aligner
    links: Sequence[Table]
    nodes: Sequence[Layer]
    options: ImportOptions
    log: ImportLog

    def sources(self) -> tuple[Places, ...]:
        options = self.options
        asked = (options.supply, options.sources_where)
        own = _own(self.nodes, fields.SUPPLY, options.sources, asked, "--sources")
        return self._places(options.sources, "--sources", options.sources_where, options.sources_node, own)

    def demands(self, trips: Table | None, *, are_supplied: bool) -> tuple[Places, ...]:
        options = self.options
        if trips is not None and not options.demands and not options.demands_node:
            layer = self.aligner.take(Layer(trips), "demand")
            (layer,) = filtered([layer], options.demands_where, "--demands-where", self.log)
            return (Places(layer, bundled=True),)
        asked = (options.amount, options.users, options.tier, options.demands_where)
        own = _own(self.nodes, fields.AMOUNT if are_supplied else (), options.demands, asked, "--demands")
        found = self._places(options.demands, "--demands", options.demands_where, options.demands_node, own)
        if trips is not None and all(places.layer.name != trips.name for places in found):
            unused.say_replaced(trips, fields.TRIP_AMOUNT, "--demands", self.log)
        return found

    def depots(self) -> tuple[Places, ...]:
        options = self.options
        own = _own(self.nodes, (), options.depots, (options.depots_where,), "--depots")
        return self._places(options.depots, "--depots", options.depots_where, options.depots_node, own)

    def areas(self) -> Layer | None:
        options = self.options
        for name in ("area_name", "area_users"):
            if getattr(options, name) is not None and not options.area_files:
                raise SourceError(f"{flag(name)} needs --area with a file of polygons")
        return next(iter(self.layers(options.area_files, "--area", None)), None)

    def points(self, files: Sequence[str], option: str) -> list[Layer]:
        return [_without_lines(layer, option, self.log) for layer in self.layers(files, option, None)]

    def layers(self, files: Sequence[str], option: str, where: str | None) -> list[Layer]:
        read = (reading.read_layer(file, option, self.options, self.log) for file in files)
        rows = [self.aligner.take(without_totals(layer, self.links, self.log), "") for layer in read]
        return filtered(rows, where, f"{option}-where", self.log)

    def _places(
        self, files: Sequence[str], option: str, where: str | None, field: str | None, own: Sequence[Layer]
    ) -> tuple[Places, ...]:
        found = self.layers(files, option, where) or filtered(own, where, f"{option}-where", self.log)
        found = [_without_lines(layer, option, self.log) for layer in found]
        if field and not files:
            raise SourceError(f"{option}-node needs {option} FILE")
        names = {layer.name for layer in self.nodes}
        return tuple(Places(layer, layer.name in names, node_field=field) for layer in found)


def _with_ids_as_places(dataset: Dataset) -> Dataset:
    """EPANET's elements go by their IDs, and their count means nothing to a user."""
    if not (dataset.physics and dataset.physics.hydraulics):
        return dataset
    return replace(dataset, links=_by_id(dataset.links), nodes=tuple(map(_by_id, dataset.nodes)))


def _by_id(layer: Layer) -> Layer:
    table = layer.table
    places = [Place(table.name, f"{table.unit} {shown(name)}") for name in table.texts("id")]
    return replace(layer, table=replace(table, places=places))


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


def _warn_of_values(
    links: Layer, sources: Sequence[Places], demands: Sequence[Places], options: ImportOptions, log: ImportLog
) -> None:
    of_links = {"--capacity": options.capacity, "--damaged": options.damaged, "--speed": options.speed}
    of_links["--time"] = options.time and quantities.split_unit(options.time, links.table)[0]
    of_demands = {"--amount": options.amount, "--users": options.users, "--tier": options.tier}
    for tables, formulas in (
        ([links.table], of_links),
        ([places.layer.table for places in sources], {"--supply": options.supply}),
        ([places.layer.table for places in demands], of_demands),
    ):
        for option, formula in formulas.items():
            unmatched.warn_of_values(formula, tables, option, log)


def _account_for_nodes(
    nodes: Sequence[Layer], sources: Sequence[Places], demands: Sequence[Places], log: ImportLog
) -> None:
    """The supplies and demands that the nodes offer, and that nothing read."""
    for layer in nodes:
        if not demands:
            unused.warn_of_unread_demands(layer.table, log)
        for option, usual, used in (
            ("--sources", fields.SUPPLY, sources),
            ("--demands", (*fields.AMOUNT, *fields.USERS), demands),
        ):
            if used and not any(each.are_nodes or each.bundled for each in used):
                unused.say_replaced(layer.table, usual, option, log)


def _check_crs_files(options: ImportOptions) -> None:
    names = {reading.split_layer(argument)[0].name for argument in options.arguments}
    for file, _ in map(split_option, options.crs):
        if file is not None and Path(file).name not in names:
            raise SourceError(
                f"--crs names {shown(file)}, which is not among the files: {some(sorted(names), 10)}"
            )
