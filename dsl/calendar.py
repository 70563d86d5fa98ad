"""Between periods and the clock: moments, durations and working hours, and how each is written."""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterable
from dataclasses import dataclass, field
from datetime import datetime, time, timedelta
from itertools import accumulate, groupby

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Crew, Hours, Network, Scenario
from fairmend.dsl.names import show
from fairmend.dsl.numerals import number_text

SECONDS_IN = {"s": 1, "min": 60, "h": 3600, "d": 86_400}
DAY = timedelta(days=1)
WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")

_MOMENT = re.compile(
    r"(?P<day>[0-9]{4}(?:-[0-9]{1,2}){2})"
    r"(?:(?:[Tt]|\s+)(?P<clock>[0-9]{1,2}:[0-9]{1,2}(?::[0-9]{1,2}(?:\.[0-9]{1,6})?)?))?"
)


class NoSuchTime(ValueError):
    """A text is not a moment or a time of day."""

    def __init__(self, message: str, hint: str = "write YEAR-MONTH-DAY") -> None:
        super().__init__(message)
        self.hint = hint


@dataclass(frozen=True, slots=True)
class Shift:
    """The working periods of a crew, which repeat every `cycle` periods. `length` of those are worked.

    Each of the `runs` is a range of working periods, by their distance from the first period of a cycle.
    Period 1 begins a cycle. `Calendar.shift` gives equal shifts for equal patterns.
    """

    cycle: int = 1
    runs: tuple[tuple[int, int], ...] = ((0, 1),)
    length: int = field(init=False, compare=False, repr=False)
    _begins: tuple[int, ...] = field(init=False, compare=False, repr=False)
    _worked: tuple[int, ...] = field(init=False, compare=False, repr=False)  # in a cycle, before each run

    def __post_init__(self) -> None:
        worked = tuple(accumulate((end - begin for begin, end in self.runs), initial=0))
        object.__setattr__(self, "length", worked[-1])
        object.__setattr__(self, "_begins", tuple(begin for begin, _ in self.runs))
        object.__setattr__(self, "_worked", worked)

    def works_in(self, period: int) -> bool:
        offset = (period - 1) % self.cycle
        run = bisect_right(self._begins, offset) - 1
        return run >= 0 and offset < self.runs[run][1]

    def next_working(self, period: int) -> int:
        """The first working period from this one on."""
        return period if self.length == self.cycle else self.working_period(self.worked_before(period))

    def after(self, period: int, work: int) -> int:
        """The period after the last of `work` working periods, counted from this one on."""
        if work == 0 or self.length == self.cycle:
            return period + work
        return self.working_period(self.worked_before(period) + work - 1) + 1

    def worked_before(self, period: int) -> int:
        """How many working periods there are from period 1 up to, but not including, this one."""
        cycles, offset = divmod(period - 1, self.cycle)
        run = bisect_right(self._begins, offset) - 1
        if run < 0:
            return cycles * self.length
        begin, end = self.runs[run]
        return cycles * self.length + self._worked[run] + min(offset, end) - begin

    def working_period(self, worked: int) -> int:
        """The working period that has so many before it."""
        cycles, rest = divmod(worked, self.length)
        run = bisect_right(self._worked, rest) - 1
        return cycles * self.cycle + self._begins[run] + rest - self._worked[run] + 1


def _repeating(cycle: int, ranges: Iterable[tuple[int, int]]) -> Shift:
    """The shift of ranges that do not overlap, and may lie in any cycle or across two."""
    pieces = []
    for begin, end in ranges:
        first = begin % cycle
        last = first + end - begin
        pieces += [(first, min(last, cycle)), (0, last - cycle)]
    runs: list[tuple[int, int]] = []
    for begin, end in sorted(piece for piece in pieces if piece[0] < piece[1]):
        runs.append((runs.pop()[0] if runs and runs[-1][1] == begin else begin, end))
    return Shift() if runs == [(0, cycle)] else Shift(cycle, tuple(runs))


