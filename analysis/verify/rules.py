"""The rules that a schedule and its stages must keep. Each function yields a witness for each breach."""

from __future__ import annotations

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence

from fairmend.analysis.verify.schedules import element_of, last_period
from fairmend.analysis.verify.wording import listed, named, periods
from fairmend.dsl.ir import Job, Scenario
from fairmend.dsl.wording import counted
from fairmend.runtime.plan import Repair, Stage


def broken_crew_rules(scenario: Scenario, repairs: Sequence[Repair]) -> Iterator[str]:
    if miscounted := list(_miscounted(scenario, repairs)):
        yield from miscounted
        return
    by_element = {element_of(repair): repair for repair in repairs}
    for job in scenario.jobs:
        repair = by_element[job.element]
        name = named(scenario, job.element)
        yield from (
            f"{name} {fault}" for fault in (*_mistimed(job, repair), *_misassigned(scenario, job, repair))
        )
        for element in job.after:
            if (back := by_element[element].restored) > repair.start:
                yield (
                    f"{name} starts in period {repair.start}, but it must wait for "
                    f"{named(scenario, element)}, which is back only in period {back}"
                )
    yield from _overlaps(scenario, repairs)


def _miscounted(scenario: Scenario, repairs: Sequence[Repair]) -> Iterator[str]:
    times = Counter(map(element_of, repairs))
    for job in scenario.jobs:
        if (count := times.pop(job.element, 0)) != 1:
            yield f"{named(scenario, job.element)} is " + (
                f"repaired {count} times" if count else "never repaired"
            )
    yield from (f"{named(scenario, element)} is repaired, but it is not damaged" for element in times)


def _mistimed(job: Job, repair: Repair) -> Iterator[str]:
    if repair.start < job.release:
        yield f"starts in period {repair.start}, but may not start before period {job.release}"
    if repair.restored != repair.start + job.work:
        yield (
            f"starts in period {repair.start} and takes {counted(job.work, 'period')}, "
            f"so it is back in period {repair.start + job.work}, not {repair.restored}"
        )


def _misassigned(scenario: Scenario, job: Job, repair: Repair) -> Iterator[str]:
    size = next((crew.size for crew in scenario.crews if crew.name == repair.crew), None)
    if size is None:
        yield f"is given to the crew `{repair.crew}`, which the scenario does not have"
    elif job.by and repair.crew not in job.by:
        yield f"is given to `{repair.crew}`, but only {listed(f'`{crew}`' for crew in job.by)} may repair it"
    elif not 1 <= repair.member <= size:
        yield f"is given to member {repair.member} of `{repair.crew}`, which has {counted(size, 'member')}"


def _overlaps(scenario: Scenario, repairs: Sequence[Repair]) -> Iterator[str]:
    ordered = sorted(repairs, key=lambda repair: (repair.crew, repair.member, repair.start))
    for one, other in itertools.pairwise(ordered):
        if (one.crew, one.member) == (other.crew, other.member) and other.start < one.restored:
            yield (
                f"in period {other.start}, member {one.member} of `{one.crew}` works on both "
                f"{named(scenario, element_of(one))} and {named(scenario, element_of(other))}"
            )


def misplaced_stages(scenario: Scenario, repairs: Sequence[Repair], stages: Sequence[Stage]) -> Iterator[str]:
    due = 1
    for number, stage in enumerate(stages, 1):
        if stage.first != due:
            yield f"stage {number} starts in period {stage.first}, where period {due} is next"
        if stage.last < stage.first:
            yield f"stage {number} ends in period {stage.last}, before it starts"
        due = stage.last + 1
    if due - 1 != (last := last_period(scenario, repairs)):
        reason = "the horizon" if scenario.horizon else "the first in which everything is back"
        covered = f"the stages cover {periods(1, due - 1)}" if stages else "there are no stages"
        yield f"{covered}, but the last period to list is {last}, {reason}"
