"""The best schedule so far, and whether another is better by the objective's own key."""

from __future__ import annotations

from operator import lt

from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.comparison import loses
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
        """Take a schedule if it is truly better. The priority sum is left to the search."""
        if self.paths_decide and (score := self._service.score(schedule.restored)) != self.score:
            return self._take(schedule) if score < self.score else False
        periods = schedule.periods(self._table.problem.scenario.horizon)
        return loses(self._table, periods, lt, self._periods, clock) and self._take(schedule)

    def prove(self, clock: Clock) -> None:
        self._table.exact_loss(self._periods, clock)

    def _take(self, schedule: Schedule) -> bool:
        self.schedule = schedule
        self.score = self._service.score(schedule.restored)
        self._periods = schedule.periods(self._table.problem.scenario.horizon)
        return True
