"""`model hydraulic`: what EPANET says that a water network can sustain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.ir import Network
from fairmend.dsl.names import show, show_some
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.hydraulic.steady_state import NO_FLOW, Balance, SteadyState
from fairmend.runtime.flows.hydraulic.water_layout import WaterLayout
from fairmend.runtime.flows.protocol import Readings
from fairmend.runtime.parameters import Balancing
from fairmend.runtime.tolerances import HYDRAULIC

_MOST_NAMED = 12


class HydraulicModel:
    """Nobody steers the water, so the flows are the same under every objective."""

    tolerance = HYDRAULIC
    total_tolerance = HYDRAULIC
    lps = 0

    def __init__(self, network: FlowNetwork, stated: Network, attempts: Sequence[Balancing]) -> None:
        assert stated.hydraulics is not None
        self.network = network
        self._layout = WaterLayout(network, stated)
        file = self._layout.file
        self._law = file.pressure_law._replace(enough=stated.hydraulics.pressure or file.pressure_law.enough)
        project = Project(stated.hydraulics.text, stated.hydraulics.path)
        self._steady = SteadyState(project, file, self._law, attempts)
        drawn = float(np.maximum(self._layout.demand, 0.0).sum())
        self._seepage = min(NO_FLOW / file.litres_per_second, HYDRAULIC * drawn)  # as through closed links
        self._unbalanced: dict[bytes, list[str]] = {}  # what is out of service in each such state

    @property
    def doubt(self) -> str | None:
        if not self._unbalanced:
            return None
        out = min(self._unbalanced.values(), key=len)
        others = len(self._unbalanced) - 1
        elsewhere = f", nor in {others:,} more of its states" if others else ""
        return (
            f"EPANET could not balance network {show(self.network.name)} with "
            f"{show_some(out, _MOST_NAMED) or 'nothing'} out of service{elsewhere}, "
            "so nobody in it counts as served then"
        )

    def exact(self, outage: Outages, clock: Clock, hoped: Floats | None = None) -> Floats:
        return self.maximum_flow(outage)

    def maximum_flow(self, outage: Outages) -> Floats:
        wet, balance = self._balance(outage, with_links=False)
        demands = self.network.demands
        if balance is None:
            return np.zeros(len(demands))
        flows: Floats = (self._shares(balance) * wet[:-1])[demands.sink] * demands.amount
        return flows

    def readings(self, outage: Outages, flows: Floats) -> Readings:
        wet, balance = self._balance(outage, with_links=True)
        network = self.network
        layout = self._layout
        carried = np.zeros(len(layout.is_link))
        if balance is None:
            return replace(Readings.of(network, carried), full_pressure=self._law.enough)
        carried[layout.is_link] = balance.carried[layout.link] * layout.sign
        sources = network.capacities.head[~layout.is_link]
        carried[~layout.is_link] = -balance.outflow[layout.node[sources]] * wet[sources]
        carried[np.abs(carried) < self._seepage] = 0.0
        pressure = balance.pressure[layout.node].tolist()
        pressures = {network.nodes[node]: pressure[node] for node in np.flatnonzero(wet[:-1]).tolist()}
        readings = Readings.of(network, carried / network.unit)
        return replace(readings, pressures=pressures, full_pressure=self._law.enough)

    def _balance(self, outage: Outages, *, with_links: bool) -> tuple[Mask, Balance | None]:
        """The nodes that water can pass, and their balance, unless it fails or there is nobody to serve."""
        layout = self._layout
        works = outage.capacity[0] > 0
        wet = layout.wet(works)
        if not (layout.demand[wet[:-1]] > 0).any():
            return wet, None
        demand = layout.demands(works, wet)
        balance = self._steady.balance(layout.closed(works, wet), demand, with_links=with_links)
        if balance is None:
            elements = self.network.capacities.element
            self._unbalanced[works.tobytes()] = [elements[row] for row in np.flatnonzero(~works)]
        return wet, balance

    def _shares(self, balance: Balance) -> Floats:
        """The part of its amount that each node gets, without the solver's error near 0 and 1."""
        layout = self._layout
        pressure = balance.pressure[layout.node]
        share = np.zeros(len(pressure))
        np.divide(balance.outflow[layout.node], layout.demand, out=share, where=layout.demand > 0)
        share[(pressure >= self._law.enough) | (share > 1 - HYDRAULIC)] = 1.0
        share[(pressure <= self._law.least) | (share < HYDRAULIC)] = 0.0
        return share