@dataclass(frozen=True, slots=True)
class Calendar:
    """Periods of one length, of which period 1 begins at `start`. There are no zones or daylight saving."""

    period: timedelta
    start: datetime

    def begins(self, period: int) -> datetime:
        """The moment at which a period begins, and the one before it ends."""
        try:
            return self.start + (period - 1) * self.period
        except OverflowError:
            message = f"period {period:,} has no date, since it is past the year 9999"
            raise FairmendError(f"{message}; shorten the work or the horizon, or leave out `start`") from None

    def holding(self, moment: datetime) -> int:
        """The period that holds a moment, which is below 1 for a moment before `start`."""
        return (moment - self.start) // self.period + 1

    def first_from(self, moment: datetime) -> int:
        """The first period that begins at a moment or later."""
        return max(periods_in(moment - self.start, self.period), 0) + 1

    def shift(self, hours: Hours | None, days: Collection[int] = ()) -> Shift:
        """The periods that begin within these hours, which may be none. The period must divide a day.

        With `days`, only the hours that begin on one of them count.
        """
        begin, end = hours or (time(), time())
        opens = datetime.combine(self.start, begin) - self.start
        closes = datetime.combine(self.start, end) - self.start
        if closes <= opens:
            closes += DAY
        first = periods_in(opens, self.period)
        last = periods_in(closes, self.period)
        per_day = DAY // self.period
        if len(set(days)) in (0, len(WEEKDAYS)):
            return _repeating(per_day, [(first, last)])
        offsets = {(day - self.start.weekday()) % len(WEEKDAYS) * per_day for day in days}
        return _repeating(len(WEEKDAYS) * per_day, [(first + each, last + each) for each in offsets])


def calendar_of(scenario: Scenario) -> Calendar | None:
    """The scenario's calendar, if it has both `period` and `start`."""
    if scenario.period is None or scenario.start is None:
        return None
    return Calendar(scenario.period, scenario.start)


def shift_of(scenario: Scenario, crew: Crew) -> Shift:
    """The working periods of a crew of a checked scenario: all of them, unless it has `hours` or `days`."""
    calendar = calendar_of(scenario)
    if calendar is None or (crew.hours is None and not crew.days):
        return Shift()
    return calendar.shift(crew.hours, crew.days)


def periods_in(duration: timedelta, period: timedelta) -> int:
    """A duration, rounded up to whole periods."""
    return -(-duration // period)


def time_per_period(scenario: Scenario, network: Network) -> float:
    """The length of a period in the unit of the network's link times."""
    if not network.time_in_seconds:
        return 1.0
    if scenario.period is None:
        raise ValueError("times with units are periods only where there is a `period`")
    return scenario.period.total_seconds()


def parse_moment(text: str) -> datetime:
    """As in `2027-01-04` or `2027-01-04 06:00`, where a `T` may stand for the space."""
    match = _MOMENT.fullmatch(text)
    if match is None:
        raise NoSuchTime(f"there is no date {show(text)}")
    since = parse_clock(match["clock"] or "00:00")
    year, month, day = map(int, match["day"].split("-"))
    try:
        return datetime(year, month, day) + since
    except (ValueError, OverflowError):
        raise NoSuchTime(f"there is no date {show(match['day'])}") from None


def parse_clock(text: str) -> timedelta:
    """The time since midnight, which may be a whole day, from two or three numbers with colons."""
    hours, minutes, seconds = (*map(float, text.split(":")), 0.0)[:3]
    since = timedelta(hours=hours, minutes=minutes, seconds=seconds)
    if minutes >= 60 or seconds >= 60 or since > DAY:
        raise NoSuchTime(f"there is no time {show(text)}", "a time of day is from `00:00` to `24:00`")
    return since


def time_of_day(text: str) -> time:
    """`24:00` is midnight."""
    return (datetime.min + parse_clock(text)).time()


def moment_text(moment: datetime) -> str:
    """As in `2027-01-04 06:00`."""
    return f"{moment.date().isoformat()} {clock_text(moment.time())}"


def clock_text(clock: time) -> str:
    """As in `06:00`, with seconds only where there are any."""
    return clock.isoformat("auto" if clock.second or clock.microsecond else "minutes")


def hours_text(hours: Hours) -> str:
    """As in `06:00 to 18:00`."""
    end = "24:00" if hours.end == time() else clock_text(hours.end)
    return f"{clock_text(hours.begin)} to {end}"


def days_text(days: Iterable[int]) -> str:
    """As in `mon to wed, sat, sun`."""
    parts = []
    for _, run in groupby(enumerate(sorted(set(days))), key=lambda pair: pair[1] - pair[0]):
        names = [WEEKDAYS[day] for _, day in run]
        parts += [f"{names[0]} to {names[-1]}"] if len(names) > 2 else names
    return ", ".join(parts)


def duration_text(seconds: float) -> str:
    """As in `90 min`: in the largest unit that leaves a whole number."""
    exact = 0 < seconds < 2**53
    whole = (unit for unit in reversed(SECONDS_IN) if exact and seconds % SECONDS_IN[unit] == 0)
    unit = next(whole, "s")
    return f"{number_text(seconds / SECONDS_IN[unit])} {unit}"
