"""Durations and moments, from syntax to periods."""

import math
from collections.abc import Callable
from dataclasses import dataclass
from datetime import datetime, timedelta
from decimal import Decimal
from fractions import Fraction
from typing import Any, NamedTuple, TypeVar

from fairmend.dsl import value_types as types
from fairmend.dsl.calendar import SECONDS_IN, Calendar, NoSuchTime, moment_text, parse_moment, time_of_day
from fairmend.dsl.diagnostics import warning
from fairmend.dsl.hints import adding_calendar, hint_to, writing
from fairmend.dsl.ir import Hours, Isolation, Span
from fairmend.dsl.names import show
from fairmend.dsl.resolve.values import (
    BadValue,
    Values,
    ends_of,
    is_token,
    number,
    refuse_name,
    single,
    within,
    without_quotes,
)
from fairmend.dsl.spans import spelling
from fairmend.dsl.syntax.problems import Problems
from fairmend.dsl.syntax.tree import Measure, Range, Token, Value

Parsed = TypeVar("Parsed")


class Stated(NamedTuple):
    """A period, with the moment that it was rounded from, if any."""

    period: int
    moment: datetime | None = None


@dataclass(frozen=True, slots=True)
class Timing:
    """Reads the values that have to do with time, by as much of the calendar as the scenario gives."""

    problems: Problems
    period: timedelta | None = None
    start: datetime | None = None
    in_doubt: bool = False  # a statement that could not be read may give the calendar
    time_in_seconds: bool = False  # the unit of the link times that are being read

    def read(self, value_type: types.ValueType, what: str, values: Values) -> Any:
        """The value, or else a harmless one to go on with, after reporting what is wrong."""
        reader, fallback = _READERS[type(value_type)]
        try:
            return reader(self, value_type, what, values)
        except BadValue as error:
            if not (self.in_doubt and error.diagnostic.code == "needs-calendar"):
                self.problems.add(error.diagnostic)
            self.problems.skipped([])
            return fallback

    def period_for(self, what: str, span: Span) -> timedelta:
        if self.period is None:
            raise _lacking(what, span, ["period"])
        return self.period

    def calendar_for(self, what: str, span: Span) -> Calendar:
        if self.period is None or self.start is None:
            raise _lacking(what, span, [word for word in ("period", "start") if getattr(self, word) is None])
        return Calendar(self.period, self.start)


def is_about_time(value_type: types.ValueType) -> bool:
    return type(value_type) in _READERS


def is_duration(value: Value) -> bool:
    return isinstance(value, Measure) and value.unit.type == "UNIT"


def _lacking(what: str, span: Span, words: list[str]) -> BadValue:
    message = f"{what} needs {' and '.join(map(show, words))}"
    return BadValue("needs-calendar", message, span, adding_calendar(*words))


def _seconds(what: str, value: Value) -> Decimal:
    """A duration, in decimal so that `0.1 h` is 360 s exactly."""
    if not isinstance(value, Measure) or not is_duration(value):
        refuse_name(value)
        hint = "write a number and `s`, `min`, `h` or `d`, as in `4 h`"
        raise BadValue("bad-time", f"{what} needs a duration", value.span, hint)
    if within(types.FINITE, what, value.number) == 0:
        return Decimal(0)
    return Decimal(value.number.text) * SECONDS_IN[value.unit.text.lower()]


def _parsed(parse: Callable[[str], Parsed], token: Token) -> Parsed:
    try:
        return parse(token.text)
    except NoSuchTime as error:
        raise BadValue("bad-time", str(error), token.span, error.hint) from None


def _moment(what: str, value: Value) -> datetime:
    if not isinstance(value, Token) or value.type != "MOMENT":
        hint = hint_to("write it without quotes, as in `2027-01-04 06:00`", without_quotes(value))
        raise BadValue("bad-time", f"{what} needs a date", value.span, hint)
    return _parsed(parse_moment, value)


def _allowed(value_type: types.ValueType, what: str, result: Any, value: Value) -> Any:
    if fault := value_type.fault(what, result, None):
        raise BadValue.at(value.span, fault)
    return result


