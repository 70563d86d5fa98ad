"""What holds a demand down under `model distance`: the damage along its usual route."""

from __future__ import annotations

import heapq
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from fairmend.analysis.explain.course import Course
from fairmend.analysis.explain.reasons import Hold, Numbering, Obstacle, Reason, Trouble
from fairmend.analysis.timeline import ALWAYS, NEVER
from fairmend.compiler.arrays import Floats, Ints, Mask, ints
from fairmend.dsl.ir import Element


class Route(NamedTuple):
    """A quickest path with nothing damaged: its time, and its elements that are ever impaired, in order."""

    time: float
    hurdles: tuple[str, ...]


class _UsualRoutes:
    """The routes of one network's demands, found for one source at a time."""

    def __init__(self, course: Course, index: int) -> None:
        problem = course.problem
        timeline = course.timeline
        self._network = network = problem.networks[index]
        self._from: dict[int, dict[int, Route]] = {}
        links = {link.name: link.time or 0.0 for link in problem.scenario.networks[index].links}
        stopping = [timeline.works_from(Element(network.name, node)) != ALWAYS for node in network.nodes]
        self._at_node = [
            (node,) if stops else () for node, stops in zip(network.nodes, stopping, strict=True)
        ]
        self._at_node.append(())  # the root
        self._leaving: list[list[tuple[int, Route]]] = [[] for _ in self._at_node]
        arcs = network.arcs
        usable = problem.outages([timeline.normal_state])[index].capacity[0, arcs.row] > 0
        for tail, head, row in np.stack([arcs.tail, arcs.head, arcs.row], axis=1)[usable].tolist():
            name = network.capacities.element[row]
            damaged = name in links and timeline.back(Element(network.name, name)) != ALWAYS
            hurdles = ((name,) if damaged else ()) + self._at_node[head]
            self._leaving[tail].append((head, Route(links.get(name, 0.0), hurdles)))

    def of(self, demand: int) -> Route | None:
        source = int(self._network.demands.source[demand])
        if source not in self._from:
            self._from[source] = self._quickest(source)
        return self._from[source].get(int(self._network.demands.sink[demand]))

    def _quickest(self, source: int) -> dict[int, Route]:
        """Dijkstra's algorithm. Of equally quick paths it takes one with the fewest hurdles."""
        found: dict[int, Route] = {}
        queue: list[tuple[float, int, int, tuple[str, ...]]] = [(0.0, 0, source, self._at_node[source])]
        while queue:
            time, _, node, hurdles = heapq.heappop(queue)
            if node in found:
                continue
            found[node] = Route(time, hurdles)
            for head, step in self._leaving[node]:
                if head not in found:
                    more = hurdles + step.hurdles
                    heapq.heappush(queue, (time + step.time, len(more), head, more))
        return found


class Detours:
    """A town has thousands of routes and hundreds of phases, so a reason is kept for as long as it holds."""

    def __init__(self, course: Course, index: int, number: Numbering) -> None:
        self._network = course.problem.networks[index]
        self._routes = _UsualRoutes(course, index)
        self._paths = course.paths
        self._timeline = course.timeline
        self._number = number
        self._why = ints([0] * len(self._network.demands))
        self._expires = np.zeros_like(self._why)

    def mark(self, why: Ints, period: int, flows: Floats, held: Mask) -> None:
        next_failure = self._timeline.era_of(period).after
        for demand in np.flatnonzero(held & (self._expires <= period)).tolist():
            route = self._routes.of(demand)
            obstacles = self._paths.impairing(self._network.name, route.hurdles if route else (), period)
            self._why[demand] = self._number(Reason(Hold.DETOUR if obstacles else Hold.SPARE, obstacles))
            self._expires[demand] = min([next_failure, *_changes(obstacles, period)])
        why[held] = self._why[held]


def _changes(obstacles: tuple[Obstacle, ...], period: int) -> Iterator[int]:
    """The next period in which each may be otherwise. What a node lacks in support can change in any."""
    for obstacle in obstacles:
        is_plain = obstacle.trouble in (Trouble.DAMAGED, Trouble.WEAKENED)
        yield (obstacle.until or NEVER) if is_plain else period + 1
