"""What the options make of each element, and the jobs of a scenario that this comes to."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, replace
from typing import NamedTuple

from fairmend.dsl.damage import draw_jobs
from fairmend.dsl.ir import Damage, Distribution, Element, Exposure, Isolation, Leak, Scenario, Serves, Use
from fairmend.dsl.wording import counted

Work = tuple[int, int]  # the least and the most, in periods

DISRUPTION = "damage"


@dataclass(frozen=True, slots=True)
class Harm:
    """What one disruption may do to an element."""

    work: Work = (1, 1)
    chance: float = 1.0
    remaining: float = 0.0
    leak: Leak | None = None
    isolate: Isolation | None = None
    disruption: str = DISRUPTION


class Measure(NamedTuple):
    kind: str  # as --stock names it
    work: int
    serves: Serves | None = None
    at: Element | None = None


class Fate(NamedTuple):
    """Of an element that may be damaged, or else is a measure."""

    harms: tuple[Harm, ...] = ()
    measure: Measure | None = None


def worst(fates: Iterable[Fate]) -> Fate:
    """Of links that are merged into one."""
    return max(fates, key=lambda fate: [(harm.work, harm.chance) for harm in fate.harms])


def work_text(fates: Iterable[Fate]) -> str:
    """As in `12 periods of work`, or `8 to 20 periods of work`."""
    works = [max(harm.work for harm in fate.harms) for fate in fates if fate.harms]
    least = sum(work[0] for work in works)
    most = sum(work[1] for work in works)
    return ("" if least == most else f"{least:,} to ") + f"{counted(most, 'period')} of work"


def with_jobs(scenario: Scenario, fates: Mapping[str, Fate]) -> Scenario:
    """Where the damage is uncertain, the jobs are the first seed's, as if the scenario had been read."""
    network = scenario.networks[0].name
    named = {Element(network, name): fate for name, fate in fates.items()}
    stocked = {stock.name for stock in scenario.stock}
    damages = [_damage(element, harm) for element, fate in named.items() for harm in fate.harms]
    damages += [_measure(element, fate.measure, stocked) for element, fate in named.items() if fate.measure]
    distribution = Distribution(tuple(damages))
    jobs = draw_jobs(distribution.damages, distribution.seed)
    return replace(
        scenario, jobs=jobs, distribution=distribution if distribution.is_random else Distribution()
    )


def _damage(element: Element, harm: Harm) -> Damage:
    return Damage(
        Exposure((element,)),
        harm.disruption,
        None if harm.chance == 1 else (harm.chance, harm.chance),
        harm.work,
        remaining=harm.remaining,
        leak=harm.leak,
        isolate=harm.isolate,
    )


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
