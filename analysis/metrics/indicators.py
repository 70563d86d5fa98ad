"""The figures of one period's flows."""

from __future__ import annotations

import math
from itertools import chain

import numpy as np

from fairmend.analysis.metrics.inequality import inequality
from fairmend.compiler.arrays import Floats, Mask, floats
from fairmend.dsl.basic import need
from fairmend.dsl.ir import Basic, Demand, Scenario
from fairmend.runtime.plan import Flows, Plan

TOLERANCE = 1e-7
"""Flows come from a solver, so values this close (relatively) count as equal."""


def ratio(part: float, whole: float) -> float:
    """`part / whole`, or NaN where the whole is nothing."""
    return part / whole if whole > 0 else math.nan


def defined(value: float) -> float | None:
    """The value as a result gives it: None, and never NaN or infinity."""
    return float(value) if math.isfinite(value) else None


def usable_flow(demand: Demand, scenario: Scenario) -> float:
    """The flow with which a demand is *back*: its need, or else what `connected at` asks. 0 means any."""
    if scenario.basic:
        return need(demand, scenario.basic)
    return min((scenario.connected_at or 0.0) * demand.users, demand.amount)


class Indicators:
    """Measures one period's flows. Demands of amount 0 want nothing and are left out."""

    def __init__(self, plan: Plan, by_share: bool) -> None:
        scenario = plan.scenario
        self.demands = [(n.name, d) for n in scenario.networks for d in n.demands if d.amount > 0]
        self._names = {n.name: [d.name for d in n.demands if d.amount > 0] for n in scenario.networks}
        self.users = np.array([demand.users for _, demand in self.demands], dtype=float)
        amounts = np.array([demand.amount for _, demand in self.demands], dtype=float)
        self._divisors = amounts if by_share else self.users
        self._thresholds = self.users * (scenario.connected_at or 0.0) * (1 - TOLERANCE)
        self._maximum_flow = plan.baseline.maximum_flow
        self._before = self._performance(self.vector(plan.baseline.flows))
        self._damaged = self._performance(self.vector(plan.stages[0].flows))

    def vector(self, flows: Flows) -> Floats:
        by_network = (
            map(flows[network].__getitem__, names) for network, names in self._names.items() if names
        )
        return floats(chain.from_iterable(by_network))

    def service(self, flows: Floats) -> tuple[float, ...]:
        """The fields of `Service` in order, with NaN where undefined and infinity where unbounded."""
        total, connectivity = now = self._performance(flows)
        return (
            total,
            ratio(total, self._maximum_flow),
            connectivity,
            ratio(float(self.users @ self._connected(flows)), float(self.users.sum())),
            *map(_resilience, now, self._damaged, self._before),
            *inequality(flows / self._divisors, self.users),
        )

    def shortfalls(self, flows: Floats, basic: Basic) -> Floats:
        """What each user of each demand counts: 1 with nothing, and 0 once the need is met."""
        needs = floats(need(demand, basic) for _, demand in self.demands)
        met = np.divide(flows, needs, out=np.ones_like(flows), where=needs > 0)
        return np.where(met < 1 - TOLERANCE, (1 - met) ** 2, 0.0)

    def unusable(self, flows: Floats, scenario: Scenario) -> Mask:
        """Which flows are too little for their demands to be back."""
        least = floats(usable_flow(demand, scenario) for _, demand in self.demands)
        return np.asarray((flows <= 0) | (flows < least * (1 - TOLERANCE)))

    def _connected(self, flows: Floats) -> Mask:
        return np.asarray((flows > 0) & (flows >= self._thresholds))

    def _performance(self, flows: Floats) -> tuple[float, float]:
        return float(flows.sum()), ratio(int(self._connected(flows).sum()), len(flows))


def _resilience(now: float, damaged: float, before: float) -> float:
    """The part of the loss that has been recovered (Henry and Ramirez-Marquez)."""
    lost = before - damaged
    return (now - damaged) / lost if lost > TOLERANCE * before else math.nan
