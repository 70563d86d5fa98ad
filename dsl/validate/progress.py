"""Checks that `progress` speaks of jobs and members that exist, and does not contradict itself."""

from collections.abc import Iterator, Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

from fairmend.dsl.calendar import Calendar, calendar_of, moment_text
from fairmend.dsl.diagnostics import Diagnostic, error, place
from fairmend.dsl.hints import Action, Fix, hint_to
from fairmend.dsl.ir import Crew, Job, Progress, Scenario
from fairmend.dsl.names import quote, show, show_some
from fairmend.dsl.validate.jobs import crews_for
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


def check_progress(scenario: Scenario) -> Iterator[Diagnostic]:
    faults = list(_repeats(scenario.progress))
    jobs = {job.element: job for job in scenario.jobs} if scenario.progress else {}
    for line in scenario.progress:
        fault = _fault_in_form(line, jobs.get(line.element), scenario) or _fault_in_times(line, scenario)
        if fault:
            faults.append(fault)
    yield from faults
    if not faults:
        for crew in scenario.crews:
            yield from _overlapping_facts(crew, scenario)


def _repeats(lines: Sequence[Progress]) -> Iterator[Diagnostic]:
    first: dict[object, int] = {}
    for number, line in enumerate(lines):
        if first.setdefault(line.element, number) != number:
            span = lines[first[line.element]].span
            hint = f"the first is at {place(span)}" if span else "keep one"
            message = f"`progress` speaks of {show(line.element)} twice"
            yield Diagnostic("repeated-progress", message, line.span, hint)


def _fault_in_form(line: Progress, job: Job | None, scenario: Scenario) -> Diagnostic | None:
    name = show(line.element)
    if job is None:
        hint = "name it in a `disruption`, even if it has been repaired since"
        return Diagnostic("bad-progress", f"{name} is not damaged", line.span, hint)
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
    size = next(crew.size for crew in scenario.crews if crew.name == line.crew)
    if (line.member or 1) > size:
        message = f"crew {show(line.crew)} has no member {line.member or 1}"
        return Diagnostic("unknown-member", message, line.span, f"it has {counted(size, 'member')}")
    return None


def _fault_in_times(line: Progress, scenario: Scenario) -> Diagnostic | None:
    name = show(line.element)
    if not _moments_fit(line, calendar_of(scenario)):
        message = f"the moments of {name} are not those of its periods, by the scenario's calendar"
        return Diagnostic("bad-progress", message, line.span)
    if line.start is not None and line.back is not None:
        stated = as_stated(line, line.start, scenario)
        if stated.end <= stated.begin:
            hint = "`back` is the first period in service again, so it comes after `start`"
            return Diagnostic("bad-progress", f"{name} is back no later than it starts", line.span, hint)
    return None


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


def _overlapping_facts(crew: Crew, scenario: Scenario) -> Iterator[Diagnostic]:
    stated = [
        as_stated(line, line.start, scenario)
        for line in scenario.progress
        if line.crew == crew.name and line.start is not None and line.start < scenario.now
    ]
    for line, reason in clashes(stated, crew):
        message = f"{show(line.element)} cannot have started then: {reason}"
        yield Diagnostic("overlapping-facts", message, line.span, "correct a `start`, a `back` or a `member`")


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
