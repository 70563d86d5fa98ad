"""Which node or link of its EPANET file each one of a network is."""

from __future__ import annotations

from dataclasses import dataclass

from fairmend.dsl.epanet.contents import WaterLink, WaterNetwork, WaterNode, read_inp
from fairmend.dsl.ir import Link, Network, Node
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


def id_of(element: Node | Link) -> str:
    return key(element.source_id or element.name)
