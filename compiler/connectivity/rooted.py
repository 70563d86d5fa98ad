"""The reach graph as one rooted graph, so that whoever has a path lies on a tree from the root.

It has a copy of the reach graph for the supplies and one for each named source, each cut down to what can
matter from there. The copies share the root and the jobs.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.compiler.arrays import Floats, Ints, Mask, ints
from fairmend.compiler.connectivity.reach import ANY, ReachGraph
from fairmend.compiler.network import NO_JOB

ROOT = 0

_MOST_ARCS = 200_000  # looked at, over all named sources
_MOST_SOURCES = 200


@dataclass(frozen=True, eq=False)
class RootedGraph:
    """Within a copy, a job holds back one vertex, or the one or two arcs of one link."""

    vertex_job: Ints
    tail: Ints
    head: Ints
    arc_job: Ints
    arc_copy: Ints
    needs: tuple[tuple[int, Ints], ...]  # a vertex, and supporters of which one must be reached
    sink: Ints  # for each pair, a vertex that is reached whenever it has a path; the root if it is left out

    def __len__(self) -> int:
        return len(self.vertex_job)

    def growth(self, restored: Ints) -> tuple[Floats, Mask]:
        """From when each vertex is reached, and by which arcs, given when each job is back."""
        back = np.append(restored, 0.0)
        works = back[self.vertex_job]
        while True:
            reached, entry = self._spread(np.maximum(back[self.arc_job], works[self.head]))
            before = works.copy()
            for vertex, supporters in self.needs:
                works[vertex] = max(works[vertex], reached[supporters].min())
            if np.array_equal(before, works):
                return reached, np.isin(np.arange(len(self.tail)), entry)

    def _spread(self, opens: Floats) -> tuple[Floats, Ints]:
        reached = np.full(len(self), np.inf)
        reached[ROOT] = 0
        entry = np.full(len(self), -1)
        while True:
            offer = np.maximum(reached[self.tail], opens)
            sooner = np.flatnonzero(offer < reached[self.head])
            if not len(sooner):
                return reached, entry
            entry[self.head[sooner]] = sooner
            reached[self.head[sooner]] = offer[entry[self.head[sooner]]]


def rooted(graph: ReachGraph, weight: Floats) -> RootedGraph:
    """For the pairs with some weight. Of very many named sources, those with least at stake are left out."""
    root = len(graph)
    vertex_job = np.append(graph.vertex_job, NO_JOB)
    steady = vertex_job == NO_JOB
    steady[ints(vertex for vertex, _ in graph.needs)] = False
    supporters = ints(other for _, others in graph.needs for other in others)

    sink = np.full(len(weight), ROOT)
    jobs = [ints([NO_JOB])]
    parts: list[Ints] = []
    numbers = []
    for arcs, merged, pairs in _copies(graph, weight, steady):
        wanted = graph.sink[pairs] if parts else np.concatenate([graph.sink[pairs], supporters])
        arcs, merged = _reduced(arcs, merged, wanted, steady)
        own = np.setdiff1d(np.concatenate([arcs[:2].ravel(), merged[wanted]]), [root])
        number = np.full(root + 1, ROOT)
        number[own] = sum(map(len, jobs)) + np.arange(len(own))
        jobs.append(vertex_job[own])
        numbers.append(number[merged])
        sink[pairs] = numbers[-1][graph.sink[pairs]]
        parts.append(np.vstack([number[arcs[:2]], arcs[2], np.full(arcs.shape[1], len(parts))]))

    needs = tuple(
        (int(number[vertex]), numbers[0][list(others)])
        for number in numbers
        for vertex, others in graph.needs
        if number[vertex] != ROOT
    )
    tail, head, arc_job, arc_copy = np.hstack(parts)
    return RootedGraph(np.concatenate(jobs), tail, head, arc_job, arc_copy, needs, sink)


def reachable(tail: Ints, head: Ints, starts: Ints, size: int) -> Mask:
    """The vertices that these arcs lead to from the starts."""
    ends = np.append(tail, np.full(len(starts), size)), np.append(head, starts)
    matrix = sparse.csr_array((np.ones(len(ends[0])), ends), shape=(size + 1, size + 1))
    found = np.zeros(size + 1, bool)
    found[csgraph.breadth_first_order(matrix, size, return_predecessors=False)] = True
    return found[:size]


def _copies(graph: ReachGraph, weight: Floats, steady: Mask) -> Iterator[tuple[Ints, Ints, Ints]]:
    """Each copy's arcs, what its vertices are merged into, and its pairs. That of the supplies is first."""
    yield *_seen_from(graph, graph.seeds, steady), np.flatnonzero((graph.source == ANY) & (weight > 0))
    named = graph.source != ANY
    at_stake = np.bincount(graph.source[named], weight[named], len(graph))
    room = min(_MOST_SOURCES, _MOST_ARCS // (len(graph.tail) + 1), np.count_nonzero(at_stake))
    views = {}
    sources = defaultdict(list)
    for source in np.argsort(-at_stake, kind="stable")[:room]:
        arcs, merged = _seen_from(graph, ints([source]), steady)
        views[arcs.tobytes()] = arcs, merged
        sources[arcs.tobytes()].append(source)
    for key, view in views.items():  # sources that face the same damage share a copy
        yield *view, np.flatnonzero(np.isin(graph.source, sources[key]) & (weight > 0))


def _seen_from(graph: ReachGraph, starts: Ints, steady: Mask) -> tuple[Ints, Ints]:
    """The arcs that may be reached from the starts. All that needs no repair is merged into the root.

    So is whatever no repair can reach, since nobody who is counted waits for it.
    """
    root = len(graph)
    feeds = np.stack([np.full(len(starts), root), starts, np.full(len(starts), NO_JOB)])
    arcs = np.hstack([np.stack([graph.tail, graph.head, graph.arc_job]), feeds])
    tail, head, job = arcs
    free = (job == NO_JOB) & steady[head]
    always = reachable(tail[free], head[free], ints([root]), root + 1)
    ever = reachable(tail, head, ints([root]), root + 1)
    merged = np.where(ever & ~always, np.arange(root + 1), root)
    return _renamed(arcs[:, ever[tail]], merged), merged


def _reduced(arcs: Ints, merged: Ints, wanted: Ints, steady: Mask) -> tuple[Ints, Ints]:
    """Drop the arcs that no tree to the wanted vertices uses, and merge vertices that come back together."""
    size = len(merged)
    while True:
        tail, head, job = arcs
        entries = np.bincount(head, minlength=size)
        before = np.full(size, -1)
        before[head] = tail
        turns_back = (entries[tail] == 1) & (before[tail] == head)
        useful = reachable(head, tail, merged[wanted], size)[head] & ~turns_back
        follows = (entries[head] == 1) & (job == NO_JOB) & steady[head]
        follows &= ~np.isin(tail, head[follows])  # one step of a chain at a time
        if useful.all() and not follows.any():
            return arcs, merged
        into = np.arange(size)
        into[head[follows]] = tail[follows]
        arcs = _renamed(arcs[:, useful], into)
        merged = into[merged]


def _renamed(arcs: Ints, into: Ints) -> Ints:
    """The arcs between the merged vertices, in order, with no loops and none into the root."""
    tail, head = into[arcs[:2]]
    kept = np.stack([tail, head, arcs[2]])[:, (tail != head) & (head != len(into) - 1)]
    ordered: Ints = kept[:, np.lexsort(kept)]
    return ordered
