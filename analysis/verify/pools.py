"""Queues in many futures: whether they keep the rules, and which of two sets is the better."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import replace
from functools import cache, cmp_to_key, lru_cache
from itertools import count

from fairmend.analysis.verify.crews.facts import by_member, possible_pasts
from fairmend.analysis.verify.crews.queues import Course, Future, Queues
from fairmend.analysis.verify.crews.work import all_jobs
from fairmend.analysis.verify.filling import allocator
from fairmend.analysis.verify.isolations import IsolationOf, element_of
from fairmend.analysis.verify.ranking import Durations, Lead, Ranking
from fairmend.analysis.verify.schedules import Member, Schedule, intervals, last_period, restored_in
from fairmend.analysis.verify.states import Layout, layouts
from fairmend.dsl.futures import future_scenarios, possible_jobs
from fairmend.dsl.ir import Element, Job, Progress, Scenario

_ROUNDING = 1e-9  # two futures that differ by less are ranked alike
_SCHEDULES_KEPT = 4096


class Pool:
    """The futures of some seeds. `spend` is told the size of each LP and state, and may raise to give up."""

    def __init__(self, scenario: Scenario, seeds: range, spend: Callable[[int], None]) -> None:
        drawn = list(future_scenarios(scenario, seeds))
        self.scenario = scenario
        self.seeds = seeds
        self.visited = {job.element: job for future in drawn for job in future.jobs}
        every = {job.element: job for job in possible_jobs(scenario)} | self.visited
        with_all = replace(scenario, jobs=tuple(every.values()))
        self.ranking = Ranking(with_all, allocator(with_all, spend))
        self._drawn = drawn
        self._spend = spend
        self._size = sum(len(each.nodes) + len(each.links) for each in scenario.networks)
        self._layouts: dict[frozenset[object], list[Layout]] = {}
        # One plan is set against many rivals, and those often differ in a few futures only.
        self._durations = lru_cache(_SCHEDULES_KEPT)(self._count_periods)

    def futures(
        self, members: Mapping[Element, int], visited: Mapping[Element, Job] | None = None
    ) -> list[Future]:
        """`members` says who did each fact. Futures that are alike are one object."""

        @cache
        def future(jobs: tuple[Job, ...], progress: tuple[Progress, ...]) -> Future:
            drawn = examples[jobs, progress]
            lines = (
                replace(
                    line,
                    member=members.get(
                        IsolationOf(*line.element) if line.isolation else line.element, line.member
                    ),
                )
                for line in drawn.progress
            )
            return Future(replace(drawn, progress=tuple(lines)), visited or self.visited)

        examples = {(each.jobs, each.progress): each for each in self._drawn}
        return [future(each.jobs, each.progress) for each in self._drawn]

    def rosters(self) -> Iterator[dict[Element, int]]:
        """Each way to give a member to the facts that name none. It is one choice for all futures."""
        for past in possible_pasts(Future(self._drawn[0], self.visited).rules):
            yield {element_of(repair): repair.member for repair in past if repair.member}

    def layouts(self, future: Future, down: frozenset[Element]) -> list[Layout]:
        """An element may be damaged in one way here and in another way there."""
        jobs = (job for job in future.scenario.jobs if job.element in down)
        state = frozenset(
            [
                *down,
                *(
                    (job.element, job.remaining, job.leak, job.isolate and job.isolate.closing)
                    for job in jobs
                ),
            ]
        )
        if state not in self._layouts:
            self._spend(self._size)
            self._layouts[state] = self.ranking.known(layouts(future.scenario, down))
        return self._layouts[state]

    def lead(
        self,
        futures: Sequence[Future],
        theirs: Sequence[Schedule],
        ours: Sequence[Schedule],
        worst: float | None,
        tolerance: float,
    ) -> Lead | None:
        """Where `theirs` is ahead, in the pool of each one's worst futures and then in the pool of all."""
        last = last_period(self.scenario, *theirs, *ours)
        both = [
            [self._durations(*each, last) for each in zip(futures, side, strict=True)]
            for side in (theirs, ours)
        ]
        pools = [both]
        if worst is not None:
            size = max(math.ceil(round(worst * len(futures), 9)), 1)
            pools.insert(0, [sorted(side, key=cmp_to_key(self._order))[:size] for side in both])
        for one, other in pools:
            if outcome := self.ranking.difference(_pooled(one), _pooled(other), tolerance):
                return outcome
        return None

    def _order(self, one: Durations, other: Durations) -> int:
        lead = self.ranking.difference(one, other, _ROUNDING)
        return 0 if lead is None else 1 if lead.gain > 0 else -1

    def _count_periods(self, future: Future, schedule: Schedule, last: int) -> Durations:
        periods: Durations = Counter()
        for interval in intervals(future.scenario, schedule, 1, last):
            periods.update(dict.fromkeys(self.layouts(future, interval.down), interval.periods))
        return periods


def _pooled(futures: Sequence[Durations]) -> Durations:
    periods: Durations = Counter()
    for durations in futures:
        periods.update(durations)
    return periods


def courses(futures: Sequence[Future], queues: Queues) -> Iterator[Course]:
    follow = cache(lambda future: future.follow(queues))
    return map(follow, futures)


def open_jobs(futures: Sequence[Future]) -> list[Element]:
    """Those that some future has, and that `progress` leaves to be done."""
    past = restored_in(futures[0].past)
    names = (name for future in dict.fromkeys(futures) for name in all_jobs(future.scenario))
    return [name for name in dict.fromkeys(names) if name not in past]


def every_set_of_queues(futures: Sequence[Future]) -> Iterator[Queues]:
    """Each way to put the jobs into queues, with or without each optional one. Some break a rule."""
    rules = futures[0].rules
    promised = {
        Member(line.crew, line.member) for line in rules.progress.values() if line.crew and line.member
    }
    marked = promised | by_member(rules, futures[0].past).keys()
    jobs = open_jobs(futures)

    def members(crew: str, queues: Queues) -> Iterator[Member]:
        """Those who have a job or are named in `progress`, and one of the others, who are all alike."""
        known = {member.number for member in (*marked, *queues) if member.crew == crew}
        fresh = next(number for number in count(1) if number not in known)
        return (
            Member(crew, number) for number in sorted({*known, fresh}) if number <= rules.crews[crew].size
        )

    def extend(queues: Queues, placed: int) -> Iterator[Queues]:
        if placed == len(jobs):
            yield queues
            return
        job = rules.jobs[jobs[placed]]
        if job.optional:
            yield from extend(queues, placed + 1)
        for member in (each for crew in rules.crews_for(job) for each in members(crew.name, queues)):
            queue = queues.get(member, ())
            for place in range(len(queue) + 1):
                yield from extend(
                    {**queues, member: (*queue[:place], job.element, *queue[place:])}, placed + 1
                )

    return extend({}, 0)
