"""The oracle's prompt schedules, and the states that a schedule passes through."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from datetime import datetime

from fairmend.analysis.verify.isolations import IsolationOf, element_of, entry_for, together, without_implied
from fairmend.dsl.ir import Crew, Element, Job, Progress, Scenario
from fairmend.runtime.plan import Plan, Repair
from fairmend.testing.crews import CrewRules, Member, Schedule, down_in


def prompt_schedules(scenario: Scenario) -> Iterator[Schedule]:
    """One prompt schedule for each way in which the elements can come back, whoever does the work."""
    rules = CrewRules(scenario)
    seen = set()
    for past in _pasts(rules):
        for schedule in _completions(rules, past, (0, 0)):
            if timing(schedule) not in seen:
                seen.add(timing(schedule))
                yield schedule


def schedule_in_order(
    scenario: Scenario, order: Sequence[Element], most_steps: float = math.inf
) -> Schedule | None:
    """Each job in turn to the member who can start it first, as far as the promises can then be kept.

    Jobs that must be done follow as listed, and an isolation goes just before its repair.
    None if there is no such schedule, or if none is found in so many steps.
    """
    rules = CrewRules(scenario)
    wanted = rules.with_needed(order)
    if not rules.has_stock_for(wanted):
        return None
    listed = (each for name in (*order, *rules.jobs) for each in (IsolationOf(*name), name))
    order = [name for name in dict.fromkeys(listed) if name in wanted]
    trail = [iter(_pasts(rules))]
    steps = 0
    while trail and steps < most_steps:
        steps += 1
        schedule = next(trail[-1], None)
        if schedule is None:
            trail.pop()
        elif len(schedule) == len(order):
            return schedule
        else:
            trail.append(_one_job_longer(rules, schedule, order))
    return None


def schedule_of(plan: Plan) -> Schedule:
    return together(plan.repairs, without_implied(plan.scenario, plan.isolations))


def timing(schedule: Sequence[Repair]) -> frozenset[tuple[Element, int]]:
    """Each job that is done, with the period in which it is back."""
    return frozenset((element_of(repair), repair.restored) for repair in schedule)


def last_period(scenario: Scenario, *schedules: Sequence[Repair]) -> int:
    """The last of the periods over which these schedules are listed and compared."""
    return scenario.horizon or max((repair.restored for each in schedules for repair in each), default=1)


def states(
    scenario: Scenario, schedule: Sequence[Repair], first: int, last: int
) -> Iterator[tuple[int, int, frozenset[Element]]]:
    """The periods `first` to `last` as runs: the first of each, its last, and what is down in it."""
    events = [job.fails for job in scenario.jobs]
    events += [period for repair in schedule for period in (repair.start or 0, repair.restored)]
    while first <= last:
        down = down_in(scenario, schedule, first)
        later = sorted(period for period in events if first < period <= last)
        following = next((each for each in later if down_in(scenario, schedule, each) != down), last + 1)
        yield first, following - 1, down
        first = following


def _completions(rules: CrewRules, schedule: Schedule, latest: tuple[int, int]) -> Iterator[Schedule]:
    """Jobs are added in order of start, so that each road that a trip could use is known by then."""
    done = set(map(element_of, schedule))
    wanted = rules.with_needed(done)
    if not rules.has_stock_for(wanted):
        return
    if done == wanted:
        yield schedule
    for index, job in enumerate(rules.jobs.values()):
        for start, member in _starts(rules, job, schedule):
            if (start, index) > latest:
                yield from _completions(rules, (*schedule, rules.repair(job, member, start)), (start, index))


def _one_job_longer(rules: CrewRules, schedule: Schedule, order: Sequence[Element]) -> Iterator[Schedule]:
    for job in map(rules.jobs.__getitem__, order):
        for start, member in sorted(_starts(rules, job, schedule), key=lambda choice: choice[0]):
            yield (*schedule, rules.repair(job, member, start))


def _starts(rules: CrewRules, job: Job, schedule: Schedule) -> Iterator[tuple[int, Member]]:
    """Each member who could take the job next, and when. Nobody, if the schedule has it."""
    if job.element in map(element_of, schedule):
        return
    for crew in rules.crews_for(job):
        for member in _members(rules, crew, schedule):
            if (start := rules.start(job, member, schedule)) is not None:
                yield start, member


def _members(rules: CrewRules, crew: Crew, schedule: Schedule) -> Iterator[Member]:
    """Those who have a job or are named in `progress`, and the first of the others, who are all alike."""
    lines: list[Repair | Progress] = [*schedule, *rules.progress.values()]
    known = {line.member for line in lines if line.crew == crew.name and line.member}
    other = min(set(range(1, len(known) + 2)) - known)
    return (Member(crew, number) for number in sorted({*known, other}) if number <= crew.size)


def _pasts(rules: CrewRules) -> list[Schedule]:
    """What `progress` settles. A fact that names no member goes to any, with as few overlaps as can be."""
    scenario = rules.scenario
    others = [line for line in rules.progress.values() if line.start is None]
    facts = [line for line in rules.progress.values() if line.start is not None and line.start < scenario.now]
    pasts = [tuple(entry_for(line.element, None, None, None, line.back or 0) for line in others)]
    for fact in sorted(facts, key=lambda fact: _begun(scenario, fact)):
        pasts = [
            (*past, rules.repair(rules.jobs[fact.element], member, fact.start or 0))
            for past in pasts
            for member in _doers(rules, fact, past)
        ]
    fewest = min(_overlaps(rules, past) for past in pasts)
    return [past for past in pasts if _overlaps(rules, past) == fewest]


def _doers(rules: CrewRules, fact: Progress, past: Schedule) -> list[Member]:
    """A crew that is gone has no known hours, and a member for each fact that names none."""
    name = fact.crew or ""
    crew = next((crew for crew in rules.scenario.crews if crew.name == name), Crew(name, 0))
    if fact.member:
        return [Member(crew, fact.member)]
    named = (line.member or 0 for line in rules.progress.values())
    return list(_members(rules, crew, past)) or [Member(crew, max(named) + len(past) + 1)]


def _overlaps(rules: CrewRules, past: Schedule) -> float:
    """The pairs of facts that one member has at once, without limit if their stated moments say so."""
    count = 0
    for earlier, later in itertools.combinations(past, 2):
        if earlier.start and later.start and (earlier.crew, earlier.member) == (later.crew, later.member):
            lines = rules.progress[element_of(earlier)], rules.progress[element_of(later)]
            if _are_stated_to_overlap(rules.scenario, *lines):
                return math.inf
            count += later.start < earlier.restored
    return count


def _are_stated_to_overlap(scenario: Scenario, earlier: Progress, later: Progress) -> bool:
    if earlier.back is None:
        return _begun(scenario, later) == _begun(scenario, earlier)
    return _begun(scenario, later) < _unrounded(scenario, earlier.back, earlier.back_moment)


def _begun(scenario: Scenario, fact: Progress) -> float:
    return _unrounded(scenario, fact.start or 0, fact.start_moment)


def _unrounded(scenario: Scenario, period: int, moment: datetime | None) -> float:
    if moment and scenario.start and scenario.period:
        return 1 + (moment - scenario.start) / scenario.period
    return period
