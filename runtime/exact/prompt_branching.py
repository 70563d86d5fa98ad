"""Every prompt schedule, as the paths of a graph: a member who is free names their next job, or stops.

They then start it as early as the rules allow. Nothing is left out but trades between members who are alike,
so this serves under all the rules, and where a repair can hurt.
"""

from __future__ import annotations

import math
from collections.abc import Hashable, Iterator, Sequence
from functools import reduce
from operator import or_

from fairmend.compiler.jobs import State, jobs_in
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.exact.branching import Branch, Branching, DecisionPoint, Errand, Taken
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NEVER, NOBODY, Schedule

_UNDECIDED = -1
_STOPPED = Errand(NEVER, 0, _UNDECIDED, NEVER)


class PromptBranching(Branching):
    """Here a job is taken by a member, not by a crew. With `busy`, nobody stops while there is work left."""

    gapless = False

    def __init__(self, rules: Rules, horizon: int | None, *, busy: bool = False) -> None:
        super().__init__(rules, horizon)
        self._busy = busy
        self._dead_ends: set[Hashable] = set()

    def first(self) -> DecisionPoint:
        rules = self._rules
        running = sorted((job, NOBODY, row.back - 1) for job, row in rules.settled.items() if row.back > 1)
        waiting = _bits(rules.open_jobs)
        starts = zip(rules.members, rules.first_sites, strict=True)
        errands = tuple(Errand(member.free, site, _UNDECIDED, NEVER) for member, site in starts)
        return DecisionPoint(
            1, waiting | _bits([job for job, _, _ in running]), waiting, tuple(running), errands
        )

    def identity(self, point: DecisionPoint) -> Hashable:
        errands = sorted(zip(self._rules.kind, point.errands, strict=True)) if point.waiting else ()
        return point.period, point.waiting, point.running, *errands

    def __call__(self, point: DecisionPoint) -> Iterator[Branch]:
        return self._branches(point, jobs_in(point.waiting))

    def completed(
        self, path: Sequence[Branch], order: Sequence[int], clock: Clock, patience: float = math.inf
    ) -> Schedule | None:
        """Depth first, since a promise or a blocked road can make a dead end of the jobs in `order`.

        Its time is also out after so many dead ends. It remembers them, so another call gets further.
        """
        path = list(path)
        untried: list[Iterator[Branch]] = []
        while self._is_unfinished(point := path[-1][1]):
            known = self.identity(point) in self._dead_ends
            untried.append(iter(()) if known else self._fewest_first(point, self._likeliest(point, order)))
            while not (branch := next(untried[-1], None)):
                clock.check()
                if (patience := patience - 1) < 0:
                    raise OutOfTime
                self._dead_ends.add(self.identity(path.pop()[1]))
                untried.pop()
                if not untried:
                    return None
            path.append(branch)
        return self._rules.schedule(self._begun(path))

    def _is_unfinished(self, point: DecisionPoint) -> bool:
        return bool(point.waiting & self._rules.needed) or any(
            errand.job != _UNDECIDED for errand in point.errands
        )

    def _likeliest(self, point: DecisionPoint, order: Sequence[int]) -> list[int]:
        """The waiting jobs, with those last that await another or are promised for later."""
        rules = self._rules
        waiting = [job for job in dict.fromkeys([*order, *rules.open_jobs]) if point.waiting >> job & 1]
        return sorted(
            waiting, key=lambda job: (bool(rules.awaited[job] & point.waiting), job in rules.promised)
        )

    def _fewest_first(self, point: DecisionPoint, waiting: Sequence[int]) -> Iterator[Branch]:
        """Optional jobs come into it only where the others cannot be finished without."""
        yield from self._branches(point, [job for job in waiting if self._rules.needed >> job & 1])
        if point.waiting & self._jobs.optional:
            yield from self._branches(point, waiting)

    def _branches(self, point: DecisionPoint, waiting: Sequence[int]) -> Iterator[Branch]:
        errands = point.errands
        free = [
            m
            for m in self._rules.preference
            if errands[m].job == _UNDECIDED and errands[m].free <= point.period
        ]
        named = _bits([errand.job for errand in errands if errand.job != _UNDECIDED])
        for chosen, left in self._namings(point, free, waiting, point.waiting & ~named):
            decided = list(errands)
            for member, job in zip(free, chosen, strict=True):
                decided[member] = _STOPPED if job is None else errands[member]._replace(job=job)
            if (
                self._covers(decided, left)
                and self._jobs.affords(~left)
                and (branch := self._advance(point, decided))
            ):
                yield branch

    def _namings(
        self, point: DecisionPoint, free: Sequence[int], waiting: Sequence[int], left: State
    ) -> Iterator[tuple[tuple[int | None, ...], State]]:
        """The job that each free member names, or None, and the jobs that nobody has named after that."""
        if not free:
            yield (), left
            return
        *others, member = free
        kind = self._rules.kind
        alike = [
            i
            for i, m in enumerate(others)
            if (kind[m], point.errands[m]) == (kind[member], point.errands[member])
        ]
        for chosen, rest in self._namings(point, others, waiting, left):
            mine = rest & self._rules.may[member]
            for job in _beyond(waiting, chosen[alike[-1]]) if alike else waiting:
                if mine >> job & 1:
                    yield (*chosen, job), rest ^ 1 << job
            yield (*chosen, None), rest

    def _covers(self, errands: Sequence[Errand], left: State) -> bool:
        """Whether somebody remains for every job that is left and must be done."""
        staff = list(zip(self._rules.may, errands, strict=True))
        if self._busy and any(may & left for may, errand in staff if errand is _STOPPED):
            return False
        return (
            not left
            & self._rules.needed
            & ~reduce(or_, (may for may, errand in staff if errand is not _STOPPED), 0)
        )

    def _advance(self, point: DecisionPoint, errands: list[Errand]) -> Branch | None:
        """Start what can start, and go on to the next period in which anything happens."""
        rules = self._rules
        period = point.period
        backs = {job: period + left for job, _, left in point.running}
        taken: Taken = ()
        then = NEVER
        for member, (free, site, job, arrival) in enumerate(errands):
            if job == _UNDECIDED:
                then = min(then, free)
                continue
            arrival, start = rules.step(member, site, job, arrival, period, point.down)
            if start == period:
                taken += ((job, member),)
                backs[job] = rules.back(member, job, start)
                errands[member] = Errand(backs[job], rules.site_after(site, job), _UNDECIDED, NEVER)
            else:
                then = min(then, start)
                errands[member] = Errand(0, site, job, arrival if arrival > period else 0)
        then = min([then, *backs.values()])
        waiting = point.waiting & ~_bits([job for job, _ in taken])
        if then == NEVER and all(errand is _STOPPED for errand in errands):  # the rest is left undone
            then = max(period, self.horizon or 0) + 1
        if then == NEVER or any(
            row.start < then for job, row in rules.promised.items() if waiting >> job & 1
        ):
            return None
        running = tuple(sorted((job, NOBODY, back - then) for job, back in backs.items() if back > then))
        down = waiting | _bits([job for job, _, _ in running])
        return taken, DecisionPoint(then, down, waiting, running, tuple(errands))


def _bits(jobs: Sequence[int]) -> State:
    return sum([1 << job for job in jobs])


def _beyond(waiting: Sequence[int], job: int | None) -> Sequence[int]:
    """Of two members who are alike, the second names a later job than the first."""
    return () if job is None else waiting[waiting.index(job) + 1 :]
