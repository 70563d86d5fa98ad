"""Who has a path, and which nodes work: the networks contracted to what the damage can cut.

A repair never takes anything away, so each question has one answer in time: the first period from which it
holds. Answers are computed for many schedules at once, one in each column.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmend.compiler.arrays import Ints, ints
from fairmend.compiler.network import NO_JOB

Periods = NDArray[Any]
"""Whole numbers of any width. The type's largest value stands for "never"."""

ANY = -1
"""The source of an `any` demand."""

_CELLS_AT_ONCE = 4_000_000


@dataclass(frozen=True, eq=False)
class ReachGraph:
    """A vertex is a set of nodes that always work and reach each other, or one node that can fail."""

    vertex_job: Ints  # the job that the vertex waits for, or NO_JOB
    tail: Ints
    head: Ints
    arc_job: Ints
    seeds: Ints  # live whenever they work: the supplies, and all of a network that has none
    needs: tuple[tuple[int, tuple[int, ...]], ...]  # a vertex, and supporters of which one must be live
    source: Ints  # for each pair that some demand joins: a vertex, or ANY
    sink: Ints

    def __len__(self) -> int:
        return len(self.vertex_job)

    @cached_property
    def cutting_jobs(self) -> Ints:
        """The jobs that can decide whether somebody has a path."""
        return np.setdiff1d(np.concatenate([self.vertex_job, self.arc_job]), [NO_JOB])

    def timeline(self, restored: Periods) -> tuple[Periods, Periods]:
        """From when each vertex works and each pair has a path, given when each job is done (0: always)."""
        restored = np.vstack([restored, np.zeros((1, restored.shape[1]), restored.dtype)])
        works = restored[self.vertex_job]
        open_from = restored[self.arc_job]
        # Start from all that is not damaged and only take away, so a ring of dependence can come back.
        while True:
            gates = np.maximum(open_from, works[self.head])
            live = self._spread(self.seeds, works, gates)
            supported = self._supported(works, live)
            if np.array_equal(supported, works):
                return works, self._joined(works, gates, live)
            works = supported

    def _supported(self, works: Periods, live: Periods) -> Periods:
        works = works.copy()
        for vertices, supporters in self._need_tables:
            works[vertices] = np.maximum(works[vertices], live[supporters].min(axis=1))
        return works

    def _spread(self, starts: Ints, works: Periods, gates: Periods) -> Periods:
        reached = np.full_like(works, np.iinfo(works.dtype).max)
        reached[starts] = works[starts]
        return self._settle(reached, gates) if len(starts) else reached

    def _joined(self, works: Periods, gates: Periods, live: Periods) -> Periods:
        joined: Periods = live[self.sink]
        sources = self._named_sources
        step = max(_CELLS_AT_ONCE // max(works.size, 1), 1)
        for some in (sources[i : i + step] for i in range(0, len(sources), step)):
            reached = np.full((len(self), len(some), works.shape[1]), np.iinfo(works.dtype).max, works.dtype)
            reached[some, np.arange(len(some))] = works[some]
            pairs = (self.source >= some[0]) & (self.source <= some[-1])
            reached = self._settle(reached, gates[:, None])
            joined[pairs] = reached[self.sink[pairs], np.searchsorted(some, self.source[pairs])]
        return joined

    def _settle(self, reached: Periods, gates: Periods) -> Periods:
        """Bottleneck shortest paths: a path opens when the last of its parts does."""
        waves = [(tail, head, gates[arcs]) for arcs, tail, head in self._waves]
        while True:
            before = reached.copy()
            for tail, head, gate in waves:
                reached[head] = np.minimum(reached[head], np.maximum(reached[tail], gate))
            if np.array_equal(before, reached):
                return reached

    @cached_property
    def _named_sources(self) -> Ints:
        return np.setdiff1d(self.source, [ANY])

    @cached_property
    def _waves(self) -> list[tuple[Ints, Ints, Ints]]:
        """Arcs in groups with distinct heads, outward from the seeds and then back, so few sweeps do."""
        depth = _depths(len(self), self.tail, self.head, self.seeds)
        turns: list[tuple[bool, int, int]] = []
        for tail, head in zip(self.tail.tolist(), self.head.tolist(), strict=True):
            back = depth[head] < depth[tail]
            turns.append((back, -depth[tail] if back else depth[tail], head))
        waves = _in_rounds((turn[:2], turn[2]) for turn in turns)
        return [(arcs, self.tail[arcs], self.head[arcs]) for arcs in waves]

    @cached_property
    def _need_tables(self) -> list[tuple[Ints, Ints]]:
        """The needs in groups with distinct vertices and equally many supporters."""
        groups = _in_rounds(((len(supporters),), vertex) for vertex, supporters in self.needs)
        return [
            (ints(self.needs[i][0] for i in group), np.array([self.needs[i][1] for i in group]))
            for group in groups
        ]


def _in_rounds(items: Iterable[tuple[tuple[int, ...], int]]) -> list[Ints]:
    """Group the positions of (turn, target) items by turn, splitting groups so that no target repeats."""
    seen: Counter[tuple[tuple[int, ...], int]] = Counter()
    rounds = defaultdict(list)
    for position, item in enumerate(items):
        rounds[item[0], seen[item]].append(position)
        seen[item] += 1
    return [ints(rounds[key]) for key in sorted(rounds)]


def _depths(size: int, tail: Ints, head: Ints, seeds: Ints) -> list[int]:
    """Hops from the seeds, directions ignored. A part without a seed counts from its first vertex."""
    beside = defaultdict(list)
    for one, other in zip(tail.tolist(), head.tolist(), strict=True):
        beside[one].append(other)
        beside[other].append(one)
    depth: dict[int, int] = {}
    starts: list[Sequence[int]] = [seeds.tolist(), *([vertex] for vertex in range(size))]
    for start in starts:
        layer = {vertex for vertex in start if vertex not in depth}
        hops = 0
        while layer:
            depth.update(dict.fromkeys(layer, hops))
            layer = {v for vertex in layer for v in beside[vertex] if v not in depth}
            hops = hops + 1
    return [depth[vertex] for vertex in range(size)]
