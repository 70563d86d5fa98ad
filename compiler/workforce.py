"""All that the bounds assume about members and jobs. Whatever only delays work may be left out of it.

1. A job is not back before its `earliest_end`, nor before the jobs that it comes after.
2. In each of the `work` periods before it is back, a job holds a member of every group that it belongs to.
3. A group has at most `members` in a period.

A pause or a trip only holds a member for longer, so both keep these true, provided that a member who is off
duty still counts as present. A job that may be back sooner than its work says must belong to no group.
"""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, Mask, floats, ints
from fairmend.compiler.jobs import Jobs


@dataclass(frozen=True, eq=False)
class CrewGroup:
    """Some crews, and the jobs that nobody else may do."""

    jobs: Mask
    arrivals: Ints  # for each member, the first period in which they may work; in order
    grain: int  # divides the work of each of its jobs

    def members(self, periods: Ints) -> Ints:
        return np.searchsorted(self.arrivals, periods, side="right")

    def work_before(self, periods: Ints) -> Floats:
        """The most work that can be in jobs that are back in each of these periods."""
        present = (periods[:, None] - self.arrivals).clip(min=0)
        work: Floats = (present - present % self.grain).sum(axis=1, dtype=np.float64)
        return work

    def first_period_after(self, work: Floats) -> Floats:
        """A period before which so much work cannot be done."""
        first = min(self.arrivals, default=1)
        return np.where(work > 0, first + np.ceil(work / max(len(self.arrivals), 1)), 1.0)


@dataclass(frozen=True, eq=False)
class Workforce:
    work: Ints
    earliest_end: Ints
    after: tuple[tuple[int, ...], ...]
    groups: tuple[CrewGroup, ...]

    @property
    def grain(self) -> int:
        """Unless a member idles, jobs are back only just after the periods that this divides."""
        arrivals = [group.arrivals - 1 for group in self.groups]
        return max(int(np.gcd.reduce(np.concatenate([self.work, self.earliest_end - 1, *arrivals]))), 1)

    def work_of(self, group: CrewGroup) -> Floats:
        """What each job asks of a group, with a last entry for NO_JOB."""
        return floats([*(self.work * group.jobs), 0])


def workforce_of(jobs: Jobs) -> Workforce:
    """With a group for each set of crews that some job names, and one of all the crews."""
    everybody = tuple(range(len(jobs.crew_size)))
    groups = tuple(_group(jobs, crews) for crews in sorted({*jobs.by, everybody}))
    return Workforce(ints(jobs.work), ints(jobs.earliest_end), jobs.after, groups)


def _group(jobs: Jobs, crews: tuple[int, ...]) -> CrewGroup:
    theirs = np.array([set(by) <= set(crews) for by in jobs.by], bool)
    first_release = min(ints(jobs.release)[theirs], default=1)
    arrivals = np.full(sum(jobs.crew_size[crew] for crew in crews), first_release, np.int64)
    return CrewGroup(theirs, arrivals, max(int(np.gcd.reduce(ints(jobs.work)[theirs])), 1))
