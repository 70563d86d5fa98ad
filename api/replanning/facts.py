"""What one row of the work orders says has happened. Where it does not say, that is a question."""

from __future__ import annotations

from datetime import timedelta
from typing import NamedTuple

from fairmend.dsl.calendar import shift_of
from fairmend.dsl.ir import Crew, Job, Progress, Scenario
from fairmend.dsl.names import key, show, show_some
from fairmend.dsl.resolve.times import Stated
from fairmend.dsl.validate.jobs import crews_for
from fairmend.dsl.validate.progress import when
from fairmend.dsl.value_types import MEMBER
from fairmend.dsl.wording import counted
from fairmend.importers.tables.table import fold
from fairmend.replanning.moments import plain_number
from fairmend.replanning.names import crew_named
from fairmend.replanning.sheet import CellError
from fairmend.replanning.work_orders import NO, Order
from fairmend.reports.files.fill_in import (
    ACTUAL_BACK,
    ACTUAL_START,
    AS_PLANNED,
    DONE_BY,
    EXPECTED_BACK,
    FOUND,
    OTHERS,
)
from fairmend.reports.shared.dates import Dates

_YES = (fold(AS_PLANNED), "yes")
_FAR = timedelta(days=14)
_FAR_PERIODS = 100  # where they have no length
_FAR_TIMES = 3


class Unfilled(CellError):
    """A cell is empty though its time has passed."""

    advice = (
        f"In `{ACTUAL_START}` write when it started, `{AS_PLANNED}` or `no`. "
        "To answer for all such rows, give --unfilled as-planned or --unfilled not-started."
    )


class UnfilledQueue(CellError):
    """A cell is empty though even its late time has passed."""

    advice = (
        f"In `{ACTUAL_START}` write when it started or `no`, or in `{FOUND}` write `whole`. "
        "To say that no such job has started, give --unfilled not-started."
    )


class Unfinished(CellError):
    """Someone who is gone has left a job under way."""

    advice = (
        f"To hand a job to the others, write `no` in `{ACTUAL_START}`, and give the work that is left with "
        "--damage. If it is another member who is away, swap the two numbers in all rows."
    )


class _Who(NamedTuple):
    """`crew` is nothing for one that the scenario no longer has. `column` is where they are named."""

    name: str
    member: int | None
    crew: Crew | None
    column: str

    @property
    def is_gone(self) -> bool:
        return self.crew is None or (self.member or 1) > self.crew.size


