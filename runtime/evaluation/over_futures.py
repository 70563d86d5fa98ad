"""What queues cost over many futures: the sum of the futures' losses, and first that of the worst of them."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Sequence
from functools import cached_property, lru_cache
from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.jobs import State
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.evaluation.past import as_it_was, counted_in_error
from fairmend.runtime.evaluation.protocol import Score
from fairmend.runtime.scheduling.futures import Futures
from fairmend.runtime.scheduling.schedule import NEVER, Schedule, intervals_of

_BREACH = 1e30  # outweighs every loss
_KEPT = 4_000_000  # futures × jobs, of the losses that are remembered


class Outcome(NamedTuple):
    restored: Ints  # by future and job
    breaches: int
    undone: int


class OverFutures:
    """An `Evaluator` that reads only the queues from a schedule. All futures share the states of `states`."""

    def __init__(self, states: ByStates, futures: Futures, worst: int | None, limit: Clock) -> None:
        """`worst` is a number of futures. `limit` bounds the following of queues where no clock is given."""
        self.traits = states.traits
        self.states = states
        self._futures = futures
        self._limit = limit
        self._horizon = states.problem.scenario.horizon
        self._pools = [len(futures)] if worst is None else [worst, len(futures)]
        self._outcome = lru_cache(8)(self._follow)
        self._first_in = lru_cache(_KEPT // (len(futures.problem.jobs) + 20))(self._first)
        self._clock = limit

    @cached_property
    def waiting_in_error(self) -> Floats:
        """What paths count in each future for elements that had not yet failed. No queues change that."""
        futures = self._futures
        jobs = futures.problem.jobs
        error = np.zeros(len(futures))
        if jobs.fails:
            idle = futures.restored(futures.follow([() for _ in futures.rules.members], self._limit))
            for future, restored in enumerate(idle.tolist()):
                excess = counted_in_error(
                    intervals_of(restored, min(jobs.last_failure, self._horizon or NEVER)), jobs
                )
                error[future] = (
                    self.states.tiers[0].cut_off(jobs.down(list(excess)).T) @ list(excess.values())
                    if excess
                    else 0
                )
        return error

    def outcome(self, schedule: Schedule, clock: Clock) -> Outcome:
        self._clock = clock
        return self._outcome(schedule)

    def waits(self, schedule: Schedule) -> tuple[float, ...]:
        outcome = self.outcome(schedule, self._limit)
        first, *later = (self._waiting(tier, outcome.restored) for tier in range(len(self.states.tiers)))
        return *self._pooled(first - self.waiting_in_error, outcome), *(float(each.sum()) for each in later)

    def criteria(self, clock: Clock) -> int:
        return 1

    def guide(self, schedule: Schedule, limit: float, criterion: int, clock: Clock) -> Score:
        outcome = self.outcome(schedule, clock)
        firsts = self.firsts(outcome, clock)
        value = sum(self._pooled(firsts, outcome._replace(breaches=0)))
        stake = float(np.abs(firsts).sum()) or 1.0
        return Score(value + stake * outcome.breaches, self._horizon or schedule.end, stake)

    def leads(self, rival: Schedule, held: Schedule, clock: Clock) -> bool:
        return self._lead(self.outcome(rival, clock), self.outcome(held, clock), 0, clock) < 0

    def is_better(self, rival: Schedule, held: Schedule, clock: Clock) -> bool:
        return rival != held and self.compare(rival, held, clock) < 0

    def compare(self, rival: Schedule, held: Schedule, clock: Clock, *, for_ever: bool = False) -> int:
        theirs, ours = self.outcome(rival, clock), self.outcome(held, clock)
        for place, size in enumerate(self._pools):
            if verdict := self._lead(theirs, ours, place, clock):
                return verdict
            pools = self._pool(theirs, size, clock), self._pool(ours, size, clock)
            if verdict := self.states.table(clock).compare(*pools, clock):
                return verdict
        return int(np.sign(ours.undone - theirs.undone))

    def firsts(self, outcome: Outcome, clock: Clock) -> Floats:
        """The first criterion in each future."""
        if self.traits.paths_decide:
            return self._waiting(0, outcome.restored) - self.waiting_in_error
        self._clock = clock
        return np.array([self._first_in(tuple(row)) for row in outcome.restored.tolist()])

    def _follow(self, schedule: Schedule) -> Outcome:
        futures = self._futures
        queues = futures.rules.queues(schedule)
        course = futures.follow(queues, self._clock)
        return Outcome(
            futures.restored(course), futures.breaches(queues, course), schedule.undone.bit_count()
        )

    def _first(self, restored: Sequence[int]) -> float:
        leading = self.states.leading(self._clock)
        total = 0.0
        for state, periods in self._periods(restored).items():
            lost = leading.of(state, self._clock)[0]
            if not lost and self.traits.monotone and not self._futures.problem.jobs.fails:
                break
            total += lost * periods
        return total

    def _periods(self, restored: Sequence[int]) -> Counter[State]:
        """With the past as it was, since that differs between futures, and so tells which are the worst."""
        periods: Counter[State] = Counter()
        for interval in as_it_was(intervals_of(restored, self._horizon), self._futures.problem.jobs):
            periods[interval.state] += interval.periods
        return periods

    def _waiting(self, tier: int, restored: Ints) -> Floats:
        waiting = self.states.tiers[tier]
        return waiting.weight @ waiting.waits(restored.T.clip(max=waiting.end).astype(waiting.period_type))

    def _pooled(self, values: Floats, outcome: Outcome) -> list[float]:
        return [float(np.sort(values)[-size:].sum()) + _BREACH * outcome.breaches for size in self._pools]

    def _lead(self, theirs: Outcome, ours: Outcome, pool: int, clock: Clock) -> int:
        """By the rules that are broken and then by the first criterion, or 0 where that cannot tell."""
        if theirs.breaches or ours.breaches:
            return int(np.sign(theirs.breaches - ours.breaches)) or 1
        excess = (
            self._pooled(self.firsts(theirs, clock), theirs)[pool]
            - self._pooled(self.firsts(ours, clock), ours)[pool]
        )
        slack = 0 if self.traits.paths_decide else self.states.leading(clock).all[0].slack * self._pools[pool]
        return int(math.copysign(1, excess)) if abs(excess) > slack else 0

    def _pool(self, outcome: Outcome, size: int, clock: Clock) -> Counter[State]:
        """The periods of the worst so many futures."""
        each = [self._periods(row) for row in outcome.restored.tolist()]
        if size < len(each):
            table = self.states.table(clock)
            each.sort(key=lambda periods: table.rank(table.exact_loss(periods, clock.quiet())))
        pool: Counter[State] = Counter()
        for periods in each[-size:]:
            pool.update(periods)
        return pool
