"""A shift as arrays, so that time can be counted in working periods."""

from __future__ import annotations

from dataclasses import dataclass
from functools import lru_cache

import numpy as np

from fairmend.compiler.arrays import Ints
from fairmend.dsl.calendar import Shift


@dataclass(frozen=True, eq=False)
class WorkingTime:
    """One cycle of a shift, from period 1."""

    before: Ints  # for each period, the working ones that come before it
    working: Ints  # the working periods

    def count_before(self, periods: Ints) -> Ints:
        """The working periods from period 1 up to each of these."""
        cycles, rest = np.divmod(periods - 1, len(self.before))
        count: Ints = cycles * len(self.working) + self.before[rest]
        return count

    def period_after(self, count: Ints) -> Ints:
        """The period after the last of so many working ones, which must be at least 1."""
        cycles, rest = np.divmod(count - 1, len(self.working))
        periods: Ints = cycles * len(self.before) + self.working[rest] + 1
        return periods


@lru_cache(64)
def working_time(shift: Shift) -> WorkingTime:
    works = np.array([shift.works_in(period) for period in range(1, shift.cycle + 1)])
    return WorkingTime(works.cumsum() - works, np.flatnonzero(works) + 1)
