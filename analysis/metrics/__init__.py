"""How good a plan is: service and inequality in each stage and as means, and who waits."""

from __future__ import annotations

import math
from dataclasses import dataclass, field

import numpy as np
from numpy.typing import NDArray

from fairmend.analysis.metrics.inequality import inequality
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.plan import Flows, Plan, Stage

Floats = NDArray[np.float64]

TOLERANCE = 1e-7
"""Flows come from a solver, so values this close (relatively) count as equal."""


@dataclass(frozen=True, slots=True)
class Service:
    """The metrics of one period, or their means over periods. What is undefined is None.

    From `lowest` on, the values compared are each user's flow or, where `Metrics.by_share`, share.
    """

    total_flow: float | None  # in the user's units
    flow: float | None  # as a part of the undamaged networks' maximum flow
    connectivity: float | None  # the part of the demands that are connected
    user_connectivity: float | None  # the part of the users that are connected
    flow_resilience: float | None
    connectivity_resilience: float | None
    lowest: float | None
    sad: float | None
    mad: float | None
    ssd: float | None
    gini: float | None
    jain: float | None
    unfairness: float | None


@dataclass(frozen=True, slots=True)
class StageMetrics:
    """The metrics of each of the periods `first` to `last`."""

    first: int
    last: int
    service: Service
    unserved_demands: int
    unserved_users: int


@dataclass(frozen=True, slots=True)
class Wait:
    """A demand that gets nothing in `periods` of the judged periods.

    `back` is the period from which it is always served, or None if it still gets nothing in the last.
    A demand that has no path even in the undamaged network is not `reachable`.
    """

    network: str
    demand: str
    users: int
    periods: int
    back: int | None
    reachable: bool = True
    tier: int | None = None


@dataclass(frozen=True, slots=True)
class Metrics:
    """A plan's metrics over the periods 1 to `periods`. `waits` has the longest first."""

    periods: int
    by_share: bool
    total_flow: float
    unserved_user_periods: int
    longest_wait: int
    mean: Service
    stages: tuple[StageMetrics, ...] = field(repr=False)
    waits: tuple[Wait, ...] = field(repr=False)

    @property
    def unreachable_users(self) -> int:
        """The users whom no repair can reach. They get nothing in any period of any plan."""
        return sum(wait.users for wait in self.waits if not wait.reachable)

    @property
    def reachable_unserved_user_periods(self) -> int:
        """`unserved_user_periods` without the users whom no repair can reach."""
        return sum(wait.users * wait.periods for wait in self.waits if wait.reachable)

    def longest_wait_in(self, tier: int) -> int:
        return max((wait.periods for wait in self.waits if wait.reachable and wait.tier == tier), default=0)


def measure(plan: Plan, *, periods: int | None = None, by_share: bool | None = None) -> Metrics:
    """Measure a plan. To compare it with others, give their common `periods` and `by_share`."""
    stages = _extended(plan.stages, periods)
    by_share = plan.objective.by_share if by_share is None else by_share
    gauge = _Gauge(plan, by_share)
    flows = np.array([gauge.vector(stage.flows) for stage in stages])
    lengths = np.array([stage.periods for stage in stages], dtype=float)
    table = np.array([gauge.service(row) for row in flows])
    waits = _waits(gauge, stages, flows <= 0, _pathless(plan))
    return Metrics(
        periods=stages[-1].last,
        by_share=by_share,
        total_flow=float(lengths @ flows.sum(axis=1)),
        unserved_user_periods=sum(wait.users * wait.periods for wait in waits),
        longest_wait=max((wait.periods for wait in waits if wait.reachable), default=0),
        mean=_service(_means(table, lengths)),
        stages=tuple(
            StageMetrics(stage.first, stage.last, _service(row), int(none.sum()), int(gauge.users @ none))
            for stage, row, none in zip(stages, table, flows <= 0, strict=True)
        ),
        waits=waits,
    )


def ratio(part: float, whole: float) -> float:
    """`part / whole`, or NaN where the whole is nothing."""
    return part / whole if whole > 0 else math.nan


def defined(value: float) -> float | None:
    """The value as a result gives it: None, and never NaN or infinity."""
    return float(value) if math.isfinite(value) else None


class _Gauge:
    """Measures one period's flows. Demands of amount 0 want nothing and are left out."""

    def __init__(self, plan: Plan, by_share: bool) -> None:
        scenario = plan.scenario
        self.demands = [(n.name, d) for n in scenario.networks for d in n.demands if d.amount > 0]
        self.users = np.array([demand.users for _, demand in self.demands], dtype=float)
        amounts = np.array([demand.amount for _, demand in self.demands], dtype=float)
        self._divisors = amounts if by_share else self.users
        self._thresholds = self.users * (scenario.connected_at or 0.0) * (1 - TOLERANCE)
        self._maximum_flow = plan.baseline.maximum_flow
        self._before = self._performance(self.vector(plan.baseline.flows))
        self._damaged = self._performance(self.vector(plan.stages[0].flows))

    def vector(self, flows: Flows) -> Floats:
        return np.array([flows[network][demand.name] for network, demand in self.demands], dtype=float)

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

    def _connected(self, flows: Floats) -> NDArray[np.bool_]:
        return np.asarray((flows > 0) & (flows >= self._thresholds))

    def _performance(self, flows: Floats) -> tuple[float, float]:
        return float(flows.sum()), ratio(int(self._connected(flows).sum()), len(flows))


def _resilience(now: float, damaged: float, before: float) -> float:
    """The part of the loss that has been recovered (Henry and Ramirez-Marquez)."""
    lost = before - damaged
    return (now - damaged) / lost if lost > TOLERANCE * before else math.nan


def _extended(stages: tuple[Stage, ...], periods: int | None) -> tuple[Stage, ...]:
    final = stages[-1]
    return (*stages[:-1], Stage(final.first, max(final.last, periods or 0), final.flows))


def _means(table: Floats, lengths: Floats) -> Floats:
    """Each column's mean over the periods in which it is defined. One unbounded period makes it so too."""
    known = ~np.isnan(table)
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(lengths @ np.where(known, table, 0.0) / (lengths @ known))


def _service(row: Floats) -> Service:
    return Service(*map(defined, row.tolist()))


def _waits(
    gauge: _Gauge, stages: tuple[Stage, ...], unserved: NDArray[np.bool_], pathless: set[tuple[str, str]]
) -> tuple[Wait, ...]:
    periods = (np.array([stage.periods for stage in stages]) @ unserved).tolist()
    ends = (np.array([[stage.last] for stage in stages]) * unserved).max(axis=0).tolist()
    backs = (end + 1 if end < stages[-1].last else None for end in ends)
    waits = (
        Wait(network, d.name, d.users, count, back, (network, d.name) not in pathless, d.tier)
        for (network, d), count, back in zip(gauge.demands, periods, backs, strict=True)
        if count
    )
    return tuple(sorted(waits, key=lambda wait: (-wait.periods, -wait.users)))


def _pathless(plan: Plan) -> set[tuple[str, str]]:
    """The demands with no path when all is repaired, even if only for a dependence that is never met."""
    if all(all(flows.values()) for flows in plan.baseline.flows.values()):
        return set()  # whoever gets flow has a path
    problem = compile_scenario(plan.scenario)
    return {
        (network.name, name)
        for network, whole in zip(problem.networks, problem.outages([0]), strict=True)
        for name, has_path in zip(network.demands.name, whole.reachable[0], strict=True)
        if not has_path
    }
