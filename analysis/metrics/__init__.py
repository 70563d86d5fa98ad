"""How good a plan is: service and inequality in each stage and as means, and who waits."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, replace

import numpy as np

from fairmend.analysis.metrics.areas import AreaWait, area_waits
from fairmend.analysis.metrics.indicators import TOLERANCE as TOLERANCE
from fairmend.analysis.metrics.indicators import Indicators
from fairmend.analysis.metrics.indicators import defined as defined
from fairmend.analysis.metrics.indicators import ratio as ratio
from fairmend.compiler.arrays import Floats, Mask, floats
from fairmend.compiler.network import tiers_in_order
from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.ir import Scenario
from fairmend.runtime.plan import Plan, Stage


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
class TierShortfall:
    """The shortfall of one tier's users. None is the demands that have no tier."""

    tier: int | None
    shortfall: float


@dataclass(frozen=True, slots=True)
class BasicStage:
    """How far each of the periods `first` to `last` falls short of basic service."""

    first: int
    last: int
    shortfall: float
    users_below: int


@dataclass(frozen=True, slots=True)
class BasicMetrics:
    """How far a plan falls short of basic service. Its `waits` count the periods below a demand's need."""

    shortfall: float
    user_periods_below: int
    reachable_user_periods_below: int
    longest_wait: int
    tiers: tuple[TierShortfall, ...]
    stages: tuple[BasicStage, ...] = field(repr=False)
    waits: tuple[Wait, ...] = field(repr=False)


@dataclass(frozen=True, slots=True)
class Metrics:
    """A plan's metrics over the periods 1 to `periods`. `waits` has the longest first.

    `usable_waits` count the periods with less than the need under `basic`, or else than `connected at` asks,
    or else with nothing. Whatever is shown as "back" comes from them.
    """

    periods: int
    by_share: bool
    total_flow: float
    unserved_user_periods: int
    longest_wait: int
    mean: Service
    stages: tuple[StageMetrics, ...] = field(repr=False)
    waits: tuple[Wait, ...] = field(repr=False)
    basic: BasicMetrics | None = field(default=None, repr=False)  # None where the scenario has no `basic`
    usable_waits: tuple[Wait, ...] = field(default=(), repr=False)
    areas: tuple[AreaWait, ...] = field(default=(), repr=False)  # the worst first
    leaked: Mapping[str, float] = field(default_factory=dict, repr=False)  # by network, summed over periods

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
    indicators = Indicators(plan, by_share)
    flows = np.array([indicators.vector(stage.flows) for stage in stages])
    lengths = np.array([stage.periods for stage in stages], dtype=float)
    table = np.array([indicators.service(row) for row in flows])
    pathless = _pathless(plan)
    waits = _waits(indicators, stages, flows <= 0, pathless)
    unusable = indicators.unusable(flows, plan.scenario)
    is_alike = np.array_equal(unusable, flows <= 0)
    usable_waits = waits if is_alike else _waits(indicators, stages, unusable, pathless)
    return Metrics(
        periods=stages[-1].last,
        by_share=by_share,
        total_flow=float(lengths @ flows.sum(axis=1)),
        unserved_user_periods=sum(wait.users * wait.periods for wait in waits),
        longest_wait=max((wait.periods for wait in waits if wait.reachable), default=0),
        mean=_service(_means(table, lengths)),
        stages=tuple(
            StageMetrics(
                stage.first, stage.last, _service(row), int(none.sum()), int(indicators.users @ none)
            )
            for stage, row, none in zip(stages, table, flows <= 0, strict=True)
        ),
        waits=waits,
        basic=_basic(plan, indicators, stages, flows, pathless),
        usable_waits=usable_waits,
        areas=area_waits(plan.scenario, usable_waits),
        leaked=_leaked(stages),
    )


def _basic(
    plan: Plan,
    indicators: Indicators,
    stages: tuple[Stage, ...],
    flows: Floats,
    pathless: set[tuple[str, str]],
) -> BasicMetrics | None:
    if plan.scenario.basic is None:
        return None
    shortfalls = indicators.shortfalls(flows, plan.scenario.basic)
    by_demand = floats(stage.periods for stage in stages) @ shortfalls * indicators.users
    tiers = np.array([demand.tier for _, demand in indicators.demands], dtype=object)
    waits = _waits(indicators, stages, shortfalls > 0, pathless)
    reachable = [wait for wait in waits if wait.reachable]
    return BasicMetrics(
        shortfall=float(by_demand.sum()),
        user_periods_below=sum(wait.users * wait.periods for wait in waits),
        reachable_user_periods_below=sum(wait.users * wait.periods for wait in reachable),
        longest_wait=max((wait.periods for wait in reachable), default=0),
        tiers=tuple(
            TierShortfall(tier, float(by_demand[tiers == tier].sum()))
            for tier in tiers_in_order(plan.scenario)
        ),
        stages=tuple(
            BasicStage(
                stage.first, stage.last, float(indicators.users @ row), int(indicators.users @ (row > 0))
            )
            for stage, row in zip(stages, shortfalls, strict=True)
        ),
        waits=waits,
    )


def _leaked(stages: tuple[Stage, ...]) -> dict[str, float]:
    networks = dict.fromkeys(network for stage in stages for network in stage.leaked)
    return {name: sum(stage.periods * stage.leaked.get(name, 0.0) for stage in stages) for name in networks}


def _extended(stages: tuple[Stage, ...], periods: int | None) -> tuple[Stage, ...]:
    final = stages[-1]
    return (*stages[:-1], replace(final, last=max(final.last, periods or 0)))


def _means(table: Floats, lengths: Floats) -> Floats:
    """Each column's mean over the periods in which it is defined. One unbounded period makes it so too."""
    known = ~np.isnan(table)
    with np.errstate(invalid="ignore", over="ignore"):
        return np.asarray(lengths @ np.where(known, table, 0.0) / (lengths @ known))


def _service(row: Floats) -> Service:
    return Service(*map(defined, row.tolist()))


def _waits(
    indicators: Indicators, stages: tuple[Stage, ...], unserved: Mask, pathless: set[tuple[str, str]]
) -> tuple[Wait, ...]:
    periods = (np.array([stage.periods for stage in stages]) @ unserved).tolist()
    ends = (np.array([[stage.last] for stage in stages]) * unserved).max(axis=0).tolist()
    backs = (end + 1 if end < stages[-1].last else None for end in ends)
    waits = (
        Wait(network, d.name, d.users, count, back, (network, d.name) not in pathless, d.tier)
        for (network, d), count, back in zip(indicators.demands, periods, backs, strict=True)
        if count
    )
    return tuple(sorted(waits, key=lambda wait: (-wait.periods, -wait.users)))


def _pathless(plan: Plan) -> set[tuple[str, str]]:
    """The demands with no path when every job is done, even if only for a dependence that is never met."""
    if all(all(flows.values()) for flows in plan.baseline.flows.values()):
        return set()  # whoever gets flow has a path
    return pathless_in(plan.scenario)


def pathless_in(scenario: Scenario) -> set[tuple[str, str]]:
    problem = compile_scenario(scenario)
    served = {(job.element.network, job.serves.demand) for job in scenario.jobs if job.serves}
    return {
        (network.name, name)
        for network, whole in zip(problem.networks, problem.outages([0]), strict=True)
        for name, has_path in zip(network.demands.name, whole.reachable[0], strict=True)
        if not has_path and (network.name, name) not in served
    }
