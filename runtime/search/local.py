"""Local search on prompt schedules: annealing on a score of their flows, and descent on the whole key."""

from __future__ import annotations

import math
from contextlib import suppress
from random import Random

from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import Judge, Score
from fairmend.runtime.parameters import PromptParameters
from fairmend.runtime.scheduling.dispatch import dispatched
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.moves import hastened, random_neighbour

_HASTENING = 0.2  # of the moves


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
        """The schedule of least score that is met, starting from the best."""
        rules = self._rules
        if not self._judge.paths_decide:
            return self._walk(rules, self.best, term, effort, clock)
        # Jobs that begin after the last reconnection do not count, and placing them would take most time.
        promised = (promise.start for promise in rules.promised.values())
        until = max([self._judge.last_without_path(self.best), *promised])
        early = rules.only({job for job in rules.open_jobs if self.best.start[job] <= until})
        found = self._walk(early, dispatched(early, queues=early.queues(self.best)), term, effort, clock)
        return dispatched(rules, self.best.order, early.queues(found)) or self.best

    def _walk(self, rules: Rules, start: Schedule | None, term: int, effort: int, clock: Clock) -> Schedule:
        """It cools by the steps, or by the clock if need be."""
        parameters = self._parameters
        best = current = start or self.best
        with suppress(OutOfTime):
            least = score = self._judge.score(current, term, clock)
            early = sum(current.start[job] <= score.until for job in rules.open_jobs)
            steps = effort * parameters.steps_a_job * early
            hot = parameters.hot * self._judge.stake(current, term) / max(early, 1)
            seconds = clock.left
            for step in range(steps):
                clock.check()
                done = max(step / steps, 1 - clock.left / seconds if seconds < math.inf else 0.0)
                # A walk that the clock will cut short has no time to come back from far away.
                pace = (step + 1) / steps / done if done else 1.0
                temperature = hot * min(pace, 1.0) * parameters.cooling**done
                limit = score.value + temperature * self._random.expovariate(1.0)
                rival = self._neighbour(rules, current, score)
                if rival and (found := self._judge.score(rival, term, clock, limit)).value <= limit:
                    current = rival
                    score = found
                    if score.value < least.value:
                        best = current
                        least = score
        return best

    def _neighbour(self, rules: Rules, schedule: Schedule, score: Score) -> Schedule | None:
        """Much relief that comes late points to a job that should come sooner."""
        if score.relief and self._random.random() < _HASTENING:
            odds = [(fall * period) ** 2 for period, fall in score.relief.items()]
            (period,) = self._random.choices(list(score.relief), odds)
            return hastened(rules, schedule, period, self._random)
        return random_neighbour(rules, schedule, score.until, self._random)

    def descend(self, effort: int, clock: Clock) -> None:
        """Try small changes, and keep each that helps."""
        until = self._judge.horizon or max(self.best.restored, default=1)
        with suppress(OutOfTime):
            for _ in range(effort * self._parameters.descent_steps):
                clock.check()
                if rival := random_neighbour(self._rules, self.best, until, self._random):
                    self.offer(rival, clock)
