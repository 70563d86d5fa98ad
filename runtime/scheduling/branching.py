"""The choices that crews have, as a graph whose paths are schedules.

Some best schedule starts every job in period 1, at a release or when another job ends. And in it a member
stands idle only if no job is left for them, or if one of theirs cannot start yet: otherwise starting a job
sooner would do no harm. So these are the only branches.
"""

from __future__ import annotations

from collections.abc import Hashable, Iterator
from itertools import combinations
from typing import NamedTuple

from fairmend.compiler.jobs import Jobs, State, members_of

Taken = tuple[tuple[int, int], ...]
"""(job, crew) for each job that starts."""


class DecisionPoint(NamedTuple):
    """The start of a period, before the free members choose."""

    period: int
    down: State
    waiting: State  # not begun
    running: tuple[tuple[int, int, int], ...]  # (job, crew, periods left), in order


class Branching:
    def __init__(self, jobs: Jobs, horizon: int | None) -> None:
        self._jobs = jobs
        self.horizon = horizon if horizon is not None and horizon < jobs.latest_end - 1 else None
        crews = range(len(jobs.crew_size))
        self._may = [sum(1 << job for job, by in enumerate(jobs.by) if crew in by) for crew in crews]
        self._kind = [self._may.index(may) for may in self._may]  # crews with the same jobs are alike
        self._after = [sum(1 << other for other in set(after)) for after in jobs.after]
        self._last_release = max(jobs.release, default=1)
        self._by_work = sorted(range(len(jobs)), key=jobs.work.__getitem__)

    def first(self) -> DecisionPoint:
        return DecisionPoint(1, self._jobs.all_down, self._jobs.all_down, ())

    def identity(self, point: DecisionPoint) -> Hashable:
        """Points with the same identity have the same future. The period counts while it can matter."""
        period = point.period if self.horizon else min(point.period, self._last_release)
        return period, point.down, *((job, self._kind[crew], left) for job, crew, left in point.running)

    def judged(self, period: int, periods: int) -> int:
        """How many of these periods, from `period` on, lie within the horizon."""
        return periods if self.horizon is None else max(min(periods, self.horizon + 1 - period), 0)

    def steady_for(self, point: DecisionPoint) -> int:
        """The state lasts at least this many periods."""
        shortest = next((self._jobs.work[job] for job in self._by_work if point.waiting >> job & 1), None)
        lefts = [left for _, _, left in point.running]
        return min(lefts if shortest is None else [*lefts, shortest], default=1)

    def __call__(self, point: DecisionPoint) -> Iterator[tuple[Taken, DecisionPoint]]:
        jobs = self._jobs
        waiting = members_of(point.waiting)
        releases = [jobs.release[job] - point.period for job in waiting if jobs.release[job] > point.period]
        ready = sum(
            1 << j for j in waiting if jobs.release[j] <= point.period and not self._after[j] & point.down
        )
        free = list(jobs.crew_size)
        for _, crew, _ in point.running:
            free[crew] -= 1
        patient = [bool(may & point.waiting & ~ready) for may in self._may]
        for taken in self._choices(0, ready, 0, free, patient):
            running = [*point.running, *((job, crew, jobs.work[job]) for job, crew in taken)]
            if running or releases:
                yield taken, _advance(point, running, min([*(left for _, _, left in running), *releases]))

    def _choices(
        self, crew: int, ready: State, owed: State, free: list[int], patient: list[bool]
    ) -> Iterator[Taken]:
        """What this crew and the later ones can start. `owed` are the jobs that an idle member passed by."""
        if crew == len(free):
            if not owed & ready:
                yield ()
            return
        mine = members_of(ready & self._may[crew])
        later = sum(free[crew + 1 :])
        most = min(free[crew], len(mine))
        fewest = 0 if patient[crew] else max(min(free[crew], len(mine) - later), 0)
        for count in range(most, fewest - 1, -1):
            passed = owed if patient[crew] or count == free[crew] else owed | self._may[crew]
            for some in combinations(mine, count):
                rest = ready & ~sum(1 << job for job in some)
                if (rest & passed).bit_count() <= later:
                    for others in self._choices(crew + 1, rest, passed, free, patient):
                        yield *((job, crew) for job in some), *others


def _advance(point: DecisionPoint, running: list[tuple[int, int, int]], periods: int) -> DecisionPoint:
    waiting = point.waiting & ~sum(1 << job for job, _, _ in running)
    still = tuple(sorted((job, crew, left - periods) for job, crew, left in running if left > periods))
    return DecisionPoint(
        point.period + periods, waiting | sum(1 << job for job, _, _ in still), waiting, still
    )
