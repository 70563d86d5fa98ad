"""Means, spreads and proportions over the draws, with 95% confidence intervals."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from scipy.special import betaincinv, stdtrit

from fairmend.analysis.metrics import TOLERANCE

CONFIDENCE = 0.95
_TAIL = (1 - CONFIDENCE) / 2

Interval = tuple[float, float]


@dataclass(frozen=True, slots=True)
class Spread:
    """A figure over `count` draws. `interval` is for its mean.

    Where all the draws agree there is none: they say nothing of how far off a rare draw could be.
    """

    count: int
    mean: float
    interval: Interval | None
    percentiles: tuple[float, ...] = field(repr=False)  # the 0th to the 100th, each the value of some draw


@dataclass(frozen=True, slots=True)
class Proportion:
    """Something happened in `count` of `total` draws."""

    count: int
    total: int

    @property
    def part(self) -> float:
        return self.count / self.total

    @property
    def interval(self) -> Interval:
        """Clopper and Pearson's, which holds for rare events too."""
        hits = self.count
        misses = self.total - self.count
        low = float(betaincinv(hits, misses + 1, _TAIL)) if hits else 0.0
        return low, float(betaincinv(hits + 1, misses, 1 - _TAIL)) if misses else 1.0


def spread_of(ascending: Callable[[], Iterable[float]], count: int, possible: Interval) -> Spread:
    """Describe `count` values, which are read in order as often as needed and never held."""
    percentiles = _percentiles(ascending(), count)
    least = percentiles[0]
    most = percentiles[-1]
    mean = min(max(math.fsum(ascending()) / count, least), most)
    if math.isclose(least, most, rel_tol=TOLERANCE):
        return Spread(count, mean, None, percentiles)
    width = most - least  # as the unit, so that cubes neither overflow nor vanish
    squares, cubes = (math.fsum(((x - mean) / width) ** power for x in ascending()) for power in (2, 3))
    deviation = math.sqrt(squares / (count - 1))
    skewness = cubes / deviation**3 * count / ((count - 1) * (count - 2)) if count > 2 else 0.0
    below, above = (width * deviation / math.sqrt(count) * reach for reach in _reaches(count, skewness))
    # A value may pass them by rounding.
    floor = min(possible[0], least)
    ceiling = max(possible[1], most)
    return Spread(count, mean, (max(mean - below, floor), min(mean + above, ceiling)), percentiles)


def _percentiles(ascending: Iterable[float], count: int) -> tuple[float, ...]:
    """The p-th is the least value that p per cent of the draws do not exceed."""
    found: list[float] = []
    for rank, value in enumerate(ascending, 1):
        found += [value] * (100 * rank // count + 1 - len(found))
    return tuple(found)


def _reaches(count: int, skewness: float) -> tuple[float, float]:
    """The standard errors that the interval reaches below and above the mean.

    Losses are skewed, and Student's interval then falls short on the side of the long tail. So that side is
    widened by Hall's transformation, which removes the skewness of the t statistic. Three terms of its series
    serve better than its closed form, which leaps at a skewness that small studies often have.
    """
    t = float(stdtrit(count - 1, 1 - _TAIL))
    a = abs(skewness) / (6 * math.sqrt(count))
    r = t + a
    long = r + 2 * a * r**2 + 20 / 3 * a**2 * r**3
    return (t, long) if skewness > 0 else (long, t)
