"""Walks of the compiled search, side by side on the cores that there are."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from functools import partial
from random import Random
from typing import NamedTuple

from fairmend.compiler.kernels import compiled
from fairmend.runtime.clock import Clock
from fairmend.runtime.options import Options
from fairmend.runtime.routes.kernel import anneal
from fairmend.runtime.routes.layout import Layout
from fairmend.runtime.routes.records import Queues
from fairmend.runtime.second_core import usable_cores

_BLOCKS = 100  # of a walk, at least: the temperature falls between them
_LONGEST_BLOCK = 20_000  # steps × futures, between two looks at the clock


class _Outcome(NamedTuple):
    best: float
    last: float  # the score at which the walk ended, which tells how well its temperatures suit
    queues: list[list[int]]
    temperatures: tuple[float, float]


class RouteSearch:
    """Each round walks longer than the last. One that leaves no time for another takes all that is left."""

    def __init__(self, options: Options, temperatures: Sequence[tuple[float, float]]) -> None:
        self._parameters = options.parameters.routes
        self._cores = usable_cores() if options.second_core else 1
        self._random = Random(options.seed)
        self._suiting = tuple(temperatures)  # the best first
        self._seconds_a_step = 0.0

    def queues(self, layout: Layout, round_: int, clock: Clock) -> list[list[int]]:
        """The best that any walk meets."""
        parameters = self._parameters
        clock.wait_for(_Walk(layout, 1).begin)  # a first compiling takes seconds
        futures = len(layout.nodes)
        steps = (
            parameters.steps_a_job
            * len(layout.field.movable)
            * parameters.growth**round_
            / math.sqrt(futures)
        )
        is_last = steps * self._seconds_a_step * parameters.growth > clock.left
        choices = self._suiting[:1] if is_last else self._suiting
        ranges = [choices[walk % len(choices)] for walk in range(max(self._cores, len(choices)))]
        walks = [_Walk(layout, self._random.randrange(1, 2**31 - 1)) for _ in ranges]
        seconds = clock.left / math.ceil(len(walks) / self._cores)

        def cool(walk: _Walk, temperatures: tuple[float, float]) -> _Outcome:
            return walk.cool(temperatures, math.inf if is_last else steps, clock.lasting(seconds))

        began = clock.elapsed
        with ThreadPoolExecutor(self._cores) as pool:
            outcomes = sorted(pool.map(cool, walks, ranges), key=lambda outcome: outcome.last)
        self._seconds_a_step = (clock.elapsed - began) / steps
        if not is_last:
            self._suiting = tuple(dict.fromkeys(outcome.temperatures for outcome in outcomes))
        return min(outcomes, key=lambda outcome: outcome.best).queues


class _Walk:
    def __init__(self, layout: Layout, seed: int) -> None:
        self._field = layout.field
        self._queues = Queues(*(array.copy() for array in layout.queues))
        self._queues.state.seed = seed
        self._best = layout.queues.queue.copy()
        self._go = partial(compiled(anneal), layout.field, self._queues, layout.nodes.copy(), self._best)
        self._weight = layout.weight

    def begin(self) -> None:
        self._go(1, 0.0)

    def cool(self, temperatures: tuple[float, float], steps: float, clock: Clock) -> _Outcome:
        """It cools by the steps, or by the clock if need be."""
        self.begin()
        hot, cold = (temperature * self._scale() for temperature in temperatures)
        block = int(min(steps / _BLOCKS, _LONGEST_BLOCK / len(self._queues.jobs))) + 20
        seconds = clock.left
        taken = 0
        while not clock.expired() and (done := max(taken / steps, clock.elapsed / seconds)) < 1:
            self._go(block, hot * (cold / hot) ** done)
            taken += block
        state = self._queues.state[0]
        members = self._queues.members[0]
        sizes = members.best_queued if state.best < math.inf else members.queued
        queues = [row[:size].tolist() for row, size in zip(self._best, sizes, strict=True)]
        return _Outcome(state.best, state.score, queues, temperatures)

    def _scale(self) -> float:
        """About what it costs if one member loses the time of one job at the very start."""
        jobs = self._queues.jobs[0][self._field.movable]
        spent = jobs["count"] - self._queues.members[0].first_count[jobs.member]
        return float(self._weight * max(2 * spent.mean(), 1) / len(jobs))
