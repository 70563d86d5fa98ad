"""Periods as people read them: by number and, as far as the scenario has a calendar, by date and length."""

from __future__ import annotations

from datetime import date as Date
from datetime import datetime, time, timedelta

from fairmend.dsl.calendar import DAY, SECONDS_IN, calendar_of, clock_text, moment_text
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Scenario
from fairmend.dsl.wording import counted

# Not the locale's, since the sentences round them are English.
_DAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_MONTHS = ("Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec")


class Dates:
    """Dates need `period` and `start`, and lengths of time only `period`. What is unknown is left out."""

    def __init__(self, scenario: Scenario) -> None:
        self.calendar = calendar_of(scenario)
        self._period = scenario.period
        self._now = scenario.now

    @property
    def is_timed(self) -> bool:
        """Whether a period can begin at any time but midnight."""
        calendar = self.calendar
        return calendar is not None and (bool(calendar.period % DAY) or calendar.start.time() != time())

    def moment(self, period: int | None) -> datetime | None:
        """When the period begins."""
        if self.calendar is None or period is None:
            return None
        try:
            return self.calendar.begins(period)
        except FairmendError:  # past the year 9999; the plan still has its period numbers
            return None

    def stamp(self, period: int | None) -> str | None:
        """For files, as the language writes it: `2027-01-04 06:00`."""
        moment = self.moment(period)
        return None if moment is None else moment_text(moment)

    def stamps(self, **periods: int | None) -> dict[str, str | None]:
        """Each period's stamp under its name, or nothing without a calendar."""
        return {name: self.stamp(period) for name, period in periods.items()} if self.calendar else {}

    def date(self, period: int | None, *, year: bool = False, weekday: bool = True) -> str:
        """As in `Mon 4 Jan 06:00`, with the year where it is not that of the start."""
        moment = self.moment(period)
        if moment is None:
            return ""
        day = self.day(moment, year=year, weekday=weekday)
        return f"{day} {clock_text(moment.time())}" if self.is_timed else day

    def day(self, day: Date, *, year: bool = False, weekday: bool = True) -> str:
        """As in `Mon 4 Jan`."""
        words = [_DAYS[day.weekday()]] if weekday else []
        words += [str(day.day), _MONTHS[day.month - 1]]
        if year or (self.calendar and day.year != self.calendar.start.year):
            words.append(str(day.year))
        return " ".join(words)

    def time_taken(self, periods: int) -> str:
        """As in `1 d 6 h`, or else `30 periods`."""
        return self.duration(periods) or counted(periods, "period")

    def duration(self, periods: float) -> str:
        """As in `1 d 6 h`."""
        return "" if self._period is None else duration_words(periods * self._period.total_seconds())

    def mean_time(self, periods: float) -> str:
        """In the one unit that suits it, as in `3.5 d`, or nothing without `period`."""
        hours = self.hours(periods)
        if hours is None:
            return ""
        unit, size = ("d", 24) if abs(hours) >= 48 else ("h", 1) if abs(hours) >= 1 else ("min", 1 / 60)
        return f"{hours / size:z,.1f}".removesuffix(".0") + f" {unit}"

    def hours(self, periods: float) -> float | None:
        return None if self._period is None else periods * (self._period / timedelta(hours=1))

    def period(self, period: int) -> str:
        """As in `period 5 (Mon 4 Jan 10:00)`."""
        return beside(f"period {period:,}", self.date(period))

    def opening(self, period: int) -> str:
        """The same, to open a sentence."""
        return beside(f"Period {period:,}", self.date(period))

    def length(self, periods: int) -> str:
        """As in `30 periods (1 d 6 h)`."""
        return beside(counted(periods, "period"), self.duration(periods) if periods else "")

    def count(self, periods: int) -> str:
        """As in `30 (1 d 6 h)`, for a table."""
        return beside(f"{periods:,}", self.duration(periods) if periods else "")

    def key(self) -> str:
        """The sentences that tie periods to the clock, if there is anything to say."""
        sentences = []
        if self.calendar:
            sentences.append(f"Each period is {self.duration(1)}, from {self.date(1, year=True)}.")
        elif self._period:
            sentences.append(f"Each period is {self.duration(1)}.")
        if self._now > 1:
            sentences.append(f"Now is {self.period(self._now)}.")
        return " ".join(sentences)


def beside(text: str, aside: str) -> str:
    return f"{text} ({aside})" if aside else text


def duration_words(seconds: float) -> str:
    """In days, hours, minutes and seconds, leaving out those that are 0."""
    if seconds < 1:
        return f"{seconds:.3g} s"
    left = round(seconds)
    words = []
    for unit, size in reversed(SECONDS_IN.items()):
        count, left = divmod(left, size)
        if count:
            words.append(f"{count:,} {unit}")
    return " ".join(words)
