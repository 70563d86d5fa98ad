"""A time-indexed model, whose optimum is a lower bound on the weight-periods without a path.

For each of some periods it asks which jobs are back, and for a tree from the root over what they open.
Waiting never grows, so each of those periods stands for the ones since the last. A ring could feed itself,
unless a `ConnectivityCut` forbids it. Of members and jobs it assumes what `Workforce` states.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, Mask, ints
from fairmend.compiler.connectivity.rooted import ROOT, RootedGraph
from fairmend.compiler.linear_model import LinearModel, ModelBuilder
from fairmend.compiler.network import NO_JOB
from fairmend.compiler.workforce import Workforce


@dataclass(frozen=True, eq=False)
class WaitingProblem:
    """Who waits for which repairs."""

    graph: RootedGraph
    workforce: Workforce
    weight: Floats  # of those who wait at each vertex
    earliest: Ints  # for each vertex, a period before which it is not reached


@dataclass(frozen=True, slots=True)
class ConnectivityCut:
    """Every path from the root to the vertex uses one of the arcs."""

    vertex: int
    arcs: tuple[int, ...]


class Bottleneck(NamedTuple):
    """Behind a cut: what is asked for at each vertex, what can enter at first, and what each job adds."""

    vertices: Ints
    asked: Floats
    entering: float
    jobs: Ints
    gain: Floats

    def lack(self, done: Floats, reached: Floats) -> float:
        return float(self.asked @ reached[self.vertices] - self.entering - self.gain @ done[self.jobs])


class Lack(NamedTuple):
    """In one period, those with a path lack of one ask at least what these cuts, which lie apart, deny."""

    period: int
    ask: int
    bottlenecks: Sequence[Bottleneck]


@dataclass(frozen=True, eq=False)
class UnservedModel:
    """The bound is `offset` plus the model's cost. The arrays of columns have a row for each period."""

    model: LinearModel
    offset: float
    jobs: Ints  # those that can matter
    done: Ints  # for each of those jobs
    reached: Ints  # for each vertex
    in_tree: Ints  # for each arc
    lacking: Ints  # for each ask


def unserved_model(
    task: WaitingProblem,
    periods: Ints,
    cuts: Sequence[ConnectivityCut],
    integer: bool,
    lacks: Sequence[Lack] = (),
    asks: int = 0,
) -> UnservedModel:
    """Count up to the last of the `periods`. What is lacking of each of so many `asks` counts too."""
    graph = task.graph
    builder = ModelBuilder()
    jobs = _jobs_that_matter(graph, task.workforce, lacks)
    done = _progress(builder, task.workforce, jobs, periods, integer)

    stake = np.diff(periods, prepend=0)[:, None] * task.weight
    possible = task.earliest <= periods[:, None]
    always = np.arange(len(graph)) == ROOT
    reached = builder.columns(stake.shape, lower=always, upper=possible, cost=-stake, integer=integer)
    in_tree = _tree(builder, graph, reached)
    _repairs_first(builder, graph, jobs, done, reached, in_tree)

    for vertex, supporters in graph.needs:
        _at_most_sum(builder, reached[:, vertex], reached[:, supporters])
    for cut in cuts:
        _at_most_sum(builder, reached[:, cut.vertex], in_tree[:, list(cut.arcs)])
    lacking = builder.columns((len(periods), asks), cost=np.diff(periods, prepend=0)[:, None])
    for lack in lacks:
        _lack(builder, lack, lacking[lack.period, lack.ask], jobs, done[lack.period], reached[lack.period])
    return UnservedModel(builder.build(), float(stake.sum()), jobs, done, reached, in_tree, lacking)


def _lack(builder: ModelBuilder, lack: Lack, lacking: Ints, jobs: Ints, done: Ints, reached: Ints) -> None:
    behind = builder.columns((len(lack.bottlenecks),))
    in_all = builder.rows((1,), upper=0)
    builder.add(in_all, behind)
    builder.add(in_all, lacking, -1)
    rows = builder.rows(behind.shape, upper=np.array([each.entering for each in lack.bottlenecks]))
    builder.add(rows, behind, -1)
    for row, bottleneck in zip(rows, lack.bottlenecks, strict=True):
        builder.add(row, reached[bottleneck.vertices], bottleneck.asked)
        builder.add(row, done[np.searchsorted(jobs, bottleneck.jobs)], -bottleneck.gain)


