"""Races between walks of the compiled search, side by side on the cores that there are."""

from __future__ import annotations

import math
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from operator import attrgetter
from random import Random

import numpy as np

from fairmend.runtime.clock import Clock
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import Heat
from fairmend.runtime.routes.layout import Layout
from fairmend.runtime.routes.walk import Walk
from fairmend.runtime.second_core import usable_cores

_PAST_THE_CLOCK = 1.5  # times the steps that seem to fit in the last round, so that the clock ends it
_MOST_TURNS = 32  # walks for each core, in a first heat


class RouteSearch:
    """A walk settles early on the order in which it visits districts, so each round is a race.

    Many walks cool quickly. The best go on to the next heat, in which each has more time. Each round is
    longer than the last, and one that leaves no time for another takes all that is left.
    """

    def __init__(self, options: Options, warmth: float = 1.0) -> None:
        """`warmth` scales all temperatures."""
        self._parameters = options.parameters.routes
        self._cores = usable_cores() if options.second_core else 1
        self._random = Random(options.seed)
        self._warmth = warmth
        self._seconds_a_step = 0.0

    def queues(self, layout: Layout, round_: int, clock: Clock) -> list[list[int]]:
        """The best that any walk meets."""
        clock.wait_for(Walk(layout, 1).begin)  # a first compiling takes seconds
        parameters = self._parameters
        futures = len(layout.nodes)
        fewest = parameters.steps_a_job * len(layout.field.movable)
        steps = fewest * parameters.growth**round_ / math.sqrt(futures)
        if steps * self._seconds_a_step * parameters.growth > clock.left:
            steps = _PAST_THE_CLOCK * clock.left / self._seconds_a_step + 1
        turns = min(math.ceil(math.sqrt(steps / fewest / futures)), _MOST_TURNS)
        seeds = self._random.sample(range(1, 2**31 - 1), max(turns * self._cores, 2))
        walks = [Walk(layout, seed) for seed in seeds]
        began = clock.elapsed
        self._race(walks, steps, clock)
        self._seconds_a_step = (clock.elapsed - began) / steps
        return min(walks, key=attrgetter("least")).queues()

    def _race(self, walks: Sequence[Walk], steps: float, clock: Clock) -> None:
        """Each core takes so many steps in all. In the last heat it has one walk."""
        heats = self._parameters.heats
        turns = np.geomspace(len(walks) / self._cores, 1, len(heats)).round().astype(int).tolist()
        for number, heat in enumerate(heats):
            walks = sorted(walks, key=attrgetter("score"))[: turns[number] * self._cores]
            part = clock.share(heat.share / sum(later.share for later in heats[number:]))
            self._run(heat, walks, heat.share * steps, part)

    def _run(self, heat: Heat, walks: Sequence[Walk], steps: float, clock: Clock) -> None:
        turns = len(walks) / self._cores
        seconds = clock.left / turns

        def cool(walk: Walk, hot: float) -> None:
            walk.cool(hot * self._warmth, heat.cold * self._warmth, steps / turns, clock.lasting(seconds))

        with ThreadPoolExecutor(self._cores) as pool:
            list(pool.map(cool, walks, [min(heat.hot, self._parameters.gentle), *[heat.hot] * len(walks)]))
