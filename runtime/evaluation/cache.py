"""What is known so far about the states of one network."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from hashlib import blake2b

import numpy as np

from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.problem import Outages
from fairmend.dsl.ir import Objective
from fairmend.runtime.allocation.by_cuts import Allocator
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.levels import BEYOND, NOTHING, Levels
from fairmend.runtime.evaluation.loss import ZERO, Loss, tidy
from fairmend.runtime.tolerances import NO_LOSS

QUICK_ROUNDS = 4
"""Rounds of filling for a first estimate. Most states are beaten within their lowest few levels."""

_FLOWS_KEPT = 20_000_000  # optimistic flows only save time, and a long run would fill the memory with them


@dataclass(eq=False, slots=True)
class Estimate:
    """A lower bound on the loss of one outage, which rises until it is exact."""

    loss: Loss = ZERO
    filled: bool = False  # to the end, not only for a quick bound
    flows: Floats | None = None  # when exact, and when filled if there is room to keep them
    lps: int = -1  # the allocator's count when it was last brought up to date
    exact: bool = False


class NetworkCache:
    def __init__(self, allocator: Allocator, objective: Objective, levels: Levels, whole: Outages) -> None:
        self.allocator = allocator
        self._objective = objective
        self._levels = levels
        self._demands = allocator.network.demands
        self._unit = allocator.network.unit
        self._room = _FLOWS_KEPT
        self.sound = True  # until rounding makes a damaged state look better than the undamaged network
        self.undamaged = allocator.exact(whole, Clock())
        self._undamaged_counts = self._counts(self.undamaged, np.ones(len(self._demands), bool))
        self._estimates = {self._keys(whole)[0]: Estimate(flows=self.undamaged, exact=True)}

    @property
    def lowest_level(self) -> int:
        """The lowest level of the undamaged network, other than the first tier's 0."""
        return min((level for level in self._undamaged_counts if level != NOTHING), default=BEYOND)

    def estimates(self, outages: Outages) -> list[Estimate]:
        """The estimate of each outage, with a quick bound for those that are new."""
        keys = self._keys(outages)
        new = {key: row for row, key in enumerate(keys) if key not in self._estimates}
        if new:
            self._estimates.update({key: Estimate() for key in new})
            self._fill([self._estimates[key] for key in new], outages[list(new.values())], QUICK_ROUNDS)
        return [self._estimates[key] for key in keys]

    def is_refined(self, estimate: Estimate) -> bool:
        """Whether only an LP can raise it further."""
        return estimate.exact or (estimate.filled and estimate.lps == self.allocator.lps)

    def refine(self, estimates: Sequence[Estimate], outages: Outages) -> None:
        stale = {e: row for row, e in enumerate(estimates) if not self._stands(e, outages.capacity[row])}
        if stale:
            self._fill(list(stale), outages[list(stale.values())], None)
        for estimate in estimates:
            estimate.lps = self.allocator.lps

    def prove(self, estimate: Estimate, outage: Outages, clock: Clock) -> None:
        if not estimate.exact:
            flows = self.allocator.exact(outage, clock, estimate.flows)
            loss = self._loss(flows, np.zeros(len(flows), bool), float(flows.sum()))
            estimate.loss = loss.at_least_zero()
            estimate.flows = flows
            estimate.exact = True
            self.sound &= loss.is_zero or not estimate.loss.is_zero

    def _stands(self, estimate: Estimate, capacity: Floats) -> bool:
        if self.is_refined(estimate):
            return True
        if estimate.flows is None or self._objective.total_first:
            return False
        return self.allocator.pool.allows(estimate.flows, capacity)

    def _fill(self, estimates: Sequence[Estimate], outages: Outages, depth: int | None) -> None:
        if self._objective.fair:
            flows, rising = self.allocator.pool.fill(outages, depth, [e.flows for e in estimates])
        else:
            flows = np.empty((len(estimates), 0))
            rising = np.empty((len(estimates), 0), bool)
        totals = self.allocator.total_at_most(outages) if self._objective.total_first else flows.sum(axis=1)
        for estimate, row, unfinished, total in zip(estimates, flows, rising, totals.tolist(), strict=True):
            estimate.loss = self._loss(row, unfinished, total).at_least_zero()
            estimate.lps = self.allocator.lps
            estimate.filled = not unfinished.any()
            if estimate.filled and (estimate.flows is not None or self._room > 0):
                self._room -= len(row) * (estimate.flows is None)
                estimate.flows = row.copy()

    def _loss(self, flows: Floats, rising: Mask, total: float) -> Loss:
        lost = 0.0
        if self._objective.total_first:
            whole = float(self.undamaged.sum())
            lost = (whole - total) * self._unit if whole - total > NO_LOSS * whole else 0.0
        if not self._objective.fair:
            return Loss(lost)
        known_to = self._known_to(flows, rising)
        counts = self._counts(flows, ~rising)
        counts.subtract(self._undamaged_counts)
        known = tidy(entry for entry in counts.items() if entry[0] <= known_to)
        priority = float((self.undamaged - flows) @ self._demands.priority) * self._unit
        return Loss(lost, known, priority, known_to)

    def _known_to(self, flows: Floats, rising: Mask) -> int:
        """The level reached. Demands that are still rising end there or higher, so the counts are bounds."""
        if not rising.any():
            return BEYOND
        first = np.flatnonzero(rising)[self._demands.tier[rising].argmin()]
        return self._levels.code(
            float(flows[first] / self._demands.weight[first]), int(self._demands.tier[first])
        )

    def _counts(self, flows: Floats, settled: Mask) -> Counter[int]:
        demands = self._demands
        counts = Counter[int]()
        values = (flows / demands.weight)[settled]
        tiers = demands.tier[settled]
        order = np.lexsort((values, tiers))
        values = values[order]
        tiers = tiers[order]
        new = np.ones(len(values), bool)
        new[1:] = (values[1:] != values[:-1]) | (tiers[1:] != tiers[:-1])
        firsts = np.flatnonzero(new)
        users = np.add.reduceat(demands.users[settled][order], firsts)
        for value, tier, count in zip(values[new].tolist(), tiers[new].tolist(), users.tolist(), strict=True):
            counts[self._levels.code(value, tier)] += count
        return counts

    def _keys(self, outages: Outages) -> list[bytes]:
        """Each capacity is whole, reduced or gone. States that agree on that are the same to this network."""
        whole = outages.capacity == self.allocator.network.capacities.undamaged
        rows = np.packbits(np.hstack([whole, outages.capacity > 0]), axis=1)
        return [blake2b(row.tobytes(), digest_size=16).digest() for row in rows]
