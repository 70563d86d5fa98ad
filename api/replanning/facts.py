"""What one row of the work orders says has happened. Where it does not say, that is a question."""

from __future__ import annotations

from fairmend.dsl.calendar import shift_of
from fairmend.dsl.ir import Crew, Job, Progress, Scenario
from fairmend.dsl.names import key, show, show_some
from fairmend.dsl.resolve.times import Stated
from fairmend.dsl.validate.jobs import crews_for
from fairmend.dsl.validate.progress import when
from fairmend.dsl.wording import counted
from fairmend.importers.tables.table import fold
from fairmend.replanning.moments import plain_number
from fairmend.replanning.sheet import CellError, Row
from fairmend.reports.files.fill_in import (
    ACTUAL_BACK,
    ACTUAL_START,
    AS_PLANNED,
    DONE_BY,
    EXPECTED_BACK,
    FILL_IN,
    OTHERS,
)

_YES = (fold(AS_PLANNED), "yes")
_NO = ("no", "notstarted", "notyet")


class Unfilled(CellError):
    """A cell is empty though its time has passed."""


def is_filled(row: Row) -> bool:
    return any(map(row.text, FILL_IN))


class Entries:
    """A row's four cells, read against the scenario's `now`. `unfilled` answers for those left empty."""

    def __init__(self, row: Row, job: Job, scenario: Scenario, unfilled: str | None) -> None:
        self._row = row
        self._job = job
        self._scenario = scenario
        self._unfilled = unfilled
        self._name = show(job.element.name)

    def fact(self) -> Progress | None:
        """Nothing for a job that has not started."""
        if self._is_by_others():
            return self._of_others()
        start = self._start()
        if start is None:
            return None
        crew, member = self._who()
        back = self._back(shift_of(self._scenario, crew).after(start.period, self._job.work))
        if back is None:
            return Progress(self._job.element, start.period, None, crew.name, member, start.moment)
        if _in_order(start, back):
            return Progress(
                self._job.element, start.period, back.period, crew.name, member, start.moment, back.moment
            )
        message = f"{self._name} is back no later than it starts; write when it is in service again"
        raise self._row.error(self._back_column(), message)

    def _is_by_others(self) -> bool:
        named = self._row.text(DONE_BY)
        if named:
            return fold(named) == OTHERS and self._crew_named(named) is None
        ours = any(map(self._row.text, ("crew", "start", ACTUAL_START)))
        return not ours and is_filled(self._row)

    def _of_others(self) -> Progress:
        back = self._back(None)
        if back is None:
            message = f"when is {self._name} back? Write that here, or in `{EXPECTED_BACK}`"
            raise self._row.error(ACTUAL_BACK, message)
        return Progress(self._job.element, back=back.period, back_moment=back.moment)

    def _start(self) -> Stated | None:
        row = self._row
        word = fold(row.text(ACTUAL_START))
        if word in _NO:
            for column in (ACTUAL_BACK, EXPECTED_BACK):
                if row.text(column) and fold(row.text(column)) not in _NO:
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
        if is_filled(row):
            raise row.error(ACTUAL_START, f"when did {self._name} start? Write that, `{AS_PLANNED}` or `no`")
        if planned and is_due and self._unfilled is None:
            question = f"{self._name} was to start in {self._when(planned)}. Did it?"
            raise Unfilled(f"{row.place(ACTUAL_START)}: {question}")
        return None

    def _back(self, by_work: int | None) -> Stated | None:
        """Nothing where the job's work is to say."""
        row = self._row
        now = self._scenario.now
        column = self._back_column()
        back = row.when(column)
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
        return back

    def _back_column(self) -> str:
        """The one that has the moment, if any does."""
        text = self._row.text(ACTUAL_BACK)
        return ACTUAL_BACK if text and fold(text) not in (*_YES, *_NO) else EXPECTED_BACK

    def _who(self) -> tuple[Crew, int | None]:
        row = self._row
        column = DONE_BY if row.text(DONE_BY) else "crew"
        text = row.text(column)
        member = None if column == DONE_BY else row.whole("member")
        crew = self._crew_named(text)
        name, _, last = text.rpartition(" ")
        if crew is None and (number := plain_number(last)) is not None and number.is_integer():
            crew = self._crew_named(name)
            member = int(number)
        if not text and len(able := crews_for(self._job, self._scenario)) == 1:
            crew = able[0]
        if crew is None:
            cause = f"there is no crew {show(text)}" if text else f"who repaired {self._name}?"
            crews = show_some([each.name for each in self._scenario.crews])
            advice = f"In `{DONE_BY}` write a crew ({crews}) with the member's number, or `{OTHERS}`"
            raise row.error(column if text else DONE_BY, f"{cause}{'.' if text else ''} {advice}")
        if member is not None and not 1 <= member <= crew.size:
            message = f"crew {show(crew.name)} has no member {member}; it has {counted(crew.size, 'member')}"
            raise row.error("member" if column == "crew" else column, message)
        return crew, member

    def _crew_named(self, text: str) -> Crew | None:
        return crew_named(text, self._scenario)

    def _when(self, period: int) -> str:
        return when(period, self._scenario)

    def _now(self) -> str:
        return f"now, {self._when(self._scenario.now)}"


def crew_named(text: str, scenario: Scenario) -> Crew | None:
    """By its name, without the apostrophe that guards a formula, or else in whatever case."""
    for spelling in (text, text.removeprefix("'")):
        exact = [crew for crew in scenario.crews if key(crew.name).strip() == key(spelling)]
        loose = [crew for crew in scenario.crews if key(crew.name).casefold() == key(spelling).casefold()]
        if len(found := exact or loose) == 1:
            return found[0]
    return None


def _in_order(start: Stated, back: Stated) -> bool:
    if start.moment and back.moment:
        return start.moment < back.moment
    return start.period < back.period
