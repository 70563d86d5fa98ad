"""Who is cut off and for how long: the first thing that fairness decides, and it needs no flows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.connectivity.reach import Periods
from fairmend.compiler.network import tiers_in_order
from fairmend.compiler.problem import Problem


@dataclass(frozen=True, eq=False)
class Waiting:
    """Scores schedules by the periods that demands spend without a path, each at its own weight."""

    problem: Problem
    weight: Floats  # for each pair of the reach graph; 0 for those that no repair can join

    @cached_property
    def period_type(self) -> type[np.signedinteger]:
        """Narrow numbers make the sweeps several times faster."""
        return np.int16 if self.problem.jobs.latest_end < np.iinfo(np.int16).max else np.int64

    @cached_property
    def end(self) -> int:
        """The first period that is not judged or has everything back."""
        latest = self.problem.jobs.latest_end
        return min(latest, (self.problem.scenario.horizon or latest) + 1)

    def waits(self, restored: Periods) -> Periods:
        """For each pair and each column of restoration periods, the judged periods without a path."""
        waits: Periods = np.clip(self.problem.contraction.graph.timeline(restored)[1], 1, self.end) - 1
        return waits

    def score(self, restored: Sequence[int]) -> float:
        return float((self.weight @ self.waits(np.array(restored, self.period_type)[:, None]))[0])

    def cut_off(self, down: Mask) -> Floats:
        """The weight without a path, for each column of jobs that are down."""
        return self.weight @ (self.problem.contraction.graph.timeline(down.astype(np.int8))[1] > 0)


def weighted(problem: Problem, weights: Sequence[Floats]) -> Waiting:
    """From a weight for each demand of each network."""
    return Waiting(problem, _by_pair(problem, weights) * ~_never_joined(problem))


def all_users(problem: Problem) -> Waiting:
    return weighted(problem, [network.demands.users.astype(np.float64) for network in problem.networks])


def first_tier_users(problem: Problem) -> Waiting:
    """In the first tier, and there alone, whoever has a path gets some flow from a fair plan."""
    return weighted(problem, _users_of(problem, tier=0))


def users_by_tier(problem: Problem) -> list[Waiting]:
    tiers = range(len(tiers_in_order(problem.scenario)))
    return [weighted(problem, _users_of(problem, tier)) for tier in tiers]


def never_served(problem: Problem) -> int:
    """The users of the first tier who have no path even when everything is back."""
    return round(float(_by_pair(problem, _users_of(problem, tier=0)) @ _never_joined(problem)))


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
