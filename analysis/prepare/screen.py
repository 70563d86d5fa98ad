"""A quick estimate of what sets of choices would give, from each future's plan with nothing more taken.

The crews keep their order. A job that is spared is back at once, and its crew reaches each later job sooner.
They also pass over a job whose users now have another way. Users wait until they have a path.
One reach graph serves all futures, so thousands are estimated in a sweep.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from itertools import groupby
from operator import itemgetter
from typing import NamedTuple, TypeVar

import numpy as np

from fairmend.analysis.prepare.draws import Future
from fairmend.analysis.prepare.greedy import pooled
from fairmend.analysis.prepare.menu import NOTHING, Menu, Picks, members, number_of
from fairmend.analysis.prepare.outcomes import Outcome, Users
from fairmend.compiler.arrays import Floats, Ints, Mask, floats, ints
from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.choices import take
from fairmend.dsl.ir import Build, Crew, Element, Harden, Hire, Job, Scenario
from fairmend.runtime.clock import Clock

_TICKS = 64  # to a period, at most: freed work is shared among members, and so comes in fractions
_CELLS_AT_ONCE = 6_000_000
_NO_CREW = -1

_Item = TypeVar("_Item")


class _Course(NamedTuple):
    """A future's jobs by crew and then by start, and what the choices that spare or change them do."""

    element: Ints
    crew: Ints
    first: Ints  # the place of the first job of the same crew
    start: Floats
    duration: Floats
    cuts: Mask  # whether nothing passes while it is down
    rank: Ints  # from 1, in the order in which they are back
    choice: Ints
    job: Ints  # for each of those choices
    duration_then: Floats
    cuts_then: Mask


class _Change(NamedTuple):
    """What some sets make of one future's jobs, with a row for each set."""

    taken: Mask  # by choice
    duration: Floats  # by job, and 0 where it is spared
    cuts: Mask


