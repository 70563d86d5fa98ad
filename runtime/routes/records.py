"""The arrays of the compiled search. Each is a table of records, since many small arrays are slow to compile.

A member's `count` is a time, as the number of their working periods before it.
"""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairmend.compiler.arrays import Ints, Mask

Table = Any  # a `numpy.recarray`, whose fields no type can tell
Record = Any

NONE = -1
"""The site of a job that needs no trip, the member of one that is settled, and the opener of an open site."""


def _fields(whole: str, real: str = "") -> np.dtype[Any]:
    return np.dtype(
        [*((name, np.int64) for name in whole.split()), *((name, np.float64) for name in real.split())],
        align=True,
    )


JOB = _fields(
    "work "  # 0 for an element that is whole, and is only visited
    "release site "
    "due "  # each period that it is back later costs the penalty
    "opener "  # the job that must be back before the trip to it can begin
    "first_awaited last_awaited "  # in `lists`, with the last left out
    "member place "
    "end "  # from when it cuts nobody off who counts: the end of the horizon, or 1
    "back overdue judged "  # `judged` is `back`, or `end` if that is sooner
    "count at",  # the member's count and site once it is done
    "critical_weight",  # of the nodes that wait for it last
)
MEMBER = _fields(
    "first_count first_site "
    "until "  # the same as `due`, for all their jobs
    "shift cycle length "
    "queued best_queued "
    "timed"  # how many places of their queue are up to date
)
NODE = _fields(
    "first_input last_input first_output last_output "  # in `lists`
    "time critical "  # when its last input is back, and the job behind that
    "below",  # the next node on the stack of those to look at
    "weight",
)
CHANGE = _fields("member first queued")
STATE = _fields(
    "seed coupled",  # whether any job waits for another
    "penalty score best",
)


class Queues(NamedTuple):
    """The present queues, and a move."""

    state: Table  # one record
    jobs: Table  # by future and job
    members: Table  # by future and member
    queue: Ints  # by member and place
    changes: Table  # for one or two members: the first place that a move changes, and the new size
    tails: Ints  # their jobs from that place on


class Field(NamedTuple):
    """What does not change."""

    movable: Ints  # the jobs in the queues
    nearest: Ints  # for each job, a row of others
    may: Mask  # by member and job
    lists: Ints
    calendar: Ints  # by shift: the working periods before each period of a cycle, and those periods
    phase_from: Ints
    trips: NDArray[np.int32]  # by phase, site and site
