"""A schedule, and the states that it passes through."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.plan import Repair

Schedule = tuple[Repair, ...]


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


def element_of(repair: Repair) -> Element:
    return Element(repair.network, repair.element)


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


def intervals(schedule: Sequence[Repair], first: int, last: int) -> Iterator[Interval]:
    """The periods `first` to `last`, split wherever something comes back."""
    starts = sorted({first, *(repair.restored for repair in schedule if first < repair.restored <= last)})
    for start, following in zip(starts, [*starts[1:], last + 1], strict=True):
        down = frozenset(element_of(repair) for repair in schedule if repair.restored > start)
        yield Interval(start, following - 1, down)
