"""A model's tables as a network, with nothing renamed, merged or turned."""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
import shapely

from fairmend.dsl.ir import Link, LinkKind, Model, Network, Node
from fairmend.dsl.wording import counted, some
from fairmend.importers.attributes import hazards, links, quantities, times
from fairmend.importers.attributes.areas import Home, with_areas
from fairmend.importers.attributes.quantities import LinkFields
from fairmend.importers.inputs import Assembled, Inputs
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.native import damage, nodes
from fairmend.importers.native.buses import damaged_buses
from fairmend.importers.native.joining import joined
from fairmend.importers.native.leaks import with_holes, with_isolations
from fairmend.importers.native.segments import Segment, Valve, segments_of
from fairmend.importers.native.valves import read_valves
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import WGS84, Layer, centres
from fairmend.importers.tables.physics import Physics
from fairmend.importers.topology.graph import Edge, Site, Topology, as_point


def assemble(
    name: str, inputs: Inputs, physics: Physics, options: ImportOptions, log: ImportLog
) -> Assembled:
    dataset = inputs.dataset
    own = joined(dataset.nodes, options, log)
    topology = _topology(own, dataset.links)
    exposure = hazards.of_links(topology, inputs.hazards, inputs.crs, log)
    valves, segments = _valves(inputs, topology, physics, log)
    link_fields = LinkFields(_with_valves(dataset.links, segments), topology, inputs.crs, exposure)
    timed = times.link_times(dataset, link_fields, options, log)
    unlimited = [math.inf] * len(dataset.links)
    capacities = (
        quantities.capacities(dataset, link_fields, options.capacity, log) if dataset.capacity else unlimited
    )
    places = {site.id: site.at for site in topology.sites}
    homes = [Home(each, places[each.sink]) for each in nodes.read_demands(own.table, physics, options, log)]
    network = Network(
        name,
        _nodes(own, topology, inputs.crs),
        _links(link_fields, capacities, timed, valves, inputs.crs, physics.model),
        with_areas(homes, inputs.areas, options, log),
        WGS84 if inputs.crs.definition else None,
        model=physics.model,
        hydraulics=physics.hydraulics,
        time_in_seconds=bool(timed and timed.in_seconds),
    )
    sources = [shown(node.name) for node in network.nodes if node.supply]
    if not sources:
        raise SourceError(f"{own.name} has no source in service, so nobody can be served")
    log.say("sources", f"{counted(len(sources), 'node')} ({some(sources)})")
    buses = {} if is_none(options.damaged) else damaged_buses(physics, network, log)
    of_links = damage.of_links(link_fields, physics, options, log, has_buses=bool(buses))
    of_buses = damage.of_buses(buses, options, log)
    if options.damages_links or of_buses or any(fate.harms for fate in of_links.values()):
        damage.describe(of_links, of_buses, log)
    network = with_isolations(network, link_fields, options, log)
    of_links = with_holes(of_links, link_fields, network, options, log)
    fates = {network.links[row].name: fate for row, fate in of_links.items()}
    return Assembled(network, fates | of_buses, topology)


def _valves(
    inputs: Inputs, topology: Topology, physics: Physics, log: ImportLog
) -> tuple[set[Valve], list[Segment]]:
    """With the segment of each link."""
    if inputs.valves is None:
        return set(), []
    table = inputs.dataset.links.table
    valves = read_valves(inputs.valves, table, topology, inputs.crs, log)
    shut = {row for row, name in enumerate(table.texts("name")) if name in physics.ties}
    ends = [(edge.tail, edge.head) for edge in topology.edges]
    found = segments_of(ends, len(topology.sites), valves, shut)
    count = counted(len(set(map(id, found))), "segment")
    log.say(
        "used", f"{counted(len(valves), 'valve')} of {inputs.valves.name}, which part the links into {count}"
    )
    return valves, found


def _with_valves(lines: Layer, segments: list[Segment]) -> Layer:
    """With the field `valves`: how many must be shut to isolate each link."""
    if not segments:
        return lines
    columns = {**lines.table.columns, "valves": [segment.valves for segment in segments]}
    return replace(lines, table=replace(lines.table, columns=columns))


def _topology(own: Layer, lines: Layer) -> Topology:
    ids = own.table.texts("id")
    sites = [
        Site(None if np.isnan(at).any() else as_point(at), name, listed=True)
        for name, at in zip(ids, centres(own), strict=True)
    ]
    index = {name: number for number, name in enumerate(ids)}
    shapes = [None] * len(lines) if lines.shapes is None else list(lines.shapes)
    rows = zip(lines.table.texts("from"), lines.table.texts("to"), shapes, strict=True)
    edges = [
        Edge(row, index[tail], index[head], None if shape is None else shapely.get_coordinates(shape))
        for row, (tail, head, shape) in enumerate(rows)
    ]
    return Topology(sites, edges)


def _nodes(own: Layer, topology: Topology, crs: Crs) -> tuple[Node, ...]:
    rows = zip(topology.sites, own.table.numbers("supply"), crs.written(topology.places()), strict=True)
    return tuple(
        Node(site.id or "", supply or 0.0, as_point(at) if site.at else None) for site, supply, at in rows
    )


def _links(
    link_fields: LinkFields,
    capacities: list[float],
    timed: times.LinkTimes | None,
    valves: set[Valve],
    crs: Crs,
    model: Model,
) -> tuple[Link, ...]:
    table = link_fields.links.table
    topology = link_fields.topology
    blank = [None] * len(table)
    names, tails, heads, ids = map(table.texts, ("name", "from", "to", "id"))
    one_way = table.columns.get("oneway", blank)
    reactances = table.numbers("reactance") if model is Model.DC else blank
    return tuple(
        Link(
            names[row],
            tails[row],
            heads[row],
            LinkKind.ONE_WAY if one_way[row] else LinkKind.SHARED,
            capacities[row],
            via,
            ids[row],
            time=timed.values[row] if timed else None,
            reactance=reactances[row],
            valves=_valved_ends(row, valves, topology),
        )
        for row, via in enumerate(links.bends_of(topology.edges, topology, crs))
    )


def _valved_ends(row: int, valves: set[Valve], topology: Topology) -> tuple[str, ...]:
    edge = topology.edges[row]
    return tuple(topology.sites[site].id or "" for site in (edge.tail, edge.head) if (row, site) in valves)
