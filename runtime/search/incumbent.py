"""The best schedule so far by the objective's whole key."""

from __future__ import annotations

from operator import lt

from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.comparison import loses
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.paths.waiting import first_tier_users
from fairmend.runtime.scheduling.schedule import Schedule


class Incumbent:
    """It takes only schedules whose flows are known, so a change leaves no work for after the time limit."""

    def __init__(self, table: StateTable, schedule: Schedule) -> None:
        self._table = table
        self._horizon = table.problem.scenario.horizon
        fair_first = not table.problem.scenario.objective.total_first
        self._service = first_tier_users(table.problem) if fair_first else None
        self._take(schedule)

    def loss(self, clock: Clock) -> Loss:
        return self._table.exact_loss(self._periods, clock)

    def offer(self, schedule: Schedule, clock: Clock) -> bool:
        """Take a schedule if it is better. The priority sum is left to the search."""
        if schedule.restored == self.schedule.restored or self._unserved(schedule) > self._most_unserved:
            return False
        periods = schedule.periods(self._horizon)
        better = loses(self._table, periods, lt, self._periods, clock)
        if better:
            self._take(schedule)
        return better

    def _unserved(self, schedule: Schedule) -> float:
        """Where fairness comes first, paths alone can rule a schedule out."""
        return self._service.score(schedule.restored) if self._service else 0.0

    def _take(self, schedule: Schedule) -> None:
        self.schedule = schedule
        self._periods = schedule.periods(self._horizon)
        self._most_unserved = self._unserved(schedule)
