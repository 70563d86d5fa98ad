"""The cells of an edited work-orders file, as texts and as periods."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import datetime
from pathlib import Path

from fairmend.dsl.calendar import DAY, Calendar, calendar_of, moment_text
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Scenario
from fairmend.dsl.names import show
from fairmend.dsl.resolve.times import Stated
from fairmend.dsl.value_types import WHEN
from fairmend.importers.tables.cells import as_text, is_blank
from fairmend.replanning.code_pages import table_of_names
from fairmend.replanning.moments import ORDERS, Written, plain_number, readings
from fairmend.reports.files.fill_in import ACTUAL_BACK, ACTUAL_START, EXPECTED_BACK, FILL_IN

_DATE_OF = {"start": "start_at", "restored": "restored_at"}  # the plan's own columns
_DATED = (ACTUAL_START, ACTUAL_BACK, EXPECTED_BACK, *_DATE_OF.values())
_READ = ("network", "element", "crew", "member", *_DATE_OF, *_DATE_OF.values(), *FILL_IN)


class CellError(FairmendError):
    """One cell is wrong, or leaves a question."""


class Sheet:
    """`dates` is the order of day and month. Without it the file's own dates must settle that."""

    def __init__(self, path: Path, scenario: Scenario, dates: str | None) -> None:
        self.path = path
        self.table = table_of_names(path, scenario)
        self.calendar = calendar_of(scenario)
        self.warnings: list[str] = []
        self._near = self.calendar.begins(scenario.now) if self.calendar else datetime(2000, 1, 1)
        self._columns = {name: self.table.find(name) for name in _READ}
        self.table.require("element", "--done")
        if not any(map(self._columns.get, ("start", *_DATED))):
            self.table.require(ACTUAL_START, "--done")
        self.rows = [Row(self, index) for index in range(len(self.table))]
        self._orders = {dates} if dates else self._evident_orders()

    def text(self, index: int, column: str) -> str:
        title = self._columns[column]
        cell = self.table.columns[title][index] if title else None
        return "" if column in (*_DATED, *_DATE_OF) and is_blank(cell) else as_text(cell)

    def readings(self, text: str) -> dict[str, Written]:
        return readings(text, self._near)

    def meanings(self, text: str) -> list[Written]:
        """What the text may mean in this file, with the day first before the month first."""
        found = self.readings(text)
        return list(dict.fromkeys(found[order] for order in found if order in self._orders))

    def _evident_orders(self) -> set[str]:
        """A date such as 13/01 tells the order, and so does a planned date beside its period."""
        evidence: dict[str, str] = {}
        for row in self.rows:
            for column in _DATED:
                found = self.readings(row.text(column))
                fitting = [order for order in found if row.fits_plan(column, found[order])]
                if len(fitting) == 1:
                    evidence.setdefault(fitting[0], f"{show(row.text(column))} in {row.place(column)}")
        if len(evidence) > 1:
            raise FairmendError(
                f"{evidence['dmy']} has the day first, but {evidence['mdy']} has the month first; "
                "write them one way, or as in 2027-01-04 06:00"
            )
        return set(evidence or ORDERS)


@dataclass(frozen=True, slots=True)
class Row:
    sheet: Sheet
    index: int

    def text(self, column: str) -> str:
        return self.sheet.text(self.index, column)

    def place(self, column: str) -> str:
        return f"{self.sheet.table.place(self.index)}, column {show(column)}"

    def error(self, column: str, message: str) -> CellError:
        return CellError(f"{self.place(column)}: {message}")

    def warn(self, column: str, message: str) -> None:
        self.sheet.warnings.append(f"{self.place(column)}: {message}")

    def whole(self, column: str) -> int | None:
        text = self.text(column)
        number = plain_number(text)
        if text and (number is None or WHEN.fault(column, number, None)):
            raise self.error(column, f"{show(text)} is not a whole number from 1 to {WHEN.most:,}")
        return None if number is None else int(number)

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

    def when(self, column: str, *, holding: bool = False) -> Stated | None:
        """The first period from the cell's moment on, or the one `holding` it."""
        text = self.text(column)
        calendar = self.sheet.calendar
        if not text:
            return None
        if plain_number(text) is not None and not (calendar and self.sheet.readings(text)):
            return self._period(column)
        if calendar is None:
            raise self.error(
                column, f"{show(text)} is not a period's number; a date needs `period` and `start`"
            )
        moment = self._with_time(column, self._written(column), calendar)
        if moment < calendar.start:
            begins = moment_text(calendar.start)
            raise self.error(column, f"{moment_text(moment)} is before period 1, which begins at {begins}")
        period = calendar.holding(moment) if holding else calendar.first_from(moment)
        if period > WHEN.most:
            raise self.error(column, f"{moment_text(moment)} is past the last period, {WHEN.most:,}")
        return Stated(period, moment)

    def _period(self, column: str) -> Stated | None:
        period = self.whole(column)
        calendar = self.sheet.calendar
        if period and calendar and period not in (self.whole("start"), self.whole("restored")):
            self.warn(column, f"{period} is read as the period from {moment_text(calendar.begins(period))}")
        return Stated(period) if period else None

    def _written(self, column: str) -> Written:
        text = self.text(column)
        meanings = self.sheet.meanings(text)
        if len(meanings) > 1:
            day_first, month_first = (f"{each.moment.day} {each.moment:%B %Y}" for each in meanings)
            raise FairmendError(
                f"{self.place(column)}: is {show(text)} on {day_first} or on {month_first}? "
                "Give --dates dmy for the first, or --dates mdy for the second"
            )
        if not meanings and self.sheet.readings(text):
            raise self.error(column, f"{show(text)} is no date in the order that --dates gives")
        if not meanings:
            raise self.error(column, f"{show(text)} is not a date and time, such as 2027-01-04 14:30")
        return meanings[0]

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
