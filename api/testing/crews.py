"""The oracle's rules for crews, a period at a time. A schedule here may still lack some of the jobs."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterator, Mapping
from functools import cache
from typing import NamedTuple

from fairmend.analysis.verify.states import remaining_parts
from fairmend.dsl.ir import Crew, Element, Job, Scenario
from fairmend.dsl.sites import job_sites
from fairmend.runtime.plan import Repair

Schedule = tuple[Repair, ...]
"""Each member's repairs come in the order in which they are begun."""

Site = frozenset[str]

_HAIR = 1e-9  # a sum of times that is meant to be a half may fall just short of it


class Member(NamedTuple):
    crew: Crew
    number: int

    def does(self, repair: Repair) -> bool:
        return repair.member == self.number and repair.crew == self.crew.name


def element_of(repair: Repair) -> Element:
    return Element(repair.network, repair.element)


class CrewRules:
    """Who may do a job of one scenario, from when, and when it is back."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.jobs = {job.element: job for job in scenario.jobs}
        self.progress = {line.element: line for line in scenario.progress}
        self._roads = next((each for each in scenario.networks if each.name == scenario.travel_on), None)
        self._trip = cache(self._quickest_trip)
        self._sites = {job.element: self._site(job) for job in scenario.jobs} if self._roads else {}
        self._in_reach = {job.element: self._crews_in_reach(job) for job in scenario.jobs}

    def crews_for(self, job: Job) -> list[Crew]:
        """A job that none of its crews can ever reach is open to all of them, and needs no trip."""
        return self._in_reach[job.element] or self._allowed(job)

    def start(self, job: Job, member: Member, schedule: Schedule) -> int | None:
        """When the member would start the job as their next. None: not now, or not as was promised."""
        back = {element_of(repair): repair.restored for repair in schedule}
        if any(element not in back for element in job.after):
            return None
        arrival = self._arrival(job, member, schedule, back)
        if arrival is None:
            return None
        ready = max(arrival, job.release, *(back[element] for element in job.after))
        promise = self.progress.get(job.element)
        if promise is None or promise.start is None:
            return next(self._working_periods(member.crew, ready))
        is_theirs = promise.crew == member.crew.name and promise.member in (None, member.number)
        is_kept = is_theirs and ready <= promise.start and self._works_in(member.crew, promise.start)
        return promise.start if is_kept else None

    def repair(self, job: Job, member: Member, start: int) -> Repair:
        line = self.progress.get(job.element)
        back = line.back if line and line.back is not None else self._after(member.crew, start, job.work)
        return Repair(*job.element, member.crew.name, member.number, start, back)

    def _allowed(self, job: Job) -> list[Crew]:
        return [crew for crew in self.scenario.crews if crew.size and (not job.by or crew.name in job.by)]

    def _works_in(self, crew: Crew, period: int) -> bool:
        if crew.hours is None or self.scenario.start is None or self.scenario.period is None:
            return True
        begins = (self.scenario.start + (period - 1) * self.scenario.period).time()
        if crew.hours.begin < crew.hours.end:
            return crew.hours.begin <= begins < crew.hours.end
        return not crew.hours.end <= begins < crew.hours.begin

    def _working_periods(self, crew: Crew, first: int) -> Iterator[int]:
        return (period for period in itertools.count(first) if self._works_in(crew, period))

    def _after(self, crew: Crew, first: int, count: int) -> int:
        """The period after the last of so many working periods."""
        if crew.hours is None or not count:
            return first + count
        return next(itertools.islice(self._working_periods(crew, first), count - 1, None)) + 1

    def _arrival(
        self, job: Job, member: Member, schedule: Schedule, back: Mapping[Element, int]
    ) -> int | None:
        """Each period is tried for leaving, since a later trip may find a road open."""
        done = [element_of(repair) for repair in schedule if member.does(repair)]
        free = max(self.scenario.now, member.crew.release, *(back[element] for element in done))
        if not self._in_reach[job.element]:
            return free
        visited = [self._sites[element] for element in done if self._in_reach[element]]
        origin = visited[-1] if visited else _depot(member.crew)
        arrivals: list[int] = []
        for leaves in self._working_periods(member.crew, free):
            down = frozenset(element for element in self.jobs if back.get(element, math.inf) > leaves)
            if (periods := self._trip(origin, self._sites[job.element], down)) is not None:
                arrivals.append(self._after(member.crew, leaves, periods))
            if down.isdisjoint(back) or min(arrivals, default=math.inf) <= leaves + 1:
                break  # no later trip is quicker
        return min(arrivals, default=None)

    def _crews_in_reach(self, job: Job) -> list[Crew]:
        site = self._sites.get(job.element)
        allowed = self._allowed(job) if site else []
        return [crew for crew in allowed if self._trip(_depot(crew), site, frozenset()) is not None]

    def _site(self, job: Job) -> Site:
        assert self._roads is not None
        if job.at:
            return frozenset([job.at.name])
        if job.element.network != self._roads.name:  # two readings could break a tie for nearest two ways
            return frozenset(job_sites(self.scenario)[job.element])
        ends = {link.name: (link.tail, link.head) for link in self._roads.links}
        return frozenset(ends.get(job.element.name, [job.element.name]))

    def _quickest_trip(self, origin: Site, destination: Site, down: frozenset[Element]) -> int | None:
        """In working periods, by Dijkstra's algorithm. None: there is no path while these are down."""
        assert self._roads is not None
        roads = self._roads
        left = {
            e.name: part
            for e, part in remaining_parts(self.scenario, down).items()
            if e.network == roads.name
        }
        period = self.scenario.period
        unit = period.total_seconds() if period and roads.time_in_seconds else 1
        links = [link for link in roads.links if link.capacity > 0 and left.get(link.name) != 0]
        queue = sorted((0.0, node) for node in origin)
        passed = set()
        while queue:
            time, node = heapq.heappop(queue)
            if node in destination:
                return math.floor(time + 0.5 + _HAIR)
            if node in passed or (left.get(node) == 0 and node not in origin):
                continue
            passed.add(node)
            for link in links:
                if node in (link.tail, link.head):
                    more = (link.time or 0.0) / unit / left.get(link.name, 1)
                    heapq.heappush(queue, (time + more, link.head if node == link.tail else link.tail))
        return None


def _depot(crew: Crew) -> Site:
    return frozenset([crew.at.name] if crew.at else [])
