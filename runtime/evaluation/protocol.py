"""What a search may ask about the cost of a schedule."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import NamedTuple, Protocol

from fairmend.runtime.clock import Clock
from fairmend.runtime.scheduling.schedule import Schedule


class Traits(NamedTuple):
    """Steps ask these, and never which features a scenario has."""

    monotone: bool  # no job hurts
    paths_decide: bool  # the first criterion needs no flows


@dataclass(frozen=True, slots=True)
class Score:
    """A number to lower, and hints on where to change the schedule."""

    value: float
    until: int = 0  # the last period that loses anything
    stake: float = 0.0  # all that is lost or gained: the scale of what a change can do
    gains: Mapping[int, float] = field(default_factory=dict)  # by period, how far the loss falls in it


REJECTED = Score(math.inf)


class Evaluator(Protocol):
    """Whatever takes a clock may need flows, and raises `OutOfTime` when it expires."""

    traits: Traits

    def waits(self, schedule: Schedule) -> tuple[float, ...]:
        """For each tier, the waiting for a path."""
        ...

    def criteria(self, clock: Clock) -> int:
        """How many of the objective's criteria can guide a search."""
        ...

    def guide(self, schedule: Schedule, limit: float, criterion: int, clock: Clock) -> Score:
        """Quick and not exact: it gives up with REJECTED once the score seems sure to pass the limit."""
        ...

    def leads(self, rival: Schedule, held: Schedule, clock: Clock) -> bool:
        """Whether the rival is better in the first criterion."""
        ...

    def is_better(self, rival: Schedule, held: Schedule, clock: Clock) -> bool:
        """By the objective's whole key, but for the priority sum."""
        ...

    def compare(self, rival: Schedule, held: Schedule, clock: Clock, *, for_ever: bool = False) -> int:
        """-1, 0 or 1 as the rival is better, as good or worse: in the horizon, or as if time ran on."""
        ...
