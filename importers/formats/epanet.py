"""EPANET's `.inp` files, as tables of what its toolkit reads in them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from os.path import realpath

import numpy as np
import shapely

from fairmend.dsl.decoding import DecodingError, decode_padded
from fairmend.dsl.epanet.codes import NodeKind, PipeKind
from fairmend.dsl.epanet.contents import WaterLink, WaterNetwork, WaterNode, read_inp
from fairmend.dsl.epanet.text import EpanetError
from fairmend.dsl.ir import Hydraulics, Model, Point
from fairmend.dsl.names import key
from fairmend.dsl.wording import counted
from fairmend.importers.formats.source import Source
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import local_files
from fairmend.importers.tables.cells import Cell
from fairmend.importers.tables.layer import Dataset, Layer, Shapes
from fairmend.importers.tables.physics import Physics
from fairmend.importers.tables.table import Table

_LITRES_A_DAY = 200  # for one user
_FOOT = 0.3048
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
    _account(water, source.log)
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
            hydraulics=Hydraulics(realpath(source.path), text),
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
        "id": node.id,
        "type": node.kind.name.lower(),
        "elevation": node.elevation,
        "demand": max(node.demand, 0.0),
        "supply": math.inf if node.id in water.sources else 0.0,
        "tag": node.tag,
    }


def _link(link: WaterLink, water: WaterNetwork, taken: set[str]) -> dict[str, Cell]:
    kind = _TYPES.get(link.kind, "valve")
    return {
        "id": link.id,
        "name": f"link {link.id}" if key(link.id) in taken else link.id,
        "from": link.tail,
        "to": link.head,
        "type": kind,
        "oneway": link.one_way,
        "length": link.length,
        "length_m": link.length * (1 if water.metric else _FOOT),
        "diameter": link.diameter,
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


def _account(water: WaterNetwork, log: ImportLog) -> None:
    """Say how one steady state differs from the file's own simulation."""
    law = water.pressure_law
    log.say(
        "used", "`model hydraulic`: one steady state, with each pattern at its mean and every pump running"
    )
    log.say(
        "used", f"no water at a pressure of {law.least:.4g} m, and the whole demand from {law.enough:.4g} m"
    )
    tanks = [node.id for node in water.nodes if node.kind is NodeKind.TANK]
    if tanks and tanks[0] in water.sources:
        log.say(
            "used", f"{counted(len(tanks), 'tank')} as a source that never empties, for lack of a reservoir"
        )
    else:
        log.drop(list(map(shown, tanks)), "tank", "as storage, each now a junction at its floor")
    for count, noun in ((water.controls, "control"), (water.rules, "rule")):
        if count:
            log.say("dropped", counted(count, noun))
    closed = [link for link in water.links if link.starts_closed]
    if opened := sum(not link.stays_closed for link in closed):
        log.say("used", f"{counted(opened, 'closed link')} as open, being a pump or under a control")
    if shut := sum(link.stays_closed for link in closed):
        log.say("used", f"{counted(shut, 'closed link')} as closed for good, since nothing opens such a link")
    log.drop([shown(node.id) for node in water.nodes if node.has_emitter], "emitter", "of junctions")
    log.drop([shown(link.id) for link in water.links if link.leaks], "leak", "of pipes")
    log.drop(list(map(shown, water.unknown_sections)), "section", "that EPANET does not know")
