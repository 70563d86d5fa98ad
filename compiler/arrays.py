"""Short names for the array types in use."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from itertools import chain

import numpy as np
from numpy.typing import NDArray

Floats = NDArray[np.float64]
Ints = NDArray[np.int64]
Mask = NDArray[np.bool_]


def ints(values: Iterable[int]) -> Ints:
    return np.fromiter(values, np.int64)


def floats(values: Iterable[float]) -> Floats:
    return np.fromiter(values, np.float64)


def flat(lists: Sequence[Sequence[int]]) -> tuple[Ints, Ints]:
    """Where each list begins, with one more place for the end, and all their items."""
    return np.cumsum([0, *map(len, lists)]), ints(chain.from_iterable(lists))
