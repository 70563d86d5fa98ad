"""Serial schedule generation: in the order of a list, each job starts as soon as the earlier ones allow.

This is for plain rules, under which a crew's members are alike and need only be counted.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Mapping, Sequence

from fairmend.compiler.jobs import Jobs
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule

Starts = Mapping[int, tuple[int, int]]
"""For some jobs, the period of the start and the crew."""


def serial_schedule(jobs: Jobs, order: Sequence[int], starts: Starts | None = None) -> Schedule:
    """The jobs in `starts` stay where they are. Those that the order leaves out come last, as listed."""
    return _staffed(jobs, inserted(jobs, starts or {}, [*order, *range(len(jobs))]))


def active(jobs: Jobs, schedule: Schedule) -> Schedule:
    """No job waits that could start sooner. Unless a repair can hurt, that loses nothing."""
    starts = dict(enumerate(zip(schedule.start, schedule.crew, strict=True)))
    return _staffed(jobs, left_shifted(jobs, starts))


def left_shifted(jobs: Jobs, starts: Starts) -> Starts:
    """Move each job to its earliest start, with any crew that may do it, until none can move."""
    bookings = _Bookings(jobs, starts)
    moved = True
    while moved:
        moved = False
        for job in sorted(starts, key=bookings.starts.__getitem__):
            moved |= bookings.bring_forward(job)
    return bookings.starts


def inserted(jobs: Jobs, starts: Starts, order: Sequence[int]) -> Starts:
    """Add each job in turn at its earliest start, after any that it awaits. No job in `starts` moves."""
    bookings = _Bookings(jobs, starts)
    todo = list(reversed(order))
    while todo:
        job = todo.pop()
        if awaited := [other for other in jobs.after[job] if other not in bookings.starts]:
            todo += [job, *awaited]
        elif job not in bookings.starts:
            bookings.book(job, *bookings.earliest(job))
    return bookings.starts


def _staffed(jobs: Jobs, starts: Starts) -> Schedule:
    """The schedule with these starts, each job going to the first member of its crew who is free."""
    free_from = [[1] * size for size in jobs.crew_size]
    member = [0] * len(jobs)
    for job, (start, crew) in sorted(starts.items(), key=lambda item: item[1]):
        member[job] = next(m for m, period in enumerate(free_from[crew]) if period <= start)
        free_from[crew][member[job]] = start + jobs.work[job]
    every = range(len(jobs))
    return Schedule(
        start=tuple(starts[job][0] for job in every),
        restored=tuple(starts[job][0] + jobs.work[job] for job in every),
        crew=tuple(starts[job][1] for job in every),
        member=tuple(member),
    )


class _Bookings:
    """The jobs that are placed so far, and the room that they leave."""

    def __init__(self, jobs: Jobs, starts: Starts) -> None:
        self._jobs = jobs
        self._rules = Rules(jobs)
        self._one_of = {self._rules.members[m].crew: m for m in self._rules.preference}
        self._back: dict[int, int] = {}
        self._profiles = [_Profile(size) for size in jobs.crew_size]
        self.starts: dict[int, tuple[int, int]] = {}
        for job, (start, crew) in starts.items():
            self.book(job, start, crew)

    def book(self, job: int, start: int, crew: int) -> None:
        self.starts[job] = start, crew
        self._back[job] = self._rules.back(self._one_of[crew], job, start)
        self._profiles[crew].add(start, self._back[job] - start, -1)

    def earliest(self, job: int) -> tuple[int, int]:
        """The start and the crew. Specialists win ties, which keeps the versatile free."""
        ready = self._rules.ready_after(job, self._back.__getitem__)
        crews = [crew for crew in self._one_of if self._rules.allows(crew, job)]
        start = {crew: self._profiles[crew].first_gap(ready, self._jobs.work[job]) for crew in crews}
        crew = min(start, key=start.__getitem__)
        return start[crew], crew

    def bring_forward(self, job: int) -> bool:
        """Whether the job could start sooner. If not, it keeps its crew."""
        before, crew = self.starts[job]
        self._profiles[crew].add(before, self._back[job] - before, +1)
        start, soonest_crew = self.earliest(job)
        self.book(job, start, soonest_crew if start < before else crew)
        return start < before


class _Profile:
    """How many members of one crew are free, as a step function of time."""

    def __init__(self, size: int) -> None:
        self._firsts = [1]  # the period in which each step begins
        self._free = [size]

    def add(self, start: int, periods: int, members: int) -> None:
        first = self._split(start)
        end = self._split(start + periods)
        for step in range(first, end):
            self._free[step] += members
        self._join(end)
        self._join(first)

    def first_gap(self, ready: int, periods: int) -> int:
        """The first start, from `ready` on, at which some member is free in each of so many periods."""
        start = ready
        for step in range(bisect_right(self._firsts, ready) - 1, len(self._firsts) - 1):
            if self._firsts[step] >= start + periods:
                break
            if not self._free[step]:
                start = self._firsts[step + 1]
        return start

    def _split(self, period: int) -> int:
        """The step that begins in this period, made if need be."""
        step = bisect_right(self._firsts, period) - 1
        if self._firsts[step] == period:
            return step
        self._firsts.insert(step + 1, period)
        self._free.insert(step + 1, self._free[step])
        return step + 1

    def _join(self, step: int) -> None:
        """Equal neighbours become one step, so that a long busy stretch is passed at once."""
        if step and self._free[step] == self._free[step - 1]:
            del self._firsts[step]
            del self._free[step]
