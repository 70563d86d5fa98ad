"""A small MILP on the reach graph, whose optimum is a lower bound on the weight-periods without a path.

It asks only which jobs are done by each of some periods. Crews appear as a budget of work, which is exact
for one member and a relaxation for more. Waiting never grows, so each period stands for those before it too.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, floats, ints
from fairmend.compiler.connectivity.reach import ANY, ReachGraph
from fairmend.compiler.jobs import Jobs
from fairmend.compiler.linear_model import LinearModel, ModelBuilder
from fairmend.compiler.network import NO_JOB

_MOST_ARC_PERIODS = 12_000
_FEWEST_PERIODS = 8


@dataclass(frozen=True, eq=False)
class UnservedModel:
    """The bound is `offset` plus the model's cost."""

    model: LinearModel
    offset: float
    done: Ints  # a column for each period and job


def unserved_model(graph: ReachGraph, jobs: Jobs, weight: Floats, earliest: Ints, last: int) -> UnservedModel:
    """Count periods 1 to `last`, given each pair's weight and its `earliest` period with a path."""
    sources = _sources(graph, weight)
    count = max(_MOST_ARC_PERIODS // ((len(graph.tail) + 1) * (len(sources) + 1)), _FEWEST_PERIODS)
    spaced = 1 + (last - 1) * np.linspace(0, 1, count) ** 2  # closer where more are waiting
    periods = np.unique(spaced.round().astype(np.int64)) if count < last else np.arange(1, last + 1)
    spans = np.diff(periods, prepend=0)[:, None]
    builder = ModelBuilder()
    done = _progress(builder, jobs, periods)
    works = done[:, graph.vertex_job]
    live = _reached(builder, graph, done, works, graph.seeds)
    works = _support(builder, graph, works, live)

    served = builder.columns(
        (len(periods), len(weight)), upper=earliest <= periods[:, None], cost=-spans * weight
    )
    _at_most(builder, served[:, graph.source == ANY], live[:, graph.sink[graph.source == ANY]])
    for source in sources:
        reached = _reached(builder, graph, done, works, np.array([source]))
        _at_most(builder, served[:, graph.source == source], reached[:, graph.sink[graph.source == source]])
    return UnservedModel(builder.build(), float((spans * weight).sum()), done[:, :NO_JOB])


def _sources(graph: ReachGraph, weight: Floats) -> Ints:
    """The named sources with most at stake. The others' pairs count as joined as early as they could be."""
    named = graph.source != ANY
    at_stake = np.bincount(graph.source[named], weight[named], len(graph))
    room = _MOST_ARC_PERIODS // (_FEWEST_PERIODS * (len(graph.tail) + 1))
    return np.argsort(-at_stake, kind="stable")[: min(room, np.count_nonzero(at_stake))]


def _progress(builder: ModelBuilder, jobs: Jobs, periods: Ints) -> Ints:
    """Whether each job is done by each period, with a last column, always 1, for NO_JOB."""
    possible = ints([*jobs.earliest_end, 0]) <= periods[:, None]
    always = np.arange(len(jobs) + 1) == len(jobs)
    done = builder.columns(possible.shape, lower=always, upper=possible, integer=True)
    _at_most(builder, done[:-1], done[1:])
    for job, after in enumerate(jobs.after):
        for other in after:
            _at_most(builder, done[:, job], done[:, other])
    for crews in sorted({*jobs.by, tuple(range(len(jobs.crew_size)))}):
        theirs = [job for job, by in enumerate(jobs.by) if set(by) <= set(crews)]
        budget = builder.rows(len(periods), upper=sum(jobs.crew_size[crew] for crew in crews) * (periods - 1))
        builder.add(budget[:, None], done[:, theirs], floats(jobs.work)[theirs])
    return done


def _reached(builder: ModelBuilder, graph: ReachGraph, done: Ints, works: Ints, starts: Ints) -> Ints:
    """Which vertices a tree from `starts` reaches, over arcs that are open and vertices that work."""
    reached = builder.columns(works.shape, upper=1)
    _at_most(builder, reached, works)
    in_tree = builder.columns((len(done), len(graph.tail)), upper=1)
    _at_most(builder, in_tree, reached[:, graph.tail])

    # A tree uses a link in one direction only, which is what makes the relaxation tight.
    damaged = graph.arc_job != NO_JOB
    cutting, link = np.unique(graph.arc_job[damaged], return_inverse=True)
    repaired = builder.rows((len(done), len(cutting)), upper=0)
    builder.add(repaired[:, link], in_tree[:, damaged])
    builder.add(repaired, done[:, cutting], -1)

    slack = np.where(np.isin(np.arange(len(graph)), starts), np.inf, 0.0)
    entered = builder.rows(works.shape, upper=slack)
    builder.add(entered, reached)
    builder.add(entered[:, graph.head], in_tree, -1)

    # A unit of flow to each reached vertex keeps a ring from feeding itself.
    flow = builder.columns(in_tree.shape)
    _at_most(builder, flow, in_tree, len(graph))
    fed = builder.rows(works.shape, upper=slack)
    builder.add(fed, reached)
    builder.add(fed[:, graph.head], flow, -1)
    builder.add(fed[:, graph.tail], flow)
    return reached


def _support(builder: ModelBuilder, graph: ReachGraph, repaired: Ints, live: Ints) -> Ints:
    """Which vertices work: those that are repaired and, for each need, have a live supporter."""
    works = builder.columns(repaired.shape, upper=1)
    _at_most(builder, works, repaired)
    _at_most(builder, live, works)
    for vertex, supporters in graph.needs:
        supported = builder.rows(len(works), upper=0)
        builder.add(supported, works[:, vertex])
        builder.add(supported[:, None], live[:, list(supporters)], -1)
    return works


def _at_most(builder: ModelBuilder, these: Ints, those: Ints, factor: float = 1.0) -> None:
    rows = builder.rows(these.shape, upper=0)
    builder.add(rows, these)
    builder.add(rows, those, -factor)
