"""What the options make of each element, and the jobs of a scenario that this comes to."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import NamedTuple

from fairmend.dsl.building import as_built
from fairmend.dsl.damage import Disasters
from fairmend.dsl.futures import redrawn
from fairmend.dsl.ir import (
    Build,
    Choice,
    Damage,
    Distribution,
    Element,
    Exposure,
    Fragility,
    Harden,
    Isolation,
    Job,
    Leak,
    OneOf,
    Preparation,
    Scenario,
    Serves,
    Use,
)
from fairmend.dsl.wording import counted

Work = tuple[int, int]  # the least and the most, in periods

DISRUPTION = "damage"


@dataclass(frozen=True, slots=True)
class Harm:
    """What one disruption may do to an element."""

    work: Work | None = (1, 1)  # None where the states of its fragility say
    chance: float = 1.0
    remaining: float = 0.0
    leak: Leak | None = None
    isolate: Isolation | None = None
    disruption: str = DISRUPTION
    fragility: Fragility | None = None
    intensity: float = 0.0
    size: float = 1.0

    @property
    def range(self) -> Work:
        """The least and the most work that it may bring."""
        if self.work or not self.fragility:
            return self.work or (1, 1)
        works = [state.damage.work for state in self.fragility.states]
        return min(works)[0], max(most for _, most in works)


class Offer(NamedTuple):
    """To build an element that `is_new`, or else to harden it."""

    cost: float
    is_new: bool
    to: Fragility | None


class Measure(NamedTuple):
    kind: str  # as --stock names it
    work: int
    serves: Serves | None = None
    at: Element | None = None


class Fate(NamedTuple):
    """Of an element that may be damaged or built, or else is a measure."""

    harms: tuple[Harm, ...] = ()
    measure: Measure | None = None
    offer: Offer | None = None


def merged(fates: Sequence[Fate]) -> Fate:
    """Of links that become one: the worst. That link is there already if any of them is."""
    worst = max(fates, key=lambda fate: ([(harm.range, harm.chance) for harm in fate.harms], any(fate)))
    is_there = not all(fate.offer and fate.offer.is_new for fate in fates)
    return worst._replace(offer=None) if is_there and worst.offer and worst.offer.is_new else worst


def work_text(fates: Iterable[Fate]) -> str:
    """As in `12 periods of work`, or `8 to 20 periods of work`."""
    works = [max(harm.range for harm in fate.harms) for fate in fates if fate.harms]
    least = sum(work[0] for work in works)
    most = sum(work[1] for work in works)
    return ("" if least == most else f"{least:,} to ") + f"{counted(most, 'period')} of work"


def with_jobs(scenario: Scenario, fates: Mapping[str, Fate], alternatives: OneOf | None) -> Scenario:
    """Where the damage is uncertain, the jobs are the first seed's, as if the scenario had been read."""
    network = scenario.networks[0].name
    named = {Element(network, name): fate for name, fate in fates.items()}
    stocked = {stock.name for stock in scenario.stock}
    rivals = list(dict(alternatives.chances)) if alternatives else []
    damages = [_damage(element, harm, rivals) for element, fate in named.items() for harm in fate.harms]
    damages.sort(key=lambda damage: rivals.index(damage.disruption) if damage.alternative else -1)
    damages += [_measure(element, fate.measure, stocked) for element, fate in named.items() if fate.measure]
    distribution = Distribution(tuple(damages), alternatives=(alternatives,) if alternatives else ())
    scenario = replace(scenario, jobs=_first_draw(distribution))
    choices = tuple(_choice(element, fate.offer) for element, fate in named.items() if fate.offer)
    if not choices:
        is_described = distribution.is_random or alternatives
        return replace(scenario, distribution=distribution) if is_described else scenario
    preparation = Preparation(choices, networks=scenario.networks, dependences=scenario.dependences)
    scenario = as_built(replace(scenario, preparation=preparation, distribution=distribution))
    return redrawn(scenario, distribution.seed) if scenario.distribution.unbuilt else scenario


def _first_draw(distribution: Distribution) -> tuple[Job, ...]:
    if distribution.is_random:
        return Disasters(distribution).jobs(distribution.seed)
    return tuple(each.job(each.exposure.elements[0], each.work[0]) for each in distribution.damages)


def _damage(element: Element, harm: Harm, rivals: Container[str]) -> Damage:
    stated = {
        "closing": harm.isolate and harm.isolate.closing,
        "isolate": harm.isolate,
        "leak": harm.leak,
        "work": harm.work,
    }
    return Damage(
        Exposure((element,)),
        harm.disruption,
        None if harm.chance == 1 else (harm.chance, harm.chance),
        harm.work or (1, 1),
        remaining=harm.remaining,
        leak=harm.leak,
        isolate=harm.isolate,
        alternative=harm.disruption in rivals,
        fragility=harm.fragility,
        intensity=harm.intensity,
        size=harm.size,
        stated=tuple(word for word, value in stated.items() if value) if harm.fragility else (),
    )


def _choice(element: Element, offer: Offer) -> Choice:
    """Its name has the network's, so that the choices of several imports can be included together."""
    effect = Build(element) if offer.is_new else Harden(element, offer.to)
    return Choice(f"{element.network}_{element.name}", effect, offer.cost)


def _measure(element: Element, measure: Measure, stocked: set[str]) -> Damage:
    return Damage(
        Exposure((element,)),
        work=(measure.work, measure.work),
        optional=True,
        measure=True,
        serves=measure.serves,
        at=measure.at,
        uses=(Use(measure.kind),) if measure.kind in stocked else (),
    )
