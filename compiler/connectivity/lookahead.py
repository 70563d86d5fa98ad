"""Who would have a path after one more repair, for every job at once and as the repairs go on.

Each question is a whole number with a bit for each trial: bit `j` supposes that job `j` is done next, and one
more bit supposes nothing. A repair only sets bits, so each step goes on from the last.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable

import numpy as np

from fairmend.compiler.arrays import Floats
from fairmend.compiler.connectivity.reach import ANY, ReachGraph

_Arc = tuple[int, int, int]
"""Its tail, its head and its job."""

_Trials = dict[int, int]
"""For some vertices, the trials in which each has a path."""


class Lookahead:
    """`gain` is, for each job, the weight of the pairs that it would join by itself."""

    def __init__(self, graph: ReachGraph, weight: Floats, jobs: int) -> None:
        self._needs = graph.needs
        self._seeds = set(graph.seeds.tolist())
        self._vertex_job: list[int] = graph.vertex_job.tolist()
        self._every = (2 << jobs) - 1
        self._done = [*(1 << job for job in range(jobs)), self._every]  # the last is for NO_JOB
        self._works = [0] * len(graph)
        self._arcs_from: list[list[_Arc]] = [[] for _ in range(len(graph))]
        self._arcs_into: list[list[_Arc]] = [[] for _ in range(len(graph))]
        self._opened_by: dict[int, list[int]] = defaultdict(list)
        for tail, head, job in np.stack([graph.tail, graph.head, graph.arc_job]).T.tolist():
            self._arcs_from[tail].append((tail, head, job))
            self._arcs_into[head].append((tail, head, job))
            self._opened_by[job].append(head)
        for vertex, job in enumerate(self._vertex_job):
            self._opened_by[job].append(vertex)
        pairs = np.flatnonzero(weight)
        ends = zip(graph.source[pairs].tolist(), graph.sink[pairs].tolist(), strict=True)
        self._weight = dict(zip(ends, weight[pairs].tolist(), strict=True))
        self._reached = {source: [0] * len(graph) for source in {ANY, *graph.source[pairs].tolist()}}
        self.pairs_cut_off = len(pairs)
        self.gain = np.zeros(jobs)
        self._update(range(len(graph)))

    def repair(self, job: int) -> None:
        self._done[job] = self._every
        self._update(self._opened_by[job])

    def _update(self, opened: Iterable[int]) -> None:
        """Start from all that is not damaged and only take away, so a ring of dependence can come back."""
        dependents = (vertex for vertex, _ in self._needs if self._works[vertex] != self._every)
        vertices = {*opened, *dependents}
        for vertex in vertices:
            self._works[vertex] = self._done[self._vertex_job[vertex]]
        live = self._spread(ANY, vertices)
        while self._lose_support(live):
            live = self._spread(ANY, vertices)
        for source in self._reached:
            self._keep(source, live if source == ANY else self._spread(source, vertices))

    def _lose_support(self, live: _Trials) -> bool:
        lost = False
        for vertex, supporters in self._needs:
            supported = 0
            for supporter in supporters:
                supported |= live.get(supporter, self._reached[ANY][supporter])
            lost |= bool(self._works[vertex] & ~supported)
            self._works[vertex] &= supported
        return lost

    def _spread(self, source: int, opened: set[int]) -> _Trials:
        """The vertices that gain trials, now that these may be easier to enter."""
        reached = self._reached[source]
        roots = self._seeds if source == ANY else {source}
        risen = {root: self._works[root] for root in opened & roots if self._works[root] != reached[root]}
        todo = [arc for vertex in opened for arc in self._arcs_into[vertex]]
        todo += [arc for root in risen for arc in self._arcs_from[root]]
        for tail, head, job in todo:
            before = risen.get(head, reached[head])
            after = before | (risen.get(tail, reached[tail]) & self._done[job] & self._works[head])
            if after != before:
                risen[head] = after
                todo += self._arcs_from[head]
        return risen

    def _keep(self, source: int, risen: _Trials) -> None:
        reached = self._reached[source]
        for vertex, trials in risen.items():
            weight = self._weight.get((source, vertex))
            if weight and trials != reached[vertex]:
                if trials == self._every:
                    self.pairs_cut_off -= 1
                    self._credit(reached[vertex], -weight)
                else:
                    self._credit(trials & ~reached[vertex], weight)
            reached[vertex] = trials

    def _credit(self, trials: int, weight: float) -> None:
        while trials:
            job = trials.bit_length() - 1
            self.gain[job] += weight
            trials ^= 1 << job
