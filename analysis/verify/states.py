"""What is left of each network in a state.

A state is the set of the jobs that are `down`: damaged and not yet repaired, measures that are not in place,
and isolations that are not yet made.
"""

from __future__ import annotations

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Hashable, Iterable, Mapping
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from fairmend.analysis.verify.isolations import IsolationOf
from fairmend.dsl.ir import Demand, Element, Job, Leak, Link, LinkKind, Model, Network, Scenario

HYDRAULIC_PRECISION = 1e-3
"""The part of an amount by which two sound hydraulic solves may differ."""

Place = str | None
"""A node's name, or None for the place behind all supplies, where the `any` demands start."""

Arc = tuple[Place, Place]


class Capacity(NamedTuple):
    """A capacity above zero, the link or supply node that has it, and the arcs that share it.

    A link's `remaining` is the part that its damage has left, and is already in `size`.
    """

    name: str
    size: float
    arcs: tuple[Arc, ...]
    remaining: float = 1.0

    @property
    def is_supply(self) -> bool:
        return self.arcs[0][0] is None


@dataclass(frozen=True, eq=False)
class Layout:
    """The parts of one network that can carry flow in some state.

    `given` is what measures bring to demands on the spot, and `holes` are those of the pipes that are open.
    """

    network: Network
    capacities: tuple[Capacity, ...]
    given: Mapping[Demand, float] = field(default_factory=dict)
    holes: tuple[tuple[str, Leak], ...] = ()

    @property
    def signature(self) -> Hashable:
        """Equal for layouts of one scenario that have the same flows."""
        return self.network.name, self.capacities, frozenset(self.given.items()), self.holes

    def asked(self, demand: Demand) -> float:
        """What the network itself is asked for."""
        return demand.amount - self.given.get(demand, 0.0)

    def flow_at(self, demand: Demand, share: float) -> float:
        """The demand's whole flow, if the network brings this share of what it is asked for."""
        return demand.amount if share == 1 else self.given.get(demand, 0.0) + share * self.asked(demand)

    def most_for(self, demand: Demand) -> float:
        return demand.amount if demand in self.widths else self.given.get(demand, 0.0)

    @cached_property
    def widths(self) -> Mapping[Demand, float]:
        """For each demand that wants flow and has a path, the most that one path can bring it."""
        sources = {demand.source for demand in self.network.demands}
        reach = {source: widest_paths(self.capacities, source) for source in sources}
        return {
            demand: min(demand.amount, reach[demand.source][demand.sink])
            for demand in self.network.demands
            if demand.amount > 0 and demand.sink in reach[demand.source]
        }

    @property
    def served(self) -> list[Demand]:
        return [demand for demand in self.network.demands if self.most_for(demand) > 0]

    @property
    def cut_off(self) -> list[Demand]:
        return [demand for demand in self.network.demands if demand.amount > 0 and not self.most_for(demand)]

    @property
    def unit(self) -> float:
        """The unit of flow for LPs. With large flows near 1000, a solver's 1e-9 is far inside tolerance."""
        return max([*self.widths.values(), *self.given.values()], default=1.0) / 1000


def is_steered(network: Network) -> bool:
    """Whether the objective chooses the network's flows. Otherwise its model alone fixes them."""
    return network.model in (Model.CAPACITY, Model.DC)


def precision(scenario: Scenario) -> float:
    """The least tolerance that the scenario's models allow for what is worked out from their flows."""
    return HYDRAULIC_PRECISION * any(network.model is Model.HYDRAULIC for network in scenario.networks)


def widest_paths(capacities: Iterable[Capacity], source: Place) -> dict[Place, float]:
    """Each place that `source` can reach, with the capacity of the widest path to it."""
    onward = defaultdict(list)
    for capacity in capacities:
        for tail, head in capacity.arcs:
            onward[tail].append((head, capacity.size))
    widths: dict[Place, float] = {}
    ticket = itertools.count()
    queue = [(-math.inf, next(ticket), source)]
    while queue:
        negated, _, place = heapq.heappop(queue)
        if place not in widths:
            widths[place] = -negated
            for head, size in onward[place]:
                heapq.heappush(queue, (max(negated, -size), next(ticket), head))
    return widths


def normal_state(scenario: Scenario) -> frozenset[Element]:
    """Nothing is damaged, and no measure is in place."""
    return frozenset(job.element for job in scenario.jobs if job.measure)


