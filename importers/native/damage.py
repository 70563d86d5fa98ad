"""The jobs of a model: those that the options ask for, and those in its own tables of damage."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fairmend.dsl.ir import Link, LinkKind, Network, Node
from fairmend.dsl.wording import counted
from fairmend.importers.attributes import quantities
from fairmend.importers.attributes.quantities import LinkFields
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables.physics import Generator, Physics
from fairmend.importers.tables.table import Table


def read_work(
    physics: Physics, link_fields: LinkFields, options: ImportOptions, log: ImportLog
) -> dict[str, int]:
    """For each damaged element. `--damaged none` sets the file's own damage aside."""
    table = link_fields.links.table
    if is_none(options.damaged):
        options = replace(options, damaged=None)
        own = None
        nodes = []
    else:
        own = "damaged" if any(table.columns.get("damaged", ())) else None
        nodes = [*physics.damaged_nodes, *(generator.name for generator in physics.damaged_generators)]
    has_links = bool(options.damaged or own or link_fields.exposure or (options.work and not nodes))
    work: dict[str, int] = {}
    if has_links:
        periods = quantities.damage(link_fields, options, log, own)
        work = {name: each for name, each in zip(table.texts("name"), periods, strict=True) if each}
    damaged = counted(len(work), "link")
    if nodes:
        work |= dict.fromkeys(nodes, _node_work(options, log))
        damaged += f" and {counted(len(nodes), 'node')}"
    if has_links or nodes:
        log.say("damage", f"{damaged} to repair, {counted(sum(work.values()), 'period')} of work")
    return work


def _node_work(options: ImportOptions, log: ImportLog) -> int:
    if options.work is None:
        return 1
    no_fields = Table("", {}, [1])
    formula, seconds = quantities.split_unit(options.work, no_fields)
    try:
        values = quantities.amounts(formula, no_fields, "--work")
    except SourceError:
        log.warn(f"--work {shown(options.work)} speaks of links, so each damaged node takes 1 period")
        return 1
    return quantities.whole_periods(values, seconds, ("--work", options.work), options, log)[0]


def with_generators(network: Network, generators: Sequence[Generator], log: ImportLog) -> Network:
    """Damage to a bus would cut its lines and its load too, so a damaged generator is a node beside it."""
    if not generators:
        return network
    places = {node.name: node.at for node in network.nodes}
    time = None if network.links[0].time is None else 0.0
    nodes = [Node(each.name, each.supply, places[each.bus]) for each in generators]
    leads = [
        Link(f"{each.name} lead", each.name, each.bus, LinkKind.SHARED, time=time, reactance=0.0)
        for each in generators
    ]
    log.say(
        "split",
        f"{counted(len(nodes), 'damaged generator')} from the buses, as nodes such as `{nodes[0].name}`",
    )
    return replace(network, nodes=(*network.nodes, *nodes), links=(*network.links, *leads))
