"""Solves the time-indexed model, for a bound on the first periods and for a schedule."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import numpy as np

from fairmend.backends.contract import Backend, Stop
from fairmend.compiler.arrays import Floats, Ints, ints
from fairmend.compiler.formulations.unserved import (
    ConnectivityCut,
    UnservedModel,
    WaitingProblem,
    unserved_model,
)
from fairmend.dsl.errors import FairmendError
from fairmend.runtime.clock import Clock
from fairmend.runtime.paths.bounds.separation import broken_cuts
from fairmend.runtime.paths.waiting import Waiting
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.scheduling.serial import Starts, inserted, serial_schedule

SOLVER_SLACK = 1e-6  # the part of all that is at stake by which a solver's bound may be too high
_LARGEST_WEIGHT = 1e6  # beside a larger one, a weight of 1 would be lost in the solver's tolerance
_PARTS_DONE = (0.1, 0.3, 0.5, 0.7, 0.9)


@dataclass(frozen=True, slots=True)
class Outcome:
    unserved: int = 0  # up to the last of the model's periods
    schedule: Schedule | None = None
    solved: bool = False
    tightened: bool = False  # by new cuts, so that to solve it again may prove more
    leaves_some: bool = False  # waiting in its last period, so that more periods may prove more


class TimeIndexed:
    """Keeps the cuts from one solve to the next."""

    def __init__(self, waiting: Waiting, task: WaitingProblem, backend: Backend) -> None:
        self._waiting = waiting
        self._unit = max(math.ceil(task.weight.max() / _LARGEST_WEIGHT), 1)
        self._task = replace(task, weight=task.weight // self._unit)
        self._backend = backend
        self._cuts: list[ConnectivityCut] = []

    @property
    def size(self) -> int:
        """About how many rows each period adds."""
        return len(self._task.graph.tail) + len(self._cuts)

    def solve(self, periods: Ints, known: Schedule, clock: Clock, *, integer: bool) -> Outcome:
        built = unserved_model(self._task, periods, self._cuts, integer)
        start = self._start(built, periods, known) if integer else None
        try:
            solver = self._backend(built.model)
            solution = solver.solve(seconds=clock.left, start=start, cancelled=clock.expired)
        except FairmendError:  # a solver that takes no integers costs this bound, not the plan
            return Outcome()
        bound = built.offset * (1 - SOLVER_SLACK) + solution.bound
        unserved = math.ceil(max(bound, 0)) * self._unit
        values = solution.values
        if values is None:
            return Outcome(unserved)
        cuts = broken_cuts(self._task.graph, values[built.reached], values[built.in_tree], clock)
        self._cuts += cuts
        schedule = self._schedule(built.jobs, values[built.done], periods, known)
        leaves_some = (values[built.reached[-1]] < 0.5)[self._task.weight > 0].any()
        return Outcome(unserved, schedule, solution.stop is Stop.OPTIMAL, bool(cuts), bool(leaves_some))

    def _start(self, built: UnservedModel, periods: Ints, known: Schedule) -> Floats:
        """The known schedule as a solution."""
        restored = ints(known.restored)
        reached_from, entry = self._task.graph.growth(restored)
        reached = reached_from <= periods[:, None]
        start = np.zeros(len(built.model.cost))
        start[built.done] = restored[built.jobs] <= periods[:, None]
        start[built.in_tree] = entry & reached[:, self._task.graph.head]
        start[built.reached] = reached
        return start

    def _schedule(self, some: Ints, done: Floats, periods: Ints, known: Schedule) -> Schedule:
        """The best of a few orders by start. A job ends on average, or once some part of it is done."""
        jobs = self._waiting.problem.jobs
        spans = np.diff(periods, prepend=0)
        work = ints(jobs.work)[some]
        mean_end = spans @ (1 - done)
        trials = []
        for end in (mean_end, *(spans @ (done < part) for part in _PARTS_DONE)):
            start = np.where(end < periods[-1] - 1e-6, end - work, np.inf)
            order = some[np.lexsort((ints(known.start)[some], mean_end, start))]
            trials.append(inserted(jobs, {}, order.tolist()))
        return serial_schedule(jobs, known.order, min(trials, key=self._score))

    def _score(self, starts: Starts) -> float:
        jobs = self._waiting.problem.jobs
        restored = [jobs.latest_end] * len(jobs)
        for job, (start, _) in starts.items():
            restored[job] = start + jobs.work[job]
        return self._waiting.score(restored)
