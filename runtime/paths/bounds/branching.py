"""Raises the dual ascent's bounds by deciding, one by one, whether the heaviest vertices are reached.

A price lets a tree take a part of a large group of users for a part of the work, which no schedule can.
"""

from __future__ import annotations

import heapq
from dataclasses import dataclass, replace

import numpy as np

from fairmend.runtime.clock import Clock
from fairmend.runtime.paths.bounds.ascent import Ascent

_MOST_SPLITS = 200  # for each period
_PRICE_FACTORS = (1.5, 1 / 1.5, 1.15, 1 / 1.15)
_MOST_STEPS = 4  # by each factor


@dataclass(frozen=True, slots=True, order=True)
class _Case:
    """The schedules that have reached, or have not, each of the first few vertices."""

    waiting: float
    price: float
    reached: tuple[bool, ...] = ()


def branch(ascent: Ascent, clock: Clock) -> None:
    """Periods take turns, so that all have gained whenever the clock expires."""
    searches = [_Search(ascent, int(place)) for place in np.flatnonzero(ascent.waiting > 0)]
    for _ in range(_MOST_SPLITS):
        for search in searches:
            if clock.expired():
                return
            search.split_lowest()


class _Search:
    """One period's cases. Every schedule falls in one of them, so the lowest bounds them all."""

    def __init__(self, ascent: Ascent, place: int) -> None:
        task = ascent.task
        open_to_choice = np.flatnonzero((task.weight > 0) & (task.earliest <= ascent.periods[place]))
        self._ascent = ascent
        self._place = place
        self._vertices = open_to_choice[np.argsort(-task.weight[open_to_choice], kind="stable")]
        self._cases = [_Case(ascent.waiting[place], ascent.price[place])]

    def split_lowest(self) -> None:
        if len(self._cases[0].reached) < len(self._vertices):
            lowest = heapq.heappop(self._cases)
            for choice in (False, True):
                heapq.heappush(self._cases, self._raised(replace(lowest, reached=(*lowest.reached, choice))))
            self._ascent.waiting[self._place] = self._cases[0].waiting

    def _raised(self, case: _Case) -> _Case:
        """With the best bound that a climb from its price finds."""
        best = self._priced(case, case.price)
        for factor in _PRICE_FACTORS:
            for _ in range(_MOST_STEPS):
                tried = self._priced(case, best.price * factor)
                if tried.waiting <= best.waiting:
                    break
                best = tried
        return replace(best, waiting=max(best.waiting, case.waiting))

    def _priced(self, case: _Case, price: float) -> _Case:
        reached = np.array(case.reached)
        decided = self._vertices[: len(reached)]
        waiting = self._ascent.run(price, self._place, decided[reached], decided[~reached])
        return _Case(waiting[self._place], price, case.reached)
