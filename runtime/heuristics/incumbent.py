"""The best schedule so far, and whether another is better by the objective's own key."""

from __future__ import annotations

from collections import Counter
from itertools import product

from fairmend.compiler.jobs import State
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.evaluation.unserved import Unserved
from fairmend.runtime.scheduling.schedule import Schedule


class Incumbent:
    def __init__(self, table: StateTable, service: Unserved, schedule: Schedule) -> None:
        self._table = table
        self._service = service
        self.paths_decide = not table.problem.scenario.objective.total_first
        self._take(schedule)

    def offer_by_paths(self, schedule: Schedule) -> bool:
        """Take a schedule that leaves less without a path. Where the total comes first, that is a guess."""
        better = self._service.score(schedule.restored) < self.score
        return self._take(schedule) if better else False

    def offer(self, schedule: Schedule, clock: Clock) -> bool:
        """Take a schedule if it is truly better, proving no more of its states than it takes to tell."""
        if self.paths_decide and (score := self._service.score(schedule.restored)) != self.score:
            return self._take(schedule) if score < self.score else False
        periods = schedule.periods(self._table.problem.scenario.horizon)
        return self._beats(periods - self._periods, self._periods - periods, clock) and self._take(schedule)

    def prove(self, clock: Clock) -> None:
        self._table.exact_loss(self._periods, clock)

    def _beats(self, theirs: Counter[State], ours: Counter[State], clock: Clock) -> bool:
        table = self._table
        to_beat = table.rank(table.exact_loss(ours, clock.quiet()))[
            :-1
        ]  # the priority sum is left to the search

        def hopeful() -> bool:
            return table.rank(table.summed(theirs))[:-1] < to_beat

        table.quick_bound(theirs, clock)
        for by_lp, state in product((False, True), theirs):
            if not hopeful():
                return False
            clock.check()
            if by_lp:
                table.prove(state, clock)
            else:
                table.refine([state])
        return hopeful()

    def _take(self, schedule: Schedule) -> bool:
        self.schedule = schedule
        self.score = self._service.score(schedule.restored)
        self._periods = schedule.periods(self._table.problem.scenario.horizon)
        return True
