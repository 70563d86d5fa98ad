"""Lower bounds on the loss still to come, which keep the search off paths that only start well."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Protocol

import numpy as np

from fairmend.backends.contract import FEASIBILITY
from fairmend.compiler.arrays import Floats, floats
from fairmend.compiler.network import NO_JOB
from fairmend.compiler.problem import Problem
from fairmend.runtime.evaluation.cache import BoundingCache, NetworkCache
from fairmend.runtime.evaluation.levels import NOTHING
from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.exact.branching import Branching, DecisionPoint
from fairmend.runtime.exact.subset_dp import SubsetDp, fits, subset_sums
from fairmend.runtime.flows.capacity.cuts import finite
from fairmend.runtime.paths.waiting import first_tier_users

_ROWS = 8  # the rows of prices tried for each batch of decision points
_STEPS = 24  # the periods ahead that are looked at one by one
_POINTS_AT_ONCE = 32
_STATES_AT_ONCE = 1 << 14
_MOST_SWEPT = 4e8  # states × arcs × sources


class CostToGo(Protocol):
    def refresh(self) -> None:
        """Take in what LPs have found since the last time."""
        ...

    def after_steady(self, points: Sequence[DecisionPoint]) -> list[Loss]:
        """The loss to come from each point, beyond the periods for which its state is sure to last."""
        ...


def total_cost_to_go(table: StateTable, branching: Branching) -> CostToGo:
    jobs = table.problem.jobs
    return (
        _TotalBySubsets(table, branching)
        if fits(jobs, branching, range(len(jobs)))
        else _TotalByKnapsack(table, branching)
    )


def unserved_cost_to_go(table: StateTable, branching: Branching) -> CostToGo | None:
    """A bound on who is left with nothing, if few enough jobs decide it."""
    graph = table.problem.contraction.graph
    cutting = graph.cutting_jobs.tolist()
    if not fits(table.problem.jobs, branching, cutting):
        return None
    users = sum(sum(network.demands.users.tolist()) for network in table.problem.networks)
    if users * table.problem.jobs.latest_end >= 2**53:  # past what floats count exactly
        return None
    swept = 2 ** len(cutting) * len(graph.tail) * len(np.unique(graph.source))
    return _UnservedBySubsets(table, branching, cutting) if 0 < swept <= _MOST_SWEPT else None


class _UnservedBySubsets:
    def __init__(self, table: StateTable, branching: Branching, cutting: list[int]) -> None:
        problem = table.problem
        waiting = first_tier_users(table.problem)
        cut_off = []
        for first in range(0, 1 << len(cutting), _STATES_AT_ONCE):
            states = np.arange(first, min(first + _STATES_AT_ONCE, 1 << len(cutting)), dtype=np.int32)
            down = np.zeros((len(problem.jobs), len(states)), bool)
            down[cutting] = states >> np.arange(len(cutting), dtype=np.int32)[:, None] & 1
            cut_off.append(waiting.cut_off(down))
        self._dp = SubsetDp(problem.jobs, branching, cutting)
        self._dp.solve(np.concatenate(cut_off))
        # Below the lowest level of the undamaged network, later periods can only add users.
        self._known_to = min(cache.scorer.lowest_level for cache in table.caches) - 1

    def refresh(self) -> None:
        """Paths need no LP."""

    def after_steady(self, points: Sequence[DecisionPoint]) -> list[Loss]:
        unserved = self._dp.after_steady(points).tolist()
        return [Loss(counts=((NOTHING, int(n)),), known_to=self._known_to) if n else ZERO for n in unserved]


class _TotalBySubsets:
    def __init__(self, table: StateTable, branching: Branching) -> None:
        jobs = table.problem.jobs
        self._table = table
        self._dp = SubsetDp(jobs, branching, range(len(jobs)))
        self._losses = [np.zeros(1 << len(jobs)) for _ in table.caches]
        self._seen: set[tuple[int, float, bytes]] = set()

    def refresh(self) -> None:
        for i, (cache, loss) in enumerate(zip(self._table.caches, self._losses, strict=True)):
            terms = _terms(self._table.problem, cache)
            for base, gain in zip(terms.base.tolist(), terms.gain, strict=True):
                if (i, base, gain.tobytes()) not in self._seen:
                    self._seen.add((i, base, gain.tobytes()))
                    np.maximum(loss, subset_sums(gain, base), out=loss)
            loss[loss <= terms.rounding] = 0.0
        if self._losses:
            self._dp.solve(np.sum(self._losses, axis=0))

    def after_steady(self, points: Sequence[DecisionPoint]) -> list[Loss]:
        return _total_only(self._dp.after_steady(points))


class _TotalByKnapsack:
    """By each period the crews can finish only so much work: at best, the jobs that gain most for theirs."""

    def __init__(self, table: StateTable, branching: Branching) -> None:
        self._table = table
        self._branching = branching
        jobs = table.problem.jobs
        self._work = floats(jobs.work)
        self._members = sum(jobs.crew_size)
        self._edges = _edges(-(-sum(jobs.work) // max(self._members, 1)))
        self._terms: list[_Terms] = []

    def refresh(self) -> None:
        self._terms = [_terms(self._table.problem, cache) for cache in self._table.caches]

    def after_steady(self, points: Sequence[DecisionPoint]) -> list[Loss]:
        batches = (points[i : i + _POINTS_AT_ONCE] for i in range(0, len(points), _POINTS_AT_ONCE))
        return [loss for some in batches for loss in _total_only(self._losses(some))]

    def _losses(self, points: Sequence[DecisionPoint]) -> Floats:
        waiting = self._table.problem.jobs.down([m.waiting for m in points])  # the running count as done
        edges = floats(map(self._branching.steady_for, points))[:, None] + self._edges
        left = floats((self._branching.horizon or np.inf) + 1 - point.period for point in points)
        periods = np.diff(np.minimum(edges, left[:, None]), axis=1)
        budget = (edges[:, 1:] - 1) * self._members  # a run of periods loses at least what its last one does
        total = np.zeros(len(points))
        for terms in self._terms:
            now = terms.base + waiting @ terms.gain.T
            rows = np.argsort(-now.max(axis=0), kind="stable")[:_ROWS]
            rate = terms.gain[rows] / self._work
            order = np.argsort(-rate, axis=1, kind="stable")
            work = (waiting[:, order] * self._work[order])[:, :, None]  # point, row, period, job
            done = np.clip(budget[:, None, :, None] - (work.cumsum(axis=3) - work), 0, work)
            gained = (done @ np.take_along_axis(rate, order, axis=1)[:, :, None])[..., 0]
            loss = (now[:, rows, None] - gained).max(axis=1)
            total += (loss * (loss > terms.rounding) * periods).sum(axis=1)
        return total


def _total_only(totals: Floats) -> list[Loss]:
    """A period that loses total flow may be fairer than the undamaged network, so no level is known."""
    return [Loss(total, known_to=NOTHING - 1) if total else ZERO for total in totals.tolist()]


def _edges(span: int) -> Floats:
    """Where the runs of periods begin: one period each at first, then ever longer."""
    far = np.geomspace(_STEPS, span, _STEPS).round() if span > _STEPS else np.empty(0)
    return np.unique(np.concatenate([np.arange(min(span, _STEPS) + 1.0), far]))


@dataclass(frozen=True, eq=False)
class _Terms:
    """For each row of prices, a period loses at least `base` and the `gain` of each job that is down."""

    base: Floats
    gain: Floats
    rounding: float


def _terms(problem: Problem, cache: NetworkCache) -> _Terms:
    assert isinstance(cache, BoundingCache)
    bound = cache.model.total_bound()
    network = cache.network
    capacities = network.capacities
    whole = float(cache.undamaged.sum())
    capacity = np.minimum(finite(capacities.undamaged), bound.most)  # no flow can use more
    lost = capacity - np.where(capacities.job == NO_JOB, 0.0, np.minimum(capacities.damaged, capacity))
    gain = np.zeros((len(problem.jobs) + 1, len(bound.prices)))
    np.add.at(gain, problem.gates(network), (bound.prices * lost).T)
    base = whole - bound.prices @ capacity - bound.unpriced
    return _Terms(base * network.unit, gain[:-1].T * network.unit, FEASIBILITY * whole * network.unit)
