"""The plain numbers that the objective compares first, which are far quicker to add up than a whole loss."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fairmend.compiler.jobs import State
from fairmend.compiler.network import tiers_in_order
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.paths.waiting import never_served, tier_names
from fairmend.runtime.tolerances import SAME_LEVEL

_SURELY = 4  # tolerances: a greater difference is one that the table's ranks also see
_DOMINANCE = 1000.0  # of a criterion over the next, each as a part of its size


@dataclass(frozen=True, slots=True)
class Criterion:
    """One of the numbers, as lost in one period."""

    name: str
    size: float  # the most that it can be
    least: float  # with everybody reconnected; below 0 where a state may beat the undamaged networks
    slack: float  # a greater difference between two schedules is no tie
    tier: int | None  # the tier of whose users at least those without a path count in it, if any


class Criteria:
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
        self.all = self._listed()

    def of(self, state: State, clock: Clock) -> tuple[float, ...]:
        """Exact, for one period of a state."""
        if state not in self.known:
            if not self._table.is_proved(state):
                clock.check()
            if self._table.repairs_can_hurt:
                self._table.quick_bound([state], clock)
            else:
                self._table.prove(state, clock)
            self.known[state] = self._numbers(self._table.loss(state))
        return self.known[state]

    def weights(self, criterion: int) -> list[float]:
        """For a sum that goes by this criterion, and by the earlier ones at far greater weights."""
        sizes = [each.size or 1.0 for each in self.all[: criterion + 1]]
        return [_DOMINANCE ** (criterion - n) * sizes[criterion] / size for n, size in enumerate(sizes)]

    def _numbers(self, loss: Loss) -> tuple[float, ...]:
        shortfall = (*loss.shortfall, *[0.0] * self._tiers)[: self._tiers]
        return *[loss.total] * self._total, *shortfall, *[loss.unserved(0)] * self._unserved

    def _listed(self) -> list[Criterion]:
        table = self._table
        part = _SURELY * max([SAME_LEVEL, table.total_tolerance, *(c.model.tolerance for c in table.caches)])
        criteria = []
        if self._total:
            least = min(table.undamaged_total - table.wanted_total, 0.0) if table.has_physics else 0.0
            criteria.append(
                Criterion(
                    "flow lost", table.undamaged_total, least, part * (table.undamaged_total or 1.0), None
                )
            )
        undamaged = table.undamaged_shortfall if self._tiers else table.undamaged_unserved
        for tier in range(self._tiers + self._unserved):
            users = float(
                sum(np.sum(c.network.demands.users[c.network.demands.tier == tier]) for c in table.caches)
            )
            name = ("shortfall" if self._tiers else "unserved") + tier_names(table.problem)[tier]
            least = never_served(table.problem, tier) - sum(undamaged[tier : tier + 1])
            criteria.append(
                Criterion(
                    name,
                    users,
                    least,
                    part * users if self._tiers else 0.5,
                    tier,
                )
            )
        return criteria
