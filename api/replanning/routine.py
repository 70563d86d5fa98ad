"""A scenario brought up to date: a new `now`, and the facts of the work orders beside its own `progress`."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import accumulate
from os import PathLike
from pathlib import Path

from fairmend.dsl.calendar import calendar_of
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element, Progress, Scenario, Source, Span
from fairmend.dsl.names import show, show_some
from fairmend.dsl.validate.progress import when
from fairmend.dsl.value_types import WHEN
from fairmend.dsl.wording import some_lines
from fairmend.replanning.facts import Entries, Unfilled, crew_named, is_filled
from fairmend.replanning.moments import plain_number, readings
from fairmend.replanning.orders import Entry, Names
from fairmend.replanning.sheet import CellError, Row, Sheet
from fairmend.reports.files.fill_in import ACTUAL_START, AS_PLANNED, FILL_IN
from fairmend.runtime.plan import Repair

_MOST_TOLD = 10
_HOW_TO_FILL = (
    f"In `{ACTUAL_START}` write when it started, `{AS_PLANNED}` or `no`. "
    "To answer for all such rows, give --unfilled as-planned or --unfilled not-started."
)


@dataclass(frozen=True, slots=True)
class News:
    """The options `--done`, `--now`, `--dates` and `--unfilled`."""

    done: Path | None = None
    now: str | None = None
    dates: str | None = None
    unfilled: str | None = None

    @staticmethod
    def of(done: str | PathLike[str] | None = None, now: object = None, **rest: str | None) -> News:
        return News(None if done is None else Path(done), None if now is None else str(now), **rest)


@dataclass(frozen=True, slots=True)
class Replanned:
    """`previous` is the plan that the work orders held. The scenario is still to be validated."""

    scenario: Scenario
    previous: tuple[Repair, ...] = ()
    warnings: tuple[str, ...] = ()


def updated(scenario: Scenario, news: News) -> Replanned:
    today = scenario if news.now is None else replace(scenario, now=_now(news.now, scenario, news.dates))
    if news.done is None:
        return Replanned(today, (), tuple(_presumed_kept(scenario.now, today)))
    reader = _Reader(Sheet(news.done, today, news.dates), today, scenario.now, news.unfilled)
    return reader.replanned()


def _now(text: str, scenario: Scenario, dates: str | None) -> int:
    period = plain_number(text.strip())
    if period is None:
        period = _period_from(text, scenario, dates)
    if WHEN.fault("now", period, None):
        raise FairmendError(f"--now: {show(text)} is not one of the periods 1 to {WHEN.most:,}")
    return int(period)


def _period_from(text: str, scenario: Scenario, dates: str | None) -> int:
    calendar = calendar_of(scenario)
    if calendar is None:
        raise FairmendError(
            f"--now: {show(text)} is not a period's number; a date needs `period` and `start`"
        )
    found = readings(text, calendar.start)
    moments = {written.moment for order, written in found.items() if dates in (None, order)}
    if len(moments) != 1:
        cause = "may have the day or the month first" if moments else "is not a period or a moment"
        raise FairmendError(f'--now: {show(text)} {cause}; write it as in "2027-01-06 06:00"')
    moment = moments.pop()
    if moment < calendar.start:
        raise FairmendError(f"--now: {show(text)} is before {when(1, scenario)}")
    return calendar.first_from(moment)


def _has_fallen_due(line: Progress, since: int, now: int) -> bool:
    """Whether it is a promise by the scenario's own `now`, and a fact by the new one."""
    return line.start is not None and line.back is None and since <= line.start < now


def _presumed_kept(since: int, scenario: Scenario) -> Iterator[str]:
    if due := [line.element for line in scenario.progress if _has_fallen_due(line, since, scenario.now)]:
        yield f"the promised start of {show_some(due)} has passed, and is taken as a fact"


