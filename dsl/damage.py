"""Damage that may be uncertain, and how one disaster is drawn from it."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import NamedTuple

from fairmend.dsl import draws, fields
from fairmend.dsl.ir import Element, Job, Span


class Portion(NamedTuple):
    """How many of some elements: a number of them, or else a fraction."""

    number: int | None = None
    fraction: float = 0.0

    def of(self, total: int) -> int:
        """The nearest whole number, with a half rounded down."""
        if self.number is not None:
            return self.number
        return math.ceil(Fraction(str(self.fraction)) * total - Fraction(1, 2))


@dataclass(frozen=True, slots=True)
class Exposure:
    """The elements that a hazard can reach."""

    elements: tuple[Element, ...]
    label: str = ""  # tells this hazard's draws from another's
    pick: Portion | None = None  # only so many are hit, chosen at random
    reach: tuple[float, ...] | None = None  # for each element: 0 at the hazard's centre, 1 at its edge

    def without(self, spared: frozenset[Element]) -> Exposure:
        kept = [index for index, element in enumerate(self.elements) if element not in spared]
        reach = self.reach and tuple(self.reach[index] for index in kept)
        return replace(self, elements=tuple(self.elements[index] for index in kept), reach=reach)


@dataclass(frozen=True, slots=True)
class Damage:
    """One item of a disruption: what it may hit, how likely that is, and what each repair then takes."""

    exposure: Exposure
    disruption: str = ""
    chance: tuple[float, float] | None = None  # at the centre and at the edge; None is certain
    work: tuple[int, int] = (1, 1)  # the least and the most
    remaining: float = 0.0
    by: tuple[str, ...] = ()
    after: tuple[Element, ...] = ()
    release: int = 1
    span: Span | None = None
    at: Element | None = None

    @property
    def has_level(self) -> bool:
        """Whether it is left to chance which elements are hit."""
        return self.chance is not None or self.exposure.pick is not None

    @property
    def is_random(self) -> bool:
        return self.has_level or self.work[0] != self.work[1]

    def at_level(self, level: float) -> Damage:
        """The same with `level` for its portion, or else for its highest chance."""
        if self.exposure.pick is not None:
            return replace(self, exposure=replace(self.exposure, pick=Portion(fraction=level)))
        if self.chance is None:
            return self
        peak = max(self.chance)
        centre, edge = (level * (chance / peak) if peak else level for chance in self.chance)
        return replace(self, chance=(centre, edge))

    def job(self, element: Element, work: int) -> Job:
        options = {field.attribute: getattr(self, field.attribute) for field in fields.DAMAGE.in_ir}
        options["work"] = work
        if self.exposure.label:
            # A hazard's `after` may name one of the elements that it hits, which need not wait for itself.
            options["after"] = tuple(other for other in self.after if other != element)
        return Job(element, span=self.span, **options)


def draw_jobs(damages: Sequence[Damage], seed: int, known: Iterable[Element] = ()) -> tuple[Job, ...]:
    """One disaster, in which the `known` elements are damaged whatever the draw says.

    Where hazards overlap, the worst damage counts.
    """
    hits = [(damage, element) for damage in damages for element in _hit(damage, seed)]
    if missed := set(known).difference(element for _, element in hits):
        hits += [
            (each, element) for each in damages for element in each.exposure.elements if element in missed
        ]
    jobs: dict[Element, Job] = {}
    for damage, element in hits:
        job = damage.job(element, _work(damage, element, seed))
        jobs[element] = max(jobs.get(element, job), job, key=_severity)
    return _without_met_waits(jobs.values())


def possible_jobs(damages: Sequence[Damage]) -> tuple[Job, ...]:
    """A job for each element that some draw may damage, waiting for all that it may have to wait for."""
    jobs: dict[Element, Job] = {}
    for damage in damages:
        for element in damage.exposure.elements:
            job = damage.job(element, damage.work[1])
            if element in jobs:
                job = replace(job, after=tuple(dict.fromkeys(jobs[element].after + job.after)))
            jobs[element] = job
    return _without_met_waits(jobs.values())


def _severity(job: Job) -> tuple[object, ...]:
    """Most work, then least remaining. The rest only keeps the order of statements from deciding."""
    return job.work, -job.remaining, job.release, job.after, job.by, job.at or ()


def _without_met_waits(jobs: Iterable[Job]) -> tuple[Job, ...]:
    damaged = {job.element: job for job in jobs}
    return tuple(
        replace(job, after=tuple(other for other in job.after if other in damaged)) if job.after else job
        for job in damaged.values()
    )


def _hit(damage: Damage, seed: int) -> Iterator[Element]:
    """Each element keeps its own draws at every level, so a higher level hits all that a lower one does."""
    exposure = damage.exposure
    labels = (damage.disruption, exposure.label)
    picked = None
    if exposure.pick is not None:
        ranked = sorted(exposure.elements, key=lambda element: draws.uniform(seed, "pick", *labels, *element))
        picked = set(ranked[: exposure.pick.of(len(ranked))])
    for index, element in enumerate(exposure.elements):
        if picked is not None and element not in picked:
            continue
        if damage.chance is None:
            yield element
            continue
        centre, edge = damage.chance
        chance = centre + (edge - centre) * (exposure.reach[index] if exposure.reach else 0.0)
        if draws.uniform(seed, "chance", *labels, *element) < chance:
            yield element


def _work(damage: Damage, element: Element, seed: int) -> int:
    least, most = damage.work
    if least == most:
        return least
    labels = (damage.disruption, damage.exposure.label, *element)
    return least + draws.below(most - least + 1, seed, "work", *labels)
