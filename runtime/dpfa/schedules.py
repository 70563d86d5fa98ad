"""Between schedules and the binaries of the whole-horizon MILP."""

from __future__ import annotations

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, ints
from fairmend.compiler.jobs import Jobs
from fairmend.compiler.problem import Problem
from fairmend.compiler.time_indexed.horizon import Horizon
from fairmend.runtime.scheduling.schedule import Schedule, Starts, staffed


def binary_columns(horizon: Horizon) -> Ints:
    return np.concatenate([horizon.repairs.chosen, horizon.working.works[horizon.working.dependent].ravel()])


def binaries_of(schedule: Schedule, horizon: Horizon, problem: Problem) -> Floats:
    """The values that a schedule gives to `binary_columns`."""
    repairs = horizon.repairs
    start, crew = ints(schedule.start)[repairs.job], ints(schedule.crew)[repairs.job]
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
    starts: dict[int, tuple[int, int]] = {}
    for _, job, crew in sorted(ways):
        starts[job] = _first_gap(jobs, starts, job, crew), crew
    while len(starts) < len(jobs):
        job = next(j for j in range(len(jobs)) if j not in starts and starts.keys() >= set(jobs.after[j]))
        starts[job] = min((_first_gap(jobs, starts, job, crew), crew) for crew in jobs.by[job])
    return staffed(jobs, starts)


def _first_gap(jobs: Jobs, starts: Starts, job: int, crew: int) -> int:
    """The earliest start at which the crew has a member to spare for all of the job's work."""
    ready = max([jobs.release[job], *(starts[other][0] + jobs.work[other] for other in jobs.after[job])])
    taken = [(start, start + jobs.work[other]) for other, (start, by) in starts.items() if by == crew]

    def fits(start: int) -> bool:
        busiest = [start, *(first for first, _ in taken if start < first < start + jobs.work[job])]
        return all(sum(a <= period < b for a, b in taken) < jobs.crew_size[crew] for period in busiest)

    return next(filter(fits, sorted({ready, *(end for _, end in taken if end > ready)})))
