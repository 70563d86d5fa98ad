"""What a state costs against the undamaged network, in a form that adds up over periods and networks.

The leximin order compares counts of users at each level, from the lowest level up. Counts add, so the fairest
schedule is a shortest path with these losses as lengths. They are below zero only where a repair can hurt.
"""

from __future__ import annotations

from bisect import bisect_right
from collections.abc import Iterable
from dataclasses import dataclass
from itertools import zip_longest

from fairmend.runtime.evaluation.levels import BEYOND, nothing_in

Counts = tuple[tuple[int, int], ...]
"""(level code, users) in order of level, none of them 0."""


@dataclass(frozen=True, slots=True)
class Loss:
    """In the order of comparison: total flow lost, more shortfall, users more at each level, priority lost.

    Above the level `known_to` nothing is known, which makes the loss a lower bound.
    """

    total: float = 0.0
    counts: Counts = ()
    priority: float = 0.0
    known_to: int = BEYOND
    shortfall: tuple[float, ...] = ()  # by tier, from the first; those left out are 0

    @property
    def is_zero(self) -> bool:
        return not self.total and not self.counts and not any(self.shortfall)

    def unserved(self, tier: int) -> int:
        """How many more user-periods of a tier get nothing, as far as that is known."""
        return dict(self.counts).get(nothing_in(tier), 0)

    def plus(self, other: Loss, times: int = 1) -> Loss:
        return total_of([(self, 1), (other, times)]) if times and other is not ZERO else self

    def at_least_zero(self) -> Loss:
        """A bound can look better than the undamaged network, which no state is unless a repair can hurt."""
        return self if self.total or (self.counts and self.counts[0][1] > 0) else ZERO

    def order(self) -> list[int]:
        """The counts as numbers that compare in the leximin order, the lesser loss first."""
        entries: list[int] = []
        for level, users in self.counts:
            # Users more at a level are worse the lower it is; users fewer there are better the lower it is.
            entries += (BEYOND - level if users > 0 else level - BEYOND), users
        entries.append(0 if self.known_to == BEYOND else self.known_to + 1 - BEYOND)
        return entries


ZERO = Loss()


def total_of(parts: Iterable[tuple[Loss, int]]) -> Loss:
    """The sum of losses, each taken so many times."""
    parts = list(parts)
    known_to = min((loss.known_to for loss, _ in parts), default=BEYOND)
    total = priority = 0.0
    counts: dict[int, int] = {}
    shortfall: tuple[float, ...] = ()
    for loss, times in parts:
        total = total + times * loss.total
        priority = priority + times * loss.priority
        if loss.shortfall:
            tiers = zip_longest(shortfall, loss.shortfall, fillvalue=0.0)
            shortfall = tuple(so_far + times * more for so_far, more in tiers)
        if not counts and times == 1:
            counts = dict(up_to(loss.counts, known_to))
            continue
        for level, users in up_to(loss.counts, known_to):
            counts[level] = counts.get(level, 0) + times * users
    return Loss(total, tidy(counts.items()), priority, known_to, shortfall)


def tidy(counts: Iterable[tuple[int, int]]) -> Counts:
    return tuple(sorted([entry for entry in counts if entry[1]]))


def up_to(counts: Counts, level: int) -> Counts:
    return counts[: bisect_right(counts, (level + 1, -BEYOND * BEYOND))]
