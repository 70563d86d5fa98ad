"""An EPANET file, changed through the toolkit into what can be sustained: no time, controls or storage."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from itertools import product, starmap
from statistics import fmean

from fairmend.analysis.verify.models.piping import Piping
from fairmend.dsl.epanet import codes
from fairmend.dsl.epanet.codes import Count, LinkValue, NodeKind, NodeValue, Option, PipeKind, RuleStatus
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.ir import Hydraulics, Leak, Link
from fairmend.dsl.names import key

_USUAL_LAW = (0.0, 14.0, 0.5)  # no flow, the whole amount, and the exponent between them
_ROUNDING = 1e-9  # metres, so that the narrowest range that is allowed is not refused
_TRIALS = 100
_NO_PATTERN = 0
_SPILL_HEIGHT = 300  # feet or metres above the highest node
_SPILL_DIAMETER = 200  # inches or millimetres
_ACCURACIES = (1e-7, 1e-6, 1e-5, 1e-4)  # the relative change of flows at which EPANET stops
# The change from which it damps its steps and lets valves switch. If they switch from the first trial on, a
# pump of constant power can stall behind one, and that passes for a steady state.
_DAMPINGS = (0.1, 0.01, 0)
# The trials in which it may switch pumps before the flows settle. Those of a large network can cycle so.
_EARLY_TRIALS = (10, 0)


class Sustained:
    """`amounts` replace the junctions' demands.

    `links` has the index of each link of the file by its ID, and `shut` the IDs of those that stay closed.
    """

    def __init__(self, hydraulics: Hydraulics, amounts: Mapping[str, float]) -> None:
        self._project = Project(hydraulics.text, hydraulics.path)
        self._call = self._project.call
        self._piping = Piping(self._project)
        self.links = {self._link_id(index): index for index in self._indices(Count.LINKS)}
        self.shut: set[str] = set()
        self._set_links()
        self._drop_controls()
        self._set_nodes(amounts)
        self._floors = {
            self._node_id(index): self._elevation(index) for index in self._of_kind(NodeKind.TANK)
        }
        self._replace_tanks()
        self._spelling = {self._node_id(i): self._call("getnodeid", i) for i in self._indices(Count.NODES)}
        self._set_pressure_law(hydraulics.pressure)

    def close(self) -> None:
        self._project.close()

    def add_junction(self, metres: float, amount: float) -> str:
        name = self._piping.add_junction(metres)
        self._call("adddemand", self._call("getnodeindex", name), amount, "", "")
        return name

    def add_pipe(self, link: Link, tail: str, head: str) -> str:
        name = self._piping.add_pipe(link, self._spelling.get(tail, tail), self._spelling.get(head, head))
        self.links[name] = self._call("getlinkindex", name)
        return name

    def open(self, link: str) -> None:
        if link in self.shut:
            self.shut.remove(link)
            self._call("setlinkvalue", self.links[link], LinkValue.INITSTATUS, codes.OPEN)

    def pierce(self, pipe: str, leak: Leak) -> tuple[str, list[str]]:
        """The hole lies at the mean elevation of the ends, of which a reservoir counts at the other's."""
        ends = self._call("getlinknodes", self.links[pipe])
        grounded = [
            self._floors.get(self._node_id(end), self._elevation(end))
            for end in ends
            if self._node_id(end) in self._floors or self._call("getnodetype", end) != NodeKind.RESERVOIR
        ]
        elevation = fmean(grounded or map(self._elevation, ends))
        return self._piping.pierce(self._call("getlinkid", self.links[pipe]), leak, elevation)

    def ways(self, links: Collection[str]) -> Iterator[tuple[str, str, str]]:
        """Each of these links with a node from which it lets water pass, and the node to which."""
        nodes = {index: self._node_id(index) for index in self._indices(Count.NODES)}
        for index in self._indices(Count.LINKS):
            if (link := self._link_id(index)) in links:
                tail, head = self._call("getlinknodes", index)
                yield link, nodes[tail], nodes[head]
                if not self._is_one_way(index):
                    yield link, nodes[head], nodes[tail]

    def keep(self, nodes: Collection[str], links: Collection[str]) -> None:
        """Delete all other links and junctions. A reservoir may stay, with nothing joined to it."""
        for index in reversed(self._indices(Count.LINKS)):
            if self._link_id(index) not in links:
                self._call("deletelink", index, codes.UNCONDITIONAL)
        for index in reversed(self._of_kind(NodeKind.JUNCTION)):
            if self._node_id(index) not in nodes:
                self._call("deletenode", index, codes.UNCONDITIONAL)

    def solve(self) -> Mapping[str, float] | None:
        """What leaves the network at each node, or None if it does not balance.

        An inflow that nothing can take up has no steady state. So each has a spillway far above, which is
        taken away again if water comes down it.
        """
        junctions = self._of_kind(NodeKind.JUNCTION)
        inflows = [self._call("getnodeid", i) for i in junctions if self._call("getbasedemand", i, 1) < 0]
        spillways = {f"fairmend.spillway.{number}": inflow for number, inflow in enumerate(inflows)}
        self._add_spillways(spillways)
        while (outflows := self._steady_state()) is not None:
            needless = [spillway for spillway in spillways if outflows[spillway] < 0]
            if not needless:
                for spillway, inflow in spillways.items():
                    outflows[key(inflow)] += outflows.pop(spillway)
                return outflows
            for spillway in needless:
                self._call("deletenode", self._call("getnodeindex", spillway), codes.UNCONDITIONAL)
                del spillways[spillway]
        return None

    def _add_spillways(self, spillways: Mapping[str, str]) -> None:
        highest = max(map(self._elevation, self._indices(Count.NODES)))
        for spillway, inflow in spillways.items():
            index = self._call("addnode", spillway, NodeKind.RESERVOIR)
            self._call("setnodevalue", index, NodeValue.ELEVATION, highest + _SPILL_HEIGHT)
            pipe = self._call("addlink", spillway, PipeKind.PIPE, inflow, spillway)
            self._call("setlinkvalue", pipe, LinkValue.DIAMETER, _SPILL_DIAMETER)

    def _steady_state(self) -> dict[str, float] | None:
        self._call("setoption", Option.TRIALS, _TRIALS)
        if self._project.attempt("openH")[0] > codes.LAST_WARNING:
            return None
        balanced = any(starmap(self._balances, product(_DAMPINGS, _EARLY_TRIALS)))
        outflows = self._outflows() if balanced else None
        self._call("closeH")
        return outflows

    def _balances(self, damping: float, early_trials: int) -> bool:
        """Each accuracy goes on from where the one before gave up."""
        self._call("setoption", Option.DAMPLIMIT, damping)
        self._call("setoption", Option.MAXCHECK, early_trials)
        self._call("initH", codes.INITFLOW)
        for accuracy in _ACCURACIES:
            self._call("setoption", Option.ACCURACY, accuracy)
            if self._project.attempt("runH")[0] > codes.LAST_WARNING:
                return False
            if self._project.trials_taken() <= _TRIALS:
                return True
        return False

    def _outflows(self) -> dict[str, float]:
        return {
            self._node_id(index): self._call("getnodevalue", index, NodeValue.DEMAND)
            for index in self._indices(Count.NODES)
        }

    def _set_links(self) -> None:
        orders = defaultdict(list)
        for link, value in self._orders():
            orders[link].append(value)
        for index in self._indices(Count.LINKS):
            kind = self._call("getlinktype", index)
            if kind == PipeKind.PUMP:
                self._run_pump(index, orders[index])
            elif self._call("getlinkvalue", index, LinkValue.INITSTATUS) == codes.CLOSED:
                self._open_if_ordered(index, kind, orders[index])
            if kind in (PipeKind.PIPE, PipeKind.CVPIPE):
                self._call("setlinkvalue", index, LinkValue.LEAK_AREA, 0)
                self._call("setlinkvalue", index, LinkValue.LEAK_EXPAN, 0)

    def _orders(self) -> Iterator[tuple[int, float]]:
        """Each link that an enabled control or rule opens or gives a setting, with SET_OPEN or that."""
        for control in self._indices(Count.CONTROLS):
            link, value = self._project.control_action(control)
            if value != codes.SET_CLOSED and self._call("getcontrolenabled", control):
                yield link, value
        for rule in self._indices(Count.RULES):
            actions = self._project.rule_actions(rule) if self._call("getruleenabled", rule) else ()
            for link, status, setting in actions:
                if status == RuleStatus.OPEN:
                    yield link, codes.SET_OPEN
                elif setting >= 0:
                    yield link, setting

    def _open_if_ordered(self, index: int, kind: int, values: list[float]) -> None:
        if kind in (PipeKind.PIPE, PipeKind.FCV, PipeKind.PCV):
            values = [value for value in values if value != 0]
        if not values:
            self.shut.add(self._link_id(index))
        elif kind == PipeKind.PIPE or codes.SET_OPEN in values:
            self._call("setlinkvalue", index, LinkValue.INITSTATUS, codes.OPEN)
        else:
            self._call("setlinkvalue", index, LinkValue.INITSETTING, sum(values) / len(values))

    def _is_one_way(self, index: int) -> bool:
        kind = self._call("getlinktype", index)
        fixed_open = self._call("getlinkvalue", index, LinkValue.INITSTATUS) == codes.OPEN
        regulates = kind in (PipeKind.PRV, PipeKind.PSV) and not fixed_open
        return regulates or kind in (PipeKind.CVPIPE, PipeKind.PUMP)

    def _run_pump(self, index: int, orders: list[float]) -> None:
        """At its mean speed while it runs, or else the mean of those that it is ordered to, or else at 1."""
        speed = self._call("getlinkvalue", index, LinkValue.INITSETTING)
        if pattern := int(self._call("getlinkvalue", index, LinkValue.PATTERN)):
            length = self._call("getpatternlen", pattern)
            speeds = [max(self._call("getpatternvalue", pattern, step + 1), 0) for step in range(length)]
            speed = sum(speeds) / (length - speeds.count(0) or 1)
        if not speed:
            ordered = [1 if order == codes.SET_OPEN else order for order in orders if order > 0]
            speed = sum(ordered) / len(ordered) if ordered else 1
        self._call("setlinkvalue", index, LinkValue.PATTERN, _NO_PATTERN)
        self._call("setlinkvalue", index, LinkValue.INITSTATUS, codes.OPEN)
        self._call("setlinkvalue", index, LinkValue.INITSETTING, speed)

    def _drop_controls(self) -> None:
        for index in reversed(self._indices(Count.CONTROLS)):
            self._call("deletecontrol", index)
        for index in reversed(self._indices(Count.RULES)):
            self._call("deleterule", index)

    def _set_nodes(self, amounts: Mapping[str, float]) -> None:
        for index in self._of_kind(NodeKind.JUNCTION):
            inflow = min(self._mean_demand(index), 0.0)
            for category in range(self._call("getnumdemands", index), 0, -1):
                self._call("deletedemand", index, category)
            self._call("adddemand", index, amounts.get(self._node_id(index), inflow), "", "")
            self._call("setnodevalue", index, NodeValue.EMITTER, 0)
        self._call("setoption", Option.DEMANDPATTERN, _NO_PATTERN)
        self._call("setoption", Option.DEMANDMULT, 1)
        for index in self._of_kind(NodeKind.RESERVOIR):
            factor = self._mean(self._call("getnodevalue", index, NodeValue.PATTERN))
            head = self._call("getnodevalue", index, NodeValue.ELEVATION) * factor
            self._call("setnodevalue", index, NodeValue.PATTERN, _NO_PATTERN)
            self._call("setnodevalue", index, NodeValue.ELEVATION, head)

    def _mean_demand(self, index: int) -> float:
        usual = self._call("getoption", Option.DEMANDPATTERN)
        means = (
            self._call("getbasedemand", index, category)
            * self._mean(self._call("getdemandpattern", index, category) or usual)
            for category in range(1, self._call("getnumdemands", index) + 1)
        )
        return math.fsum(means) * float(self._call("getoption", Option.DEMANDMULT))

    def _mean(self, pattern: float) -> float:
        return float(self._call("getaveragepatternvalue", int(pattern))) if pattern else 1.0

    def _replace_tanks(self) -> None:
        """By junctions at their floors or, where there is no reservoir, by reservoirs at their levels."""
        kind = NodeKind.JUNCTION if self._of_kind(NodeKind.RESERVOIR) else NodeKind.RESERVOIR
        for tank in [self._call("getnodeid", index) for index in self._of_kind(NodeKind.TANK)]:
            self._replace(tank, kind)

    def _replace(self, tank: str, kind: NodeKind) -> None:
        new = self._call("addnode", "fairmend.tank", kind)
        old = self._call("getnodeindex", tank)
        height = self._call("getnodevalue", old, NodeValue.ELEVATION)
        if kind is NodeKind.RESERVOIR:
            height += self._call("getnodevalue", old, NodeValue.TANKLEVEL)
        self._call("setnodevalue", new, NodeValue.ELEVATION, height)
        for link in self._indices(Count.LINKS):
            ends = self._call("getlinknodes", link)
            if old in ends:
                self._call("setlinknodes", link, *(new if end == old else end for end in ends))
        self._call("deletenode", old, codes.UNCONDITIONAL)
        self._call("setnodeid", self._call("getnodeindex", "fairmend.tank"), tank)

    def _set_pressure_law(self, pressure: float | None) -> None:
        model, *own = self._call("getdemandmodel")
        if model == codes.PRESSURE_DRIVEN and pressure is None:
            return
        least, full, exponent = own if model == codes.PRESSURE_DRIVEN else _USUAL_LAW
        full = (pressure or full) + _ROUNDING
        self._call("setdemandmodel", codes.PRESSURE_DRIVEN, least, full, exponent)

    def _elevation(self, index: int) -> float:
        return float(self._call("getnodevalue", index, NodeValue.ELEVATION))

    def _node_id(self, index: int) -> str:
        return key(self._call("getnodeid", index))

    def _link_id(self, index: int) -> str:
        return key(self._call("getlinkid", index))

    def _indices(self, what: Count) -> range:
        return range(1, self._call("getcount", what) + 1)

    def _of_kind(self, kind: NodeKind) -> list[int]:
        return [index for index in self._indices(Count.NODES) if self._call("getnodetype", index) == kind]
