"""A schedule, and the states that it passes through."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fairmend.analysis.verify.isolations import IsolationOf, element_of
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.plan import Repair

Schedule = tuple[Repair, ...]
"""The jobs that are done, isolations among them."""


class Member(NamedTuple):
    crew: str
    number: int


class Interval(NamedTuple):
    """The periods `first` to `last`, in which the same elements are down."""

    first: int
    last: int
    down: frozenset[Element]

    @property
    def periods(self) -> int:
        return self.last - self.first + 1


def member_of(repair: Repair) -> Member | None:
    """None for an element that is back without our crews."""
    if repair.crew is None or repair.member is None:
        return None
    return Member(repair.crew, repair.member)


def restored_in(schedule: Iterable[Repair]) -> dict[Element, int]:
    return {element_of(repair): repair.restored for repair in schedule}


def last_period(scenario: Scenario, *schedules: Iterable[Repair]) -> int:
    """The last of the periods over which these schedules are listed and compared."""
    ends = (repair.restored for schedule in schedules for repair in schedule)
    return scenario.horizon or max(ends, default=1)


def intervals(scenario: Scenario, schedule: Sequence[Repair], first: int, last: int) -> Iterator[Interval]:
    """The periods `first` to `last`, split wherever something fails or comes back."""
    outages = dict(_outages(scenario, schedule))
    starts = sorted({first, *(int(end) for ends in outages.values() for end in ends if first < end <= last)})
    for start, following in zip(starts, [*starts[1:], last + 1], strict=True):
        down = frozenset(name for name, (fails, back) in outages.items() if fails <= start < back)
        yield Interval(start, following - 1, down)


def _outages(scenario: Scenario, schedule: Sequence[Repair]) -> Iterator[tuple[Element, tuple[int, float]]]:
    """From when each job is down, and when it is back. A repair that has started was isolated by then."""
    restored = restored_in(schedule)
    starts = {element_of(repair): repair.start for repair in schedule}
    for job in scenario.jobs:
        yield job.element, (job.fails, restored.get(job.element, math.inf))
        if job.isolate:
            name = IsolationOf(*job.element)
            yield name, (job.fails, min(restored.get(name, math.inf), starts.get(job.element) or math.inf))
