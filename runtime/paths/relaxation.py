"""The scenario with nothing left but paths and plain jobs: a good schedule, and bounds that stay true.

Who is reconnected when is the first thing that fairness decides. It guides every other objective too.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import ExitStack
from dataclasses import replace
from functools import partial
from itertools import count, islice

from fairmend.backends.contract import Backend
from fairmend.compiler.workforce import workforce_of
from fairmend.runtime.clock import Clock
from fairmend.runtime.options import Options
from fairmend.runtime.paths.annealing import Annealer
from fairmend.runtime.paths.bounds.alone import each_alone
from fairmend.runtime.paths.bounds.ladder import Bound, lower_bounds
from fairmend.runtime.paths.trees import reconnecting
from fairmend.runtime.paths.waiting import Waiting, waits_by_tier
from fairmend.runtime.scheduling.dispatch import parallel_schedule
from fairmend.runtime.scheduling.relaxed import relaxed_jobs
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.scheduling.serial import serial_schedule
from fairmend.runtime.second_core import Sideline, has_second_core


class Relaxation:
    """`schedule` is the one of the relaxed jobs that `waits` least so far, tier by tier."""

    def __init__(self, tiers: Sequence[Waiting], rules: Rules, options: Options) -> None:
        self._jobs = relaxed_jobs(rules)
        self.problem = replace(tiers[0].problem, jobs=self._jobs)
        self._tiers = [replace(tier, problem=self.problem) for tier in tiers]
        self._options = options
        self._parameters = options.parameters.annealing
        self.back_at_once = [job for job, booking in rules.settled.items() if booking.back == 1]
        self._bounds_are_plain = workforce_of(self._jobs).is_plain
        self._true: Schedule | None = None  # with hours or stock, the bounds are set against a true schedule
        self._bounds: dict[int, int] = {}
        self._proposal: tuple[tuple[float, ...], Schedule] | None = None  # the best that the bounds came with
        self.schedule = serial_schedule(self._jobs, reconnecting(self._tiers))
        self.waits = waits_by_tier(self._tiers, self.schedule.restored)

    def bound(self, tier: int) -> float:
        """No true schedule leaves this tier less waiting for a path."""
        waiting = self._tiers[tier]
        if tier not in self._bounds:
            self._bounds[tier] = each_alone(waiting).unserved
        return max(self._bounds[tier] - waiting.counted_in_error(self.back_at_once), 0) * waiting.unit

    @property
    def proposals(self) -> list[Schedule]:
        """The best schedule that the bounds have come with, if any."""
        return [self._proposal[1]] if self._proposal else []

    def offer(self, schedule: Schedule, *, winning_ties: bool = False) -> bool:
        waits = waits_by_tier(self._tiers, schedule.restored)
        taken = waits < self.waits or (winning_ties and waits == self.waits)
        if taken:
            self.schedule = schedule
            self.waits = waits
        return taken

    def improve(
        self, backend: Backend, held: Schedule, clock: Clock, later: Clock, background: ExitStack
    ) -> None:
        """Anneal and bound each tier in turn, for as long as the one before has met its bound.

        On a second core the last tier's bounds go on until `later` expires or `background` is closed.
        """
        self._true = None if self._bounds_are_plain else held
        for tier in range(len(self._tiers)):
            background.close()
            self._improve_tier(tier, backend, clock, later, background)
            self._follow(reconnecting(self._tiers[tier + 1 :], self._needed(tier)))
            if not self._is_settled(tier, self.waits[tier]) or clock.expired():
                return

    def _improve_tier(
        self, tier: int, backend: Backend, clock: Clock, later: Clock, background: ExitStack
    ) -> None:
        """The bounds start from one fixed schedule and their own wins a tie, so either core may be faster."""
        parallel = has_second_core(self._options)
        bounding = later.quiet() if parallel else clock.share(0.7)
        known = self._true or self.schedule
        bounds = lower_bounds(self._tiers[tier], lambda: known, backend, bounding)
        self._draw(tier, islice(bounds, 1), clock)
        clock.report("bounding the wait for service")
        worthwhile = parallel and not self._is_over(tier, later)
        sideline = Sideline(partial(self._draw, tier, bounds, clock), bounding, parallel=worthwhile)
        background.callback(sideline.stop)
        self._anneal(tier, clock)
        if self.waits[tier] <= self._bounds[tier] and not self._true:
            bounding.end_within(0.1 * clock.left)
        clock.report("bounding the wait for service")
        sideline.wait(clock)
        if any(self.offer(schedule, winning_ties=True) for schedule in self.proposals):
            self._anneal(tier, clock)

    def _draw(self, tier: int, bounds: Iterator[Bound], clock: Clock) -> None:
        for bound in bounds:
            if bound.schedule:
                waits = waits_by_tier(self._tiers, bound.schedule.restored)
                if not self._proposal or waits < self._proposal[0]:
                    self._proposal = waits, bound.schedule
            self._bounds[tier] = bound.unserved
            self._log(bound.method, tier, clock)

    def _anneal(self, tier: int, clock: Clock) -> None:
        """From each temperature, twice as long in each cycle, until that has long been in vain."""
        if self._is_over(tier, clock):
            return
        tiers = self._tiers[: tier + 1]
        annealer = Annealer(tiers, self._needed(tier), self._parameters, self._options.seed, clock.left)
        in_vain = 0
        for cycle in count():
            before = self.waits[tier]
            for hot in self._parameters.temperatures:
                if not self._is_over(tier, clock):
                    clock.report("reconnecting people sooner")
                    enough = partial(self._is_settled, tier)
                    self._follow(annealer.improve(self.schedule.order, hot, 2**cycle, enough, clock))
            self._log("annealing", tier, clock)
            in_vain = 0 if self.waits[tier] < before else in_vain + 1
            if in_vain == self._parameters.cycles_in_vain or self._is_over(tier, clock):
                return

    def _needed(self, tier: int) -> list[int]:
        """The schedule's order, as far as the last job that is back when all up to this tier have a path."""
        restored = self.schedule.restored
        end = max(waiting.score_and_end(restored)[1] for waiting in self._tiers[: tier + 1])
        order = self.schedule.order
        last = max((place for place, job in enumerate(order) if restored[job] <= end + 1), default=-1)
        return order[: last + 1]

    def _follow(self, first: Sequence[int]) -> None:
        order = list(dict.fromkeys([*first, *self.schedule.order]))
        self.offer(serial_schedule(self._jobs, order))
        self.offer(parallel_schedule(self._jobs, order))

    def _is_over(self, tier: int, clock: Clock) -> bool:
        return self._is_settled(tier, self.waits[tier]) or clock.expired()

    def _is_settled(self, tier: int, waiting: float) -> bool:
        return (self._least(tier) if self._true else min(waiting, self._least(tier))) <= self._bounds[tier]

    def _least(self, tier: int) -> float:
        if self._true:
            return self._tiers[tier].score(self._true.restored)
        return min(self.waits, self._proposal[0] if self._proposal else self.waits)[tier]

    def _log(self, step: str, tier: int, clock: Clock) -> None:
        unit = self._tiers[tier].unit
        clock.log(step, self._tiers[tier].measure, self._least(tier) * unit, self._bounds[tier] * unit)
