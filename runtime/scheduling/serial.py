"""Serial schedule generation: in the order of a list, each job starts as soon as the earlier ones allow."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.compiler.jobs import Jobs
from fairmend.runtime.scheduling.left_shift import inserted
from fairmend.runtime.scheduling.schedule import Schedule, staffed


def serial_schedule(jobs: Jobs, order: Sequence[int]) -> Schedule:
    """The jobs that the order leaves out come last, as listed."""
    return staffed(jobs, inserted(jobs, {}, [*order, *range(len(jobs))]))
