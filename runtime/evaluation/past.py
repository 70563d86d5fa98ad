"""Damage that began late.

The search takes every job to be down from period 1. All that failed later did so by `now`, so that adds the
same loss to every schedule, which is taken off again here.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise

from fairmend.compiler.jobs import Jobs, State
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.scheduling.schedule import Interval


def as_it_was(intervals: Sequence[Interval], jobs: Jobs) -> list[Interval]:
    """A schedule's intervals, with each element whole until it fails."""
    if not jobs.fails:
        return list(intervals)
    failures = sorted(set(jobs.fails))
    true = []
    for interval in intervals:
        within = (period for period in failures if interval.first < period <= interval.last)
        for first, end in pairwise([interval.first, *within, interval.last + 1]):
            whole = (
                sum(1 << job for job, period in enumerate(jobs.fails) if period > first)
                if first < jobs.last_failure
                else 0
            )
            true.append(Interval(first, end - 1, interval.state & ~whole))
    return true


def counted_in_error(intervals: Sequence[Interval], jobs: Jobs) -> dict[State, int]:
    """How long the search takes each state to last before the failures, less how long it did."""
    excess: Counter[State] = Counter()
    for sign, some in ((1, intervals), (-1, as_it_was(intervals, jobs))):
        for interval in some:
            excess[interval.state] += sign * max(
                min(interval.last + 1, jobs.last_failure) - interval.first, 0
            )
    return {state: periods for state, periods in excess.items() if periods}


def never_lost(table: StateTable, intervals: Sequence[Interval], clock: Clock) -> Loss:
    """What the search counts for the periods before the failures, beyond what was truly lost in them."""
    excess = counted_in_error(intervals, table.problem.jobs)
    for state in excess:
        table.prove(state, clock)
    return table.summed(excess)
