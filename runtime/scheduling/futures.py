"""What happens to the same queues in each of many futures.

Jobs are never placed afresh in a future, since that would foresee its work.
"""

from __future__ import annotations

from collections.abc import Sequence
from copy import copy
from dataclasses import replace
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import Ints, Mask, ints
from fairmend.compiler.expansion import milder, with_isolations
from fairmend.compiler.jobs import ALL_BACK
from fairmend.compiler.problem import Problem
from fairmend.compiler.union import unlike
from fairmend.compiler.working_time import working_time
from fairmend.dsl.ir import Scenario
from fairmend.dsl.validate.progress import period_back
from fairmend.runtime.clock import Clock
from fairmend.runtime.scheduling.dispatch import dispatch
from fairmend.runtime.scheduling.policy import Policy, Queues
from fairmend.runtime.scheduling.roster import Roster
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NEVER


class Course(NamedTuple):
    """By future and job. A job whose element is whole starts when it is visited, and is back in period 1."""

    start: Ints
    back: Ints


class Excess(NamedTuple):
    """By future, how far queues that are followed to their ends overstep each rule."""

    promises: Ints  # periods of lateness
    until: Ints  # likewise
    stock: Ints  # the stocks that are overdrawn


class Futures:
    """`problem` and `rules` are those of the futures' union. The arrays are by future and job."""

    def __init__(self, problem: Problem, rules: Rules, futures: Sequence[Scenario]) -> None:
        self.problem = problem
        self.rules = rules
        jobs = problem.scenario.jobs
        shape = len(futures), len(jobs)
        self.work = np.zeros(shape, np.int64)  # 0 where the element is whole
        self.release = np.ones(shape, np.int64)
        self.stated_back = np.ones(shape, np.int64)  # by `progress`
        self.acts_as = np.tile(np.arange(len(jobs)), (len(futures), 1))  # itself, or its milder form
        number = {job.element: place for place, job in enumerate(jobs)}
        for row, future in enumerate(map(with_isolations, futures)):
            for job in future.jobs:
                column = number[job.element]
                self.work[row, column] = job.work
                self.release[row, column] = job.release
                if job.remaining != jobs[column].remaining:
                    self.acts_as[row, column] = number[milder(job.element, job.remaining)]
                    if job.element.network == future.travel_on:
                        raise unlike(job, "remaining")
            drawn = {job.element: job for job in future.jobs}
            for job in future.jobs:
                if any(
                    other in drawn and other not in job.after for other in jobs[number[job.element]].after
                ):
                    raise unlike(job, "after")
            for line in future.progress:
                self.stated_back[row, number[line.element]] = period_back(line, drawn[line.element], future)
        self._lenient: dict[int, Rules] = {}

    def __len__(self) -> int:
        return len(self.work)

    def cuts(self, future: int) -> Mask:
        """The jobs that are at their worst in a future. The others cut nobody off."""
        cuts: Mask = (self.work[future] > 0) & (self.acts_as[future] == np.arange(len(self.rules.jobs)))
        return cuts

    def part(self, some: slice) -> Futures:
        part = copy(self)
        part.work, part.release = self.work[some], self.release[some]
        part.stated_back, part.acts_as = self.stated_back[some], self.acts_as[some]
        part._lenient = {}
        return part

    def follow(self, queues: Queues, clock: Clock) -> Course:
        """Promises and `until` are not enforced. Where the members get stuck, nothing more is ever back."""
        queued = {job for queue in queues for job in queue}
        course = Course(*np.where(self.work > 0, NEVER, 1)[None].repeat(2, axis=0))
        settled = ints(self.rules.settled)
        course.back[:, settled] = self.stated_back[:, settled]
        if order := self._in_order_of_waiting(queues, queued):
            self._follow_in_all(queues, order, course)
        elif queued:
            for future in range(len(self)):
                clock.check()
                self._follow_in(future, queues, ints(queued), course)
        return course

    def restored(self, course: Course) -> Ints:
        """From when each job of the problem is not down."""
        restored = np.ones_like(course.back)
        futures, jobs = np.nonzero(self.work)
        restored[futures, self.acts_as[futures, jobs]] = course.back[futures, jobs]
        return restored

    def breaches(self, queues: Queues, course: Course) -> int:
        """How far the rules are broken in all: periods of lateness, members who are stuck, and stock."""
        stuck = int(_stuck(queues, course).sum())
        return int(np.sum(self.excess(queues, course))) + stuck * self.rules.jobs.latest_end

    def excess(self, queues: Queues, course: Course) -> Excess:
        """Where the members are stuck, nothing counts as late."""
        rules = self.rules
        going = ~_stuck(queues, course)
        promises, until = np.zeros((2, len(self)), np.int64)
        for job, promise in rules.promised.items():
            promises[going] += course.start[going, job] - promise.start
        back = course.back[going]
        for member, queue in zip(rules.members, queues, strict=True):
            until[going] += (back[:, ints(queue)] - member.until).clip(min=0).sum(axis=1)
        return Excess(promises, until, self._overdrawn(queues))

    def _overdrawn(self, queues: Queues) -> Ints:
        """What is spare in the union counts every needed job, though one that is whole uses nothing."""
        jobs = self.rules.jobs
        done = {job for queue in queues for job in queue}
        spare = np.tile(np.array(jobs.spare, object), (len(self), 1))
        for job, uses in enumerate(jobs.uses):
            for stock, amount in uses:
                if not jobs.optional >> job & 1:
                    spare[self.work[:, job] == 0, stock] += amount
                elif job in done:
                    spare[self.work[:, job] > 0, stock] -= amount
        overdrawn: Ints = (spare < 0).sum(axis=1)
        return overdrawn

    def under(self, future: int) -> Rules:
        rules = self.rules
        back = self.stated_back[future].tolist()
        members = tuple(
            member._replace(free=max([self._arrival(member.crew), *(back[job] for job in member.facts)]))
            for member in rules.members
        )
        settled, promised = (
            {job: row._replace(back=back[job]) for job, row in each.items()}
            for each in (rules.settled, rules.promised)
        )
        work, release = tuple(self.work[future].tolist()), tuple(self.release[future].tolist())
        return rules.under(
            replace(rules.jobs, work=work, release=release, uses=((),) * len(work), spare=()),
            Roster(members, settled, promised),
        )

    def _arrival(self, crew: int) -> int:
        scenario = self.problem.scenario
        return max(scenario.now, scenario.crews[crew].release)

    def _follow_in(self, future: int, queues: Queues, queued: Ints, course: Course) -> None:
        if future not in self._lenient:
            self._lenient[future] = self.under(future).lenient()
        schedule = dispatch(self._lenient[future], Policy(queues=queues))
        course.start[future, queued] = ints(schedule.start)[queued] if schedule else NEVER
        if schedule:
            course.back[future, queued] = np.where(self.work[future] > 0, schedule.restored, 1)[queued]

    def _in_order_of_waiting(self, queues: Queues, queued: set[int]) -> list[int]:
        """An order in which jobs can be timed in all futures at once. There is none if trips can change."""
        rules = self.rules
        before = {
            job: [other for other in rules.jobs.after[job] if other not in rules.settled] for job in queued
        }
        if (rules.roads and rules.roads.jobs) or any(set(others) - queued for others in before.values()):
            return []
        for earlier, later in (pair for queue in queues for pair in pairwise(queue)):
            before[later].append(earlier)
        try:
            return list(TopologicalSorter(before).static_order())
        except CycleError:  # which a future may break, where one of its jobs is whole
            return []

    def _follow_in_all(self, queues: Queues, order: Sequence[int], course: Course) -> None:
        rules = self.rules
        member_of = {job: member for member, queue in enumerate(queues) for job in queue}
        times = [working_time(member.shift) for member in rules.members]
        free = (
            self.stated_back[:, ints(each.facts)].max(axis=1, initial=self._arrival(each.crew))
            for each in rules.members
        )
        counts = [time.count_before(periods) for time, periods in zip(times, free, strict=True)]
        sites = list(rules.first_sites)
        for job in order:
            member = member_of[job]
            time = times[member]
            damaged = self.work[:, job] > 0
            promised = rules.promised[job].start if job in rules.promised else 1
            ready = np.maximum(
                self.release[:, job], course.back[:, rules.jobs.after[job]].max(axis=1, initial=promised)
            )
            trip = (
                rules.roads.trip(sites[member], job, ALL_BACK) if rules.roads and rules.needs_trip(job) else 0
            )
            begins = np.maximum(counts[member] + trip, time.count_before(ready) * damaged)
            counts[member] = begins + self.work[:, job]
            sites[member] = rules.site_after(sites[member], job)
            course.start[:, job] = time.period_after(begins + 1) - 1
            course.back[:, job] = np.where(damaged, time.period_after(counts[member]), 1)


def _stuck(queues: Queues, course: Course) -> Mask:
    stuck: Mask = (course.start[:, ints(job for queue in queues for job in queue)] == NEVER).any(axis=1)
    return stuck
