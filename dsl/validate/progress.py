"""Checks that `progress` speaks of jobs and members that exist, and does not contradict itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from fairmend.dsl.calendar import Calendar, Shift, calendar_of, moment_text, shift_of
from fairmend.dsl.diagnostics import Diagnostic, error, place, suggest, warning
from fairmend.dsl.hints import Action, Fix, hint_to
from fairmend.dsl.ir import Crew, Job, JobOptions, Progress, Scenario
from fairmend.dsl.jobs import is_gone, job_of
from fairmend.dsl.limits import MAX_CREW_SIZE
from fairmend.dsl.names import quote, show, show_some
from fairmend.dsl.validate.jobs import crews_for, unknown_crew
from fairmend.dsl.wording import counted

# Without a calendar any length of period puts plain numbers in their order.
_NO_CALENDAR = Calendar(timedelta(seconds=1), datetime.min)


def with_implied_crews(scenario: Scenario) -> Scenario:
    """The scenario with the crew filled in for each line of `progress` whose job only one crew may do."""
    jobs = {job.element: job for job in scenario.jobs} if scenario.progress else {}

    def filled(line: Progress) -> Progress:
        if line.crew is not None or line.start is None or line.element not in jobs:
            return line
        crews = crews_for(jobs[line.element], scenario)
        return replace(line, crew=crews[0].name) if len(crews) == 1 else line

    return replace(scenario, progress=tuple(map(filled, scenario.progress)))


def when(period: int, scenario: Scenario) -> str:
    """A period for a message, with its date if it has one."""
    calendar = calendar_of(scenario)
    if calendar is None or period > calendar.holding(datetime.max):
        return f"period {period}"
    return f"period {period} ({moment_text(calendar.begins(period))})"


def period_back(line: Progress, job: Job, scenario: Scenario) -> int:
    """When a line's job is back: as stated, or else by its work. `job` is that of its element.

    A crew that is gone has no known hours, and is taken to have worked in every period.
    """
    if line.back is not None or line.start is None:
        return line.back or 1
    shift = next((shift_of(scenario, crew) for crew in scenario.crews if crew.name == line.crew), Shift())
    return shift.after(line.start, job_of(line, job).work)


def named(line: Progress) -> str:
    """A line's job, for a message."""
    return f"the isolation of {show(line.element)}" if line.isolation else show(line.element)


def check_failures(scenario: Scenario) -> Iterator[Diagnostic]:
    """Nothing fails after `now`, in any draw."""
    described: list[JobOptions] = [*scenario.jobs, *scenario.distribution.described()]
    late = {each.span: each for each in described if each.fails > scenario.now}
    for each in late.values():
        message = f"this fails in {when(each.fails, scenario)}, and `now` is {when(scenario.now, scenario)}"
        hint = "`fails` is for damage that has happened; set `now` or `--now` to that period or later"
        yield Diagnostic("future-failure", message, each.span, hint)


def doubt_gone_crews(scenario: Scenario) -> Iterator[Diagnostic]:
    """A slip in a crew's name would otherwise pass for a crew that has left."""
    known = [crew.name for crew in scenario.crews]
    gone = {line.crew: line for line in reversed(scenario.progress) if line.crew and line.crew not in known}
    for name, line in gone.items():
        if hint := suggest(name, known):
            message = f"there is no crew {show(name)}, so it is taken to have left"
            yield warning("gone-crew", message, line.crew_span or line.span, hint)


def check_progress(scenario: Scenario) -> Iterator[Diagnostic]:
    faults = list(_repeats(scenario.progress))
    jobs = {job.element: job for job in scenario.jobs} if scenario.progress else {}
    for line in scenario.progress:
        job = jobs.get(line.element)
        if job is None:
            faults.append(_not_damaged(line, scenario))
        elif fault := _fault_in_form(line, job, scenario) or _fault_in_times(line, job, scenario):
            faults.append(fault)
    yield from faults or [*_overlapping_facts(scenario), *_late_isolations(scenario)]


def _repeats(lines: Sequence[Progress]) -> Iterator[Diagnostic]:
    first: dict[object, int] = {}
    for number, line in enumerate(lines):
        earliest = first.setdefault((line.element, line.isolation), number)
        if earliest != number:
            span = lines[earliest].span
            hint = f"the first is at {place(span)}" if span else "keep one"
            message = f"`progress` speaks of {named(line)} twice"
            yield Diagnostic("repeated-progress", message, line.span, hint)


def _not_damaged(line: Progress, scenario: Scenario) -> Diagnostic:
    hint = "name it in a `disruption`, even if it has been repaired since"
    if any(seen.element == line.element for seen in scenario.survey):
        hint = (
            "the survey found it whole; `whole` is for what was never damaged, and not for what is repaired"
        )
    return Diagnostic("bad-progress", f"{show(line.element)} is not damaged", line.span, hint)


def _fault_in_form(line: Progress, job: Job, scenario: Scenario) -> Diagnostic | None:
    name = named(line)
    if line.isolation and job.isolate is None:
        hint = "give its damage an `isolate`, or leave that word out here"
        return Diagnostic("bad-progress", f"{show(line.element)} has no isolation", line.span, hint)
    if line.start is None:
        if line.back is None or line.crew is not None or line.member is not None:
            hint = "say when the job starts, or give `back` alone for someone else's job"
            return Diagnostic("bad-progress", f"{name} needs a `start`", line.span, hint)
        return None
    if line.crew is None:
        crews = [crew.name for crew in crews_for(job, scenario)]
        by = f"by {quote(crews[0])}"
        adding = hint_to(f"add `{by}`; it may be done by {show_some(crews)}", Fix(by, Action.ADD_OPTION))
        return error("bad-progress", f"{name} needs its crew", line.span, adding)
    is_over = line.start < scenario.now and period_back(line, job, scenario) <= scenario.now
    return _nobody(line, line.crew, scenario) if is_gone(line, scenario) and not is_over else None


