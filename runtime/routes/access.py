"""The roads as the compiled search sees them: a few tables of trips, and the job that opens each site."""

from __future__ import annotations

from bisect import bisect_left
from collections.abc import Collection, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairmend.compiler.arrays import Ints, Mask, ints
from fairmend.compiler.jobs import State
from fairmend.runtime.clock import Clock
from fairmend.runtime.scheduling.roads import Roads
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule

FAR = 1 << 30
"""Longer than any trip that can be made."""

_MOST_PHASES = 4
_MOST_VISITED = 2e7  # phases × sites × the roads' arcs


class Phases(NamedTuple):
    """From each of some periods on, the trips are those of one table."""

    first: Ints
    trips: NDArray[np.int32]  # by phase, site and site
    counted_on: dict[int, int]  # for each road that a table takes as open, the period from which it does


def openers(rules: Rules, held: Schedule) -> dict[int, int]:
    """For each job that nobody can reach at first, the one whose repair lets somebody in a schedule."""
    if not (roads := rules.roads):
        return {}
    mended = sorted(
        (job for job in range(len(rules.jobs)) if roads.jobs >> job & 1), key=held.restored.__getitem__
    )

    @cache
    def reached(done: int) -> Mask:
        return roads.within_reach(rules.first_sites, roads.jobs & ~sum(1 << job for job in mended[:done]))

    cut_off = (
        job
        for job in held.order
        if job not in rules.settled and rules.needs_trip(job) and not reached(0)[job]
    )
    steps = range(len(mended))
    return {job: mended[bisect_left(steps, True, key=lambda done: reached(done + 1)[job])] for job in cut_off}


def phases(
    roads: Roads, held: Schedule, sites: Sequence[int], timed: Collection[int], opening: State, clock: Clock
) -> Phases:
    """Of the `timed` jobs, roads open as in a schedule. Those that are `opening` others are always open."""
    mended = sorted((held.restored[job], job) for job in timed if (roads.jobs & ~opening) >> job & 1)
    more = int(min(_MOST_PHASES - 1, _MOST_VISITED // (len(sites) * roads.size), len(mended)))
    first = sorted({1, *(mended[len(mended) * (phase + 1) // (more + 1)][0] for phase in range(more))})
    counted_on = {job: first[bisect_left(first, back)] for back, job in mended if back <= first[-1]}
    trips = np.empty((len(first), len(sites), len(sites)), np.int32)
    columns = ints(sites)
    for phase, period in enumerate(first):
        down = roads.jobs & ~opening & ~sum(1 << job for job, since in counted_on.items() if since <= period)
        for row, site in enumerate(sites):
            clock.check()
            trips[phase, row] = np.minimum(roads.trips(site, down)[columns], FAR)
    return Phases(ints(first), trips, counted_on)
