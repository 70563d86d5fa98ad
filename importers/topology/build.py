"""From layers of links and nodes to a wiring, by IDs where there are any and otherwise by shape."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

import numpy as np

from fairmend.dsl.names import key
from fairmend.importers.log import Account, SourceError, count, shown, some
from fairmend.importers.options import Request
from fairmend.importers.tables import fields
from fairmend.importers.tables.crs import Frame
from fairmend.importers.tables.layer import Dataset, Layer, centres
from fairmend.importers.topology import by_ends, edits, noding, snapping
from fairmend.importers.topology.graph import Site, Wiring, as_point


def wire(
    dataset: Dataset, ends: fields.Pair | None, frame: Frame, request: Request, account: Account
) -> Wiring:
    links = dataset.links
    named = {key(name) for column in ends or () for name in links.table.texts(column)}
    listed = _listed(dataset.nodes, named, request.node_id, account)
    if ends is None:
        wiring = _by_shape(links, listed, frame, request, account)
    else:
        wiring = by_ends.wire(links, ends, listed, frame, account)
        own = "the ends that the file names" if dataset.ends else f"{shown(ends[0])} and {shown(ends[1])}"
        account.say("joined", f"by {own}")
        if request.snap or request.join_crossings:
            account.warn(
                f"--snap and --join-crossings did nothing: links were joined by {own}; give --ends none"
            )
    if not wiring.edges:
        raise SourceError(f"{links.name} has no usable links:\n  " + "\n  ".join(account.lines()))
    if bare := [
        site for site, n in zip(wiring.sites, wiring.degrees(), strict=True) if site.listed and not n
    ]:
        places = some(shown(site.id or site.at) for site in bare)
        advice = "; a wider --snap would join them" if ends is None else ""
        account.warn(f"no link reaches {count(len(bare), 'node')} ({places}){advice}")
    return wiring


def _by_shape(links: Layer, listed: list[Site], frame: Frame, request: Request, account: Account) -> Wiring:
    if request.snap:
        frame.require_measure("--snap", links.name)
    account.drop([shown(site.id) for site in listed if site.at is None], "node", "with no coordinates")
    wiring = noding.wire(links, listed, account)
    if not wiring.edges:
        return wiring
    account.say("joined", f"at {int((wiring.degrees() > 1).sum()):,} shared vertices")
    if request.join_crossings:
        wiring, joins = edits.join_crossings(wiring)
        account.say("joined", f"{count(joins, 'crossing')}")
    return noding.without_loops(snapping.snap(wiring, frame, request.snap, account), account)


def node_column(layer: Layer, named: set[str], option: str | None) -> str | None:
    """The field that holds the nodes' IDs: the likely one that matches most of the links' ends."""
    table = layer.table
    if option is not None:
        return table.require(option, "--node-id")
    likely = list(filter(None, map(table.find, fields.NODE_ID)))
    if not named:
        return fields.identifying(table, likely) or next(iter(likely), None)
    for candidates in (likely, list(table.columns)):
        matches = {c: len(named.intersection(map(key, table.texts(c)))) for c in candidates}
        best = max(matches, key=matches.__getitem__, default=None)
        if best is not None and matches[best] > (0 if candidates is likely else len(table) / 2):
            return best
    raise SourceError(
        f"no field of {layer.name} holds the IDs that the links name; {table.listing()}; give --node-id"
    )


def _listed(layers: Sequence[Layer], named: set[str], option: str | None, account: Account) -> list[Site]:
    sites = [site for layer in layers for site in _sites(layer, named, option, account)]
    repeated = [name for name, n in Counter(key(s.id) for s in sites if s.id).items() if n > 1]
    if repeated and named:
        raise SourceError(
            f"{some(layer.name for layer in layers)}: several nodes have the ID "
            f"{some(map(shown, repeated))}; mend that, or give --node-id"
        )
    return sites


def _sites(layer: Layer, named: set[str], option: str | None, account: Account) -> list[Site]:
    table, column = layer.table, node_column(layer, named, option)
    ids = table.texts(column) if column else [""] * len(table)
    labels = table.texts(label) if (label := table.find("label")) else [""] * len(table)
    if named:
        account.drop([table.row(row) for row, name in enumerate(ids) if not name], "node", "with no ID")
    return [
        Site(None if np.isnan(at).any() else as_point(at), name or None, label or None, listed=True)
        for name, label, at in zip(ids, labels, centres(layer), strict=True)
    ]
