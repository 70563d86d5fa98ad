"""`model hydraulic`: what EPANET says that a water network can sustain."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairmend.compiler.arrays import Floats
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.dsl.epanet.pipework import pipework_of
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.ir import Job, Network
from fairmend.dsl.names import show, show_some
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.hydraulic.steady_state import NO_FLOW, Balance, Loading, SteadyState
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

    def __init__(
        self, network: FlowNetwork, stated: Network, jobs: Sequence[Job], attempts: Sequence[Balancing]
    ) -> None:
        assert stated.hydraulics is not None
        self.network = network
        pipework = pipework_of(stated, jobs)
        self._layout = WaterLayout(network, pipework)
        file = self._layout.file
        self._law = file.pressure_law._replace(enough=stated.hydraulics.pressure or file.pressure_law.enough)
        project = Project(stated.hydraulics.text, stated.hydraulics.path)
        self._steady = SteadyState(project, pipework, self._law, attempts)
        drawn = float(network.demands.amount.sum()) * network.unit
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
        loading, balance = self._balance(outage, with_links=False)
        amount = self.network.demands.amount
        met = outage.met_in(0)
        share = self._shares(loading, balance)[self._layout.sink] if balance else np.zeros(len(amount))
        flows: Floats = np.where(share == 1, amount, met + share * (amount - met))
        return flows

    def readings(self, outage: Outages, flows: Floats) -> Readings:
        loading, balance = self._balance(outage, with_links=True)
        network = self.network
        if balance is None:
            return replace(
                Readings.of(network, np.zeros(outage.capacity.shape[1])), full_pressure=self._law.enough
            )
        node = self._layout.node
        pressure = balance.pressure[node].tolist()
        lost = balance.outflow[loading.discharge > 0]
        return replace(
            Readings.of(network, self._carried(loading, balance) / network.unit),
            pressures={
                network.nodes[each]: pressure[each] for each in np.flatnonzero(loading.wet[node]).tolist()
            },
            full_pressure=self._law.enough,
            leaked=float(lost[lost >= self._seepage].sum()),
        )

    def _carried(self, loading: Loading, balance: Balance) -> Floats:
        """By each capacity. A pipe with a hole carries what gets past that."""
        layout = self._layout
        carried = np.zeros(len(layout.is_link))
        carried[layout.is_link] = balance.carried[layout.link]
        first, second = balance.carried[layout.holes.halves].T
        passing = np.clip(0.0, np.minimum(first, second), np.maximum(first, second))
        carried[self.network.holes.row[layout.holes.number]] += passing
        carried[layout.is_link] *= layout.sign
        carried[~layout.is_link] = -(balance.outflow * loading.wet)[layout.sources]
        carried[np.abs(carried) < self._seepage] = 0.0
        return carried

    def _balance(self, outage: Outages, *, with_links: bool) -> tuple[Loading, Balance | None]:
        """There is no balance if it fails, or if water has nowhere to go."""
        loading = self._layout.loading(outage)
        if not (loading.demand > 0).any() and not loading.discharge.any():
            return loading, None
        balance = self._steady.balance(loading, with_links=with_links)
        if balance is None:
            out = outage.capacity[0] == 0
            out[self.network.holes.row[outage.leaking[0]]] = True
            elements = self.network.capacities.element
            self._unbalanced[out.tobytes()] = [elements[row] for row in np.flatnonzero(out)]
        return loading, balance

    def _shares(self, loading: Loading, balance: Balance) -> Floats:
        """The part of what it asks for that each node gets, without the solver's error near 0 and 1."""
        pressure = balance.pressure
        share = np.zeros(len(pressure))
        np.divide(balance.outflow, loading.demand, out=share, where=loading.demand > 0)
        share[(pressure >= self._law.enough) | (share > 1 - HYDRAULIC)] = 1.0
        share[(pressure <= self._law.least) | (share < HYDRAULIC) | ~loading.wet] = 0.0
        return share
