"""One plan for many futures: a queue for each member, and how it fares in futures it was not made for."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import NDArray

from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.plan import Effort

NOT_BACK = np.iinfo(np.int32).max
"""In `Trials`, in place of a period that is past the horizon or never comes."""

THE_PLAN = "this plan"
MEAN_WORK = "mean work"


@dataclass(frozen=True, slots=True)
class QueuedJob:
    network: str
    element: str
    isolation: bool = False


@dataclass(frozen=True, slots=True)
class Queue:
    """`member` counts from 1."""

    crew: str
    member: int
    jobs: tuple[QueuedJob, ...]


@dataclass(frozen=True, slots=True)
class PoolProof:
    """`expected` is the mean, over the plan's futures, of what the objective decides first: its `measure`.

    No queues have less than `at_least`. With `worst`, both are of the worst futures.
    """

    summary: str
    measure: str
    expected: float | None = None
    at_least: float | None = None
    gap: float | None = None


@dataclass(frozen=True, eq=False)
class Trials:
    """The queues, followed in fresh futures. Each array has a row for each of the `seeds`.

    Where time was short, the `waiting` of a rival is that of the first draws alone.
    A job that only these futures have is done last, by a member with a short queue.
    """

    seeds: range
    served_from: NDArray[np.int32]  # by demand, as listed: from when it has flow, or its need, for good
    start: NDArray[np.int32]  # by job, queue after queue; for a whole element, when it is visited
    back: NDArray[np.int32]  # 1 for a whole element
    damaged: NDArray[np.bool_]
    waiting: Mapping[str, NDArray[np.float64]]  # by plan or rule: user-periods before all are served for good
    with_foresight: NDArray[np.float64]  # the same for the first few, each planned with its damage known
    # By rule, the part of the draws in which the queues overstep it, and are followed all the same.
    overstepped: Mapping[str, float] = field(default_factory=dict)


@dataclass(frozen=True)
class QueuePlan:
    """Made for the futures of `seeds`. `worst` is the part of them that comes first, if any."""

    scenario: Scenario = field(repr=False)
    status: Literal["optimal", "feasible"]
    proof: PoolProof
    queues: tuple[Queue, ...]
    undone: tuple[Element, ...]
    seeds: range
    worst: float | None
    trials: Trials = field(compare=False, repr=False)
    effort: Effort = field(default=Effort(), compare=False, repr=False)
    interrupted: bool = False
