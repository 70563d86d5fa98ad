"""One scenario that holds the jobs of several futures, so that they share one problem and one cache."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fairmend.compiler.expansion import milder, worked_on
from fairmend.dsl.diagnostics import Diagnostic, ScenarioError
from fairmend.dsl.ir import Element, Job, Progress, Scenario
from fairmend.dsl.names import show

_FIXED = {
    "by": "by",
    "at": "at",
    "optional": "optional",
    "uses": "uses",
    "fails": "fails",
    "leak": "leak` or `burst",
}


def union_of(futures: Sequence[Scenario]) -> Scenario:
    """Each job at its worst. A milder `remaining` is a job of its own, which is back from the start."""
    drawn: dict[Element, dict[Job, None]] = defaultdict(dict)
    for future in futures:
        for job in future.jobs:
            drawn[job.element][job] = None
    worst = [_worst(list(jobs)) for jobs in drawn.values()]
    others = [each for jobs in drawn.values() for each in _milder(list(jobs))]
    progress = (*futures[0].progress, *(Progress(job.element, back=1) for job in others))
    return replace(futures[0], jobs=(*worst, *others), progress=progress)


def _worst(jobs: Sequence[Job]) -> Job:
    _check_alike(jobs)
    isolations = [job.isolate for job in jobs if job.isolate]
    return replace(
        jobs[0],
        work=max(job.work for job in jobs),
        release=max(job.release for job in jobs),
        remaining=min(job.remaining for job in jobs),
        after=tuple(dict.fromkeys(other for job in jobs for other in job.after)),
        isolate=max(isolations, key=lambda isolation: isolation.work, default=None),
    )


def _milder(jobs: Sequence[Job]) -> Iterator[Job]:
    for remaining in sorted({job.remaining for job in jobs})[1:]:
        yield Job(milder(jobs[0].element, remaining), remaining=remaining)


def _check_alike(jobs: Sequence[Job]) -> None:
    differing = [words for field, words in _FIXED.items() if len({getattr(job, field) for job in jobs}) > 1]
    if len({job.isolate and job.isolate.closing for job in jobs}) > 1:
        differing.append("isolate")
    if differing:
        raise unlike(jobs[0], differing[0])


def unlike(job: Job, option: str) -> ScenarioError:
    element = show(worked_on(job.element))
    message = f"one plan for many futures needs the `{option}` of {element} to be the same in all"
    hint = "state it on the element's own line, and not in the states of its fragility or in alternatives"
    return ScenarioError([Diagnostic("unlike-futures", message, job.span, hint)])
