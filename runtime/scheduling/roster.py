"""The members as `now` finds them, and what `progress` has settled or promised."""

from __future__ import annotations

from collections.abc import Callable, Hashable, Iterable, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import partial
from itertools import islice
from typing import NamedTuple, TypeVar

from fairmend.compiler.jobs import Jobs
from fairmend.dsl.calendar import Shift, shift_of
from fairmend.dsl.ir import Job, Progress, Scenario
from fairmend.dsl.jobs import is_gone
from fairmend.dsl.validate.progress import as_stated, period_back
from fairmend.runtime.scheduling.schedule import NEVER, NOBODY

_MOST_WAYS = 32
_Item = TypeVar("_Item")


class Member(NamedTuple):
    crew: int
    number: int  # within the crew, from 0
    free: int = 1  # the first period in which they may do anything new
    shift: Shift = Shift()
    facts: tuple[int, ...] = ()  # the jobs that they began before `now`, in order
    until: int = NEVER  # each of their jobs is back by then


class Booking(NamedTuple):
    """When a job is done, and by whom. In a promise that leaves the member open, `number` is NOBODY."""

    start: int
    back: int
    crew: int = NOBODY
    number: int = NOBODY


@dataclass(frozen=True)
class Roster:
    members: tuple[Member, ...]
    settled: Mapping[int, Booking] = field(default_factory=dict)  # facts, and other people's jobs
    promised: Mapping[int, Booking] = field(default_factory=dict)


def plain_roster(jobs: Jobs) -> Roster:
    """Everybody is free from period 1, and works in every period."""
    return Roster(tuple(Member(crew, n) for crew, size in enumerate(jobs.crew_size) for n in range(size)))


def rosters(scenario: Scenario, jobs: Jobs) -> tuple[list[Roster], bool]:
    """The distinct ways of giving members to the facts that name none, and whether those are all."""
    job_of = {job.element: j for j, job in enumerate(scenario.jobs)}
    rows = {job_of[row.element]: row for row in sorted(scenario.progress, key=_when_begun)}
    stated = {job: _booking(row, scenario.jobs[job], scenario) for job, row in rows.items()}
    facts = [
        job for job, row in rows.items() if stated[job].crew != NOBODY and stated[job].start < scenario.now
    ]
    ways = [stated]
    complete = True
    for job in facts:
        if stated[job].number == NOBODY:
            size = min(scenario.crews[stated[job].crew].size, len(jobs))
            clashing = _clashing(rows, job, scenario)
            longer = [{**way, job: each} for way in ways for each in _staffings(way, job, size, clashing)]
            ways = _distinct(longer, partial(_outlook, stated, job, scenario))
            complete &= len(ways) <= _MOST_WAYS
            del ways[_MOST_WAYS:]
    found = [_roster(scenario, jobs, way, facts) for way in ways]
    return _distinct(found, partial(_prospects, scenario)), complete


def _roster(scenario: Scenario, jobs: Jobs, booked: Mapping[int, Booking], facts: Sequence[int]) -> Roster:
    members = []
    for c, crew in enumerate(scenario.crews):
        named = {booking.number for booking in booked.values() if booking.crew == c} - {NOBODY}
        others = (number for number in range(crew.size) if number not in named)
        for number in sorted([*named, *islice(others, jobs.crew_size[c])]):
            own = tuple(job for job in facts if (booked[job].crew, booked[job].number) == (c, number))
            free = max([scenario.now, crew.release, *(booked[job].back for job in own)])
            members.append(Member(c, number, free, shift_of(scenario, crew), own, crew.until or NEVER))
    promised = {job: row for job, row in booked.items() if row.crew != NOBODY and row.start >= scenario.now}
    return Roster(tuple(members), {job: row for job, row in booked.items() if job not in promised}, promised)


def _staffings(booked: Mapping[int, Booking], job: int, size: int, clashing: Sequence[int]) -> list[Booking]:
    """A fact with each member who was free for it or, if none was, whose stated moments allow it."""
    options = [booked[job]._replace(number=number) for number in range(size)]
    free = [option for option in options if not _overlaps(option, booked.values())]
    possible = [option for option in options if not _overlaps(option, map(booked.__getitem__, clashing))]
    return free or possible or options


def _clashing(rows: Mapping[int, Progress], job: int, scenario: Scenario) -> list[int]:
    """The jobs whose stated moments overlap this one's, with no rounding or estimate to excuse it."""
    held = {other: as_stated(row, row.start, scenario) for other, row in rows.items() if row.start}
    return [
        other for other, span in held.items() if span.begin < held[job].end and held[job].begin < span.end
    ]


def _outlook(
    stated: Mapping[int, Booking], latest: int, scenario: Scenario, booked: Mapping[int, Booking]
) -> Hashable:
    """All that the choices so far mean for the later ones, and for the plan."""
    named = {(row.crew, row.number) for row in stated.values()}
    chosen: dict[tuple[int, int], tuple[int, int]] = {}
    for job, row in booked.items():
        if row.number != stated[job].number:
            busy = max(chosen.get((row.crew, row.number), (0, 0))[0], row.back, booked[latest].start)
            chosen[row.crew, row.number] = busy, job if scenario.travel_on else NOBODY
    return tuple(
        sorted((*(who if who in named else (who[0], NOBODY)), *then) for who, then in chosen.items())
    )


def _prospects(scenario: Scenario, roster: Roster) -> Hashable:
    """Rosters that agree on this allow the same plans. Members who begin afresh tell nothing."""
    named = {(row.crew, row.number) for row in roster.promised.values()}
    traits = (
        (
            m.crew,
            m.number if (m.crew, m.number) in named else NOBODY,
            m.free,
            m.facts if scenario.travel_on else (),
        )
        for m in roster.members
        if m.free > scenario.now or (m.facts and scenario.travel_on)
    )
    return tuple(sorted(traits))


def _distinct(items: Iterable[_Item], key: Callable[[_Item], Hashable]) -> list[_Item]:
    first: dict[Hashable, _Item] = {}
    for item in items:
        first.setdefault(key(item), item)
    return list(first.values())


def _when_begun(row: Progress) -> tuple[int, datetime]:
    return row.start or 0, row.start_moment or datetime.min


def _booking(row: Progress, job: Job, scenario: Scenario) -> Booking:
    back = period_back(row, job, scenario)
    if row.start is None or is_gone(row, scenario):
        return Booking(row.start or back, back)
    crew = [crew.name for crew in scenario.crews].index(row.crew or "")
    return Booking(row.start, back, crew, row.member - 1 if row.member else NOBODY)


def _overlaps(booking: Booking, others: Iterable[Booking]) -> bool:
    """Whether the member is booked for something else in one of its periods."""
    same = (other for other in others if (other.crew, other.number) == (booking.crew, booking.number))
    return any(other.start < booking.back and booking.start < other.back for other in same)