class Screen:
    """Its estimates have the waiting of each tier, the flow without a path, and the periods of damage."""

    def __init__(
        self, scenario: Scenario, menu: Menu, futures: Sequence[Future], plans: Sequence[Outcome]
    ) -> None:
        self.futures = futures
        self._menu = menu
        self._end = (scenario.horizon or 0) + 1
        narrow = np.iinfo(np.int16).max // (self._end + 1)  # such numbers make a sweep several times faster
        self._ticks = min(narrow, _TICKS) if narrow >= 4 else _TICKS
        jobs = _all_jobs(menu, futures)
        self._type = np.int16 if narrow >= 4 and len(jobs) < np.iinfo(np.int16).max - 1 else np.int64
        self._number = {element: number for number, element in enumerate(jobs)}
        self._measures = ints(number for number, job in enumerate(jobs.values()) if job.measure)
        built = take(scenario, menu.names(menu.of_kind(Build)))
        bare = replace(built, crews=(Crew("crew", 1),), travel_on=None, now=1, progress=())
        problem = compile_scenario(replace(bare, jobs=tuple(jobs.values())))
        self._graph = problem.contraction.graph
        users = Users(scenario)
        self.tiers = len(users.tiers)
        self._weights = _weights(users, users.pairs(problem), len(self._graph.sink))
        self._builds = self._elements_of(menu.of_kind(Build))
        self._crews = {crew.name: number for number, crew in enumerate(scenario.crews)}
        self._sizes = floats([*(max(crew.size, 1) for crew in scenario.crews), 1])
        self._hires = self._hired()
        self._courses = {
            future: self._course(future, plan) for future, plan in zip(futures, plans, strict=True)
        }
        self._awaited: dict[Future, Mask] = {}  # with nothing more taken
        for some in self._in_batches(list(self._courses)):
            groups = [(future, self._changed(future, [NOTHING])) for future in some]
            self._awaited |= zip(some, self._last_on_a_path(groups), strict=True)
        self._rows: dict[Future, dict[Picks, Floats]] = {future: {} for future in self._courses}

    def estimates(self, sets: Sequence[Picks]) -> list[Floats]:
        """For each set, a row for each future."""
        missing = [
            (future, touching)
            for future, known in self._rows.items()
            for touching in {picks & future.touched_by for picks in sets}
            if touching not in known
        ]
        for some in self._in_batches(missing):
            self._estimate(some)
        rows = [(self._rows[future], future.touched_by) for future in self.futures]
        return [np.array([known[picks & touched_by] for known, touched_by in rows]) for picks in sets]

    def users_behind(self, hardenings: Picks) -> list[float]:
        """For each, the users who have no path while its element alone is down."""
        behind: list[float] = []
        for some in self._in_batches(self._elements_of(hardenings)[1].tolist()):
            down = np.zeros((len(self._number), len(some) + 1), np.int8)
            down[np.concatenate([self._builds[1], self._measures])] = 1
            down[some, np.arange(len(some))] = 1
            users = self._weights[: self.tiers].sum(axis=0) @ (self._graph.timeline(down)[1] > 0)
            behind += (users[:-1] - users[-1]).tolist()
        return behind

    def _in_batches(self, columns: list[_Item]) -> Iterator[list[_Item]]:
        """As many at once as a sweep has room for."""
        size = _CELLS_AT_ONCE // (len(self._graph.tail) + len(self._graph) + len(self._number) + 1) + 1
        return (columns[begin : begin + size] for begin in range(0, len(columns), size))

    def _estimate(self, wanted: Sequence[tuple[Future, Picks]]) -> None:
        groups = [
            (future, self._changed(future, [picks for _, picks in cases]))
            for future, cases in groupby(wanted, key=itemgetter(0))
        ]
        backs = [
            self._back(self._courses[future], change, needless=self._awaited[future] & ~awaited)
            for (future, change), awaited in zip(groups, self._last_on_a_path(groups), strict=True)
        ]
        ticks = [np.rint(back * self._ticks) for back in backs]
        joined = self._joined(groups, ticks, self._end * self._ticks).clip(min=self._ticks)
        waits = self._weights @ (joined - self._ticks) / self._ticks
        damage = np.concatenate([back.sum(axis=1) for back in backs])
        for (future, picks), row in zip(wanted, np.vstack([waits, damage]).T, strict=True):
            self._rows[future][picks] = row

    def _changed(self, future: Future, sets: Sequence[Picks]) -> _Change:
        course = self._courses[future]
        taken = self._taken(sets)
        duration = np.tile(course.duration, (len(taken), 1))
        cuts = np.tile(course.cuts, (len(taken), 1))
        rows, changes = np.nonzero(taken[:, course.choice])
        duration[rows, course.job[changes]] = course.duration_then[changes]
        cuts[rows, course.job[changes]] = course.cuts_then[changes]
        return _Change(taken, duration, cuts & (duration > 0))

    def _last_on_a_path(self, groups: Sequence[tuple[Future, _Change]]) -> list[Mask]:
        """For each set and each job, whether someone's first path opens with it, in the plan's order."""
        ranks = [self._courses[future].rank for future, _ in groups]
        never = len(self._number) + 1
        joined = self._joined(groups, ranks, never)
        is_last = np.zeros((joined.shape[1], never + 1), bool)
        pairs, columns = np.nonzero(joined)
        is_last[columns, joined[pairs, columns]] = True
        parts = np.split(is_last, np.cumsum([len(change.taken) for _, change in groups[:-1]]))
        return [part[:, rank] for part, rank in zip(parts, ranks, strict=True)]

    def _back(self, course: _Course, change: _Change, needless: Mask) -> Floats:
        """For each set and each job, when it is back, or 0 if it is spared."""
        saved = (course.duration - change.duration * ~needless) * (course.crew != _NO_CREW)
        earlier = saved.cumsum(axis=1) - saved
        freed = earlier - earlier[:, course.first]
        size = self._sizes[course.crew]
        work_before = np.maximum((course.start - 1) * size - freed, 0)
        heads = size + (change.taken @ self._hires)[:, course.crew]
        back = np.minimum(1 + work_before / heads + change.duration, self._end)
        return np.where(change.duration > 0, back, 0.0)

    def _joined(
        self, groups: Sequence[tuple[Future, _Change]], backs: Sequence[Floats | Ints], never: int
    ) -> Ints:
        """When each pair has a path under each set of each group, if the jobs are back at these times."""
        taken = np.vstack([change.taken for _, change in groups])
        restored = np.zeros((len(self._number), len(taken)), self._type)
        restored[self._measures] = never
        end = 0
        for (future, change), back in zip(groups, backs, strict=True):
            begin, end = end, end + len(change.taken)
            restored[self._courses[future].element, begin:end] = (back * change.cuts).T
        choices, elements = self._builds
        restored[elements] = np.where(taken[:, choices].T, restored[elements], never)
        return self._graph.timeline(restored)[1].clip(max=never)

    def _taken(self, sets: Sequence[Picks]) -> Mask:
        count = len(self._menu.choices)
        width = count // 8 + 1
        packed = np.frombuffer(b"".join(picks.to_bytes(width, "little") for picks in sets), np.uint8)
        return np.unpackbits(packed.reshape(-1, width), 1, count, "little").view(bool)

    def _elements_of(self, picks: Picks) -> tuple[Ints, Ints]:
        """The numbers of these choices, and of their elements."""
        elements = _elements(self._menu, picks)
        return ints(map(number_of, members(picks))), ints(self._number[element] for element in elements)

    def _hired(self) -> Floats:
        hires = np.zeros((len(self._menu.choices), len(self._sizes)))
        for number, choice in enumerate(self._menu.choices):
            if isinstance(choice.effect, Hire):
                hires[number, self._crews[choice.effect.crew]] = choice.effect.members
        return hires

    def _course(self, future: Future, plan: Outcome) -> _Course:
        """A job that the plan lacks, as on what is unbuilt, comes after it, or if optional never."""
        slots = {Element(slot.network, slot.element): slot for slot in plan.schedule}
        last = max((slot.restored for slot in plan.schedule), default=1)

        def timing(job: Job) -> tuple[int, int, int]:
            if slot := slots.get(job.element):
                return self._crews.get(slot.crew or "", _NO_CREW), slot.start, slot.restored - slot.start
            return _NO_CREW, self._end if job.optional else last, job.work

        jobs = sorted(future.jobs, key=timing)
        crew, start, duration = np.array([timing(job) for job in jobs], np.int64).reshape(-1, 3).T
        place = {job.element: number for number, job in enumerate(jobs)}
        hardenings = future.touched_by & self._menu.of_kind(Harden)
        changes = [
            (number_of(single), place[element], future.refitted.get(choice.name))
            for single, choice, element in zip(
                members(hardenings),
                self._menu.listed(hardenings),
                _elements(self._menu, hardenings),
                strict=True,
            )
            if element in place
        ]
        return _Course(
            element=ints(self._number[job.element] for job in jobs),
            crew=crew,
            first=np.searchsorted(crew, crew),
            start=floats(start),
            duration=floats(duration),
            cuts=np.array([_cuts(job) for job in jobs], bool),
            rank=1 + np.argsort(np.argsort(start + duration, kind="stable")),
            choice=ints(choice for choice, _, _ in changes),
            job=ints(job for _, job, _ in changes),
            duration_then=floats(
                duration[job] * then.work / jobs[job].work if then else 0 for _, job, then in changes
            ),
            cuts_then=np.array([bool(then and _cuts(then)) for _, _, then in changes], bool),
        )


