"""What `progress` says is past, and who can have done it."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterable, Iterator, Sequence
from datetime import datetime

from fairmend.analysis.verify.crews.placing import Rules
from fairmend.analysis.verify.isolations import element_of, entry_for
from fairmend.analysis.verify.schedules import Member, Schedule, member_of
from fairmend.dsl.ir import Crew, Progress, Scenario
from fairmend.runtime.plan import Repair


def in_order_begun(rules: Rules, repairs: Iterable[Repair]) -> list[Repair]:
    """Facts that share a period are told apart by their moments, and else by the order of their lines."""
    lines = {element: index for index, element in enumerate(rules.progress)}

    def begun(repair: Repair) -> tuple[float, int]:
        element = element_of(repair)
        moment = rules.progress[element].start_moment if rules.is_fact(element) else None
        return _place_in_time(rules.scenario, moment, repair.start or 0), lines.get(element, 0)

    return sorted(repairs, key=begun)


def stated_to_overlap(scenario: Scenario, earlier: Progress, later: Progress) -> bool:
    """Whether the later fact began with the earlier or before its `back`, as stated and with no rounding."""
    begun = _place_in_time(scenario, later.start_moment, later.start or 0)
    if earlier.back is None:
        return begun == _place_in_time(scenario, earlier.start_moment, earlier.start or 0)
    return begun < _place_in_time(scenario, earlier.back_moment, earlier.back)


def _place_in_time(scenario: Scenario, moment: datetime | None, period: int) -> float:
    """In periods and their fractions."""
    if moment is None or scenario.start is None or scenario.period is None:
        return period
    return 1 + (moment - scenario.start) / scenario.period


def possible_pasts(rules: Rules) -> list[Schedule]:
    """The repairs that are not the plan's to time, for each choice of the members whom facts leave open.

    A member is given two jobs at once only as often as that cannot be helped.
    """
    lines = rules.progress.values()
    others = tuple(_without_crew(line) for line in lines if line.start is None)
    facts = [line for line in lines if rules.is_fact(line.element)]
    facts.sort(key=lambda line: line.member is None)
    overlaps = {past: _overlaps(rules, past) for past in _assignments(rules, facts)}
    fewest = min(overlaps.values())
    return [(*others, *in_order_begun(rules, past)) for past in overlaps if overlaps[past] == fewest]


def members_to_try(rules: Rules, crew: Crew, schedule: Iterable[Repair]) -> list[int]:
    """Those who have a job or are named in `progress`, and one of the others, who are all alike."""
    known = {repair.member for repair in schedule if repair.crew == crew.name}
    known |= {line.member for line in rules.progress.values() if line.crew == crew.name and line.member}
    fresh = next(member for member in itertools.count(1) if member not in known)
    return sorted(member for member in (*known, fresh) if member and member <= crew.size)


def _without_crew(line: Progress) -> Repair:
    return entry_for(line.element, None, None, None, line.back or 0)


def _assignments(rules: Rules, facts: Sequence[Progress]) -> list[Schedule]:
    pasts: list[Schedule] = [()]
    for line in facts:
        pasts = [(*past, repair) for past in pasts for repair in _choices(rules, line, past)]
    return pasts


def _choices(rules: Rules, line: Progress, past: Schedule) -> Iterator[Repair]:
    assert line.crew is not None
    assert line.start is not None
    back = rules.back(rules.jobs[line.element], line.crew, line.start)
    if line.member or rules.is_by_one_who_is_gone(line.element):
        members = [line.member or 1]
    else:
        members = members_to_try(rules, rules.crews[line.crew], past)
    return (entry_for(line.element, line.crew, member, line.start, back) for member in members)


def _overlaps(rules: Rules, past: Schedule) -> float:
    """The pairs of facts that one member had at once, without limit if that is against what is stated."""
    count = 0
    for queue in by_member(rules, past).values():
        for one, other in itertools.combinations(queue, 2):
            if stated_to_overlap(rules.scenario, *(rules.progress[element_of(r)] for r in (one, other))):
                return math.inf
            count += (other.start or 0) < one.restored
    return count


def by_member(rules: Rules, repairs: Iterable[Repair]) -> dict[Member, list[Repair]]:
    """Each member's repairs in the order begun. Those who are gone hold nothing up, and are left out."""
    queues: dict[Member, list[Repair]] = {}
    for repair in in_order_begun(rules, repairs):
        if (member := member_of(repair)) and not rules.is_by_one_who_is_gone(element_of(repair)):
            queues.setdefault(member, []).append(repair)
    return queues
