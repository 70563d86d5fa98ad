"""A topology as the nodes and links of a scenario."""

from __future__ import annotations

from collections import Counter
from collections.abc import Hashable, Mapping, Sequence
from dataclasses import dataclass, replace

import numpy as np

from fairmend.dsl.ir import Link, LinkKind, Node, Point
from fairmend.dsl.wording import counted
from fairmend.importers.attributes import directions, duplicates, naming, quantities, times
from fairmend.importers.log import ImportLog
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import fields
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Dataset
from fairmend.importers.topology.graph import Edge, Topology, as_point


@dataclass(frozen=True, slots=True)
class NamedTopology:
    """The first nodes are the topology's sites. `arriving` names the other half of each split zone."""

    nodes: tuple[Node, ...]
    links: tuple[Link, ...]
    edges: dict[str, list[int]]  # those that each link stands for: its own, and any duplicates
    arriving: dict[str, str]
    time_in_seconds: bool


def name_topology(
    dataset: Dataset,
    link_fields: quantities.LinkFields,
    ends: fields.Pair | None,
    capacity: Sequence[float],
    fates: Mapping[int, Hashable],
    options: ImportOptions,
    log: ImportLog,
) -> NamedTopology:
    """Two opposite edges become one link only if their capacities, times and fates agree."""
    table = dataset.links.table
    topology = link_fields.topology
    crs = link_fields.crs
    names = naming.Namespace()
    nodes = _nodes(topology, crs, names)
    timed = times.link_times(dataset, link_fields, options, log)
    time = timed.values if timed else [None] * len(capacity)
    strands = directions.strands(dataset, topology.edges, ends, options, log)
    zones = {number for number, site in enumerate(topology.sites) if site.id in dataset.zones}
    apart = [i if edge.tail in zones or edge.head in zones else None for i, edge in enumerate(topology.edges)]
    osmnx = bool(table.find("osmid") and table.find("reversed"))  # it lists a two-way street once each way
    traits = list(zip(capacity, time, map(fates.get, range(len(capacity))), apart, strict=True))
    earlier = directions.paired(strands, traits, rows_are_directions=osmnx, log=log)
    twin = {first: second for second, first in enumerate(earlier) if first is not None}
    kept = [index for index, first in enumerate(earlier) if first is None]

    wanted, ids, origin = naming.link_identities(table, options.link_id, by_ends=ends is not None)
    rows = link_fields.rows
    link_names = naming.link_names([wanted[rows[index]] for index in kept], names)
    bends = bends_of([strands[index].edge for index in kept], topology, crs)
    links = []
    for index, name, via in zip(kept, link_names, bends, strict=True):
        edge = strands[index].edge
        kind = strands[index].kind
        source_id = ids[rows[index]]
        if index in twin:
            source_id = "+".join(dict.fromkeys((source_id, ids[rows[twin[index]]])))
            kind = LinkKind.DUPLEX if kind is LinkKind.ONE_WAY else kind
        tail = nodes[edge.tail].name
        head = nodes[edge.head].name
        links.append(Link(name, tail, head, kind, capacity[index], via, source_id, time=time[index]))
    edges = {link.name: [index] for index, link in zip(kept, links, strict=True)}
    repeated = duplicates.same_shapes(links, nodes) if dataset.links.shapes is not None else []
    if options.merge_duplicates:
        links = duplicates.merged(links, repeated, log)
        for first, *copies in repeated:
            edges[first.name] += [edge for copy in copies for edge in edges.pop(copy.name)]
    else:
        duplicates.warn_of(repeated, log)

    log.say("used", f"{origin} as the links' IDs")
    if twin:
        log.say("joined", f"{counted(len(twin), 'pair')} of opposite directions, each into one two-way link")
    whole = NamedTopology(tuple(nodes), tuple(links), edges, {}, bool(timed and timed.in_seconds))
    return _with_zones(whole, sorted(zones), names, log)


def parallel(links: Sequence[Link]) -> int:
    """How many links join the same nodes as an earlier one, not counting one-way links that run opposite."""
    ends = (((k.tail, k.head) if k.kind is LinkKind.ONE_WAY else frozenset((k.tail, k.head))) for k in links)
    return sum(n - 1 for n in Counter(ends).values())


def _nodes(topology: Topology, crs: Crs, names: naming.Namespace) -> list[Node]:
    places = crs.written(topology.places())
    return [
        Node(name, at=as_point(at) if site.at else None, source_id=None if site.id == name else site.id)
        for site, name, at in zip(
            topology.sites, naming.node_names(topology.sites, names), places, strict=True
        )
    ]


def bends_of(edges: Sequence[Edge], topology: Topology, crs: Crs) -> list[tuple[Point, ...]]:
    """The points of each shape that lie between its nodes."""
    shapes = [np.empty((0, 2)) if edge.shape is None else edge.shape for edge in edges]
    points = np.concatenate(shapes)
    sizes = np.array(list(map(len, shapes)))
    stops = sizes.cumsum()
    starts = stops - sizes
    drawn = np.flatnonzero(sizes)
    tails, heads = topology.places()[Topology(topology.sites, edges).ends()[drawn].T]
    starts[drawn] += (points[starts[drawn]] == tails).all(axis=1)
    stops[drawn] -= (points[stops[drawn] - 1] == heads).all(axis=1)
    written = list(zip(*crs.written(points).T.tolist(), strict=True))
    return [tuple(written[start:stop]) for start, stop in zip(starts.tolist(), stops.tolist(), strict=True)]


def _with_zones(
    whole: NamedTopology, zones: list[int], names: naming.Namespace, log: ImportLog
) -> NamedTopology:
    """Nothing passes through a zone once its links in and its links out meet at different nodes."""
    if not zones:
        return whole
    own = [whole.nodes[zone] for zone in zones]
    halves = names.claim([f"{node.name} in" for node in own])
    arriving = {node.name: half for node, half in zip(own, halves, strict=True)}
    added = (Node(arriving[node.name], at=node.at, source_id=node.source_id or node.name) for node in own)
    links = tuple(replace(link, head=arriving.get(link.head, link.head)) for link in whole.links)
    log.say(
        "split",
        f"{counted(len(zones), 'zone')} that may not be passed through, as `{own[0].name}` to leave "
        f"and `{halves[0]}` to arrive",
    )
    return replace(whole, nodes=(*whole.nodes, *added), links=links, arriving=arriving)
