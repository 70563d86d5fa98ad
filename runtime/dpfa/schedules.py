"""Between schedules and the binaries of the whole-horizon MILP."""

from __future__ import annotations

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, ints
from fairmend.compiler.jobs import Jobs
from fairmend.compiler.problem import Problem
from fairmend.compiler.time_indexed.horizon import Horizon
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.scheduling.serial import left_shifted, serial_schedule


def binary_columns(horizon: Horizon) -> Ints:
    return np.concatenate([horizon.repairs.chosen, horizon.working.works[horizon.working.dependent].ravel()])


def binaries_of(schedule: Schedule, horizon: Horizon, problem: Problem) -> Floats:
    """The values that a schedule gives to `binary_columns`."""
    repairs = horizon.repairs
    start = ints(schedule.start)[repairs.job]
    crew = ints(schedule.crew)[repairs.job]
    works_from, _ = problem.contraction.graph.timeline(ints(schedule.restored)[:, None])
    works = works_from[horizon.working.dependent] <= np.arange(1, horizon.periods + 1)
    return np.concatenate([(repairs.start == start) & (repairs.crew == crew), works.ravel()]).astype(
        np.float64
    )


def schedule_of(values: Floats, horizon: Horizon, jobs: Jobs) -> Schedule:
    """A solution's repairs with no needless waiting, and then the jobs that it leaves for later."""
    repairs = horizon.repairs
    chosen = values[repairs.chosen] > 0.5
    ways = zip(*(part[chosen].tolist() for part in (repairs.start, repairs.job, repairs.crew)), strict=True)
    starts = {job: (start, crew) for start, job, crew in ways}
    return serial_schedule(jobs, (), left_shifted(jobs, starts))
