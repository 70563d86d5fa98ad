"""How queues and their estimates differ from yesterday's: what was found, who has what, and what slipped."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fairmend.analysis.forecast import Forecast, Visit
from fairmend.dsl.futures import prospects
from fairmend.dsl.ir import Element, Scenario
from fairmend.dsl.wording import counted
from fairmend.reports.files.metrics_json import Json
from fairmend.reports.files.plan_json import damage_change_keys
from fairmend.reports.futures.json import dated
from fairmend.reports.futures.words import back_words, group_name, name_of, part_name
from fairmend.reports.shared.changes import DamageChange, LastPlan, Subject, revisions
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.job_words import prospect_words
from fairmend.reports.shared.text_layout import wrapped
from fairmend.reports.terminal.changes import damage_news, damage_table
from fairmend.reports.terminal.tables import Table, tables_text

_MOST_ROWS = 20


class Slip(NamedTuple):
    """What was promised for period `before` with a chance of 90% has that chance only `after`, if ever."""

    subject: Subject
    before: int
    after: int | None


class Handover(NamedTuple):
    visit: Visit
    crew: str
    member: int


class Changes:
    """`last` is from the work orders, and `promised` from the estimates. Either may be missing."""

    def __init__(
        self, forecast: Forecast, last: LastPlan | None, promised: Mapping[Subject, int] | None
    ) -> None:
        self._scenario = scenario = forecast.plan.scenario
        self._is_known = bool(last) or promised is not None
        last = last or LastPlan()
        self._promised = {**(promised or {}), **last.late}
        self.damage = list(_damage(scenario, last)) if last else []
        self.handovers = list(_handovers(forecast, last))
        self.slips = [
            Slip(subject, before, after)
            for subject, after in _promises(forecast)
            if (before := self._promised.get(subject)) and (after is None or after > before)
        ]

    def __bool__(self) -> bool:
        return self._is_known

    def to_json(self) -> Json:
        dates = Dates(self._scenario)
        return {
            "changes": list(map(_handover_keys, self.handovers)),
            "damage_changes": list(map(damage_change_keys, self.damage)),
            "slipped": [
                each.subject._asdict() | dated(dates, before=each.before, after=each.after)
                for each in self.slips
            ],
        }

    def text(self, *, complete: bool) -> str:
        summary = damage_news(self.damage)
        if self._promised:
            summary.append(f"Slipped: {len(self.slips):,} of {counted(len(self._promised), 'promise')}.")
        if self.handovers:
            summary.append(f"In another member's queue: {counted(len(self.handovers), 'job')}.")
        tables = tables_text([self._slips(), self._handed_over()], None if complete else _MOST_ROWS)
        parts = ["\n".join(map(wrapped, summary)), damage_table(self.damage, self._scenario, complete)]
        return (
            "\n\n".join(filter(None, [*parts, *(table.plain for table in tables)])) or "Nothing has changed."
        )

    def _slips(self) -> Table:
        dates = Dates(self._scenario)
        rows = [
            [self._subject(each.subject), back_words(each.before, dates), back_words(each.after, dates)]
            for each in self.slips
        ]
        return Table("Promises that slipped", ("back, with a chance of 90%", "was", "is now"), "<<<", rows)

    def _subject(self, subject: Subject) -> str:
        if subject.network is None:
            whose = "the users" if subject.kind == "everyone" else group_name(subject.kind, subject.name)
            return f"{part_name(subject.percent)} of {whose}"
        return f"{subject.kind} {name_of((subject.network, subject.name or ''), self._scenario)}"

    def _handed_over(self) -> Table:
        rows = [
            [self._subject(_subject_of(visit)), f"{crew} {member}", f"{visit.crew} {visit.member}"]
            for visit, crew, member in self.handovers
        ]
        return Table("Jobs that change hands", ("job", "was", "is now"), "<<<", rows)


def _promises(forecast: Forecast) -> Iterator[tuple[Subject, int | None]]:
    for each in forecast.milestones:
        yield Subject(each.group, None, None if each.name is None else str(each.name), each.percent), each.p90
    for estimate in forecast.estimates:
        yield Subject("demand", estimate.network, estimate.demand), estimate.p90
    yield from ((_subject_of(visit), visit.late_back) for visit in forecast.visits if visit.damaged)
    yield from ((Subject.of_job(element, False), None) for element in forecast.plan.undone)
    late = {each.line: each.late_back for each in forecast.under_way}
    for line in forecast.plan.scenario.progress:
        if back := late.get(line, line.back):
            yield Subject.of_job(line.element, line.isolation), back


def _subject_of(visit: Visit) -> Subject:
    return Subject.of_job(Element(visit.job.network, visit.job.element), visit.job.isolation)


def _handovers(forecast: Forecast, last: LastPlan) -> Iterator[Handover]:
    for visit in forecast.visits:
        before = last.members.get(_subject_of(visit))
        if before and before != (visit.crew, visit.member):
            yield Handover(visit, *before)


def _handover_keys(handover: Handover) -> Json:
    visit = handover.visit
    return {
        "network": visit.job.network,
        "element": visit.job.element,
        **({"isolation": True} if visit.job.isolation else {}),
        "before": {"crew": handover.crew, "member": handover.member},
        "after": {"crew": visit.crew, "member": visit.member},
    }


def _damage(scenario: Scenario, last: LastPlan) -> Iterator[DamageChange]:
    """What is only suspected may have been in no queue, and so is not called new."""
    known = prospects(scenario)
    words = {element: prospect_words(each, scenario) for element, each in known.items()}
    owed = {element for element, each in known.items() if not (each.is_suspected or each.job.optional)}
    revised = {each.element: each for each in revisions(scenario, last, words, owed)}
    yield from revised.values()
    for element in last.suspected:
        if element in known and element not in revised and not known[element].is_suspected:
            yield DamageChange(element, "damaged", {}, {})
