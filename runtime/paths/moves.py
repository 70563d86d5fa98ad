"""Small random changes to an order of jobs."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fairmend.compiler.arrays import Ints

_NEAR = 0.7  # the part of the moves that stay near their place
_SWAPS = 0.5  # the part of the moves in which both runs have jobs
_RUN_ENDS = 0.6  # the chance that a run of jobs ends with the next one


def random_moves(count: int, size: int, places: int, random: np.random.Generator) -> Ints:
    """Rows `a ≤ b ≤ c ≤ d ≤ size`: the runs `a:b` and `c:d` change places. One lies in the first `places`."""
    one = random.integers(0, max(places, 1), count)
    reach = np.rint(size ** random.random(count) * random.choice([-1, 1], count)).astype(np.int64)
    other = np.where(random.random(count) < _NEAR, one + reach, random.integers(0, size + 1, count))
    a = np.clip(np.minimum(one, other), 0, size)
    c = np.clip(np.maximum(one, other), 0, size)
    lengths = random.geometric(_RUN_ENDS, (2, count))
    lengths[random.integers(0, 2, count), np.arange(count)] *= random.random(count) < _SWAPS
    return np.stack([a, np.minimum(a + lengths[0], c), c, np.minimum(c + lengths[1], size)], axis=1)


def moved(order: Sequence[int], move: Sequence[int]) -> list[int]:
    a, b, c, d = move
    return [*order[:a], *order[c:d], *order[b:c], *order[a:b], *order[d:]]
