"""What the items of `measures` stand for. They are named early, since other statements may name them."""

from collections.abc import Sequence
from dataclasses import replace

from fairmend.dsl import value_types as types
from fairmend.dsl.hints import writing
from fairmend.dsl.ir import Element, Network, Serves
from fairmend.dsl.names import key, quote, show
from fairmend.dsl.resolve import values
from fairmend.dsl.resolve.library import Caller
from fairmend.dsl.resolve.scope import Scopes
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Block, DamageItem, Qualified, ServesItem, Token

Serving = dict[Token, tuple[Element, Serves]]
"""The measures that serve a demand, by the names that declare them."""


def measured_elements(blocks: Sequence[Block], scopes: Scopes) -> frozenset[Element]:
    """The nodes and links that are no part of the normal network."""
    items = (item for block in blocks for item in block.items if isinstance(item, DamageItem))
    return frozenset(filter(None, (scopes.element(target) for item in items for target in item.targets)))


def exposed_network(network: Network, measures: frozenset[Element]) -> Network:
    """The network as hazards see it. They spare its measures, and so must not ask where those are.

    A node that is a measure and has no place is put at a neighbour's, for the sake of its ordinary links.
    """
    absent = {element.name for element in measures if element.network == network.name}
    if not absent:
        return network
    links = tuple(link for link in network.links if link.name not in absent)
    places = {node.name: node.at for node in network.nodes}
    for link in links:
        for end, other in ((link.tail, link.head), (link.head, link.tail)):
            if end in absent:
                places[end] = places[end] or places[other]
    kept = (node for node in network.nodes if node.name not in absent or places[node.name])
    return replace(network, nodes=tuple(replace(node, at=places[node.name]) for node in kept), links=links)


def declare_serving(
    blocks: Sequence[Block], networks: Sequence[Network], scopes: Scopes, caller: Caller, problems: Problems
) -> Serving:
    """Give each measure that serves a demand its name, among the nodes and links of the demand's network."""
    items = [item for block in blocks for item in block.items if isinstance(item, ServesItem)]
    demands = _Demands(networks if items else (), caller, problems)
    serving: Serving = {}
    for item in items:
        amount = values.read_or_report(types.POSITIVE, "what a measure serves", item.size.values, problems)
        demand = demands.find(item.demand)
        if demand is None:
            problems.skipped([item.name])
        elif element := scopes.declare(demand.network, item.name):
            serving[item.name] = element, Serves(demand.name, amount)
    return serving


class _Demands:
    """A demand's name needs its network in front only where several have it."""

    def __init__(self, networks: Sequence[Network], caller: Caller, problems: Problems) -> None:
        self._names = {net.name: {key(each.name): each.name for each in net.demands} for net in networks}
        self._caller = caller
        self._problems = problems

    def find(self, reference: Token | Qualified) -> Element | None:
        if isinstance(reference, Token):
            return self._among(list(self._names), reference)
        network = self._caller.network(reference.network)
        return self._among([network.name], reference.name) if network else None

    def _among(self, networks: Sequence[str], name: Token) -> Element | None:
        owners = [network for network in networks if key(name.text) in self._names[network]]
        if len(owners) == 1:
            return Element(owners[0], self._names[owners[0]][key(name.text)])
        if owners:
            qualified = f"{quote(owners[0])}.{quote(name.text)}"
            message = f"{len(owners)} networks have a demand {show(name.text)}"
            hint = writing(f"say which, as in `{qualified}`", [qualified])
            self._problems.error("ambiguous-name", message, name.span, hint)
        else:
            known = [each for network in networks for each in self._names[network].values()]
            advice = "name the demand, as in `clinic: any -> north`, and not its node"
            self._problems.unknown(
                "unknown-demand", f"there is no demand {show(name.text)}", name, known, advice
            )
        return None
