"""How one disaster is drawn from damage that may be uncertain."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from fairmend.dsl import draws

# These three were released under this module's path.
from fairmend.dsl.ir import Damage as Damage
from fairmend.dsl.ir import Element, Isolation, Job
from fairmend.dsl.ir import Exposure as Exposure
from fairmend.dsl.ir import Portion as Portion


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
        job = _drawn(damage, element, seed)
        jobs[element] = max(jobs.get(element, job), job, key=_severity)
    return _without_met_waits(jobs.values())


def exposed_jobs(damages: Sequence[Damage]) -> tuple[Job, ...]:
    """A job for each element that some draw may damage, waiting for all that it may have to wait for."""
    jobs: dict[Element, Job] = {}
    for damage in damages:
        for element in damage.exposure.elements:
            job = damage.job(element, damage.work[1])
            if job.isolate and job.isolate.most_work:
                job = replace(job, isolate=Isolation(job.isolate.most_work, job.isolate.closing))
            jobs[element] = _either(jobs[element], job) if element in jobs else job
    return _without_met_waits(jobs.values())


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


def _severity(job: Job) -> tuple[object, ...]:
    """Most work, then least remaining. The rest only keeps the order of statements from deciding."""
    timing = job.release, job.after, job.by, job.at or (), -job.fails, not job.optional
    leak = (job.leak.burst, job.leak.area) if job.leak else ()
    isolation = (job.isolate.work, job.isolate.closing) if job.isolate else ()
    return job.work, -job.remaining, timing, job.uses, leak, isolation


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
        pool = exposure.elements + exposure.surveyed
        ranked = sorted(pool, key=lambda element: draws.uniform(seed, "pick", *labels, *element))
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


def _drawn(damage: Damage, element: Element, seed: int) -> Job:
    labels = (damage.disruption, damage.exposure.label, *element)
    job = damage.job(element, _between(*damage.work, seed, "work", *labels))
    if job.isolate is None or job.isolate.most_work is None:
        return job
    work = _between(job.isolate.work, job.isolate.most_work, seed, "isolate", *labels)
    return replace(job, isolate=Isolation(work, job.isolate.closing))


def _between(least: int, most: int, seed: int, *labels: str) -> int:
    return least if least == most else least + draws.below(most - least + 1, seed, *labels)
