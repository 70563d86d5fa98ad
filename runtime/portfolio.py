"""Spends the time limit: on a proof where one is in reach, and else on a better plan and honest bounds."""

from __future__ import annotations

from contextlib import suppress

from fairmend.backends.contract import Backend
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.heuristics.improver import Improver
from fairmend.runtime.options import Options
from fairmend.runtime.search.best_first import Search
from fairmend.runtime.search.frontier import TooLarge


class Portfolio:
    """After `run`, `schedule` is the best found. Unless `proved`, `search.bound` and `unserved` bound it."""

    def __init__(self, table: StateTable, backend: Backend, options: Options, clock: Clock) -> None:
        self._backend = backend
        self._clock = clock
        self._parameters = options.parameters.search
        self._improver = Improver(table, options.seed, options.parameters.heuristics, clock.share(0.3))
        self.schedule = self._improver.schedule
        self.proved = False
        self.unserved = 0
        self.search = Search(table, self.schedule.order)

    def run(self) -> None:
        few_jobs = len(self.schedule.start) <= self._parameters.few_jobs
        if not self._prove(0.7 if few_jobs else 0.15, self._parameters.first_cells):
            with suppress(OutOfTime):
                self._beyond_first_search()
        if not self.proved:
            self.schedule = self._improver.schedule
            self.unserved = self._improver.unserved

    def _prove(self, share: float, cells: int) -> bool:
        with suppress(OutOfTime, TooLarge):
            self.schedule = self.search.run(self._clock.share(share), cells)
            self.proved = True
        return self.proved

    def _beyond_first_search(self) -> None:
        improver = self._improver
        search = self.search
        clock = self._clock
        improver.begin(search.candidate, clock.share(0.2))
        clock.check()
        if search.bound_cost_to_go() and self._prove(0.3, self._parameters.second_cells):
            return
        improver.anneal(clock.share(0.6))
        improver.bound(self._backend, clock.share(0.3))
        improver.settle(search.candidate, clock)
        if not self._prove(0.6, self._parameters.last_cells):
            improver.settle(search.candidate, clock)
            improver.persist(clock)
