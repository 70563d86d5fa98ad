"""Speed limits as OpenStreetMap writes them."""

from __future__ import annotations

import re
import statistics

from fairmend.importers.tables.cells import Cell, as_text

_SPEED = re.compile(r"(?:([a-z]{2})(?:-[a-z]+)?:zone:?)?(\d+(?:\.\d+)?)\s*(km/h|kmh|kph|mph|knots)?")
_KILOMETRES = {"mph": 1.609344, "knots": 1.852}
_SIGNED_IN_MILES = frozenset({"gb", "uk", "gg", "im", "je", "us"})


def speed_limit(cell: Cell) -> float | None:
    """The km/h in `50` or `30 mph`, or the mean of several. None for words such as `signals`."""
    parts = (part.strip(" []'\"") for part in re.split(r"[;|,]", as_text(cell).casefold()))
    found = [match for part in parts if (match := _SPEED.fullmatch(part))]
    speeds = [_in_kilometres(*match.groups()) for match in found if float(match[2])]
    return statistics.fmean(speeds) if speeds else None


def _in_kilometres(country: str | None, number: str, unit: str | None) -> float:
    """A zone, as `GB:zone20`, is named after the number on its signs."""
    usual = "mph" if country in _SIGNED_IN_MILES else "km/h"
    return float(number) * _KILOMETRES.get(unit or usual, 1)
