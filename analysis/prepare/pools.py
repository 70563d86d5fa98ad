"""Which of two pools of planned futures is the better by the objective."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Sequence
from functools import cmp_to_key

import numpy as np

from fairmend.analysis.prepare.outcomes import Outcome
from fairmend.compiler.arrays import Floats, floats
from fairmend.dsl.ir import Model, Scenario
from fairmend.runtime.tolerances import DC_LEVEL, DC_TOTAL, HYDRAULIC, SAME_LEVEL

Pool = Sequence[Outcome]
_Lead = list[tuple[Outcome, int]]  # how many more times one pool has each outcome than the other

_LEVEL_TOLERANCES = {Model.HYDRAULIC: HYDRAULIC, Model.DC: DC_LEVEL}
_SUM_TOLERANCES = {Model.HYDRAULIC: HYDRAULIC, Model.DC: DC_TOTAL}
_SAME_SUM = 1e-9  # of one period's part of a sum
_LAST_DIGITS = 1e-13  # of a whole sum


class Order:
    """The objective's order on pools. With `worst` above 0, so many futures of each are compared first."""

    def __init__(self, scenario: Scenario, worst: int = 0) -> None:
        models = [network.model for network in scenario.networks]
        self._objective = scenario.objective
        self._horizon = scenario.horizon or 1
        self._worst = worst
        self._same_level = max(_LEVEL_TOLERANCES.get(model, SAME_LEVEL) for model in models)
        self._same_sum = max(_SUM_TOLERANCES.get(model, _SAME_SUM) for model in models)

    def compare(self, one: Pool, other: Pool) -> int:
        """-1, 0 or 1 as one pool is better than the other, as good, or worse."""
        if self._worst and (verdict := self._compare(self._tail(one), self._tail(other))):
            return verdict
        return self._compare(one, other)

    def _tail(self, pool: Pool) -> Pool:
        def worse_first(one: Outcome, other: Outcome) -> int:
            return self._compare([other], [one])

        counts = Counter(pool)
        ranked = sorted(counts, key=cmp_to_key(worse_first))
        return [outcome for outcome in ranked for _ in range(counts[outcome])][: self._worst]

    def _compare(self, one: Pool, other: Pool) -> int:
        """What both have cancels out, so that many quiet futures cannot drown a small difference."""
        counts = Counter(one)
        counts.subtract(other)
        lead = [(outcome, times) for outcome, times in counts.items() if times]
        excess = next(filter(None, self._excesses(lead)), 0.0) if lead else 0.0
        return (excess > 0) - (excess < 0)

    def _excesses(self, lead: _Lead) -> Iterator[float]:
        """Criterion by criterion, how much worse the one pool is."""
        if self._objective.total_first:
            yield -self._beyond_rounding([times * each.total for each, times in lead], self._same_sum)
        if not self._objective.fair:
            return
        for tier in range(len(lead[0][0].shortfalls)):
            terms = [times * each.shortfalls[tier] for each, times in lead]
            yield self._beyond_rounding(terms, self._same_level)
        yield sum(times * each.unserved for each, times in lead)
        yield self._at_the_lowest_level(lead)
        yield -self._beyond_rounding([times * each.priority for each, times in lead], self._same_level)

    def _beyond_rounding(self, terms: list[float], tolerance: float) -> float:
        size = max(map(abs, terms))
        difference = math.fsum(terms)
        allowance = size * (tolerance / self._horizon + _LAST_DIGITS * len(terms))
        return difference if abs(difference) > allowance else 0.0

    def _at_the_lowest_level(self, lead: _Lead) -> float:
        """How many more user-periods the one pool has at the lowest level at which they differ."""
        rows = np.vstack([each.levels * (1, 1, times) for each, times in lead])
        for tier in np.unique(rows[:, 0]):
            own = rows[rows[:, 0] == tier]
            values, place = np.unique(own[:, 1], return_inverse=True)
            more = np.bincount(place, own[:, 2])
            if excess := self._first_excess(values[more != 0], more[more != 0]):
                return excess
        return 0.0

    def _first_excess(self, values: Floats, more: Floats) -> float:
        """A level reaches one tolerance above its lowest value, so close values never chain into one."""
        begin = 0
        while begin < len(values):
            end = int(np.searchsorted(values, values[begin] * (1 + self._same_level), side="right"))
            if excess := float(more[begin:end].sum()):
                return excess
            begin = end
        return 0.0


def harms(outcome: Outcome, scenario: Scenario, tiers: int) -> Floats:
    """A few sums that stand for the order, where a search needs sizes. Less is better.

    The first counts most. Above the level 0, a concave sum stands for the leximin order of each tier.
    """
    objective = scenario.objective
    sums = [-outcome.total] if objective.total_first else []
    if objective.fair:
        sums += (outcome.shortfalls or [0.0] * tiers) if scenario.basic else ()
        tier, value, user_periods = outcome.levels.T
        for own in (tier == number for number in range(tiers)):
            sums += user_periods[own & (value == 0)].sum(), -user_periods[own] @ np.sqrt(value[own])
    return floats(sums)
