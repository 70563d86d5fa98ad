"""The model `hydraulic`: one pressure-driven steady state, which EPANET solves.

Each state is a project of its own, from which whatever is closed or dry has been deleted. So nothing is
left over from another state, and nothing seeps through a closed link.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Collection, Mapping
from contextlib import closing

from fairmend.analysis.verify.linear import UnsolvedError
from fairmend.analysis.verify.models.delivery import Delivery
from fairmend.analysis.verify.models.sustained import Sustained
from fairmend.analysis.verify.paths import nearest_first
from fairmend.analysis.verify.states import HYDRAULIC_PRECISION, Layout
from fairmend.dsl.ir import Element, Link, Network, Node
from fairmend.dsl.names import key

_DROP = 1e-6  # the part of an amount that is only the solver's noise


class UnbalancedError(UnsolvedError):
    """EPANET finds no steady state."""


class Pressures:
    """One network's flows in any state. Those of the `measures` that are in place are open."""

    def __init__(self, network: Network, measures: Collection[Element] = ()) -> None:
        self._network = network
        self._measures = {element.name for element in measures if element.network == network.name}

    def delivery(self, layout: Layout) -> Delivery:
        assert self._network.hydraulics is not None
        demands = self._network.demands
        amounts: dict[str, float] = defaultdict(float)
        for demand in demands:
            amounts[demand.sink] += layout.asked(demand)
        own = {
            _file_id(n): amounts[n.name] for n in self._network.nodes if n.name in amounts and not n.is_added
        }
        with closing(Sustained(self._network.hydraulics, own)) as model:
            nodes = {node.name: _node_id(node, model, amounts) for node in self._network.nodes}
            links, holes = self._open_links(layout, model, nodes)
            wet = _keep_wet(model, [nodes[c.name] for c in layout.capacities if c.is_supply], links)
            draws = wet.intersection([*holes, *(nodes[demand.sink] for demand in demands)])
            outflows = model.solve() if draws else {}
        if outflows is None:
            raise UnbalancedError(f"EPANET finds no steady state of `{self._network.name}`")
        shares = {name: _share(outflows.get(nodes[name], 0.0), amount) for name, amount in amounts.items()}
        sources = [node.name for node in self._network.nodes if node.supply > 0]
        return Delivery(
            flows={demand: layout.flow_at(demand, shares[demand.sink]) for demand in demands},
            supplied={name: -outflows.get(nodes[name], 0.0) for name in sources},
            precision=HYDRAULIC_PRECISION,
            dry=frozenset(demand for demand in demands if nodes[demand.sink] not in wet),
            given=layout.given,
            leaked=math.fsum(max(outflows.get(hole, 0.0), 0.0) for hole in holes),
        )

    def _open_links(
        self, layout: Layout, model: Sustained, nodes: Mapping[str, str]
    ) -> tuple[set[str], list[str]]:
        """Lay what is added and make the holes. Returns the IDs of the open links, and of the holes."""
        working = {c.name for c in layout.capacities if not c.is_supply} | {name for name, _ in layout.holes}
        ids = {
            link.name: _link_id(link, model, nodes) for link in self._network.links if link.name in working
        }
        for name in self._measures.intersection(ids):
            model.open(ids[name])
        links = set(ids.values()) - model.shut
        holes = []
        for name, leak in layout.holes:
            if ids[name] in links:
                second_half, made = model.pierce(ids[name], leak)
                links.add(second_half)
                holes += made
        return links, holes


def _keep_wet(model: Sustained, sources: Collection[str], links: Collection[str]) -> set[str]:
    """Delete all that water cannot reach over these links, and return the nodes that it can."""
    ways = list(model.ways(links))
    steps = defaultdict(list)
    for _, tail, head in ways:
        steps[tail].append((head, 0.0))
    wet = {node for node, _ in nearest_first(sources, steps.__getitem__)}
    model.keep(wet, {link for link, tail, _ in ways if tail in wet})
    return wet


def _share(outflow: float, amount: float) -> float:
    share = outflow / amount if amount else 0.0
    if share < _DROP:
        return 0.0
    return 1.0 if share > 1 - _DROP else share


def _file_id(part: Node | Link) -> str:
    return key(part.name if part.source_id is None else part.source_id)


def _node_id(node: Node, model: Sustained, amounts: Mapping[str, float]) -> str:
    if node.elevation is None:
        return _file_id(node)
    return model.add_junction(node.elevation, amounts.get(node.name, 0.0))


def _link_id(link: Link, model: Sustained, nodes: Mapping[str, str]) -> str:
    """A link that has the ID of a node is named `link ID`."""
    if link.is_added:
        return model.add_pipe(link, nodes[link.tail], nodes[link.head])
    return _file_id(link) if _file_id(link) in model.links else _file_id(link).removeprefix("link ")
