"""Dates as exports and people write them."""

from __future__ import annotations

import re
from dataclasses import dataclass
from datetime import datetime, timedelta

_MONTHS = "january february march april may june july august september october november december".split()  # noqa: SIM905
_TIME = (
    r"(?:(?:t|,? +)(?P<hour>\d\d?):(?P<minute>\d\d)(?::(?P<second>\d\d)(?:[.,]\d+)?)? ?(?P<half>[ap]m)?"
    r" ?(?P<zone>z|utc|[+-]\d\d(?::?\d\d)?)?)?"
)
_FORMS = tuple(
    re.compile(form + _TIME, re.ASCII)
    for form in (
        r"(?P<year>\d{4})[-/.](?P<month>\d\d?)[-/.](?P<day>\d\d?)",
        r"(?P<year>\d{4})(?P<month>\d\d)(?P<day>\d\d)",
        r"(?P<day>\d\d?)\. ?(?P<month>\d\d?)\. ?(?P<year>\d{4})",
        r"(?P<one>\d\d?)[-/](?P<other>\d\d?)[-/](?P<year>\d{4})",
        r"(?P<day>\d\d?)\.?[- ](?P<month>[a-z]{3,9})\.?[- ](?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})\.? (?P<day>\d\d?),? (?P<year>\d{4})",
        r"(?P<month>[a-z]{3,9})\.?[- ](?P<year>\d{4})",
        r"(?P<month>\d\d?)/(?P<year>\d{4})",
        r"(?P<year>\d{4})(?:-(?P<month>\d\d))?",
    )
)


@dataclass(frozen=True, slots=True)
class Moment:
    """`precision` counts the parts that were written: 1 for a year, 3 for a day, 6 with a time."""

    at: datetime
    precision: int
    offset: timedelta | None


def parse(text: str, *, day_first: bool) -> Moment | None:
    """`day_first` says how to read 1/2/2020."""
    text = text.strip().casefold()
    match = next(filter(None, (form.fullmatch(text) for form in _FORMS)), None)
    if match is None:
        return None
    parts = {name: part for name, part in match.groupdict().items() if part}
    if "one" in parts:
        parts["day"] = parts["one" if day_first else "other"]
        parts["month"] = parts["other" if day_first else "one"]
    try:
        return _moment(parts)
    except ValueError:
        return None


def comparable(one: Moment, other: Moment) -> tuple[tuple[int, ...], tuple[int, ...]]:
    """Both to the precision of the coarser, so that any time of a day equals that day."""
    if one.offset is not None and other.offset is not None:
        apart = (one.at - other.at) - (one.offset - other.offset)
        return (int(apart.total_seconds()),), (0,)
    precision = min(one.precision, other.precision)
    return one.at.timetuple()[:precision], other.at.timetuple()[:precision]


def _moment(parts: dict[str, str]) -> Moment:
    hour = int(parts.get("hour", 0))
    if "half" in parts:
        hour = hour % 12 + 12 * (parts["half"] == "pm")
    at = datetime(
        int(parts["year"]),
        _month(parts.get("month", "1")),
        int(parts.get("day", 1)),
        hour,
        int(parts.get("minute", 0)),
        int(parts.get("second", 0)),
    )
    precision = 6 if "hour" in parts else sum(name in parts for name in ("year", "month", "day"))
    return Moment(at, precision, _offset(parts["zone"]) if "zone" in parts else None)


def _month(text: str) -> int:
    if text.isdigit():
        return int(text)
    return next((number for number, name in enumerate(_MONTHS, 1) if name.startswith(text)), 0)


def _offset(zone: str) -> timedelta:
    if zone.isalpha():
        return timedelta()
    digits = zone[1:].replace(":", "")
    size = timedelta(hours=int(digits[:2]), minutes=int(digits[2:] or 0))
    return -size if zone[0] == "-" else size
