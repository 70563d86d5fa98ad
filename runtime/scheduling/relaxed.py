"""Plain jobs that allow every schedule that the rules do, for the bounds.

Trips break the triangle inequality: they are rounded, and mending a link carries the member across it. So the
trip from the depot is no bound on a job's start, but the quickest chain of trips and jobs up to it is one.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from fairmend.compiler.arrays import Ints, ints
from fairmend.compiler.jobs import ALL_BACK, Duty, Jobs
from fairmend.compiler.working_time import working_time
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import NEVER


def relaxed_jobs(rules: Rules) -> Jobs:
    """A job's work includes the least trip to it. A settled job gets a member of its own.

    No plain job can be back in period 1, so one that is comes a period late.
    """
    jobs = rules.jobs
    if rules.is_plain:
        return replace(jobs, delay=0)
    trips = _least_trips(rules)
    backs = _earliest_backs(rules)
    work, release, after, by = list(jobs.work), list(jobs.release), list(jobs.after), list(jobs.by)
    for job in rules.open_jobs:
        after[job] = tuple(other for other in after[job] if other not in rules.settled)
        work[job] += 0 if after[job] else trips[job]  # a trip may overlap what the job awaits
        release[job] = max(backs[job] - work[job], 1)
    for job, booking in rules.settled.items():
        work[job], release[job], after[job], by[job] = 1, max(booking.back - 1, 1), (), (len(jobs.crew_size),)
    duties = tuple(Duty(member.crew, member.free, member.shift) for member in rules.members)
    sizes = (*jobs.crew_size, len(rules.settled))
    return Jobs(
        tuple(work),
        tuple(release),
        tuple(after),
        tuple(by),
        sizes,
        jobs.delay,
        duties,
        optional=jobs.optional,
        uses=jobs.uses,
        spare=jobs.spare,
    )


def earliest_arrivals(rules: Rules, members: Sequence[int]) -> Ints:
    """For members of one shift, the working periods that pass before one of them can be at each job."""
    time = working_time(rules.members[members[0]].shift)
    free = time.count_before(ints(rules.members[member].free for member in members))
    arrival = np.full(len(rules.jobs), free.min())
    if not (roads := rules.roads):
        return arrival
    goals = ints(filter(rules.needs_trip, rules.open_jobs))
    soonest = np.full(len(goals), NEVER)
    for count, member in zip(free.tolist(), members, strict=True):
        np.minimum(soonest, count + roads.trips(rules.first_sites[member], ALL_BACK)[goals], out=soonest)
    left = np.ones(len(goals), bool)
    while (count := int(soonest.min(initial=NEVER, where=left))) < NEVER:  # Dijkstra's method, over the jobs
        place = int((left & (soonest == count)).argmax())
        job = int(goals[place])
        left[place] = False
        np.minimum(soonest, count + rules.jobs.work[job] + roads.trips(job, ALL_BACK)[goals], out=soonest)
    arrival[goals] = soonest
    return arrival


def _earliest_backs(rules: Rules) -> list[int]:
    jobs = rules.jobs
    ready = ints(_ready(rules, job) for job in range(len(jobs)))
    backs = np.full(len(jobs), NEVER)
    for shift in {member.shift for member in rules.members}:
        time = working_time(shift)
        members = [m for m, member in enumerate(rules.members) if member.shift == shift]
        crews = {rules.members[member].crew for member in members}
        arrival = earliest_arrivals(rules, members)
        able = (arrival < NEVER) & np.array([not crews.isdisjoint(by) for by in jobs.by], bool)
        done = np.maximum(arrival, time.count_before(ready))[able] + ints(jobs.work)[able]
        backs[able] = np.minimum(backs[able], time.period_after(done))
    earliest: list[int] = np.where(backs < NEVER, backs, ready + jobs.work).tolist()
    return earliest


def _ready(rules: Rules, job: int) -> int:
    promised = rules.promised[job].start if job in rules.promised else 1
    backs = (rules.settled[other].back for other in rules.jobs.after[job] if other in rules.settled)
    return max(rules.jobs.release[job], promised, *backs)


def _least_trips(rules: Rules) -> list[int]:
    """Into each job, from any other site at which a member can be, with all roads whole."""
    jobs = len(rules.jobs)
    least = np.full(jobs, NEVER)
    if rules.roads:
        for site in {*filter(rules.needs_trip, rules.open_jobs), *rules.first_sites}:
            trips = rules.roads.trips(site, ALL_BACK)[:jobs]
            np.minimum(least, trips, out=least, where=np.arange(jobs) != site)
    return [trip if trip < NEVER and rules.needs_trip(job) else 0 for job, trip in enumerate(least.tolist())]
