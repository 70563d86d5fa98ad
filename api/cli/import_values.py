"""The options of `fairmend import` that hold a distance, a duration, a moment or hours."""

from __future__ import annotations

import re
from datetime import datetime, time, timedelta
from typing import TYPE_CHECKING

import typer

if TYPE_CHECKING:
    from fairmend.dsl.ir import Hours

_CLOCK = r"([01]?[0-9]|2[0-3]|24(?!:(?!00)))(?::([0-5][0-9]))?"


def metres(snap: str) -> float:
    from fairmend.importers.limits import DEFAULT_LIMITS
    from fairmend.importers.options import parse_distance

    widest = DEFAULT_LIMITS.snap_metres
    distance = parse_distance(snap)
    if distance is None or distance > widest:
        wanted = f"give a distance with its unit, such as 5m or 15ft, of at most {widest:,.0f} m"
        raise typer.BadParameter(wanted, param_hint="--snap")
    return distance


def period(text: str) -> timedelta:
    from fairmend.dsl.value_types import PERIOD_LENGTH
    from fairmend.importers.options import parse_duration

    seconds = parse_duration(text)
    if seconds is None:
        raise typer.BadParameter("give a duration, such as 1h or 15min", param_hint="--period")
    if fault := PERIOD_LENGTH.fault_in_seconds("a period", seconds, None):
        raise typer.BadParameter(fault.message, param_hint="--period")
    return timedelta(seconds=seconds)


def start(text: str) -> datetime:
    for layout in ("%Y-%m-%d", "%Y-%m-%d %H:%M", "%Y-%m-%d %H:%M:%S"):
        try:
            return datetime.strptime(text.strip().replace("T", " "), layout)
        except ValueError:
            continue
    wanted = 'give a date that exists, in local time, as in 2027-01-04 or "2027-01-04 06:00"'
    raise typer.BadParameter(wanted, param_hint="--start")


def hours(text: str) -> Hours:
    from fairmend.dsl.ir import Hours

    match = re.fullmatch(rf"\s*{_CLOCK}\s*(?:to|-|\u2013)\s*{_CLOCK}\s*", text, re.IGNORECASE)
    if match is None:
        raise typer.BadParameter('give two times of day, as in "06:00 to 18:00"', param_hint="--hours")
    return Hours(_time_of_day(match[1], match[2]), _time_of_day(match[3], match[4]))


def _time_of_day(hour: str, minute: str | None) -> time:
    return time(int(hour) % 24, int(minute or 0))
