"""Folds each pair of opposite demands into one, where a network is the same in both directions.

The mirror image of a best routing is then a best routing too, and so is their mean. So a pair is one demand
of twice the size, on links that share twice the capacity between their directions. Half the work remains.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass, replace

from fairmend.dsl.ir import Demand, Link, LinkKind, Network, Scenario


@dataclass(frozen=True, eq=False)
class Folded:
    scenario: Scenario
    original: Scenario
    stands_for: Mapping[str, Mapping[str, str]]  # by folded network, the demand that each one became

    def unfold(self, flows: Mapping[str, Mapping[str, float]]) -> dict[str, Mapping[str, float]]:
        """The flows of the original demands."""
        halves = {
            network: {name: flows[network][folded] / 2 for name, folded in names.items()}
            for network, names in self.stands_for.items()
        }
        return {**flows, **halves}


def fold_mirrors(scenario: Scenario) -> Folded:
    served = {job.element.network for job in scenario.jobs if job.serves}
    stands_for = {
        network.name: names
        for network in scenario.networks
        if network.name not in served and (names := _pairing(network))
    }
    networks = tuple(
        _folded(network, stands_for[network.name]) if network.name in stands_for else network
        for network in scenario.networks
    )
    return Folded(replace(scenario, networks=networks), scenario, stands_for)


def _pairing(network: Network) -> dict[str, str]:
    """For each demand the first of its pair, or nothing unless every demand has its mirror image."""
    if any(link.kind is LinkKind.ONE_WAY for link in network.links):
        return {}
    unpaired: dict[tuple[object, ...], list[str]] = defaultdict(list)
    first = {}
    for demand in network.demands:
        terms = demand.amount, demand.users, demand.tier, demand.priority
        mirrors = unpaired[demand.sink, demand.source, terms]
        first[demand.name] = mirrors.pop() if mirrors else demand.name
        if first[demand.name] == demand.name:
            unpaired[demand.source, demand.sink, terms].append(demand.name)
    return {} if any(unpaired.values()) else first


def _folded(network: Network, first: Mapping[str, str]) -> Network:
    demands = tuple(_doubled(demand) for demand in network.demands if first[demand.name] == demand.name)
    return replace(network, links=tuple(map(_shared, network.links)), demands=demands)


def _doubled(demand: Demand) -> Demand:
    return replace(demand, amount=2 * demand.amount, users=2 * demand.users)


def _shared(link: Link) -> Link:
    return (
        replace(link, kind=LinkKind.SHARED, capacity=2 * link.capacity)
        if link.kind is LinkKind.DUPLEX
        else link
    )
