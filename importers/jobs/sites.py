"""Candidate sites: a generator feeds the network at a node, and a tanker serves one demand on the spot."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from fairmend.dsl.ir import Demand, Element, Link, LinkKind, Network, Node, Serves
from fairmend.dsl.names import key
from fairmend.dsl.wording import counted, figure, some
from fairmend.importers.attributes.locate import Locator
from fairmend.importers.attributes.naming import Namespace
from fairmend.importers.jobs import formulas
from fairmend.importers.jobs.fates import Fate, Measure
from fairmend.importers.jobs.formulas import Formula, Rows
from fairmend.importers.jobs.work import fixed_work, in_periods, whole
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, parse_duration
from fairmend.importers.tables import fields
from fairmend.importers.tables.layer import Layer
from fairmend.importers.tables.table import Table


class _Site(NamedTuple):
    name: str
    target: str  # the node that it feeds, or the demand that it serves
    supply: float
    work: int


def with_sites(
    network: Network,
    feeding: Sequence[Layer],
    serving: Sequence[Layer],
    locator: Locator,
    options: ImportOptions,
    log: ImportLog,
) -> tuple[Network, dict[str, Fate]]:
    """The network with its generators, and the measure of each site."""
    if not feeding and not serving:
        if options.measure_supply is not None:
            raise SourceError("--measure-supply needs --generators or --tankers")
        return network, {}
    names = Namespace()
    names.claim([element.name for elements in (network.nodes, network.links) for element in elements])
    generators = [s for layer in feeding for s in _generators(layer, network, locator, options, log)]
    tankers = [site for layer in serving for site in _tankers(layer, network, locator, options, log)]
    generators, tankers = _named(generators, names), _named(tankers, names)
    fates = {}
    for site in generators:
        at = Element(network.name, site.target) if options.travels else None
        fates[site.name] = Fate(measure=Measure("generators", site.work, at=at))
    for site in tankers:
        fates[site.name] = Fate(measure=Measure("tankers", site.work, Serves(site.target, site.supply)))
    return _with_generators(network, generators, names), fates


def _generators(
    layer: Layer, network: Network, locator: Locator, options: ImportOptions, log: ImportLog
) -> list[_Site]:
    if network.model.facts.reads_file:
        raise SourceError("--generators cannot add a source to an EPANET model; give such sites as --tankers")
    if all(demand.source is not None for demand in network.demands):
        raise SourceError("--generators needs demands that draw on any source, and there are none")
    nodes, how = locator.attach(layer, "--generators", are_nodes=False)
    return _sites(layer.table, "generator", nodes, how, options, log)


def _tankers(
    layer: Layer, network: Network, locator: Locator, options: ImportOptions, log: ImportLog
) -> list[_Site]:
    table = layer.table
    if not network.demands:
        raise SourceError("--tankers needs demands to serve; give --demands")
    if column := table.find("serves"):
        demands = _demands_named(table, column, network.demands)
        return _sites(table, "tanker", demands, f"for the demands named in {shown(column)}", options, log)
    at_node = defaultdict(list)
    for demand in network.demands:
        at_node[demand.sink].append(demand)
    nodes, how = locator.among(at_node).attach(layer, "--tankers", are_nodes=False)
    for row, node in enumerate(nodes):
        if node is not None and node not in at_node:
            raise SourceError(
                f"{table.place(row)}: there is no demand at {shown(node)} for a tanker to serve"
            )
    if shared := [table.row(row) for row, node in enumerate(nodes) if node and len(at_node[node]) > 1]:
        log.warn(
            f"{table.name}: several demands share the node of {counted(len(shared), 'tanker')} "
            f"({some(shared)}), and each serves the one with most users; a field `serves` names another"
        )
    demands = [node and max(at_node[node], key=lambda demand: demand.users).name for node in nodes]
    return _sites(table, "tanker", demands, how.replace("nearest node", "nearest demand"), options, log)


def _demands_named(table: Table, column: str, demands: Sequence[Demand]) -> list[str | None]:
    known = {key(demand.name): demand.name for demand in demands}
    names = list(map(key, table.texts(column)))
    for row, name in enumerate(names):
        if name and name not in known:
            raise SourceError(
                f"{table.place(row)}: there is no demand {shown(name)}; they are {some(map(shown, known), 5)}"
            )
    return [known.get(name) for name in names]


def _sites(
    table: Table, noun: str, targets: Sequence[str | None], how: str, options: ImportOptions, log: ImportLog
) -> list[_Site]:
    rows = range(len(table))
    supply = formulas.values(_supply(table, options), Rows(table), rows)
    work = _work(table, options, log)
    label = table.find(*fields.LABEL, "id")
    labels = table.filled(label) if label else [""] * len(table)
    unplaced = [row for row in rows if targets[row] is None]
    lost = figure(sum(supply[row] for row in unplaced))
    log.drop(list(map(table.row, unplaced)), noun, f"of {table.name} with no place, and a supply of {lost}")
    idle = [table.row(row) for row in rows if targets[row] and not supply[row]]
    log.drop(idle, noun, f"of {table.name} with a supply of 0")
    sites = [
        _Site(labels[row] or f"{noun} {target}", target, supply[row], work[row])
        for row, target in enumerate(targets)
        if target and supply[row]
    ]
    total = figure(sum(site.supply for site in sites))
    log.say("measures", f"{counted(len(sites), 'site')} from {table.name}, of {total} in all, {how}")
    return sites


def _supply(table: Table, options: ImportOptions) -> Formula:
    if formula := options.measure_supply or table.find(*fields.SUPPLY):
        return Formula(formula, "--measure-supply")
    raise SourceError(
        f"{table.name} has no field `supply`; say what each site gives, as in --measure-supply 2; "
        f"{table.listing()}"
    )


def _work(table: Table, options: ImportOptions, log: ImportLog) -> list[int]:
    """A site's own `work` comes first, so that generators and ties can differ."""
    column = table.find("work")
    given = formulas.given(options, "measure_work")
    is_named = given is not None and "work" in given.text.casefold()
    own = table.filled(column) if column and not is_named else [""] * len(table)
    others = [row for row, text in enumerate(own) if not text]
    usual = iter(fixed_work(given, Rows(table), others, options, log) if others else ())
    return [_own_work(table, row, text, options) if text else next(usual) for row, text in enumerate(own)]


