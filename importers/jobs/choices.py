"""The elements that could be built or hardened before a disaster, and at what cost."""

from __future__ import annotations

from collections.abc import Mapping

from fairmend.dsl.ir import Fragility, Network
from fairmend.dsl.validate.flows import pathless_demands
from fairmend.dsl.wording import counted, figure, some
from fairmend.importers.jobs import formulas, units
from fairmend.importers.jobs.fates import Fate, Offer
from fairmend.importers.jobs.formulas import Asked, Elements, Formula
from fairmend.importers.jobs.fragilities import FragilityReader
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.tables import unmatched


def with_choices(
    fates: Mapping[int, Fate],
    elements: Elements,
    asked: Asked,
    curves: FragilityReader | None,
    log: ImportLog,
) -> dict[int, Fate]:
    """An element has one cost, so what is to be built is not also offered for hardening."""
    if asked.cost is None:
        return dict(fates)
    unmatched.warn_of_values(asked.cost.text, [elements.source], asked.cost.option, log)
    new = _marked(asked.build, elements, log)
    marked = _marked(asked.harden, elements, log)
    safe = {index for index in marked if index not in fates or not fates[index].harms}
    option = asked.flags["harden"]
    formulas.drop(sorted(marked & new), elements, f"of {option} that {asked.flags['build']} has too", log)
    formulas.drop(sorted(safe - new), elements, f"of {option} that nothing can damage", log)
    targets = _targets(fates, elements, sorted(marked - safe - new), asked, curves, log)
    chosen = sorted({*new, *targets})
    offered = dict(fates)
    for index, cost in zip(chosen, formulas.additive(asked.cost, elements, chosen, log), strict=True):
        offer = Offer(formulas.tidy(cost, 10), index in new, targets.get(index))
        offered[index] = fates.get(index, Fate())._replace(offer=offer)
    return offered


def describe(fates: Mapping[str, Fate], log: ImportLog) -> None:
    offers = [fate.offer for fate in fates.values() if fate.offer]
    for verb, is_new in (("harden", False), ("build", True)):
        if costs := [offer.cost for offer in offers if offer.is_new == is_new]:
            log.say("choices", f"{counted(len(costs), 'element')} to {verb}, for {figure(sum(costs))} in all")


def warn_of_waiting(built: Network, today: Network, log: ImportLog) -> None:
    """A demand goes to the nearest node, and that may be the end of a line that is only planned."""
    if not today.unbuilt:
        return
    always = {demand.name for demand in pathless_demands(built)}
    if names := [shown(demand.name) for demand in pathless_demands(today) if demand.name not in always]:
        log.warn(
            f"until something is built there is no path for {counted(len(names), 'demand')} ({some(names)})"
        )


def _marked(condition: Formula | None, elements: Elements, log: ImportLog) -> set[int]:
    if condition is None:
        return set()
    unmatched.warn_of_values(condition.text, [elements.source], condition.option, log)
    return set(formulas.indices(formulas.holds(condition, elements, log)))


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
