"""Orders of jobs, many at once: small changes to one order, and the schedules that they lead to.

An order is held as a key for each job, the lowest first, so that a change is arithmetic on a few keys.
"""

from __future__ import annotations

from collections.abc import Sequence
from graphlib import TopologicalSorter

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, ints
from fairmend.compiler.connectivity.reach import Periods
from fairmend.compiler.jobs import Jobs
from fairmend.runtime.scheduling.schedule import Schedule, staffed


class SerialGenerator:
    """Gives each job in turn to the member who can start it soonest. It knows `some` of the jobs only."""

    def __init__(self, jobs: Jobs, some: Sequence[int], period_type: type[np.signedinteger]) -> None:
        self._jobs = jobs
        self._type = period_type
        graph = {job: jobs.after[job] for job in some}
        self._waiters = [job for job in TopologicalSorter(graph).static_order() if jobs.after[job]][::-1]
        self.some = ints(sorted({*some, *(other for job in self._waiters for other in jobs.after[job])}))
        crews = sorted(range(len(jobs.crew_size)), key=jobs.crew_scope.__getitem__)  # specialists win ties
        self._crew = ints(crew for crew in crews for _ in range(jobs.crew_size[crew]))
        barred = np.array([~np.isin(self._crew, by) for by in jobs.by]).reshape(len(jobs), len(self._crew))
        self._barred = (barred * np.iinfo(period_type).max).astype(period_type)
        self._not_before = np.maximum(self._barred, np.array(jobs.release, period_type)[:, None])
        self._work = np.array(jobs.work, period_type)
        widest = max(map(len, jobs.after), default=0)
        self._after = np.array([[*after, *[-1] * (widest - len(after))] for after in jobs.after], np.int64)

    def orders(self, keys: Floats) -> Ints:
        """For each row of keys the order of the known jobs, each brought ahead of those that await it."""
        keys = keys.copy() if self._waiters else keys
        for job in self._waiters:
            earlier = list(self._jobs.after[job])
            keys[:, earlier] = np.minimum(keys[:, earlier], keys[:, [job]] - 1e-7)
        orders: Ints = self.some[keys[:, self.some].argsort(axis=1)]
        return orders

    def run(self, orders: Ints) -> tuple[Periods, Ints]:
        """When each job is back, a column for each order, and the member for each place in each order."""
        rows = np.arange(len(orders))
        free_from = np.ones((len(orders), len(self._crew)), self._type)
        restored = np.full((len(self._jobs) + 1, len(orders)), self._jobs.latest_end, self._type)
        restored[-1] = 0  # pads the lists of jobs awaited
        members = np.empty(orders.shape[::-1], np.int64)
        for place, job in enumerate(np.ascontiguousarray(orders.T)):
            start = np.maximum(free_from, self._not_before[job])
            if self._waiters:
                start = np.maximum(start, restored[self._after[job], rows[:, None]].max(axis=1)[:, None])
            members[place] = member = start.argmin(axis=1)
            restored[job, rows] = free_from[rows, member] = start[rows, member] + self._work[job]
        return restored[:-1], members.T

    def schedule(self, order: Sequence[int]) -> Schedule:
        """The schedule of an order of all the jobs."""
        orders = self.orders(keys_of(order, len(self._jobs))[None])
        restored, members = self.run(orders)
        starts = (restored[:, 0] - self._work).tolist()
        crews = zip(orders[0].tolist(), self._crew[members[0]].tolist(), strict=True)
        return staffed(self._jobs, {job: (starts[job], crew) for job, crew in crews})


def keys_of(order: Sequence[int] | Ints, jobs: int) -> Floats:
    keys = np.full(jobs, float(jobs))
    keys[order] = np.arange(len(order))
    return keys


def neighbours(keys: Floats, places: Ints, random: np.random.Generator) -> Floats:
    """For each row of keys, move a short run of jobs or swap two. One end lies within the first `places`."""
    rows = len(keys)
    size = int(keys[keys < keys.shape[1]].max(initial=0)) + 1
    one = random.integers(0, np.maximum(places, 1))
    near = one + np.rint(random.laplace(0, 1, rows) * random.choice([1.5, 5, 15], rows)).astype(np.int64)
    other = np.where(random.random(rows) < 0.5, np.clip(near, 0, size - 1), random.integers(0, size, rows))
    flip = random.random(rows) < 0.5
    source = np.where(flip, one, other)[:, None]
    target = np.where(flip, other, one)[:, None]
    length = random.geometric(0.55, rows)[:, None]
    run = (keys >= source) & (keys < source + length)
    moved = np.where(run, target + np.sign(target - source) / 2 + (keys - source) / (4 * length), keys)
    swapped = np.where(keys == source, target, np.where(keys == target, source, keys))
    return np.where(random.random((rows, 1)) < 0.25, swapped, moved)
