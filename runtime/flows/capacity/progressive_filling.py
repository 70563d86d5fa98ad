"""The direct progressive-filling algorithm, over any model that can raise a level."""

from __future__ import annotations

from typing import Protocol

from fairmend.compiler.arrays import Mask
from fairmend.runtime.plan import Iteration


class FillingModel(Protocol):
    """Demands that rise together from their floors until each is saturated."""

    def has_unsaturated(self) -> bool: ...

    def raise_level(self) -> float:
        """PFLOW: the highest level that all unsaturated demands can reach together."""
        ...

    def blocked_at(self, level: float) -> Mask:
        """The unsaturated demands that can rise no further: at least one."""
        ...

    def saturate(self, blocked: Mask, level: float) -> None:
        """Keep these demands at their floors, and free them from the level."""
        ...


def fill(model: FillingModel) -> list[Iteration]:
    """Raise all unsaturated demands together, fixing each where it can rise no further."""
    iterations = []
    while model.has_unsaturated():
        level = model.raise_level()
        blocked = model.blocked_at(level)
        model.saturate(blocked, level)
        iterations.append(Iteration(level, int(blocked.sum())))
    return iterations
