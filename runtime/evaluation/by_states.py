"""What a schedule loses, computing the flows of no more of its states than it takes to reject it."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from operator import lt, mul

import numpy as np

from fairmend.compiler.arrays import Floats, ints
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.comparison import loses
from fairmend.runtime.evaluation.criteria import Leading
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.paths.waiting import users_by_tier
from fairmend.runtime.scheduling.schedule import Interval, Schedule

_TRIFLE = 0.002  # of a score: a relapse that is not worth computing every late state for
_DOMINANCE = 1000.0  # of a leading number over the next, each as a part of its size


@dataclass(frozen=True, slots=True)
class Score:
    value: float
    until: int  # the last period that loses anything
    relief: Mapping[int, float] = field(default_factory=dict)  # by period, how far the loss falls in it


REJECTED = Score(math.inf, 0)


class Judge:
    """A score is one of the leading numbers, plus the earlier ones at far greater weights.

    Scores only guide: they take it on trust that once nothing is lost nothing will be, until a schedule
    shows otherwise. `is_better` is exact.
    """

    def __init__(self, table: StateTable) -> None:
        self._table = table
        self.horizon = table.problem.scenario.horizon
        self._tiers = users_by_tier(table.problem)
        self.paths_decide = not table.repairs_can_hurt and not table.problem.scenario.objective.total_first
        self._trusting = True
        self.leading = Leading(table)

    def by_paths(self, schedule: Schedule) -> float:
        """The first tier's user-periods without a path, which need no flows."""
        return self._tiers[0].score(schedule.restored) if self._tiers else 0.0

    def last_without_path(self, schedule: Schedule) -> int:
        """The last judged period in which one of the first tier waits for a path."""
        return self._score_by_paths(schedule).until

    def score(self, schedule: Schedule, term: int, clock: Clock, limit: float = math.inf) -> Score:
        """The score in this leading number, or REJECTED as soon as it seems sure to pass `limit`."""
        if self.paths_decide:
            return self._score_by_paths(schedule)
        weights = self._weights(term)
        slack = self.leading.terms[term].slack
        intervals = schedule.intervals(self.horizon)
        hopes = self._hopes(schedule, intervals, weights)
        value = sum(hope * interval.periods for hope, interval in zip(hopes, intervals, strict=True))
        until = 0
        relief = {}
        before = math.inf
        for hope, interval in zip(hopes, intervals, strict=True):
            was_whole = abs(before) <= slack
            if was_whole and self._trusting and interval.state not in self.leading.known:
                continue
            if value > limit:
                return REJECTED
            lost = sum(map(mul, weights, self.leading.of(interval.state, clock)))
            value += (lost - hope) * interval.periods
            if abs(lost) > slack:
                until = interval.last
                self._trusting &= not was_whole or abs(lost) * interval.periods <= _TRIFLE * abs(value)
            if lost + slack < before < math.inf:
                relief[interval.first] = before - lost
            before = lost
        return Score(value, until, relief)

    def stake(self, schedule: Schedule, term: int) -> float:
        """How much of this leading number a schedule loses or gains: the scale of what a change can do."""
        if self.paths_decide:
            return self.by_paths(schedule)
        known = self.leading.known
        periods = schedule.periods(self.horizon)
        return sum(abs(known[state][term]) * times for state, times in periods.items() if state in known)

    def is_better(self, rival: Schedule, held: Schedule, clock: Clock) -> bool:
        """By the objective's whole key, but for the priority sum."""
        first = self.first(held, clock)
        slack = self.leading.terms[0].slack
        if self.score(rival, 0, clock, first + slack).value > first + slack:
            return False
        rival_first = self.first(rival, clock)
        if abs(rival_first - first) > slack:
            return rival_first < first
        return loses(self._table, rival.periods(self.horizon), lt, held.periods(self.horizon), clock)

    def first(self, schedule: Schedule, clock: Clock) -> float:
        """The first leading number, with nothing taken on trust."""
        if self.paths_decide:
            return self.by_paths(schedule)
        total = 0.0
        for interval in schedule.intervals(self.horizon):
            lost = self.leading.of(interval.state, clock)[0]
            if not lost and not self._table.repairs_can_hurt:
                break
            total += lost * interval.periods
        return total

    def _score_by_paths(self, schedule: Schedule) -> Score:
        if not self._tiers:
            return Score(0.0, 0)
        service = self._tiers[0]
        waits = service.waits(ints(schedule.restored)[:, None])[:, 0]
        return Score(float(service.weight @ waits), int(waits[service.weight > 0].max(initial=0)))

    def _weights(self, term: int) -> list[float]:
        sizes = [each.size or 1.0 for each in self.leading.terms[: term + 1]]
        return [_DOMINANCE ** (term - n) * sizes[term] / size for n, size in enumerate(sizes)]

    def _hopes(
        self, schedule: Schedule, intervals: Sequence[Interval], weights: Sequence[float]
    ) -> list[float]:
        """What each interval loses in a period if that is known, and otherwise the least that it can."""
        known = [self.leading.known.get(interval.state) for interval in intervals]
        least = np.zeros(len(intervals))
        if None in known:
            for weight, term in zip(weights, self.leading.terms, strict=False):
                if term.tier is not None:
                    least += weight * np.maximum(
                        self._cut_off(term.tier, schedule, intervals) + term.least, 0
                    )
        pairs = zip(known, least.tolist(), strict=True)
        return [hope if numbers is None else sum(map(mul, weights, numbers)) for numbers, hope in pairs]

    def _cut_off(self, tier: int, schedule: Schedule, intervals: Sequence[Interval]) -> Floats:
        """The users of a tier who have no path in each interval."""
        service = self._tiers[tier]
        waits = service.waits(ints(schedule.restored)[:, None])[:, 0]
        ends = np.searchsorted([interval.first for interval in intervals], waits, side="right")
        joined = np.bincount(ends, service.weight, len(intervals) + 1).cumsum()
        cut_off: Floats = joined[-1] - joined[:-1]
        return cut_off
