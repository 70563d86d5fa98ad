"""Spends the time limit: on a proof where one is in reach, and else on a better plan and honest bounds."""

from __future__ import annotations

import math
import sys
from contextlib import suppress
from dataclasses import replace
from functools import cached_property

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.compiler.jobs import Jobs
from fairmend.compiler.problem import Problem
from fairmend.dsl.ir import Objective
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.loss import ZERO, Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.exact.best_first import Search
from fairmend.runtime.exact.frontier import TooLarge
from fairmend.runtime.flow_time import before_flows, before_listing, seconds_for_flows
from fairmend.runtime.flows.registry import wait_for_kernel
from fairmend.runtime.options import Options
from fairmend.runtime.paths.first_order import reconnecting
from fairmend.runtime.paths.relaxation import Reconnection
from fairmend.runtime.paths.waiting import Waiting, first_tier_users, users_by_tier, weighted
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.scheduling.serial import serial_schedule
from fairmend.runtime.search.dual_prices import order_by_prices
from fairmend.runtime.search.incumbent import Incumbent
from fairmend.runtime.search.local_search import improve_locally
from fairmend.runtime.search.priority_rules import schedules_by_rule


class Portfolio:
    """After `run`, `schedule` is the best found. Unless it is `proved`, `bound` and `unserved` bound it.

    `table` is None for as long as even the flows of the undamaged networks have not fitted in the time.
    """

    def __init__(self, problem: Problem, backend: Backend, options: Options, clock: Clock) -> None:
        self._problem = problem
        self._backend = backend
        self._options = options
        self._parameters = options.parameters.search
        self._clock = clock
        self._fair_first = not problem.scenario.objective.total_first
        self._search: Search | None = None
        self._rivals: list[Schedule] = []  # to be judged by the whole key, when there are flows
        self.table: StateTable | None = None
        self.proved = False
        self._first_bound = ZERO
        service = first_tier_users(problem) if self._fair_first else self._services[0]
        self._reconnection = Reconnection(service, reconnecting(self._services), options)
        self._reconnection.log("trees of paths", clock)
        self.schedule = self._reconnection.schedule

    @property
    def bound(self) -> Loss:
        return self._search.bound if self._search else self._first_bound

    @property
    def unserved(self) -> int:
        return max(self._reconnection.bound, self.bound.unserved)

    def run(self) -> None:
        with suppress(OutOfTime):
            wait_for_kernel(self._problem, self._options.parameters.allocation, self._clock)
            self.flows(self._clock.share(0.3))
        if self._prove(self._clock.share(0.15), self._parameters.first_cells):
            return
        self._match_the_rules()
        self._clock = before_listing(self.schedule, self._problem.scenario, self._clock)
        spare = before_flows(self._seconds_for_flows(), self._clock)
        if self._prove_at_length(spare):
            return
        if self._fair_first:
            self._improve_fairness(spare)
        else:
            self._improve_total(spare)

    def flows(self, clock: Clock) -> StateTable:
        """The table, made now if need be."""
        if self.table is None:
            clock.report("computing the flows of the undamaged network")
            self.table = self._new_table(self._problem, clock)
            clock.log("undamaged flows")
        return self.table

    @cached_property
    def totals(self) -> StateTable:
        """A table of total flows alone, which take one LP for a state where fair ones can take hundreds."""
        scenario = self._problem.scenario
        if not scenario.objective.fair:
            return self.flows(self._clock.unlimited())
        plain = replace(self._problem, scenario=replace(scenario, objective=Objective.MAXFLOW))
        return self._new_table(plain, self._clock.unlimited())

    def _new_table(self, problem: Problem, clock: Clock) -> StateTable:
        return StateTable(problem, self._backend, self._options.parameters.allocation, clock)

    @cached_property
    def _services(self) -> list[Waiting]:
        """Whom to reconnect, in order of need."""
        if self._fair_first:
            return users_by_tier(self._problem)
        return [weighted(self._problem, self.totals.undamaged_flows())]

    def _prove(self, clock: Clock, cells: int) -> bool:
        if self.table is None or _first_choices(self._problem.jobs) > self._parameters.most_first_choices:
            return False
        self._search = self._search or Search(self.table, self.schedule.order)
        with suppress(OutOfTime, TooLarge):
            self.schedule = self._search.run(clock, cells)
            self.proved = True
        if self._fair_first:
            best = self._search.bound.unserved if self.proved else self._reconnection.score
            clock.log("search: proved" if self.proved else "search", "unserved", best, self.unserved)
        else:
            clock.log("search: proved" if self.proved else "search", "flow lost", None, self.bound.total)
        return self.proved

    def _prove_at_length(self, clock: Clock) -> bool:
        """With few jobs, or with a bound on the cost to go, a proof is worth more time."""
        if self._search is None or clock.expired():
            return False
        few_jobs = len(self._problem.jobs) <= self._parameters.few_jobs
        if few_jobs and self._prove(clock.share(0.65), self._parameters.first_cells):
            return True
        bounded = not clock.expired() and self._search.bound_cost_to_go()
        return bounded and self._prove(clock.share(0.3), self._parameters.second_cells)

    def _match_the_rules(self) -> None:
        """Whatever the time limit, be no worse than the usual rules in what the objective decides first."""
        self._clock.report("comparing with the usual rules")
        self._rivals = schedules_by_rule(self._problem)
        if self._fair_first:
            for schedule in self._rivals:
                self._reconnection.offer(schedule)
            self._reconnection.log("usual rules", self._clock)
            self.schedule = self._reconnection.schedule
        else:
            self._keep_best(self.totals, self._rivals, "usual rules", self._clock.until_interrupted())

    def _seconds_for_flows(self) -> float:
        if self.table is None or self._clock.expired():
            return math.inf
        seconds = seconds_for_flows(self.table, self.schedule, self._clock.share(0.1))
        self._clock.log(f"flows need about {seconds:.1f} s")
        return seconds

    def _improve_fairness(self, spare: Clock) -> None:
        for candidate in self._candidates():
            self._reconnection.offer(candidate, winning_ties=True)  # some of its flows are known
        with self._reconnection.improved(self._backend, spare.share(0.9), self._clock), suppress(OutOfTime):
            self.schedule = self._reconnection.schedule
            self._order_the_rest(spare)
            self._improve_by_the_whole_key()

    def _order_the_rest(self, clock: Clock) -> None:
        """Keep who is reconnected when. Unless its flows are mostly known, the old order is only a rival."""
        if clock.expired():
            return
        reconnection = self._reconnection
        table = self.flows(clock)
        priced = self._by_prices(table, reconnecting(self._services, reconnection.needed()), clock)
        states = self.schedule.periods(self._problem.scenario.horizon)
        self._rivals += [priced, self.schedule]
        if 2 * sum(map(table.is_proved, states)) <= len(states):
            reconnection.offer(priced, winning_ties=True)
            self.schedule = reconnection.schedule

    def _improve_total(self, clock: Clock) -> None:
        """Paths and prices only guess at the total, so each guess is put to the test."""
        self._keep_best(self.totals, self._candidates(), "search's best guess", clock.share(0.3))
        self._reconnection.anneal(clock.share(0.2))
        firsts: list[list[int]] = [self._reconnection.needed(), []]
        guesses = [self._by_prices(self.totals, first, clock.share(0.2)) for first in firsts]
        self._keep_best(self.totals, guesses, "paths and prices", clock)
        with suppress(OutOfTime):
            self._improve_by_the_whole_key()
        if self._search is None:
            self._first_bound = _bound_from_the_start(self.totals, self._clock)

    def _by_prices(self, table: StateTable, first: list[int], clock: Clock) -> Schedule:
        """Paths say nothing about the jobs that only add capacity, so prices order those."""
        clock.report("ordering the other repairs")
        return serial_schedule(self._problem.jobs, order_by_prices(table, first, clock.share(0.5)))

    def _improve_by_the_whole_key(self) -> None:
        """No step here gives up any of what is decided first."""
        clock = self._clock
        clock.check()
        table = self.flows(clock)
        Incumbent(table, self.schedule).loss(clock)
        self._keep_best(table, [*self._candidates(), *self._rivals], "other orders", clock.share(0.3))
        if not self._prove(clock.share(0.6), self._parameters.last_cells):
            self._keep_best(table, self._candidates(), "latest guesses", clock.share(0.5))
            self._search_locally(table)

    def _search_locally(self, table: StateTable) -> None:
        self._clock.report("evening out the flows" if self._fair_first else "raising the total flow")
        incumbent = Incumbent(table, self.schedule)
        random = np.random.default_rng(self._options.seed % 2**64)
        trials = self._parameters.local_trials_in_vain
        with suppress(OutOfTime):
            while improve_locally(self._problem, incumbent, trials, random, self._clock):
                self.schedule = incumbent.schedule
        self._log("local search", incumbent, self._clock)

    def _keep_best(self, table: StateTable, rivals: list[Schedule], step: str, clock: Clock) -> None:
        if not rivals:
            return
        incumbent = Incumbent(table, self.schedule)
        with suppress(OutOfTime):
            for schedule in rivals:
                incumbent.offer(schedule, clock)
                self.schedule = incumbent.schedule
            self._log(step, incumbent, clock)

    def _log(self, step: str, incumbent: Incumbent, clock: Clock) -> None:
        loss = incumbent.loss(clock.quiet())
        if self._fair_first:
            clock.log(step, "unserved", loss.unserved, self.unserved)
        else:
            clock.log(step, "flow lost", loss.total, self.bound.total)

    def _candidates(self) -> list[Schedule]:
        """What the search and the bounds have put forward so far."""
        guess = self._search.candidate if self._search else None
        return [*self._reconnection.proposals, *filter(None, [guess])]


def _bound_from_the_start(table: StateTable, clock: Clock) -> Loss:
    """With no time, a search still bounds the cost to go from its first decision point."""
    search = Search(table, ())
    with suppress(OutOfTime, TooLarge):
        search.run(clock.lasting(0), sys.maxsize)
    return search.bound


def _first_choices(jobs: Jobs) -> int:
    """The most ways in which one crew can begin."""
    ready = [job for job in range(len(jobs)) if jobs.release[job] == 1 and not jobs.after[job]]
    own = [sum(crew in jobs.by[job] for job in ready) for crew in range(len(jobs.crew_size))]
    return max(map(math.comb, own, jobs.crew_size), default=1)
