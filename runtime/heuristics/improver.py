"""The heuristics, sharing one incumbent. Until flows are computed, they judge by who has a path."""

from __future__ import annotations

from functools import cached_property

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.runtime.bounds.alone import each_alone
from fairmend.runtime.bounds.rising import rising_bounds
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.evaluation.unserved import first_tier_users, weighted
from fairmend.runtime.heuristics.annealing import Annealer
from fairmend.runtime.heuristics.dual_prices import order_by_prices
from fairmend.runtime.heuristics.greedy_paths import reconnection_order
from fairmend.runtime.heuristics.incumbent import Incumbent
from fairmend.runtime.heuristics.local_search import improve_locally
from fairmend.runtime.heuristics.priority_rules import (
    as_listed,
    largest_first,
    most_users_first,
    shortest_first,
)
from fairmend.runtime.parameters import HeuristicParameters
from fairmend.runtime.scheduling.schedule import Schedule, parallel_schedule
from fairmend.runtime.scheduling.serial import SerialGenerator


class Improver:
    """`unserved` bounds the first tier's user-periods without a path, where fairness comes first."""

    def __init__(self, table: StateTable, seed: int, parameters: HeuristicParameters, clock: Clock) -> None:
        self._table = table
        self._problem = table.problem
        self._seed = seed
        self._parameters = parameters
        self._fair_first = not self._problem.scenario.objective.total_first
        self._service = (
            first_tier_users(self._problem)
            if self._fair_first
            else weighted(self._problem, table.undamaged_flows())
        )
        clock.report("reconnecting people")
        order = dict.fromkeys([*reconnection_order(self._service, clock), *as_listed(self._problem)])
        self._incumbent = Incumbent(table, self._service, parallel_schedule(self._problem.jobs, list(order)))
        self._rivals: list[Schedule] = []
        self._settled = False
        self.unserved = 0

    @property
    def schedule(self) -> Schedule:
        return self._incumbent.schedule

    def begin(self, candidate: Schedule | None, clock: Clock) -> None:
        """Be no worse than the search's last guess or the usual rules."""
        problem = self._problem
        orders = (
            as_listed(problem),
            shortest_first(problem),
            largest_first(problem),
            most_users_first(problem, clock),
        )
        self._rivals = [parallel_schedule(problem.jobs, order) for order in orders]
        if candidate and not (self._fair_first and self._leaves_more(candidate)):
            self._replace(candidate)
        if self._fair_first or not candidate:
            for schedule in self._rivals:
                self._incumbent.offer_by_paths(schedule)
        self.unserved = each_alone(self._service).unserved if self._fair_first else 0

    def anneal(self, clock: Clock, effort: int = 1) -> bool:
        if not self._fair_first or self._incumbent.score <= self.unserved:
            return False
        clock.report("reconnecting people sooner")
        start = self.schedule.order
        work = np.array(self._problem.jobs.work)
        if self._settled and self._random.random() < 0.5:  # other paths than the incumbent's
            start = reconnection_order(self._service, clock, work * self._random.lognormal(0, 0.3, len(work)))
        steps = effort * self._parameters.annealing_steps
        return self._try(self._annealer.improve(start, steps, self.unserved, clock))

    def bound(self, backend: Backend, clock: Clock) -> None:
        if self._fair_first and self._incumbent.score > self.unserved:
            clock.report("bounding the wait for service")
            for found in rising_bounds(self._service, lambda: self.schedule, backend, clock):
                self.unserved = max(self.unserved, found.unserved)
                if found.schedule:
                    self._incumbent.offer_by_paths(found.schedule)

    def settle(self, candidate: Schedule | None, clock: Clock) -> None:
        """Compute the incumbent's flows, and let the whole key choose between it and its rivals."""
        if not self._settled:
            self._settled = True
            self._order_the_rest(clock.share(0.3))
        self._incumbent.prove(clock)
        clock.report("comparing with other orders")
        for schedule in [*filter(None, [candidate]), *self._rivals]:
            self._incumbent.offer(schedule, clock)
        self._rivals = []

    def persist(self, clock: Clock) -> None:
        """Improve until the clock expires, or until nothing has helped for a long while."""
        in_vain = 0
        while in_vain < self._parameters.rounds_in_vain:
            gains = [self.anneal(clock.share(0.5), effort=2)]
            clock.report("evening out the flows" if self._fair_first else "raising the total flow")
            for _ in range(self._parameters.local_steps_a_round):
                clock.check()
                gains.append(
                    improve_locally(self._incumbent, self._generator, self._service, self._random, clock)
                )
            in_vain = 0 if any(gains) else in_vain + 1

    def _try(self, first: list[int]) -> bool:
        """Offer the schedule that begins with these jobs and goes on as the incumbent does."""
        order = list(dict.fromkeys([*first, *self.schedule.order]))
        return self._incumbent.offer_by_paths(self._generator.schedule(order))

    def _order_the_rest(self, clock: Clock) -> None:
        """Paths say nothing about the jobs that only add capacity, so let prices order those."""
        clock.report("ordering the other repairs")
        first = self._annealer.needed(self.schedule.order) if self._fair_first else []
        priced = self._generator.schedule(order_by_prices(self._table, first, clock))
        states = self.schedule.periods(self._problem.scenario.horizon)
        invested = 2 * sum(map(self._table.is_proved, states)) > len(states)
        if invested or clock.expired() or (self._fair_first and self._leaves_more(priced)):
            self._rivals.append(priced)
        else:
            self._replace(priced)

    def _leaves_more(self, schedule: Schedule) -> bool:
        return self._service.score(schedule.restored) > self._incumbent.score

    def _replace(self, schedule: Schedule) -> None:
        """Go on with a schedule that should be better, and keep the old one to check that later."""
        self._rivals.append(self.schedule)
        self._incumbent = Incumbent(self._table, self._service, schedule)

    @cached_property
    def _random(self) -> np.random.Generator:
        return np.random.default_rng(self._seed % 2**64)

    @cached_property
    def _generator(self) -> SerialGenerator:
        jobs = self._problem.jobs
        return SerialGenerator(jobs, range(len(jobs)), self._service.period_type)

    @cached_property
    def _annealer(self) -> Annealer:
        return Annealer(self._service, self._parameters, self._random)
