"""Hypothesis strategies for small scenarios in which the hard cases are likely.

Numbers come from short lists, so that levels and schedules often tie. Networks are trees with a few more
links, so that damage cuts demands off. The first entry of each list is the one that a failure shrinks to.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace

from hypothesis import strategies as st

from fairmend.analysis.verify.states import layouts
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import (
    Crew,
    Demand,
    Dependence,
    Element,
    Job,
    Link,
    LinkKind,
    Network,
    Node,
    Objective,
    Scenario,
)
from fairmend.testing.changes import scaled
from fairmend.testing.optional import EXTRA_FEATURES, OPTIONAL_FEATURES, with_options
from fairmend.testing.sampler import Sampler, pick

FEATURES = (
    "directions",
    "mirrors",
    "amount",
    "supply",
    "users",
    "tier",
    "priority",
    "work",
    "crews",
    "after",
    "from",
    "horizon",
    "node damage",
    "remaining",
    "networks",
    "depends",
    "zeros",
    "unlimited",
    "wide ranges",
)

_CAPACITIES = (1.0, 2.0, 3.0, 4.0, 6.0, 10.0, 10.0)
_AMOUNTS = (1.0, 2.0, 3.0, 5.0, 12.0)
_UNITS = (1.0, 1e-4, 1e9, 1e-7, 0.37)


def scenarios(
    *,
    max_nodes: int = 5,
    max_demands: int = 5,
    max_jobs: int = 4,
    features: Iterable[str] = FEATURES,
    objectives: Iterable[str] = tuple(Objective),
) -> st.SearchStrategy[Scenario]:
    """Valid scenarios, each with some of the `features`. The sizes of nodes and demands are per network.

    With no features there is one network of `<->` links, and one crew member mends a link in each period.
    The `OPTIONAL_FEATURES` and `EXTRA_FEATURES` are drawn only where they are asked for.
    """
    if max_nodes < 2 or max_demands < 1 or max_jobs < 0:
        raise FairmendError("a scenario needs max_nodes >= 2, max_demands >= 1 and max_jobs >= 0")
    allowed = _known(features, FEATURES + OPTIONAL_FEATURES + EXTRA_FEATURES, "feature")
    goals = [Objective(words) for words in _known(objectives, tuple(Objective), "objective")]
    if not goals:
        raise FairmendError("give at least one objective")

    @st.composite
    def scenario(draw: st.DrawFn) -> Scenario:
        chosen = frozenset(feature for feature in allowed if pick(draw, [False, True]))
        maker = _Maker(draw, chosen, pick(draw, goals))
        return maker.scenario(max_nodes, max_demands, max_jobs)

    return scenario()


def _known(given: Iterable[str], known: Sequence[str], kind: str) -> list[str]:
    names = [given] if isinstance(given, str) else list(given)
    for name in names:
        if name not in known:
            raise FairmendError(f"there is no {kind} `{name}`; choose from {', '.join(known)}")
    return [name for name in known if name in names]


@dataclass(frozen=True)
class _Maker(Sampler):
    objective: Objective

    def size(self, usual: Sequence[float]) -> float:
        size = self.pick(usual) * self.rarely("wide ranges", 1, 1000)
        return self.rarely("zeros", size, 0.0)

    def scenario(self, max_nodes: int, max_demands: int, max_jobs: int) -> Scenario:
        damaged = self.count(0, max_jobs)
        names = ["a", "b"][: self.vary("networks", 1, 2, 2)]
        networks = tuple(self.network(name, max_nodes, max_demands) for name in names)
        crews = self.vary("crews", (Crew("crew", 1),), (Crew("crew", 2),), *map(_two_crews, (1, 1, 2)))
        dependences = tuple(dict.fromkeys(self.dependences(networks)))
        jobs = self.jobs(networks, crews, damaged)
        horizon = self.vary("horizon", None, 2, 3, 4, 5, 6, 9, 1, self.vary("wide ranges", 7, 1_000_000))
        scenario = Scenario(networks, jobs, crews, dependences, horizon, self.objective)
        return scaled(with_options(self, scenario), self.vary("wide ranges", *_UNITS))

    def network(self, name: str, max_nodes: int, max_demands: int) -> Network:
        names = [f"n{index}" for index in range(self.count(2, max_nodes))]
        fed = self.take(names, self.vary("supply", 0, 1, 1, 2, 2))
        nodes = tuple(Node(node, self.supply() if node in fed else 0.0) for node in names)
        ends = [(self.pick(names[:index]), names[index]) for index in range(1, len(names))]
        ends += [self.pair(names) for _ in range(self.pick(range(len(names))))]
        links = tuple(self.link(f"l{index}", *pair) for index, pair in enumerate(ends))
        supplied = any(node.supply for node in nodes)
        demands = [self.demand(f"d{index}", names, supplied) for index in range(self.count(1, max_demands))]
        network = self.limited(Network(name, nodes, links, tuple(demands)))
        return self.limited(_mirrored(network)) if self.vary("mirrors", False, True) else network

    def pair(self, names: Sequence[str]) -> tuple[str, str]:
        one, other = self.take(names, 2)
        return one, other

    def supply(self) -> float:
        return self.rarely("unlimited", self.size((4.0, 1.0, 7.0, 15.0)), math.inf)

    def link(self, name: str, tail: str, head: str) -> Link:
        kind = self.vary("directions", LinkKind.DUPLEX, LinkKind.SHARED, LinkKind.SHARED, LinkKind.ONE_WAY)
        return Link(name, tail, head, kind, self.rarely("unlimited", self.size(_CAPACITIES), math.inf))

    def demand(self, name: str, names: Sequence[str], supplied: bool) -> Demand:
        source, sink = self.pair(names)
        capped = self.objective.by_share or self.vary("amount", False, True, True)
        amount = self.size(_AMOUNTS) if capped else math.inf
        return Demand(
            name,
            None if supplied and self.pick([False, True, True, True]) else source,
            sink,
            amount=amount or float(self.objective.by_share),  # nothing has no share
            users=self.vary("users", 1, 1, 2, 3, self.vary("wide ranges", 5, 1000, 1_000_000)),
            tier=self.vary("tier", None, 1, 2),
            priority=self.vary("priority", 1.0, 2.0, 5.0, 0.5),
        )

    def limited(self, network: Network) -> Network:
        """A demand that nothing limits is an error, so each of those gets an amount."""
        (layout,) = layouts(Scenario((network,)), ())
        demands = [
            replace(demand, amount=self.pick(_AMOUNTS)) if layout.widths.get(demand) == math.inf else demand
            for demand in network.demands
        ]
        return replace(network, demands=tuple(demands))

    def dependences(self, networks: Sequence[Network]) -> Iterable[Dependence]:
        nodes = [Element(network.name, node.name) for network in networks for node in network.nodes]
        for _ in range(self.vary("depends", 0, 1, 2, 3)):
            node, *supporters = self.take(nodes, self.pick([2, 2, 3]))
            yield Dependence(node, tuple(supporters))
            if self.pick([False, False, True]):  # a ring
                yield Dependence(supporters[0], (node,))

    def jobs(self, networks: Sequence[Network], crews: Sequence[Crew], count: int) -> tuple[Job, ...]:
        pool = [Element(network.name, link.name) for network in networks for link in network.links]
        if "node damage" in self.features:
            pool += [Element(network.name, node.name) for network in networks for node in network.nodes]
        damaged = self.take(pool, count)
        jobs = [self.job(element, crews, damaged[:index]) for index, element in enumerate(damaged)]
        return tuple(self.take(jobs, len(jobs)))  # so that the listed order need not keep `after`

    def job(self, element: Element, crews: Sequence[Crew], earlier: Sequence[Element]) -> Job:
        return Job(
            element,
            work=self.vary("work", 1, 2, 3, 1, 5),
            remaining=self.vary("remaining", 0.0, 0.0, 0.5, 0.25, 0.9),
            by=self.pick([(), *((crew.name,) for crew in crews)]) if len(crews) > 1 else (),
            after=tuple(self.take(earlier, self.vary("after", 0, 0, 1, 1, 2))),
            release=self.vary("from", 1, 1, 2, 2, 3, 5),
        )


def _mirrored(network: Network) -> Network:
    """The first half of the demands, and then the same again the other way round."""
    forth = network.demands[: len(network.demands) // 2]
    back = [replace(d, name=f"{d.name}_back", source=d.sink, sink=d.source) for d in forth if d.source]
    return replace(network, demands=(*forth, *back)) if back else network


def _two_crews(size: int) -> tuple[Crew, ...]:
    return Crew("own", size), Crew("hired", 1)
