"""How one disaster is drawn from damage that may be uncertain."""

from __future__ import annotations

from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from itertools import zip_longest
from typing import NamedTuple

from fairmend.dsl.draws import Draw, evenly

# These three were released under this module's path.
from fairmend.dsl.ir import Damage as Damage
from fairmend.dsl.ir import Distribution, Element, Isolation, Job
from fairmend.dsl.ir import Exposure as Exposure
from fairmend.dsl.ir import Portion as Portion
from fairmend.dsl.names import key
from fairmend.dsl.risks import Risk, Worked


class _Hazard(NamedTuple):
    """The risks of one item of a disruption. If it picks among elements, each of those has a lot."""

    risks: list[Risk]
    lots: dict[Element, Draw]
    picks: int

    def reached(self, seed: int) -> list[Risk]:
        if not self.lots:
            return self.risks
        picked = set(sorted(self.lots, key=lambda element: self.lots[element].uniform(seed))[: self.picks])
        return [risk for risk in self.risks if risk.element in picked]


class Disasters:
    """The disasters of a distribution, one for each seed. What they share is worked out once.

    The `known` elements are damaged whatever the draw says, and have more work than they have had.
    """

    def __init__(self, distribution: Distribution, known: Mapping[Element, Worked] | None = None) -> None:
        self._distribution = distribution
        self._known = known or {}
        self._fragilities = dict(distribution.hardened)
        self._spared = distribution.spared
        self._unbuilt = frozenset(distribution.unbuilt)
        self._hazards = [self._hazard(damage) for damage in distribution.damages]
        self._by_alternatives: dict[frozenset[str], list[_Hazard]] = {}

    def jobs(self, seed: int) -> tuple[Job, ...]:
        """Where hazards overlap, the worst damage counts."""
        hazards = self._happening(alternatives_in(self._distribution, seed))
        jobs = _worst(risk.job(seed) for hazard in hazards for risk in hazard.reached(seed))
        for causes in (hazards, self._hazards):
            if missed := self._known.keys() - jobs.keys():
                risks = (risk for hazard in causes for risk in hazard.risks if risk.element in missed)
                jobs |= _worst(risk.known_job(seed) for risk in risks)
        return self._fitted(jobs)

    def possible(self) -> tuple[Job, ...]:
        """A job for each element that some draw may damage, waiting for all that it may have to wait for."""
        jobs: dict[Element, Job] = {}
        for job in self._longest_jobs():
            jobs[job.element] = _either(jobs[job.element], job) if job.element in jobs else job
        return self._fitted(jobs)

    def least_work(self) -> dict[Element, int]:
        least: dict[Element, int] = {}
        for risk in (risk for hazard in self._hazards for risk in hazard.risks):
            work = min(damage.work[0] for damage in risk.outcomes)
            least[risk.element] = min(work, least.get(risk.element, work))
        return least

    def certain(self) -> set[Element]:
        """The elements that are known to be damaged, or that some one hazard damages under every seed."""
        sure = (each for each in self._happening(frozenset()) if each.picks >= len(each.lots))
        return {*self._known, *(risk.element for hazard in sure for risk in hazard.risks if risk.is_certain)}

    def variants(self) -> Iterator[tuple[Job, ...]]:
        """Each job of the elements that may have several, without `after`. A batch has an element once."""
        jobs: dict[Element, list[Job]] = {}
        for job in self._longest_jobs():
            jobs.setdefault(job.element, []).append(job)
        for batch in zip_longest(*(own for own in jobs.values() if len(own) > 1)):
            yield tuple(replace(job, after=()) if job.after else job for job in batch if job)

    def _fitted(self, jobs: Mapping[Element, Job]) -> tuple[Job, ...]:
        """No job waits for what is whole, or closes what is not there."""
        fitted = (_waiting_for(job, jobs) if job.after else job for job in jobs.values())
        return tuple(_not_closing(job, self._unbuilt) for job in fitted) if self._unbuilt else tuple(fitted)

    def _longest_jobs(self) -> Iterator[Job]:
        for risk in (risk for hazard in self._hazards for risk in hazard.risks):
            for damage in risk.outcomes:
                job = damage.job(risk.element, damage.work[1])
                if job.isolate and job.isolate.most_work:
                    job = replace(job, isolate=Isolation(job.isolate.most_work, job.isolate.closing))
                yield job

    def _hazard(self, damage: Damage) -> _Hazard:
        """What is spared keeps its lot, so that no other element is picked in its place."""
        exposure = damage.exposure
        risks = [
            Risk(damage, index, self._fragilities.get(element), self._known.get(element, Worked()))
            for index, element in enumerate(exposure.elements)
            if element not in self._spared
        ]
        if exposure.pick is None:
            return _Hazard(risks, {}, 0)
        pool = exposure.elements + exposure.surveyed
        lots = {element: Draw("pick", damage.disruption, exposure.label, *element) for element in pool}
        return _Hazard(risks, lots, exposure.pick.of(len(pool)))

    def _happening(self, alternatives: frozenset[str]) -> list[_Hazard]:
        if alternatives not in self._by_alternatives:
            self._by_alternatives[alternatives] = list(self._under(alternatives))
        return self._by_alternatives[alternatives]

    def _under(self, alternatives: frozenset[str]) -> Iterator[_Hazard]:
        """What an alternative names has the damage of its own line, whatever the hazards do."""
        pairs = zip(self._distribution.damages, self._hazards, strict=True)
        happening = [
            pair for pair in pairs if not pair[0].alternative or key(pair[0].disruption) in alternatives
        ]
        lines = (damage for damage, _ in happening if damage.alternative and not damage.exposure.label)
        named = frozenset(element for line in lines for element in line.exposure.elements)
        for damage, hazard in happening:
            if named and damage.exposure.label:
                yield self._hazard(replace(damage, exposure=damage.exposure.without(named)))
            else:
                yield hazard


