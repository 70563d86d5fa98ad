"""Durations and areas as people type them and as spreadsheets save them, in the language's words."""

from __future__ import annotations

import re
import unicodedata
from decimal import Decimal

from fairmend.dsl.calendar import SECONDS_IN
from fairmend.dsl.names import show
from fairmend.dsl.units import AREAS
from fairmend.importers.tables import numerals

PERIODS = "periods"
TIME_UNITS = {
    **dict.fromkeys(("s", "sec", "secs", "second", "seconds"), "s"),
    **dict.fromkeys(("m", "min", "mins", "minute", "minutes"), "min"),
    **dict.fromkeys(("h", "hr", "hrs", "hour", "hours"), "h"),
    **dict.fromkeys(("d", "day", "days"), "d"),
    **dict.fromkeys(("period", PERIODS), PERIODS),
}
AREA_UNITS = {spelling: unit for unit in AREAS for spelling in (unit, f"sq{unit[:-1]}")}

_NUMBER = r"[.,]?\d(?:[\d.,' ]*\d)?(?:e[-+]?\d\d?)?"
_AMOUNT = re.compile(rf"({_NUMBER}) ?(.*)")
_TERM = re.compile(rf"({_NUMBER}) ?([a-z]+)\.?,? ?")
_CLOCK = re.compile(r"(?:(\d+) days?,? )?(\d+)[:h]([0-5]\d)(?::([0-5]\d))?")
_RANGE = re.compile(r" to | ?(?:(?<!\de)-|[\u2013\u2014~]|\.\.) ?")
_DATE = re.compile(r"\d{4}-\d\d-\d\d.*|\d\d?[-/]\d\d?[-/]\d+|\d\d?-[a-z]{3}|[a-z]{3}-\d\d?")


class Unreadable(ValueError):
    """Why a cell is not the amount that it should be."""


def duration(text: str, unit: str | None, mark: str) -> str:
    """A duration or a range of two. `unit` is the column's, and `mark` the file's usual decimal mark."""
    plain = _plain(text)
    if _DATE.fullmatch(plain):
        raise Unreadable(f"{show(text)} is a date, which a spreadsheet makes of `4-6`; write `4 to 6 h`")
    ends = [_length(end, mark) for end in _RANGE.split(plain)]
    lengths = [end for end in ends if end]
    if len(lengths) < len(ends) or len(ends) > 2:
        raise Unreadable(f"{show(text)} is not a duration, such as `6 h`, `90 min` or `4 to 6 h`")
    shared = lengths[-1][1] or unit
    return " to ".join(_spelt(count, own or shared) for count, own in lengths)


def area(text: str, unit: str | None, mark: str) -> str | None:
    """Nothing if the text is no area."""
    amount = _AMOUNT.fullmatch(_plain(text))
    if amount is None:
        return None
    unit = AREA_UNITS.get(re.sub(r"[ .^]", "", amount[2])) if amount[2] else unit
    return _spelt(number(amount[1], mark), unit) if unit in AREAS else None


def number(text: str, mark: str) -> Decimal:
    """`mark` settles `1,500`, but only if that is the mark which it has."""
    readings = {each: value for each in ".," if (value := numerals.parse(text, each)) is not None}
    if not readings:
        raise Unreadable(f"{show(text)} is not a number")
    if len(set(readings.values())) > 1 and mark not in text:
        raise Unreadable(f"{show(text)} may have a decimal mark or group thousands; write 1.5 or 1500")
    # A formula may leave 6.000000000000001 hours, which would round up to another period.
    return Decimal(f"{readings.get(mark, max(readings.values())):.12g}")


def _length(text: str, mark: str) -> tuple[Decimal, str | None] | None:
    if re.fullmatch(_NUMBER, text):
        return number(text, mark), None
    if clock := _CLOCK.fullmatch(text):
        return _sum(
            [
                (Decimal(count or 0), unit)
                for count, unit in zip(clock.groups(), ["d", "h", "min", "s"], strict=True)
            ]
        )
    terms = _TERM.findall(text)
    if not terms or _TERM.sub("", text) or any(word not in TIME_UNITS for _, word in terms):
        return None
    parts = [(number(count, mark), TIME_UNITS[word]) for count, word in terms]
    return parts[0] if len(parts) == 1 else _sum(parts)


def _sum(parts: list[tuple[Decimal, str]]) -> tuple[Decimal, str] | None:
    if any(unit == PERIODS for _, unit in parts):
        return None
    seconds = sum((count * SECONDS_IN[unit] for count, unit in parts), Decimal(0))
    unit = next((unit for unit in ("h", "min") if not seconds % SECONDS_IN[unit]), "s")
    return seconds / SECONDS_IN[unit], unit


def _spelt(count: Decimal, unit: str | None) -> str:
    digits = f"{count.normalize():f}"
    return digits if unit in (None, PERIODS) else f"{digits} {unit}"


def _plain(text: str) -> str:
    return " ".join(
        unicodedata.normalize("NFKC", re.sub(r"(?:(?<=\d) )?½", ".5", text)).lower().lstrip("'").split()
    )
