"""Dates and times as people type them and as spreadsheets save them."""

from __future__ import annotations

import re
import unicodedata
from datetime import datetime, timedelta
from typing import NamedTuple

from fairmend.dsl.calendar import NoSuchTime, parse_clock

ORDERS = ("dmy", "mdy")

_SERIAL_ZERO = datetime(1899, 12, 30)
_SERIALS = range(20_000, 110_000)  # the years 1954 to 2201
_MONTHS = "january february march april may june july august september october november december"
_WEEKDAY = re.compile(r"^(mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_NUMBER = re.compile(r"\d{1,15}([.,]\d+)?")
_CLOCK = re.compile(
    r"(?:,? (?:at )?|t)(?P<hour>\d\d?)(?=[:h.]\d\d| ?[ap])"
    r"(?:[:h.](?P<minute>\d\d)(?:[:.](?P<second>\d\d(?:[.,]\d+)?))?)? ?(?:(?P<half>[ap])\.? ?m\.?)?$"
)
_NO_DAY = re.compile(r"^(1899-12-3[01]|1900-01-0[01]) ")  # as a spreadsheet may date a time alone
_ZONE = re.compile(r"(?<=[\dm]) ?(z|(?:utc|gmt)? ?[-+]\d\d?(?::?\d\d)?|\(?(?:utc|[a-z]{1,4}t)\)?)$")
_YEAR_FIRST = re.compile(r"(\d{4})[-/.] ?(\d\d?)[-/.] ?(\d\d?)\.?")
_YEAR_LAST = re.compile(r"(\d\d?)([-/.]) ?(\d\d?)\2 ?(\d{4}|\d\d)\.?")
_DAY = r"(?P<day>\d\d?)(?:st|nd|rd|th|\.)?"
_MONTH = r"(?P<month>[a-z]{3,})\.?"
_YEAR = r"(?:,?[-/ ](?P<year>\d{4}|\d\d))?"
_NAMED = (re.compile(f"{_DAY}[-/ ]{_MONTH}{_YEAR}"), re.compile(f"{_MONTH}[-/ ]{_DAY}{_YEAR}"))


class Written(NamedTuple):
    """What a cell says. `padded` is a midnight that a spreadsheet may have added to a date alone."""

    moment: datetime
    timed: bool = True
    padded: bool = False


def plain_number(text: str) -> float | None:
    return float(text.replace(",", ".")) if _NUMBER.fullmatch(text) else None


def readings(text: str, near: datetime) -> dict[str, Written]:
    """What the text means under each order of day and month in which it means anything.

    `near` supplies a year or a century that is left out.
    """
    text = _WEEKDAY.sub("", _plain(text))
    if (number := plain_number(text)) is not None:
        return dict.fromkeys(ORDERS, _serial(number)) if int(number) in _SERIALS else {}
    clock = _CLOCK.search(text)
    since = _since_midnight(clock) if clock else timedelta()
    if since is None:
        return {}
    padded = bool(clock and clock["second"] and not since)
    days = _days(text[: clock.start()] if clock else text, near)
    return {order: Written(day + since, bool(clock) and not padded, padded) for order, day in days.items()}


def time_alone(text: str) -> timedelta | None:
    """The time since midnight, if the text has no date. A spreadsheet may save it as a part of a day."""
    text = _NO_DAY.sub("", _plain(text))
    if (number := plain_number(text)) is not None:
        return _serial(number).moment - _SERIAL_ZERO if 0 < number < 1 else None
    clock = _CLOCK.fullmatch(f" {text}")
    return _since_midnight(clock) if clock else None


def no_moment(text: str) -> str | None:
    """What keeps a text that is nearly a moment from being one."""
    plain = _plain(text)
    if time_alone(plain) is not None:
        return "needs its date, as in 2027-01-04 14:30"
    zone = _ZONE.search(plain)
    if zone and _CLOCK.search(f" {plain[: zone.start()]}"):
        return f"has a time zone, `{zone[1].upper()}`; write the local time without it"
    return None


def _plain(text: str) -> str:
    return " ".join(unicodedata.normalize("NFKC", text).lower().lstrip("'").split())


def _serial(days: float) -> Written:
    """Within a few seconds of a minute is that minute, since a serial may be saved with four decimals."""
    seconds = round(days * 86_400)
    minute = 60 * round(seconds / 60)
    moment = _SERIAL_ZERO + timedelta(seconds=minute if abs(seconds - minute) <= 5 else seconds)
    return Written(moment, timed=not days.is_integer(), padded=days.is_integer())


def _since_midnight(clock: re.Match[str]) -> timedelta | None:
    """To the nearest second."""
    hour = int(clock["hour"])
    if clock["half"]:
        if not 1 <= hour <= 12:
            return None
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    try:
        since = parse_clock(f"{hour}:{clock['minute'] or 0}:{clock['second'] or 0}".replace(",", "."))
    except NoSuchTime:
        return None
    return timedelta(seconds=round(since.total_seconds()))


def _days(text: str, near: datetime) -> dict[str, datetime]:
    days: dict[str, datetime | None]
    if match := _YEAR_FIRST.fullmatch(text):
        days = dict.fromkeys(ORDERS, _day(match[1], int(match[2]), int(match[3]), near))
    elif match := _YEAR_LAST.fullmatch(text):
        first, second = int(match[1]), int(match[3])
        days = {"dmy": _day(match[4], second, first, near), "mdy": _day(match[4], first, second, near)}
    else:
        days = dict.fromkeys(ORDERS, _named_day(text, near))
    return {order: day for order, day in days.items() if day}


def _named_day(text: str, near: datetime) -> datetime | None:
    for match in filter(None, (pattern.fullmatch(text) for pattern in _NAMED)):
        for month, name in enumerate(_MONTHS.split(), 1):
            if name.startswith(match["month"]):
                return _day(match["year"], month, int(match["day"]), near)
    return None


def _day(year: str | None, month: int, day: int, near: datetime) -> datetime | None:
    if year is None:
        years = [near.year - 1, near.year, near.year + 1]
    elif len(year) == 2:
        years = [near.year // 100 * 100 + int(year) + shift for shift in (-100, 0, 100)]
    else:
        years = [int(year)]
    days = filter(None, (_existing(each, month, day) for each in years))
    return min(days, key=lambda each: abs(each - near), default=None)


def _existing(year: int, month: int, day: int) -> datetime | None:
    try:
        return datetime(year, month, day) if year < datetime.max.year else None
    except ValueError:
        return None
