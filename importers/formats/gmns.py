"""GMNS: a folder of link.csv and node.csv, and perhaps geometry.csv, config.csv and demand.csv."""

from __future__ import annotations

import re
from dataclasses import replace
from pathlib import Path

import numpy as np
import shapely

from fairmend.dsl.ir import LinkKind
from fairmend.dsl.wording import counted
from fairmend.importers.formats.csv_xlsx import read_table
from fairmend.importers.formats.source import Source
from fairmend.importers.log import ImportLog
from fairmend.importers.tables import fields, local_files
from fairmend.importers.tables.cells import is_blank
from fairmend.importers.tables.layer import WGS84, Dataset, Layer, centres
from fairmend.importers.tables.shape_columns import spatial
from fairmend.importers.tables.table import Table, fold

_NOT_TRAFFIC = frozenset({"walk", "foot", "ped", "pedestrian", "bike", "bicycle", "cycle"})


def is_network_folder(source: Source) -> bool:
    return bool(_tables_in(source.path))


def is_link_table(source: Source) -> bool:
    """A link.csv stands for its folder, unless the user names other nodes."""
    if source.path.name.lower() != "link.csv" or source.options.nodes:
        return False
    return bool(_tables_in(source.path.parent))


def _tables_in(folder: Path) -> dict[str, Path]:
    """The folder's CSV files by their singular names, if they make a GMNS network."""
    files = local_files.listed(folder)
    found = {file.stem.lower().removesuffix("s"): file for file in files if file.suffix.lower() == ".csv"}
    return found if {"link", "node"} <= found.keys() else {}


def read_network(source: Source) -> Dataset:
    folder = source.path if source.path.is_dir() else source.path.parent
    options = source.options
    log = source.log
    tables = {
        name: read_table(path, encoding=options.encoding, decimal=options.decimal, limits=options.limits)
        for name, path in _tables_in(folder).items()
        if name in ("link", "node", "geometry", "config", "demand")
    }
    nodes = _located(tables["node"], tables.get("config"), log)
    links = _shaped(tables["link"], tables.get("geometry"), nodes.crs)
    standard = links.table.find("from_node_id") is not None  # otherwise they are just two tables
    trips = _between_nodes(tables["demand"], nodes.table, source) if "demand" in tables else None
    if standard:
        links = _open_to_traffic(links, options.where, log)
        _say_if_undirected(links.table, log)
    return Dataset(
        links=links,
        nodes=(nodes,),
        trips=trips,
        kind=LinkKind.ONE_WAY if standard else None,
        capacity=_capacity(links.table) if standard else None,
        speed=_speed(links.table, tables.get("config")),
    )


def _located(nodes: Table, config: Table | None, log: ImportLog) -> Layer:
    column = config.find("crs") if config else None
    if config and column and (crs := config.texts(column)[0]):
        return spatial(nodes, f"EPSG:{crs}" if crs.isdigit() else crs)
    layer = spatial(nodes)
    points = centres(layer)
    if nodes.find("x_coord") and not (np.abs(points) > (180, 90)).any() and np.nan_to_num(points % 1).any():
        log.say("used", "the coordinates as longitude and latitude, since no config.csv gives a CRS")
        return replace(layer, crs=WGS84)
    return layer


def _shaped(links: Table, geometry: Table | None, crs: str | None) -> Layer:
    """The links with their own shapes, or those that they refer to, each drawn from its first node."""
    layer = spatial(links, crs)
    shapes = np.full(len(links), None) if layer.shapes is None else layer.shapes
    key = links.find("geometry_id")
    if geometry and key and (drawn := spatial(geometry).shapes) is not None:
        by_id = dict(zip(geometry.texts(geometry.require("geometry_id")), drawn, strict=True))
        for index, name in enumerate(links.texts(key)):
            shapes[index] = by_id.get(name) if shapes[index] is None else shapes[index]
    if flag := links.find("dir_flag"):
        shapes = np.where([value == -1 for value in links.numbers(flag)], shapely.reverse(shapes), shapes)
    return layer if shapely.is_missing(shapes).all() else replace(layer, shapes=shapes, crs=layer.crs or crs)


def _open_to_traffic(links: Layer, where: str | None, log: ImportLog) -> Layer:
    """Footpaths and cycleways are left out, unless they are all there is or the user chooses by use."""
    column = links.table.find("allowed_uses")
    if column is None or "alloweduses" in fold(where or ""):
        return links
    uses = (set(re.findall(r"\w+", text.casefold())) for text in links.table.filled(column))
    paths = [row for row, allowed in enumerate(uses) if allowed and allowed <= _NOT_TRAFFIC]
    if len(paths) in (0, len(links)):
        return links
    reason = "whose `allowed_uses` are only walking or cycling; a --where on that field chooses otherwise"
    log.drop([links.table.row(row) for row in paths], "link", reason)
    return links.select(sorted(set(range(len(links))) - set(paths)))


def _say_if_undirected(links: Table, log: ImportLog) -> None:
    column = links.find("directed")
    blank = sum(map(is_blank, links.columns[column])) if column else len(links)
    if blank:
        log.say("used", f"{counted(blank, 'link')} with no value for `directed` as one direction each")


def _capacity(links: Table) -> str | None:
    """GMNS gives the capacity of one lane."""
    return "capacity * coalesce(lanes, 1)" if links.find("capacity") and links.find("lanes") else None


def _speed(links: Table, config: Table | None) -> str | None:
    """Its unit is that of config.csv, or else km/h."""
    if not links.find("free_speed"):
        return None
    column = config.find("speed") if config else None
    in_miles = config and column and config.texts(column)[0].casefold() == "mph"
    return "free_speed * 1.609344" if in_miles else "free_speed"


def _between_nodes(trips: Table, nodes: Table, source: Source) -> Table | None:
    """Trips between zones, as trips between the nodes that stand for the zones."""
    log = source.log
    ends = fields.pair(trips, fields.TRIP_ENDS)
    zone = nodes.find("zone_id")
    if ends is None:
        rows = f"the {counted(len(trips), 'row')} of {trips.name}"
        if source.options.demands:
            log.say("dropped", f"{rows} as trips, since --demands takes their place")
        else:
            log.warn(f"nothing was used of {rows}, which names no origins and destinations; give --demands")
        return None
    if zone is None or "node" in ends[0].lower():
        return trips
    zone_of = dict(zip(nodes.texts(nodes.require("node_id")), nodes.texts(zone), strict=True))
    named = {name for end in ends for name in trips.texts(end)}
    if named <= zone_of.keys() and 2 * sum(zone_of[name] == name for name in named) > len(named):
        log.say("used", f"for each zone of {trips.name}, the node with the same ID")
        return trips
    kind = nodes.find("node_type")
    kinds = nodes.texts(kind) if kind else [""] * len(nodes)
    standing: dict[str, str] = {}
    for _, node in sorted(zip(kinds, zone_of, strict=False), key=lambda pair: pair[0].lower() != "centroid"):
        standing.setdefault(zone_of[node], node)
    log.say("used", f"for each zone of {trips.name}, its centroid, or else its first node")
    mapped = {end: [standing.get(name, f"zone {name}") for name in trips.texts(end)] for end in ends}
    return replace(trips, columns={**trips.columns, **mapped})