def _own_work(table: Table, row: int, text: str, options: ImportOptions) -> int:
    seconds = parse_duration(text)
    if seconds is None:
        (periods,) = formulas.values(Formula("work", "the field"), Rows(table), [row])
    else:
        (periods,) = in_periods([seconds], 1, Formula(text, f"{table.place(row)}: the work"), options)
    return whole((periods, periods))[0]


def _named(sites: Sequence[_Site], names: Namespace) -> list[_Site]:
    claimed = names.claim([site.name for site in sites])
    return [site._replace(name=name) for site, name in zip(sites, claimed, strict=True)]


def _with_generators(network: Network, sites: Sequence[_Site], names: Namespace) -> Network:
    """Each is a node of its own where it feeds in, on a lead that limits and delays nothing."""
    places = {node.name: node.at for node in network.nodes}
    is_dc = network.model.facts.reads_reactance
    time = 0.0 if any(link.time is not None for link in network.links) else None
    kind = LinkKind.SHARED if is_dc else LinkKind.ONE_WAY
    nodes = (Node(site.name, site.supply, places[site.target]) for site in sites)
    leads = (
        Link(name, site.name, site.target, kind, time=time, reactance=0.0 if is_dc else None)
        for site, name in zip(sites, names.claim([f"{site.name} lead" for site in sites]), strict=True)
    )
    return replace(network, nodes=(*network.nodes, *nodes), links=(*network.links, *leads))
