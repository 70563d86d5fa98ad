"""The oracle's rules for crews, a period at a time. A schedule here may still lack some of the jobs."""

from __future__ import annotations

import heapq
import itertools
import math
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import datetime, time, timedelta
from fractions import Fraction
from functools import cache
from typing import NamedTuple

from fairmend.analysis.verify.isolations import IsolationOf, element_of, entry_for
from fairmend.analysis.verify.states import normal_state, remaining_parts
from fairmend.dsl.ir import Crew, Element, Job, Progress, Scenario
from fairmend.dsl.sites import job_sites
from fairmend.runtime.plan import Repair

Schedule = tuple[Repair, ...]
"""Each member's repairs come in the order in which they are begun."""

Site = frozenset[str]

_DAY = timedelta(days=1)
_HAIR = 1e-9  # a sum of times that is meant to be a half may fall just short of it


class Member(NamedTuple):
    crew: Crew
    number: int

    def does(self, repair: Repair) -> bool:
        return repair.member == self.number and repair.crew == self.crew.name


def down_in(scenario: Scenario, schedule: Sequence[Repair], period: int) -> frozenset[Element]:
    """The jobs that have failed by then and are not back. A repair that has started was isolated by then."""
    failed = [job for job in scenario.jobs if job.fails <= period]
    names = {job.element for job in failed} | {IsolationOf(*job.element) for job in failed if job.isolate}
    for repair in schedule:
        if repair.restored <= period:
            names.discard(element_of(repair))
        if repair.start and repair.start <= period and not isinstance(element_of(repair), IsolationOf):
            names.discard(IsolationOf(repair.network, repair.element))
    return frozenset(names)


class CrewRules:
    """Who may do a job of one scenario, from when, and when it is back."""

    def __init__(self, scenario: Scenario) -> None:
        self.scenario = scenario
        self.progress = {line.element: line for line in map(_under_its_job, scenario.progress)}
        self.jobs = {each.element: each for job in scenario.jobs for each in self._with_isolation(job)}
        self._roads = next((each for each in scenario.networks if each.name == scenario.travel_on), None)
        self._trip = cache(self._quickest_trip)
        self._sites = {name: self._site(job) for name, job in self.jobs.items()} if self._roads else {}
        self._in_reach = {name: self._crews_in_reach(job) for name, job in self.jobs.items()}

    def with_needed(self, chosen: Iterable[Element]) -> set[Element]:
        """These jobs, those that must be done, and all that any of them comes after."""
        names = {*chosen, *self.progress, *(name for name, job in self.jobs.items() if not job.optional)}
        while earlier := {each for name in names for each in self.jobs[name].after} - names:
            names |= earlier
        return names

    def has_stock_for(self, names: Iterable[Element]) -> bool:
        left = {x.name: Fraction(str(x.amount)) for x in self.scenario.stock if x.amount < math.inf}
        for name in names:
            for stock, amount in self.jobs[name].uses:
                if stock in left:
                    left[stock] -= Fraction(str(amount))
        return min(left.values(), default=0) >= 0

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
            start = next(self._working_periods(member.crew, ready))
            return (
                start
                if self._after(member.crew, start, job.work) <= (member.crew.until or math.inf)
                else None
            )
        is_theirs = promise.crew == member.crew.name and promise.member in (None, member.number)
        is_kept = is_theirs and ready <= promise.start and self._works_in(member.crew, promise.start)
        return promise.start if is_kept else None

    def repair(self, job: Job, member: Member, start: int) -> Repair:
        line = self.progress.get(job.element)
        back = line.back if line and line.back is not None else self._after(member.crew, start, job.work)
        return entry_for(job.element, member.crew.name, member.number, start, back)

    def _with_isolation(self, job: Job) -> list[Job]:
        """No crew of ours has to isolate a pipe whose repair has begun, or is someone else's."""
        name = IsolationOf(*job.element)
        line = self.progress.get(job.element)
        is_settled = line is not None and (line.start is None or line.start < self.scenario.now)
        if job.isolate is None or (is_settled and name not in self.progress):
            return [job]
        isolation = replace(job, element=name, work=job.isolate.work, after=(), uses=())
        return [isolation, replace(job, after=(name, *job.after))]

    def _allowed(self, job: Job) -> list[Crew]:
        return [crew for crew in self.scenario.crews if crew.size and (not job.by or crew.name in job.by)]

    def _works_in(self, crew: Crew, period: int) -> bool:
        if self.scenario.start is None or self.scenario.period is None:
            return True
        moment = self.scenario.start + (period - 1) * self.scenario.period
        begin, end = crew.hours or (time(), time())
        for day in (moment.date(), moment.date() - _DAY):
            opens = datetime.combine(day, begin)
            closes = datetime.combine(day if begin < end else day + _DAY, end)
            if opens <= moment < closes:
                return not crew.days or day.weekday() in crew.days
        return False

    def _working_periods(self, crew: Crew, first: int) -> Iterator[int]:
        return (period for period in itertools.count(first) if self._works_in(crew, period))

    def _after(self, crew: Crew, first: int, count: int) -> int:
        """The period after the last of so many working periods."""
        if not (crew.hours or crew.days) or not count:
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
            down = down_in(self.scenario, schedule, leaves)
            if (periods := self._trip(origin, self._sites[job.element], down)) is not None:
                arrivals.append(self._after(member.crew, leaves, periods))
            if down.isdisjoint(back) or min(arrivals, default=math.inf) <= leaves + 1:
                break  # no later trip is quicker
        return min(arrivals, default=None)

    def _crews_in_reach(self, job: Job) -> list[Crew]:
        site = self._sites.get(job.element)
        allowed = self._allowed(job) if site else []
        normal = normal_state(self.scenario)
        return [crew for crew in allowed if self._trip(_depot(crew), site, normal) is not None]

    def _site(self, job: Job) -> Site:
        assert self._roads is not None
        if job.at:
            return frozenset([job.at.name])
        if job.element.network != self._roads.name:  # two readings could break a tie for nearest two ways
            return frozenset(job_sites(self.scenario)[Element(*job.element)])
        if job.serves:
            return frozenset(each.sink for each in self._roads.demands if each.name == job.serves.demand)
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
            taken, node = heapq.heappop(queue)
            if node in destination:
                return math.floor(taken + 0.5 + _HAIR)
            if node in passed or (left.get(node) == 0 and node not in origin):
                continue
            passed.add(node)
            for link in links:
                if node in (link.tail, link.head):
                    more = (link.time or 0.0) / unit / left.get(link.name, 1)
                    heapq.heappush(queue, (taken + more, link.head if node == link.tail else link.tail))
        return None


def _under_its_job(line: Progress) -> Progress:
    return replace(line, element=IsolationOf(*line.element)) if line.isolation else line


def _depot(crew: Crew) -> Site:
    return frozenset([crew.at.name] if crew.at else [])
