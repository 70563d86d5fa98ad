"""The elements that could be hardened before a disaster, and at what cost."""

from __future__ import annotations

from collections.abc import Mapping

from fairmend.dsl.ir import Fragility
from fairmend.dsl.wording import counted, figure
from fairmend.importers.jobs import formulas, units
from fairmend.importers.jobs.fates import Fate, Hardening
from fairmend.importers.jobs.formulas import Asked, Elements
from fairmend.importers.jobs.fragilities import FragilityReader
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import unmatched


def with_hardening(
    fates: Mapping[int, Fate],
    elements: Elements,
    asked: Asked,
    curves: FragilityReader | None,
    log: ImportLog,
) -> dict[int, Fate]:
    if asked.harden is None or asked.cost is None:
        return dict(fates)
    for formula in (asked.harden, asked.cost):
        unmatched.warn_of_values(formula.text, [elements.source], formula.option, log)
    marked = formulas.indices(formulas.holds(asked.harden, elements, log))
    safe = {index for index in marked if index not in fates or not fates[index].harms}
    formulas.drop(sorted(safe), elements, f"of {asked.harden.option} that nothing can damage", log)
    chosen = [index for index in marked if index not in safe]
    targets = _targets(fates, elements, chosen, asked, curves, log)
    costs = [formulas.tidy(cost, 10) for cost in formulas.additive(asked.cost, elements, list(targets), log)]
    hardened = {
        index: fates[index]._replace(hardening=Hardening(cost, to))
        for (index, to), cost in zip(targets.items(), costs, strict=True)
    }
    return {**fates, **hardened}


def describe(fates: Mapping[str, Fate], log: ImportLog) -> None:
    if costs := [fate.hardening.cost for fate in fates.values() if fate.hardening]:
        log.say("choices", f"{counted(len(costs), 'element')} to harden, for {figure(sum(costs))} in all")


def _targets(
    fates: Mapping[int, Fate],
    elements: Elements,
    chosen: list[int],
    asked: Asked,
    curves: FragilityReader | None,
    log: ImportLog,
) -> dict[int, Fragility | None]:
    """The fragility of each once it is hardened, or None where nothing can then damage it."""
    if asked.harden_to is None or curves is None:
        return dict.fromkeys(chosen)
    targets: dict[int, Fragility | None] = {}
    for (fragility, _), members in curves.named(asked.harden_to, elements, chosen):
        for index in members:
            if any(not _is_alike(harm.fragility, fragility) for harm in fates[index].harms):
                raise SourceError(
                    f"{formulas.place_of(elements, index)}: {asked.harden_to.option} {shown(fragility.name)} "
                    f"does not have the units of this {elements.noun}'s own curves"
                )
        targets |= dict.fromkeys(members, curves.timed(fragility, elements))
    unnamed = [index for index in chosen if index not in targets]
    formulas.drop(unnamed, elements, f"for which {asked.harden_to.option} names no curves", log)
    return dict(sorted(targets.items()))


def _is_alike(own: Fragility | None, other: Fragility) -> bool:
    return own is not None and units.are_same(own.unit, other.unit) and own.per == other.per
