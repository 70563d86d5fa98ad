"""One walk of the compiled search."""

from __future__ import annotations

import math

from fairmend.compiler.kernels import compiled
from fairmend.runtime.clock import Clock
from fairmend.runtime.routes.kernel import anneal
from fairmend.runtime.routes.layout import Layout
from fairmend.runtime.routes.records import Queues

_BLOCKS = 40  # of a cooling: the temperature falls between them
_LONGEST_BLOCK = 20_000  # steps × futures, between two looks at the clock


class Walk:
    """Simulated annealing on its own copy of a layout."""

    def __init__(self, layout: Layout, seed: int) -> None:
        queues = Queues(*(array.copy() for array in layout.queues))
        self._layout = layout._replace(queues=queues, nodes=layout.nodes.copy())
        self._state = queues.state[0]
        self._state.seed = seed
        self._best = queues.queue.copy()

    @property
    def score(self) -> float:
        return float(self._state.score)

    @property
    def least(self) -> float:
        """The score of `queues`."""
        return float(self._state.best)

    def queues(self) -> list[list[int]]:
        """The best that it has met."""
        members = self._layout.queues.members[0]
        sizes = members.best_queued if self.least < math.inf else members.queued
        return [row[:size].tolist() for row, size in zip(self._best, sizes, strict=True)]

    def begin(self) -> None:
        self._go(1, 0.0)

    def cool(self, hot: float, cold: float, steps: float, clock: Clock) -> None:
        """It cools by the steps, or by the clock if need be."""
        self.begin()
        scale = self._scale()
        block = int(min(steps / _BLOCKS, _LONGEST_BLOCK / len(self._layout.nodes))) + 20
        seconds = clock.left
        taken = 0
        while not clock.expired() and (done := max(taken / steps, clock.elapsed / seconds)) < 1:
            self._go(block, scale * hot * (cold / hot) ** done)
            taken += block

    def _go(self, steps: int, temperature: float) -> None:
        field, queues, nodes, _ = self._layout
        compiled(anneal)(field, queues, nodes, self._best, steps, temperature)

    def _scale(self) -> float:
        """About what it costs if one member loses the time of one job at the very start."""
        field, queues, _, weight = self._layout
        jobs = queues.jobs[0][field.movable]
        spent = jobs["count"] - queues.members[0].first_count[jobs.member]
        return float(weight * max(2 * spent.mean(), 1) / len(jobs))