def _nobody(line: Progress, name: str, scenario: Scenario) -> Diagnostic:
    size = next((crew.size for crew in scenario.crews if crew.name == name), None)
    if size is None:
        return unknown_crew(name, line.crew_span or line.span, scenario.crews)
    message = f"crew {show(name)} has no member {line.member or 1}"
    hint = f"it has {counted(size, 'member')}, and only a job that is back by `now` may name one who is gone"
    return Diagnostic("unknown-member", message, line.span, hint)


def _fault_in_times(line: Progress, job: Job, scenario: Scenario) -> Diagnostic | None:
    name = named(line)
    if job.fails > 1 and _is_before(line, job.fails):
        message = f"{name} cannot have been done before it fails, in {when(job.fails, scenario)}"
        hint = "an element has one job: for one that has broken again, keep only the later damage"
        return Diagnostic("bad-progress", message, line.span, hint)
    if not _moments_fit(line, calendar_of(scenario)):
        message = f"the moments of {name} are not those of its periods, by the scenario's calendar"
        return Diagnostic("bad-progress", message, line.span)
    if line.start is not None and line.back is not None:
        stated = as_stated(line, line.start, scenario)
        if stated.end <= stated.begin:
            hint = "`back` is the first period in service again, so it comes after `start`"
            return Diagnostic("bad-progress", f"{name} is back no later than it starts", line.span, hint)
    return None


def _is_before(line: Progress, period: int) -> bool:
    """A moment of `start` is rounded down and one of `fails` up, so they may be a period apart."""
    if line.start is None:
        return (line.back or 1) + (line.back_moment is not None) <= period
    return line.start + (line.start_moment is not None) < period


def _late_isolations(scenario: Scenario) -> Iterator[Diagnostic]:
    """A repair that has started was isolated by then."""
    past = (line for line in scenario.progress if (line.start or (line.back or 1) - 1) < scenario.now)
    begun = {line.element for line in past if not line.isolation}
    for line in scenario.progress:
        if line.isolation and line.element in begun and (line.start or 0) >= scenario.now:
            message = f"{named(line)} is promised, but the repair has started"
            yield Diagnostic(
                "bad-progress", message, line.span, "say when it was done, or leave this line out"
            )


def _moments_fit(line: Progress, calendar: Calendar | None) -> bool:
    """Reading sees to this, but a scenario may have been changed in Python."""
    if calendar is None:
        return line.start_moment is None and line.back_moment is None
    start_fits = line.start_moment is None or calendar.holding(line.start_moment) == line.start
    back_fits = line.back_moment is None or calendar.first_from(line.back_moment) == line.back
    return start_fits and back_fits


class Occupied(NamedTuple):
    """A line holds its member from `begin` up to `end`, in any one unit."""

    begin: int
    end: int
    line: Progress


def as_stated(line: Progress, start: int, scenario: Scenario) -> Occupied:
    """What the line itself says, in microseconds. With no `back`, that is only the instant of its start."""
    calendar = calendar_of(scenario) or _NO_CALENDAR

    def instant(period: int, moment: datetime | None) -> int:
        if moment is None:
            return (period - 1) * (calendar.period // timedelta.resolution)
        return (moment - calendar.start) // timedelta.resolution

    begin = instant(start, line.start_moment)
    end = begin + 1 if line.back is None else instant(line.back, line.back_moment)
    return Occupied(begin, end, line)


def _overlapping_facts(scenario: Scenario) -> Iterator[Diagnostic]:
    """Members who are gone do not count towards the size of their crew."""
    present = {crew.name: crew for crew in scenario.crews}
    facts: dict[Crew, list[Occupied]] = {}
    for line in scenario.progress:
        if line.crew is not None and line.start is not None and line.start < scenario.now:
            crew = Crew(line.crew, MAX_CREW_SIZE) if is_gone(line, scenario) else present[line.crew]
            facts.setdefault(crew, []).append(as_stated(line, line.start, scenario))
    for crew, stated in facts.items():
        for line, reason in clashes(stated, crew):
            message = f"{named(line)} cannot have started then: {reason}"
            yield Diagnostic(
                "overlapping-facts", message, line.span, "correct a `start`, a `back` or a `member`"
            )


def clashes(occupied: Sequence[Occupied], crew: Crew) -> Iterator[tuple[Progress, str]]:
    """Each line that begins while its member, or the whole crew, is held by others, and the reason."""
    under_way: list[Occupied] = []
    for each in sorted(occupied, key=lambda each: each.begin):
        under_way = [other for other in under_way if other.end > each.begin]
        member = each.line.member
        own = [
            other.line.element for other in under_way if member is not None and other.line.member == member
        ]
        if own:
            yield each.line, f"member {member} of {show(crew.name)} is busy with {show(own[0])}"
        elif len(under_way) >= crew.size:
            others = show_some([other.line.element for other in under_way], 3)
            yield each.line, f"all of {show(crew.name)} is busy with {others}"
        else:
            under_way.append(each)