def alternatives_in(distribution: Distribution, seed: int) -> frozenset[str]:
    """The names in `one of` whose disruptions happen under this seed."""
    drawn = (group.at(evenly(seed, number)) for number, group in enumerate(distribution.alternatives))
    return frozenset(name for name in drawn if name is not None)


def draw_jobs(damages: Sequence[Damage], seed: int, known: Iterable[Element] = ()) -> tuple[Job, ...]:
    """One disaster from damage that has no alternatives."""
    return Disasters(Distribution(tuple(damages)), dict.fromkeys(known, Worked())).jobs(seed)


def exposed_jobs(damages: Sequence[Damage]) -> tuple[Job, ...]:
    return Disasters(Distribution(tuple(damages))).possible()


def _either(earlier: Job, job: Job) -> Job:
    """A job that asks for all that either of two hazards may."""
    return replace(
        job,
        work=max(earlier.work, job.work),
        after=tuple(dict.fromkeys(earlier.after + job.after)),
        fails=max(earlier.fails, job.fails),
        optional=earlier.optional and job.optional,
        uses=job.uses or earlier.uses,
        leak=job.leak or earlier.leak,
        isolate=job.isolate or earlier.isolate,
    )


def _worst(hits: Iterable[Job | None]) -> dict[Element, Job]:
    jobs: dict[Element, Job] = {}
    for job in filter(None, hits):
        earlier = jobs.setdefault(job.element, job)
        if earlier is not job:
            jobs[job.element] = max(earlier, job, key=_severity)
    return jobs


def _severity(job: Job) -> tuple[object, ...]:
    """Most work, then least remaining. The rest only keeps the order of statements from deciding."""
    timing = job.release, job.after, job.by, job.at or (), -job.fails, not job.optional
    leak = (job.leak.burst, job.leak.area) if job.leak else ()
    isolation = (job.isolate.work, job.isolate.closing) if job.isolate else ()
    return job.work, -job.remaining, timing, job.uses, leak, isolation


def _waiting_for(job: Job, damaged: Container[Element]) -> Job:
    return replace(job, after=tuple(other for other in job.after if other in damaged))


def _not_closing(job: Job, absent: Container[Element]) -> Job:
    if job.isolate is None:
        return job
    closing = tuple(link for link in job.isolate.closing if link not in absent)
    return replace(job, isolate=replace(job.isolate, closing=closing))
