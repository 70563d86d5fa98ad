"""The one place where nearly equal values are made equal."""

from __future__ import annotations

import math
from collections import defaultdict

from fairmend.runtime.tolerances import SAME_LEVEL

_SPAN = 1 << 34  # more than the steps of SAME_LEVEL between 1 and any float
_TIER = 4 * _SPAN


class Levels:
    """Gives each value a whole number, in order of tier and then of size.

    Rounding alone would split two equal values that fall either side of a step, so a value takes the code
    of an earlier one that is within the tolerance.
    """

    def __init__(self) -> None:
        self._first: dict[int, float] = {}
        self._known: dict[float, int] = {0.0: 0}
        self._coarse: dict[float, dict[int, float]] = defaultdict(dict)  # by tolerance
        self._stand_ins: dict[tuple[float, int], float] = {}

    def code(self, value: float, tier: int = 0, tolerance: float = SAME_LEVEL) -> int:
        if tolerance > SAME_LEVEL and value:
            # A model that is less precise blurs its own values, and not those of the other networks.
            step = _step(self._coarse[tolerance], math.log(value) / tolerance)
            value = self._stand_ins.setdefault((tolerance, step), value)
        code = self._known.get(value)
        if code is None:
            code = self._known[value] = _SPAN + _step(self._first, math.log(value) / SAME_LEVEL)
        return tier * _TIER + code


class Totals:
    """Gives each loss of total flow a whole number in order of size, as `Levels` does.

    Its steps are all of one size: a gain counts the same after a long outage as after a short one.
    """

    def __init__(self, tolerance: float) -> None:
        self._tolerance = tolerance
        self._first = {0: 0.0}

    def code(self, lost: float) -> int:
        return _step(self._first, lost / self._tolerance) if lost else 0


class Shortfalls:
    """The same for a shortfall, with steps that grow from `finest` to `coarsest` by `part` of the loss.

    Only those who fall short pass on a model's error, so a city that is served must not hide a hamlet.
    """

    def __init__(self, finest: float, coarsest: float, part: float) -> None:
        self._finest = min(finest, coarsest)
        self._coarsest = coarsest
        self._part = part
        self._growing_up_to = (coarsest - self._finest) / part
        self._first = {0: 0.0}

    def code(self, lost: float) -> int:
        growing = min(abs(lost), self._growing_up_to)
        steps = math.log1p(self._part * growing / self._finest) / self._part
        steps += (abs(lost) - growing) / self._coarsest
        return _step(self._first, math.copysign(steps, lost)) if lost else 0


def _step(first: dict[int, float], position: float) -> int:
    """The step of an earlier position within 1 of this one, or else its own, where it is then the `first`."""
    step = math.floor(position)
    for near in (step, step - 1, step + 1):
        if abs(first.get(near, math.inf) - position) <= 1:
            return near
    first[step] = position
    return step


def value_of(code: int) -> tuple[int, float]:
    """The tier and, within the tolerance, the value that a code stands for."""
    tier, step = divmod(code, _TIER)
    return tier, math.exp((step - _SPAN) * SAME_LEVEL) if step else 0.0


def nothing_in(tier: int) -> int:
    """The code of the value 0."""
    return tier * _TIER


NOTHING = 0
"""The code of the value 0 in the first tier."""

BEYOND = 1 << 62
"""Above every code."""
