"""An import from end to end: files in, a scenario and its log out."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence
from dataclasses import replace
from pathlib import Path

import numpy as np

from fairmend.dsl.futures import possible_jobs
from fairmend.dsl.ir import Distribution, Link, LinkKind, Model, Network, Node, Scenario
from fairmend.dsl.limits import MAX_NAME
from fairmend.dsl.names import quote_text
from fairmend.dsl.validate.choices import check_choices
from fairmend.dsl.validate.flows import pathless_demands
from fairmend.dsl.validate.fragility import check_fit
from fairmend.dsl.validate.scenario import validate
from fairmend.dsl.wording import counted, some
from fairmend.dsl.writer import write_scenario
from fairmend.importers import combining
from fairmend.importers.attributes import hazards, links
from fairmend.importers.attributes.areas import with_areas
from fairmend.importers.attributes.crews import read_crews
from fairmend.importers.attributes.demands import read_demands, read_supplies
from fairmend.importers.attributes.dependence import with_dependences
from fairmend.importers.attributes.locate import Locator
from fairmend.importers.attributes.quantities import LinkFields, capacities
from fairmend.importers.attributes.settings import with_settings
from fairmend.importers.formats import reading
from fairmend.importers.inputs import Assembled, Inputs, dependence_tables, gather
from fairmend.importers.jobs import choices, formulas, harms, measures
from fairmend.importers.jobs.alternatives import read_alternatives
from fairmend.importers.jobs.fates import Fate, merged, with_jobs, work_text
from fairmend.importers.jobs.formulas import ONE_NUMBER
from fairmend.importers.jobs.node_fields import NodeFields, node_fields
from fairmend.importers.jobs.sites import with_sites
from fairmend.importers.jobs.statements import described_damage
from fairmend.importers.jobs.work import fixed_work, is_constant
from fairmend.importers.limits import ImportLimits
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.native.network import assemble
from fairmend.importers.native.options import check_options
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables.layer import WGS84, Dataset, centres
from fairmend.importers.tables.physics import Physics
from fairmend.importers.topology import by_ends, taps
from fairmend.importers.topology.build import build_topology
from fairmend.importers.topology.graph import Topology


def import_files(options: ImportOptions) -> tuple[Scenario, ImportLog]:
    log = ImportLog()
    if combining.is_combining(options):
        return combining.combine(options, log), log
    datasets = [dataset for file in options.files for dataset in reading.read_network(file, options, log)]
    name = options.name or _network_name(reading.split_layer(options.files[0])[0].absolute().stem)
    return build(datasets, replace(options, name=name), log), log


def build(datasets: Sequence[Dataset], options: ImportOptions, log: ImportLog) -> Scenario:
    physics = next((dataset.physics for dataset in datasets if dataset.physics), None)
    check_options(physics, options)
    alternatives = read_alternatives(options)
    if options.curves and not (options.fragility or options.node_fragility):
        raise SourceError("--curves needs --fragility or --node-fragility, to say which elements have which")
    inputs = gather(datasets, options, log)
    name = options.name or "net"
    items = len(inputs.dataset.links) + sum(len(each.layer) for each in inputs.demands)
    _check_size(items, options.limits, physics)
    whole = (
        assemble(name, inputs, physics, options, log) if physics else _assemble(name, inputs, options, log)
    )
    locator = Locator(whole.topology, whole.network.nodes, inputs.crs, log, can_cut=physics is None)
    fates = whole.fates | _node_fates(whole, inputs, locator, options, log)
    network, sited = with_sites(whole.network, inputs.generators, inputs.tankers, locator, options, log)
    fates |= sited
    crews = read_crews(inputs.depots, name, locator, options, log)
    stock = measures.read_stock(fates, options, log)
    scenario = Scenario((network,), crews=crews, title=name, stock=stock, horizon=_horizon(options))
    scenario = with_dependences(with_settings(scenario, options, log), dependence_tables(options, log), log)
    scenario = with_jobs(scenario, fates, alternatives)
    choices.describe(fates, log)
    choices.warn_of_waiting(network, scenario.networks[0], log)
    items = len(network.nodes) + len(network.links) + len(network.demands) + len(fates)
    _check_size(items, options.limits, physics)
    _check_names(network)
    _describe(whole.network, whole.topology, inputs.dataset, log)
    _check(scenario, log)
    return scenario


def _assemble(name: str, inputs: Inputs, options: ImportOptions, log: ImportLog) -> Assembled:
    dataset = inputs.dataset
    crs = inputs.crs
    if dataset.zones and (
        options.kind not in (None, LinkKind.ONE_WAY) or not is_none(options.oneway or "none")
    ):
        raise SourceError(
            "links must stay one-way where zones may not be passed through; drop --kind and --oneway"
        )
    ends = by_ends.end_columns(dataset, options.ends, log)
    topology = build_topology(dataset, ends, crs, options, log)
    if options.attach_to_lines:
        topology = _tapped(topology, inputs, log)
    exposure = hazards.of_links(topology, inputs.hazards, crs, log)
    link_fields = LinkFields(dataset.links, topology, crs, exposure)
    capacity = capacities(dataset, link_fields, options.capacity, log)
    marked = measures.marked(formulas.given(options, "measures"), link_fields, options, log)
    by_edge = harms.of_links(link_fields, marked, options, log)
    named = links.name_topology(dataset, link_fields, ends, capacity, by_edge, options, log)
    fates = _by_link(by_edge, named.edges)
    if options.damages_links:
        lines = counted(
            len({link_fields.rows[edge] for edge, fate in by_edge.items() if fate.harms}), "source line"
        )
        damaged = counted(sum(bool(fate.harms) for fate in fates.values()), "link")
        log.say("damage", f"{lines} damaged: {damaged} to repair, {work_text(fates.values())}")
    locator = Locator(topology, named.nodes, crs, log)
    supply = read_supplies(inputs.sources, locator, options, log)
    demands = with_areas(read_demands(inputs.demands, locator, options, log), inputs.areas, options, log)
    network = Network(
        name,
        tuple(
            replace(node, supply=supply[node.name]) if node.name in supply else node for node in named.nodes
        ),
        named.links,
        tuple(replace(d, sink=named.arriving[d.sink]) if d.sink in named.arriving else d for d in demands),
        WGS84 if crs.definition else None,
        model=options.model or Model.CAPACITY,
        time_in_seconds=named.time_in_seconds,
    )
    return Assembled(network, fates, topology)


def _by_link(fates: Mapping[int, Fate], edges: Mapping[str, Sequence[int]]) -> dict[str, Fate]:
    touched = {name: own for name, own in edges.items() if any(edge in fates for edge in own)}
    return {name: merged([fates.get(edge, Fate()) for edge in own]) for name, own in touched.items()}


def _node_fates(
    whole: Assembled, inputs: Inputs, locator: Locator, options: ImportOptions, log: ImportLog
) -> dict[str, Fate]:
    """A node that the options damage is down, whatever its own file leaves of it."""
    asked = formulas.of_nodes(options)
    names = [node.name for node in whole.network.nodes[: len(whole.topology.sites)]]
    if asked.work and not asked.damages and whole.fates.keys().isdisjoint(names):
        raise SourceError("--node-work needs --damaged-nodes, to say which nodes it is for")
    if not asked.damages and not asked.measures and not asked.cost:
        return {}
    exposure = hazards.of_nodes(whole.topology, inputs.hazards, inputs.crs, log)
    nodes = NodeFields(node_fields(names, inputs.dataset.nodes, locator), exposure=exposure)
    fates = harms.of_nodes(nodes, measures.marked(asked.measures, nodes, options, log), options, log)
    if asked.damages:
        damaged = counted(sum(bool(fate.harms) for fate in fates.values()), "node")
        log.say("damage", f"{damaged} to repair, {work_text(fates.values())}")
    return {names[row]: fate for row, fate in fates.items()}


def _horizon(options: ImportOptions) -> int | None:
    formula = formulas.given(options, "horizon")
    if formula is None:
        return None
    if not is_constant(formula):
        raise SourceError(f"{formula} must be a number of periods or a duration, as in --horizon 14")
    return fixed_work(formula, ONE_NUMBER, [0], options, ImportLog())[0]


def _tapped(topology: Topology, inputs: Inputs, log: ImportLog) -> Topology:
    layers = [each.layer for each in (*inputs.sources, *inputs.demands, *inputs.depots) if not each.are_nodes]
    points = np.concatenate([np.empty((0, 2)), *map(centres, layers)])
    points = points[~np.isnan(points).any(axis=1)]
    if not len(points) or not len(topology.segments().edge):
        log.warn("--attach-to-lines did nothing: it needs links and places that have coordinates")
        return topology
    result = taps.tapped(topology, points, inputs.crs)
    cuts = counted(len(result.edges) - len(topology.edges), "time")
    log.say("split", f"lines {cuts}, where sources, demands and depots are nearest to them")
    return result


def scenario_text(
    scenario: Scenario,
    comment: str,
    limits: ImportLimits,
    *,
    folder: Path | None = None,
    state_objective: bool = False,
) -> str:
    """The scenario as a file in `folder` holds it, unless that would be too large to read again."""
    damage = described_damage(scenario) if scenario.distribution != Distribution() else None
    text = write_scenario(
        scenario, comment=comment, folder=folder, state_objective=state_objective, damage=damage
    )
    if len(text.encode()) > limits.scenario_bytes:
        raise SourceError(
            f"the scenario would be larger than the limit of {limits.scenario_bytes / 1e6:,.0f} MB; "
            "simplify the lines, or import a part with --where"
        )
    return text


def _network_name(stem: str) -> str:
    """A name that needs no quotes, since it is written before every damaged element."""
    name = re.sub(r"\W+", "_", re.sub(r"_net$", "", stem)).strip("_")
    return name if re.fullmatch(r"[^\W\d]\w{0,23}", name) else "net"


def _describe(network: Network, topology: Topology, dataset: Dataset, log: ImportLog) -> None:
    sizes = np.bincount(topology.components())
    parallel = links.parallel(network.links)
    log.say(
        "network",
        f"{counted(len(network.nodes), 'node')}, {counted(len(network.links), 'link')}"
        + (f" ({parallel:,} parallel to another)" if parallel else "")
        + f", {counted(len(sizes), 'component')}"
        + (f" (the largest has {counted(int(sizes.max()), 'node')})" if len(sizes) > 1 else ""),
    )
    if closed := [shown(link.name) for link in network.links if link.capacity == 0]:
        log.warn(
            f"{counted(len(closed), 'link')} {'has' if len(closed) == 1 else 'have'} capacity 0 "
            f"({some(closed)}) and can carry nothing; if 0 means unknown, give --capacity a default, "
            "as in if(FIELD > 0, FIELD, 100)"
        )
    if not network.demands and dataset.physics:
        log.warn(f"there are no demands to plan for: no node of {dataset.links.name} draws anything")
    elif not network.demands:
        log.warn("there are no demands to plan for yet; give --demands, or add a `demands` block")
    elif any(d.source is None for d in network.demands) and not any(node.supply for node in network.nodes):
        raise SourceError("the demands have no supply to draw on; say where flow comes from with --sources")
    elif cut_off := [shown(demand.name) for demand in pathless_demands(network)]:
        log.warn(
            f"even with nothing damaged there is no path for {counted(len(cut_off), 'demand')} "
            f"({some(cut_off)}); look for {_obstacles(network, len(sizes), dataset)}"
        )


def _obstacles(network: Network, components: int, dataset: Dataset) -> str:
    """Those causes of a missing path that this network has."""
    one_way = "one-way links" + ("" if dataset.zones else " (--oneway none --kind duplex)")
    if dataset.physics:
        one_way = f"pumps and one-way valves that point the wrong way in {dataset.links.name}"
    causes = {
        "links of capacity 0": any(link.capacity == 0 for link in network.links),
        "gaps between components": components > 1,
        one_way: any(link.kind is LinkKind.ONE_WAY for link in network.links),
    }
    return ", and for ".join(cause for cause, holds in causes.items() if holds) or "a missing source"


def _check_size(items: int, limits: ImportLimits, physics: Physics | None) -> None:
    if items >= limits.items:
        raise SourceError(
            f"the scenario would have {items:,} items or more, and the limit is {limits.items:,}; "
            + ("save a part of the model" if physics else "import a part, with --where or --demands-where")
        )


def _check_names(network: Network) -> None:
    elements: tuple[Node | Link, ...] = (*network.nodes, *network.links)
    texts = [text for element in elements for text in (element.name, element.source_id or "")]
    for text in (*texts, *(demand.name for demand in network.demands)):
        if len(text) > 100 and len(quote_text(text)) > MAX_NAME:
            raise SourceError(f"{shown(text)} is longer than a name may be, {MAX_NAME:,} characters")


def _check(scenario: Scenario, log: ImportLog) -> None:
    """Never write a file that `check` would refuse."""
    found = [*validate(replace(scenario, jobs=possible_jobs(scenario))), *check_choices(scenario)]
    for damage in scenario.distribution.damages:
        found += check_fit(damage, damage.fragility, None) if damage.fragility else ()
    for diagnostic in found:
        if diagnostic.code == "out-of-reach":
            log.warn(f"{diagnostic.message}; look for gaps between components, or add a depot there")
    if errors := [diagnostic.message for diagnostic in found if diagnostic.severity == "error"]:
        raise SourceError(f"the imported scenario would not be valid: {some(errors)}")
