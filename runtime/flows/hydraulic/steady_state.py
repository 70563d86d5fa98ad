"""Pressure-driven steady states of one water network, by an EPANET project that stays open."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Floats, Mask, ints
from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import LinkValue, NodeValue, Option, PipeKind
from fairmend.dsl.epanet.contents import PressureLaw
from fairmend.dsl.epanet.pipework import Pipework
from fairmend.dsl.epanet.toolkit import Project
from fairmend.runtime.flows.hydraulic.steady_project import make_steady
from fairmend.runtime.parameters import Balancing

NO_FLOW = 0.003  # litres a second: about what EPANET can tell from no flow


@dataclass(frozen=True, eq=False)
class Loading:
    """One state, in the file's order and unit of flow."""

    wet: Mask  # the nodes that water can pass
    closed: Mask  # the links
    demand: Floats  # at each node; below 0 for an inflow
    discharge: Floats  # the coefficient of the emitter at each node


@dataclass(frozen=True, eq=False)
class Balance:
    """In the file's order and unit of flow."""

    pressure: Floats  # at each node, in metres
    outflow: Floats  # at each node; below 0 at a source
    carried: Floats  # by each link, if asked for


class SteadyState:
    def __init__(
        self, project: Project, pipework: Pipework, law: PressureLaw, attempts: Sequence[Balancing]
    ) -> None:
        make_steady(project, pipework, law)
        file = pipework.ties.file
        self._project = project
        self._attempts = attempts
        self._stalled = NO_FLOW / file.litres_per_second
        self._lock = threading.Lock()
        self._node_index = ints(project.call("getnodeindex", node.id) for node in file.nodes)
        self._demand = np.zeros(len(file.nodes))
        self._discharge = np.zeros(len(file.nodes))
        self._has_check_valve = np.array([link.kind is PipeKind.CVPIPE for link in file.links])
        self._plain = np.zeros(len(file.links), bool)  # check valves that are plain pipes for now
        project.call("openH")
        pumps = (index for index, link in enumerate(file.links, 1) if link.kind is PipeKind.PUMP)
        self._power_pumps = [pump for pump in pumps if project.call("getpumptype", pump) == codes.CONST_HP]

    def balance(self, loading: Loading, *, with_links: bool) -> Balance | None:
        """None if no attempt balances."""
        closed = loading.closed
        with self._lock:
            self._set_demands(loading.demand)
            self._set_holes(loading.discharge)
            self._remove_check_valves(closed & self._has_check_valve)
            if not any(self._converges(closed, attempt) for attempt in self._attempts):
                return None
            balance = self._balance(with_links)
            if self._restart_stalled_pumps(closed) and self._run():
                return self._balance(with_links)
            return balance

    def _balance(self, with_links: bool) -> Balance:
        carried = self._project.call("getlinkvalues", LinkValue.FLOW) if with_links else []
        return Balance(
            self._of_nodes(NodeValue.PRESSURE), self._of_nodes(NodeValue.DEMAND), np.array(carried)
        )

    def _restart_stalled_pumps(self, closed: Mask) -> bool:
        """Tell whether there were any.

        Once a valve has shut on a pump of constant power in some trial, EPANET leaves both shut for good.
        """
        call = self._project.call
        running = (pump for pump in self._power_pumps if not closed[pump - 1])
        stalled = [pump for pump in running if call("getlinkvalue", pump, LinkValue.FLOW) <= self._stalled]
        for pump in stalled:
            call("setlinkvalue", pump, LinkValue.STATUS, codes.CLOSED)
            call("setlinkvalue", pump, LinkValue.SETTING, call("getlinkvalue", pump, LinkValue.INITSETTING))
        return bool(stalled)

    def _set_demands(self, demand: Floats) -> None:
        changed = demand != self._demand
        for index, flow in zip(self._node_index[changed].tolist(), demand[changed].tolist(), strict=True):
            self._project.call("setbasedemand", index, 1, flow)
        self._demand = demand

    def _set_holes(self, discharge: Floats) -> None:
        changed = discharge != self._discharge
        for index, flow in zip(self._node_index[changed].tolist(), discharge[changed].tolist(), strict=True):
            self._project.call("setnodevalue", index, NodeValue.EMITTER, flow)
        self._discharge = discharge

    def _remove_check_valves(self, plain: Mask) -> None:
        """The toolkit cannot close a pipe with a check valve, nor remove one while its solver is open."""
        changed = np.flatnonzero(plain != self._plain).tolist()
        if changed:
            self._project.call("closeH")
            for link in changed:
                kind = PipeKind.PIPE if plain[link] else PipeKind.CVPIPE
                self._project.call("setlinktype", link + 1, kind, codes.UNCONDITIONAL)
            self._project.call("openH")
            self._plain = plain

    def _converges(self, closed: Mask, attempt: Balancing) -> bool:
        project = self._project
        project.call("setoption", Option.TRIALS, attempt.trials)
        project.call("setoption", Option.ACCURACY, attempt.accuracy)
        project.call("setoption", Option.CHECKFREQ, attempt.check_every)
        project.call("setoption", Option.MAXCHECK, attempt.check_until)
        project.call("setoption", Option.DAMPLIMIT, attempt.damp_below)
        project.call("initH", codes.INITFLOW)  # from the same flows, so that no state depends on the last
        for link in np.flatnonzero(closed).tolist():
            project.call("setlinkvalue", link + 1, LinkValue.STATUS, codes.CLOSED)
        return self._run()

    def _run(self) -> bool:
        """Whether the flows settle, from where they are."""
        project = self._project
        # A later warning hides that of an unbalanced state, so count the trials instead.
        if project.attempt("runH")[0] > codes.LAST_WARNING:
            return False
        if project.trials_taken() > project.call("getoption", Option.TRIALS):
            return False
        return bool(np.isfinite(self._of_nodes(NodeValue.PRESSURE)).all())

    def _of_nodes(self, value: NodeValue) -> Floats:
        values: Floats = np.array(self._project.call("getnodevalues", value))[self._node_index - 1]
        return values
