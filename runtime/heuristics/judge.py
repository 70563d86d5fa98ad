"""What a schedule loses, computing the flows of no more of its states than it takes to reject it."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from operator import lt, mul

import numpy as np

from fairmend.compiler.arrays import Floats, ints
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.comparison import loses
from fairmend.runtime.evaluation.leading import Leading
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.evaluation.unserved import users_by_tier
from fairmend.runtime.scheduling.schedule import Interval, Schedule

_TRIFLE = 0.002  # of a score: a relapse that is not worth computing every late state for
_DOMINANCE = 1000.0  # of a leading number over the next, each as a part of its size


@dataclass(frozen=True, slots=True)
class Score:
    value: float
    until: int  # the last period that loses anything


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
        lost = math.inf
        for hope, interval in zip(hopes, intervals, strict=True):
            if interval.state in self.leading.known or abs(lost) > slack or not self._trusting:
                if value > limit:
                    return REJECTED
                was_whole = abs(lost) <= slack
                lost = sum(map(mul, weights, self.leading.of(interval.state, clock)))
                value += (lost - hope) * interval.periods
                until = interval.last if abs(lost) > slack else until
                self._trusting &= (
                    not was_whole or abs(lost) <= slack or not self._is_costly(lost, interval, value)
                )
        return Score(value, until)

    def stake(self, schedule: Schedule, term: int) -> float:
        """How much of this leading number a schedule loses or gains: the scale of what a change can do."""
        if self.paths_decide:
            return self.by_paths(schedule)
        known = (
            (self.leading.known.get(each.state), each.periods) for each in schedule.intervals(self.horizon)
        )
        return sum(abs(numbers[term]) * periods for numbers, periods in known if numbers)

    def is_better(self, rival: Schedule, held: Schedule, clock: Clock) -> bool:
        """By the objective's whole key, but for the priority sum."""
        first = self._first(held, clock)
        slack = self.leading.terms[0].slack
        if self.score(rival, 0, clock, first + slack).value > first + slack:
            return False
        rival_first = self._first(rival, clock)
        if abs(rival_first - first) > slack:
            return rival_first < first
        return loses(self._table, rival.periods(self.horizon), lt, held.periods(self.horizon), clock)

    def _first(self, schedule: Schedule, clock: Clock) -> float:
        """The first leading number, with nothing taken on trust."""
        if self.paths_decide:
            return self.by_paths(schedule)
        intervals = schedule.intervals(self.horizon)
        return sum(self.leading.of(each.state, clock)[0] * each.periods for each in intervals)

    @staticmethod
    def _is_costly(lost: float, interval: Interval, value: float) -> bool:
        return abs(lost) * interval.periods > _TRIFLE * abs(value)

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
