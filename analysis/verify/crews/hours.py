"""The periods in which a crew works."""

from __future__ import annotations

from bisect import bisect_left
from datetime import time, timedelta

from fairmend.dsl.ir import Crew, Hours, Scenario


class Shift:
    """One crew's working periods, which repeat from day to day."""

    def __init__(self, scenario: Scenario, crew: Crew) -> None:
        self._day = 1
        self._working = [0]  # those of the first day, counted from 0
        if crew.hours and scenario.period and scenario.start:
            self._day = timedelta(days=1) // scenario.period
            beginnings = (scenario.start + index * scenario.period for index in range(self._day))
            self._working = [i for i, moment in enumerate(beginnings) if _within(moment.time(), crew.hours)]

    def works_in(self, period: int) -> bool:
        return self.first_from(period) == period

    def first_from(self, period: int) -> int:
        """The first working period that is not before this one."""
        return self._nth(self._count_before(period))

    def after(self, first: int, count: int) -> int:
        """The period after the last of `count` working periods from `first` on, or `first` for none."""
        return self._nth(self._count_before(first) + count - 1) + 1 if count else first

    def _count_before(self, period: int) -> int:
        days, rest = divmod(period - 1, self._day)
        return days * len(self._working) + bisect_left(self._working, rest)

    def _nth(self, index: int) -> int:
        days, rest = divmod(index, len(self._working))
        return days * self._day + self._working[rest] + 1


def _within(moment: time, hours: Hours) -> bool:
    if hours.begin < hours.end:
        return hours.begin <= moment < hours.end
    return moment >= hours.begin or moment < hours.end
