"""A scenario from a NetworkX graph."""

from __future__ import annotations

import warnings
from collections.abc import Hashable, Mapping
from dataclasses import replace
from typing import Any

from fairmend.dsl.ir import LinkKind, Scenario
from fairmend.importers.formats.graphml import of_graph
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.pipeline import build
from fairmend.importers.tables.cells import plain_cell
from fairmend.importers.tables.table import Table

Formula = str | float | None


def from_networkx(
    graph: Any,
    *,
    name: str = "net",
    kind: str | None = None,
    capacity: Formula = None,
    supply: Formula = None,
    amount: Formula = None,
    users: Formula = None,
    tier: Formula = None,
    demands: Mapping[tuple[Hashable, Hashable], float] | None = None,
    damaged: str | None = None,
    work: Formula = None,
    crews: int = 1,
) -> Scenario:
    """Turn any of NetworkX's four kinds of graph into a scenario.

    `capacity`, `damaged` and `work` are numbers, attributes or formulas over the edges' attributes, and
    `supply`, `amount`, `users` and `tier` over the nodes', just as for `fairmend import`. Alternatively
    `demands` maps (origin, destination) to an amount. `kind` is "->", "--" or "<->". Whatever is dropped or
    doubtful is reported as a `UserWarning`.
    """
    if kind is not None and kind not in tuple(LinkKind):
        raise SourceError(f"kind must be `->`, `--` or `<->`, not {shown(kind)}")
    dataset = of_graph(graph, "the graph")
    if demands:
        records = [
            dict(zip(("origin", "destination", "amount"), map(plain_cell, (*pair, wanted)), strict=True))
            for pair, wanted in demands.items()
        ]
        dataset = replace(dataset, trips=Table.of_records("demands", records, "entry"))
    options = ImportOptions(
        name=name,
        kind=None if kind is None else LinkKind(kind),
        capacity=_text(capacity),
        supply=_text(supply),
        amount=_text(amount),
        users=_text(users),
        tier=_text(tier),
        damaged=damaged,
        work=_text(work),
        crews=crews,
    )
    log = ImportLog()
    scenario = build([dataset], options, log)
    dropped = [f"dropped {fact}" for topic, fact in log.facts if topic == "dropped"]
    for message in (*dropped, *log.warnings):
        warnings.warn(message, stacklevel=2)
    return scenario


def _text(formula: Formula) -> str | None:
    return None if formula is None else "1e999" if formula == float("inf") else str(formula)
