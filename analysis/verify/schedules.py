"""Every schedule of a scenario, and the states that a schedule passes through."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

from fairmend.dsl.ir import Element, Job, Scenario
from fairmend.runtime.plan import Repair

Schedule = tuple[Repair, ...]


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


def placements(scenario: Scenario, job: Job, schedule: Schedule) -> Iterator[Repair]:
    """The job as the next one of each member who may do it, at its earliest; none while it waits for a job.

    Of the members of one crew who could start it in the same period, all are given who are free from
    different periods, since the others may be wanted for a job that is placed later.
    """
    restored = {element_of(repair): repair.restored for repair in schedule}
    if not restored.keys() >= set(job.after):
        return
    ready = max([job.release, *(restored[element] for element in job.after)])
    busy_until = {(repair.crew, repair.member): repair.restored for repair in schedule}
    for crew in scenario.crews:
        if job.by and crew.name not in job.by:
            continue
        free: dict[int, int] = {}
        for member in range(1, min(crew.size, len(schedule) + 1) + 1):
            free.setdefault(busy_until.get((crew.name, member), 1), member)
        for period, member in free.items():
            start = max(period, ready)
            yield Repair(*job.element, crew.name, member, start, start + job.work)


def every_schedule(scenario: Scenario) -> Iterator[Schedule]:
    """Every way to share the jobs among the members and to order each member's jobs.

    A member may stand idle for a job that cannot start yet while others could. Only idling for nothing is
    left out: a repair never takes a routing away, so to put one off never makes a plan better.
    """

    def extend(schedule: Schedule, latest: tuple[int, int], todo: dict[int, Job]) -> Iterator[Schedule]:
        if not todo:
            yield schedule
        for index, job in todo.items():
            rest = {other: todo[other] for other in todo if other != index}
            for repair in placements(scenario, job, schedule):
                if (repair.start, index) > latest:  # each schedule is built once, in order of start
                    yield from extend((*schedule, repair), (repair.start, index), rest)

    return extend((), (0, 0), dict(enumerate(scenario.jobs)))


def distinct_schedules(scenario: Scenario) -> Iterator[Schedule]:
    """One schedule for each way in which the elements can come back, whoever does the work."""
    seen = set()
    for schedule in every_schedule(scenario):
        timing = frozenset((repair.network, repair.element, repair.restored) for repair in schedule)
        if timing not in seen:
            seen.add(timing)
            yield schedule
