"""The networks of SNDlib and the Internet Topology Zoo, as topohub ships them."""

import json
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

from fairmend.dsl.diagnostics import did_you_mean
from fairmend.dsl.ir import Demand, Link, LinkKind, Network, Node
from fairmend.dsl.names import Namer, quote_text, show, show_some
from fairmend.dsl.resolve.library import Budget, Function, Type
from fairmend.dsl.resolve.values import BadValue

_TITLES = {"sndlib": "SNDlib", "topozoo": "the Topology Zoo"}
# The other SNDlib networks have drawing coordinates, some of which would pass for degrees.
_GEOGRAPHIC_SNDLIB = frozenset(
    {
        *("abilene", "brain", "cost266", "dfn-bwin", "dfn-gwin", "geant", "germany50", "janos-us"),
        *("janos-us-ca", "nobel-eu", "nobel-germany", "nobel-us", "pdh", "polska"),
    }
)

Topology = Mapping[str, Any]


def sndlib(budget: Budget, name: str, kind: LinkKind = LinkKind.DUPLEX) -> Network:
    crs = "EPSG:4326" if name.lower() in _GEOGRAPHIC_SNDLIB else None
    return _network(budget, _topology("sndlib", name), kind, crs)


def zoo(budget: Budget, name: str, kind: LinkKind = LinkKind.DUPLEX) -> Network:
    return _network(budget, _topology("topozoo", name), kind, "EPSG:4326")


def sndlib_demands(budget: Budget, network: Network, name: str) -> Sequence[Demand]:
    """The demands of an SNDlib network, with their amounts."""
    topology = _topology("sndlib", name)
    names = _node_names(topology)
    present = {node.name for node in network.nodes}
    if missing := [node for node in names.values() if node not in present]:
        message = f"network {show(network.name)} lacks {show_some(missing, 3)}, which these demands need"
        raise BadValue("unknown-node", message, hint=f'make the network with `sndlib("{name}")` too')
    table = topology["graph"]["demands"]
    budget.reserve(sum(map(len, table.values())), "demands")
    return [
        Demand("", names[source], names[sink], float(amount))
        for source, amounts in table.items()
        for sink, amount in amounts.items()
    ]


def _topology(collection: str, name: str) -> Topology:
    """Only a name in the collection's own listing is opened, so a name is never a path."""
    folder = resources.files("topohub").joinpath("data").joinpath(collection)
    files = {file.name.removesuffix(".json"): file for file in folder.iterdir()}
    for known, file in files.items():
        if known.lower() == name.lower():
            topology: Topology = json.loads(file.read_text(encoding="utf-8"))
            return topology
    hint = did_you_mean(name, sorted(files), quote_text) or f"it has {show_some(sorted(files), 26)}"
    raise BadValue("unknown-network", f"{_TITLES[collection]} has no network {show(name)}", hint=hint)


def _node_names(topology: Topology) -> dict[str, str]:
    """Each node's name by its ID. Some networks of the Zoo give two nodes one name."""
    namer = Namer()
    return {str(node["id"]): namer.fresh(str(node.get("name") or node["id"])) for node in topology["nodes"]}


def _network(budget: Budget, topology: Topology, kind: LinkKind, crs: str | None) -> Network:
    budget.reserve(len(topology["nodes"]) + len(topology["edges"]), "nodes and links")
    names = _node_names(topology)
    nodes = (
        Node(names[str(n["id"])], at=(float(n["pos"][0]), float(n["pos"][1]))) for n in topology["nodes"]
    )
    links = (Link("", names[str(e["source"])], names[str(e["target"])], kind) for e in topology["edges"])
    return Network("", tuple(nodes), tuple(links), crs=crs)


NETWORKS = {
    "sndlib": Function(sndlib, 'sndlib("abilene")', {"name": Type.TEXT}, {"kind": Type.ARROW}),
    "zoo": Function(zoo, 'zoo("Geant2012")', {"name": Type.TEXT}, {"kind": Type.ARROW}),
}
DEMANDS = {"sndlib": Function(sndlib_demands, 'sndlib("abilene")', {"name": Type.TEXT})}
