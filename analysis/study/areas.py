"""How each area fares over the draws of one case."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field

from fairmend.analysis.metrics.areas import MILESTONES, AreaWait


@dataclass(frozen=True, slots=True)
class AreaFindings:
    """The periods are those of `MILESTONES`, in the median draw and at the 95th percentile.

    One is None where it lies past the periods judged.
    """

    area: str | None
    users: int
    mean_wait: float | None  # for each user who can be reached
    outlasts: bool  # in some draw a wait is not over in the last period judged
    median: tuple[int | None, ...]
    p95: tuple[int | None, ...]


@dataclass
class _Course:
    first: AreaWait
    draws: int = 0
    waiting: float = 0.0
    outlasts: bool = False
    backs: list[Counter[int | None]] = field(default_factory=lambda: [Counter() for _ in MILESTONES])


class AreaTally:
    """It counts the draws for each period, and so does not grow with them."""

    def __init__(self) -> None:
        self._areas: dict[str | None, _Course] = {}

    def add(self, areas: Iterable[AreaWait]) -> None:
        for area in areas:
            if area.area not in self._areas:
                self._areas[area.area] = _Course(area)
            course = self._areas[area.area]
            course.draws += 1
            course.waiting += area.mean_wait or 0.0
            course.outlasts |= bool(area.users_left)
            for counts, period in zip(course.backs, area.backs, strict=True):
                counts[period] += 1

    def findings(self) -> tuple[AreaFindings, ...]:
        """The longest mean wait first."""
        found = map(_findings, self._areas.values())
        return tuple(sorted(found, key=lambda a: (a.mean_wait is not None, -(a.mean_wait or 0), -a.users)))


def _findings(course: _Course) -> AreaFindings:
    area = course.first
    mean = None if area.mean_wait is None else course.waiting / course.draws
    median, p95 = (tuple(_percentile(counts, rank) for counts in course.backs) for rank in (50, 95))
    return AreaFindings(area.area, area.users, mean, course.outlasts, median, p95)


def _percentile(counts: Counter[int | None], rank: int) -> int | None:
    """The least period that `rank` per cent of the draws do not exceed."""
    seen = 0
    for period in sorted(counts, key=lambda period: period or math.inf):
        seen += counts[period]
        if 100 * seen >= rank * counts.total():
            return period
    return None
