"""Schedules: when each job starts and who does it."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

from fairmend.compiler.jobs import State

NOBODY = -1
"""The crew and the member of an element that comes back without our crews. It starts when it is back."""

NEVER = 1 << 62
"""Later than every period. A job that is left undone starts and is back then, by NOBODY."""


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
    def order(self) -> list[int]:
        """The jobs that are done, by their start."""
        done = (job for job, back in enumerate(self.restored) if back < NEVER)
        return sorted(done, key=lambda job: (self.start[job], self.crew[job], self.member[job]))

    @property
    def undone(self) -> State:
        return sum(1 << job for job, back in enumerate(self.restored) if back == NEVER)

    @property
    def end(self) -> int:
        """The first period in which all that is done is back."""
        return max((back for back in self.restored if back < NEVER), default=1)

    def who(self, job: int) -> tuple[int, int]:
        return self.crew[job], self.member[job]

    def intervals(self, horizon: int | None) -> list[Interval]:
        return intervals_of(self.restored, horizon)

    def periods(self, horizon: int | None) -> Counter[State]:
        return periods_of(self.restored, horizon)


def intervals_of(restored: Sequence[int], horizon: int | None) -> list[Interval]:
    """The listed periods: up to the horizon, or else to the first in which all that is done is back."""
    end = horizon or max((back for back in restored if back < NEVER), default=1)
    intervals = []
    first = 1
    state = (1 << len(restored)) - 1
    for back, job in sorted((period, job) for job, period in enumerate(restored)):
        if back > end:
            break
        if back > first:
            intervals.append(Interval(first, back - 1, state))
        first = back
        state &= ~(1 << job)
    return [*intervals, Interval(first, end, state)]


def periods_of(restored: Sequence[int], horizon: int | None) -> Counter[State]:
    """The listed periods that each state lasts, in order of time."""
    return Counter({interval.state: interval.periods for interval in intervals_of(restored, horizon)})
