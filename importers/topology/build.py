"""From layers of links and nodes to a topology, by IDs where there are any and otherwise by shape."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence

import numpy as np

from fairmend.dsl.ir import LinkKind
from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, some
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import fields, ids, osm_tags
from fairmend.importers.tables.cells import BLANKS_OR_NAMES, is_blank
from fairmend.importers.tables.crs import Crs
from fairmend.importers.tables.layer import LINES, Dataset, Layer, centres
from fairmend.importers.topology import by_ends, edits, noding, snapping
from fairmend.importers.topology.graph import Site, Topology


def build_topology(
    dataset: Dataset, ends: fields.Pair | None, crs: Crs, options: ImportOptions, log: ImportLog
) -> Topology:
    links = dataset.links
    columns = ends if ends and dataset.nodes else ()
    named = {key(name) for column in columns for name in set(links.table.texts(column))}
    listed = _listed(dataset.nodes, named, options.node_id, log)
    if ends is None:
        topology = _by_shape(links, listed, crs, options, log)
    else:
        topology = by_ends.join(links, ends, listed, crs, log)
        own = "the ends that the file names" if dataset.ends else f"{shown(ends[0])} and {shown(ends[1])}"
        log.say("joined", f"by {own}")
        if options.snap or options.join_crossings:
            advice = "give --ends none" if links.has(LINES) else "they need links that are drawn as lines"
            log.warn(f"--snap and --join-crossings did nothing: links were joined by {own}; {advice}")
    if not topology.edges:
        raise SourceError(f"{links.name} has no usable links:\n  " + "\n  ".join(log.lines()))
    if bare := [
        site for site, n in zip(topology.sites, topology.degrees(), strict=True) if site.listed and not n
    ]:
        places = some(shown(site.id or site.at) for site in bare)
        advice = "; a wider --snap would join them" if ends is None else ""
        log.warn(f"no link reaches {counted(len(bare), 'node')} ({places}){advice}")
    return topology


def _by_shape(links: Layer, listed: list[Site], crs: Crs, options: ImportOptions, log: ImportLog) -> Topology:
    if options.snap:
        crs.require_measure("--snap", links.name)
    log.drop([shown(site.id) for site in listed if site.at is None], "node", "with no coordinates")
    links = noding.with_parts_joined(links, directed=_may_be_one_way(links, options))
    topology = noding.join(links, _levels(links, options, log), listed, crs, log)
    if not topology.edges:
        return topology
    log.say("joined", f"at {int((topology.degrees() > 1).sum()):,} shared vertices")
    if options.join_crossings:
        topology, joins = edits.join_crossings(topology, options.limits)
        log.say("joined", f"{counted(joins, 'crossing')}")
    return noding.without_loops(snapping.snap(topology, crs, options.snap, log), log)


def _may_be_one_way(links: Layer, options: ImportOptions) -> bool:
    asked = options.oneway is not None or options.kind is LinkKind.ONE_WAY
    return asked or links.table.find(*fields.ONE_WAY, "highway", "junction") is not None


def _levels(links: Layer, options: ImportOptions, log: ImportLog) -> list[int]:
    levels = [0] * len(links) if options.ignore_levels else osm_tags.levels(links.table)
    if raised := np.count_nonzero(levels):
        log.say(
            "used",
            f"`layer`, `bridge` or `tunnel` to keep {counted(int(raised), 'line')} apart from what is above "
            "or below (--ignore-levels)",
        )
    return levels


def node_column(layer: Layer, named: set[str], option: str | None) -> str | None:
    """The field that holds the nodes' IDs: the likely one that matches most of the links' ends."""
    table = layer.table
    if option is not None:
        return table.require(option, "--node-id")
    likely = fields.present(table, fields.NODE_ID)
    if not named:
        return fields.identifying(table, likely) or next(iter(likely), None)
    readable = [column for column in table.columns if table.is_calculated(column)]
    likely += fields.present(table, ["junction"])  # with no IDs to match, it may be OpenStreetMap's tag
    usual = (
        [*likely, *filter(None, [table.serial])]
        if table.serial in map(table.find, fields.NODE_ID)
        else likely
    )
    for candidates in (usual, readable):
        matches = {column: _matches(table.texts(column), named) for column in candidates}
        best = max(matches, key=matches.__getitem__, default=None)
        if best is not None and matches[best][0] > (0 if candidates is usual else len(table) / 2):
            return best
    raise SourceError(
        f"no field of {layer.name} holds the IDs that the links name; {table.listing()}; give --node-id"
    )


def _matches(texts: list[str], named: set[str]) -> tuple[int, int]:
    """How many of the names are among the texts: in any spelling, and exactly."""
    known = set(map(key, texts)) - {""}
    exact = len(named & known)
    return exact + len(ids.matched(named - known, known)), exact


def _listed(layers: Sequence[Layer], named: set[str], option: str | None, log: ImportLog) -> list[Site]:
    sites = [site for layer in layers for site in _sites(layer, named, option, log)]
    repeated = [name for name, n in Counter(key(s.id) for s in sites if s.id).items() if n > 1]
    if repeated and named:
        raise SourceError(
            f"{some(_places_of(repeated[0], layers, named, option))}: several nodes have the ID "
            f"{some(map(shown, repeated))}; mend that, or give --node-id"
        )
    return sites


def _places_of(name: str, layers: Sequence[Layer], named: set[str], option: str | None) -> Iterator[str]:
    for layer in layers:
        column = node_column(layer, named, option)
        names = layer.table.texts(column) if column else []
        yield from (layer.table.place(row) for row, own in enumerate(names) if key(own) == name)


def _sites(layer: Layer, named: set[str], option: str | None, log: ImportLog) -> list[Site]:
    table = layer.table
    column = node_column(layer, named, option)
    names = table.texts(column) if column else [""] * len(table)
    if table.unit != "node":  # a graph's nodes are there whatever they are called
        names = [name if name in BLANKS_OR_NAMES or not is_blank(name) else "" for name in names]
    labels = table.texts(label) if (label := table.find("label")) else [""] * len(table)
    if named:
        log.drop([table.row(row) for row, name in enumerate(names) if not name], "node", "with no ID")
    return [
        Site(
            None if math.isnan(x + y) else (x, y),
            name or None,
            label or None,
            listed=True,
            id_field=column,
        )
        for name, label, (x, y) in zip(names, labels, centres(layer).tolist(), strict=True)
    ]
