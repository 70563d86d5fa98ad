"""Draws of crews in the field and of a recovery that is under way. Each leaves a schedule possible."""

from __future__ import annotations

from dataclasses import replace
from datetime import datetime, time, timedelta

from fairmend.analysis.verify.isolations import element_of
from fairmend.dsl.ir import Crew, Element, Hours, Job, Network, Progress, Scenario
from fairmend.runtime.plan import Repair
from fairmend.testing.crews import Schedule
from fairmend.testing.sampler import Sampler
from fairmend.testing.schedules import schedule_in_order

_MOST_STEPS = 500  # to show that there is no schedule can take as many steps as there are orders
_PERIOD = timedelta(hours=6)
_STARTS = tuple(datetime(2027, 1, 4, hour) for hour in (6, 0, 15))
_HOURS = tuple(Hours(time(begin), time(end)) for begin, end in ((6, 18), (0, 18), (18, 6), (9, 15)))
_DAYS = ((0, 2, 4), (1, 2, 3, 4, 5, 6), (0, 1), (0, 6), ())  # each start is on a Monday


def with_late_crews(sampler: Sampler, scenario: Scenario) -> Scenario:
    crews = [replace(crew, release=sampler.pick([2, 1, 3, 5])) for crew in scenario.crews]
    return replace(scenario, crews=tuple(crews))


def with_hours(sampler: Sampler, scenario: Scenario) -> Scenario:
    crews = [replace(crew, hours=sampler.pick([*_HOURS, None])) for crew in scenario.crews]
    return replace(scenario, crews=tuple(crews), period=_PERIOD, start=sampler.pick(_STARTS))


def with_days(sampler: Sampler, scenario: Scenario) -> Scenario:
    crews = [replace(crew, days=sampler.pick(_DAYS)) for crew in scenario.crews]
    return replace(
        scenario, crews=tuple(crews), period=_PERIOD, start=scenario.start or sampler.pick(_STARTS)
    )


def with_leavers(sampler: Sampler, scenario: Scenario) -> Scenario:
    """One more crew, like the first but with an `until`, which may do whatever that one may."""
    first = scenario.crews[0]
    visitors = replace(first, name="visitors", size=1, until=first.release + sampler.pick([2, 1, 3, 5]))
    jobs = [
        replace(job, by=(*job.by, visitors.name)) if first.name in job.by else job for job in scenario.jobs
    ]
    return replace(scenario, jobs=tuple(jobs), crews=(*scenario.crews, visitors))


def with_gone_members(sampler: Sampler, scenario: Scenario) -> Scenario:
    """One more job was done in period 1, by a member or a crew that has left."""
    stated = {line.element for line in scenario.progress}
    free = [job for job in scenario.jobs if job.element not in stated]
    if not free:
        return scenario
    job = sampler.pick(free)
    crew = sampler.pick(scenario.crews)
    line = sampler.pick(
        [
            Progress(job.element, 1, 2, crew.name, crew.size + 1),
            Progress(job.element, 1, None, "departed", sampler.pick([None, 2])),
        ]
    )
    now = max(scenario.now, line.back or 1 + job.work)
    return _if_possible(replace(scenario, now=now, progress=(*scenario.progress, line)), scenario)


def with_failures(sampler: Sampler, scenario: Scenario) -> Scenario:
    """Some of the damage comes late, though not after `progress` speaks of it."""
    now = scenario.now if scenario.progress else max(scenario.now, sampler.pick([2, 3, 4]))
    latest = {line.element: min(now, line.start or (line.back or 2) - 1) for line in scenario.progress}

    def late(job: Job) -> Job:
        last = latest.get(job.element, now)
        return job if job.measure else replace(job, fails=sampler.pick([last, 1, max(1, last - 1)]))

    return replace(scenario, jobs=tuple(map(late, scenario.jobs)), now=now)


def with_travel(sampler: Sampler, scenario: Scenario, roads: Network) -> Scenario:
    """Members move over `roads`, unless the jobs would then block each other."""
    nodes = [Element(roads.name, node.name) for node in roads.nodes]

    def based(crew: Crew) -> Crew:
        return replace(crew, at=sampler.pick(nodes))

    def sited(job: Job) -> Job:
        needs_site = job.element.network != roads.name or sampler.pick([False, False, False, True])
        return replace(job, at=sampler.pick(nodes)) if needs_site else job

    travelling = replace(
        scenario,
        networks=tuple(roads if each.name == roads.name else each for each in scenario.networks),
        jobs=tuple(map(sited, scenario.jobs)),
        crews=tuple(map(based, scenario.crews)),
        travel_on=roads.name,
    )
    return _if_possible(travelling, scenario)


def with_past(sampler: Sampler, scenario: Scenario) -> Scenario:
    """A `now`, before which some schedule was followed, more or less."""
    now = sampler.pick([2, 3, 4, 6])
    lines = []
    for repair in _any_schedule(sampler, scenario):
        if sampler.pick([False] * 6 + [True]):
            lines.append(Progress(element_of(repair), back=sampler.pick([2, 3, 5, 8])))
        elif (repair.start or 0) < now and sampler.pick([True] * 4 + [False]):
            lines.append(_fact(sampler, repair, now))
    return _if_possible(replace(scenario, now=now, progress=tuple(lines)), replace(scenario, now=now))


def _fact(sampler: Sampler, repair: Repair, now: int) -> Progress:
    """Only a job that is under way is said to take longer, so that no stated moments overlap."""
    line = _line(sampler, repair)
    late = repair.restored + 2 * (repair.restored >= now)
    return replace(line, back=sampler.pick([None, None, late, (repair.start or 0) + 1]))


def with_promises(sampler: Sampler, scenario: Scenario) -> Scenario:
    stated = {line.element for line in scenario.progress}
    ahead = [repair for repair in _any_schedule(sampler, scenario) if element_of(repair) not in stated]
    for repair in sampler.take(ahead, sampler.pick([1, 1, 2])):
        line = replace(_line(sampler, repair), start=(repair.start or 0) + sampler.pick([0, 0, 1, 2]))
        scenario = _if_possible(replace(scenario, progress=(*scenario.progress, line)), scenario)
    return scenario


def _line(sampler: Sampler, repair: Repair) -> Progress:
    member = sampler.pick([repair.member, repair.member, None])
    return Progress(element_of(repair), repair.start, crew=repair.crew, member=member)


def _any_schedule(sampler: Sampler, scenario: Scenario) -> Schedule:
    jobs = [job for job in scenario.jobs if not job.optional or sampler.pick([True, False])]
    elements = [job.element for job in jobs]
    return schedule_in_order(scenario, sampler.take(elements, len(elements)), _MOST_STEPS) or ()


def _if_possible(scenario: Scenario, otherwise: Scenario) -> Scenario:
    """It may take an optional job to open the way to one that must be done."""
    orders = dict.fromkeys([(), tuple(job.element for job in scenario.jobs if job.optional)])
    blocked = all(schedule_in_order(scenario, order, _MOST_STEPS) is None for order in orders)
    return otherwise if blocked else scenario
