"""Who is reconnected when: the first thing that fairness decides. Paths alone tell, so it needs no flows."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from itertools import count, islice

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.compiler.arrays import ints
from fairmend.compiler.problem import Problem
from fairmend.runtime.clock import Clock
from fairmend.runtime.options import Options
from fairmend.runtime.paths.annealing import Annealer
from fairmend.runtime.paths.bounds.ladder import Bound, lower_bounds
from fairmend.runtime.paths.first_order import first_order
from fairmend.runtime.paths.waiting import Waiting, first_tier_users
from fairmend.runtime.scheduling.dispatch import parallel_schedule
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.scheduling.serial import serial_schedule
from fairmend.runtime.search.priority_rules import schedules_by_rule
from fairmend.runtime.second_core import Sideline, has_second_core


def reconnect(problem: Problem, backend: Backend, options: Options, clock: Clock) -> Reconnection:
    """The schedule that leaves the first tier without a path least, as far as time allows, and a bound."""
    reconnection = Reconnection(first_tier_users(problem), first_order(problem), options)
    for schedule in schedules_by_rule(problem):
        reconnection.offer(schedule)
    with reconnection.improved(backend, clock, clock):
        return reconnection


class Reconnection:
    """`schedule` has the least `score` so far, and no schedule scores less than `bound`."""

    def __init__(self, service: Waiting, order: Sequence[int], options: Options) -> None:
        self._service = service
        self._jobs = service.problem.jobs
        self._options = options
        self._parameters = options.parameters.annealing
        self._proposal: tuple[float, Schedule] | None = None  # the best that the bounds came with
        self.bound = 0
        self.schedule = serial_schedule(self._jobs, order)
        self.score = service.score(self.schedule.restored)

    def offer(self, schedule: Schedule, *, winning_ties: bool = False) -> bool:
        score = self._service.score(schedule.restored)
        taken = score < self.score or (winning_ties and score == self.score)
        if taken:
            self.schedule = schedule
            self.score = score
        return taken

    def needed(self) -> list[int]:
        """The schedule's order, as far as the last job that is back by the last reconnection."""
        restored = ints(self.schedule.restored)
        waits = self._service.waits(restored[:, None])[self._service.weight > 0]
        order = self.schedule.order
        early = np.flatnonzero(restored[order] <= waits.max(initial=0) + 1)
        return order[: early.max(initial=-1) + 1]

    @property
    def proposals(self) -> list[Schedule]:
        """The best schedule that the bounds have come with, if any."""
        return [self._proposal[1]] if self._proposal else []

    @contextmanager
    def improved(self, backend: Backend, clock: Clock, later: Clock) -> Iterator[None]:
        """Anneal and bound until the two meet, neither gains, or the clock expires. Then run the block.

        On a second core the bounds go on beside it, for as long as `later` lasts. They start from one fixed
        schedule and their own wins a tie, so it does not matter which core is the faster.
        """
        parallel = has_second_core(self._options)
        bounding = later.quiet() if parallel else clock.share(0.7)
        known = self.schedule
        bounds = lower_bounds(self._service, lambda: known, backend, bounding)
        self._draw(islice(bounds, 1), clock)
        clock.report("bounding the wait for service")
        worthwhile = parallel and not self._is_over(later)
        sideline = Sideline(partial(self._draw, bounds, clock), bounding, parallel=worthwhile)
        try:
            self.anneal(clock)
            if self.score <= self.bound:
                bounding.end_within(0.1 * clock.left)
            clock.report("bounding the wait for service")
            sideline.wait(clock)
            if any(self.offer(schedule, winning_ties=True) for schedule in self.proposals):
                self.anneal(clock)
            yield
        finally:
            sideline.stop()

    def _draw(self, bounds: Iterator[Bound], clock: Clock) -> None:
        for bound in bounds:
            if bound.schedule:
                score = self._service.score(bound.schedule.restored)
                if not self._proposal or score < self._proposal[0]:
                    self._proposal = score, bound.schedule
            self.bound = bound.unserved
            self.log(bound.method, clock)

    def anneal(self, clock: Clock) -> None:
        """Anneal from each temperature, twice as long in each cycle, until that has long been in vain."""
        if self._is_over(clock):
            return
        annealer = Annealer(self._service, self.needed(), self._parameters, self._options.seed, clock.left)
        in_vain = 0
        for cycle in count():
            before = self.score
            for hot in self._parameters.temperatures:
                if not self._is_over(clock):
                    clock.report("reconnecting people sooner")
                    self._follow(annealer.improve(self.schedule.order, hot, 2**cycle, self._settled, clock))
            self.log("annealing", clock)
            in_vain = 0 if self.score < before else in_vain + 1
            if in_vain == self._parameters.cycles_in_vain or self._is_over(clock):
                return

    def _follow(self, first: Sequence[int]) -> None:
        order = list(dict.fromkeys([*first, *self.schedule.order]))
        self.offer(serial_schedule(self._jobs, order))
        self.offer(parallel_schedule(self._jobs, order))

    def _is_over(self, clock: Clock) -> bool:
        return self._settled(self.score) or clock.expired()

    def _settled(self, score: float) -> bool:
        return min(score, self._proposed) <= self.bound

    @property
    def _proposed(self) -> float:
        return self._proposal[0] if self._proposal else math.inf

    def log(self, step: str, clock: Clock) -> None:
        if self._service.problem.scenario.objective.total_first:
            clock.log(step, "flow without a path", self.score)
        else:
            clock.log(step, "unserved", min(self.score, self._proposed), self.bound or None)
