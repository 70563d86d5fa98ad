"""Each future's own best plan bounds what any queues lose in it."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.compiler.arrays import Ints
from fairmend.runtime.clock import Clock
from fairmend.runtime.paths.bounds.ladder import BoundParameters, lower_bounds
from fairmend.runtime.paths.waiting import Waiting
from fairmend.runtime.scheduling.futures import Futures
from fairmend.runtime.scheduling.relaxed import relaxed_jobs
from fairmend.runtime.scheduling.roster import Booking, Roster
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NOBODY, Schedule

_SECONDS_FOR_LPS = 1.0  # for one future; with less, a large LP would only be cut short
_WITH_TIME = BoundParameters()
_IN_HASTE = BoundParameters(largest_lp_size=2000, largest_milp_size=0, share_of_ascent=0.9)


class FutureBounds:
    """`least` is, for each future, a weight of waiting for a path that no schedule avoids."""

    def __init__(self, waiting: Waiting, futures: Futures, backend: Backend) -> None:
        self._waiting = waiting
        self._futures = futures
        self._backend = backend
        self.least = np.zeros(len(futures))

    def raise_all(self, restored: Ints, clock: Clock) -> None:
        """Each future has an equal part of the time. `restored` is what some queues give in each."""
        for future, row in enumerate(restored.tolist()):
            if not clock.expired():
                known = Schedule(tuple(row), tuple(row), *[(NOBODY,) * len(row)] * 2)
                self._raise(future, known, clock.share(1 / (len(restored) - future)))

    def _raise(self, future: int, known: Schedule, clock: Clock) -> None:
        rules = self._without_visits(future)
        jobs = relaxed_jobs(rules)
        waiting = replace(
            self._waiting,
            problem=replace(self._waiting.problem, jobs=replace(jobs, delay=rules.jobs.latest_end)),
        )
        in_error = waiting.counted_in_error([job for job, back in enumerate(known.restored) if back == 1])
        for bound in lower_bounds(
            waiting,
            lambda: known,
            self._backend,
            clock,
            _WITH_TIME if clock.left > _SECONDS_FOR_LPS else _IN_HASTE,
        ):
            self.least[future] = max(bound.unserved - in_error, 0)

    def _without_visits(self, future: int) -> Rules:
        """Jobs that cut nobody off in this future are back from the start.

        A visit can shorten the way to the next job, since trips are rounded. So with any, trips are left out.
        """
        futures = self._futures
        rules = futures.under(future)
        whole = {job: Booking(1, 1) for job in np.flatnonzero(~futures.cuts(future)).tolist()}
        promised = {job: row for job, row in rules.promised.items() if job not in whole}
        roads = None if whole.keys() - rules.settled.keys() else rules.roads
        return Rules(
            rules.jobs, Roster(rules.members, {**rules.settled, **whole}, promised), roads, rules.horizon
        )
