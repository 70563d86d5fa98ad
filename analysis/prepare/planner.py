"""Has futures planned, and keeps each result by the choices that touch it."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from functools import cmp_to_key

import numpy as np

from fairmend.analysis.prepare.draws import Future
from fairmend.analysis.prepare.greedy import pooled
from fairmend.analysis.prepare.inquiry import Inquiry, PrepareError
from fairmend.analysis.prepare.menu import Menu, Picks
from fairmend.analysis.prepare.outcomes import Effort, Outcome, Task
from fairmend.analysis.prepare.pools import Order, Pool, harms
from fairmend.analysis.prepare.store import Store
from fairmend.analysis.study.outcomes import Failure
from fairmend.analysis.study.running import Workers
from fairmend.compiler.arrays import Floats
from fairmend.compiler.network import tiers_in_order
from fairmend.dsl.names import show_some
from fairmend.runtime.clock import Clock, OutOfTime

Case = tuple[int, Picks]
"""A seed, and those choices of a set that touch its future."""

_LEAST_DAMAGED = 10  # futures with damage that are planned whatever the clock says
_WARM_AFTER = 20  # plans. Till then a worker's first, which loads compiled code, would swell the mean


def cases(futures: Iterable[Future], sets: Sequence[Picks]) -> list[Case]:
    """Future by future."""
    distinct = dict.fromkeys(futures)
    return list(dict.fromkeys((each.seed, picks & each.touched_by) for each in distinct for picks in sets))


class Planner:
    """All its plans are made with one effort, so that sets are judged alike."""

    def __init__(self, workers: Workers, store: Store, menu: Menu, effort: Effort) -> None:
        self.effort = effort
        self.width = workers.width
        self._workers = workers
        self._store = store
        self._menu = menu
        self._known: dict[Case, Outcome] = {}
        self._times: list[float] = []

    @property
    def seconds_a_plan(self) -> float:
        times = self._times or [0.0]
        return float(np.mean(times) if len(times) > _WARM_AFTER else np.median(times))

    def seconds_for(self, wanted: Iterable[Case]) -> float:
        return len(self._missing(wanted)) * self.seconds_a_plan / self.width

    def plan(self, wanted: Iterable[Case], clock: Clock, doing: str) -> bool:
        """In the order given, for as long as the clock lasts. Returns whether all are planned."""
        missing = self._missing(wanted)
        sent: dict[Task, Case] = {}

        def tasks() -> Iterator[Task]:
            for case in missing:
                if clock.expired():
                    return
                sent[self._task(case)] = case
                yield self._task(case)

        for count, (task, result) in enumerate(self._workers.perform(tasks()) if missing else (), 1):
            if isinstance(result, Failure):
                taking = f", taking {show_some(task.names)}" if task.names else ""
                raise PrepareError(f"cannot plan the future of seed {task.seed}{taking}: {result.cause}")
            self._store.save(task, result)
            self._learn(sent[task], result)
            clock.report(f"{doing}: plan {count:,} of {len(missing):,}")
        return len(sent) == len(missing)

    def plan_in_turn(
        self, futures: Sequence[Future], sets: Sequence[Picks], clock: Clock, doing: str
    ) -> Sequence[Future]:
        """Returns the futures before the first unfinished one. Taking later ones would favour the quick."""
        damaged = [number for number, future in enumerate(futures, 1) if future.is_damaged]
        least = damaged[_LEAST_DAMAGED - 1] if len(damaged) > _LEAST_DAMAGED else len(futures)
        self.plan(cases(futures[:least], sets), clock.unlimited(), doing)
        self.plan(cases(futures, sets), clock, doing)
        whole = (all(case in self._known for case in cases([future], sets)) for future in futures)
        return futures[: [*whole, False].index(False)]

    def pool(self, futures: Iterable[Future], picks: Picks) -> Pool:
        """Of futures that are planned already."""
        return [self._known[future.seed, picks & future.touched_by] for future in futures]

    def _missing(self, wanted: Iterable[Case]) -> list[Case]:
        unknown = [case for case in wanted if case not in self._known]
        for case in unknown:
            if saved := self._store.load(self._task(case)):
                self._learn(case, saved)
        return [case for case in unknown if case not in self._known]

    def _learn(self, case: Case, outcome: Outcome) -> None:
        self._known[case] = outcome
        self._times.append(outcome.seconds)

    def _task(self, case: Case) -> Task:
        return Task(case[0], self._menu.names(case[1]), self.effort)


class Trials:
    """Judges sets by planning the futures that they are chosen on, and remembers all that it has judged."""

    at_once = 1

    def __init__(self, planner: Planner, menu: Menu, inquiry: Inquiry, futures: Sequence[Future]) -> None:
        self.planner = planner
        self.futures = futures
        self.judged: dict[Picks, Pool] = {}
        self._menu = menu
        self._scenario = inquiry.scenario
        self._tiers = len(tiers_in_order(inquiry.scenario))
        self._worst = inquiry.worst_of(len(futures))
        self._order = Order(inquiry.scenario, self._worst)
        self._harms: dict[Outcome, Floats] = {}

    def judge(self, sets: Sequence[Picks], clock: Clock, doing: str = "trying sets") -> None:
        """Raises OutOfTime, and at once if the plans would take longer than the clock has."""
        new = [picks for picks in sets if picks not in self.judged]
        wanted = cases(self.futures, new)
        if self.planner.seconds_for(wanted) > clock.left or not self.planner.plan(wanted, clock, doing):
            raise OutOfTime
        self.judged |= {picks: self.planner.pool(self.futures, picks) for picks in new}

    def harms(self, sets: Sequence[Picks], clock: Clock) -> list[Floats]:
        """A future with no plan is worse than anything else."""
        self.judge(sets, clock)
        return [
            np.append(_obstacles(pool), pooled(np.array([self._harm(each) for each in pool]), self._worst))
            for pool in map(self.judged.__getitem__, sets)
        ]

    def allowed(self, purse: int) -> list[Picks]:
        """Of the sets that are judged, those within the purse that leave a plan in every future."""
        within = (picks for picks in self.judged if self._menu.price(picks) <= purse)
        return [picks for picks in within if not _obstacles(self.judged[picks])]

    def best(self, purse: int) -> Picks | None:
        """Of equals the cheapest, and then the smallest."""
        sets = sorted(
            self.allowed(purse), key=lambda picks: (self._menu.price(picks), picks.bit_count(), picks)
        )
        by_pool = cmp_to_key(self._order.compare)
        return min(sets, key=lambda picks: by_pool(self.judged[picks]), default=None)

    def _harm(self, outcome: Outcome) -> Floats:
        if outcome not in self._harms:
            self._harms[outcome] = harms(outcome, self._scenario, self._tiers)
        return self._harms[outcome]


def _obstacles(pool: Pool) -> int:
    return sum(bool(outcome.obstacle) for outcome in pool)
