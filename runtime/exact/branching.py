"""The choices that crews have, as a graph whose paths are schedules.

Some best schedule starts every job in period 1, at a release or when another job ends. And in it a member
stands idle only if no job is left for them, or if one of theirs cannot start yet: otherwise starting a job
sooner would do no harm. So these are the only branches.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from itertools import combinations, pairwise
from typing import NamedTuple

from fairmend.compiler.jobs import Jobs, State, jobs_in
from fairmend.runtime.clock import Clock
from fairmend.runtime.scheduling.dispatch import dispatch
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule

Taken = tuple[tuple[int, int], ...]
"""(job, crew) for each job that starts."""


class Errand(NamedTuple):
    """What one member is about."""

    free: int
    site: int
    job: int  # the next, if they have named one
    arrival: int  # at that job, by the best trip so far


class DecisionPoint(NamedTuple):
    """The start of a period, before the free members choose."""

    period: int
    down: State
    waiting: State  # not begun
    running: tuple[tuple[int, int, int], ...]  # (job, crew, periods left), in order
    errands: tuple[Errand, ...] = ()  # by member, where members are told apart


Branch = tuple[Taken, DecisionPoint]
"""What starts at one decision point, and the next point."""


class Branching:
    """For plain rules, where no repair hurts."""

    gapless = True
    """Whether a lone member works in every period but those in which they wait for a job's `from`."""

    def __init__(self, rules: Rules, horizon: int | None) -> None:
        jobs = rules.jobs
        self._rules = rules
        self._jobs = jobs
        self.horizon = horizon if horizon is not None and horizon < jobs.latest_end - 1 else None
        one_of = {member.crew: m for m, member in enumerate(rules.members)}
        self._may = [rules.may[one_of[c]] if c in one_of else 0 for c in range(len(jobs.crew_size))]
        self._kind = {crew: rules.kind[member] for crew, member in one_of.items()}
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

    def __call__(self, point: DecisionPoint) -> Iterator[Branch]:
        jobs = self._jobs
        waiting = jobs_in(point.waiting)
        releases = [jobs.release[job] - point.period for job in waiting if jobs.release[job] > point.period]
        ready = sum(1 << job for job in waiting if self._rules.ready(job, point.down) <= point.period)
        free = list(jobs.crew_size)
        for _, crew, _ in point.running:
            free[crew] -= 1
        patient = [bool(may & point.waiting & ~ready) for may in self._may]
        for taken in self._choices(0, ready, 0, free, patient):
            running = [*point.running, *((job, crew, jobs.work[job]) for job, crew in taken)]
            if running or releases:
                yield taken, _advance(point, running, min([*(left for _, _, left in running), *releases]))

    def completed(self, path: Sequence[Branch], order: Sequence[int], clock: Clock) -> Schedule | None:
        """A schedule that begins with a path from the first point and goes on in this order, if any does."""
        rules = self._rules
        free = [member.free for member in rules.members]
        queues: list[list[int]] = [[] for _ in free]
        for job, (start, crew) in self._begun(path).items():
            member = next(m for m, each in enumerate(rules.members) if each.crew == crew and free[m] <= start)
            queues[member].append(job)
            free[member] = rules.back(member, job, start)
        return dispatch(rules, Policy(order, queues))

    @staticmethod
    def _begun(path: Sequence[Branch]) -> dict[int, tuple[int, int]]:
        return {job: (point.period, who) for (_, point), (taken, _) in pairwise(path) for job, who in taken}

    def _choices(
        self, crew: int, ready: State, owed: State, free: list[int], patient: list[bool]
    ) -> Iterator[Taken]:
        """What this crew and the later ones can start. `owed` are the jobs that an idle member passed by."""
        if crew == len(free):
            if not owed & ready:
                yield ()
            return
        mine = jobs_in(ready & self._may[crew])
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


def first_choices(jobs: Jobs) -> int:
    """The most ways in which one crew can begin."""
    first = min(jobs.release, default=1)
    ready = [job for job in range(len(jobs)) if jobs.release[job] == first and not jobs.after[job]]
    own = [sum(crew in jobs.by[job] for job in ready) for crew in range(len(jobs.crew_size))]
    return max(map(math.comb, own, jobs.crew_size), default=1)
