"""Checks that every job can be done."""

from collections.abc import Iterator, Sequence

from fairmend.dsl.diagnostics import Diagnostic, did_you_mean, error
from fairmend.dsl.graphs import strong_components
from fairmend.dsl.hints import Action, Fix, Hint, hint_to
from fairmend.dsl.ir import Crew, Job, Scenario, Span
from fairmend.dsl.jobs import needed_jobs
from fairmend.dsl.names import quote, show, show_some
from fairmend.dsl.spans import spelling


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


def unknown_crew(name: str, span: Span | None, crews: Sequence[Crew]) -> Diagnostic:
    known = [crew.name for crew in crews]
    declaration = Fix(f"{quote(name)}: 1", Action.DECLARE_CREW)
    hint = hint_to(f"declare it in `crews`, which has {show_some(known) or 'nobody'}", declaration)
    if span and spelling(span).lower() == "any":
        hint = Hint("leave `by` out to let any crew do the job")
    return error("unknown-crew", f"there is no crew {show(name)}", span, did_you_mean(name, known) or hint)


def isolation_without_leak(span: Span | None) -> Diagnostic:
    hint = "a damaged pipe with neither is closed from the start"
    return Diagnostic("bad-leak", "`isolate` needs a `leak` or a `burst`", span, hint)


def check_lasting_crews(scenario: Scenario) -> Iterator[Diagnostic]:
    """Each job that must be done has a crew that stays, unless `progress` says who does it."""
    if all(crew.until is None for crew in scenario.crews):
        return
    needed = unassigned_jobs(scenario)
    if stranded := [job for job in needed if all(crew.until for crew in crews_for(job, scenario))]:
        yield no_lasting_crew(stranded, "that may do")


def unassigned_jobs(scenario: Scenario) -> list[Job]:
    """The jobs that must be done, and for which the plan has to find someone."""
    needed = needed_jobs(scenario)
    lines = {(line.element, line.isolation): line for line in scenario.progress}

    def is_assigned(job: Job) -> bool:
        line = lines.get((job.element, False))
        is_promised = line is not None and line.start is not None and line.start >= scenario.now
        lacks_isolation = is_promised and job.isolate is not None and (job.element, True) not in lines
        return line is not None and not lacks_isolation

    return [job for job in scenario.jobs if job.element in needed and not is_assigned(job)]


def no_lasting_crew(jobs: Sequence[Job], able: str) -> Diagnostic:
    message = f"every crew {able} {show_some([job.element for job in jobs], 3)} has an `until`"
    hint = "a job that must be done needs a crew that stays: add one, or make the job `optional`"
    return Diagnostic("no-lasting-crew", message, jobs[0].span, hint)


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
