"""Patterns of demand."""

from collections.abc import Sequence
from itertools import permutations

from fairmend.dsl.ir import Demand, Network
from fairmend.dsl.resolve.library import Budget, Function


def all_pairs(budget: Budget, network: Network) -> Sequence[Demand]:
    """A demand from each node to each other node."""
    size = len(network.nodes)
    budget.reserve(size * (size - 1), "demands")
    return [Demand("", source.name, sink.name) for source, sink in permutations(network.nodes, 2)]


def each_node(budget: Budget, network: Network) -> Sequence[Demand]:
    """An `any` demand at each node that has no supply."""
    budget.reserve(len(network.nodes), "demands")
    return [Demand("", None, node.name) for node in network.nodes if not node.supply]


DEMANDS = {"all_pairs": Function(all_pairs, "all_pairs()"), "each_node": Function(each_node, "each_node()")}
