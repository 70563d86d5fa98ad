"""Tells a level from the rounding that it carries."""

from __future__ import annotations

from bisect import bisect_left

from fairmend.compiler.arrays import Floats
from fairmend.runtime.tolerances import CLEAR


class KnownLevels:
    """The levels that one network has reached so far, in any state."""

    def __init__(self, network: str) -> None:
        self._network = network
        self._levels = [0.0]
        self._blurred = False

    @property
    def doubt(self) -> str | None:
        if not self._blurred:
            return None
        return f"a flow of network `{self._network}` is too small beside the others to be told from rounding"

    def settled(self, level: float, error_bound: float) -> float:
        """The level, or 0 or an earlier one that it differs from by rounding alone.

        A level that is what large flows leave over carries their rounding, which is much beside its own size.
        Taking it at its word would count nothing as something, and split equal levels.
        """
        if level <= error_bound:
            return 0.0
        self._blurred |= level <= CLEAR * error_bound
        place = bisect_left(self._levels, level)
        nearest = min(self._levels[place - 1 : place + 1], key=lambda known: abs(known - level))
        if abs(nearest - level) <= error_bound:
            return nearest
        self._levels.insert(place, level)
        return level

    def rounded_away(self, most: float, flows: Floats) -> None:
        """So much flow may have been taken for nothing: it could be the room that a smaller flow left."""
        self._blurred |= bool(((flows > 0) & (flows <= most)).any())