def layouts(scenario: Scenario, down: Collection[Element]) -> tuple[Layout, ...]:
    """Each network in a state, once failures have spread by dependence."""
    found, left = _spread(scenario, down)
    serving = [job for job in scenario.jobs if job.serves and job.element not in down]
    closed = _closed(scenario, down)
    leaking = [job for job in scenario.jobs if job.leak and job.element in down and job.element not in closed]
    return tuple(
        replace(layout, given=_given(layout.network, serving), holes=_holes(layout.network, leaking, left))
        for layout in found
    )


def remaining_parts(scenario: Scenario, down: Collection[Element]) -> Mapping[Element, float]:
    """What is left then of each element that is not whole: 0 of a node that does not work."""
    return _spread(scenario, down)[1]


def _spread(scenario: Scenario, down: Collection[Element]) -> tuple[tuple[Layout, ...], dict[Element, float]]:
    left = {job.element: job.remaining for job in scenario.jobs if job.element in down and not _passes(job)}
    left.update(dict.fromkeys(_closed(scenario, down), 0.0))
    while True:
        found = tuple(_layout(network, left) for network in scenario.networks)
        failing = _unsupported(scenario, found, left)
        if not failing:
            return found, left
        left.update(dict.fromkeys(failing, 0.0))


def _passes(job: Job) -> bool:
    """A pipe that leaks still lets water through, unlike one that has burst."""
    return job.leak is not None and not job.leak.burst


def _closed(scenario: Scenario, down: Collection[Element]) -> set[Element]:
    """The links that isolations close, which they do until their own pipes are back."""
    return {
        link
        for job in scenario.jobs
        if job.isolate and job.element in down and IsolationOf(*job.element) not in down
        for link in (job.element, *job.isolate.closing)
    }


def _given(network: Network, serving: Iterable[Job]) -> dict[Demand, float]:
    brought = defaultdict(list)
    for job in serving:
        if job.serves and job.element.network == network.name:
            brought[job.serves.demand].append(job.serves.amount)
    wanting = (demand for demand in network.demands if demand.name in brought and demand.amount > 0)
    return {demand: min(math.fsum(brought[demand.name]), demand.amount) for demand in wanting}


def _holes(
    network: Network, leaking: Iterable[Job], left: Mapping[Element, float]
) -> tuple[tuple[str, Leak], ...]:
    """A pipe of a node that does not work is closed, and so loses nothing."""
    leaks = {
        job.element.name: job.leak for job in leaking if job.leak and job.element.network == network.name
    }
    return tuple(
        (link.name, leaks[link.name])
        for link in network.links
        if link.name in leaks and all(left.get(Element(network.name, n)) != 0 for n in (link.tail, link.head))
    )


def as_built(network: Network) -> Layout:
    """The network with nothing damaged and every dependence met."""
    return _layout(network, {})


def _layout(network: Network, left: Mapping[Element, float]) -> Layout:
    parts = {element.name: part for element, part in left.items() if element.network == network.name}
    capacities = [
        Capacity(node.name, node.supply * parts.get(node.name, 1), ((None, node.name),))
        for node in network.nodes
        if node.supply > 0 and parts.get(node.name) != 0
    ]
    for link in network.links:
        if link.capacity > 0 and all(parts.get(name) != 0 for name in (link.name, link.tail, link.head)):
            part = parts.get(link.name, 1)
            capacities += [Capacity(link.name, link.capacity * part, arcs, part) for arcs in _ways(link)]
    return Layout(network, tuple(capacities))


def _ways(link: Link) -> list[tuple[Arc, ...]]:
    """The link's arcs, grouped by the capacity that they share."""
    forth = (link.tail, link.head)
    back = (link.head, link.tail)
    if link.kind is LinkKind.ONE_WAY:
        return [(forth,)]
    return [(forth, back)] if link.kind is LinkKind.SHARED else [(forth,), (back,)]


def _unsupported(scenario: Scenario, found: Iterable[Layout], left: Mapping[Element, float]) -> set[Element]:
    """The nodes that still work although one of their needs has no live supporter."""
    if not scenario.dependences:
        return set()
    live = {node for layout in found for node in _fed(layout) if left.get(node) != 0}
    return {
        need.node
        for need in scenario.dependences
        if left.get(need.node) != 0 and live.isdisjoint(need.supporters)
    }


def _fed(layout: Layout) -> list[Element]:
    network = layout.network
    names = [node.name for node in network.nodes]
    if any(node.supply > 0 for node in network.nodes):
        names = [place for place in widest_paths(layout.capacities, None) if place is not None]
    return [Element(network.name, name) for name in names]
