"""The crew rules that a schedule breaks. Each function yields a witness for each breach."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Collection, Iterator, Mapping, Sequence
from typing import NamedTuple

from fairmend.analysis.verify.crews.facts import by_member, stated_to_overlap
from fairmend.analysis.verify.crews.placing import Position, Rules
from fairmend.analysis.verify.crews.travel import down_in
from fairmend.analysis.verify.crews.work import overdrawn, owed
from fairmend.analysis.verify.isolations import IsolationOf, element_of
from fairmend.analysis.verify.schedules import restored_in
from fairmend.analysis.verify.wording import apart, listed, named
from fairmend.dsl.ir import Crew, Element, Job, Scenario
from fairmend.dsl.wording import counted
from fairmend.runtime.plan import Repair, Trip


class _Turn(NamedTuple):
    """A job that a member begins from `now` on, and their position before it."""

    job: Job
    crew: Crew
    member: int
    start: int
    trip: Trip | None
    position: Position


def broken_crew_rules(scenario: Scenario, repairs: Sequence[Repair]) -> Iterator[str]:
    """Each kind of rule is checked only once those that it rests on hold."""
    rules = Rules(scenario)
    for check in (_miscounted, _beyond_stock, _misplaced, _overlaps, _unreached):
        if broken := list(check(rules, repairs)):
            yield from broken
            return


def late_starts(scenario: Scenario, repairs: Sequence[Repair]) -> Iterator[str]:
    """What keeps a schedule that breaks no rule from being prompt."""
    rules = Rules(scenario)
    restored = restored_in(repairs)
    for turn in _turns(rules, repairs):
        earliest = rules.earliest(turn.job, turn.crew, turn.position, restored)
        if earliest != turn.start and not rules.promise(turn.job.element):
            name = named(scenario, turn.job.element)
            yield f"{name} starts in period {turn.start}, though it could in period {earliest}"


def _miscounted(rules: Rules, repairs: Sequence[Repair]) -> Iterator[str]:
    scenario = rules.scenario
    times = Counter(map(element_of, repairs))
    for name in owed(rules.jobs, rules.progress, times):
        yield f"{named(scenario, name)} is never {_done(rules, name)}{_why_needed(rules, name, times)}"
    for name, count in times.items():
        if name not in rules.jobs:
            reason = "there is no such job" if isinstance(name, IsolationOf) else "it is not damaged"
            yield f"{named(scenario, name)} is {_done(rules, name)}, but {reason}"
        elif count > 1:
            yield f"{named(scenario, name)} is {_done(rules, name)} {count} times"


def _done(rules: Rules, name: Element) -> str:
    is_measure = name in rules.jobs and rules.jobs[name].measure
    return "done" if is_measure or isinstance(name, IsolationOf) else "repaired"


def _why_needed(rules: Rules, name: Element, done: Collection[Element]) -> str:
    if not rules.jobs[name].optional:
        return ""
    if name in rules.progress:
        return ", but it is in `progress`"
    later = next(job for job in rules.jobs.values() if name in job.after and job.element in done)
    return f", but {named(rules.scenario, later.element)} comes after it"


def _beyond_stock(rules: Rules, repairs: Sequence[Repair]) -> Iterator[str]:
    done = [rules.jobs[element_of(repair)] for repair in repairs]
    for stock, used, amount in overdrawn(rules.scenario, done):
        yield "the jobs use {1} of `{0}`, but the stock is {2}".format(stock, *apart(float(used), amount))


def _misplaced(rules: Rules, repairs: Sequence[Repair]) -> Iterator[str]:
    restored = restored_in(repairs)
    for repair in repairs:
        job = rules.jobs[element_of(repair)]
        faults = list(_against_progress(rules, repair)) or _faults(rules, job, repair, restored)
        yield from (f"{named(rules.scenario, job.element)} {fault}" for fault in faults)


def _against_progress(rules: Rules, repair: Repair) -> Iterator[str]:
    line = rules.progress.get(element_of(repair))
    if line and line.start is None:
        if any(each is not None for each in (repair.crew, repair.member, repair.start)):
            yield "is back without our crews, so its `crew`, `member` and `start` must be null"
    elif None in (repair.crew, repair.member, repair.start):
        yield "needs a `crew`, a `member` and a `start`, since `progress` does not leave it to others"
    elif line:
        if repair.start != line.start:
            yield f"starts in period {repair.start}, but `progress` says period {line.start}"
        if repair.crew != line.crew:
            yield f"is given to `{repair.crew}`, but `progress` says `{line.crew}`"
        elif line.member not in (None, repair.member):
            yield f"is given to member {repair.member}, but `progress` says member {line.member}"
    if line and line.back not in (None, repair.restored):
        yield f"is back in period {repair.restored}, but `progress` says period {line.back}"


def _faults(rules: Rules, job: Job, repair: Repair, restored: Mapping[Element, int]) -> Iterator[str]:
    if repair.crew is None or repair.member is None or repair.start is None:
        return
    crew = rules.crews.get(repair.crew)
    if not rules.is_by_one_who_is_gone(job.element):
        if crew is None:
            yield f"is given to the crew `{repair.crew}`, which the scenario does not have"
            return
        if not 1 <= repair.member <= crew.size:
            size = counted(crew.size, "member")
            yield f"is given to member {repair.member} of `{crew.name}`, which has {size}"
    if crew and not rules.is_fact(job.element):
        yield from _misassigned(rules, job, crew)
        yield from _too_early(rules, job, crew, repair.start, restored)
        if crew.until is not None and repair.restored > crew.until:
            yield f"is back in period {repair.restored}, but `{crew.name}` works until period {crew.until}"
    if repair.restored != (back := rules.back(job, repair.crew, repair.start)):
        work = counted(job.work, "working period" if crew and (crew.hours or crew.days) else "period")
        yield (
            f"starts in period {repair.start} and takes {work}, "
            f"so it is back in period {back}, not {repair.restored}"
        )


def _misassigned(rules: Rules, job: Job, crew: Crew) -> Iterator[str]:
    if job.by and crew.name not in job.by:
        yield f"is given to `{crew.name}`, but only {listed(f'`{name}`' for name in job.by)} may repair it"
    elif crew not in rules.crews_for(job):
        yield f"is given to `{crew.name}`, which could not reach it even with nothing damaged"


def _too_early(
    rules: Rules, job: Job, crew: Crew, start: int, restored: Mapping[Element, int]
) -> Iterator[str]:
    starts = f"starts in period {start}"
    if start < job.release:
        yield f"{starts}, but may not start before period {job.release}"
    elif start < rules.scenario.now:
        yield f"{starts}, but it is now period {rules.scenario.now}, and `progress` has no such fact"
    elif start < crew.release:
        yield f"{starts}, but `{crew.name}` does nothing before period {crew.release}"
    elif not rules.shifts[crew.name].works_in(start):
        yield f"{starts}, which is outside the hours of `{crew.name}`"
    for element in job.after:
        if restored[element] > start:
            awaited = named(rules.scenario, element)
            back = restored[element]
            yield f"{starts}, but it must wait for {awaited}, which is back only in period {back}"


def _overlaps(rules: Rules, repairs: Sequence[Repair]) -> Iterator[str]:
    scenario = rules.scenario
    for (crew, member), queue in by_member(rules, repairs).items():
        for one, other in _clashes(rules, queue):
            yield (
                f"in period {other.start}, member {member} of `{crew}` works on both "
                f"{named(scenario, element_of(one))} and {named(scenario, element_of(other))}"
            )


def _clashes(rules: Rules, queue: Sequence[Repair]) -> Iterator[tuple[Repair, Repair]]:
    """Two facts may overlap, unless it is by their stated moments and the plan chose the member."""
    facts = [repair for repair in queue if rules.is_fact(element_of(repair))]
    for one, other in itertools.combinations(facts, 2):
        lines = [rules.progress[element_of(repair)] for repair in (one, other)]
        if any(line.member is None for line in lines) and stated_to_overlap(rules.scenario, *lines):
            yield one, other
    last_back = sorted(facts, key=lambda repair: repair.restored)[-1:]
    for one, other in itertools.pairwise([*last_back, *queue[len(facts) :]]):
        if (other.start or 0) < one.restored:
            yield one, other


def _turns(rules: Rules, repairs: Sequence[Repair]) -> Iterator[_Turn]:
    for (name, member), queue in by_member(rules, repairs).items():
        crew = rules.crews[name]
        position = rules.position(crew, ())
        for repair in queue:
            job = rules.jobs[element_of(repair)]
            if repair.start is not None and not rules.is_fact(job.element):
                yield _Turn(job, crew, member, repair.start, repair.trip, position)
            position = rules.moved(position, repair)


def _unreached(rules: Rules, repairs: Sequence[Repair]) -> Iterator[str]:
    restored = restored_in(repairs)
    for turn in _turns(rules, repairs):
        name = named(rules.scenario, turn.job.element)
        arrival = rules.arrival(turn.job, turn.crew, turn.position, restored)
        if arrival is None or arrival > turn.start:
            when = "never be there" if arrival is None else f"be there only in period {arrival}"
            yield (
                f"{name} starts in period {turn.start}, but member {turn.member} of `{turn.crew.name}`, "
                f"who is free from period {turn.position.free} at {_nodes(turn.position.site)}, can {when}"
            )
        elif turn.trip and (fault := _false_trip(rules, turn, turn.trip, restored)):
            yield f"the trip to {name} {fault}"


def _false_trip(rules: Rules, turn: _Turn, trip: Trip, restored: Mapping[Element, int]) -> str | None:
    """What is wrong with the trip that the plan states, which need not be the earliest."""
    roads = rules.roads
    if roads is None or not rules.needs_trip(turn.job):
        return "is stated, but that job has none"
    site = roads.sites[turn.job.element]
    shift = rules.shifts[turn.crew.name]
    if trip.origin not in turn.position.site:
        return f"begins at `{trip.origin}`, but the member is at {_nodes(turn.position.site)}"
    if trip.destination not in site:
        return f"ends at `{trip.destination}`, but the job is at {_nodes(site)}"
    if trip.leaves < turn.position.free or not shift.works_in(trip.leaves):
        return f"begins in period {trip.leaves}, when the member is not free or not at work"
    down = down_in(roads.obstacles(restored), trip.leaves)
    periods = roads.trip(frozenset([trip.origin]), frozenset([trip.destination]), down)
    if periods is None:
        return f"begins in period {trip.leaves}, when it has no path"
    if trip.periods != periods:
        return f"takes {counted(periods, 'period')}, not {trip.periods}"
    if trip.arrives != (arrives := shift.after(trip.leaves, periods)):
        return f"has ended in period {arrives}, not {trip.arrives}"
    return f"has ended only in period {arrives}, after the job starts" if arrives > turn.start else None


def _nodes(site: frozenset[str]) -> str:
    return " or ".join(f"`{node}`" for node in sorted(site))
