"""Isolation valves, from a table or from points."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, figure, some
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.native.segments import Valve
from fairmend.importers.tables import fields, ids
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import Layer, centres
from fairmend.importers.tables.table import Table
from fairmend.importers.topology import taps
from fairmend.importers.topology.graph import Topology

_FAR = 50.0  # metres from any pipe
_LINK = ("link", "link_id", "pipe", "pipe_id")


def read_valves(layer: Layer, links: Table, topology: Topology, crs: Crs, log: ImportLog) -> set[Valve]:
    table = layer.table
    link = table.find(*_LINK)
    node = table.find(*fields.AT_NODE)
    if link and node:
        found = _named(table, link, node, links, topology, log)
    elif layer.shapes is not None:
        found = _nearest(layer, topology, crs, log)
    else:
        raise SourceError(f"--valves needs points, or the fields `link` and `node`; {table.listing()}")
    first = {valve: row for row, valve in reversed(found.items())}
    repeats = [table.row(row) for row, valve in found.items() if first[valve] != row]
    log.drop(repeats, "valve", f"of {table.name} at the same end of a pipe as another")
    if not first:
        raise SourceError(f"{table.name} has no valve on any pipe")
    return set(first)


def _named(
    table: Table, link: str, node: str, links: Table, topology: Topology, log: ImportLog
) -> dict[int, Valve]:
    """By WNTR's table, which has EPANET's IDs."""
    site_ids = [site.id or "" for site in topology.sites]
    edges = _numbers(table, link, links.texts("id"), "pipe", log)
    sites = _numbers(table, node, site_ids, "node", log)
    for row, (edge, site) in enumerate(zip(edges, sites, strict=True)):
        ends = topology.edges[edge].tail, topology.edges[edge].head
        if site not in ends:
            raise SourceError(
                f"{table.place(row)}: {shown(site_ids[site])} is no end of {shown(links.texts('id')[edge])}, "
                f"which joins {shown(site_ids[ends[0]])} and {shown(site_ids[ends[1]])}"
            )
    return dict(enumerate(map(Valve, edges, sites)))


def _numbers(table: Table, column: str, known: Sequence[str], noun: str, log: ImportLog) -> list[int]:
    number_of: Mapping[str, int] = {key(name): number for number, name in enumerate(known)}
    names = list(map(key, table.texts(column)))
    matches = ids.matched(names, number_of)
    ids.say_matched(matches, table.name, log)
    names = [matches.get(name, name) for name in names]
    if unknown := [row for row, name in enumerate(names) if name not in number_of]:
        name = names[unknown[0]]
        fault = f"the model has no {noun} {shown(name)}" if name else f"{shown(column)} is blank"
        more = f" ({len(unknown):,} such rows in all)" if len(unknown) > 1 else ""
        raise SourceError(f"{table.place(unknown[0])}: {fault}{more}")
    return [number_of[name] for name in names]


def _nearest(layer: Layer, topology: Topology, crs: Crs, log: ImportLog) -> dict[int, Valve]:
    """Each point is on the nearest link, at its nearer end."""
    table = layer.table
    points = centres(layer)
    is_placed = ~np.isnan(points).any(axis=1)
    log.drop(
        [table.row(row) for row in np.flatnonzero(~is_placed).tolist()],
        "valve",
        f"of {table.name} with no place",
    )
    if not len(topology.segments().edge):
        raise SourceError("--valves: the model has no coordinates; give a table of `link` and `node`")
    if not is_placed.any():
        return {}
    feet = taps.feet(topology, points[is_placed], crs)
    rows = np.flatnonzero(is_placed)[feet.point]
    ends = topology.ends()[feet.edge]
    to_ends = [crs.distances(feet.at, topology.places()[ends[:, side]]) for side in (0, 1)]
    sites = np.where(to_ends[0] <= to_ends[1], ends[:, 0], ends[:, 1])
    gaps = crs.distances(points[rows], feet.at)
    reach = _FAR if crs.measured else float(np.nanmedian(topology.lengths(crs))) / 2
    unit = "m" if crs.measured else "units"
    if far := [table.row(row) for row in np.unique(rows[gaps > reach])]:
        log.warn(
            f"{table.name}: no pipe is within {figure(reach)} {unit} of {counted(len(far), 'valve')} "
            f"({some(far)}), and those were left out; check the CRS of both (--crs)"
        )
    candidates = defaultdict(set)
    for index in np.flatnonzero(gaps <= reach).tolist():
        candidates[int(rows[index])].add(Valve(int(feet.edge[index]), int(sites[index])))
    if tied := [table.row(row) for row, valves in candidates.items() if len(valves) > 1]:
        log.warn(
            f"{table.name}: several pipes are as near to {counted(len(tied), 'valve')} ({some(tied)}), "
            "and each was put on the model's first; to choose, give the fields `link` and `node`"
        )
    return {row: min(valves) for row, valves in sorted(candidates.items())}
