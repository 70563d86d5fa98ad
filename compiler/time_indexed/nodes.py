"""Which nodes work in each period of the whole-horizon MILP.

The rows only keep a node from working. Working never harms, so the solver takes the largest set that they
allow, and a ring of dependence comes back when its cause is repaired.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Ints, ints
from fairmend.compiler.connectivity.reach import ReachGraph
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.network import NO_JOB

ALWAYS = -1
"""In place of a column, for what cannot fail."""


@dataclass(frozen=True, eq=False)
class Working:
    works: Ints  # a column, or ALWAYS, for each vertex of the reach graph and each period
    dependent: Ints  # the vertices whose columns are binaries of their own


def add_working(builder: ModelBuilder, graph: ReachGraph, back: Ints) -> Working:
    repaired = _of_jobs(back, graph.vertex_job)
    working = Working(repaired.copy(), np.unique(ints(vertex for vertex, _ in graph.needs)))
    if graph.needs:
        own = builder.columns((len(working.dependent), back.shape[1]), upper=1, integer=True)
        working.works[working.dependent] = own
        add_gates(builder, own, repaired[working.dependent], 1.0)
        _supported(builder, graph, working.works, _live(builder, graph, working.works, back))
    return working


def add_gates(builder: ModelBuilder, columns: Ints, gates: Ints, size: float) -> None:
    """column ≤ size × gate, for each gate that can close."""
    closes = gates != ALWAYS
    rows = builder.rows(int(closes.sum()), upper=0)
    builder.add(rows, columns[closes])
    builder.add(rows, gates[closes], -size)


def _of_jobs(back: Ints, jobs: Ints) -> Ints:
    columns = np.full((len(jobs), back.shape[1]), ALWAYS)
    columns[jobs != NO_JOB] = back[jobs[jobs != NO_JOB]]
    return columns


def _live(builder: ModelBuilder, graph: ReachGraph, works: Ints, back: Ints) -> dict[int, Ints]:
    """A supporter is live as far as a token, sent from the supplies over working parts, reaches it."""
    supporters = np.unique(ints(vertex for _, some in graph.needs for vertex in some))
    periods = back.shape[1]
    tokens = len(supporters)
    live = builder.columns((tokens, periods), upper=1)
    sent = builder.columns((len(graph.seeds), periods))
    passed = builder.columns((len(graph.tail), periods))
    balance = builder.rows((len(graph), periods), lower=0, upper=0)
    builder.add(balance[graph.seeds], sent)
    builder.add(balance[graph.head], passed)
    builder.add(balance[graph.tail], passed, -1)
    builder.add(balance[supporters], live, -1)
    add_gates(builder, sent, works[graph.seeds], tokens)
    add_gates(builder, passed, works[graph.head], tokens)
    add_gates(builder, passed, _of_jobs(back, graph.arc_job), tokens)
    return dict(zip(supporters.tolist(), live, strict=True))


def _supported(builder: ModelBuilder, graph: ReachGraph, works: Ints, live: dict[int, Ints]) -> None:
    """A node works only while one supporter from each of its `depends` is live."""
    for vertex, supporters in graph.needs:
        rows = builder.rows(works.shape[1], upper=0)
        builder.add(rows, works[vertex])
        builder.add(rows, np.array([live[supporter] for supporter in set(supporters)]), -1)
