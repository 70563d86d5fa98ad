"""Checks that each demand is limited and can be served, on the undamaged networks."""

import math
from collections.abc import Callable, Iterator, Sequence, Set

from fairmend.dsl.diagnostics import Diagnostic, warning
from fairmend.dsl.graphs import have_paths, reachable
from fairmend.dsl.ir import Demand, Element, LinkKind, Network, Scenario
from fairmend.dsl.names import show, show_some
from fairmend.dsl.wording import plural


class _Graph:
    """The links and supplies whose size passes a test. `any` is a vertex ahead of the supply nodes."""

    def __init__(
        self, network: Network, counts: Callable[[float], bool], absent: Set[str] = frozenset()
    ) -> None:
        self._index: dict[str | None, int] = {node.name: i for i, node in enumerate(network.nodes)}
        self._index[None] = len(network.nodes)
        self._successors: list[list[int]] = [[] for _ in network.nodes]
        sources = (node.name for node in network.nodes if counts(node.supply) and node.name not in absent)
        self._successors.append([self._index[name] for name in sources])
        for link in network.links:
            if counts(link.capacity) and absent.isdisjoint((link.name, link.tail, link.head)):
                tail = self._index[link.tail]
                head = self._index[link.head]
                self._successors[tail].append(head)
                if link.kind != LinkKind.ONE_WAY:
                    self._successors[head].append(tail)

    def supplied(self) -> set[str | None]:
        found = reachable(self._successors, [self._index[None]])
        return {name for name, vertex in self._index.items() if vertex in found}

    def serves(self, demands: Sequence[Demand]) -> list[bool]:
        supplied = self.supplied()
        pairs = [(self._index[d.source], self._index[d.sink]) for d in demands if d.source is not None]
        joined = iter(have_paths(self._successors, pairs))
        return [demand.sink in supplied if demand.source is None else next(joined) for demand in demands]


def check_demands(network: Network, measures: frozenset[Element], served: Set[str]) -> Iterator[Diagnostic]:
    """`served` names the demands that some measure serves on the spot."""
    for demand in network.demands:
        if demand.source == demand.sink:
            message = f"demand {show(demand.name)} goes from {show(demand.sink)} to itself"
            yield Diagnostic("self-demand", message, demand.span, "give it two different nodes")
    demands = [demand for demand in network.demands if demand.source != demand.sink]
    if not _has_supply(network) and (drawing := [d for d in demands if d.source is None]):
        message = f"`any` has nothing to draw on: no node of network {show(network.name)} has supply"
        yield Diagnostic(
            "no-supply", message, drawing[0].span, "give a node some, as in `node well supply 50`"
        )
    if network.model.facts.steered:  # the others need an amount in any case
        yield from _unlimited(network, [demand for demand in demands if demand.amount == math.inf])
    yield from _pathless(network, measures, served)


def _has_supply(network: Network) -> bool:
    return any(node.supply > 0 for node in network.nodes)


def _unlimited(network: Network, demands: Sequence[Demand]) -> Iterator[Diagnostic]:
    served = _Graph(network, math.isinf).serves(demands) if demands else []
    if endless := [demand for demand, has_path in zip(demands, served, strict=True) if has_path]:
        message = f"nothing limits {name_demands(endless)}"
        hint = "give the demand an `amount`, or the links on its way a `capacity`"
        yield Diagnostic("unlimited-demand", message, endless[0].span, hint)


def pathless_demands(network: Network, measures: frozenset[Element] = frozenset()) -> list[Demand]:
    """The demands that have no path even when nothing is damaged. None of the `measures` is in place."""
    absent = {element.name for element in measures if element.network == network.name}
    served = _Graph(network, bool, absent).serves(network.demands) if network.demands else []
    return [demand for demand, has_path in zip(network.demands, served, strict=True) if not has_path]


def _pathless(network: Network, measures: frozenset[Element], served: Set[str]) -> Iterator[Diagnostic]:
    if cut_off := [demand for demand in pathless_demands(network, measures) if demand.amount > 0]:
        message = f"even with nothing damaged there is no path for {name_demands(cut_off)}"
        hint = "it will get nothing; look for a missing link, a one-way link or a capacity of 0"
        if cut_off[0].name in served or (measures and cut_off[0] not in pathless_demands(network)):
            hint = "it will get nothing until a measure is in place"
        elif network.unbuilt:
            hint = f"it will get nothing; no choice that is taken builds {show_some(network.unbuilt, 3)}"
        yield warning("no-path", message, cut_off[0].span, hint)


def name_demands(demands: Sequence[Demand]) -> str:
    return f"{plural(len(demands), 'demand')} {show_some([demand.name for demand in demands], 3)}"


def check_dependences(scenario: Scenario) -> Iterator[Diagnostic]:
    """Warn of nodes that no repair can bring to work, because no supply reaches any of their supporters."""
    supporting = {supporter.network for each in scenario.dependences for supporter in each.supporters}
    supplied = {
        network.name: _Graph(network, bool).supplied()
        for network in scenario.networks
        if network.name in supporting and _has_supply(network)
    }

    def can_be_live(node: Element) -> bool:
        return node.network not in supplied or node.name in supplied[node.network]

    if unmet := [each for each in scenario.dependences if not any(map(can_be_live, each.supporters))]:
        message = f"{show_some([each.node for each in unmet])} can never work, even with nothing damaged"
        yield warning("never-works", message, unmet[0].span, "no supply has a path to any of its supporters")
