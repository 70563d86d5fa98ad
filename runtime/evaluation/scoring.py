"""From one network's flows to their loss."""

from __future__ import annotations

import numpy as np

from fairmend.compiler.arrays import Floats, Mask
from fairmend.dsl.ir import Objective
from fairmend.runtime.evaluation.levels import BEYOND, NOTHING, Levels
from fairmend.runtime.evaluation.loss import Loss, tidy, up_to
from fairmend.runtime.flows.protocol import FlowModel
from fairmend.runtime.tolerances import NO_LOSS


class Scorer:
    """Sets flows against those of the undamaged network. Whatever is better than those counts below zero."""

    def __init__(self, model: FlowModel, objective: Objective, levels: Levels, undamaged: Floats) -> None:
        self._objective = objective
        self._levels = levels
        self._tolerance = model.tolerance
        self._demands = model.network.demands
        self._unit = model.network.unit
        self._undamaged = undamaged
        self._undamaged_gaps = self._squared_gaps(undamaged)
        self._undamaged_counts = tidy(self._counts(undamaged, np.ones(len(undamaged), bool)).items())

    @property
    def lowest_level(self) -> int:
        """The lowest level of the undamaged network, other than the first tier's 0."""
        return min((level for level, _ in self._undamaged_counts if level != NOTHING), default=BEYOND)

    @property
    def undamaged_shortfall(self) -> tuple[float, ...]:
        return self._by_tier(self._undamaged_gaps)

    @property
    def undamaged_unserved(self) -> tuple[float, ...]:
        """By tier, the users who want something and get nothing."""
        demands = self._demands
        return tuple(np.bincount(demands.tier, demands.users * (self._undamaged == 0) * (demands.amount > 0)))

    def exact(self, flows: Floats) -> Loss:
        return self.bound(flows, np.zeros(len(flows), bool), float(flows.sum()))

    def leading(self, flows: Floats) -> Loss:
        """What is quick to tell of exact flows: the total, the shortfall, and who gets nothing."""
        lost = self._lost(float(flows.sum()))
        if not self._objective.fair:
            return Loss(lost)
        demands = self._demands
        more = (flows == 0).astype(np.int64) - (self._undamaged == 0)
        unserved = int(demands.users @ (more * (demands.tier == 0)))
        return Loss(lost, tidy([(NOTHING, unserved)]), known_to=NOTHING, shortfall=self._shortfall(flows))

    def bound(self, flows: Floats, unsaturated: Mask, total: float) -> Loss:
        """The loss of optimistic flows, of which some may still be unsaturated."""
        lost = self._lost(total)
        if not self._objective.fair:
            return Loss(lost)
        known_to = self._known_to(flows, unsaturated)
        counts = self._counts(flows, ~unsaturated)
        for level, users in up_to(self._undamaged_counts, known_to):
            counts[level] = counts.get(level, 0) - users
        known = up_to(tidy(counts.items()), known_to)
        priority = float((self._undamaged - flows) @ self._demands.priority) * self._unit
        return Loss(lost, known, priority, known_to, self._shortfall(flows))

    def _lost(self, total: float) -> float:
        if not self._objective.total_first:
            return 0.0
        whole = float(self._undamaged.sum())
        return (whole - total) * self._unit if abs(whole - total) > NO_LOSS * whole else 0.0

    def _shortfall(self, flows: Floats) -> tuple[float, ...]:
        if self._demands.need is None:
            return ()
        return self._by_tier(self._squared_gaps(flows) - self._undamaged_gaps)

    def _squared_gaps(self, flows: Floats) -> Floats:
        need = self._demands.need
        if need is None:
            return np.zeros(len(flows))
        met = np.divide(flows, need, out=np.ones(len(flows)), where=need > 0)
        gaps: Floats = np.maximum(1 - met, 0.0)
        return gaps * gaps

    def _by_tier(self, of_each_user: Floats) -> tuple[float, ...]:
        if self._demands.need is None:
            return ()
        return tuple(np.bincount(self._demands.tier, self._demands.users * of_each_user).tolist())

    def _known_to(self, flows: Floats, unsaturated: Mask) -> int:
        """The level reached. Unsaturated demands end there or higher, so the counts are bounds."""
        if not unsaturated.any():
            return BEYOND
        demands = self._demands
        first = np.flatnonzero(unsaturated)[demands.tier[unsaturated].argmin()]
        reached = float(flows[first] / demands.weight[first])
        return self._levels.code(reached, int(demands.tier[first]), self._tolerance)

    def _counts(self, flows: Floats, settled: Mask) -> dict[int, int]:
        demands = self._demands
        counts: dict[int, int] = {}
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
            level = self._levels.code(value, tier, self._tolerance)
            counts[level] = counts.get(level, 0) + count
        return counts
