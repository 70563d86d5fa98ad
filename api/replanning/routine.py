"""A scenario brought up to date: a new `now`, and the facts of the work orders beside its own `progress`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from itertools import accumulate
from os import PathLike
from pathlib import Path
from typing import NamedTuple

from fairmend.dsl.calendar import calendar_of
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.futures import possible_jobs, redrawn
from fairmend.dsl.ir import Element, Job, Progress, Scenario, Source, Span
from fairmend.dsl.jobs import isolation_job
from fairmend.dsl.names import show, show_some
from fairmend.dsl.validate.progress import named, when
from fairmend.dsl.value_types import WHEN
from fairmend.dsl.wording import some_lines
from fairmend.replanning.facts import Entries, is_far
from fairmend.replanning.moments import no_moment, plain_number, readings
from fairmend.replanning.names import Entry, Names, crew_named
from fairmend.replanning.new_damage import NewDamage
from fairmend.replanning.sheet import MOST_TOLD, read_each
from fairmend.replanning.work_orders import Order, WorkOrders
from fairmend.reports.files.fill_in import AS_PLANNED, FILL_IN, FOUND, JOB_OPTIONS
from fairmend.reports.shared.changes import LastPlan, Subject
from fairmend.reports.shared.job_words import JobWords, read_words
from fairmend.runtime.plan import Repair

_IF_DAMAGED = "if it is, give the --damage that has it, or fill in its `work`"


class _Task(NamedTuple):
    """What a row, or a line of `progress`, speaks of."""

    element: Element
    isolation: bool = False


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
    """`last` is the plan that the work orders held. The scenario is still to be validated."""

    scenario: Scenario
    last: LastPlan = field(default_factory=LastPlan)
    warnings: tuple[str, ...] = ()


def updated(scenario: Scenario, news: News, *, for_futures: bool = False) -> Replanned:
    """`for_futures` is for a plan over many, in which a job with no stated end is still under way."""
    today = scenario if news.now is None else replace(scenario, now=_now(news.now, scenario, news.dates))
    if news.done is None:
        return Replanned(today, LastPlan(), tuple(_presumed_kept(scenario.now, today)))
    orders = WorkOrders(news.done, today, news.dates)
    if orders.are_queues and news.unfilled == "as-planned":
        cause = f"{orders.table.name} has queues, whose times are only likely"
        raise FairmendError(f"--unfilled as-planned: {cause}; write what happened, or choose not-started")
    new = NewDamage(orders, today)
    today = new.added()
    return _Reader(orders, today, new.elements, scenario.now, news.unfilled, for_futures).replanned()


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
        if not moments and (nearly := no_moment(text)):
            raise FairmendError(f"--now: {show(text)} {nearly}")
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
    """`added` has the elements of the rows that brought their own damage, by index."""

    def __init__(
        self,
        sheet: WorkOrders,
        scenario: Scenario,
        added: Mapping[int, Element],
        since: int,
        unfilled: str | None,
        state_ends: bool,
    ) -> None:
        self._sheet = sheet
        self._scenario = scenario
        self._added = added
        self._since = since
        self._unfilled = unfilled
        self._state_ends = state_ends
        planned_for = replace(scenario, jobs=possible_jobs(scenario)) if sheet.are_queues else scenario
        self._names = Names(planned_for)
        self._jobs = _tasks_of(planned_for)
        self._whole = {seen.element for seen in scenario.survey if seen.whole}
        self._own = {_task_of(line): line for line in scenario.progress}
        self._rows: dict[_Task, Order] = {}
        self._facts: dict[_Task, Progress | None] = {}  # these replace the scenario's own lines
        self._planned: dict[_Task, Repair] = {}
        self._listed: dict[Element, JobWords] = {}
        self._members: dict[Subject, tuple[str, int]] = {}
        self._late: dict[Subject, int] = {}

    def replanned(self) -> Replanned:
        read_each(self._sheet.rows, self._read)
        kept = tuple(line for line in self._scenario.progress if _task_of(line) not in self._facts)
        warnings = (
            *some_lines(list(dict.fromkeys(self._sheet.warnings)), MOST_TOLD),
            *self._unlisted(),
            *self._doubt_now(),
            *_presumed_kept(self._since, replace(self._scenario, progress=kept)),
        )
        scenario = replace(self._scenario, progress=(*kept, *self._placed_facts()))
        repairs = tuple(each for task, each in self._planned.items() if not task.isolation)
        isolations = tuple(each for task, each in self._planned.items() if task.isolation)
        suspected = tuple(task.element for task, row in self._rows.items() if row.is_inspection)
        last = LastPlan(repairs, isolations, self._listed, self._members, self._late, suspected)
        return Replanned(_with_jobs_for_facts(scenario), last, warnings)

    def _read(self, row: Order) -> None:
        task = self._task(row)
        if task is None:
            return
        first = self._rows.setdefault(task, row)
        if first is not row:
            raise row.error("element", f"{show(task.element.name)} is also in {first.seen_from(row)}")
        self._keep_plan(row, task)
        own = self._own.get(task)
        if own and not row.is_filled and not _has_fallen_due(own, self._since, self._scenario.now):
            return
        fact = Entries(row, self._jobs[task], self._scenario, self._unfilled).fact(
            state_ends=self._state_ends
        )
        if own and fact is None and (own.start or 0) >= self._scenario.now:
            return  # not started, and still promised
        if own and _contradicts(fact, own):
            row.warn("element", f"this row replaces what the scenario's `progress` says of {named(own)}")
        self._facts[task] = fact and replace(fact, isolation=task.isolation)

    def _task(self, row: Order) -> _Task | None:
        entry = Entry(row.text("element"), row.text("network") or None)
        found = [self._added[row.index]] if row.index in self._added else self._names.damaged(entry)
        if len(found) > 1:
            raise row.error("element", self._names.fault(entry, found))
        task = _Task(found[0], row.is_isolation) if found else None
        if task in self._jobs:
            return task
        if task:
            self._pass_over(row, f"{show(entry.name)} has no isolation")
        elif entry.name or row.is_filled or row.text("start"):  # else a remark, or a subtotal
            self._without_job(row, entry)
        return None

    def _without_job(self, row: Order, entry: Entry) -> None:
        found = self._names.named(entry)
        name = show(entry.name)
        if row.text("task").casefold() == "measure":
            self._pass_over(row, f"there is no measure {name}")
        elif not found:
            raise row.error("element", self._names.fault(entry, found))
        elif found[0] in self._whole:
            self._list(row, found[0])
            if row.has_begun and not (row.is_inspection or row.text(FOUND)):
                advice = "`whole` is for what was never damaged, and not for what is repaired"
                raise row.error("element", f"{name} was found whole, but this row says it had work; {advice}")
        elif row.has_begun:
            raise row.error("element", f"{name} is not damaged; {_IF_DAMAGED}")
        else:
            row.warn(
                "element",
                f"{name} is no longer damaged, so its row is passed over; {_IF_DAMAGED}",
            )

    def _pass_over(self, row: Order, cause: str) -> None:
        if row.has_begun:
            raise row.error("element", cause)
        row.warn("element", f"{cause} any more, so its row is passed over")

    def _list(self, row: Order, element: Element) -> None:
        is_old_news = row.text(FOUND) and not row.text(JOB_OPTIONS)
        if not row.is_isolation and not is_old_news:
            self._listed[element] = read_words(row.text(JOB_OPTIONS))

    def _keep_plan(self, row: Order, task: _Task) -> None:
        if not (row.is_added and row.index in self._added):
            self._list(row, task.element)
        start = row.planned("start")
        restored = row.planned("restored")
        member = row.whole("member")
        crew = crew_named(row.text("crew"), self._scenario)
        name = crew.name if crew else row.text("crew")
        if member:
            self._members[Subject.of_job(*task)] = name, member
        if row.is_queued and (late := row.whole("late_back")):
            self._late[Subject.of_job(*task)] = late
        if start and member:
            self._planned[task] = Repair(*task.element, name, member, start, restored or start + 1)

    def _unlisted(self) -> Iterator[str]:
        """An optional job may have been left undone, and what a survey found is told with the changes."""
        known = self._rows.keys() | self._own.keys()
        surveyed = {seen.element for seen in self._scenario.survey}
        drawn = _tasks_of(self._scenario).items()
        unlisted = [task for task, job in drawn if task not in known and not job.optional]
        lacking = [task for task in unlisted if task.element not in surveyed]
        name = self._sheet.table.name
        if repairs := [task.element for task in lacking if not task.isolation]:
            yield f"{name} has no row for {show_some(repairs)}: planned as not started"
        waiting = (task.element for task in lacking if task.isolation)
        if open_pipes := [
            each for each in waiting if each not in repairs and not self._facts.get(_Task(each))
        ]:
            yield f"{name} has no row for the isolation of {show_some(open_pipes)}: planned as not started"

    def _doubt_now(self) -> Iterator[str]:
        end = max((each.restored for each in self._planned.values()), default=None)
        if end and is_far(self._scenario.now - end, end, self._scenario):
            now, ended = (when(period, self._scenario) for period in (self._scenario.now, end))
            yield f"now is {now}, long after the last plan was to end, in {ended}; is that right?"

    def _placed_facts(self) -> Iterator[Progress]:
        """Each with its place in a text that has a line for each row, where a later error can point."""
        numbers = self._sheet.table.rows
        lines = [""] * max(numbers, default=0)
        for task, row in self._rows.items():
            cells = [f"{column} {row.text(column)}" for column in FILL_IN if row.text(column)]
            text = ", ".join([task.element.name, *(cells or [f"taken {AS_PLANNED}"])])
            lines[numbers[row.index] - 1] = " ".join(text.split())
        source = Source(str(self._sheet.path), "\n".join(lines))
        offsets = [0, *accumulate(len(line) + 1 for line in lines)]
        for task, fact in self._facts.items():
            number = numbers[self._rows[task].index]
            if fact:
                yield replace(fact, span=Span(source, offsets[number - 1], offsets[number] - 1))


def _with_jobs_for_facts(scenario: Scenario) -> Scenario:
    """Queues have jobs that the scenario's own draw may lack."""
    if {line.element for line in scenario.progress} <= {job.element for job in scenario.jobs}:
        return scenario
    return redrawn(scenario, scenario.distribution.seed)


def _tasks_of(scenario: Scenario) -> dict[_Task, Job]:
    isolations = {_Task(job.element, True): isolation_job(job) for job in scenario.jobs if job.isolate}
    return {_Task(job.element): job for job in scenario.jobs} | isolations


def _task_of(line: Progress) -> _Task:
    return _Task(line.element, line.isolation)


def _contradicts(fact: Progress | None, own: Progress) -> bool:
    """To add a member or an end is no contradiction."""
    if fact is None or (fact.start, fact.crew) != (own.start, own.crew or fact.crew):
        return True
    return own.member not in (None, fact.member) or own.back not in (None, fact.back)
