"""The best prompt schedule where a job can hurt or be left undone, by dynamic programming.

A loss may be below zero, and a state that loses nothing may be followed by one that does. So no path ends
before the horizon or the last repair, and decision points are taken in order of time, not of promise.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Hashable
from dataclasses import dataclass
from itertools import pairwise

from fairmend.compiler.jobs import State
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.criteria import Criteria
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.exact.branching import Branch, DecisionPoint, Taken
from fairmend.runtime.exact.frontier import TooLarge
from fairmend.runtime.exact.prompt_branching import PromptBranching
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule


@dataclass(frozen=True, slots=True, eq=False)
class _Way:
    """The best way so far into a decision point."""

    point: DecisionPoint
    cost: float = 0.0  # in the first criterion
    lateness: int = 0  # the periods that jobs have been down, which breaks the last ties
    taken: Taken = ()
    parent: _Way | None = None
    optional_jobs: int = 0  # that are begun or named

    def branches(self) -> list[Branch]:
        earlier = self.parent.branches() if self.parent else []
        return [*earlier, (self.taken, self.point)]


class ByPeriod:
    def __init__(self, table: StateTable, leading: Criteria, rules: Rules, clock: Clock) -> None:
        self._table = table
        self._leading = leading
        self._first = leading.all[0]
        self._branching = PromptBranching(rules, table.problem.scenario.horizon)
        self._clock = clock
        self._end = self._branching.horizon or table.problem.jobs.latest_end

    def run(self, known: Schedule, most_points: int) -> Schedule:
        """The best schedule, proved. `known` is some prompt schedule: the better it is, the less is tried."""
        periods = known.periods(self._table.problem.scenario.horizon)
        ceiling = sum(self._lost(state) * times for state, times in periods.items()) + self._first.slack
        ahead: dict[int, dict[Hashable, _Way]] = defaultdict(dict)
        ahead[1][None] = _Way(self._branching.first())
        best: _Way | None = None
        while ahead:
            self._clock.report(
                f"trying every prompt schedule: period {min(ahead):,}, {len(self._table):,} states"
            )
            for way in ahead.pop(min(ahead)).values():
                self._clock.check()
                if way.point.down and way.point.period <= self._end:
                    most_points -= self._expand(way, ahead, ceiling)
                elif (best is None or self._is_better(way, best)) and (found := self._completed(way, known)):
                    best = way
                    known = found
                    ceiling = way.cost + self._first.slack
                if most_points < 0:
                    raise TooLarge
        return known

    def _expand(self, way: _Way, ahead: dict[int, dict[Hashable, _Way]], ceiling: float) -> int:
        """Offer each way on from here to the point that it leads to. Return how many points are new."""
        branching = self._branching
        point = way.point
        lost = self._lost(point.down)
        new = 0
        for taken, then in branching(point):
            self._clock.check()
            periods = then.period - point.period
            cost = way.cost + lost * branching.judged(point.period, periods)
            to_come = self._end + 1 - then.period if then.down else 0
            if cost + (self._first.least * to_come if to_come > 0 else 0.0) > ceiling:
                continue
            rival = _Way(
                then,
                cost,
                way.lateness + periods * point.down.bit_count(),
                taken,
                way,
                self._optional_jobs(then),
            )
            identity = branching.identity(then)
            held = ahead[then.period].get(identity)
            new += held is None
            if held is None or self._is_better(rival, held):
                ahead[then.period][identity] = rival
        return new

    def _optional_jobs(self, point: DecisionPoint) -> int:
        optional = self._table.problem.jobs.optional
        named = (
            sum(optional >> errand.job & 1 for errand in point.errands if errand.job >= 0) if optional else 0
        )
        return (optional & ~point.waiting).bit_count() + named

    def _is_better(self, rival: _Way, held: _Way) -> bool:
        if abs(rival.cost - held.cost) > self._first.slack:
            return rival.cost < held.cost
        verdict = self._table.compare(self._periods(rival), self._periods(held), self._clock)
        return (verdict or rival.optional_jobs - held.optional_jobs or rival.lateness - held.lateness) < 0

    def _periods(self, way: _Way) -> Counter[State]:
        periods = Counter[State]()
        for (_, point), (_, then) in pairwise(way.branches()):
            periods[point.down] += self._branching.judged(point.period, then.period - point.period)
        return periods

    def _completed(self, way: _Way, known: Schedule) -> Schedule | None:
        return self._branching.completed(way.branches(), known.order, self._clock)

    def _lost(self, state: State) -> float:
        return self._leading.of(state, self._clock)[0]