def _jobs_that_matter(graph: RootedGraph, workforce: Workforce, lacks: Sequence[Lack]) -> Ints:
    found: set[int] = set()
    widening = (job for lack in lacks for each in lack.bottlenecks for job in each.jobs.tolist())
    fresh = {*graph.arc_job.tolist(), *graph.vertex_job.tolist(), *widening} - {NO_JOB}
    while fresh:
        found |= fresh
        fresh = {other for job in fresh for other in workforce.after[job]} - found
    return ints(sorted(found))


def _progress(builder: ModelBuilder, workforce: Workforce, jobs: Ints, periods: Ints, integer: bool) -> Ints:
    """Whether each job is back in each period."""
    work = workforce.work[jobs]
    possible = workforce.earliest_end[jobs] <= periods[:, None]
    done = builder.columns(possible.shape, upper=possible, integer=integer)
    _at_most(builder, done[:-1], done[1:])
    builder.add(builder.rows((len(workforce.uses), 1), upper=1), done[-1], workforce.uses[:, jobs])

    for place, job in enumerate(jobs.tolist()):
        for other in np.searchsorted(jobs, workforce.after[job]):
            begun = np.searchsorted(periods, periods - work[place])
            _at_most(builder, done[:, place], done[begun, other])

    # A job that is not back in a period, but is within its work from then, is under way.
    soon = np.searchsorted(periods, periods[:, None] + work, side="right") - 1
    done_soon = np.take_along_axis(done, soon, axis=0)
    for group in workforce.groups:
        theirs = group.jobs[jobs]
        busy = builder.rows((len(periods), 1), upper=group.members(periods)[:, None])
        builder.add(busy, done_soon[:, theirs])
        builder.add(busy, done[:, theirs], -1)
        if len(periods) < periods[-1] or not workforce.is_plain:  # those rows miss what lies between
            budget = builder.rows((len(periods), 1), upper=group.work_before(periods)[:, None])
            builder.add(budget, done[:, theirs], work[theirs])
    return done


def _tree(builder: ModelBuilder, graph: RootedGraph, reached: Ints) -> Ints:
    """Which arcs are in a tree that enters each reached vertex once."""
    only_entry = np.bincount(graph.head, minlength=len(graph))[graph.head] == 1
    in_tree = reached[:, graph.head]
    in_tree[:, ~only_entry] = builder.columns(in_tree[:, ~only_entry].shape, upper=1)
    others = np.setdiff1d(np.arange(len(graph)), [ROOT, *graph.head[only_entry]])
    entered = builder.rows(reached[:, others].shape, lower=0, upper=0)
    builder.add(entered, reached[:, others])
    builder.add(entered[:, np.searchsorted(others, graph.head[~only_entry])], in_tree[:, ~only_entry], -1)

    # Of all the arcs between a vertex and a neighbour, either way, it has at most one.
    leaves = graph.tail != ROOT
    outward = graph.tail * len(graph) + graph.head
    inward = graph.head * len(graph) + graph.tail
    sides = np.unique(outward[leaves])
    beside = builder.rows((len(reached), len(sides)), upper=0)
    builder.add(beside, reached[:, sides // len(graph)], -1)
    for key in (outward, inward):
        listed = np.isin(key, sides)
        builder.add(beside[:, np.searchsorted(sides, key[listed])], in_tree[:, listed])
    return in_tree


def _repairs_first(
    builder: ModelBuilder, graph: RootedGraph, jobs: Ints, done: Ints, reached: Ints, in_tree: Ints
) -> None:
    """The tree of each copy uses a link in one direction only, which is what makes the relaxation tight."""
    broken: Mask = graph.vertex_job != NO_JOB
    _at_most(builder, reached[:, broken], done[:, np.searchsorted(jobs, graph.vertex_job[broken])])

    damaged = graph.arc_job != NO_JOB
    keys = np.stack([graph.arc_job, graph.arc_copy])[:, damaged]
    links, link = np.unique(keys, axis=1, return_inverse=True)
    repaired = builder.rows((len(done), links.shape[1]), upper=0)
    builder.add(repaired[:, link.ravel()], in_tree[:, damaged])
    builder.add(repaired, done[:, np.searchsorted(jobs, links[0])], -1)


def _at_most(builder: ModelBuilder, these: Ints, those: Ints) -> None:
    _at_most_sum(builder, these, those[..., None])


def _at_most_sum(builder: ModelBuilder, these: Ints, those: Ints) -> None:
    """`those` has one more axis, along which it is summed."""
    rows = builder.rows(these.shape, upper=0)
    builder.add(rows, these)
    builder.add(rows[..., None], those, -1)
