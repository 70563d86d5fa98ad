"""The jobs of a model: those that the options ask for, and those in its own tables of damage."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from fairmend.dsl.wording import counted
from fairmend.importers.attributes import quantities
from fairmend.importers.attributes.quantities import LinkFields
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.native.buses import BusDamage
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables.table import Table


def read_work(
    buses: Mapping[str, BusDamage], link_fields: LinkFields, options: ImportOptions, log: ImportLog
) -> dict[str, int]:
    """For each damaged element. `--damaged none` sets the file's own damage aside."""
    table = link_fields.links.table
    if is_none(options.damaged):
        options = replace(options, damaged=None)
        own = None
    else:
        own = "damaged" if any(table.columns.get("damaged", ())) else None
    has_links = bool(options.damaged or own or link_fields.exposure or (options.work and not buses))
    work: dict[str, int] = {}
    if has_links:
        periods = quantities.damage(link_fields, options, log, own)
        work = {name: each for name, each in zip(table.texts("name"), periods, strict=True) if each}
    damaged = counted(len(work), "link")
    if buses:
        each_repair = _node_work(options, log)
        work |= {name: bus.repairs * each_repair for name, bus in buses.items()}
        damaged += f" and {counted(len(buses), 'node')}"
    if has_links or buses:
        log.say("damage", f"{damaged} to repair, {counted(sum(work.values()), 'period')} of work")
    return work


def _node_work(options: ImportOptions, log: ImportLog) -> int:
    option, text = ("--node-work", options.node_work) if options.node_work else ("--work", options.work)
    if text is None:
        return 1
    no_fields = Table("", {}, [1])
    formula, seconds = quantities.split_unit(text, no_fields)
    try:
        values = quantities.amounts(formula, no_fields, option)
    except SourceError:
        log.warn(
            f"{option} {shown(text)} is not one number, so each repair of a bus or a generator in the case "
            "takes 1 period; give --node-work a number"
        )
        return 1
    return quantities.whole_periods(values, seconds, (option, text), options, log)[0]
