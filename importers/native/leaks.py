"""The holes in damaged pipes, and the isolations that stop them."""

from __future__ import annotations

import math
import re
from collections.abc import Mapping
from dataclasses import replace

from fairmend.dsl.ir import Isolation, Leak, Network
from fairmend.dsl.units import AREAS
from fairmend.dsl.wording import counted, figure, listing, some
from fairmend.importers.jobs import formulas
from fairmend.importers.jobs.fates import Fate
from fairmend.importers.jobs.formulas import Elements, Formula
from fairmend.importers.jobs.work import exact_work, whole
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.native.segments import Segments
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import unmatched

_WITH_UNIT = re.compile(r'(.*[\w)"]\s+|.*[)"]|\s*[0-9.]+)(mm|cm|m|in)\^?[2²]\s*', re.DOTALL | re.IGNORECASE)
_WIDEST = 2.01  # times its bore, which the two ends of a severed pipe have


def with_isolations(network: Network, links: Elements, options: ImportOptions, log: ImportLog) -> Network:
    """Every pipe keeps its `isolate`, for holes that are found later. No time means no isolation."""
    formula = formulas.given(options, "isolate")
    if formula is None:
        return network
    rows = [row for row, kind in enumerate(links.source.texts("type")) if kind == "pipe"]
    changed = list(network.links)
    for row, exact in zip(rows, exact_work(formula, links, rows, options, log), strict=True):
        if exact[1]:
            least, most = whole(exact)
            changed[row] = replace(changed[row], isolate=Isolation(least, (), most if most > least else None))
    network = replace(network, links=tuple(changed))
    pipes = counted(sum(bool(link.isolate) for link in changed), "pipe")
    log.say("used", f"{shown(formula.text)} to isolate {pipes}, should a sheet of --damage report a hole")
    _warn_of_sources(network, log)
    return network


def with_holes(
    fates: Mapping[int, Fate], links: Elements, network: Network, options: ImportOptions, log: ImportLog
) -> dict[int, Fate]:
    damaged = [row for row, fate in fates.items() if fate.harms]
    holes = _holes(damaged, links, options, log)
    isolations = _isolations(list(holes), network, log)
    changed = dict(fates)
    for row, hole in holes.items():
        harms = (replace(harm, leak=hole, isolate=isolations.get(row)) for harm in fates[row].harms)
        changed[row] = fates[row]._replace(harms=tuple(harms))
    return changed


def _holes(damaged: list[int], links: Elements, options: ImportOptions, log: ImportLog) -> dict[int, Leak]:
    leak = formulas.given(options, "leak")
    burst = formulas.given(options, "burst")
    if not (leak or burst):
        if damaged and options.isolate is not None:
            log.warn('--isolate isolates no damaged pipe without --burst, or as in --leak "12 cm2"')
        return {}
    bursts = _areas(burst, links, damaged, log)
    leaks = _areas(leak, links, [row for row in damaged if row not in bursts], log)
    holes = {row: Leak(area, burst=row in bursts) for row, area in sorted((leaks | bursts).items())}
    area = figure(sum(hole.area for hole in holes.values()) * 1e4)
    closed = f"; {len(damaged) - len(holes):,} more closed, with no hole" if len(damaged) > len(holes) else ""
    log.say(
        "damage", f"{counted(len(leaks), 'leak')} and {counted(len(bursts), 'burst')}, of {area} cm2{closed}"
    )
    return holes


def _areas(formula: Formula | None, links: Elements, rows: list[int], log: ImportLog) -> dict[int, float]:
    """The square metres of each hole above 0."""
    if formula is None:
        return {}
    match = _WITH_UNIT.fullmatch(formula.text)
    if match is None:
        units = listing(AREAS, "or")
        raise SourceError(f'{formula} must end in {units}, as in {formula.option} "{formula.text} cm2"')
    bare = formula._replace(text=match[1].strip())
    unit = float(AREAS[f"{match[2].lower()}2"])
    unmatched.warn_of_values(bare.text, [links.source], bare.option, log)
    values = formulas.values(bare, links, rows)
    areas = {row: formulas.tidy(value * unit) for row, value in zip(rows, values, strict=True) if value}
    kinds = links.source.texts("type")
    for row in areas:
        if kinds[row] != "pipe":
            raise SourceError(
                f"{links.source.place(row)}: only a pipe can have a hole, and this is a {kinds[row]}; "
                f"to leave it closed, give {bare.option} \"if(type = 'pipe', {bare.text}, 0) {match[2]}2\""
            )
    if not areas:
        log.warn(f"{formula} gives no damaged pipe a hole; --damaged says which are damaged")
    _warn_of_wide(formula, areas, links, log)
    return areas


def _warn_of_wide(formula: Formula, areas: Mapping[int, float], links: Elements, log: ImportLog) -> None:
    bores = [math.pi * ((each or 0) / 2000) ** 2 for each in links.source.numbers("diameter_mm")]
    if wide := [links.source.row(row) for row, area in areas.items() if area > _WIDEST * bores[row]]:
        log.warn(
            f"{formula} is more than both ends of a severed pipe for {counted(len(wide), 'pipe')} "
            f"({some(wide)}); check its unit"
        )


def _isolations(rows: list[int], network: Network, log: ImportLog) -> dict[int, Isolation]:
    stated = {row: isolation for row in rows if (isolation := network.links[row].isolate)}
    if not stated:
        return {}
    segments = Segments(network)
    closing = {row: segments.closing(network.links[row].name) for row in stated}
    widest = counted(max(map(len, closing.values())), "other link")
    reach = f"up to {widest}" if any(link.valves for link in network.links) else "its pipe alone (--valves)"
    log.say("damage", f"{counted(len(stated), 'isolation')}, each closing {reach}")
    return {row: replace(isolation, closing=closing[row]) for row, isolation in stated.items()}


def _warn_of_sources(network: Network, log: ImportLog) -> None:
    segments = Segments(network)
    if names := [
        shown(each.name) for each in network.links if each.isolate and segments.has_source(each.name)
    ]:
        log.warn(
            f"no valve lies between a source and {counted(len(names), 'pipe')} ({some(names)}), "
            "so isolating such a pipe shuts off that source"
        )
