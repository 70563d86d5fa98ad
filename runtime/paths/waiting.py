"""Who is cut off and for how long: the first thing that fairness decides, and it needs no flows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from fairmend.compiler.arrays import Floats, Mask, ints
from fairmend.compiler.connectivity.reach import Periods
from fairmend.compiler.connectivity.rooted import RootedGraph, rooted
from fairmend.compiler.network import tiers_in_order
from fairmend.compiler.problem import Problem

_FLOW_STEPS = 2.0**30


@dataclass(frozen=True, eq=False)
class Waiting:
    """Scores schedules by the periods that demands spend without a path, each at its own weight."""

    problem: Problem
    weight: Floats  # for each pair of the reach graph; 0 for those that no repair can join
    measure: str = "unserved"  # what a score counts, for the log
    unit: float = 1.0  # of that measure, for a weight of 1

    @cached_property
    def period_type(self) -> type[np.signedinteger]:
        """Narrow numbers make the sweeps several times faster."""
        return np.int16 if self.problem.jobs.latest_end < np.iinfo(np.int16).max else np.int64

    @cached_property
    def end(self) -> int:
        """The first period that is not judged or has everything back."""
        latest = self.problem.jobs.latest_end
        return min(latest, (self.problem.scenario.horizon or latest) + 1)

    @cached_property
    def rooted(self) -> RootedGraph:
        return rooted(self.problem.contraction.graph, self.weight)

    def waits(self, restored: Periods) -> Periods:
        """For each pair and each column of restoration periods, the judged periods without a path."""
        waits: Periods = np.clip(self.problem.contraction.graph.timeline(restored)[1], 1, self.end) - 1
        return waits

    def score(self, restored: Sequence[int]) -> float:
        return float(self.weight @ self.waits_in(restored))

    def waits_in(self, restored: Sequence[int]) -> Periods:
        return self.waits(np.minimum(ints(restored), self.end).astype(self.period_type)[:, None])[:, 0]

    def score_and_end(self, restored: Sequence[int]) -> tuple[float, int]:
        """The score, and the last judged period in which anybody waits."""
        waits = self.waits_in(restored)
        return float(self.weight @ waits), int(waits[self.weight > 0].max(initial=0))

    def cut_off_in(self, periods: Sequence[int], restored: Sequence[int]) -> Floats:
        """The weight without a path in each of these periods, which come in order."""
        ends = np.searchsorted(periods, self.waits_in(restored), side="right")
        joined = np.bincount(ends, self.weight, len(periods) + 1).cumsum()
        cut_off: Floats = joined[-1] - joined[:-1]
        return cut_off

    def counted_in_error(self, back_at_once: Sequence[int]) -> float:
        """What a bound counts too much in period 1, in which it takes even these jobs to be down."""
        down = np.ones((len(self.problem.jobs), 2), bool)
        down[ints(back_at_once), 1] = False
        return float(self.cut_off(down) @ [1, -1]) if len(back_at_once) else 0.0

    def cut_off(self, down: Mask) -> Floats:
        """The weight without a path, for each column of jobs that are down."""
        return self.weight @ (self.problem.contraction.graph.timeline(down.astype(np.int8))[1] > 0)


def waits_by_tier(tiers: Sequence[Waiting], restored: Sequence[int]) -> tuple[float, ...]:
    """Each tier's score, for the cost of one."""
    waits = tiers[0].waits_in(restored)
    return tuple(float(tier.weight @ waits) for tier in tiers)


def in_order_of_need(tiers: Sequence[Waiting]) -> Waiting:
    """The last tier, and the others so heavy that one user's wait outweighs all that it can wait."""
    *earlier, last = tiers
    heavy = sum(tier.weight for tier in earlier) * (last.weight.sum() * last.end + 1)
    return replace(last, weight=last.weight + heavy) if earlier else last


def weighted(problem: Problem, weights: Sequence[Floats]) -> Waiting:
    """From a weight for each demand of each network."""
    return Waiting(problem, _by_pair(problem, weights) * ~_never_joined(problem))


def by_flow(problem: Problem, flows: Sequence[Floats]) -> Waiting:
    """Each demand weighs its flow, rounded down to a whole number of steps, as the bounds need."""
    step = sum(float(flow.sum()) for flow in flows) / _FLOW_STEPS or 1.0
    waiting = weighted(problem, [np.floor(flow / step) for flow in flows])
    return replace(waiting, measure="flow without a path", unit=step)


def all_users(problem: Problem) -> Waiting:
    return weighted(problem, [network.demands.users.astype(np.float64) for network in problem.networks])


def first_tier_users(problem: Problem) -> Waiting:
    """In the first tier, and there alone, whoever has a path gets some flow from a fair plan."""
    return weighted(problem, _users_of(problem, tier=0))


def users_by_tier(problem: Problem) -> list[Waiting]:
    names = enumerate(tier_names(problem))
    return [
        replace(weighted(problem, _users_of(problem, tier)), measure=f"unserved{name}")
        for tier, name in names
    ]


def tier_names(problem: Problem) -> list[str]:
    """To follow a measure in the log. There is always one."""
    tiers = tiers_in_order(problem.scenario)
    return [f" in tier {tier}" if tier else " in the last tier" for tier in tiers] if tiers[1:] else [""]


def never_served(problem: Problem, tier: int = 0) -> int:
    """The users of a tier who have no path even when everything is back."""
    return round(float(_by_pair(problem, _users_of(problem, tier)) @ _never_joined(problem)))


def _users_of(problem: Problem, tier: int) -> list[Floats]:
    return [1.0 * network.demands.users * (network.demands.tier == tier) for network in problem.networks]


def _by_pair(problem: Problem, weights: Sequence[Floats]) -> Floats:
    total = np.zeros(len(problem.contraction.graph.sink))
    for network, pair, weight in zip(problem.networks, problem.contraction.pair, weights, strict=True):
        np.add.at(total, pair, weight * (network.demands.amount > 0))
    return total


def _never_joined(problem: Problem) -> Mask:
    never: Mask = problem.contraction.graph.timeline(np.zeros((len(problem.jobs), 1), np.int8))[1][:, 0] > 0
    return never
