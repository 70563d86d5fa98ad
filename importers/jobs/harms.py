"""Which links and nodes are damaged, how likely that is, and the work of their repair."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from fairmend.dsl.wording import counted, figure
from fairmend.importers.attributes.hazards import HAZARD
from fairmend.importers.jobs import formulas
from fairmend.importers.jobs.fates import Fate, Harm, Measure
from fairmend.importers.jobs.formulas import Asked, Elements, Formula, Mask
from fairmend.importers.jobs.work import read_work
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import expressions, unmatched
from fairmend.importers.tables.table import Table


def of_links(
    links: Elements,
    measures: Mapping[int, Measure],
    options: ImportOptions,
    log: ImportLog,
    own: str | None = None,
) -> dict[int, Fate]:
    """For each edge that is not plainly whole. `own` is the format's condition for certain damage."""
    asked = formulas.of_links(options)
    known = formulas.holds(Formula(own, "--damaged"), links, log) if own else np.zeros(len(links), dtype=bool)
    if asked.work and not (asked.damaged or asked.chance or own or links.exposure):
        raise SourceError("--work needs --damaged or --hazard, to say which links it is for")
    hit = _by_hazards(links, asked, log)
    if asked.damaged:
        hit |= formulas.holds(asked.damaged, links, log)
    elif asked.chance and not links.exposure:
        hit[:] = True
    _mention_unused(links.source, asked, has_damage=bool(asked.damaged or own), options=options, log=log)
    return _fates(links, asked, hit | known, known, measures, options, log)


def of_nodes(
    nodes: Elements, measures: Mapping[int, Measure], options: ImportOptions, log: ImportLog
) -> dict[int, Fate]:
    """A hazard damages no node unless an option speaks of them."""
    asked = formulas.of_nodes(options)
    none = np.zeros(len(nodes), dtype=bool)
    if asked.damaged:
        hit = formulas.holds(asked.damaged, nodes, log)
        unmatched.warn_of_values(asked.damaged.text, [nodes.source], asked.damaged.option, log)
    elif asked.chance:
        hit = nodes.exposure.reached if nodes.exposure else ~none
    else:
        return {row: Fate(measure=measure) for row, measure in measures.items()}
    return _fates(nodes, asked, hit, none, measures, options, log)


def _fates(
    elements: Elements,
    asked: Asked,
    hit: Mask,
    known: Mask,
    measures: Mapping[int, Measure],
    options: ImportOptions,
    log: ImportLog,
) -> dict[int, Fate]:
    exposed = _without_measures(formulas.indices(hit), measures, elements, log)
    chances = dict.fromkeys(exposed, 1.0)
    if asked.chance:
        doubtful = [index for index in exposed if not known[index]]
        chances |= zip(doubtful, _chances(asked.chance, elements, doubtful, log), strict=True)
    damaged = [index for index in exposed if chances[index]]
    work = read_work(asked.work, elements, damaged, options, log)
    fates = {index: Fate((Harm(each, chances[index]),)) for index, each in zip(damaged, work, strict=True)}
    return fates | {index: Fate(measure=measure) for index, measure in measures.items()}


def _without_measures(
    hit: list[int], measures: Mapping[int, Measure], elements: Elements, log: ImportLog
) -> list[int]:
    if spared := [index for index in hit if index in measures]:
        rows = list(map(elements.table("1", "").row, spared))
        log.drop(rows, "repair", f"of {elements.noun}s that are measures, which nothing damages")
    return [index for index in hit if index not in measures]


def _chances(formula: Formula, elements: Elements, chosen: Sequence[int], log: ImportLog) -> list[float]:
    text = formula.text.strip()
    is_per_cent = text.endswith("%") and text not in elements.source.columns
    bare = formula._replace(text=text.removesuffix("%").strip()) if is_per_cent else formula
    unmatched.warn_of_values(bare.text, [elements.source], bare.option, log)
    chances = [value / (100 if is_per_cent else 1) for value in formulas.values(bare, elements, chosen)]
    for index, chance in zip(chosen, chances, strict=True):
        if chance > 1:
            advice = (
                ""
                if is_per_cent
                else f'; if that is per cent, give {bare.option} "{_spelled(bare, elements)} %"'
            )
            place = formulas.place(bare, elements, index)
            raise SourceError(f"{place}: {formula} is a chance of {chance:.0%}{advice}")
    # The pieces of a line are drawn apart, and all of them are whole as often as the line is.
    parts = elements.parts(*bare, chosen, log)
    pairs = zip(chances, parts, strict=True)
    chances = [formulas.tidy(chance if part == 1 else 1 - (1 - chance) ** part) for chance, part in pairs]
    if possible := sum(map(bool, chances)):
        expected = f"{figure(round(sum(chances), 2))} of {counted(possible, elements.noun)}"
        log.say("damage", f"by {shown(formula.text)}, on average {expected}")
    else:
        log.warn(f"{formula} gives no {elements.noun} any chance")
    return chances


def _spelled(formula: Formula, elements: Elements) -> str:
    return expressions.spelled(formula.text) if formula.text in elements.source.columns else formula.text


def _by_hazards(links: Elements, asked: Asked, log: ImportLog) -> Mask:
    """A raster damages wherever it is above 0, unless --damaged says what its values mean."""
    exposure = links.exposure
    if exposure is None:
        return np.zeros(len(links), dtype=bool)
    if exposure.values is None:
        return exposure.touched.copy()
    if links.source.find(HAZARD):
        log.warn(f"in formulas `{HAZARD}` is the raster's value, and not the field of {links.source.name}")
    damaged = asked.damaged
    if damaged and HAZARD in expressions.fields(damaged.text, links.table(*damaged), damaged.option):
        return exposure.touched.copy()
    log.say("damage", f'wherever `{HAZARD}` is above 0; --damaged "{HAZARD} >= 0.3" would set another level')
    return exposure.reached


def _mention_unused(
    table: Table, asked: Asked, *, has_damage: bool, options: ImportOptions, log: ImportLog
) -> None:
    needed = "" if has_damage or options.hazard or asked.chance else ", with --damaged or --hazard"
    unused = (("damaged", has_damage, ""), ("work", asked.work, needed), ("chance", asked.chance, ""))
    for name, is_given, more in unused:
        if not is_given and (column := table.find(name)):
            log.warn(f"the field {shown(column)} was not used; to use it, name it in --{name}{more}")
