"""What `prepare` is asked."""

from __future__ import annotations

import math
from dataclasses import dataclass, field
from datetime import timedelta
from fractions import Fraction

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Scenario

_LEAST_FRESH_DRAWS = 20


class PrepareError(FairmendError):
    """A preparation cannot start or cannot go on. The plans that it has made are safe in its store."""


@dataclass(frozen=True, slots=True)
class Inquiry:
    """The set is chosen on `draws` futures, from the scenario's seed on, and measured on the next ones."""

    scenario: Scenario = field(repr=False)
    budget: float
    draws: int
    worst: Fraction | None = None  # the part of the futures that is pooled first
    time_limit: float = math.inf
    yearly: bool = False  # the chances are those of a year
    value: float | None = None  # of a user's day, in the money of the costs

    @property
    def seeds(self) -> range:
        first = self.scenario.distribution.seed
        return range(first, first + self.draws)

    @property
    def fresh_seeds(self) -> range:
        count = max(self.draws, _LEAST_FRESH_DRAWS) if self.scenario.distribution.is_random else 1
        return range(self.seeds.stop, self.seeds.stop + count)

    def worst_of(self, futures: int) -> int:
        """How many futures are pooled first, or 0 if all count alike."""
        return math.ceil(self.worst * futures) if self.worst else 0

    def worth(self, user_periods: float) -> float | None:
        """In money, where a user's day has a value."""
        period = self.scenario.period
        return user_periods * (period / timedelta(days=1)) * self.value if self.value and period else None
