"""How unequal a set of values is, where each value stands for a number of users."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray


class Inequality(NamedTuple):
    """SAD and SSD add over ordered pairs of users. NaN is undefined, and infinity is unbounded."""

    lowest: float
    sad: float
    mad: float
    ssd: float
    gini: float
    jain: float
    unfairness: float


def inequality(values: NDArray[np.float64], users: NDArray[np.float64]) -> Inequality:
    """Measure non-negative values in O(n log n), however many users each stands for."""
    if not len(values):
        return Inequality(*[math.nan] * len(Inequality._fields))
    smallest = float(values.min())
    largest = float(values.max())
    if largest <= 0:
        return Inequality(0.0, 0.0, 0.0, 0.0, math.nan, math.nan, math.nan)
    # Scaling keeps squares from overflowing or vanishing, and a power of two adds no rounding.
    unit = math.ldexp(0.5, math.frexp(largest)[1])
    scaled = values / unit
    count = float(users.sum())
    total = float(users @ scaled)
    sad = _absolute_differences(scaled, users)
    return Inequality(
        lowest=smallest,
        sad=sad * unit,
        mad=largest - smallest,
        ssd=2 * count * float(users @ (scaled - total / count) ** 2) * unit * unit,
        gini=sad / (2 * count * total),
        jain=min(1.0, total**2 / (count * float(users @ scaled**2))),
        unfairness=largest / smallest if smallest > 0 else math.inf,
    )


def _absolute_differences(values: NDArray[np.float64], users: NDArray[np.float64]) -> float:
    """The gap between two neighbouring values is crossed by each pair with one user on either side."""
    order = np.argsort(values)
    below = np.cumsum(users[order])[:-1]
    return 2 * float(np.diff(values[order]) @ (below * (users.sum() - below)))
