"""One future under one set of choices: its plan, and the little of that which is kept.

Sets that build differ in their undamaged networks, so all here is absolute, and nothing is a loss.
"""

from __future__ import annotations

import time
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairmend.analysis.metrics.areas import has_areas
from fairmend.analysis.metrics.indicators import Indicators
from fairmend.analysis.study.outcomes import Failure
from fairmend.compiler.arrays import Floats, Ints, floats, ints
from fairmend.compiler.network import tiers_in_order
from fairmend.compiler.problem import Problem
from fairmend.dsl.choices import take
from fairmend.dsl.diagnostics import Diagnostic, ScenarioError, error, errors_in
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.futures import future_scenarios
from fairmend.dsl.ir import Scenario
from fairmend.dsl.load import MENDED_BY_CHOICES, collector_paused
from fairmend.dsl.names import show
from fairmend.dsl.validate.jobs import crews_for, unassigned_jobs
from fairmend.dsl.validate.scenario import check_recovery
from fairmend.runtime.clock import Clock
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan

_GAVE_UP = "no-schedule-found"


class Effort(NamedTuple):
    """How a future is planned. Without `flows`, users wait for as long as they have no path."""

    flows: bool
    seconds: float


class Task(NamedTuple):
    seed: int
    names: tuple[str, ...]
    effort: Effort


class Slot(NamedTuple):
    """One job of a schedule."""

    network: str
    element: str
    crew: str | None
    start: int
    restored: int


@dataclass(frozen=True, eq=False)
class Outcome:
    """Sums over the horizon. `obstacle` says why there is no plan, and then the figures are empty."""

    proved: bool = False  # that the plan is the best, or that there is none
    seconds: float = 0.0
    obstacle: str = ""
    total: float = 0.0
    priority: float = 0.0
    shortfalls: tuple[float, ...] = ()  # by tier
    levels: Floats = field(default_factory=lambda: np.zeros((0, 3)))  # rows of tier, value and user-periods
    waits: Floats = field(default_factory=lambda: np.zeros((0, 2)))  # rows of place and user-periods
    waiting_by_tier: tuple[float, ...] = ()
    schedule: tuple[Slot, ...] = ()  # kept only where nothing more is taken

    @cached_property
    def waiting(self) -> float:
        """The user-periods without usable service."""
        return sum(self.waiting_by_tier)

    @cached_property
    def unserved(self) -> float:
        """The user-periods of the first tier with no flow at all."""
        return float(self.levels[~self.levels[:, :2].any(axis=1), 2].sum())


class Users:
    """The demands that want something. Each one's place is its area, or else the demand itself."""

    def __init__(self, scenario: Scenario) -> None:
        wanting = [(n.name, d) for n in scenario.networks for d in n.demands if d.amount > 0]
        self.by_area = has_areas(scenario)
        homes = [(None, d.area) if self.by_area else (network, d.name) for network, d in wanting]
        numbers = {home: number for number, home in enumerate(dict.fromkeys(homes))}
        self.places: list[tuple[str | None, str | None]] = list(numbers)
        self.place = ints(numbers[home] for home in homes)
        self.tiers = tiers_in_order(scenario)
        self.tier = ints(self.tiers.index(demand.tier) for _, demand in wanting)
        self.count = floats(demand.users for _, demand in wanting)
        self.amount = floats(demand.amount for _, demand in wanting)
        self.priority = floats(demand.priority for _, demand in wanting)
        self.names = [(network, demand.name) for network, demand in wanting]

    def by_tier(self, of_each_user: Floats) -> tuple[float, ...]:
        return tuple(np.bincount(self.tier, self.count * of_each_user, len(self.tiers)).tolist())

    def by_place(self, of_each_user: Floats) -> Floats:
        return floats(np.bincount(self.place, self.count * of_each_user, len(self.places)))

    def pairs(self, problem: Problem) -> Ints:
        """Each demand's pair in the reach graph."""
        pair = {
            (network.name, name): number
            for network, numbers in zip(problem.networks, problem.contraction.pair, strict=True)
            for name, number in zip(network.demands.name, numbers.tolist(), strict=True)
        }
        return ints(pair[name] for name in self.names)


