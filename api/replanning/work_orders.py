"""The rows of edited work orders: the plan's own periods, and the times that were filled in."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from functools import cached_property
from pathlib import Path

from fairmend.dsl.calendar import DAY, Calendar, moment_text
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Scenario
from fairmend.dsl.names import show, show_some
from fairmend.dsl.resolve.times import Stated
from fairmend.dsl.value_types import WHEN
from fairmend.importers.tables.table import Table, fold
from fairmend.replanning.code_pages import tables_of_names
from fairmend.replanning.moments import Written, plain_number, time_alone
from fairmend.replanning.sheet import Row, Sheet
from fairmend.reports.files.fill_in import (
    ACTUAL_BACK,
    ACTUAL_START,
    EXPECTED_BACK,
    FILL_IN,
    FOUND,
    JOB_OPTIONS,
)

NO = ("no", "notstarted", "notyet")

_DATE_OF = {"start": "start_at", "restored": "restored_at"}  # the plan's own columns
_DATED = (ACTUAL_START, ACTUAL_BACK, EXPECTED_BACK, *_DATE_OF.values())
_READ = ("network", "element", "crew", "member", "task", JOB_OPTIONS, *_DATE_OF, *_DATE_OF.values(), *FILL_IN)
_OF_QUEUES = (FOUND, "late_start", "late_back")
_ISOLATING = ("isolate", "isolation")
_BARE_CLOCK = re.compile(r"([01]?\d|2[0-3])[.,]?([0-5]\d)")
_PERIOD = re.compile(r"period (\d{1,9})", re.IGNORECASE)
_EARLIEST_BARE_CLOCK = 500  # a smaller number is far likelier a period than a time in the night


class WorkOrders(Sheet):
    def __init__(self, path: Path, scenario: Scenario, dates: str | None) -> None:
        table = _of_orders(path, tables_of_names(path, scenario))
        table.require("element", "--done")
        if not _has_times(table):
            table.require(ACTUAL_START, "--done")
        titles = {name: title for name in (*_READ, *_OF_QUEUES) if (title := table.find(name))}
        super().__init__(path, table, titles, scenario, dates, dated=_DATED)

    @cached_property
    def rows(self) -> Sequence[Order]:
        return [Order(self, index) for index in range(len(self.table))]

    @property
    def are_queues(self) -> bool:
        """Whether they are of one plan for many futures, which has an order of jobs but no set times."""
        return "late_start" in self._titles and "start" not in self._titles

    @property
    def own_titles(self) -> list[str]:
        return list(self._titles.values())


def _has_times(table: Table) -> bool:
    return table.find("start", *_DATED) is not None


def _of_orders(path: Path, tables: list[Table]) -> Table:
    """The one sheet that holds work orders, among any notes."""
    fitting = [table for table in tables if table.find("element") and _has_times(table)]
    fitting = [table for table in fitting if table.find(*FILL_IN)] or fitting
    if len(fitting) > 1:
        sheets = show_some([table.name for table in fitting])
        raise FairmendError(f"--done: {sheets} each hold work orders; hide or delete all but the latest")
    return fitting[0] if fitting else max(tables, key=lambda table: bool(table.find("element")))


@dataclass(frozen=True, slots=True)
class Order(Row):
    @property
    def is_filled(self) -> bool:
        return any(map(self.text, FILL_IN))

    @property
    def has_begun(self) -> bool:
        """Whether it is filled in with more than `no`."""
        return any(self.text(column) and fold(self.text(column)) not in NO for column in FILL_IN)

    @property
    def is_added(self) -> bool:
        """Whether it has none of the cells that every row of a plan has."""
        return not any(map(self.text, (*_DATE_OF, *_DATE_OF.values(), JOB_OPTIONS)))

    @property
    def is_queued(self) -> bool:
        return isinstance(self.sheet, WorkOrders) and self.sheet.are_queues

    @property
    def is_inspection(self) -> bool:
        return fold(self.text("task")) == "inspect"

    @property
    def is_isolation(self) -> bool:
        """A `task` that says anything else may be a dispatcher's own column."""
        return fold(self.text("task")) in _ISOLATING

    def planned(self, column: str) -> int | None:
        """The period of the plan's `start` or `restored`."""
        dated = _DATE_OF[column]
        period = self.whole(column)
        if period is None:
            stated = self.when(dated, holding=column == "start")
            return stated.period if stated else None
        found = self.sheet.readings(self.text(dated)).values()
        if found and not any(self.fits_plan(dated, written) for written in found):
            raise self.error(
                dated,
                f"{show(self.text(dated))} is not when period {period} begins. Leave the plan as it was, and "
                f"write what happened in `{ACTUAL_START}` and `{ACTUAL_BACK}`; or, if the scenario's "
                "calendar has changed, delete the columns `start` and `restored`",
            )
        return period

    def fits_plan(self, column: str, written: Written) -> bool:
        """Whether a planned date agrees with its period, as far as a spreadsheet may have kept it."""
        beside = next((name for name, dated in _DATE_OF.items() if dated == column), None)
        begins = self._begins(beside) if beside else None
        if begins is None:
            return True
        if not written.timed:
            return written.moment.date() == begins.date()
        return abs(written.moment - begins).total_seconds() < 60

    def when(self, column: str, *, holding: bool = False, start: Stated | None = None) -> Stated | None:
        """The first period from the cell's moment on, or the one `holding` it. `start` is the job's."""
        text = self.text(column)
        calendar = self.sheet.calendar
        if not text:
            return None
        if (named := _PERIOD.fullmatch(text)) and 1 <= int(named[1]) <= WHEN.most:
            return Stated(int(named[1]))
        if calendar and column in FILL_IN and (clock := time_alone(text)) is not None:
            return self._stated(column, self._on_its_day(column, clock, start, calendar), calendar, holding)
        period = self._period(column)
        if period or not calendar:
            return Stated(period) if period else None
        return self._stated(
            column, self._with_time(column, self.written(column), calendar), calendar, holding
        )

    def _stated(self, column: str, moment: datetime, calendar: Calendar, holding: bool) -> Stated:
        if moment < calendar.start:
            begins = moment_text(calendar.start)
            raise self.error(column, f"{moment_text(moment)} is before period 1, which begins at {begins}")
        period = calendar.holding(moment) if holding else calendar.first_from(moment)
        if period > WHEN.most:
            raise self.error(column, f"{moment_text(moment)} is past the last period, {WHEN.most:,}")
        return Stated(period, moment)

    def _period(self, column: str) -> int | None:
        calendar = self.sheet.calendar
        if calendar:
            self._refuse_bare_clock(column)
        period = self.period_number(column)
        if period and calendar and period not in (self.whole("start"), self.whole("restored")):
            self.warn(column, f"{period} is read as the period from {moment_text(calendar.begins(period))}")
        return period

    def _refuse_bare_clock(self, column: str) -> None:
        """`1330` may be half past one, unless it is a period that the plan has reached."""
        text = self.text(column)
        clock = _BARE_CLOCK.fullmatch(text)
        if clock is None:
            return
        reached = max(self.sheet.now, self.whole("restored") or 0)
        if column == EXPECTED_BACK:
            reached = max(reached, _EARLIEST_BARE_CLOCK - 1)
        if text.isdecimal() and int(text) <= reached and not text.startswith("0"):
            return
        time = f"{int(clock[1]):02}:{clock[2]}"
        other = f", or else `period {int(text)}`" if text.isdecimal() else ""
        raise self.error(column, f"is {show(text)} the time {time}? Write `{time}`{other}")

    def _on_its_day(
        self, column: str, clock: timedelta, start: Stated | None, calendar: Calendar
    ) -> datetime:
        """A time alone is on the day that the row gives it, or else on the only day that it can be."""
        now = calendar.begins(self.sheet.now)
        if column == EXPECTED_BACK:
            return self._expected(_next(clock, now), calendar)
        began = start and (start.moment or calendar.begins(start.period))
        first = _next(clock, began or calendar.start - timedelta.resolution)
        latest = _next(clock, now) - DAY
        if column == ACTUAL_START:
            return self._started(clock, first, latest, calendar)
        if first >= latest or (
            began and self._is_days_work(began, calendar) and first.date() == began.date()
        ):
            return first
        raise self._which_day(column, first, latest)

    def _started(self, clock: timedelta, first: datetime, latest: datetime, calendar: Calendar) -> datetime:
        period = self.planned("start")
        if period is None:
            if first < latest:
                raise self._which_day(ACTUAL_START, first, latest)
            return first
        planned = calendar.begins(period)
        moment = _midnight(planned) + clock
        if planned - moment > DAY / 2 and moment < latest:  # a late start in a night shift
            if moment < first:
                return moment + DAY
            raise self._which_day(ACTUAL_START, moment, moment + DAY)
        return moment

    def _expected(self, coming: datetime, calendar: Calendar) -> datetime:
        period = self.planned("restored")
        due = calendar.begins(period) if period else coming
        if due.date() > coming.date():
            raise self._which_day(EXPECTED_BACK, coming, datetime.combine(due, coming.time()))
        return coming

    def _is_days_work(self, began: datetime, calendar: Calendar) -> bool:
        """Whether the job was not planned to go on past the day on which it began."""
        period = self.planned("restored")
        return period is None or calendar.begins(period) <= _midnight(began) + DAY

    def _which_day(self, column: str, one: datetime, other: datetime) -> FairmendError:
        choice = f"as in {moment_text(one)} or {moment_text(other)}"
        return self.error(column, f"on which day was {show(self.text(column))}? Write the date too, {choice}")

    def _with_time(self, column: str, written: Written, calendar: Calendar) -> datetime:
        """A date alone is enough where periods are whole days."""
        if written.timed:
            return written.moment
        if not calendar.period % DAY:
            return datetime.combine(written.moment, calendar.start.time())
        if not written.padded:
            raise self.error(column, f"{show(self.text(column))} needs its time of day")
        if written.moment not in (self._begins("start"), self._begins("restored")):
            self.warn(column, f"{moment_text(written.moment)} is midnight; add the time if it was left out")
        return written.moment

    def _begins(self, column: str) -> datetime | None:
        period = plain_number(self.text(column))
        calendar = self.sheet.calendar
        return calendar.begins(int(period)) if calendar and period and period <= WHEN.most else None


def _midnight(moment: datetime) -> datetime:
    return datetime.combine(moment, datetime.min.time())


def _next(clock: timedelta, after: datetime) -> datetime:
    """The first moment after another at which the clock shows this."""
    moment = _midnight(after) + clock
    return moment if moment > after else moment + DAY
