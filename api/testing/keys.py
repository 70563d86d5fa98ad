"""A plan's key, taken from the flows that it states: total, shortfalls, values, priority sum, jobs."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace

from fairmend.runtime.plan import Plan
from fairmend.testing.criteria import (
    TOLERANCE,
    Cell,
    Criterion,
    Level,
    level_of,
    priority_flow,
    shortfalls,
    tier_by_tier,
    value_by_value,
)

_NOISE = 1e-8  # a solver's relative rounding
_DUST = 1e-11  # the part of a network's largest flow that is only the rounding of a zero


@dataclass(frozen=True, slots=True)
class Key:
    """The parts that the objective does not count are None or empty."""

    total: float | None
    levels: tuple[Level, ...]
    priority_flow: float | None
    shortfalls: Mapping[float, float] = field(default_factory=dict)  # by tier
    jobs: int | None = None

    def times(self, flow: float, value: float) -> Key:
        return Key(
            self.total and self.total * flow,
            tuple(level._replace(value=level.value * value) for level in self.levels),
            self.priority_flow and self.priority_flow * flow,
            self.shortfalls,
            self.jobs,
        )

    def before_tier(self, tier: float) -> Key:
        return replace(
            self, levels=tuple(x for x in self.levels if x.tier < tier), priority_flow=None, jobs=None
        )

    def lead_over(self, other: Key) -> str | None:
        """In what this key is clearly ahead of the other, provided that it is behind nowhere before."""
        for criterion in self._beside(other):
            size = max(criterion.first, criterion.second, 1.0 if criterion.name == "shortfall" else 0.0)
            if criterion.gain < -_NOISE * size:
                return None
            if criterion.gain > TOLERANCE * size:
                return str(criterion)
        return None

    def _beside(self, other: Key) -> Iterator[Criterion]:
        if self.total is not None and other.total is not None:
            yield Criterion("total flow", self.total, other.total)
        yield from tier_by_tier(self.shortfalls, other.shortfalls)
        yield from value_by_value(self.levels, other.levels)
        if self.priority_flow is not None and other.priority_flow is not None:
            yield Criterion("sum of priority × flow", self.priority_flow, other.priority_flow)
        if self.jobs is not None and other.jobs is not None:
            yield Criterion("number of jobs", self.jobs, other.jobs)


def keys(*plans: Plan) -> list[Key]:
    """Each plan's key over the same periods, the shorter plans being extended by their last stage."""
    last = max(plan.stages[-1].last for plan in plans)
    return [_key(plan, last) for plan in plans]


def _key(plan: Plan, last: int) -> Key:
    objective = plan.objective
    found = list(cells(plan, last))
    total = sum(flow * periods for _, flow, periods in found) if objective.total_first else None
    jobs = len(plan.repairs) + len(plan.isolations)
    if not objective.fair:
        return Key(total, (), None, jobs=jobs)
    levels = sorted(level_of(cell, objective) for cell in found)
    return Key(total, tuple(levels), priority_flow(found), shortfalls(found, plan.scenario.basic), jobs)


def cells(plan: Plan, last: int) -> Iterator[Cell]:
    """Each demand that wants flow, with its flow in each stage and the periods for which that lasts."""
    for stage in plan.stages:
        periods = (last if stage is plan.stages[-1] else stage.last) - stage.first + 1
        for network in plan.scenario.networks:
            for demand in network.demands:
                flows = stage.flows[network.name]
                flow = flows[demand.name] if flows[demand.name] > _DUST * max(flows.values()) else 0.0
                if demand.amount > 0:
                    yield Cell(demand, flow, periods)
