"""`model distance`: a demand gets its amount, times its normal travel time over its travel time now."""

from __future__ import annotations

import numpy as np

from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.formulations.detours import detour_graph
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.protocol import Earlier, Optimistic, TotalBound
from fairmend.runtime.tolerances import SAME_LEVEL, TIE


class DistanceModel:
    """Demands do not compete: the flows are the same under every objective, and are their own bound."""

    tolerance = SAME_LEVEL
    lps = 0
    doubt = None

    def __init__(self, network: FlowNetwork, best: Outages, normal: Outages, worst: Outages) -> None:
        self.network = network
        least = np.minimum(worst.capacity[0], normal.capacity[0])  # normal times lack what a choice has built
        self._graph = detour_graph(network, best.capacity[0], least)
        self._whole = best.capacity[0]
        self._normal = self._graph.times(normal.capacity[0])

    def exact(self, outage: Outages, clock: Clock, hoped: Floats | None = None) -> Floats:
        return self.maximum_flow(outage) if hoped is None else hoped

    def maximum_flow(self, outage: Outages) -> Floats:
        now = self._graph.times(outage.capacity[0])
        slower = now > self._normal * (1 + TIE)
        share = np.divide(self._normal, now, out=np.ones(len(now)), where=slower)
        met = outage.met_in(0)
        flows: Floats = met + (self.network.demands.amount - met) * share * (
            outage.reachable[0] & (now < np.inf)
        )
        return flows

    def optimistic(self, outages: Outages, depth: int | None, earlier: Earlier) -> Optimistic:
        flows = np.array([self.maximum_flow(outages[[row]]) for row in range(len(outages.capacity))])
        totals = flows.sum(axis=1)
        if depth is None:
            return Optimistic(flows, np.zeros(flows.shape, bool), totals)
        return Optimistic(flows, np.array([self._cut_short(row, depth) for row in flows]), totals)

    def _cut_short(self, flows: Floats, depth: int) -> Mask:
        """Lower the flows to the first tier's lowest few levels, as counting the others takes longest."""
        demands = self.network.demands
        levels = flows / demands.weight
        first = demands.tier == demands.tier.min()
        distinct = np.unique(levels[first])
        if len(distinct) <= depth:
            return np.zeros(len(flows), bool)
        unsaturated: Mask = ~first | (levels > distinct[depth - 1])
        flows[unsaturated] = (distinct[depth - 1] * demands.weight * first)[unsaturated]
        return unsaturated

    def is_still_optimistic(self, flows: Floats, capacity: Floats) -> bool:
        return True

    def total_bound(self) -> TotalBound:
        whole = float(self.network.demands.amount.sum())
        return TotalBound(np.zeros((1, len(self._whole))), np.array([whole]), whole)

    def gains(self, outage: Outages, targets: Floats) -> Floats:
        """What each demand lacks is put down to every damaged link of its normal path."""
        lacking = np.maximum(targets - self.maximum_flow(outage), 0.0)
        gains: Floats = self._graph.loads(self._whole, lacking) * (outage.capacity[0] < self._whole)
        return gains
