"""How soon each demand could be reconnected if it were the only one.

Of members and jobs it assumes what `Workforce` states.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.connectivity.rooted import ROOT, RootedGraph
from fairmend.compiler.formulations.unserved import WaitingProblem
from fairmend.compiler.workforce import Workforce, workforce_of
from fairmend.runtime.paths.waiting import Waiting


@dataclass(frozen=True, eq=False)
class Alone:
    """The waits of `task` and those that it leaves out add up to a bound."""

    task: WaitingProblem
    left_out: int

    @property
    def unserved(self) -> int:
        return self.left_out + self.unserved_after(0)

    def unserved_after(self, period: int) -> int:
        return exact_sum(self.task.weight, (self.task.earliest - 1 - period).clip(min=0))


def each_alone(waiting: Waiting) -> Alone:
    """A path needs each of its jobs to end, and all their work to be done."""
    workforce = workforce_of(waiting.problem.jobs)
    graph = waiting.rooted
    waits = waiting.waits(workforce.earliest_end[:, None])[:, 0]
    within = graph.sink != ROOT
    earliest = _after_least_work(graph, workforce, waiting.end)
    np.maximum.at(earliest, graph.sink[within], waits[within] + 1)
    weight = np.bincount(graph.sink, waiting.weight * within, len(graph)).astype(np.float64)
    task = WaitingProblem(graph, workforce, weight, earliest)
    return Alone(task, exact_sum(waiting.weight[~within], waits[~within]))


def exact_sum(weight: Floats, periods: Ints) -> int:
    """In whole numbers, since users times periods can pass what a float holds exactly."""
    return sum(int(users) * count for users, count in zip(weight.tolist(), periods.tolist(), strict=True))


def _after_least_work(graph: RootedGraph, workforce: Workforce, end: int) -> Ints:
    earliest = np.ones(len(graph), np.int64)
    for group in workforce.groups:
        work = workforce.work_of(group)
        least = _distances(graph, work[graph.arc_job] + work[graph.vertex_job[graph.head]])
        earliest = np.maximum(earliest, group.first_period_after(least, end))
    return earliest


def _distances(graph: RootedGraph, length: Floats) -> Floats:
    order = np.argsort(length, kind="stable")
    ends = graph.tail * len(graph) + graph.head
    arcs = order[np.unique(ends[order], return_index=True)[1]]  # a sparse matrix would add up parallel arcs
    matrix = sparse.csr_array((length[arcs], (graph.tail[arcs], graph.head[arcs])), (len(graph), len(graph)))
    distances: Floats = csgraph.dijkstra(matrix, indices=ROOT)
    return distances
