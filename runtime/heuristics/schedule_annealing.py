"""Local search on prompt schedules: annealing on a score of their flows, and descent on the whole key."""

from __future__ import annotations

import math
from contextlib import suppress
from random import Random

from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.heuristics.judge import Judge
from fairmend.runtime.parameters import PromptParameters
from fairmend.runtime.scheduling.neighbours import random_neighbour
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule


class ScheduleSearch:
    """`best` never gets worse."""

    def __init__(
        self, rules: Rules, judge: Judge, first: Schedule, parameters: PromptParameters, seed: int
    ) -> None:
        self._rules = rules
        self._judge = judge
        self._parameters = parameters
        self._random = Random(seed)
        self.best = first

    def offer(self, schedule: Schedule, clock: Clock) -> bool:
        better = schedule.restored != self.best.restored and self._judge.is_better(schedule, self.best, clock)
        if better:
            self.best = schedule
        return better

    def anneal(self, term: int, effort: int, clock: Clock) -> Schedule:
        """The schedule of least score that is met. It cools by the steps, or by the clock if need be."""
        parameters = self._parameters
        best = current = self.best
        with suppress(OutOfTime):
            least = score = self._judge.score(current, term, clock)
            early = sum(current.start[job] <= score.until for job in self._rules.open_jobs)
            steps = effort * parameters.steps_a_job * early
            hot = parameters.hot * self._judge.stake(current, term) / max(early, 1)
            seconds = clock.left
            for step in range(steps):
                clock.check()
                done = max(step / steps, 1 - clock.left / seconds if seconds < math.inf else 0.0)
                temperature = hot * parameters.cooling**done
                limit = score.value + temperature * self._random.expovariate(1.0)
                rival = random_neighbour(self._rules, current, score.until, self._random)
                if rival and (found := self._judge.score(rival, term, clock, limit)).value <= limit:
                    current = rival
                    score = found
                    if score.value < least.value:
                        best = current
                        least = score
        return best

    def descend(self, effort: int, clock: Clock) -> None:
        """Try small changes, and keep each that helps."""
        until = self._judge.horizon or max(self.best.restored, default=1)
        with suppress(OutOfTime):
            for _ in range(effort * self._parameters.descent_steps):
                clock.check()
                if rival := random_neighbour(self._rules, self.best, until, self._random):
                    self.offer(rival, clock)
