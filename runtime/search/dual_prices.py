"""An order for the jobs that reconnect nobody: first those that the LP prices highest for their work."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fairmend.compiler.arrays import Floats, floats
from fairmend.compiler.jobs import State, jobs_in
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.flows.protocol import BoundingModel

_MOST_ROUNDS = 60


def order_by_prices(table: StateTable, first: Sequence[int], clock: Clock) -> list[int]:
    """An order of all the jobs that begins with `first`."""
    jobs = table.problem.jobs
    order = list(first)
    down = jobs.all_down & ~sum(1 << job for job in order)
    work = floats(jobs.work)
    at_once = down.bit_count() // _MOST_ROUNDS + 1
    while down and not clock.expired():
        worth = _worth(table, down) / work
        best = [job for job in np.argsort(-worth, kind="stable")[:at_once].tolist() if worth[job] > 0]
        if not best:
            break
        order += best
        down &= ~sum(1 << job for job in best)
    return order + jobs_in(down)


def _worth(table: StateTable, down: State) -> Floats:
    """For each job that is down, the part of its network's flow that it might bring back."""
    problem = table.problem
    worth = np.zeros(len(problem.jobs) + 1)
    for cache, outage in zip(table.caches, table.outages([down]), strict=True):
        if not isinstance(cache.model, BoundingModel):
            continue
        gains = cache.model.gains(outage, cache.undamaged)
        np.add.at(worth, problem.gates(cache.network), gains / (cache.undamaged.sum() or 1.0))
    return np.where(problem.down([down])[0], worth[:-1], 0.0)
