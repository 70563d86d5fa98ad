"""EPANET's `.inp` files, as tables of what its toolkit reads in them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from os.path import realpath

import numpy as np
import shapely

from fairmend.dsl.decoding import DecodingError, decode_padded
from fairmend.dsl.epanet.codes import PipeKind
from fairmend.dsl.epanet.contents import WaterLink, WaterNetwork, WaterNode, read_inp
from fairmend.dsl.epanet.text import EpanetError
from fairmend.dsl.ir import Hydraulics, Model, Point
from fairmend.dsl.names import key
from fairmend.importers.formats.epanet_log import account
from fairmend.importers.formats.source import Source
from fairmend.importers.log import ImportLog, SourceError
from fairmend.importers.tables import local_files
from fairmend.importers.tables.cells import Cell, Verbatim
from fairmend.importers.tables.layer import Dataset, Layer, Shapes
from fairmend.importers.tables.physics import Physics
from fairmend.importers.tables.table import Table

_LITRES_A_DAY = 200  # for one user
_FOOT = 0.3048
_INCH_MM = 25.4
_TYPES = {PipeKind.PIPE: "pipe", PipeKind.CVPIPE: "pipe", PipeKind.PUMP: "pump"}
_SWMM = re.compile(r"^[ \t]*\[(CONDUITS|SUBCATCHMENTS|OUTFALLS)\]", re.MULTILINE | re.IGNORECASE)


def read_network(source: Source) -> Dataset:
    name = source.path.name
    text = _text(source)
    if _SWMM.search(text):
        raise SourceError(f"{name} is a SWMM model of drains; only EPANET's models of supply can be imported")
    try:
        water = read_inp(text, name)
    except EpanetError as error:
        raise SourceError(str(error)) from error
    account(text, water, name, source.options, source.log)
    places = {node.id: node.at for node in water.nodes if node.at}
    taken = {key(node.id) for node in water.nodes}
    nodes = Table.of_records(name, [_node(node, water) for node in water.nodes], "node")
    links = Table.of_records(name, [_link(link, water, taken) for link in water.links], "link")
    points = np.array([node.at and shapely.Point(node.at) for node in water.nodes])
    return Dataset(
        links=Layer(links, _lines(water, places, source.log) if places else None),
        nodes=(Layer(nodes, points if places else None, file=str(source.path)),),
        physics=Physics(
            format="EPANET",
            model=Model.HYDRAULIC,
            flow_unit=water.flow_unit,
            users_per_unit=water.litres_per_second * 86_400 / _LITRES_A_DAY,
            users_rule=f"one for each {_LITRES_A_DAY} litres a day",
            hydraulics=Hydraulics(realpath(source.path), text, source.options.pressure),
            ties=frozenset(_name(link, taken) for link in water.links if link.stays_closed),
        ),
    )


def _text(source: Source) -> str:
    """As the scenario will read it, so that the IDs agree."""
    name = source.path.name
    try:
        decoded = decode_padded(local_files.read_bytes(source.path, source.options.limits), name)
    except DecodingError as error:
        raise SourceError(str(error)) from error
    if decoded.guessed and source.options.encoding:
        raise SourceError(
            f"--encoding cannot apply to {name}, which each solve reads again; save it as UTF-8"
        )
    if decoded.guessed:
        source.log.say("used", f"Windows-1252 for {name}, which is not UTF-8")
    return decoded.text


def _node(node: WaterNode, water: WaterNetwork) -> dict[str, Cell]:
    return {
        "id": Verbatim(node.id),
        "type": node.kind.name.lower(),
        "elevation": node.elevation,
        "demand": max(node.demand, 0.0),
        "supply": math.inf if node.id in water.sources else 0.0,
        "tag": node.tag,
    }


def _name(link: WaterLink, taken: set[str]) -> str:
    return f"link {link.id}" if key(link.id) in taken else link.id


def _link(link: WaterLink, water: WaterNetwork, taken: set[str]) -> dict[str, Cell]:
    kind = _TYPES.get(link.kind, "valve")
    return {
        "id": Verbatim(link.id),
        "name": Verbatim(_name(link, taken)),
        "from": Verbatim(link.tail),
        "to": Verbatim(link.head),
        "type": kind,
        "oneway": link.one_way,
        "length": link.length,
        "length_m": link.length * (1 if water.metric else _FOOT),
        "diameter": link.diameter,
        "diameter_mm": link.diameter * (1 if water.metric else _INCH_MM),
        "roughness": link.roughness,
        "status": "closed" if link.starts_closed else "open",
        "tag": link.tag,
    }


def _lines(water: WaterNetwork, places: Mapping[str, Point], log: ImportLog) -> Shapes:
    bends = [point for link in water.links for point in link.via]
    is_astray = bool(bends) and _lie_apart(bends, list(places.values()))
    if is_astray:
        log.warn(
            f"the {len(bends):,} vertices of the links are far from the nodes, as if in another CRS; "
            "they were left out, and the links are drawn straight"
        )
    lines: Shapes = np.full(len(water.links), None)
    for row, link in enumerate(water.links):
        if link.tail in places and link.head in places:
            via = () if is_astray else link.via
            lines[row] = shapely.LineString([places[link.tail], *via, places[link.head]])
    return lines


def _lie_apart(bends: list[Point], nodes: list[Point]) -> bool:
    """Whether the bends are much farther from the nodes than those are from each other."""
    extent = np.ptp(nodes, axis=0).max()
    return bool(math.dist(np.median(bends, axis=0), np.median(nodes, axis=0)) > 10 * extent)
