"""Where jobs are, and how long a trip between them takes."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from fairmend.analysis.verify.isolations import IsolationOf
from fairmend.analysis.verify.paths import nearest_first
from fairmend.analysis.verify.states import normal_state, remaining_parts
from fairmend.dsl.ir import Crew, Element, Job, Scenario
from fairmend.dsl.sites import job_sites

Site = frozenset[str]

_HAIR = 1e-9  # a sum of times that is meant to be a half may fall just short of it


class _Step(NamedTuple):
    link: str
    to: str
    periods: float


class Roads:
    """The network of `travel on`."""

    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._network = next(each for each in scenario.networks if each.name == scenario.travel_on)
        self._steps = self._both_ways()
        needs = any(need.node.network == self._network.name for need in scenario.dependences)
        self._is_simple = not needs and self._network.hydraulics is None  # only its own jobs close anything
        self._obstacles = list(self._possible_obstacles())
        self._parts = lru_cache(maxsize=256)(self._parts_while)
        self.trip = lru_cache(maxsize=65_536)(self._trip)
        self.sites = self._sites()
        normal = normal_state(scenario)
        self._range = {crew.name: dict(self._outward(depot(crew), normal)) for crew in scenario.crews}

    def can_ever_reach(self, crew: Crew, job: Job) -> bool:
        return any(node in self._range[crew.name] for node in self.sites[job.element])

    def obstacles(self, restored: Mapping[Element, int]) -> dict[Element, float]:
        """When each job that can matter to a trip is back: never, if it is not in `restored`."""
        return {name: restored.get(name, math.inf) for name in self._obstacles}

    def _possible_obstacles(self) -> Iterator[Element]:
        """Trips begin from `now` on, when all has failed and each repair that has begun is isolated."""
        now = self._scenario.now
        begun = {x.element for x in self._scenario.progress if not x.isolation and (x.start or now) < now}
        for job in self._scenario.jobs:
            if not self._is_simple or job.element.network == self._network.name:
                yield job.element
                if job.isolate and job.element not in begun:
                    yield IsolationOf(*job.element)

    def _trip(self, origin: Site, destination: Site, down: frozenset[Element]) -> int | None:
        """The working periods of a trip that begins while these elements are down. None: there is no path."""
        for node, periods in self._outward(origin, down):
            if node in destination:
                return math.floor(periods + 0.5 + _HAIR)
        return None

    def _outward(self, origin: Site, down: frozenset[Element]) -> Iterator[tuple[str, float]]:
        parts = self._parts(down)

        def onward(node: str) -> Iterator[tuple[str, float]]:
            if parts.get(node) == 0 and node not in origin:
                return
            for step in self._steps[node]:
                if remaining := parts.get(step.link, 1):
                    yield step.to, step.periods / remaining

        return nearest_first(origin, onward)

    def _parts_while(self, down: Collection[Element]) -> dict[str, float]:
        if self._is_simple:
            left = {job.element: job.remaining for job in self._scenario.jobs if job.element in down}
        else:
            left = dict(remaining_parts(self._scenario, down))
        return {element.name: part for element, part in left.items() if element.network == self._network.name}

    def _both_ways(self) -> Mapping[str, list[_Step]]:
        period = self._scenario.period
        unit = period.total_seconds() if period and self._network.time_in_seconds else 1
        steps = defaultdict(list)
        for link in self._network.links:
            if link.capacity > 0:
                periods = (link.time or 0.0) / unit
                steps[link.tail].append(_Step(link.name, link.head, periods))
                steps[link.head].append(_Step(link.name, link.tail, periods))
        return steps

    def _sites(self) -> dict[Element, Site]:
        ends = {link.name: (link.tail, link.head) for link in self._network.links}
        sinks = {demand.name: demand.sink for demand in self._network.demands}
        sites = {}
        for job in self._scenario.jobs:
            if job.at:
                sites[job.element] = frozenset([job.at.name])
            elif job.element.network == self._network.name:
                place = sinks[job.serves.demand] if job.serves else job.element.name
                sites[job.element] = frozenset(ends.get(place, [place]))
        if len(sites) < len(self._scenario.jobs):
            # Which node is nearest is part of reading the scenario: two readings could break a tie two ways.
            sites = {name: frozenset(nodes) for name, nodes in job_sites(self._scenario).items()} | sites
        isolated = (job.element for job in self._scenario.jobs if job.isolate)
        return sites | {IsolationOf(*pipe): sites[pipe] for pipe in isolated}


def depot(crew: Crew) -> Site:
    return frozenset([crew.at.name] if crew.at else [])


def down_in(obstacles: Mapping[Element, float], period: int) -> frozenset[Element]:
    return frozenset(element for element, back in obstacles.items() if back > period)
