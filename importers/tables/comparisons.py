"""Comparing columns of text by what they mean: as dates, as numbers, or else letter by letter."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Iterable, Sequence
from typing import Any

from fairmend.importers.log import SourceError, shown
from fairmend.importers.tables import dates
from fairmend.importers.tables.cells import is_blank
from fairmend.importers.tables.expression_syntax import COMPARISONS
from fairmend.importers.tables.ids import without_point

Place = Callable[[int], str]  # names a row, for a message

EQUALITIES = ("=", "!=")

_OPERATORS = (operator.eq, operator.ne, operator.lt, operator.le, operator.gt, operator.ge)
_ORDER: dict[str, Callable[[Any, Any], bool]] = dict(zip(COMPARISONS, _OPERATORS, strict=True))
_SHORT_DATE = re.compile(r"\d\d?([-/.])(?:\d\d?|[A-Za-z]{3})\1\d\d")


def compare_values(op: str, pairs: Iterable[tuple[object, object]]) -> list[bool]:
    """None is a blank, which equals nothing and is above and below nothing."""
    return [op == "!=" if a is None or b is None else _ORDER[op](a, b) for a, b in pairs]


def compare_texts(op: str, left: Sequence[str], right: Sequence[str], place: Place) -> list[bool]:
    sides = [{text for text in side if not is_blank(text)} for side in (left, right)]
    if all(sides) and _are_dates(op, sides):
        return _compare_dates(op, left, right, place)
    values = {text: without_point(text) for side in sides for text in side}
    return compare_values(op, zip(map(values.get, left), map(values.get, right), strict=True))


def _are_dates(op: str, sides: list[set[str]]) -> bool:
    """One side of dates is enough for an order. Equality is also asked of codes that look like dates."""
    if op in EQUALITIES:
        return all(any(map(is_date, side)) for side in sorted(sides, key=len))
    return any(all(is_date(text) or _SHORT_DATE.fullmatch(text) for text in side) for side in sides)


def is_date(text: str) -> bool:
    moment = dates.parse(text, day_first=True) or dates.parse(text, day_first=False)
    return moment is not None and moment.precision > 1 and not text.isdigit()


def _compare_dates(op: str, left: Sequence[str], right: Sequence[str], place: Place) -> list[bool]:
    """Day first and month first are both tried. An order is out if it reads fewer of the dates."""
    texts = {text for text in (*left, *right) if not is_blank(text)}
    readings = [
        {text: moment for text in texts if (moment := dates.parse(text, day_first=day_first))}
        for day_first in (True, False)
    ]
    most = max(map(len, readings))
    results = [_by_reading(op, left, right, moments, place) for moments in readings if len(moments) == most]
    for row, (one, other) in enumerate(zip(results[0], results[-1], strict=True)):
        if one != other:
            raise SourceError(
                f"{place(row)}: comparing {shown(left[row])} with {shown(right[row])} depends on whether "
                "the day or the month comes first; write dates as in 2024-12-31"
            )
    return results[0]


def _by_reading(
    op: str, left: Sequence[str], right: Sequence[str], moments: dict[str, dates.Moment], place: Place
) -> list[bool]:
    pairs: list[tuple[object, object]] = []
    for row, (one, other) in enumerate(zip(left, right, strict=True)):
        if one in moments and other in moments:
            pairs.append(dates.comparable(moments[one], moments[other]))
        elif is_blank(one) or is_blank(other):
            pairs.append((None, None))
        elif op in EQUALITIES:
            pairs.append((one, other))
        else:
            unread = other if one in moments else one
            raise SourceError(f"{place(row)}: {shown(unread)} is not a date such as 2024-12-31")
    return compare_values(op, pairs)
