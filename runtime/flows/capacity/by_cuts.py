"""One network's best flows in a state: optimistic from what earlier LPs taught, or exact."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.compiler.arrays import Floats
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.dsl.ir import Objective
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.capacity.cut_search import CutSearch, suits_cut_search
from fairmend.runtime.flows.capacity.cuts import Cuts, ceilings, finite, metric, metric_cut
from fairmend.runtime.flows.capacity.filling_lp import LinearFilling
from fairmend.runtime.flows.capacity.flow_lp import needs_paths
from fairmend.runtime.flows.capacity.known_levels import KnownLevels
from fairmend.runtime.flows.capacity.max_flow_lp import Router
from fairmend.runtime.flows.capacity.progressive_filling import fill
from fairmend.runtime.flows.capacity.separation import broken_node_cuts
from fairmend.runtime.flows.capacity.water_filling import new_pool
from fairmend.runtime.flows.protocol import Earlier, Optimistic, TotalBound
from fairmend.runtime.parameters import AllocationParameters
from fairmend.runtime.tolerances import LEAST_BY_CUTS, SAME_LEVEL, TIE


class Allocator:
    """The `capacity` model."""

    tolerance = SAME_LEVEL

    def __init__(
        self, network: FlowNetwork, objective: Objective, backend: Backend, parameters: AllocationParameters
    ) -> None:
        self.network = network
        self._objective = objective
        self._backend = backend
        self._on_paths = needs_paths(network, parameters.paths_from)
        self._metric_rounds = (
            parameters.metric_rounds_on_paths if self._on_paths else parameters.metric_rounds
        )
        self.amount = ceilings(network)
        self.pool = new_pool(network, parameters.dense_pool)
        self.lps = 0  # also tells whether anything was learnt since an estimate was made
        self._levels = KnownLevels(network.name)
        self._last_routed = np.zeros(len(network.capacities.undamaged)), np.zeros(len(network.demands))
        # In any state, total ≤ prices @ capacity + unpriced, for each row.
        self.prices = np.zeros((1, len(network.capacities.undamaged)))
        self.unpriced = np.array([self.amount.sum()])

    @property
    def doubt(self) -> str | None:
        return self._levels.doubt

    def optimistic(self, outages: Outages, depth: int | None, earlier: Earlier) -> Optimistic:
        if self._objective.fair:
            flows, unsaturated = self.pool.fill(outages, depth, earlier)
        else:
            flows = np.empty((len(outages.capacity), 0))
            unsaturated = np.empty(flows.shape, bool)
        totals = self._total_at_most(outages) if self._objective.total_first else flows.sum(axis=1)
        return Optimistic(flows, unsaturated, totals)

    def is_still_optimistic(self, flows: Floats, capacity: Floats) -> bool:
        return self.pool.allows(flows, capacity)

    def total_bound(self) -> TotalBound:
        return TotalBound(self.prices, self.unpriced, float(self.amount.sum()))

    def _total_at_most(self, outages: Outages) -> Floats:
        least: Floats = (finite(outages.capacity) @ self.prices.T + self.unpriced).min(axis=1)
        return least

    def maximum_flow(self, outage: Outages) -> Floats:
        """One of the flows with the largest total."""
        capacity = outage.capacity[0]
        self.lps += 1
        routed = self._router.route(capacity, self.amount * outage.reachable[0])
        prices, distances = metric(self.network, capacity, routed.lengths)
        self.prices = np.vstack([self.prices, prices])
        self.unpriced = np.append(self.unpriced, (1 - distances) @ self.amount)
        return routed.flows

    def gains(self, outage: Outages, targets: Floats) -> Floats:
        """For each capacity, an estimate of the flow toward these targets that its repair would bring."""
        capacity = outage.capacity[0]
        self.lps += 1
        routed = self._router.route(capacity, targets)
        prices, _ = metric(self.network, capacity, routed.lengths)
        room = finite(self.network.capacities.undamaged) - finite(capacity)
        gains: Floats = prices * np.minimum(room, (targets - routed.flows).sum())
        return gains

    def exact(self, outage: Outages, clock: Clock, hoped: Floats | None = None) -> Floats:
        """The objective's best flows in one state. `hoped` are its optimistic flows, if known."""
        if not self._objective.fair:
            return self.maximum_flow(outage)
        if self._objective.total_first:
            self.maximum_flow(outage)  # for its prices
            if len(self.network.sources) > 1:  # with one, the fair flow is a maximum flow anyway
                return self._by_levels(outage, clock, total_first=True)
        return self._by_cuts(outage, clock, hoped)

    def _by_cuts(self, outage: Outages, clock: Clock, hoped: Floats | None) -> Floats:
        """Optimistic flows that can be routed are exact. Those that cannot, break a new cut."""
        capacity = outage.capacity[0]
        metrics = 0
        while metrics < self._metric_rounds:
            clock.check()
            flows: Floats = self.pool.fill(outage, earlier=[hoped])[0][0]
            if _has_trace(flows):
                break
            if self._routed_before(capacity, flows):
                return flows
            hoped = flows
            if cuts := self._found_without_lp(capacity, flows):
                self.pool.add(cuts)
                continue
            self.lps += 1
            routed = self._router.route(capacity, flows)
            if np.array_equal(routed.flows, flows):
                self._last_routed = capacity, flows
                return flows
            if not self.pool.allows(flows, capacity):
                break  # rounding has got the better of the arithmetic, so more cuts would not help
            cuts = broken_node_cuts(self.network, capacity, routed.lengths, flows)
            if cuts is None:
                cuts = metric_cut(self.network, capacity, routed.lengths)
                metrics = metrics + 1
            self.pool.add(cuts)
        return self._by_levels(outage, clock, total_first=False)

    def _found_without_lp(self, capacity: Floats, flows: Floats) -> Cuts | None:
        cuts = self._cut_search.broken(capacity, flows) if suits_cut_search(self.network) else None
        return cuts if cuts and self.pool.allows(flows, capacity) else None

    def _routed_before(self, capacity: Floats, flows: Floats) -> bool:
        """Many repairs change nobody's flow, and then the last routing still serves."""
        least, most = self._last_routed
        return bool((capacity >= least).all() and (flows <= most * (1 + TIE)).all())

    def _by_levels(self, outage: Outages, clock: Clock, *, total_first: bool) -> Floats:
        def learn(lengths: Floats) -> None:
            self.lps += 1
            if not total_first and lengths.any():
                self.pool.add(metric_cut(self.network, outage.capacity[0], lengths))
            clock.check()

        self._filling.begin(outage, total_first, learn)
        fill(self._filling)
        return self._filling.flows

    @cached_property
    def _cut_search(self) -> CutSearch:
        return CutSearch(self.network)

    @cached_property
    def _router(self) -> Router:
        return Router(self.network, self._backend, self._on_paths)

    @cached_property
    def _filling(self) -> LinearFilling:
        return LinearFilling(self.network, self._backend, self._on_paths, self._levels)


def _has_trace(flows: Floats) -> bool:
    return bool(((flows > 0) & (flows < LEAST_BY_CUTS * flows.sum())).any())
