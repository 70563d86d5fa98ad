"""Of the prompt schedules that are as good as a given one, one that a planner would accept.

That is the nearest to the previous plan; then the best if time ran on past the horizon; and then the one
whose jobs are back soonest. Each change is checked by the objective, since a sooner repair may hurt.
"""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import suppress
from operator import le

from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.comparison import loses
from fairmend.runtime.evaluation.criteria import compared
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.parameters import PromptParameters
from fairmend.runtime.scheduling.dispatch import dispatched, order_taken
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.feasibility import Dispatcher
from fairmend.runtime.search.moves import all_neighbours


def with_ties_broken(
    table: StateTable, dispatcher: Dispatcher, schedule: Schedule, parameters: PromptParameters, clock: Clock
) -> Schedule:
    ties = _Ties(table, dispatcher, schedule, clock)
    with suppress(OutOfTime):
        for rival in ties.wholesale():
            ties.offer(rival)
        ties.descend(parameters.tie_effort // max(len(schedule.start), 1))
    return ties.schedule


class _Ties:
    def __init__(self, table: StateTable, dispatcher: Dispatcher, schedule: Schedule, clock: Clock) -> None:
        self._table = table
        self._horizon = table.problem.scenario.horizon
        self._dispatcher = dispatcher
        self._rules = dispatcher.rules
        self._previous = dispatcher.previous
        self._clock = clock
        self.schedule = schedule

    def wholesale(self) -> Iterator[Schedule]:
        """Nobody stops early; ever less of the schedule is followed by the previous plan's order."""
        rules = self._rules
        self._clock.check()
        yield self._dispatcher.schedule(order_taken(rules, self.schedule))
        if not self._previous.order:
            return
        order = order_taken(rules, self.schedule)
        for kept in dict.fromkeys(len(order) * eighths // 8 for eighths in range(8)):
            head = order[:kept]
            queues = zip(rules.queued(head, self.schedule.who), self._previous.queues, strict=True)
            joined = [[*first, *(job for job in rest if job not in head)] for first, rest in queues]
            if found := dispatched(rules, order, joined):
                yield found

    def descend(self, trials: int) -> None:
        improved = True
        while improved:
            improved = False
            for rival in all_neighbours(self._rules, self.schedule):
                trials -= 1
                if trials < 0:
                    return
                if improved := self.offer(rival):
                    break

    def offer(self, rival: Schedule) -> bool:
        self._clock.check()
        held = self.schedule
        distances = self._previous.distance(rival), self._previous.distance(held)
        sooner = sum(rival.restored) < sum(held.restored)
        overruns = self._horizon is not None and max(held.restored, default=1) > self._horizon
        if distances[0] > distances[1] or (distances[0] == distances[1] and not sooner and not overruns):
            return False
        if not self._is_as_good(rival):
            return False
        if distances[0] == distances[1] and overruns:
            verdict = compared(self._table, rival.periods(None), held.periods(None), self._clock)
            if verdict > 0 or (verdict == 0 and not sooner):
                return False
        self.schedule = rival
        return True

    def _is_as_good(self, rival: Schedule) -> bool:
        these = rival.periods(self._horizon)
        those = self.schedule.periods(self._horizon)
        table = self._table
        return loses(table, these, le, those, self._clock) and compared(table, these, those, self._clock) <= 0
