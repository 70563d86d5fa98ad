"""The draws that scenarios are made from. The first of a draw's choices is the one that it shrinks to."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache
from typing import TypeVar

from hypothesis import strategies as st

T = TypeVar("T")


def pick(draw: st.DrawFn, choices: Sequence[T]) -> T:
    """Hypothesis copies draws over one another, and zeroes those that no longer fit. These all fit."""
    count = max(60, len(choices))
    return choices[draw(_indices(count)) * len(choices) // count]


@cache
def _indices(count: int) -> st.SearchStrategy[int]:
    return st.sampled_from(range(count))


@dataclass(frozen=True)
class Sampler:
    """Draws for a scenario that has these `features`. Nothing is drawn for one that it does not have."""

    draw: st.DrawFn
    features: frozenset[str]

    def pick(self, choices: Sequence[T]) -> T:
        return pick(self.draw, choices)

    def vary(self, feature: str, usual: T, *others: T) -> T:
        return self.pick([usual, *others]) if feature in self.features else usual

    def rarely(self, feature: str, usual: T, other: T) -> T:
        return self.vary(feature, usual, *[usual] * 5, other)

    def count(self, least: int, most: int) -> int:
        """Larger counts are the likelier, since little goes wrong in the smallest scenarios."""
        return self.pick([n for n in range(least, most + 1) for _ in range((n - least + 1) ** 2)])

    def take(self, pool: Sequence[T], count: int) -> list[T]:
        left = list(pool)
        return [left.pop(self.pick(range(len(left)))) for _ in range(min(count, len(left)))]
