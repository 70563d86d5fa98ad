"""The one place where nearly equal values are made equal."""

from __future__ import annotations

import math

TOLERANCE = 1e-7
"""Values that differ by less than this part of their size are the same value."""

_SPAN = 1 << 34  # more than the steps of TOLERANCE between 1 and any float
_TIER = 4 * _SPAN


class Levels:
    """Gives each value a whole number, in order of tier and then of size.

    Rounding alone would split two equal values that fall either side of a step, so a value takes the code
    of an earlier one that is within the tolerance.
    """

    def __init__(self) -> None:
        self._first: dict[int, float] = {}
        self._known: dict[float, int] = {0.0: 0}

    def code(self, value: float, tier: int = 0) -> int:
        code = self._known.get(value)
        if code is None:
            code = self._known[value] = self._new_code(math.log(value) / TOLERANCE)
        return tier * _TIER + code

    def _new_code(self, position: float) -> int:
        step = math.floor(position)
        for near in (step, step - 1, step + 1):
            if abs(self._first.get(near, math.inf) - position) <= 1:
                return near + _SPAN
        self._first[step] = position
        return step + _SPAN


def value_of(code: int) -> tuple[int, float]:
    """The tier and, within the tolerance, the value that a code stands for."""
    tier, step = divmod(code, _TIER)
    return tier, math.exp((step - _SPAN) * TOLERANCE) if step else 0.0


NOTHING = 0
"""The code of the value 0 in the first tier."""

BEYOND = 1 << 62
"""Above every code."""
