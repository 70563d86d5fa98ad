"""When each node and path comes back under a schedule, and what stands in the way until then."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.analysis.explain.reasons import Obstacle, Trouble
from fairmend.analysis.timeline import NEVER, Timeline
from fairmend.compiler.arrays import Ints, Mask, ints
from fairmend.compiler.network import FlowNetwork
from fairmend.dsl.ir import Element

_PASSABLE = (Trouble.WEAKENED, Trouble.LEAKING)

Opening = tuple[int, tuple[str, ...]]
"""The period from which a path is open, and its elements that are out at some time, from its start."""


class Paths:
    """A timeline's effect on the networks' paths. Period 0 stands for "always"."""

    def __init__(self, timeline: Timeline) -> None:
        problem = timeline.problem
        scenario = problem.scenario
        self._timeline = timeline
        self._weakened = {job.element for job in scenario.jobs if job.remaining > 0}
        self._leaking = {job.element for job in scenario.jobs if job.leak and not job.leak.burst}
        self._networks = {network.name: network for network in problem.networks}
        self._supplies = {Element(n.name, v.name) for n in scenario.networks for v in n.nodes if v.supply > 0}
        self._supplied = {supply.network for supply in self._supplies}
        self._numbers = {Element(n.name, name): i for n in problem.networks for i, name in enumerate(n.nodes)}
        self._needs: dict[Element, list[tuple[Element, ...]]] = defaultdict(list)
        for dependence in scenario.dependences:
            self._needs[dependence.node].append(dependence.supporters)
        self._works: dict[tuple[str, int], list[int]] = {}
        self._from_supply: dict[tuple[str, int], dict[int, Opening]] = {}

    def openings(self, network: FlowNetwork, source: int, era: int) -> dict[int, Opening]:
        """For each node that `source` can ever reach, the first path to reopen, preferring few repairs.

        What fails after the period `era` is taken to be whole.
        """
        arcs = network.arcs
        works = self._works_from(network.name, era)
        repaired = ints([*self._timeline.backs_seen_from(era), 0])[network.capacities.job]
        back = np.where(network.capacities.damaged > 0, 0, repaired).tolist()
        starts = np.searchsorted(arcs.tail, np.arange(network.root + 2)).tolist()
        heads = arcs.head.tolist()
        rows = arcs.row.tolist()
        first: tuple[str, ...] = (network.nodes[source],) if works[source] else ()
        found: dict[int, Opening] = {}
        queue = [(works[source], len(first), source, first)]
        while queue:
            period, _, node, hurdles = heapq.heappop(queue)
            if node in found:
                continue
            found[node] = period, hurdles
            for arc in range(starts[node], starts[node + 1]):
                if (head := heads[arc]) not in found:
                    row = rows[arc]
                    more = hurdles + ((network.capacities.element[row],) if back[row] else ())
                    more += (network.nodes[head],) if works[head] else ()
                    heapq.heappush(queue, (max(period, back[row], works[head]), len(more), head, more))
        return found

    def _works_from(self, network: str, era: int) -> list[int]:
        """For each node. The root behind the supplies comes last, and always works."""
        if (network, era) not in self._works:
            nodes = (Element(network, node) for node in self._networks[network].nodes)
            self._works[network, era] = [*(self._timeline.works_from(node, era) for node in nodes), 0]
        return self._works[network, era]

    def blocking(self, network: str, names: Iterable[str], period: int) -> tuple[Obstacle, ...]:
        """Those of the elements that let nothing through in a period."""
        return tuple(o for o in self.impairing(network, names, period) if o.trouble not in _PASSABLE)

    def impairing(self, network: str, names: Iterable[str], period: int) -> tuple[Obstacle, ...]:
        """Those of the elements that let nothing through in a period, or less than they should."""
        found = (self._obstacle(Element(network, name), period) for name in dict.fromkeys(names))
        return tuple(self._with_supporters(obstacle, period) for obstacle in found if obstacle)

    def _obstacle(self, element: Element, period: int) -> Obstacle | None:
        down = self._timeline.is_down(element, period)
        back = self._timeline.back(element)
        works = self._timeline.works_from(element, period)
        supplies = element in self._supplies
        if down and element in self._leaking:
            return Obstacle(element, Trouble.LEAKING, _finite(back))
        if down and element not in self._weakened:
            trouble = Trouble.DAMAGED_THEN_UNSUPPORTED if works > back else Trouble.DAMAGED
            return Obstacle(element, trouble, _finite(max(back, works)), supplies=supplies)
        if works > period:
            return Obstacle(element, Trouble.UNSUPPORTED, _finite(works), supplies=supplies)
        return Obstacle(element, Trouble.WEAKENED, _finite(back), supplies=supplies) if down else None

    def _with_supporters(self, obstacle: Obstacle, period: int) -> Obstacle:
        if obstacle.trouble is not Trouble.UNSUPPORTED:
            return obstacle
        needs = self._needs[obstacle.element]
        unmet = (need for need in needs if all(self._live(each, period) > period for each in need))
        failed = dict.fromkeys(supporter for need in unmet for supporter in need)
        return replace(obstacle, supporters=tuple(self._failure(supporter, period) for supporter in failed))

    def _failure(self, supporter: Element, period: int) -> Obstacle:
        own = self._obstacle(supporter, period)
        if own and own.trouble is not Trouble.WEAKENED:
            return own
        return Obstacle(supporter, Trouble.CUT_OFF, _finite(self._live(supporter, period)))

    def _live(self, node: Element, period: int) -> int:
        era = self._timeline.era_of(period).first
        if node.network not in self._supplied:
            return self._timeline.works_from(node, era)
        if (node.network, era) not in self._from_supply:
            network = self._networks[node.network]
            self._from_supply[node.network, era] = self.openings(network, network.root, era)
        return self._from_supply[node.network, era].get(self._numbers[node], (NEVER, ()))[0]


def _finite(period: int) -> int | None:
    return None if period == NEVER else period


def graph_of(network: FlowNetwork, tail: Ints, head: Ints) -> sparse.csr_array:
    """These arcs, among all the network's nodes and its root."""
    return sparse.csr_array((np.ones(len(tail)), (tail, head)), shape=(network.root + 1,) * 2)


def reached(graph: sparse.csr_array, start: int) -> Mask:
    mask = np.zeros(graph.shape[0], bool)
    mask[csgraph.breadth_first_order(graph, start, return_predecessors=False)] = True
    return mask
