"""The rules that a schedule and its stages must keep. Each function yields a witness for each breach."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from fairmend.analysis.verify.crews.breaches import broken_crew_rules
from fairmend.analysis.verify.reading import Claims
from fairmend.analysis.verify.schedules import last_period, restored_in
from fairmend.analysis.verify.wording import named, periods
from fairmend.dsl.ir import Scenario
from fairmend.runtime.plan import Repair, Stage

__all__ = ["broken_crew_rules", "misplaced_stages", "wrongly_undone"]


def wrongly_undone(scenario: Scenario, claims: Claims) -> Iterator[str]:
    """`undone` has just the jobs that `repairs` lacks. A plan without that list claims nothing."""
    if claims.undone is None:
        return
    done = restored_in(claims.repairs)
    true = Counter(job.element for job in scenario.jobs if job.element not in done)
    stated = Counter(claims.undone)
    for element in true - stated:
        yield f"{named(scenario, element)} is in neither `repairs` nor `undone`"
    for element in stated - true:
        reason = "in `repairs` too" if element in done else "there twice" if element in true else "no job"
        yield f"{named(scenario, element)} is in `undone`, but it is {reason}"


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
