"""What the objective counts, as the oracle reads it."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Literal, NamedTuple

from fairmend.analysis.verify.wording import apart
from fairmend.dsl.ir import Basic, Demand, Model, Objective, Scenario

TOLERANCE = 1e-6
"""The relative difference from which a flow counts as wrong and a schedule as beaten."""

_MET = 1e-9  # a flow that is short of its need by this part is so only through rounding


class Cell(NamedTuple):
    """A demand that wants flow, with its flow in each of so many periods."""

    demand: Demand
    flow: float
    periods: int = 1


class Level(NamedTuple):
    tier: float
    value: float
    user_periods: int


class Criterion(NamedTuple):
    """One thing by which plans are compared, with the figures of the `first` plan and the `second`."""

    name: Literal["total flow", "shortfall", "value", "sum of priority × flow", "number of jobs"]
    first: float
    second: float
    tier: float = math.inf

    @property
    def gain(self) -> float:
        """By how much the first is the better."""
        less_is_better = self.name in ("shortfall", "number of jobs")
        return self.second - self.first if less_is_better else self.first - self.second

    def __str__(self) -> str:
        title = "first sorted value that differs" if self.name == "value" else self.name
        tier = "" if self.tier == math.inf else f" in tier {self.tier}"
        return "the {}{} is {} against {}".format(title, tier, *apart(self.first, self.second))


def tier_of(demand: Demand) -> float:
    return math.inf if demand.tier is None else demand.tier


def divisor(demand: Demand, objective: Objective) -> float:
    """What a demand's flow is divided by to give the value that fairness compares."""
    return demand.amount if objective.by_share else demand.users


def level_of(cell: Cell, objective: Objective) -> Level:
    demand, flow, periods = cell
    return Level(tier_of(demand), flow / divisor(demand, objective), demand.users * periods)


def need(demand: Demand, basic: Basic) -> float:
    return (
        demand.amount * min(basic.level, 1)
        if basic.by_share
        else min(basic.level * demand.users, demand.amount)
    )


def basic_of(scenario: Scenario) -> Basic | None:
    """The basic service that counts. Plain `maxflow` only measures by it."""
    return scenario.basic if scenario.objective.fair else None


def repair_can_hurt(scenario: Scenario) -> bool:
    return bool(basic_of(scenario)) or any(n.model in (Model.DC, Model.HYDRAULIC) for n in scenario.networks)


def shortfalls(cells: Iterable[Cell], basic: Basic | None) -> dict[float, float]:
    """By tier. There are none without `basic`."""
    sums: dict[float, float] = defaultdict(float)
    if basic:
        for demand, flow, periods in cells:
            if flow < need(demand, basic) * (1 - _MET):
                sums[tier_of(demand)] += demand.users * periods * (1 - flow / need(demand, basic)) ** 2
    return sums


def priority_flow(cells: Iterable[Cell]) -> float:
    return math.fsum(demand.priority * flow * periods for demand, flow, periods in cells)


def tier_by_tier(first: Mapping[float, float], second: Mapping[float, float]) -> Iterator[Criterion]:
    for tier in sorted({*first, *second}):
        yield Criterion("shortfall", first.get(tier, 0.0), second.get(tier, 0.0), tier)


def value_by_value(first: Iterable[Level], second: Iterable[Level]) -> Iterator[Criterion]:
    """The values at the same places of two sorted lists, which have equally many user-periods."""
    others = iter(second)
    other = 0.0
    passed = 0  # the user-periods of the first list, less those of the second
    for level in first:
        if passed < 0:
            yield Criterion("value", level.value, other, level.tier)
        passed += level.user_periods
        while passed > 0:
            _, other, count = next(others)
            passed -= count
            yield Criterion("value", level.value, other, level.tier)