def _periods(timing: Timing, whole: types.Whole, what: str, value: Value) -> int:
    if not is_duration(value):
        return int(within(whole, what, value, "write a number of periods, or a duration such as `6 h`"))
    seconds = _seconds(what, value)
    period = timing.period_for("a duration", value.span)
    count = math.ceil(Fraction(seconds) / Fraction(period.total_seconds()))
    return int(_allowed(whole, f"{what}, in periods,", count, value))


def _length(timing: Timing, whole: types.Whole, what: str, values: Values) -> int:
    return _periods(timing, whole, what, single(what, values))


def _length_range(timing: Timing, whole: types.Whole, what: str, values: Values) -> tuple[int, int]:
    ends = ends_of(what, values)
    least, most = (_periods(timing, whole, what, end) for end in ends)
    if least > most:
        forward = " to ".join(spelling(end.span) for end in reversed(ends))
        hint = writing(f"write `{forward}`", [forward])
        raise BadValue("bad-number", "this range runs backward", values[0].span, hint)
    return least, most


def _isolation(timing: Timing, _type: types.ValueType, what: str, values: Values) -> Isolation:
    least, most = _length_range(timing, types.WORK, what, values)
    return Isolation(least, most_work=most if most > least else None)


def _stated(timing: Timing, when: types.When, what: str, values: Values) -> Stated:
    value = single(what, values)
    if not is_token(value, "MOMENT"):
        hint = "write the number of a period, or a moment such as `2027-01-04 06:00`"
        return Stated(int(within(when, what, value, hint)))
    moment = _moment(what, value)
    calendar = timing.calendar_for("a date", value.span)
    if moment < calendar.start:
        message = f"this is before period 1, which begins at {moment_text(calendar.start)}"
        if when.holding:
            raise BadValue("bad-time", message, value.span, "look at the date, or make `start` earlier")
        timing.problems.add(warning("before-start", message, value.span, "it counts as period 1"))
    period = calendar.holding(moment) if when.holding else calendar.first_from(moment)
    return Stated(_allowed(when, f"the period of {what}", period, value), moment)


def _when(timing: Timing, when: types.When, what: str, values: Values) -> int:
    return _stated(timing, when, what, values).period


def _link_time(timing: Timing, quantity: types.Quantity, what: str, values: Values) -> float:
    value = single(what, values)
    if is_duration(value):
        return float(_allowed(quantity, what, float(_seconds(what, value)), value))
    periods = within(quantity, what, value, "write a number of periods, or a duration such as `25 min`")
    if not timing.time_in_seconds or periods == 0:
        return periods
    period = timing.period_for("a plain `time` beside times with units", value.span)
    seconds = Decimal(repr(number(what, value))) * Decimal(period.total_seconds())
    return float(_allowed(quantity, what, float(seconds), value))


def _period_length(_: Timing, length: types.PeriodLength, what: str, values: Values) -> timedelta:
    value = single(what, values)
    seconds = _seconds(what, value)
    if fault := length.fault_in_seconds(what, float(seconds), value.span):
        raise BadValue.at(value.span, fault)
    return timedelta(seconds=int(seconds))


def _start(_: Timing, _type: types.ValueType, what: str, values: Values) -> datetime:
    return _moment(what, single(what, values))


def _hours(_: Timing, _type: types.ValueType, what: str, values: Values) -> Hours:
    value = single(what, values)
    if not isinstance(value, Range) or not is_token(value.first, "CLOCK"):
        raise BadValue("bad-time", f"{what} needs two times of day", value.span, "as in `06:00 to 18:00`")
    return Hours(*(_parsed(time_of_day, end) for end in value if isinstance(end, Token)))


# Each type's reader, and what stands in for a value that cannot be read.
_READERS: dict[type[types.ValueType], tuple[Any, object]] = {
    types.Length: (_length, 1),
    types.LengthOrRange: (_length_range, (1, 1)),
    types.IsolationWork: (_isolation, Isolation()),
    types.When: (_when, 1),
    types.StatedWhen: (_stated, Stated(1)),
    types.LinkTime: (_link_time, 1.0),
    types.PeriodLength: (_period_length, None),
    types.Moment: (_start, None),
    types.WorkingHours: (_hours, None),
}
