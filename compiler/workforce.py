"""All that the bounds assume about members and jobs. Whatever only delays work may be left out of it.

1. A job is not back before its `earliest_end`, nor before the jobs that it comes after.
2. In each of the `work` periods before it is back, a job holds a member of every group that it belongs to.
3. A group has at most `members` in a period, and those who are off duty count among them.
4. A group's jobs that are back by some period hold no more work than its members have working periods before.
5. The optional jobs that are done use no more stock than is spare.

A pause or a trip only holds a member for longer. A job that may be back sooner than its work says must belong
to no group.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, Mask, floats, ints
from fairmend.compiler.jobs import Jobs, jobs_in
from fairmend.compiler.working_time import working_time
from fairmend.dsl.calendar import Shift


@dataclass(frozen=True, eq=False)
class CrewGroup:
    """Some crews, and the jobs that nobody else may do."""

    jobs: Mask
    staff: Mapping[tuple[int, Shift], int]  # how many members there are from each period on, with each shift
    grain: int  # divides the work of each of its jobs

    def members(self, periods: Ints) -> Ints:
        present = np.zeros(len(periods), np.int64)
        for (arrival, _), count in self.staff.items():
            present += count * (periods >= arrival)
        return present

    def work_before(self, periods: Ints) -> Floats:
        """The most work that can be in jobs that are back in each of these periods."""
        work = np.zeros(len(periods))
        for (arrival, shift), count in self.staff.items():
            time = working_time(shift)
            worked = (time.count_before(periods) - time.count_before(ints([arrival]))).clip(min=0)
            work += count * (worked - worked % self.grain)
        return work

    def first_period_after(self, work: Floats, end: int) -> Ints:
        """The period before which so much work cannot be done, or `end` if that is sooner."""
        amounts, place = np.unique(work, return_inverse=True)
        early = np.zeros(len(amounts), np.int64)
        late = np.full(len(amounts), end)
        while (late - early > 1).any():
            middle = (early + late + 1) // 2
            enough = self.work_before(middle) >= amounts
            early = np.where(enough, early, np.minimum(middle, late - 1))
            late = np.where(enough, middle, late)
        return late[place]


@dataclass(frozen=True, eq=False)
class Workforce:
    work: Ints
    earliest_end: Ints
    after: tuple[tuple[int, ...], ...]
    groups: tuple[CrewGroup, ...]
    uses: Floats  # by stock and job, as a part of what is spare; 0 for the jobs that must be done

    @property
    def grain(self) -> int:
        """Unless a member idles, jobs are back only just after the periods that this divides."""
        arrivals = ints(arrival - 1 for group in self.groups for arrival, _ in group.staff)
        return max(int(np.gcd.reduce(np.concatenate([self.work, self.earliest_end - 1, arrivals]))), 1)

    @property
    def shifts(self) -> set[Shift]:
        return {shift for group in self.groups for _, shift in group.staff}

    @property
    def is_plain(self) -> bool:
        """If not, hours or stock count in the bounds, so a schedule of the plain jobs may beat them."""
        return not self.uses.any() and all(shift.length == shift.cycle for shift in self.shifts)

    def work_of(self, group: CrewGroup) -> Floats:
        """What each job asks of a group, with a last entry for NO_JOB."""
        return floats([*(self.work * group.jobs), 0])


def workforce_of(jobs: Jobs) -> Workforce:
    """With a group for each set of crews that some job names, and one of all. Settled jobs have none."""
    everybody = tuple(sorted({duty.crew for duty in jobs.duties} or range(len(jobs.crew_size))))
    named = {crews for crews in jobs.by if set(crews) <= set(everybody)}
    groups = tuple(_group(jobs, crews) for crews in sorted({*named, everybody}))
    uses = np.zeros((len(jobs.spare), len(jobs)))
    for job in jobs_in(jobs.optional):
        for stock, amount in jobs.uses[job]:
            uses[stock, job] = (
                min(amount / jobs.spare[stock], 2.0) if jobs.spare[stock] else 2.0 * bool(amount)
            )
    return Workforce(ints(jobs.work), ints(jobs.earliest_end), jobs.after, groups, uses)


def _group(jobs: Jobs, crews: tuple[int, ...]) -> CrewGroup:
    theirs = np.array([set(by) <= set(crews) for by in jobs.by], bool)
    if jobs.duties:
        staff = Counter((duty.free, duty.shift) for duty in jobs.duties if duty.crew in crews)
    else:
        first_release = int(min(ints(jobs.release)[theirs], default=1))
        staff = Counter({(first_release, Shift()): sum(jobs.crew_size[crew] for crew in crews)})
    return CrewGroup(theirs, staff, max(int(np.gcd.reduce(ints(jobs.work)[theirs])), 1))
