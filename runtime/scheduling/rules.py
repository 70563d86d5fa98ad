"""The one rule for placing a job: when a member can be there, start it and be done, and who is alike.

A member is a place in `Rules.members`. Each answer looks at the present state alone. A repair never makes a
trip longer or a job later, so what is possible now stays possible, and asking again after each repair finds
the earliest start.
"""

from __future__ import annotations

from collections.abc import Callable, Container, Hashable, Mapping, Sequence
from copy import copy
from dataclasses import replace
from functools import cached_property

from fairmend.compiler.jobs import ALL_BACK, Jobs, State
from fairmend.runtime.scheduling.policy import Queues
from fairmend.runtime.scheduling.roads import Roads
from fairmend.runtime.scheduling.roster import Booking, Member, Roster, plain_roster
from fairmend.runtime.scheduling.schedule import NEVER, NOBODY, Schedule


class Rules:
    def __init__(
        self, jobs: Jobs, roster: Roster | None = None, roads: Roads | None = None, horizon: int | None = None
    ) -> None:
        self.horizon = horizon
        roster = roster or plain_roster(jobs)
        self.jobs = jobs
        self.roads = roads
        self.members = roster.members
        self.settled = roster.settled
        self.promised = roster.promised
        self.awaited = [sum(1 << other for other in set(after)) for after in jobs.after]
        self.open_jobs = [job for job in range(len(jobs)) if job not in self.settled]
        self._open: State = sum(1 << job for job in self.open_jobs)
        self.whole: State = 0
        self._crews = [self._crews_that_reach(job) for job in range(len(jobs))]

    @property
    def needed(self) -> State:
        """The open jobs that must be done."""
        return self._open & ~self.jobs.optional

    def step(
        self, member: int, site: int, job: int, arrival: int, period: int, down: State
    ) -> tuple[int, int]:
        """For a member on the way to a job: their `arrival`, which a repair may hasten, and the start."""
        if arrival > period and arrival > self.arrival(member, site, job, period, ALL_BACK):
            arrival = min(arrival, self.arrival(member, site, job, period, down))
        return arrival, self.start(member, job, max(arrival, period), down)

    def arrival(self, member: int, site: int, job: int, period: int, down: State) -> int:
        """When a member who sets out from `site` in this period, or their next working one, is at the job."""
        trip = self.roads.trip(site, job, down) if self.roads and self.needs_trip(job) else 0
        shift = self.members[member].shift
        return NEVER if trip == NEVER else shift.next_working(shift.after(period, trip))

    def ready(self, job: int, down: State) -> int:
        """From when a job may start, whoever does it, or NEVER while it awaits another."""
        return NEVER if self.awaited[job] & down and not self.whole >> job & 1 else self.jobs.release[job]

    def ready_after(self, job: int, back: Callable[[int], int]) -> int:
        """The same, where it is known when each job that it awaits is back."""
        return max([self.ready(job, 0), *map(back, self.jobs.after[job])])

    def start(self, member: int, job: int, arrival: int, down: State) -> int:
        """When a member who is there from `arrival` on can start, or NEVER while something bars it."""
        ready = max(arrival, self.ready(job, down))
        if ready == NEVER:
            return NEVER
        shift = self.members[member].shift
        start = shift.next_working(ready)
        if promise := self.promised.get(job):
            start = promise.start if start <= promise.start and shift.works_in(promise.start) else NEVER
        until = self.members[member].until
        return (
            start if until == NEVER or (start < until and self.back(member, job, start) <= until) else NEVER
        )

    def back(self, member: int, job: int, start: int) -> int:
        """The first period in which the element is back and the member is free."""
        return self.members[member].shift.after(start, self.jobs.work[job])

    def is_in_vain(self, member: int, job: int, start: int) -> bool:
        """Whether an optional job would be back too late to count, and can open no way to another."""
        if not self.jobs.optional >> job & 1 or (self.roads and self.roads.jobs >> job & 1):
            return False
        return self.back(member, job, start) > (self.horizon or NEVER)

    def needs_trip(self, job: int) -> bool:
        """Not without roads, nor where no crew could reach the job even with nothing damaged."""
        return bool(self._crews[job])

    def site_after(self, site: int, job: int) -> int:
        return job if self.needs_trip(job) else site

    @cached_property
    def first_sites(self) -> list[int]:
        """Where each member is when they are first free. Without roads, all are in one place."""
        if not self.roads:
            return [0] * len(self.members)
        return [[self._depot(m.crew), *filter(self.needs_trip, m.facts)][-1] for m in self.members]

    @cached_property
    def may(self) -> list[State]:
        """The jobs that each member may take."""
        unpromised = [job for job in self.open_jobs if job not in self.promised]
        crews = range(len(self.jobs.crew_size))
        by_crew = [sum(1 << job for job in unpromised if self.allows(crew, job)) for crew in crews]
        return [by_crew[member.crew] | self._promises_open_to(m) for m, member in enumerate(self.members)]

    def allows(self, crew: int, job: int) -> bool:
        return crew in (self._crews[job] or self.jobs.by[job])

    @cached_property
    def kind(self) -> list[int]:
        """Members of one kind can trade places, if they are at the same site and free at the same time."""
        first: dict[Hashable, int] = {}
        return [
            first.setdefault((self.may[m], member.shift, member.until), m)
            for m, member in enumerate(self.members)
        ]

    @cached_property
    def preference(self) -> list[int]:
        """The members, specialists first: where they win ties, the versatile stay free."""
        return sorted(range(len(self.members)), key=lambda m: self.jobs.crew_scope[self.members[m].crew])

    @property
    def equally_quick(self) -> bool:
        """Whether a member who is free is never later with a job than another who may take it."""
        alike = all((member.shift, member.until) == (self.members[0].shift, NEVER) for member in self.members)
        return alike and not self.roads and not self.promised

    @cached_property
    def is_plain(self) -> bool:
        """Whether the jobs and the sizes of the crews tell all."""
        fixed = self.settled or self.jobs.optional
        return self.equally_quick and not fixed and all(map(self._is_at_hand, self.members))

    def _is_at_hand(self, member: Member) -> bool:
        """Whether a member can work in every period in which one of their jobs can be done."""
        releases = (
            release for release, by in zip(self.jobs.release, self.jobs.by, strict=True) if member.crew in by
        )
        return member.shift.length == member.shift.cycle and member.free <= min(releases, default=member.free)

    def under(self, jobs: Jobs, roster: Roster) -> Rules:
        """The rules in one future. A job without work is whole: it is only visited, and awaits nothing."""
        rules = copy(self)
        rules.jobs = jobs
        rules.members, rules.settled, rules.promised = roster.members, roster.settled, roster.promised
        rules.may = self.may
        rules.whole = sum(1 << job for job in self.open_jobs if not jobs.work[job])
        rules.is_plain = False
        return rules

    def lenient(self) -> Rules:
        """The same, but that a job may start later than it was promised for, or end after `until`."""
        promises = (self.promised[job].start if job in self.promised else 1 for job in range(len(self.jobs)))
        jobs = replace(self.jobs, release=tuple(map(max, self.jobs.release, promises)))
        return self.under(
            jobs, Roster(tuple(each._replace(until=NEVER) for each in self.members), self.settled)
        )

    def in_turn(self, queues: Queues) -> Schedule:
        """A schedule that says nothing but these queues: each job starts at its place in one."""
        return self.schedule(
            {job: (place, m) for m, queue in enumerate(queues) for place, job in enumerate(queue, 1)}
        )

    def schedule(self, placed: Mapping[int, tuple[int, int]]) -> Schedule:
        """From the start and the member of each open job that is done."""
        booked = dict.fromkeys(range(len(self.jobs)), Booking(NEVER, NEVER)) | dict(self.settled)
        for job, (start, m) in placed.items():
            booked[job] = Booking(
                start, self.back(m, job, start), self.members[m].crew, self.members[m].number
            )
        rows = [booked[job] for job in range(len(self.jobs))]
        return Schedule(*(tuple(row[column] for row in rows) for column in range(4)))

    def queues(self, schedule: Schedule, only: Container[int] | None = None) -> list[list[int]]:
        """Each member's open jobs, or only some of them."""
        jobs = [job for job in self.open_jobs if only is None or job in only]
        return self.queued(sorted(jobs, key=schedule.start.__getitem__), schedule.who)

    def promises_in(self, schedule: Schedule) -> Queues:
        """The promised jobs of each member."""
        return self.queues(schedule, only=self.promised)

    def queued(self, order: Sequence[int], who: Callable[[int], tuple[int, int]]) -> list[list[int]]:
        """These jobs by member, given each one's crew and number, less any that the member may not take."""
        place = {(member.crew, member.number): m for m, member in enumerate(self.members)}
        queues: list[list[int]] = [[] for _ in self.members]
        for job in order:
            member = place.get(who(job))
            if member is not None and self.may[member] >> job & 1:
                queues[member].append(job)
        return queues

    def _promises_open_to(self, m: int) -> State:
        member = self.members[m]
        return sum(
            1 << job
            for job, promise in self.promised.items()
            if promise.crew == member.crew
            and promise.number in (NOBODY, member.number)
            and self.allows(member.crew, job)
        )

    def _crews_that_reach(self, job: int) -> tuple[int, ...]:
        if not (roads := self.roads):
            return ()
        return tuple(
            crew
            for crew in self.jobs.by[job]
            if roads.trip(self._depot(crew), job, self.jobs.measures) < NEVER
        )

    def _depot(self, crew: int) -> int:
        return len(self.jobs) + crew