class _Reader:
    def __init__(self, sheet: Sheet, scenario: Scenario, since: int, unfilled: str | None) -> None:
        self._sheet = sheet
        self._scenario = scenario
        self._since = since
        self._unfilled = unfilled
        self._names = Names(scenario)
        self._jobs = {job.element: job for job in scenario.jobs}
        self._own = {line.element: line for line in scenario.progress}
        self._rows: dict[Element, Row] = {}
        self._facts: dict[Element, Progress | None] = {}  # these replace the scenario's own lines
        self._previous: list[Repair] = []

    def replanned(self) -> Replanned:
        faults = []
        for row in self._sheet.rows:
            try:
                self._read(row)
            except CellError as fault:
                faults.append(fault)
        if faults:
            advice = [_HOW_TO_FILL] if any(isinstance(fault, Unfilled) for fault in faults) else []
            raise FairmendError("\n  ".join([*some_lines(list(map(str, faults)), _MOST_TOLD), *advice]))
        kept = tuple(line for line in self._scenario.progress if line.element not in self._facts)
        warnings = (
            *some_lines(list(dict.fromkeys(self._sheet.warnings)), _MOST_TOLD),
            *self._unlisted(),
            *_presumed_kept(self._since, replace(self._scenario, progress=kept)),
        )
        scenario = replace(self._scenario, progress=(*kept, *self._placed_facts()))
        return Replanned(scenario, tuple(self._previous), warnings)

    def _read(self, row: Row) -> None:
        element = self._element(row)
        if element is None:
            return
        first = self._rows.setdefault(element, row)
        if first is not row:
            raise row.error(
                "element", f"{show(element.name)} is also in {self._sheet.table.row(first.index)}"
            )
        self._keep_plan(row, element)
        own = self._own.get(element)
        if own and not is_filled(row) and not _has_fallen_due(own, self._since, self._scenario.now):
            return
        fact = Entries(row, self._jobs[element], self._scenario, self._unfilled).fact()
        if own and fact is None and (own.start or 0) >= self._scenario.now:
            return  # not started, and still promised
        if own and _contradicts(fact, own):
            row.warn("element", f"this row replaces what the scenario's `progress` says of {show(element)}")
        self._facts[element] = fact

    def _element(self, row: Row) -> Element | None:
        entry = Entry(row.text("element"), row.text("network") or None)
        found = self._names.damaged(entry)
        if len(found) == 1:
            return found[0]
        if not found and not is_filled(row):
            if not entry.name and not row.text("start"):
                return None  # a remark, or a subtotal
            if self._names.exists(entry):
                row.warn("element", f"{show(entry.name)} is no longer damaged, so its row is passed over")
                return None
        raise row.error("element", self._names.fault(entry, found))

    def _keep_plan(self, row: Row, element: Element) -> None:
        start = row.planned("start")
        restored = row.planned("restored")
        member = row.whole("member")
        crew = crew_named(row.text("crew"), self._scenario)
        if start and member:
            name = crew.name if crew else row.text("crew")
            self._previous.append(Repair(*element, name, member, start, restored or start + 1))

    def _unlisted(self) -> Iterator[str]:
        if missing := [job for job in self._jobs if job not in self._rows and job not in self._own]:
            yield f"{self._sheet.table.name} has no row for {show_some(missing)}: planned as not started"

    def _placed_facts(self) -> Iterator[Progress]:
        """Each with its place in a text that has a line for each row, where a later error can point."""
        numbers = self._sheet.table.rows
        lines = [""] * max(numbers, default=0)
        for element, row in self._rows.items():
            cells = [f"{column} {row.text(column)}" for column in FILL_IN if row.text(column)]
            text = ", ".join([element.name, *(cells or [f"taken {AS_PLANNED}"])])
            lines[numbers[row.index] - 1] = " ".join(text.split())
        source = Source(str(self._sheet.path), "\n".join(lines))
        offsets = [0, *accumulate(len(line) + 1 for line in lines)]
        for element, fact in self._facts.items():
            number = numbers[self._rows[element].index]
            if fact:
                yield replace(fact, span=Span(source, offsets[number - 1], offsets[number] - 1))


def _contradicts(fact: Progress | None, own: Progress) -> bool:
    """To add a member or an end is no contradiction."""
    if fact is None or (fact.start, fact.crew) != (own.start, own.crew or fact.crew):
        return True
    return own.member not in (None, fact.member) or own.back not in (None, fact.back)