@dataclass(frozen=True, slots=True)
class Estimator:
    """The screen as a judge: of each tier's waiting, or else of the flow. Periods of damage break ties."""

    screen: Screen
    by_flow: bool
    worst: int = 0
    at_once: int = 6

    def harms(self, sets: Sequence[Picks], clock: Clock) -> list[Floats]:
        clock.report("screening the choices")
        tiers = self.screen.tiers
        criteria = [tiers, -1] if self.by_flow else [*range(tiers), -1]
        return [pooled(rows[:, criteria], self.worst) for rows in self.screen.estimates(sets)]


def _elements(menu: Menu, picks: Picks) -> list[Element]:
    effects = (choice.effect for choice in menu.listed(picks))
    return [effect.element for effect in effects if isinstance(effect, Harden | Build)]


def _all_jobs(menu: Menu, futures: Iterable[Future]) -> dict[Element, Job]:
    """A plain job for each element that a choice names or a future damages."""
    jobs = {element: Job(element) for element in _elements(menu, menu.everything)}
    for future in dict.fromkeys(futures):
        for job in future.jobs:
            if job.element not in jobs:
                jobs[job.element] = Job(
                    job.element, optional=job.measure, measure=job.measure, serves=job.serves
                )
    return jobs


def _cuts(job: Job) -> bool:
    return job.remaining == 0 and (job.leak is None or job.leak.burst)


def _weights(users: Users, pairs: Ints, count: int) -> Floats:
    """For each pair, each tier's users and then the flow. An unlimited demand weighs as the largest."""
    largest = users.amount.max(initial=0.0, where=np.isfinite(users.amount)) or 1.0
    rows = [
        *(users.count * (users.tier == tier) for tier in range(len(users.tiers))),
        users.amount.clip(max=largest),
    ]
    return np.array([np.bincount(pairs, row, count) for row in rows], float)
