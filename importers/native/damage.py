"""The jobs of a model: those that the options ask for, and those in its own tables of damage."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from fairmend.dsl.wording import counted
from fairmend.importers.jobs import formulas, harms, measures
from fairmend.importers.jobs.fates import Fate, Harm, Work, work_text
from fairmend.importers.jobs.formulas import ONE_NUMBER, Elements
from fairmend.importers.jobs.work import is_constant, read_work
from fairmend.importers.log import ImportLog
from fairmend.importers.native.buses import BusDamage
from fairmend.importers.options import ImportOptions, is_none
from fairmend.importers.tables.physics import Physics


def of_links(
    links: Elements, physics: Physics, options: ImportOptions, log: ImportLog, *, has_buses: bool
) -> dict[int, Fate]:
    """`--damaged none` sets the file's own damage aside. With damaged buses, --work may be for them alone."""
    own = "damaged" if any(links.source.columns.get("damaged", ())) else None
    if is_none(options.damaged):
        options = replace(options, damaged=None)
        own = None
    if has_buses and not (options.damages_links or own):
        options = replace(options, work=None)
    ties = _ties(links, physics, log) if options.ties else []
    marked = measures.marked(formulas.given(options, "measures"), links, options, log, ties)
    return harms.of_links(links, marked, options, log, own)


def of_buses(buses: Mapping[str, BusDamage], options: ImportOptions, log: ImportLog) -> dict[str, Fate]:
    least, most = _each_repair(options, log) if buses else (1, 1)
    return {
        name: Fate((Harm((bus.repairs * least, bus.repairs * most), remaining=bus.remaining),))
        for name, bus in buses.items()
    }


def describe(links: Mapping[int, Fate], buses: Mapping[str, Fate], log: ImportLog) -> None:
    damaged = counted(sum(bool(fate.harms) for fate in links.values()), "link")
    if buses:
        damaged += f" and {counted(len(buses), 'node')}"
    log.say("damage", f"{damaged} to repair, {work_text([*links.values(), *buses.values()])}")


def _ties(links: Elements, physics: Physics, log: ImportLog) -> list[int]:
    rows = [row for row, name in enumerate(links.source.texts("name")) if name in physics.ties]
    if not rows:
        log.warn(f"--ties did nothing: no link of {links.source.name} is normally out of use")
    elif physics.hydraulics is None:
        log.warn("a plan may close any of the ties, and so form loops: a feeder is not kept radial")
    return rows


def _each_repair(options: ImportOptions, log: ImportLog) -> Work:
    formula = formulas.given(options, "node_work") or formulas.given(options, "work")
    if formula and not is_constant(formula):
        log.warn(
            f"{formula} is not one number, so each repair of a bus or a generator in the case "
            "takes 1 period; give --node-work a number"
        )
        formula = None
    return read_work(formula, ONE_NUMBER, [0], options, log)[0]
