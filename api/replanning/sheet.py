"""The cells of a table that people have filled in, as texts, numbers and moments."""

from __future__ import annotations

from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime
from functools import cached_property
from pathlib import Path
from typing import TypeVar

from fairmend.dsl.calendar import calendar_of
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Scenario
from fairmend.dsl.names import show
from fairmend.dsl.value_types import WHEN
from fairmend.importers.tables.table import Table
from fairmend.replanning.moments import ORDERS, Written, no_moment, plain_number, readings

MOST_TOLD = 10

AnyRow = TypeVar("AnyRow", bound="Row")
Result = TypeVar("Result")


class CellError(FairmendError):
    """One cell is wrong, or leaves a question."""

    advice = ""  # given once, after all the faults


def read_each(rows: Iterable[AnyRow], read: Callable[[AnyRow], Result]) -> list[Result]:
    """One error tells the first rows that are wrong. A sheet that is all wrong is not read to its end."""
    results = []
    faults: list[CellError] = []
    for row in rows:
        try:
            results.append(read(row))
        except CellError as fault:
            faults.append(fault)
        if len(faults) > MOST_TOLD:
            break
    if faults:
        more = ["and more"] if faults[MOST_TOLD:] else []
        advice = dict.fromkeys(fault.advice for fault in faults if fault.advice)
        raise FairmendError("\n  ".join([*map(str, faults[:MOST_TOLD]), *more, *advice]))
    return results


class Sheet:
    """A table whose columns go by the keys of `titles`. In `dated` and `valued` ones, `n/a` is empty.

    `dates` is the order of day and month. Without it the file's own dates must settle that.
    """

    def __init__(
        self,
        path: Path,
        table: Table,
        titles: Mapping[str, str],
        scenario: Scenario,
        dates: str | None,
        *,
        dated: Collection[str],
        valued: Collection[str] = (),
    ) -> None:
        self.path = path
        self.table = table
        self.file = str(path.parent / table.name)  # with the sheet, if it is one of several
        self.calendar = calendar_of(scenario)
        self.now = scenario.now
        self.warnings: list[str] = []
        self._titles = titles
        self._dated = dated
        self._near = self.calendar.begins(scenario.now) if self.calendar else datetime(2000, 1, 1)
        self._texts = {
            name: table.filled(title) if name in (*dated, *valued) else table.texts(title)
            for name, title in titles.items()
        }
        self._orders = {dates} if dates else self._evident_orders()

    @cached_property
    def rows(self) -> Sequence[Row]:
        return [Row(self, index) for index in range(len(self.table))]

    @property
    def dates(self) -> str | None:
        """The order of day and month, if it is settled."""
        return min(self._orders) if len(self._orders) == 1 else None

    def title(self, column: str) -> str:
        return self._titles.get(column, column)

    def text(self, index: int, column: str) -> str:
        return self._texts[column][index] if column in self._texts else ""

    def readings(self, text: str) -> dict[str, Written]:
        return readings(text, self._near) if text else {}

    def meanings(self, text: str) -> list[Written]:
        """What the text may mean in this file, with the day first before the month first."""
        found = self.readings(text)
        return list(dict.fromkeys(found[order] for order in found if order in self._orders))

    def _evident_orders(self) -> set[str]:
        """A date such as 13/01 tells the order, and so does a planned date beside its period."""
        evidence: dict[str, str] = {}
        for row in self.rows:
            for column in self._dated:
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
        return f"{self.sheet.table.place(self.index)}, column {show(self.sheet.title(column))}"

    def seen_from(self, other: Row) -> str:
        """Its place, without what it has in common with the other's."""
        table = self.sheet.table
        return table.row(self.index) if other.sheet is self.sheet else table.place(self.index)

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

    def fits_plan(self, column: str, written: Written) -> bool:
        """Whether the row's other cells allow this reading of a date."""
        return True

    def period_number(self, column: str) -> int | None:
        """Nothing if the cell is to be read as a moment."""
        text = self.text(column)
        calendar = self.sheet.calendar
        if plain_number(text) is not None and not (calendar and self.sheet.readings(text)):
            return self.whole(column)
        if calendar is None:
            raise self.error(
                column, f"{show(text)} is not a period's number; a date needs `period` and `start`"
            )
        return None

    def written(self, column: str) -> Written:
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
            cause = no_moment(text) or "is not a date and time, such as 2027-01-04 14:30"
            raise self.error(column, f"{show(text)} {cause}")
        return meanings[0]
