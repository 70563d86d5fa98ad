"""What a schedule costs, as the sum of its states' losses. It computes no more flows than it must."""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from functools import cached_property
from operator import mul

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.compiler.arrays import Floats
from fairmend.compiler.problem import Problem
from fairmend.dsl.ir import Objective
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.criteria import Criteria
from fairmend.runtime.evaluation.protocol import REJECTED, Score, Traits
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.flows.registry import every_path_serves, repairs_can_hurt, wait_for_kernel
from fairmend.runtime.parameters import AllocationParameters
from fairmend.runtime.paths.waiting import Waiting, by_flow, users_by_tier, waits_by_tier
from fairmend.runtime.scheduling.schedule import Interval, Schedule

_TRIFLE = 0.002  # of a score: a relapse that is not worth computing every late state for


class ByStates:
    """The `Evaluator` of one known disaster. Its tables are made when flows are first needed.

    Its guide takes it on trust that once nothing is lost nothing will be, until a schedule shows otherwise.
    """

    def __init__(self, problem: Problem, backend: Backend, parameters: AllocationParameters) -> None:
        self.problem = problem
        self._backend = backend
        self._parameters = parameters
        self._horizon = problem.scenario.horizon
        self._objective = problem.scenario.objective
        self._tables: dict[Objective, StateTable] = {}
        self._trusting = True
        monotone = not repairs_can_hurt(problem)
        self.traits = Traits(
            monotone, monotone and not self._objective.total_first and every_path_serves(problem)
        )

    @property
    def has_flows(self) -> bool:
        """Whether the flows of the undamaged networks are known."""
        return self._objective in self._tables

    def table(self, clock: Clock) -> StateTable:
        return self._table_for(self._objective, clock)

    def first_table(self, clock: Clock) -> StateTable:
        """One that tells the first criterion. A state's total takes one LP, and its fair flows hundreds."""
        by_totals = self.traits.monotone and self._objective.total_first
        return self._table_for(Objective.MAXFLOW if by_totals else self._objective, clock)

    def leading(self, clock: Clock) -> Criteria:
        self.first_table(clock)
        return self._criteria

    @cached_property
    def tiers(self) -> list[Waiting]:
        """Whom to reconnect, in order of need."""
        if self._objective.total_first:
            return [by_flow(self.problem, self.first_table(Clock()).undamaged_flows())]
        return self._users

    def waits(self, schedule: Schedule) -> tuple[float, ...]:
        return waits_by_tier(self.tiers, schedule.restored)

    def criteria(self, clock: Clock) -> int:
        return 1 if self.traits.paths_decide else len(self.leading(clock).all)

    def guide(self, schedule: Schedule, limit: float, criterion: int, clock: Clock) -> Score:
        if self.traits.paths_decide:
            waiting, until = self.tiers[0].score_and_end(schedule.restored)
            return Score(waiting, until, stake=waiting)
        leading = self.leading(clock)
        weights = leading.weights(criterion)
        slack = leading.all[criterion].slack
        intervals = schedule.intervals(self._horizon)
        hopes = self._hopes(schedule, intervals, weights, floor=0.0)
        value = sum(hope * interval.periods for hope, interval in zip(hopes, intervals, strict=True))
        until = 0
        stake = 0.0
        gains = {}
        before = math.inf
        for hope, interval in zip(hopes, intervals, strict=True):
            was_whole = abs(before) <= slack
            if was_whole and self._trusting and interval.state not in leading.known:
                continue
            if value > limit:
                return REJECTED
            numbers = leading.of(interval.state, clock)
            lost = sum(map(mul, weights, numbers))
            value += (lost - hope) * interval.periods
            stake += abs(numbers[criterion]) * interval.periods
            if abs(lost) > slack:
                until = interval.last
                self._trusting &= not was_whole or abs(lost) * interval.periods <= _TRIFLE * abs(value)
            if lost + slack < before < math.inf:
                gains[interval.first] = before - lost
            before = lost
        return Score(value, until, stake, gains)

    def leads(self, rival: Schedule, held: Schedule, clock: Clock) -> bool:
        if self.traits.monotone and not self.traits.paths_decide:
            return self._beats(self.first_table(clock), rival, held, clock)
        return self._lead(rival, held, clock) < 0

    def is_better(self, rival: Schedule, held: Schedule, clock: Clock) -> bool:
        if rival.restored == held.restored:
            return False
        lead = self._lead(rival, held, clock)
        if lead > 0 or (lead < 0 and not self.traits.monotone):
            return lead < 0
        return self._beats(self.table(clock), rival, held, clock)  # so a winner's flows are always known

    def compare(self, rival: Schedule, held: Schedule, clock: Clock, *, for_ever: bool = False) -> int:
        horizon = None if for_ever else self._horizon
        verdict = self.table(clock).compare(rival.periods(horizon), held.periods(horizon), clock)
        more_jobs = held.undone.bit_count() - rival.undone.bit_count()
        return verdict or (more_jobs > 0) - (more_jobs < 0)

    def first(self, schedule: Schedule, clock: Clock, limit: float = math.inf) -> float:
        """The first criterion, with nothing taken on trust; or infinity, once it must pass the limit."""
        leading = self.leading(clock)
        intervals = schedule.intervals(self._horizon)
        hopes = self._hopes(schedule, intervals, [1.0], floor=-math.inf)
        to_come = np.cumsum([hope * each.periods for hope, each in zip(hopes, intervals, strict=True)][::-1])
        total = 0.0
        for interval, least in zip(intervals, to_come[::-1].tolist(), strict=True):
            if total + least > limit:
                return math.inf
            lost = leading.of(interval.state, clock)[0]
            if not lost and self.traits.monotone:
                break
            total += lost * interval.periods
        return total

    def all_criteria(self, schedule: Schedule, clock: Clock) -> list[float]:
        periods = schedule.periods(self._horizon).items()
        lost = np.sum(
            [times * np.array(self.leading(clock).of(state, clock)) for state, times in periods], axis=0
        )
        return [float(each) for each in lost]

    def standing(self, schedule: Schedule) -> tuple[str, float]:
        """For the log: the first criterion that loses anything, if its flows are known; else the waiting."""
        figures = [
            (tier.measure, waiting * tier.unit)
            for tier, waiting in zip(self.tiers, self.waits(schedule), strict=True)
        ]
        if self._tables and not self.traits.paths_decide:
            with suppress(OutOfTime):
                names = (criterion.name for criterion in self._criteria.all)
                figures = list(zip(names, self.all_criteria(schedule, Clock(0)), strict=True))
        return next((each for each in figures if each[1]), figures[0])

    def _lead(self, rival: Schedule, held: Schedule, clock: Clock) -> float:
        """The sign of the rival's excess in the first criterion, or 0 where only the whole key can tell."""
        if self.traits.paths_decide:
            return self.tiers[0].score(rival.restored) - self.tiers[0].score(held.restored)
        if self.traits.monotone:
            return 0
        slack = self.leading(clock).all[0].slack
        to_beat = self.first(held, clock)
        excess = self.first(rival, clock, to_beat + slack) - to_beat
        return excess if abs(excess) > slack else 0

    def _beats(self, table: StateTable, rival: Schedule, held: Schedule, clock: Clock) -> bool:
        return table.beats(rival.periods(self._horizon), held.periods(self._horizon), clock)

    def _table_for(self, objective: Objective, clock: Clock) -> StateTable:
        if objective not in self._tables:
            problem = replace(self.problem, scenario=replace(self.problem.scenario, objective=objective))
            wait_for_kernel(problem, self._parameters, clock)
            clock.report("computing the flows of the undamaged network")
            self._tables[objective] = StateTable(problem, self._backend, self._parameters, clock)
        return self._tables[objective]

    @cached_property
    def _criteria(self) -> Criteria:
        return Criteria(self.first_table(Clock()))

    @cached_property
    def _users(self) -> list[Waiting]:
        return users_by_tier(self.problem)

    def _hopes(
        self, schedule: Schedule, intervals: Sequence[Interval], weights: Sequence[float], floor: float
    ) -> list[float]:
        """What each interval loses in a period if that is known, and otherwise the least that it can."""
        known = [self._criteria.known.get(interval.state) for interval in intervals]
        least = np.zeros(len(intervals))
        if None in known:
            for weight, criterion in zip(weights, self._criteria.all, strict=False):
                cut_off = self._cut_off(criterion.tier, schedule, intervals)
                least += weight * np.maximum(cut_off + criterion.least, floor)
        pairs = zip(known, least.tolist(), strict=True)
        return [hope if numbers is None else sum(map(mul, weights, numbers)) for numbers, hope in pairs]

    def _cut_off(self, tier: int | None, schedule: Schedule, intervals: Sequence[Interval]) -> Floats:
        """The users of a tier who have no path in each interval."""
        if tier is None:
            return np.zeros(len(intervals))
        return self._users[tier].cut_off_in([interval.first for interval in intervals], schedule.restored)
