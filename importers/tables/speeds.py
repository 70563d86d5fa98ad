"""Speed limits as OpenStreetMap writes them."""

from __future__ import annotations

import re
import statistics

from fairmend.importers.tables.cells import Cell, as_text

_SPEED = re.compile(r"(?:[a-z]{2}:zone:?)?(\d+(?:\.\d+)?)\s*(km/h|kmh|kph|mph|knots)?")
_KILOMETRES = {"mph": 1.609344, "knots": 1.852}


def speed_limit(cell: Cell) -> float | None:
    """The km/h in `50` or `30 mph`, or the mean of several. None for words such as `signals`."""
    parts = (part.strip(" []'\"") for part in re.split(r"[;|,]", as_text(cell).casefold()))
    found = [match for part in parts if (match := _SPEED.fullmatch(part))]
    speeds = [float(match[1]) * _KILOMETRES.get(match[2], 1) for match in found if float(match[1])]
    return statistics.fmean(speeds) if speeds else None
