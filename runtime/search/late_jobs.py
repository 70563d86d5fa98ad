"""The jobs that the judged periods do not need, and orders for them as if time ran on."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from itertools import combinations, permutations

from fairmend.compiler.jobs import jobs_in
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.parameters import FinishingParameters
from fairmend.runtime.paths.trees import reconnecting
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.seeds import by_prices


class LateJobs:
    """For a schedule that runs past the horizon."""

    def __init__(
        self, evaluator: ByStates, rules: Rules, held: Schedule, parameters: FinishingParameters, clock: Clock
    ) -> None:
        self._evaluator = evaluator
        self._table = evaluator.table(clock)
        self._rules = rules
        self._held = held
        self._parameters = parameters
        self._clock = clock
        self._last = held.intervals(evaluator.problem.scenario.horizon)[-1]
        self._trials = parameters.trials
        self._most_effort = self._table.lp_effort + parameters.lp_effort

    def serve_nobody(self) -> bool:
        """Whether the last judged period loses nothing."""
        state = self._last.state
        self._table.quick_bound([state], self._clock)
        if self._table.loss(state).is_zero:
            self._table.prove(state, self._clock)
        return self._table.is_proved(state) and self._table.loss(state).is_zero

    def greedy_policy(self) -> Policy:
        """After the needed jobs come those that reconnect people, and then those that add capacity."""
        needed = self._needed(self._clock.share(0.3))
        order = reconnecting(self._evaluator.tiers, needed)
        if len(self._rules.jobs) - len(order) > self._parameters.few_jobs:
            order = by_prices(self._table, order, self._clock.share(0.6))
        fixed = {*needed, *self._rules.promised, *self._rules.settled, *jobs_in(self._held.undone)}
        late = [job for job in dict.fromkeys([*order, *self._held.order]) if job not in fixed]
        return Policy(late, self._rules.queues(self._held, only=fixed))

    def spend_a_trial(self) -> bool:
        """Whether there is still effort to spare."""
        self._trials -= 1
        return self._trials >= 0 and self._table.lp_effort <= self._most_effort

    def _needed(self, clock: Clock) -> list[int]:
        """The jobs that are back within the horizon, less those that only fill the time up to it."""
        needed = [job for job in self._held.order if self._held.restored[job] <= self._last.last]
        with suppress(OutOfTime):
            for job in reversed(self._maybe_needless(needed, clock)):
                others = [other for other in needed if other != job]
                awaited = any(job in self._rules.jobs.after[other] for other in others)
                if not awaited and self.spend_a_trial() and self._suffice(others, clock):
                    needed = others
        return needed

    def _maybe_needless(self, some: Sequence[int], clock: Clock) -> list[int]:
        """A quick bound shows that the last judged period needs most jobs. These are the others."""
        table = self._table
        table.prove(self._last.state, clock)
        without = {job: self._last.state | 1 << job for job in some if job not in self._rules.settled}
        table.quick_bound(without.values(), clock)
        held = table.rank(table.loss(self._last.state))[:-1]
        return [job for job, state in without.items() if table.rank(table.loss(state))[:-1] <= held]

    def _suffice(self, some: Sequence[int], clock: Clock) -> bool:
        """Whether the judged periods lose no more if only these jobs are done in them."""
        restored = [max(back, self._last.last + 1) for back in self._held.restored]
        for job in some:
            restored[job] = self._held.restored[job]
        return self._evaluator.compare(replace(self._held, restored=tuple(restored)), self._held, clock) <= 0


def other_orders(order: list[int], every_order_up_to: int) -> Iterator[list[int]]:
    """Every order of a handful of jobs. Of more, those in which two neighbouring runs change places."""
    if len(order) <= every_order_up_to:
        yield from map(list, permutations(order))
        return
    for first, middle, end in combinations(range(len(order) + 1), 3):
        if min(middle - first, end - middle) <= 2:
            yield [*order[:first], *order[middle:end], *order[first:middle], *order[end:]]