class Entries:
    """A row's four cells, read against the scenario's `now`. `unfilled` answers for those left empty."""

    def __init__(self, row: Order, job: Job, scenario: Scenario, unfilled: str | None) -> None:
        self._row = row
        self._job = job
        self._scenario = scenario
        self._unfilled = unfilled
        self._name = ("the isolation of " if row.is_isolation else "") + show(job.element.name)

    def fact(self, *, state_ends: bool) -> Progress | None:
        """Nothing for a job that has not started. With `state_ends`, each that is over has a `back`."""
        if self._is_by_others():
            return self._of_others()
        start = self._start()
        if start is None:
            return None
        who = self._who()
        by_work = self._due(start, who)
        back = self._back(start, by_work)
        if back and not _in_order(start, back):
            message = f"{self._name} is back no later than it starts; write when it is in service again"
            raise self._row.error(self._back_column(), message)
        if who.is_gone:
            self._check_gone(who, back.period if back else by_work)
        if back is None and state_ends and by_work <= self._scenario.now:
            back = Stated(by_work)
        if back is None and who.crew is None:
            back = Stated(by_work)  # the hours of a crew that has left are no longer known
        period, moment = back or (None, None)
        return Progress(self._job.element, start.period, period, who.name, who.member, start.moment, moment)

    def _due(self, start: Stated, who: _Who) -> int:
        """When the job's work says that it is back."""
        if who.crew:
            return shift_of(self._scenario, who.crew).after(start.period, self._job.work)
        as_planned = start.period == self._row.planned("start") and self._row.planned("restored")
        return as_planned or start.period + self._job.work

    def _check_gone(self, who: _Who, back: int) -> None:
        """Only a job that is over may be that of someone who is gone."""
        if who.crew is None:
            cause = f"there is no crew {show(who.name)}"
        else:
            size = counted(who.crew.size, "member")
            cause = f"crew {show(who.name)} has no member {who.member or 1}; it has {size}"
        if back > self._scenario.now:
            raise Unfinished(f"{self._row.place(who.column)}: {self._name} is under way, but {cause}")
        if who.column == DONE_BY:
            self._row.warn(DONE_BY, f"{cause}, so they are taken to be away")

    def _is_by_others(self) -> bool:
        named = self._row.text(DONE_BY)
        if named:
            return fold(named) == OTHERS and self._crew_named(named) is None
        ours = any(map(self._row.text, ("crew", "start", ACTUAL_START)))
        return not ours and self._row.is_filled

    def _of_others(self) -> Progress:
        back = self._back(None, None)
        if back is None:
            message = f"when is {self._name} back? Write that here, or in `{EXPECTED_BACK}`"
            raise self._row.error(ACTUAL_BACK, message)
        return Progress(self._job.element, back=back.period, back_moment=back.moment)

    def _start(self) -> Stated | None:
        row = self._row
        word = fold(row.text(ACTUAL_START))
        if word in NO:
            for column in (ACTUAL_BACK, EXPECTED_BACK):
                if row.text(column) and fold(row.text(column)) not in NO:
                    raise row.error(column, f"{self._name} has not started, so leave this empty")
            return None
        if not row.text(ACTUAL_START):
            return self._unfilled_start()
        planned = row.planned("start")
        if word in _YES and planned is None:
            raise row.error(ACTUAL_START, f"{self._name} had no planned start; write when it started")
        start = Stated(planned) if word in _YES and planned else row.when(ACTUAL_START, holding=True)
        if start and start.period >= self._scenario.now:
            message = f"{self._name} starts in {self._when(start.period)}, which is not before {self._now()}"
            raise row.error(ACTUAL_START, f"{message}; correct it, or give a later --now")
        return start

    def _unfilled_start(self) -> Stated | None:
        row = self._row
        planned = row.planned("start")
        is_due = planned is not None and planned < self._scenario.now
        if planned and is_due and self._unfilled == "as-planned":
            return Stated(planned)
        if row.is_filled:
            raise row.error(ACTUAL_START, f"when did {self._name} start? Write that, `{AS_PLANNED}` or `no`")
        if planned and is_due and self._unfilled is None:
            question = f"{self._name} was to start in {self._when(planned)}. Did it?"
            raise Unfilled(f"{row.place(ACTUAL_START)}: {question}")
        late = None if planned or row.text(FOUND) else row.whole("late_start")
        if late and late < self._scenario.now and self._unfilled is None:
            question = f"{self._name} should have been reached by {self._when(late)}. Was it?"
            raise UnfilledQueue(f"{row.place(ACTUAL_START)}: {question}")
        return None

    def _back(self, start: Stated | None, by_work: int | None) -> Stated | None:
        """Nothing where the job's work is to say."""
        row = self._row
        now = self._scenario.now
        column = self._back_column()
        back = row.when(column, start=start)
        if back is None and fold(row.text(ACTUAL_BACK)) in _YES and row.is_queued:
            raise row.error(ACTUAL_BACK, f"{self._name} had no planned end; write when it came back")
        due = back.period if back else by_work
        if due is None:
            return None
        said_back = column == ACTUAL_BACK or fold(row.text(ACTUAL_BACK)) in _YES
        may_assume = self._unfilled == "as-planned" and not row.text(ACTUAL_BACK)
        if said_back and due > now:
            message = f"{self._name} would be back in {self._when(due)}, which is after {self._now()}"
            advice = f"write when it came back; an estimate goes in `{EXPECTED_BACK}`"
            raise row.error(ACTUAL_BACK, f"{message}; {advice}")
        if due <= now and not said_back and not may_assume:
            raise row.error(
                ACTUAL_BACK,
                f"{self._name} was due back in {self._when(due)}. Write when it came back, `{AS_PLANNED}`, "
                f"or in `{EXPECTED_BACK}` a time after now",
            )
        if back and column == EXPECTED_BACK:
            self._doubt_estimate(start.period if start else now, back.period, by_work or now + self._job.work)
        return back

    def _doubt_estimate(self, start: int, back: int, by_work: int) -> None:
        """A slip in the year or the month would hold a member, or keep users waiting, for all that time."""
        if is_far(back - max(by_work, self._scenario.now), by_work - start, self._scenario):
            dates = Dates(self._scenario)
            work = dates.time_taken(self._job.work)
            message = f"{self._name} is a job of {work}, but is to take {dates.time_taken(back - start)}"
            self._row.warn(EXPECTED_BACK, f"{message}, until {self._when(back)}; is that right?")

    def _back_column(self) -> str:
        """The one that has the moment, if any does."""
        text = self._row.text(ACTUAL_BACK)
        return ACTUAL_BACK if text and fold(text) not in (*_YES, *NO) else EXPECTED_BACK

    def _who(self) -> _Who:
        row = self._row
        if row.text(DONE_BY):
            return self._named_in_done_by()
        text = row.text("crew")
        member = row.whole("member")
        crew = self._crew_named(text)
        if not text and len(able := crews_for(self._job, self._scenario)) == 1:
            crew = able[0]
        if crew:
            return _Who(crew.name, member, crew, "member")
        if not text:
            raise row.error(DONE_BY, f"who repaired {self._name}? {self._how_to_name()}")
        return self._with_number(text, "crew") or _Who(text.removeprefix("'"), member, None, "crew")

    def _named_in_done_by(self) -> _Who:
        text = self._row.text(DONE_BY)
        if crew := self._crew_named(text):
            return _Who(crew.name, None, crew, DONE_BY)
        who = self._with_number(text, DONE_BY) or self._of_last_plan(text)
        if who is None:
            raise self._row.error(DONE_BY, f"there is no crew {show(text)}. {self._how_to_name()}")
        return who

    def _with_number(self, text: str, column: str) -> _Who | None:
        name, member = _split_member(text)
        crew = self._crew_named(name) if member else None
        return _Who(crew.name, member, crew, column) if crew else None

    def _of_last_plan(self, text: str) -> _Who | None:
        """A crew that has left is known from the plan's own column."""
        planned = (row.text("crew").removeprefix("'") for row in self._row.sheet.rows)
        crews = {key(name).casefold(): name for name in planned if name}
        for name, member in ((text, None), _split_member(text)):
            if known := crews.get(key(name).casefold()):
                return _Who(known, member, None, DONE_BY)
        return None

    def _how_to_name(self) -> str:
        crews = show_some([each.name for each in self._scenario.crews])
        return f"In `{DONE_BY}` write a crew ({crews}) with the member's number, or `{OTHERS}`"

    def _crew_named(self, text: str) -> Crew | None:
        return crew_named(text, self._scenario)

    def _when(self, period: int) -> str:
        return when(period, self._scenario)

    def _now(self) -> str:
        return f"now, {self._when(self._scenario.now)}"


def _split_member(text: str) -> tuple[str, int | None]:
    """A crew and a member, as in `fitters 2`."""
    name, _, last = text.rpartition(" ")
    number = plain_number(last)
    return (name, int(number)) if number and not MEMBER.fault("member", number, None) else (text, None)


def is_far(delay: int, expected: int, scenario: Scenario) -> bool:
    """Whether a delay is likely to be a slip, in what was `expected` to take so many periods."""
    is_long = delay * scenario.period > _FAR if scenario.period else delay > _FAR_PERIODS
    return is_long and delay > _FAR_TIMES * expected


def _in_order(start: Stated, back: Stated) -> bool:
    if start.moment and back.moment:
        return start.moment < back.moment
    return start.period < back.period
