"""The model `hydraulic`: one pressure-driven steady state, which EPANET solves.

Each state is a project of its own, from which whatever is closed or dry has been deleted. So nothing is
left over from another state, and nothing seeps through a closed link.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping
from contextlib import closing

from fairmend.analysis.verify.linear import UnsolvedError
from fairmend.analysis.verify.models.delivery import Delivery
from fairmend.analysis.verify.models.sustained import Sustained
from fairmend.analysis.verify.states import HYDRAULIC_PRECISION, Capacity, Layout, widest_paths
from fairmend.dsl.ir import Demand, Link, Network, Node
from fairmend.dsl.names import key

_DROP = 1e-6  # the part of an amount that is only the solver's noise


class UnbalancedError(UnsolvedError):
    """EPANET finds no steady state."""


class Pressures:
    """One network's flows in any state."""

    def __init__(self, network: Network) -> None:
        self._network = network
        self._nodes = {node.name: _file_id(node) for node in network.nodes}
        self._amounts: dict[str, float] = defaultdict(float)
        for demand in network.demands:
            self._amounts[self._nodes[demand.sink]] += demand.amount

    def delivery(self, layout: Layout) -> Delivery:
        assert self._network.hydraulics is not None
        with closing(Sustained(self._network.hydraulics, self._amounts)) as model:
            links = {link.name: _link_id(link, model.links) for link in self._network.links}
            usable = [c for c in layout.capacities if c.is_supply or links[c.name] not in model.shut]
            usable += [_back(c) for c in usable if not c.is_supply and links[c.name] not in model.one_way]
            wet = {node for node in widest_paths(usable, None) if node is not None}
            model.keep({self._nodes[node] for node in wet}, {links[name] for name in _flowing(usable, wet)})
            outflows = model.solve() if any(demand.sink in wet for demand in self._network.demands) else {}
        if outflows is None:
            raise UnbalancedError(f"EPANET finds no steady state of `{self._network.name}`")
        demands = self._network.demands
        sources = [node.name for node in self._network.nodes if node.supply > 0]
        return Delivery(
            flows={demand: self._flow(demand, outflows) for demand in demands},
            supplied={name: -outflows.get(self._nodes[name], 0.0) for name in sources},
            precision=HYDRAULIC_PRECISION,
            dry=frozenset(demand for demand in demands if demand.sink not in wet),
        )

    def _flow(self, demand: Demand, outflows: Mapping[str, float]) -> float:
        junction = self._nodes[demand.sink]
        share = outflows.get(junction, 0.0) / self._amounts[junction] if demand.amount else 0.0
        if share < _DROP:
            return 0.0
        return demand.amount * (1 if share > 1 - _DROP else share)


def _back(link: Capacity) -> Capacity:
    tail, head = link.arcs[0]
    return link._replace(arcs=((head, tail),))


def _flowing(usable: Collection[Capacity], wet: Collection[str]) -> Iterator[str]:
    return (capacity.name for capacity in usable if capacity.arcs[0][0] in wet)


def _file_id(part: Node | Link) -> str:
    return key(part.name if part.source_id is None else part.source_id)


def _link_id(link: Link, known: Collection[str]) -> str:
    """A link that has the ID of a node is named `link ID`."""
    return _file_id(link) if _file_id(link) in known else _file_id(link).removeprefix("link ")
