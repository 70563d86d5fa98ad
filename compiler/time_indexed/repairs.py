"""The binary repairs of the whole-horizon MILP, with the crews and the timing that limit them."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Ints, ints
from fairmend.compiler.jobs import Jobs
from fairmend.compiler.linear_model import ModelBuilder


@dataclass(frozen=True, eq=False)
class Repairs:
    """A binary column for each way to do a job that brings its element back within the model's periods."""

    chosen: Ints  # the paper's z
    job: Ints
    crew: Ints
    start: Ints
    back: Ints  # the paper's y: a column for each job and period, 1 once the element is in service


def all_back_by(jobs: Jobs) -> int:
    """A period by which every schedule has ended, unless one that delays no job ends sooner."""
    alike = len(set(jobs.by)) == 1 and not any(jobs.after) and max(jobs.release) == 1
    if not alike:
        return jobs.latest_end
    # Nobody need wait, so every member is busy until the last job starts.
    members = sum(jobs.crew_size[crew] for crew in jobs.by[0])
    longest = max(jobs.work)
    return 1 + (sum(jobs.work) - longest) // members + longest


def add_repairs(builder: ModelBuilder, jobs: Jobs, periods: int) -> Repairs:
    ways = [
        (job, crew, start)
        for job in range(len(jobs))
        for crew in jobs.by[job]
        for start in _starts(jobs, job, periods)
    ]
    job, crew, start = np.array(ways, np.int64).reshape(-1, 3).T
    least = np.zeros(periods)
    least[-1] = periods >= all_back_by(jobs)  # over a shorter horizon, some jobs are left for later
    back = builder.columns((len(jobs), periods), lower=least, upper=1)
    repairs = Repairs(builder.columns(len(ways), upper=1, integer=True), job, crew, start, back)
    _back_once_repaired(builder, jobs, repairs)
    _crews(builder, jobs, repairs)
    _precedence(builder, jobs, back)
    return repairs


def repair_terms(jobs: Jobs, periods: int) -> int:
    """About how many terms `add_repairs` would make."""
    return sum(
        len(_starts(jobs, j, periods)) * len(jobs.by[j]) * jobs.work[j] + periods * (1 + len(jobs.after[j]))
        for j in range(len(jobs))
    )


def _starts(jobs: Jobs, job: int, periods: int) -> range:
    return range(jobs.earliest_end[job] - jobs.work[job], periods - jobs.work[job] + 1)


def _back_once_repaired(builder: ModelBuilder, jobs: Jobs, repairs: Repairs) -> None:
    """y[t] = y[t − 1] + the repairs that have just ended. As y ≤ 1, no job is done twice."""
    rows = builder.rows(repairs.back.shape, lower=0, upper=0)
    restored = repairs.start + ints(jobs.work)[repairs.job]
    builder.add(rows, repairs.back)
    builder.add(rows[:, 1:], repairs.back[:, :-1], -1)
    builder.add(rows[repairs.job, restored - 1], repairs.chosen, -1)


def _crews(builder: ModelBuilder, jobs: Jobs, repairs: Repairs) -> None:
    """In each period a crew has no more jobs under way than members."""
    size = ints(jobs.crew_size)
    work = ints(jobs.work)[repairs.job]
    rows = builder.rows((len(size), repairs.back.shape[1]), upper=size[:, None])
    for elapsed in range(work.max(initial=0)):
        busy = work > elapsed
        builder.add(rows[repairs.crew[busy], repairs.start[busy] - 1 + elapsed], repairs.chosen[busy])


def _precedence(builder: ModelBuilder, jobs: Jobs, back: Ints) -> None:
    """A job is back by period t + work only if all that it comes after is back by t."""
    for job, (work, others) in enumerate(zip(jobs.work, jobs.after, strict=True)):
        for other in others:
            rows = builder.rows(back[job, work:].shape, upper=0)
            builder.add(rows, back[job, work:])
            builder.add(rows, back[other, :-work], -1)
