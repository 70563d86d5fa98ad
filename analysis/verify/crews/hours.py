"""The periods in which a crew works."""

from __future__ import annotations

from bisect import bisect_left
from datetime import datetime, time, timedelta

from fairmend.dsl.ir import Crew, Scenario


class Shift:
    """One crew's working periods, which repeat from day to day or, if it has `days`, from week to week."""

    def __init__(self, scenario: Scenario, crew: Crew) -> None:
        self._cycle = 1
        self._working = [0]  # those of the first cycle, counted from 0
        if (crew.hours or crew.days) and scenario.period and scenario.start:
            self._cycle = timedelta(days=7 if crew.days else 1) // scenario.period
            beginnings = (scenario.start + index * scenario.period for index in range(self._cycle))
            self._working = [index for index, moment in enumerate(beginnings) if _is_on_duty(crew, moment)]

    def works_in(self, period: int) -> bool:
        return self.first_from(period) == period

    def first_from(self, period: int) -> int:
        """The first working period that is not before this one."""
        return self._nth(self._count_before(period))

    def after(self, first: int, count: int) -> int:
        """The period after the last of `count` working periods from `first` on, or `first` for none."""
        return self._nth(self._count_before(first) + count - 1) + 1 if count else first

    def _count_before(self, period: int) -> int:
        cycles, rest = divmod(period - 1, self._cycle)
        return cycles * len(self._working) + bisect_left(self._working, rest)

    def _nth(self, index: int) -> int:
        cycles, rest = divmod(index, len(self._working))
        return cycles * self._cycle + self._working[rest] + 1


def _is_on_duty(crew: Crew, moment: datetime) -> bool:
    """A shift past midnight belongs to the day on which it begins."""
    begin, end = crew.hours or (time(), time())
    clock = moment.time()
    within = begin <= clock < end if begin < end else clock >= begin or clock < end
    weekday = (moment.weekday() - (clock < begin)) % 7
    return within and (not crew.days or weekday in crew.days)
