"""`model dc`: the objective's best flows under DC power flow."""

from __future__ import annotations

import numpy as np

from fairmend.backends.contract import FEASIBILITY, Backend, SolverError
from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.dsl.ir import Objective
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.capacity.phases import Phase, phases
from fairmend.runtime.flows.capacity.progressive_filling import fill
from fairmend.runtime.flows.dc.lp import PowerLp
from fairmend.runtime.flows.protocol import Readings
from fairmend.runtime.tolerances import DC_LEVEL, DC_TOTAL

_PRICED = 1e-9  # of the largest price; they are distribution factors, so real ones can be tiny
_MOST_STEPS = 100  # to one level; it seldom takes more than three


class DcModel:
    tolerance = DC_LEVEL
    total_tolerance = DC_TOTAL
    doubt = None

    def __init__(
        self, network: FlowNetwork, objective: Objective, backend: Backend, on_the_spot: bool
    ) -> None:
        self.network = network
        self._objective = objective
        self._phases = phases(network)
        self._lp = PowerLp(network, backend, on_the_spot)

    @property
    def lps(self) -> int:
        return self._lp.solves

    def maximum_flow(self, outage: Outages) -> Floats:
        self._lp.begin(outage)
        return _tidied(self._lp.largest_total(), self._lp.most)

    def exact(self, outage: Outages, clock: Clock, hoped: Floats | None = None) -> Floats:
        if not self._objective.fair:
            return self.maximum_flow(outage)
        lp = self._lp
        lp.begin(outage)
        if self._objective.total_first:
            lp.hold_total(float(lp.largest_total().sum()))
        flows = np.zeros(len(self.network.demands))
        for phase in self._phases:
            fill(_Filling(lp, phase, flows, clock, self.network.name))
        return _tidied(flows, lp.most)

    def readings(self, outage: Outages, flows: Floats) -> Readings:
        self._lp.begin(outage)
        carried = self._lp.dispatch(flows)
        return Readings.of(self.network, np.where(np.abs(carried) > FEASIBILITY, carried, 0.0))


class _Filling:
    """Progressive filling of one phase, which raises `flows` in place.

    At a level, a demand's target is its weight times the level, or its ceiling. Each level is found by
    Newton's method from above: targets that cannot be met give prices, and those give a lower level.
    """

    def __init__(self, lp: PowerLp, phase: Phase, flows: Floats, clock: Clock, name: str) -> None:
        self._lp = lp
        self._flows = flows
        self._clock = clock
        self._name = name
        self._ceiling = phase.ceiling
        self._rising = phase.unsaturated(flows) & (lp.most > 0)
        self._prices: Floats | None = None

    def has_unsaturated(self) -> bool:
        return bool(self._rising.any())

    def raise_level(self) -> float:
        level = np.inf
        self._prices = None
        for _ in range(_MOST_STEPS):
            self._clock.check()
            targets = self._targets(level)
            margin = self._lp.margin(self._rising, targets)
            if self._reaches(margin.flows, targets):
                return level
            self._prices = margin.prices
            lower = self._level_worth(margin.prices, float(margin.prices @ margin.flows))
            if lower >= level or self._reaches(margin.flows, self._targets(lower)):
                return min(lower, level)
            level = lower
        raise SolverError(self._name)

    def blocked_at(self, level: float) -> Mask:
        met: Mask = self._rising & (self._ceiling <= level * self._lp.weight)
        if self._prices is None:
            return met
        priced: Mask = self._rising & (self._prices >= _PRICED * self._prices.max())
        return met | priced

    def saturate(self, blocked: Mask, level: float) -> None:
        self._flows[blocked] = self._targets(level)[blocked]
        self._rising = self._rising & ~blocked

    def _targets(self, level: float) -> Floats:
        at_level = np.maximum(np.minimum(level * self._lp.weight, self._ceiling), self._flows)
        return np.where(self._rising, at_level, self._flows)

    def _reaches(self, flows: Floats, targets: Floats) -> bool:
        return bool((flows >= targets - FEASIBILITY)[self._rising].all())

    def _level_worth(self, prices: Floats, worth: float) -> float:
        """The level at which the targets are worth this much."""
        priced = np.flatnonzero(prices > 0)
        priced = priced[np.argsort(self._ceiling[priced] / self._lp.weight[priced])]
        of_met = np.cumsum(np.append(0.0, (prices * self._ceiling)[priced]))[:-1]
        slope = np.cumsum((prices * self._lp.weight)[priced][::-1])[::-1]
        return float(((worth - of_met) / slope).max(initial=0.0))


def _tidied(flows: Floats, most: Floats) -> Floats:
    """Without the traces of rounding at either end."""
    error = 10 * FEASIBILITY
    return np.where(flows <= error, 0.0, np.where(most - flows <= error, most, flows))
