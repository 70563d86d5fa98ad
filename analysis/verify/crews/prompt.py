"""The prompt schedules: each member starts each of their jobs as early as the rules allow."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import NamedTuple

from fairmend.analysis.verify.crews.facts import by_member, members_to_try, possible_pasts
from fairmend.analysis.verify.crews.placing import Position, Rules
from fairmend.analysis.verify.crews.work import overdrawn, owed
from fairmend.analysis.verify.isolations import element_of, entry_for
from fairmend.analysis.verify.schedules import Member, Schedule, restored_in
from fairmend.dsl.ir import Crew, Element, Job, Scenario
from fairmend.runtime.plan import Repair


class _Draft(NamedTuple):
    """The beginning of a schedule, with the positions of the members who have a job in it."""

    repairs: Schedule
    restored: Mapping[Element, int]
    positions: Mapping[Member, Position]


def every_schedule(scenario: Scenario) -> Iterator[Schedule]:
    """Every way to choose the jobs, to share them among the members and to order each member's.

    A member may stand idle for a job that cannot start yet while others could. Only idling for nothing is
    left out. That never makes a plan better, unless a repair can hurt, and then it does not count.
    """
    rules = Rules(scenario)

    def extend(draft: _Draft, latest: tuple[int, int]) -> Iterator[Schedule]:
        if any(overdrawn(scenario, [rules.jobs[name] for name in draft.restored])):
            return
        if not owed(rules.jobs, rules.progress, draft.restored):
            yield draft.repairs
        for index, job in enumerate(rules.jobs.values()):
            for start, following in _placements(rules, job, draft):
                # Each schedule is built once, in order of start. So each road that a trip can use is known.
                if (start, index) > latest:
                    yield from extend(_with(rules, draft, following), (start, index))

    for draft in _beginnings(rules):
        yield from extend(draft, (0, 0))


def _beginnings(rules: Rules) -> Iterator[_Draft]:
    for past in possible_pasts(rules):
        queues = by_member(rules, past)
        positions = {
            member: rules.position(rules.crews[member.crew], done) for member, done in queues.items()
        }
        yield _Draft(past, restored_in(past), positions)


def _with(rules: Rules, draft: _Draft, repair: Repair) -> _Draft:
    member = Member(repair.crew or "", repair.member or 0)
    position = draft.positions.get(member) or rules.position(rules.crews[member.crew], ())
    return _Draft(
        (*draft.repairs, repair),
        {**draft.restored, element_of(repair): repair.restored},
        {**draft.positions, member: rules.moved(position, repair)},
    )


def _placements(rules: Rules, job: Job, draft: _Draft) -> Iterator[tuple[int, Repair]]:
    """The job as the next one of each member who may do it, with its start. None if it is placed or waits."""
    if job.element in draft.restored:
        return
    promise = rules.promise(job.element)
    for crew in rules.crews_for(job):
        for number, position in _unlike_members(rules, crew, draft):
            if promise and (promise.crew != crew.name or promise.member not in (None, number)):
                continue
            start = rules.earliest(job, crew, position, draft.restored)
            if start is not None and promise and promise.start is not None:
                kept = start <= promise.start and rules.shifts[crew.name].works_in(promise.start)
                start = promise.start if kept else None
            if start is not None and (back := rules.back(job, crew.name, start)) <= (crew.until or back):
                yield start, entry_for(job.element, crew.name, number, start, back)


def _unlike_members(rules: Rules, crew: Crew, draft: _Draft) -> list[tuple[int, Position]]:
    """One of each kind. Two who could start a job together still differ if one was free first."""
    promised = {
        line.member
        for line in rules.progress.values()
        if line.crew == crew.name and line.element not in draft.restored
    }
    kinds: dict[tuple[Position, int | None], tuple[int, Position]] = {}
    for number in members_to_try(rules, crew, draft.repairs):
        position = draft.positions.get(Member(crew.name, number)) or rules.position(crew, ())
        kinds.setdefault((position, number if number in promised else None), (number, position))
    return list(kinds.values())
