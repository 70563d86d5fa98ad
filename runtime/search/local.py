"""Local search on policies: annealing on a guide, and descent on the objective's whole key."""

from __future__ import annotations

import math
from collections.abc import Callable
from contextlib import suppress
from random import Random

from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.protocol import Evaluator, Score
from fairmend.runtime.parameters import LocalParameters
from fairmend.runtime.scheduling.dispatch import dispatch
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.moves import hastened, random_neighbour

_HASTENING = 0.2  # of the moves

Guide = Callable[[Schedule, float], Score]
"""From a schedule, and a limit past which its score is of no interest."""


class LocalSearch:
    def __init__(self, parameters: LocalParameters, seed: int) -> None:
        self._parameters = parameters
        self._random = Random(seed)

    def anneal(self, rules: Rules, start: Schedule, guide: Guide, effort: int, clock: Clock) -> Schedule:
        """The schedule of least score that is met. It cools by the steps, or by the clock if need be."""
        parameters = self._parameters
        best = current = start
        with suppress(OutOfTime):
            least = score = guide(current, math.inf)
            early = sum(current.start[job] <= score.until for job in rules.open_jobs)
            steps = effort * parameters.steps_a_job * early
            hot = parameters.hot * score.stake / max(early, 1)
            seconds = clock.left
            for step in range(steps):
                clock.check()
                done = max(step / steps, 1 - clock.left / seconds if seconds < math.inf else 0.0)
                # A walk that the clock will cut short has no time to come back from far away.
                affordable = min((step + 1) / steps / done, 1.0) if done else 1.0
                temperature = hot * affordable * parameters.cooling**done
                limit = score.value + temperature * self._random.expovariate(1.0)
                rival = dispatch(rules, self._move(rules, current, score))
                if rival and (found := guide(rival, limit)).value <= limit:
                    current = rival
                    score = found
                if score.value < least.value:
                    best = current
                    least = score
                if not least.stake:
                    break
        return best

    def descend(
        self, rules: Rules, evaluator: Evaluator, held: Schedule, until: int, clock: Clock
    ) -> Schedule:
        """Try small changes among the jobs begun by a period, and keep each that helps."""
        in_vain = 0
        with suppress(OutOfTime):
            while in_vain < self._parameters.trials_in_vain:
                clock.check()
                rival = dispatch(rules, random_neighbour(rules, held, until, self._random))
                in_vain += 1
                if rival and evaluator.is_better(rival, held, clock):
                    held = rival
                    in_vain = 0
        return held

    def _move(self, rules: Rules, schedule: Schedule, score: Score) -> Policy:
        """A large gain that comes late points to a job that should come sooner."""
        if score.gains and self._random.random() < _HASTENING:
            odds = [(gain * period) ** 2 for period, gain in score.gains.items()]
            (period,) = self._random.choices(list(score.gains), odds)
            return hastened(rules, schedule, period, self._random)
        return random_neighbour(rules, schedule, score.until, self._random)
