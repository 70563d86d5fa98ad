"""Schedules: when each job starts and who does it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

from fairmend.compiler.jobs import Jobs, State

Starts = Mapping[int, tuple[int, int]]
"""For some jobs, the period of the start and the crew."""

NOBODY = -1
"""The crew and the member of an element that comes back without our crews. It starts when it is back."""


@dataclass(frozen=True, slots=True)
class Interval:
    """The periods `first` to `last`, in all of which the same jobs are down."""

    first: int
    last: int
    state: State

    @property
    def periods(self) -> int:
        return self.last - self.first + 1


@dataclass(frozen=True, slots=True)
class Schedule:
    """Each tuple has an entry for every job. Members count from 0."""

    start: tuple[int, ...]
    restored: tuple[int, ...]
    crew: tuple[int, ...]
    member: tuple[int, ...]

    @property
    def starts(self) -> Starts:
        return dict(enumerate(zip(self.start, self.crew, strict=True)))

    @property
    def order(self) -> list[int]:
        return sorted(range(len(self.start)), key=lambda j: (self.start[j], self.crew[j], self.member[j]))

    def who(self, job: int) -> tuple[int, int]:
        return self.crew[job], self.member[job]

    def intervals(self, horizon: int | None) -> list[Interval]:
        """The listed periods: up to the horizon, or else to the first with everything back."""
        end = horizon or max(self.restored, default=1)
        intervals = []
        first = 1
        state = (1 << len(self.restored)) - 1
        for restored, job in sorted((period, job) for job, period in enumerate(self.restored)):
            if restored > end:
                break
            if restored > first:
                intervals.append(Interval(first, restored - 1, state))
            first = restored
            state &= ~(1 << job)
        return [*intervals, Interval(first, end, state)]

    def periods(self, horizon: int | None) -> Counter[State]:
        """The listed periods that each state lasts, in order of time."""
        return Counter({interval.state: interval.periods for interval in self.intervals(horizon)})


def staffed(jobs: Jobs, starts: Starts) -> Schedule:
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