def perform(scenario: Scenario, task: Task) -> Outcome | Failure:
    """What a worker does."""
    import fairmend.runtime.solve  # noqa: F401  (only workers need it, and to load it is no part of a plan's time)

    began = time.perf_counter()
    try:
        outcome = _planned(_future(scenario, task), task.effort)
    except ScenarioError as refusal:
        obstacle = refusal.diagnostics[0]
        if obstacle.code not in (*MENDED_BY_CHOICES, "no-crew", _GAVE_UP):
            return Failure(obstacle.message)  # such as a limit, which must not pass for a want of plans
        outcome = Outcome(proved=obstacle.code != _GAVE_UP, obstacle=obstacle.message)
    except FairmendError as fault:
        return Failure(str(fault))
    except Exception as fault:
        return Failure(f"{type(fault).__name__}: {fault}".removesuffix(": "))
    schedule = () if task.names else outcome.schedule
    return replace(outcome, seconds=time.perf_counter() - began, schedule=schedule)


@collector_paused()
def _future(scenario: Scenario, task: Task) -> Scenario:
    future = take(replace(scenario, distribution=replace(scenario.distribution, seed=task.seed)), task.names)
    if future.progress:
        future = next(future_scenarios(future, [task.seed]))
    if faults := _unstaffed(future) or errors_in(check_recovery(future)):
        raise ScenarioError(faults)
    return future


def _unstaffed(future: Scenario) -> list[Diagnostic]:
    """Reading lets a crew with no members pass, if a choice can hire some."""
    return [
        error("no-crew", f"no crew with any members may repair {show(job.element)}")
        for job in unassigned_jobs(future)
        if not crews_for(job, future)
    ]


def _planned(future: Scenario, effort: Effort) -> Outcome:
    from fairmend.runtime.solve import solve

    options = Options(time_limit=effort.seconds, second_core=False)
    return _by_flows(solve(future, options)) if effort.flows else _by_paths(future, options)


def _by_flows(plan: Plan) -> Outcome:
    scenario = plan.scenario
    users = Users(scenario)
    indicators = Indicators(plan, scenario.objective.by_share)
    flows = np.array([indicators.vector(stage.flows) for stage in plan.stages])
    periods = floats(stage.periods for stage in plan.stages)
    values = flows / (users.amount if scenario.objective.by_share else users.count)
    waited = periods @ indicators.unusable(flows, scenario)
    return Outcome(
        proved=plan.status == "optimal",
        total=float(periods @ flows.sum(axis=1)),
        priority=float(periods @ flows @ users.priority),
        shortfalls=users.by_tier(periods @ indicators.shortfalls(flows, scenario.basic))
        if scenario.basic
        else (),
        levels=_levels(users, values, np.outer(periods, users.count)),
        waits=_sparse(users.by_place(waited)),
        waiting_by_tier=users.by_tier(waited),
        schedule=tuple(Slot(r.network, r.element, r.crew, r.start or 1, r.restored) for r in plan.repairs),
    )


@collector_paused()
def _by_paths(future: Scenario, options: Options) -> Outcome:
    """Whoever has a path is at the level 1."""
    from fairmend.runtime.solve import best_run

    run = best_run(future, options, Clock(options.time_limit))
    schedule = run.schedule
    users = Users(future)
    horizon = future.horizon or 0
    joined = run.problem.contraction.graph.timeline(
        np.minimum(ints(schedule.restored), horizon + 1)[:, None]
    )[1]
    waited = floats(joined[users.pairs(run.problem), 0].clip(1, horizon + 1) - 1)
    periods = np.array([waited, horizon - waited])
    crews = {number: crew.name for number, crew in enumerate(future.crews)}
    return Outcome(
        levels=_levels(users, np.indices(periods.shape)[0].astype(float), periods * users.count),
        waits=_sparse(users.by_place(waited)),
        waiting_by_tier=users.by_tier(waited),
        schedule=tuple(
            Slot(
                *future.jobs[job].element,
                crews.get(schedule.crew[job]),
                schedule.start[job],
                schedule.restored[job],
            )
            for job in schedule.order
            if job < len(future.jobs)
        ),
    )


def _levels(users: Users, values: Floats, user_periods: Floats) -> Floats:
    """From a row of each for each stage. Equal values of a tier are merged."""
    rows = [np.zeros((0, 3))]
    for tier in range(len(users.tiers)):
        own = users.tier == tier
        distinct, place = np.unique(values[:, own].ravel(), return_inverse=True)
        counts = np.bincount(place, user_periods[:, own].ravel(), len(distinct))
        rows.append(np.column_stack([np.full(len(distinct), tier), distinct, counts]))
    return np.vstack(rows)


def _sparse(by_place: Floats) -> Floats:
    places = np.flatnonzero(by_place)
    return np.column_stack([places, by_place[places]])
