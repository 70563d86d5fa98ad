"""Checks that every job can be done."""

from collections.abc import Iterator, Sequence

from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.graphs import strong_components
from fairmend.dsl.ir import Crew, Job, Scenario, Span
from fairmend.dsl.names import show, show_some


def check_jobs(scenario: Scenario) -> Iterator[Diagnostic]:
    if not any(crew.size for crew in scenario.crews):
        yield nobody_in(scenario.crews[0].span if scenario.crews else None)
    crews = {crew.name: crew for crew in scenario.crews}
    for job in scenario.jobs:
        if fault := idle_crews([crews[name] for name in job.by], job.span):
            yield fault
    yield from _circles(scenario.jobs)


def crews_for(job: Job, scenario: Scenario) -> list[Crew]:
    """The crews that may do a job and have someone to do it."""
    return [crew for crew in scenario.crews if crew.size and (not job.by or crew.name in job.by)]


def nobody_in(span: Span | None) -> Diagnostic:
    hint = "give a crew a member, as in `fitters: 1`, or leave `crews` out"
    return Diagnostic("no-crew", "`crews` has nobody in it", span, hint)


def idle_crews(crews: Sequence[Crew], span: Span | None) -> Diagnostic | None:
    """The error for a job that only these crews may do, if none of them has a member."""
    if not crews or any(crew.size for crew in crews):
        return None
    message = f"nobody can do this job: there is no one in {show_some([crew.name for crew in crews])}"
    return Diagnostic("no-crew", message, span, "give the crew a member, or add another to `by`")


def _circles(jobs: Sequence[Job]) -> Iterator[Diagnostic]:
    if not any(job.after for job in jobs):
        return
    index = {job.element: number for number, job in enumerate(jobs)}
    awaited = [[index[element] for element in job.after] for job in jobs]
    component = strong_components(awaited)
    within = [[w for w in others if component[w] == component[v]] for v, others in enumerate(awaited)]
    starts = {component[v]: v for v in reversed(range(len(jobs))) if within[v]}
    for start in sorted(starts.values()):
        circle = [jobs[number] for number in _circle_from(start, within)]
        names = [show(job.element) for job in circle[:8]] + ["..."] * (len(circle) > 8)
        message = f"a circle of jobs can never start: {' after '.join([*names, names[0]])}"
        yield Diagnostic("circular-after", message, circle[0].span, "remove one `after`")


def _circle_from(vertex: int, successors: Sequence[Sequence[int]]) -> list[int]:
    """Follow first arcs until a vertex comes round again."""
    path: dict[int, int] = {}
    while vertex not in path:
        path[vertex] = len(path)
        vertex = successors[vertex][0]
    return list(path)[path[vertex] :]
