"""The `capacity` model of a large network whose demands have one source, such as `any`."""

from __future__ import annotations

import numpy as np

from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.dsl.ir import Objective
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.capacity.cut_filling import CutFilling
from fairmend.runtime.flows.capacity.cuts import ceilings, finite
from fairmend.runtime.flows.capacity.phases import Phase, phases
from fairmend.runtime.flows.capacity.residual import quantum_of
from fairmend.runtime.flows.protocol import Earlier, Optimistic, TotalBound
from fairmend.runtime.parameters import AllocationParameters
from fairmend.runtime.tolerances import COARSEST_QUANTUM, SAME_LEVEL

_PRICES_KEPT = 2_000_000  # cuts × capacities


def suits_minimum_cuts(network: FlowNetwork, parameters: AllocationParameters) -> bool:
    if len(network.sources) != 1 or len(network.arcs.tail) < parameters.minimum_cuts_from:
        return False
    capacities = np.concatenate([network.capacities.undamaged, network.capacities.damaged])
    return bool(quantum_of(network) <= COARSEST_QUANTUM * capacities[capacities > 0].min(initial=np.inf))


class OneSource:
    """With one source the fairest flows also have the largest total, so they serve every objective."""

    tolerance = SAME_LEVEL

    def __init__(self, network: FlowNetwork, objective: Objective) -> None:
        self.network = network
        self.lps = 0  # a state's minimum cuts count as one
        self._objective = objective
        self._amount = ceilings(network)
        self._filling = CutFilling(network, phases(network))
        self._prices = np.zeros((1, len(network.capacities.undamaged)))
        self._unpriced = np.array([self._amount.sum()])

    @property
    def doubt(self) -> str | None:
        return self._filling.levels.doubt if self._objective.fair else None

    def exact(self, outage: Outages, clock: Clock, hoped: Floats | None = None) -> Floats:
        if hoped is None:
            clock.check()
        self.lps += 1
        return self._flows(outage, hoped)

    def maximum_flow(self, outage: Outages) -> Floats:
        return self.exact(outage, Clock())

    def gains(self, outage: Outages, targets: Floats) -> Floats:
        filling = CutFilling(self.network, [Phase(targets > 0, np.zeros(len(targets)), targets)])
        lacking = (targets - filling.fill(outage)).sum()
        room = finite(self.network.capacities.undamaged) - finite(outage.capacity[0])
        gains: Floats = self._entering(filling.behind_the_cut()) * np.minimum(room, lacking)
        return gains

    def optimistic(self, outages: Outages, depth: int | None, earlier: Earlier) -> Optimistic:
        """A quick bound knows only who has a path, and a full one is exact."""
        if depth is None:
            flows = np.array([self._flows(outages[[row]], known) for row, known in enumerate(earlier)])
            return Optimistic(flows, np.zeros(flows.shape, bool), flows.sum(axis=1))
        unsaturated = outages.reachable & (self._amount > 0)
        totals = unsaturated @ self._amount if self._objective.total_first else np.zeros(len(unsaturated))
        if self._objective.total_first:
            through_cuts = finite(outages.capacity) @ self._prices.T + self._unpriced
            totals = np.minimum(totals, through_cuts.min(axis=1))
        return Optimistic(np.zeros(unsaturated.shape), unsaturated, totals)

    def is_still_optimistic(self, flows: Floats, capacity: Floats) -> bool:
        return True

    def total_bound(self) -> TotalBound:
        return TotalBound(self._prices, self._unpriced, float(self._amount.sum()))

    def _flows(self, outage: Outages, known: Floats | None) -> Floats:
        if known is not None:
            return known
        flows = self._filling.fill(outage)
        if self._objective.total_first and self._prices.size < _PRICES_KEPT:
            self._learn(self._filling.behind_the_cut())
        return flows

    def _learn(self, behind: Mask) -> None:
        """In any state, the nodes behind a cut get no more than can enter, and the rest their amounts."""
        prices = self._entering(behind)
        unpriced = self._amount[~behind[self.network.demands.sink]].sum()
        if not (self._prices[self._unpriced == unpriced] == prices).all(axis=1).any():
            self._prices = np.vstack([self._prices, prices])
            self._unpriced = np.append(self._unpriced, unpriced)

    def _entering(self, nodes: Mask) -> Floats:
        arcs = self.network.arcs
        entering = np.zeros(len(self.network.capacities.undamaged))
        entering[arcs.row[nodes[arcs.head] & ~nodes[arcs.tail]]] = 1.0
        return entering
