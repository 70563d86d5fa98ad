"""Checks each promise of `progress` against the rules that can be told without a schedule."""

from collections.abc import Iterator
from graphlib import TopologicalSorter

from fairmend.dsl.calendar import days_text, hours_text, shift_of
from fairmend.dsl.diagnostics import Diagnostic
from fairmend.dsl.ir import Crew, Element, Job, Progress, Scenario
from fairmend.dsl.jobs import is_gone, isolation_job, job_of
from fairmend.dsl.names import show, show_some
from fairmend.dsl.validate.jobs import crews_for
from fairmend.dsl.validate.progress import Occupied, clashes, named, period_back, when


def check_promises(scenario: Scenario) -> Iterator[Diagnostic]:
    if not any(line.start is not None and line.start >= scenario.now for line in scenario.progress):
        return
    for line, reason in _Promises(scenario).broken():
        message = f"the promise for {named(line)} cannot be kept: {reason}"
        hint = "a `start` from `now` on is a promise; for a job that has begun, make `now` later"
        yield Diagnostic("broken-promise", message, line.span, hint)


class _Promises:
    def __init__(self, scenario: Scenario) -> None:
        self._scenario = scenario
        self._jobs = {job.element: job for job in scenario.jobs}
        self._lines = {(line.element, line.isolation): line for line in scenario.progress}
        self._shifts = {crew.name: shift_of(scenario, crew) for crew in scenario.crews}
        self._back: dict[Element, int] = {}  # the soonest that each can be
        for element in TopologicalSorter({job.element: job.after for job in scenario.jobs}).static_order():
            self._back[element] = self._soonest_back(self._jobs[element])

    def broken(self) -> Iterator[tuple[Progress, str]]:
        for crew in self._scenario.crews:
            held = [
                Occupied(line.start, period_back(line, self._jobs[line.element], self._scenario), line)
                for line in self._scenario.progress
                if line.crew == crew.name and line.start is not None and not is_gone(line, self._scenario)
            ]
            promises = [each for each in held if each.begin >= self._scenario.now]
            facts = [each for each in held if each.begin < self._scenario.now]
            for each in promises:
                if reason := self._broken_rule(each.line, each.begin, crew):
                    yield each.line, reason
            for line, reason in clashes([*_last_of_each_member(facts), *promises], crew):
                if line.start is not None and line.start >= self._scenario.now:
                    yield line, reason

    def _soonest_back(self, job: Job) -> int:
        if line := self._lines.get((job.element, False)):
            return period_back(line, job, self._scenario)
        return self._soonest_done(
            job, max([self._soonest_isolated(job), *map(self._back.__getitem__, job.after)])
        )

    def _soonest_isolated(self, job: Job) -> int:
        if line := self._lines.get((job.element, True)):
            return period_back(line, job, self._scenario)
        return self._soonest_done(isolation_job(job), 1) if job.isolate else 1

    def _soonest_done(self, job: Job, ready: int) -> int:
        ready = max(self._scenario.now, job.release, ready)
        crews = crews_for(job, self._scenario)
        return min(self._shifts[crew.name].after(max(ready, crew.release), job.work) for crew in crews)

    def _broken_rule(self, line: Progress, start: int, crew: Crew) -> str | None:
        job = job_of(line, self._jobs[line.element])
        shift = self._shifts[crew.name]
        if job.by and crew.name not in job.by:
            return f"only {show_some(job.by)} may do it"
        if start < job.release:
            return f"it may not start before {self._when(job.release)}"
        if start < crew.release:
            return f"{show(crew.name)} does nothing before {self._when(crew.release)}"
        if not shift.works_in(start):
            hours = filter(None, [crew.hours and hours_text(crew.hours), days_text(crew.days)])
            return f"{self._when(start)} is outside the hours of {show(crew.name)}, {' on '.join(hours)}"
        if crew.until is not None and shift.after(start, job.work) > crew.until:
            return f"it would not be back by {self._when(crew.until)}, when {show(crew.name)} leaves"
        if job.isolate and self._soonest_isolated(job) > start:
            return f"its isolation is not back before {self._when(self._soonest_isolated(job))}"
        for other in job.after:
            if self._back[other] > start:
                return (
                    f"it is `after` {show(other)}, which is not back before {self._when(self._back[other])}"
                )
        if line.back not in (None, shift.after(start, job.work)):
            return f"by its work it is back in {self._when(shift.after(start, job.work))}, and not at `back`"
        return None

    def _when(self, period: int) -> str:
        return when(period, self._scenario)


def _last_of_each_member(facts: list[Occupied]) -> list[Occupied]:
    """Facts may overlap, so only each member's last counts. One that names no member may be any of theirs."""
    last = {fact.line.member: fact for fact in sorted(facts, key=lambda fact: fact.end)}
    if len(last) > 1:
        last.pop(None, None)
    return list(last.values())
