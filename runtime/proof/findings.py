"""What a search has shown, and the gap that it leaves."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from types import MappingProxyType
from typing import NamedTuple

from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.exact.bottlenecks import Floor


class Findings(NamedTuple):
    """What a search has shown of all schedules."""

    proved: bool = False
    least: Loss = ZERO  # none loses less
    without_path: Callable[[int], float] = lambda tier: 0.0  # none leaves a tier less waiting for a path
    floors: Mapping[int, Floor] = MappingProxyType({})  # of a tier's shortfall, or of the flow not delivered
    excess: Loss = ZERO  # what all those count for elements that had not yet failed


def gap_between(lower: float, upper: float) -> float:
    return (upper - lower) / upper if upper > lower else 0.0


def percent(gap: float) -> str:
    """A gap that is there is never rounded to none, nor one that leaves a bound to all."""
    if 0 < gap < 1e-4:
        return "under 0.01%"
    if 0.99 < gap < 1:
        return "over 99%"
    return f"{gap:.0%}" if gap >= 0.1 or not gap else f"{gap * 100:.2g}%"
