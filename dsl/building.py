"""A scenario without what its choices have not built, so that nothing later has to know of that."""

from dataclasses import replace

from fairmend.dsl.ir import Base, Build, Dependence, Element, Network, Scenario


def as_built(scenario: Scenario) -> Scenario:
    """The networks, dependences and distribution that the taken choices give. The jobs are left alone."""
    preparation = scenario.preparation
    builds = {
        each.name: each.effect.element for each in preparation.choices if isinstance(each.effect, Build)
    }
    if not builds:
        return scenario
    built = {builds[name] for name in preparation.taken if name in builds}
    unbuilt = set(builds.values()) - built
    dependences = tuple(
        _on_what_exists(each, unbuilt) for each in preparation.dependences if each.node not in unbuilt
    )
    named = _named_nodes(scenario, dependences)
    networks = tuple(_as_built(network, built, unbuilt, named) for network in preparation.networks)
    absent = tuple(Element(network.name, name) for network in networks for name in network.unbuilt)
    distribution = replace(scenario.distribution, unbuilt=absent)
    return replace(scenario, networks=networks, dependences=dependences, distribution=distribution)


def _on_what_exists(dependence: Dependence, unbuilt: set[Element]) -> Dependence:
    """One that has nothing else to rest on keeps its supporters, which no supply reaches."""
    supporters = tuple(node for node in dependence.supporters if node not in unbuilt)
    return replace(dependence, supporters=supporters) if supporters else dependence


def _named_nodes(scenario: Scenario, dependences: tuple[Dependence, ...]) -> set[Element | None]:
    """The nodes that something outside their networks refers to."""
    effects = (choice.effect for choice in scenario.preparation.choices)
    return {
        *(node for dependence in dependences for node in dependence.supporters),
        *(crew.at for crew in scenario.crews),
        *(effect.at for effect in effects if isinstance(effect, Base)),
        *(damage.at for damage in scenario.distribution.described()),
    }


def _as_built(
    network: Network, built: set[Element], unbuilt: set[Element], named: set[Element | None]
) -> Network:
    """An unbuilt node takes its links with it. If anything names it, it stays as a bare point."""
    added = {name for owner, name in built if owner == network.name}
    absent = {name for owner, name in unbuilt if owner == network.name}
    if not (added or absent):
        return network
    added |= _links_at(network, added)
    absent |= _links_at(network, absent)
    links = tuple(link for link in network.links if link.name not in absent)
    needed = {end for demand in network.demands for end in (demand.source, demand.sink)}
    needed |= {node.name for node in named if node and node.network == network.name}
    if all(node.name in absent for node in network.nodes):
        needed |= absent
    nodes = tuple(
        replace(node, supply=0.0) if node.name in absent else node
        for node in network.nodes
        if node.name not in absent or node.name in needed
    )
    return replace(
        network, nodes=nodes, links=links, built=tuple(sorted(added - absent)), unbuilt=tuple(sorted(absent))
    )


def _links_at(network: Network, nodes: set[str]) -> set[str]:
    return {link.name for link in network.links if link.tail in nodes or link.head in nodes}
