"""An import from end to end: files in, a scenario and its account out."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairmend.dsl.ir import Crew, Element, Job, Link, LinkKind, Network, Node, Scenario
from fairmend.dsl.limits import MAX_NAME
from fairmend.dsl.names import quote_text
from fairmend.dsl.validate.flows import pathless_demands
from fairmend.dsl.validate.scenario import validate
from fairmend.importers import limits
from fairmend.importers.attributes import demands as service
from fairmend.importers.attributes import links
from fairmend.importers.attributes.locate import Locator
from fairmend.importers.formats import registry
from fairmend.importers.inputs import gather
from fairmend.importers.log import Account, SourceError, count, shown, some
from fairmend.importers.options import Request, is_none
from fairmend.importers.tables.layer import WGS84, Dataset
from fairmend.importers.topology import build as topology
from fairmend.importers.topology import by_ends
from fairmend.importers.topology.graph import Wiring


def import_files(request: Request) -> tuple[Scenario, Account]:
    account = Account()
    datasets = [
        dataset for file in request.files for dataset in registry.read_network(file, request, account)
    ]
    name = request.name or _network_name(registry.split_layer(request.files[0])[0].absolute().stem)
    return build(datasets, replace(request, name=name), account), account


def build(datasets: Sequence[Dataset], request: Request, account: Account) -> Scenario:
    inputs = gather(datasets, request, account)
    dataset, frame, name = inputs.dataset, inputs.frame, request.name or "net"
    if dataset.zones and (
        request.kind not in (None, LinkKind.ONE_WAY) or not is_none(request.oneway or "none")
    ):
        raise SourceError(
            "links must stay one-way where zones may not be passed through; drop --kind and --oneway"
        )
    _check_size(len(dataset.links) + sum(len(places.layer) for places in inputs.demands))
    ends = by_ends.end_columns(dataset, request.ends, account)
    wiring = topology.wire(dataset, ends, frame, request, account)
    fabric = links.fabric(dataset, wiring, ends, inputs.hazards, frame, request, account)
    locator = Locator(wiring, fabric.nodes, frame, account)
    supply = service.supplies(inputs.sources, locator, request, account)
    demands = service.demands(inputs.demands, locator, request, account)
    network = Network(
        name,
        tuple(
            replace(node, supply=supply[node.name]) if node.name in supply else node for node in fabric.nodes
        ),
        fabric.links,
        tuple(replace(demand, sink=fabric.arriving.get(demand.sink, demand.sink)) for demand in demands),
        WGS84 if frame.crs else None,
    )
    jobs = tuple(Job(Element(name, link), work) for link, work in fabric.work.items())
    scenario = Scenario((network,), jobs, (Crew("crew", request.crews),), title=name)
    _check_size(len(network.nodes) + len(network.links) + len(network.demands) + len(jobs))
    _check_names(network)
    _describe(network, wiring, account)
    _check(scenario)
    return scenario


def _network_name(stem: str) -> str:
    """A name that needs no quotes, since it is written before every damaged element."""
    name = re.sub(r"\W+", "_", re.sub(r"_net$", "", stem)).strip("_")
    return name if re.fullmatch(r"[^\W\d]\w{0,23}", name) else "net"


def _describe(network: Network, wiring: Wiring, account: Account) -> None:
    sizes = np.bincount(wiring.components())
    parallel = links.parallel(network.links)
    account.say(
        "network",
        f"{count(len(network.nodes), 'node')}, {count(len(network.links), 'link')}"
        + (f" ({parallel:,} parallel to another)" if parallel else "")
        + f", {count(len(sizes), 'component')}"
        + (f" (the largest has {count(int(sizes.max()), 'node')})" if len(sizes) > 1 else ""),
    )
    if not network.demands:
        account.warn("there are no demands to plan for yet; give --demands, or add a `demands` block")
    elif any(d.source is None for d in network.demands) and not any(node.supply for node in network.nodes):
        raise SourceError("the demands have no supply to draw on; say where flow comes from with --sources")
    elif cut_off := [shown(demand.name) for demand in pathless_demands(network)]:
        account.warn(
            f"even with nothing damaged there is no path for {count(len(cut_off), 'demand')} "
            f"({some(cut_off)}); look for gaps between components, and for one-way links (--oneway none)"
        )


def _check_size(items: int) -> None:
    if items >= limits.MAX_ITEMS:
        raise SourceError(
            f"the scenario would have {items:,} items or more, and the limit is {limits.MAX_ITEMS:,}; "
            "import a part, with --where or --demands-where"
        )


def _check_names(network: Network) -> None:
    elements: tuple[Node | Link, ...] = (*network.nodes, *network.links)
    texts = [text for element in elements for text in (element.name, element.source_id or "")]
    for text in (*texts, *(demand.name for demand in network.demands)):
        if len(text) > 100 and len(quote_text(text)) > MAX_NAME:
            raise SourceError(f"{shown(text)} is longer than a name may be, {MAX_NAME:,} characters")


def _check(scenario: Scenario) -> None:
    """Never write a file that `check` would refuse."""
    errors = [diagnostic.message for diagnostic in validate(scenario) if diagnostic.severity == "error"]
    if errors:
        raise SourceError(f"the imported scenario would not be valid: {some(errors)}")
