"""Which links and nodes are damaged, how likely that is, and the work of their repair."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from functools import partial

import numpy as np

from fairmend.dsl.wording import counted, figure
from fairmend.importers.attributes.hazards import HAZARD
from fairmend.importers.jobs import formulas, fragilities
from fairmend.importers.jobs.alternatives import read_alternatives
from fairmend.importers.jobs.choices import with_choices
from fairmend.importers.jobs.fates import DISRUPTION, Fate, Harm, Measure
from fairmend.importers.jobs.formulas import Asked, Elements, Formula, Mask
from fairmend.importers.jobs.fragilities import FragilityReader
from fairmend.importers.jobs.work import by_state, read_work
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
    if asked.work and not (asked.damages or own or links.exposure):
        raise SourceError("--work needs --damaged or --hazard, to say which links it is for")
    known = formulas.indices(formulas.holds(Formula(own, "--damaged"), links, log)) if own else []
    _mention_unused(links.source, asked, has_damage=bool(asked.damaged or own), options=options, log=log)
    _warn_of_hidden(links, log)
    return _fates(links, asked, partial(_links_hit, options=options), known, measures, options, log)


def of_nodes(
    nodes: Elements, measures: Mapping[int, Measure], options: ImportOptions, log: ImportLog
) -> dict[int, Fate]:
    asked = formulas.of_nodes(options)
    if asked.damaged:
        unmatched.warn_of_values(asked.damaged.text, [nodes.source], asked.damaged.option, log)
    if not asked.damages:
        asked = asked._replace(work=None)  # it is for the buses that a case itself damages
    return _fates(nodes, asked, _nodes_hit, [], measures, options, log)


def _fates(
    elements: Elements,
    asked: Asked,
    hit_by: Callable[[Elements, Asked, ImportLog], Mask],
    known: list[int],
    measures: Mapping[int, Measure],
    options: ImportOptions,
    log: ImportLog,
) -> dict[int, Fate]:
    """The `known` elements are damaged whatever happens."""
    curves = FragilityReader(asked, options, log) if asked.fragility else None
    certain = _without_measures(known, measures, elements, log)
    most = asked.work and (by_state(asked.work, elements.source)[-1] if curves else asked.work)
    work = read_work(most, elements, certain, options, log) if certain else []
    harms = {index: [Harm(each)] for index, each in zip(certain, work, strict=True)}
    for disruption, struck in _disruptions(elements, options).items():
        hit = (_exposed if curves else hit_by)(struck, asked, log)
        hit[known] = False
        exposed = _without_measures(formulas.indices(hit), measures, elements, log)
        heading = "" if disruption == DISRUPTION else f"in {shown(disruption)}, "
        for index, harm in _harms(struck, exposed, asked, curves, heading, options, log).items():
            harms.setdefault(index, []).append(replace(harm, disruption=disruption))
    fates = {index: Fate(tuple(harms[index])) for index in sorted(harms)}
    fates |= {index: Fate(measure=measure) for index, measure in measures.items()}
    return with_choices(fates, elements, asked, curves, log)


def _disruptions(elements: Elements, options: ImportOptions) -> dict[str, Elements]:
    """The elements as each disruption strikes them: one for all hazards, or one for each alternative."""
    alternatives = read_alternatives(options)
    if alternatives is None or elements.exposure is None:
        return {DISRUPTION: elements}
    return dict(zip(dict(alternatives.chances), map(elements.under, elements.exposure.each), strict=True))


def _harms(
    elements: Elements,
    exposed: list[int],
    asked: Asked,
    curves: FragilityReader | None,
    heading: str,
    options: ImportOptions,
    log: ImportLog,
) -> dict[int, Harm]:
    values = _chances(asked.chance, elements, exposed, heading, log) if asked.chance else [1.0] * len(exposed)
    chances = {index: chance for index, chance in zip(exposed, values, strict=True) if chance}
    if curves:
        harms = curves.harms(elements, list(chances), chances)
        fragilities.describe(list(harms.values()), elements.noun, heading, log)
        return harms
    work = read_work(asked.work, elements, list(chances), options, log)
    return {index: Harm(each, chances[index]) for index, each in zip(chances, work, strict=True)}


def _links_hit(links: Elements, asked: Asked, log: ImportLog, *, options: ImportOptions) -> Mask:
    is_spared = _gives_intensity(links, options) and not asked.chance
    if is_spared and not asked.damaged:
        told = "the hazard alone damages no link; --fragility, --chance or --damaged says which it does"
        if formulas.of_nodes(options).damages and not asked.work:
            log.say("damage", told)
        else:
            log.warn(told)
    hit = np.zeros(len(links), dtype=bool) if is_spared else _by_hazards(links, asked, log)
    if asked.damaged:
        return hit | formulas.holds(asked.damaged, links, log)
    return np.ones(len(links), dtype=bool) if asked.chance and not links.exposure else hit


def _gives_intensity(links: Elements, options: ImportOptions) -> bool:
    """Shaking is above 0 everywhere, and so is most of what curves are read at."""
    exposure = links.exposure
    return exposure is not None and bool(options.node_fragility or exposure.fields.keys() - {HAZARD})


def _nodes_hit(nodes: Elements, asked: Asked, log: ImportLog) -> Mask:
    """A hazard damages no node unless an option speaks of them."""
    if asked.damaged:
        return formulas.holds(asked.damaged, nodes, log)
    return (
        nodes.exposure.reached if nodes.exposure and asked.chance else np.full(len(nodes), bool(asked.chance))
    )


def _exposed(elements: Elements, asked: Asked, log: ImportLog) -> Mask:
    """Those that take curves: all that the hazards cover, or those of them that meet the condition."""
    chosen = (
        formulas.holds(asked.damaged, elements, log) if asked.damaged else np.ones(len(elements), dtype=bool)
    )
    if elements.exposure is None:
        return chosen
    formulas.drop(formulas.indices(chosen & ~elements.exposure.covered), elements, "beyond the hazard", log)
    return chosen & elements.exposure.covered


def _without_measures(
    hit: list[int], measures: Mapping[int, Measure], elements: Elements, log: ImportLog
) -> list[int]:
    if spared := [index for index in hit if index in measures]:
        rows = list(map(elements.table("1", "").row, spared))
        log.drop(rows, "repair", f"of {elements.noun}s that are measures, which nothing damages")
    return [index for index in hit if index not in measures]


def _chances(
    formula: Formula, elements: Elements, chosen: Sequence[int], heading: str, log: ImportLog
) -> list[float]:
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
        log.say("damage", f"{heading}by {shown(formula.text)}, on average {expected}")
    else:
        log.warn(f"{heading}{formula} gives no {elements.noun} any chance")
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
    damaged = asked.damaged
    if damaged and exposure.fields.keys() & expressions.fields(
        damaged.text, links.table(*damaged), damaged.option
    ):
        return exposure.touched.copy()
    log.say("damage", f'wherever `{HAZARD}` is above 0; --damaged "{HAZARD} >= 0.3" would set another level')
    return exposure.reached


def _warn_of_hidden(links: Elements, log: ImportLog) -> None:
    for name in filter(links.source.find, links.exposure.fields if links.exposure else ()):
        log.warn(f"in formulas `{name}` is the raster's value, and not the field of {links.source.name}")


def _mention_unused(
    table: Table, asked: Asked, *, has_damage: bool, options: ImportOptions, log: ImportLog
) -> None:
    needed = "" if has_damage or options.hazard or asked.chance else ", with --damaged or --hazard"
    unused = (("damaged", has_damage, ""), ("work", asked.work, needed), ("chance", asked.chance, ""))
    for name, is_given, more in unused:
        if not is_given and (column := table.find(name)):
            log.warn(f"the field {shown(column)} was not used; to use it, name it in --{name}{more}")
