"""What is known so far about the states of one network."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence
from dataclasses import dataclass, replace
from hashlib import blake2b

import numpy as np

from fairmend.compiler.arrays import Floats
from fairmend.compiler.problem import Outages
from fairmend.dsl.ir import Objective
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.levels import Levels
from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.evaluation.scoring import Scorer
from fairmend.runtime.flows.protocol import BoundingModel, FlowModel

QUICK_ROUNDS = 4
"""Rounds of filling for a first estimate. Most states are beaten within their lowest few levels."""

_FLOWS_KEPT = 20_000_000  # those of unproved states only save time, and would fill the memory in a long run


@dataclass(eq=False, slots=True)
class Estimate:
    """A lower bound on the loss of one outage, which rises until it is exact."""

    loss: Loss = ZERO
    filled: bool = False  # to the end, not only for a quick bound
    flows: Floats | None = None  # when exact, and when filled if there is room to keep them
    lps: int = -1  # the model's count when it was last brought up to date
    exact: bool = False


class NetworkCache(ABC):
    def __init__(
        self, model: FlowModel, objective: Objective, levels: Levels, whole: Outages, clock: Clock
    ) -> None:
        self.model = model
        self.network = model.network
        self.sound = True  # until rounding alone makes a damaged state look better than the undamaged network
        self.undamaged = model.exact(whole, clock)
        self.scorer = Scorer(model, objective, levels, self.undamaged)
        self._objective = objective
        self._room = _FLOWS_KEPT
        self._estimates = {self._keys(whole)[0]: Estimate(flows=self.undamaged, exact=True)}

    def estimates(self, outages: Outages, clock: Clock) -> list[Estimate]:
        """The estimate of each outage, with a quick bound for those that are new."""
        keys = self._keys(outages)
        new = {key: row for row, key in enumerate(keys) if key not in self._estimates}
        if new:
            self._add(list(new), outages[list(new.values())], clock)
        return [self._estimates[key] for key in keys]

    @abstractmethod
    def is_refined(self, estimate: Estimate) -> bool:
        """Whether `refine` could raise it no further."""

    @abstractmethod
    def refine(self, estimates: Sequence[Estimate], outages: Outages) -> None: ...

    @abstractmethod
    def prove(self, estimate: Estimate, outage: Outages, clock: Clock) -> None: ...

    @abstractmethod
    def _add(self, keys: Sequence[bytes], outages: Outages, clock: Clock) -> None:
        """Enter these outages, each with a quick bound."""

    def _keep(self, estimate: Estimate, flows: Floats) -> None:
        if estimate.flows is None:
            if self._room <= 0:
                return
            self._room -= len(flows)
        estimate.flows = flows.copy()

    def _keys(self, outages: Outages) -> list[bytes]:
        """States that leave each capacity at the same level are the same to this network."""
        lowered = outages.capacity != self.network.capacities.undamaged
        bits = np.packbits(np.hstack([lowered, outages.leaking]), axis=1)
        rows = zip(outages.capacity, lowered, bits, outages.met, strict=True)
        texts = (own.tobytes() + levels[which].tobytes() + met.tobytes() for levels, which, own, met in rows)
        return [blake2b(text, digest_size=16).digest() for text in texts]


class BoundingCache(NetworkCache):
    """Where no repair can hurt: bounds come from optimistic flows, and no loss is below zero."""

    model: BoundingModel

    def is_refined(self, estimate: Estimate) -> bool:
        return estimate.exact or (estimate.filled and estimate.lps == self.model.lps)

    def refine(self, estimates: Sequence[Estimate], outages: Outages) -> None:
        stale = {e: row for row, e in enumerate(estimates) if not self._stands(e, outages.capacity[row])}
        if stale:
            self._fill(list(stale), outages[list(stale.values())], None)
        for estimate in estimates:
            estimate.lps = self.model.lps

    def prove(self, estimate: Estimate, outage: Outages, clock: Clock) -> None:
        if not estimate.exact:
            flows = self.model.exact(outage, clock, estimate.flows)
            loss = self._no_gain(self.scorer.exact(flows))
            estimate.loss = loss.at_least_zero()
            estimate.flows = flows
            estimate.exact = True
            self.sound &= loss.is_zero or not estimate.loss.is_zero

    def _add(self, keys: Sequence[bytes], outages: Outages, clock: Clock) -> None:
        estimates = [Estimate() for _ in keys]
        self._fill(estimates, outages, QUICK_ROUNDS)
        self._estimates.update(zip(keys, estimates, strict=True))

    def _stands(self, estimate: Estimate, capacity: Floats) -> bool:
        if self.is_refined(estimate):
            return True
        if estimate.flows is None or self._objective.total_first:
            return False
        return self.model.is_still_optimistic(estimate.flows, capacity)

    def _fill(self, estimates: Sequence[Estimate], outages: Outages, depth: int | None) -> None:
        hoped = self.model.optimistic(outages, depth, [e.flows for e in estimates])
        rows = zip(estimates, hoped.flows, hoped.unsaturated, hoped.totals.tolist(), strict=True)
        for estimate, flows, unsaturated, total in rows:
            estimate.loss = self._no_gain(self.scorer.bound(flows, unsaturated, total)).at_least_zero()
            estimate.lps = self.model.lps
            estimate.filled = not unsaturated.any()
            if estimate.filled:
                self._keep(estimate, flows)

    @staticmethod
    def _no_gain(loss: Loss) -> Loss:
        """No state carries more than the undamaged network, whatever a bound or rounding says."""
        return loss if loss.total >= 0 else replace(loss, total=0.0)


class SignedCache(NetworkCache):
    """Where a repair can hurt: all flows are exact, and a state may be better than the undamaged network.

    A quick bound leaves out only the levels above 0, which take far longer to count than the rest.
    """

    def is_refined(self, estimate: Estimate) -> bool:
        return estimate.exact

    def refine(self, estimates: Sequence[Estimate], outages: Outages) -> None:
        for row, estimate in enumerate(estimates):
            self.prove(estimate, outages[[row]], Clock())

    def prove(self, estimate: Estimate, outage: Outages, clock: Clock) -> None:
        if estimate.flows is None:
            estimate.flows = self.model.exact(outage, clock)
        if not estimate.exact:
            estimate.loss = self.scorer.exact(estimate.flows)
            estimate.exact = True

    def _add(self, keys: Sequence[bytes], outages: Outages, clock: Clock) -> None:
        for row, key in enumerate(keys):
            clock.check()
            flows = self.model.exact(outages[[row]], clock)
            self._estimates[key] = Estimate(self.scorer.leading(flows))
            self._keep(self._estimates[key], flows)
