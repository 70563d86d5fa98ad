"""Progressive filling of a network with one source, by minimum cuts: from demands to claims, and back."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, Mask, ints
from fairmend.compiler.kernels import compiled
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.runtime.flows.capacity.decomposition import Claims, Parts, Residual, Scratch, decompose
from fairmend.runtime.flows.capacity.known_levels import KnownLevels
from fairmend.runtime.flows.capacity.phases import Phase
from fairmend.runtime.flows.capacity.residual import KeptFlow
from fairmend.runtime.tolerances import REFINED


def load_kernel() -> None:
    """Compile the kernel, or read it from disk, by a run on a network of one node."""
    graph = Residual(*np.zeros((6, 2), np.int64))
    claims = Claims(first=np.zeros(2, np.int64), phase=ints([]), weight=np.zeros(0), size=ints([]))
    compiled(decompose)(graph, claims, *_workspace(nodes=1, phases=1))


def _workspace(nodes: int, phases: int) -> tuple[Parts, Scratch]:
    parts = Parts(*np.zeros((4, nodes), np.int64), *np.zeros((2, nodes)))
    label, queue, queued = np.zeros((3, nodes), np.int64)
    return parts, Scratch(label, queue, queued, wanted=np.zeros(phases, np.int64))


class CutFilling:
    """A demand has a claim in each phase that raises its ceiling, for the difference.

    The demands that a phase can raise must all begin it at one level, so that their claims rise together.
    """

    def __init__(self, network: FlowNetwork, phases: Sequence[Phase]) -> None:
        self.levels = KnownLevels(network.name)
        self._network = network
        self._flow = KeptFlow(network)
        self._phases = len(phases)
        # A row for each phase, and before those a row of zeros.
        raised = [np.where(phase.members, phase.ceiling, 0.0) for phase in phases]
        self._ceilings = np.maximum.accumulate([np.zeros(len(network.demands)), *raised])
        self._claims = self._claims_by_node()
        self._parts, self._scratch = _workspace(network.root + 1, len(phases))

    def fill(self, outage: Outages) -> Floats:
        self._flow.set_capacity(outage.capacity[0])
        compiled(decompose)(self._flow.graph, self._claims, self._parts, self._scratch)
        flows: Floats = self._flows() * outage.reachable[0]
        return flows

    def behind_the_cut(self, phase: int | None = None) -> Mask:
        """The nodes that the last filling left short in a phase, or in all. What enters is a minimum cut."""
        behind: Mask = self._parts.phase[self._parts.of] < (self._phases if phase is None else phase + 1)
        return behind

    def _claims_by_node(self) -> Claims:
        demands = self._network.demands
        sizes = np.diff(self._ceilings, axis=0)
        phase, demand = np.nonzero(sizes)
        order = demands.sink[demand].argsort(kind="stable")
        phase = phase[order]
        demand = demand[order]
        first = np.searchsorted(demands.sink[demand], np.arange(self._network.root + 2))
        return Claims(first, phase, demands.weight[demand], self._flow.in_quanta(sizes[phase, demand]))

    def _flows(self) -> Floats:
        demands = self._network.demands
        part = self._parts.of[demands.sink]
        phase = self._parts.phase[part]
        everyone = np.arange(len(demands))
        floor = self._ceilings[phase, everyone]
        ceiling = self._ceilings[np.minimum(phase + 1, self._phases), everyone]
        error = self._error_bounds()
        level, level_error = self._settled_levels(error)
        flows = floor + level[part] * demands.weight
        met = (level[part] > 0) & (ceiling <= flows + level_error[part] * demands.weight)
        flows = np.where(met, ceiling, flows)
        rounded_away = (self._parts.phase > 0) & (level == 0) & (level_error > 0)
        self.levels.rounded_away(error[rounded_away].max(initial=0.0), flows)
        return flows

    def _settled_levels(self, error: Floats) -> tuple[Floats, Floats]:
        """Each part's level, and its error bound."""
        parts = self._parts
        level = parts.level * self._flow.quantum
        level_error = np.zeros(len(level))
        limited = np.flatnonzero((error > 0) & (parts.weight > 0))
        level_error[limited] = error[limited] / parts.weight[limited]
        found = map(self.levels.settled, level[limited].tolist(), level_error[limited].tolist())
        level[limited] = list(found)
        return level, level_error

    def _error_bounds(self) -> Floats:
        """For each part, how far the rounding of the scenario's numbers can have moved its flow."""
        capacities = self._network.capacities
        part = self._parts.of
        crossing = np.flatnonzero(part[capacities.tail] != part[capacities.head])
        carried = np.abs(self._flow.carried(crossing))
        ends: Ints = part[np.concatenate([capacities.tail[crossing], capacities.head[crossing]])]
        behind = np.bincount(ends, np.tile(carried, 2), len(part))
        roundings = np.bincount(ends, minlength=len(part))  # each capacity and claim, to a quantum
        roundings = roundings + np.bincount(part, np.diff(self._claims.first), len(part))
        quanta = np.where(behind > 0, 2 * REFINED.leftover * behind + roundings, 0.0)
        return quanta * self._flow.quantum
