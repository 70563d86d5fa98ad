"""Of the schedules that are as good as a given one, one that a planner would accept.

The objective does not see a job that waits in vain, or anything past the horizon. Here the jobs that the
judged periods need only ever move forward, so the plan gets no worse and a proof of it still holds.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, permutations
from operator import le, lt

from fairmend.compiler.jobs import Jobs, State
from fairmend.compiler.problem import Problem
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.comparison import loses
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.parameters import FinishingParameters
from fairmend.runtime.paths.first_order import reconnecting
from fairmend.runtime.paths.waiting import Waiting, users_by_tier, weighted
from fairmend.runtime.scheduling.left_shift import inserted, left_shifted
from fairmend.runtime.scheduling.schedule import Schedule, Starts, staffed
from fairmend.runtime.search.dual_prices import order_by_prices


def before_finishing(problem: Problem, parameters: FinishingParameters, clock: Clock) -> Clock:
    """The clock for finding a schedule. It leaves time to finish one that may run past the horizon."""
    horizon = problem.scenario.horizon
    may_overrun = horizon is not None and horizon < problem.jobs.latest_end
    return clock.share(1 - parameters.reserve) if may_overrun else clock


def active(jobs: Jobs, schedule: Schedule) -> Schedule:
    """No job waits that could start sooner."""
    return staffed(jobs, left_shifted(jobs, schedule.starts))


def finished(
    table: StateTable, schedule: Schedule, parameters: FinishingParameters, clock: Clock
) -> Schedule:
    """No job waits that could start sooner and, as far as time allows, late jobs come in order of need."""
    jobs = table.problem.jobs
    horizon = table.problem.scenario.horizon
    schedule = active(jobs, schedule)
    if horizon is None or max(schedule.restored, default=1) <= horizon or clock.expired():
        return schedule
    clock.report("ordering the repairs past the horizon")
    late = _LateJobs(table, schedule, horizon, parameters, clock)
    with suppress(OutOfTime):
        late.reorder()
    return active(jobs, late.schedule)


class _LateJobs:
    """The jobs that the judged periods do not need, placed as if time ran on. `schedule` is the best yet."""

    def __init__(
        self,
        table: StateTable,
        schedule: Schedule,
        horizon: int,
        parameters: FinishingParameters,
        clock: Clock,
    ) -> None:
        self._table = table
        self._jobs = table.problem.jobs
        self._horizon = horizon
        self._parameters = parameters
        self._clock = clock
        self._last = schedule.intervals(horizon)[-1].state
        self._trials = 0
        self._most_effort = table.lp_effort + parameters.lp_effort
        self.schedule = schedule

    def reorder(self) -> None:
        if self._ends_whole():
            return
        needed = self._needed(self._clock.share(0.3))
        order = self._greedy_order(list(needed), self._clock.share(0.6))
        self.schedule = self._placed(needed, order)
        if len(order) <= self._parameters.few_jobs:
            self._improve(needed, order)

    def _ends_whole(self) -> bool:
        """Whether the last judged period loses nothing, so that nobody needs a later job."""
        self._table.quick_bound([self._last])
        if self._table.loss(self._last).is_zero:
            self._table.prove(self._last, self._clock)
        return self._table.loss(self._last).is_zero

    def _needed(self, clock: Clock) -> Starts:
        """The jobs that are back within the horizon, less those that only fill the time up to it."""
        starts = self.schedule.starts
        needed = [job for job in self.schedule.order if self.schedule.restored[job] <= self._horizon]
        with suppress(OutOfTime):
            for job in reversed(self._maybe_needless(needed, clock)):
                others = [other for other in needed if other != job]
                awaited = any(job in self._jobs.after[other] for other in others)
                if not awaited and self._suffice(others, clock):
                    needed = others
        return left_shifted(self._jobs, {job: starts[job] for job in needed})

    def _maybe_needless(self, some: Sequence[int], clock: Clock) -> list[int]:
        """A quick bound shows that the last judged period needs most jobs. These are the others."""
        table = self._table
        table.prove(self._last, clock)
        without = {job: self._last | 1 << job for job in some}
        table.quick_bound(without.values(), clock)
        held = table.rank(table.loss(self._last))[:-1]
        return [job for job in some if table.rank(table.loss(without[job]))[:-1] <= held]

    def _suffice(self, some: Sequence[int], clock: Clock) -> bool:
        """Whether the judged periods lose no more if only these jobs are done in them."""
        restored = [self._horizon + 1] * len(self._jobs)
        for job in some:
            restored[job] = self.schedule.restored[job]
        periods = replace(self.schedule, restored=tuple(restored)).periods(self._horizon)
        self._spend_a_trial()
        return loses(self._table, periods, le, self.schedule.periods(self._horizon), clock)

    def _greedy_order(self, needed: list[int], clock: Clock) -> list[int]:
        """The other jobs: first those that reconnect people, then those that add capacity."""
        order = reconnecting(self._services(), needed)
        if not clock.expired() and len(self._jobs) - len(order) > self._parameters.few_jobs:
            order = order_by_prices(self._table, order, clock)
        return list(dict.fromkeys([*order, *self.schedule.order]))[len(needed) :]

    def _services(self) -> list[Waiting]:
        problem = self._table.problem
        if problem.scenario.objective.total_first:
            return [weighted(problem, self._table.undamaged_flows())]
        return users_by_tier(problem)

    def _improve(self, needed: Starts, order: list[int]) -> None:
        """Local search by the objective itself, over all the periods until everything is back."""
        tried = {self.schedule.restored}
        improved = True
        while improved:
            improved = False
            for other in _other_orders(order, self._parameters.every_order_up_to):
                rival = self._placed(needed, other)
                if rival.restored not in tried and self._beats(rival.periods(None)):
                    self.schedule = rival
                    order = other
                    improved = True
                tried.add(rival.restored)
                self._clock.check()

    def _beats(self, periods: Counter[State]) -> bool:
        self._spend_a_trial()
        return loses(self._table, periods, lt, self.schedule.periods(None), self._clock)

    def _placed(self, needed: Starts, order: Sequence[int]) -> Schedule:
        return staffed(self._jobs, inserted(self._jobs, needed, order))

    def _spend_a_trial(self) -> None:
        self._trials += 1
        if self._trials > self._parameters.trials or self._table.lp_effort > self._most_effort:
            raise OutOfTime


def _other_orders(order: list[int], every_order_up_to: int) -> Iterator[list[int]]:
    """Every order of a handful of jobs. Of more, those in which two neighbouring runs change places."""
    if len(order) <= every_order_up_to:
        yield from map(list, permutations(order))
        return
    for first, middle, end in combinations(range(len(order) + 1), 3):
        if min(middle - first, end - middle) <= 2:
            yield [*order[:first], *order[middle:end], *order[first:middle], *order[end:]]
