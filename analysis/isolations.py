"""Who is cut off by each isolation, and which leaks lie in a junction's part of the network."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import pairwise

import numpy as np
from scipy import sparse
from scipy.sparse import csgraph

from fairmend.analysis.timeline import NEVER, Closure, Span, Timeline
from fairmend.compiler.arrays import Ints, Mask, ints
from fairmend.dsl.ir import Demand, Element, Job, LinkKind, Network


@dataclass(frozen=True, slots=True)
class Shutoff:
    """These demands of the pipe's network have no path in `span`, and would have one but for isolations."""

    closure: Closure
    span: Span
    demands: tuple[Demand, ...]

    @property
    def users(self) -> int:
        return sum(demand.users for demand in self.demands)


def shutoffs_of(timeline: Timeline) -> list[Shutoff]:
    """The earliest first, those past the horizon among them. Two isolations may cut off the same demand."""
    isolated = {closure.pipe.network for closure in timeline.closures}
    networks = (network for network in timeline.scenario.networks if network.name in isolated)
    found = (shutoff for network in networks for shutoff in Piping(timeline, network).shutoffs())
    return sorted(found, key=lambda each: (each.span, -each.users))


class Piping:
    """One network's links, and when each lets water through."""

    def __init__(self, timeline: Timeline, network: Network) -> None:
        self._timeline = timeline
        self._network = network
        self._nodes = {node.name: number for number, node in enumerate(network.nodes)}
        self._links = {link.name: number for number, link in enumerate(network.links)}
        self._tail = ints(self._nodes[link.tail] for link in network.links)
        self._head = ints(self._nodes[link.head] for link in network.links)
        self._two_way = np.array([link.kind is not LinkKind.ONE_WAY for link in network.links], bool)
        self._never_open = np.array([link.capacity == 0 for link in network.links], bool)
        self._supplies = np.array([node.supply > 0 for node in network.nodes], bool)
        self._sinks = ints(self._nodes[demand.sink] for demand in network.demands)
        self._wanting = np.array([demand.amount > 0 for demand in network.demands], bool)
        self._closures = [each for each in timeline.closures if each.pipe.network == network.name]
        own = (job for job in timeline.scenario.jobs if job.element.network == network.name)
        self._jobs = [job for job in own if job.element.name in self._links]
        outs = ((name, timeline.out_spans(Element(network.name, name))) for name in self._nodes)
        self._outs = [(self._nodes[name], span) for name, spans in outs for span in spans]

    def shutoffs(self) -> Iterator[Shutoff]:
        spans: dict[tuple[Closure, int], list[Span]] = defaultdict(list)
        for first, after in pairwise([*self._timeline.changes, NEVER]):
            for victim in self._cut_off(first):
                own = spans[victim]
                own.append(Span(own.pop().first if own and own[-1].after == first else first, after))
        alike = defaultdict(list)
        for (closure, demand), own in spans.items():
            for span in own:
                alike[closure, span].append(self._network.demands[demand])
        return (Shutoff(closure, span, tuple(demands)) for (closure, span), demands in alike.items())

    def _cut_off(self, period: int) -> Iterator[tuple[Closure, int]]:
        """Each demand that isolations leave with no path, with each of them that borders its part."""
        closures = [each for each in self._closures if each.span.holds(period)]
        if not closures:
            return
        working = self._working(period)
        passing = self._passing(period, working)
        is_open = passing & ~self._isolated(period)
        lost = self._reached(passing, working) & ~self._reached(is_open, working)
        victims = np.flatnonzero(lost[self._sinks] & self._wanting)
        part = self._parts(is_open)
        for closure in closures:
            links = self._numbers(closure)
            links = links[passing[links] & (part[self._tail[links]] != part[self._head[links]])]
            bordered = part[np.concatenate([self._tail[links], self._head[links]])]
            for demand in victims[np.isin(part[self._sinks[victims]], bordered)].tolist():
                yield closure, demand

    def leaks_near(self, period: int) -> list[tuple[Job, ...]]:
        """For each demand, the holes that open pipes join to its junction, other than by way of a source."""
        working = self._working(period)
        shut = self._isolated(period) | ~(working[self._tail] & working[self._head])
        beside_source = self._supplies[self._tail] | self._supplies[self._head]
        part = self._parts(self._passing(period, working) & ~shut & ~beside_source).tolist()
        holes: dict[int, tuple[Job, ...]] = defaultdict(tuple)
        for job in self._jobs:
            link = self._links[job.element.name]
            if job.leak and self._timeline.is_down(job.element, period) and not shut[link]:
                for each in {part[self._tail[link]], part[self._head[link]]}:
                    holes[each] += (job,)
        return [holes[part[sink]] for sink in self._sinks.tolist()]

    def _working(self, period: int) -> Mask:
        working = np.ones(len(self._nodes), bool)
        working[[node for node, span in self._outs if span.holds(period)]] = False
        return working

    def _passing(self, period: int, working: Mask) -> Mask:
        """The links that would let water through, but for isolations. A burst cuts its pipe."""
        passing: Mask = working[self._tail] & working[self._head] & ~self._never_open
        for job in self._jobs:
            if self._timeline.is_down(job.element, period) and (job.leak is None or job.leak.burst):
                passing[self._links[job.element.name]] = False
        return passing

    def _isolated(self, period: int) -> Mask:
        isolated = np.zeros(len(self._links), bool)
        for closure in self._closures:
            if closure.span.holds(period):
                isolated[self._numbers(closure)] = True
        return isolated

    def _numbers(self, closure: Closure) -> Ints:
        return ints(self._links[link.name] for link in closure.links)

    def _reached(self, links: Mask, working: Mask) -> Mask:
        root = len(self._nodes)
        sources = np.flatnonzero(self._supplies & working)
        back = links & self._two_way
        tails = np.concatenate([self._tail[links], self._head[back], np.full(len(sources), root)])
        heads = np.concatenate([self._head[links], self._tail[back], sources])
        reached = np.zeros(root + 1, bool)
        reached[csgraph.breadth_first_order(self._graph(tails, heads), root, return_predecessors=False)] = (
            True
        )
        return reached

    def _parts(self, links: Mask) -> Ints:
        """For each node, a number that it shares with those that these links join it to."""
        graph = self._graph(self._tail[links], self._head[links])
        return np.asarray(csgraph.connected_components(graph, directed=False)[1])

    def _graph(self, tails: Ints, heads: Ints) -> sparse.csr_array:
        return sparse.csr_array((np.ones(len(tails)), (tails, heads)), shape=(len(self._nodes) + 1,) * 2)
