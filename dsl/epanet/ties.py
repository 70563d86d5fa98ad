"""Which node or link of its EPANET file each one of a network is."""

from __future__ import annotations

from dataclasses import dataclass, replace

from fairmend.dsl.epanet.codes import PipeKind
from fairmend.dsl.epanet.contents import WaterLink, WaterNetwork, WaterNode, read_inp
from fairmend.dsl.epanet.text import EpanetError
from fairmend.dsl.ir import Link, LinkKind, Network, Node, Scenario
from fairmend.dsl.names import key


@dataclass(frozen=True)
class Ties:
    """By the network's own names. Whatever the file lacks is left out."""

    file: WaterNetwork
    nodes: dict[str, WaterNode]
    links: dict[str, WaterLink]


def tie(network: Network) -> Ties:
    """Raises EpanetError for a file that EPANET rejects."""
    assert network.hydraulics is not None
    file = read_inp(network.hydraulics.text, network.hydraulics.path)
    nodes = {key(node.id): node for node in file.nodes}
    links = {key(link.id): link for link in file.links}
    # Nodes and links share their names in a network, and not in the file.
    links |= {f"link {name}": link for name, link in links.items() if f"link {name}" not in links}
    return Ties(
        file,
        {node.name: nodes[id_of(node)] for node in network.nodes if id_of(node) in nodes},
        {link.name: links[id_of(link)] for link in network.links if id_of(link) in links},
    )


def with_open_valves(scenario: Scenario) -> Scenario:
    """With `--` for each valve that lets water back, whatever its arrow, so that paths follow water."""
    networks = tuple(map(_with_open_valves, scenario.networks))
    same = all(new is old for new, old in zip(networks, scenario.networks, strict=True))
    return scenario if same else replace(scenario, networks=networks)


def _with_open_valves(network: Network) -> Network:
    try:
        own = tie(network).links if network.hydraulics else {}
    except EpanetError:  # the checks report it
        return network
    two_way = {name for name, link in own.items() if link.kind > PipeKind.PUMP and not link.one_way}
    arrows = {link.name for link in network.links if link.name in two_way and link.kind is LinkKind.ONE_WAY}
    if not arrows:
        return network
    links = (replace(link, kind=LinkKind.SHARED) if link.name in arrows else link for link in network.links)
    return replace(network, links=tuple(links))


def id_of(element: Node | Link) -> str:
    return key(element.source_id or element.name)
