"""What is left of each network while some elements await repair."""

from __future__ import annotations

import heapq
import itertools
import math
from collections import defaultdict
from collections.abc import Collection, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

from fairmend.dsl.ir import Demand, Element, Link, LinkKind, Model, Network, Scenario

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
    """The parts of one network that can carry flow in some state."""

    network: Network
    capacities: tuple[Capacity, ...]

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
        return list(self.widths)

    @property
    def cut_off(self) -> list[Demand]:
        return [demand for demand in self.network.demands if demand.amount > 0 and demand not in self.widths]

    @property
    def unit(self) -> float:
        """The unit of flow for LPs. With large flows near 1000, a solver's 1e-9 is far inside tolerance."""
        return max(self.widths.values(), default=1.0) / 1000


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


def layouts(scenario: Scenario, down: Collection[Element]) -> tuple[Layout, ...]:
    """Each network while the elements `down` await repair, once failures have spread by dependence."""
    return _spread(scenario, down)[0]


def remaining_parts(scenario: Scenario, down: Collection[Element]) -> Mapping[Element, float]:
    """What is left then of each element that is not whole: 0 of a node that does not work."""
    return _spread(scenario, down)[1]


def _spread(scenario: Scenario, down: Collection[Element]) -> tuple[tuple[Layout, ...], dict[Element, float]]:
    left = {job.element: job.remaining for job in scenario.jobs if job.element in down}
    while True:
        found = tuple(_layout(network, left) for network in scenario.networks)
        failing = _unsupported(scenario, found, left)
        if not failing:
            return found, left
        left.update(dict.fromkeys(failing, 0.0))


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
