"""The trips that a schedule implies."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.runtime.plan import Trip
from fairmend.runtime.scheduling.roads import Roads
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Interval, Schedule


def trips_of(rules: Rules, schedule: Schedule) -> dict[int, Trip]:
    """The trip to each job that needs one."""
    if not rules.roads:
        return {}
    intervals = schedule.intervals(None)
    trips = {}
    for member, queue in enumerate(rules.queues(schedule)):
        free = rules.members[member].free
        site = rules.first_sites[member]
        for job in queue:
            if rules.needs_trip(job):
                between = [
                    each for each in intervals if each.last >= free and each.first <= schedule.start[job]
                ]
                trips[job] = _soonest(rules, rules.roads, member, (site, job), free, between)
            free = schedule.restored[job]
            site = rules.site_after(site, job)
    return trips


def _soonest(
    rules: Rules, roads: Roads, member: int, sites: tuple[int, int], free: int, intervals: Sequence[Interval]
) -> Trip:
    """Of the trips that arrive first, the one that leaves last: it is the shortest."""
    shift = rules.members[member].shift
    departures = {shift.next_working(max(free, interval.first)): interval.state for interval in intervals}
    leaves = min(departures, key=lambda at: (rules.arrival(member, *sites, at, departures[at]), -at))
    down = departures[leaves]
    periods = roads.trip(*sites, down)
    return Trip(*roads.way(*sites, down), leaves, shift.after(leaves, periods), periods)
