"""The curves of each element, with the intensity and the size at which they are read."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import replace

from fairmend.dsl.curves import Rate
from fairmend.dsl.ir import DamageState, Fragility
from fairmend.dsl.wording import counted, figure, listing
from fairmend.importers.attributes.hazards import HAZARD
from fairmend.importers.attributes.quantities import LENGTH
from fairmend.importers.jobs import formulas, units
from fairmend.importers.jobs.curves import Catalogue, Curves
from fairmend.importers.jobs.fates import Harm, Work
from fairmend.importers.jobs.formulas import ONE_NUMBER, Asked, Elements, Formula
from fairmend.importers.jobs.intensities import read_intensities
from fairmend.importers.jobs.work import by_state, is_constant, read_work
from fairmend.importers.log import ImportLog, SourceError, shown
from fairmend.importers.options import ImportOptions
from fairmend.importers.tables import expressions, unmatched

_NEGLIGIBLE = 1e-6  # of the elements that are damaged, on average
_RUN_TOGETHER = re.compile(r"[\w. ]*[0-9],[0-9]")  # a list, or a decimal comma


class FragilityReader:
    """For one kind of element."""

    def __init__(self, asked: Asked, options: ImportOptions, log: ImportLog) -> None:
        self._asked = asked
        self._options = options
        self._log = log
        self._catalogue = Catalogue(options, log)

    def harms(
        self, elements: Elements, chosen: Sequence[int], chances: Mapping[int, float]
    ) -> dict[int, Harm]:
        """An element with no curves, or with no intensity, has none."""
        asked = self._asked
        assert asked.fragility is not None
        intensity = asked.intensity or Formula(HAZARD, asked.flags["intensity"])
        groups = self.named(asked.fragility, elements, chosen)
        harms = {}
        for curves, members in groups:
            struck = read_intensities(intensity, curves, elements, members, self._log)
            formulas.drop([i for i in members if i not in struck], elements, "with no intensity", self._log)
            reached = [index for index, value in struck.items() if value]
            sizes = self._sizes(curves.fragility, elements, reached)
            fragility = self.timed(curves.fragility, elements)
            for index, size, work in zip(reached, sizes, self._work(elements, reached), strict=True):
                harms[index] = Harm(
                    work, chances[index], fragility=fragility, intensity=struck[index], size=size
                )
        named = {index for _, members in groups for index in members}
        formulas.drop([i for i in chosen if i not in named], elements, "with no fragility", self._log)
        return dict(sorted(harms.items()))

    def named(
        self, formula: Formula, elements: Elements, chosen: Sequence[int]
    ) -> list[tuple[Curves, list[int]]]:
        """Each set of curves that the formula names, with its elements. A blank names none."""
        text = formula.text.strip()
        is_plain = text.replace(".", "_").isidentifier() and not elements.source.find(text)
        if is_plain or text in self._catalogue:
            return [(self._catalogue.find(text, formula.option), list(chosen))]
        unmatched.warn_of_values(text, [elements.source], formula.option, self._log)
        names = expressions.names(text, elements.table(*formula).select(chosen), formula.option)
        groups = defaultdict(list)
        for index, name in zip(chosen, names, strict=True):
            groups[name].append(index)
        groups.pop("", None)
        return [
            (self._catalogue.find(name, formulas.place(formula, elements, members[0])), members)
            for name, members in groups.items()
        ]

    def timed(self, fragility: Fragility, elements: Elements) -> Fragility:
        """With the work of each state, and a name that the import of no other network has."""
        states = fragility.states
        work = self._asked.work
        ends = by_state(work, elements.source) if work else []
        if work and any(_RUN_TOGETHER.match(end.text) for end in ends):
            raise SourceError(f"{work} needs a space after each comma; {self._example(fragility)}")
        if work and len(ends) > 1:
            if len(ends) != len(states) or not all(map(is_constant, ends)):
                raise SourceError(f"{work} must have a number for each state; {self._example(fragility)}")
            periods = (read_work(end, ONE_NUMBER, [0], self._options, self._log)[0] for end in ends)
            states = tuple(map(_with_work, states, periods))
        elif not work and fragility.untimed and not all("work" in state.damage.stated for state in states):
            raise SourceError(f"the curves come with no repair times; {self._example(fragility)}")
        return replace(
            fragility, name=f"{self._options.name}_{elements.noun}_{fragility.name}", states=states
        )

    def _example(self, fragility: Fragility) -> str:
        names = listing((shown(state.name) for state in fragility.states), "and")
        periods = ", ".join(str(2**number) for number in range(len(fragility.states)))
        return f'{shown(fragility.name)} has {names}, as in {self._asked.flags["work"]} "{periods}"'

    def _work(self, elements: Elements, chosen: Sequence[int]) -> Sequence[Work | None]:
        """None where the states have it."""
        work = self._asked.work
        if work is None or len(by_state(work, elements.source)) > 1:
            return [None] * len(chosen)
        return read_work(work, elements, chosen, self._options, self._log)

    def _sizes(self, fragility: Fragility, elements: Elements, chosen: Sequence[int]) -> list[float]:
        given = self._asked.size
        option = self._asked.flags["size"]
        if not any(isinstance(state.curve, Rate) for state in fragility.states):
            if given:
                self._log.warn(f"{option} was not used for {shown(fragility.name)}, which has no `rate`")
            return [1.0] * len(chosen)
        if given is None and fragility.per is None:
            return [1.0] * len(chosen)
        metres = units.metres_in(fragility.per or "")
        if given is None and not (metres and elements.noun == "link"):
            raise SourceError(f"{shown(fragility.name)} counts by {shown(fragility.per)}; give {option}")
        text, ending = units.split_ending(given.text) if given else (LENGTH, "m")
        own = units.metres_in(ending or "")
        if ending and not (own and metres):
            raise SourceError(f"{given} cannot be converted for {shown(fragility.name)}; leave out its unit")
        factor = own / metres if own and metres else 1.0
        if given and fragility.per and not ending:
            self._log.say("used", f"{shown(text)} for size, in {shown(fragility.per)}")
        sizes = formulas.additive(Formula(text, option), elements, chosen, self._log)
        return [formulas.tidy(size * factor) for size in sizes]


def describe(harms: Sequence[Harm], noun: str, heading: str, log: ImportLog) -> None:
    expected = formulas.tidy(sum(map(_chance, harms)), 3)
    log.say(
        "damage",
        f"{heading}by the curves, on average {figure(expected)} of {counted(len(harms), noun)}",
    )
    if expected < _NEGLIGIBLE:
        log.warn(
            f"{heading}the curves give the {noun}s next to no chance of damage; "
            "check the unit of the intensity"
        )


def _chance(harm: Harm) -> float:
    states = harm.fragility.states if harm.fragility else ()
    return harm.chance * max((state.curve.chance(harm.intensity, harm.size) for state in states), default=1)


def _with_work(state: DamageState, work: Work) -> DamageState:
    stated = tuple(sorted({*state.damage.stated, "work"}))
    return replace(state, damage=replace(state.damage, work=work, stated=stated))
