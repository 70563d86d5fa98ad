"""The plain numbers that the objective compares first, which are far quicker to add up than a whole loss."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairmend.compiler.jobs import State
from fairmend.compiler.network import tiers_in_order
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.tolerances import SAME_LEVEL

_SURELY = 4  # tolerances: a greater difference is one that the table's ranks also see


@dataclass(frozen=True, slots=True)
class Term:
    """One of the numbers, as lost in one period."""

    size: float  # the most that it can be
    least: float  # below 0 where a state may be better than the undamaged networks
    slack: float  # a greater difference between two schedules is no tie
    tier: int | None  # the tier of whose users at least those without a path count in it, if any


class Leading:
    """The total flow if it comes first; then the shortfall of each tier, or else who gets nothing."""

    def __init__(self, table: StateTable) -> None:
        self._table = table
        objective = table.problem.scenario.objective
        self._total = objective.total_first
        self._tiers = (
            len(tiers_in_order(table.problem.scenario)) if objective.fair and table.has_shortfall else 0
        )
        self._unserved = objective.fair and not table.has_shortfall
        self.known: dict[State, tuple[float, ...]] = {}
        self.terms = self._terms()

    def of(self, state: State, clock: Clock) -> tuple[float, ...]:
        """Exact, for one period of a state."""
        if state not in self.known:
            clock.check()
            if self._table.repairs_can_hurt:
                self._table.quick_bound([state], clock)
            else:
                self._table.prove(state, clock)
            self.known[state] = self._numbers(self._table.loss(state))
        return self.known[state]

    def _numbers(self, loss: Loss) -> tuple[float, ...]:
        shortfall = (*loss.shortfall, *[0.0] * self._tiers)[: self._tiers]
        return *[loss.total] * self._total, *shortfall, *[loss.unserved] * self._unserved

    def _terms(self) -> list[Term]:
        table = self._table
        part = _SURELY * max([SAME_LEVEL, table.total_tolerance, *(c.model.tolerance for c in table.caches)])
        terms = []
        if self._total:
            wanted = sum(float(c.network.demands.amount.sum()) * c.network.unit for c in table.caches)
            least = min(table.undamaged_total - wanted, 0.0)
            terms.append(Term(table.undamaged_total, least, part * (table.undamaged_total or 1.0), None))
        undamaged: Sequence[float] = table.undamaged_shortfall if self._tiers else [table.undamaged_unserved]
        for tier in range(self._tiers + self._unserved):
            users = float(
                sum(np.sum(c.network.demands.users[c.network.demands.tier == tier]) for c in table.caches)
            )
            least = -undamaged[tier] if tier < len(undamaged) else 0.0
            terms.append(Term(users, least, part * users if self._tiers else 0.5, tier))
        return terms


def compared(table: StateTable, these: Counter[State], those: Counter[State], clock: Clock) -> int:
    """-1, 0 or 1 as the first of two runs of states is better than the second, as good, or worse."""
    one = table.rank(table.exact_loss(these - those, clock.quiet()))
    other = table.rank(table.exact_loss(those - these, clock.quiet()))
    if one[:-1] != other[:-1]:
        return -1 if one < other else 1
    rounding = SAME_LEVEL * max(abs(one[-1]), abs(other[-1]), table.undamaged_total)
    return 0 if abs(one[-1] - other[-1]) <= rounding else -1 if one[-1] < other[-1] else 1
