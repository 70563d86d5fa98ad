"""A first order for reconnecting people: always the chain of repairs that does most for its work.

One repair often reconnects nobody: the road is cut in three places, or the pump also needs its power. So
each choice is a cheapest path, together with what the nodes on it depend on.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints, Mask, floats
from fairmend.compiler.connectivity.reach import ANY, ReachGraph
from fairmend.compiler.network import NO_JOB
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.unserved import Unserved

_CHAINS = 96  # tried at each step
_SOURCES = 8  # named sources looked from at each step
_SUPPORT_ROUNDS = 3


def reconnection_order(
    service: Unserved, clock: Clock, effort: Floats | None = None, done: Sequence[int] = ()
) -> list[int]:
    """The jobs that reconnect everybody once those `done` are back, in order.

    `effort` stands in for their work in choosing paths.
    """
    graph = service.problem.contraction.graph
    jobs = service.problem.jobs
    work = floats(jobs.work)
    down = np.ones(len(jobs), bool)
    down[list(done)] = False
    order: list[int] = []
    while not clock.expired():
        cut_off = service.weight * (graph.timeline(down[:, None].astype(np.int8))[1][:, 0] > 0)
        chains = _chains(graph, cut_off, (work if effort is None else effort) * down)
        if not chains:
            break
        trials = np.repeat(down[:, None], len(chains), axis=1)
        for column, chain in enumerate(chains):
            trials[chain, column] = False
        gain = cut_off.sum() - service.cut_off(trials)
        best = chains[int((gain / floats(work[chain].sum() for chain in chains)).argmax())]
        order += best
        down[best] = False
    return order


def least_work(graph: ReachGraph, work: Floats) -> Floats:
    """For each pair, work that must be done before it has a path. Supporters may need more."""
    work = np.append(work, 0.0)
    size = len(graph)
    tail, head, job = _cheapest_arcs(graph, work)
    lengths = sparse.csr_array((work[job] + work[graph.vertex_job[head]], (tail, head)), (size + 1, size + 1))
    sources, row = np.unique(np.where(graph.source == ANY, size, graph.source), return_inverse=True)
    least: Floats = csgraph.dijkstra(lengths, indices=sources)[row, graph.sink]
    return least


def _cheapest_arcs(graph: ReachGraph, work: Floats) -> tuple[Ints, Ints, Ints]:
    """The tail, head and job of each arc that has no cheaper twin. One more vertex feeds the seeds."""
    tail = np.concatenate([graph.tail, np.full(len(graph.seeds), len(graph))])
    head = np.concatenate([graph.head, graph.seeds])
    job = np.concatenate([graph.arc_job, np.full(len(graph.seeds), NO_JOB)])
    order = np.lexsort((work[job], head, tail))
    cheapest = order[np.unique((tail * len(graph) + head)[order], return_index=True)[1]]
    return tail[cheapest], head[cheapest], job[cheapest]


def _chains(graph: ReachGraph, cut_off: Floats, work: Floats) -> list[list[int]]:
    """The cheapest chains of jobs to the pairs that have most to gain for their cost."""
    pairs = np.flatnonzero(cut_off)
    if not len(pairs):
        return []
    named = pairs[graph.source[pairs] != ANY]
    waiting_on = np.bincount(graph.source[named], cut_off[named], len(graph))
    sources = np.argsort(-waiting_on, kind="stable")[: min(_SOURCES, np.count_nonzero(waiting_on))]
    paths = _Paths(graph, work, sources)
    row = np.full(len(graph) + 1, -1)
    row[[ANY, *sources]] = np.arange(len(sources) + 1)
    pairs = pairs[row[graph.source[pairs]] >= 0]
    cost = paths.cost[row[graph.source[pairs]], graph.sink[pairs]]
    pairs = pairs[np.argsort(cost / cut_off[pairs], kind="stable")[:_CHAINS]]
    chains = (paths.jobs_to(int(row[graph.source[pair]]), int(graph.sink[pair])) for pair in pairs)
    return [list(chain) for chain in dict.fromkeys(chains) if chain]


class _Paths:
    """Cheapest paths in work: row 0 from the seeds, and a row for each named source."""

    def __init__(self, graph: ReachGraph, work: Floats, sources: Ints) -> None:
        self._graph = graph
        self._work = np.append(work, 0.0)
        size = len(graph)
        tail, head, job = _cheapest_arcs(graph, self._work)
        self._job = dict(zip((tail * size + head).tolist(), job.tolist(), strict=True))
        support = np.zeros(size)
        for _ in range(_SUPPORT_ROUNDS if graph.needs else 1):
            length = self._work[job] + self._work[graph.vertex_job[head]] + support[head] + 1e-6
            matrix = sparse.csr_array((length, (tail, head)), shape=(size + 1, size + 1))
            self.cost, before = csgraph.dijkstra(matrix, indices=[size, *sources], return_predecessors=True)
            self._supporters: dict[int, list[int]] = {}
            support = np.zeros(size)
            for vertex, supporters in graph.needs:
                best = min(supporters, key=self.cost[0].__getitem__)
                self._supporters.setdefault(vertex, []).append(best)
                support[vertex] += self.cost[0, best]
        self._before: list[list[int]] = before.tolist()
        self._wanted: Mask = self._work > 0

    def jobs_to(self, row: int, sink: int) -> tuple[int, ...]:
        """The jobs on the path and on the paths to its supporters, those nearest the source first."""
        size = len(self._graph)
        jobs: list[int] = []
        todo = [(row, sink)]
        seen = set()
        while todo:
            row, vertex = step = todo.pop()
            if step not in seen and 0 <= vertex < size:
                seen.add(step)
                before = self._before[row][vertex]
                jobs += int(self._graph.vertex_job[vertex]), self._job.get(before * size + vertex, NO_JOB)
                todo += [(row, before), *((0, other) for other in self._supporters.get(vertex, ()))]
        return tuple(job for job in dict.fromkeys(reversed(jobs)) if self._wanted[job])
