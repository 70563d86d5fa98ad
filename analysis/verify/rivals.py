"""The search of every schedule for one that beats a plan's."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from typing import NamedTuple

from fairmend.analysis.verify.filling import allocator
from fairmend.analysis.verify.ranking import Lead, Ranking, Timeline
from fairmend.analysis.verify.schedules import Schedule, element_of, every_schedule, last_period
from fairmend.analysis.verify.wording import apart, named
from fairmend.dsl.ir import Scenario
from fairmend.dsl.wording import counted
from fairmend.runtime.plan import Repair

# The limits count work and not seconds, so that the verdict is the same on every machine.
FEW_JOBS = 8
_BUDGET = 400_000  # in columns of LPs; the other steps are priced by how long they take beside those
_LP_COST = 200
_SCHEDULE_COST = 4
_ENTRY_COST = 0.15


class Search(NamedTuple):
    """How many schedules were tried, whether those were all, and how one of them beats the plan."""

    tried: int
    complete: bool
    witness: str | None = None


class _OverBudgetError(Exception):
    pass


class _Budget:
    def __init__(self, left: float) -> None:
        self._left = left

    def spend(self, cost: float) -> None:
        self._left -= cost
        if self._left < 0:
            raise _OverBudgetError


def search(
    scenario: Scenario,
    repairs: Sequence[Repair],
    tolerance: float,
    *,
    exhaustive: bool,
    progress: Callable[[str], None],
) -> Search:
    """Unless `exhaustive`, give up once it has taken some seconds' worth of work."""
    if len(scenario.jobs) > FEW_JOBS and not exhaustive:
        return Search(0, complete=False)
    budget = _Budget(math.inf if exhaustive else _BUDGET)
    ranking = Ranking(scenario, allocator(lambda columns: budget.spend(columns + _LP_COST)))
    tried = 0
    try:
        for tried, rival in enumerate(every_schedule(scenario), 1):
            progress(f"trying schedule {tried:,}")
            budget.spend(_SCHEDULE_COST + _ENTRY_COST * ranking.entries_compared)
            ranking.entries_compared = 0
            if lead := ranking.lead(rival, repairs, tolerance):
                return Search(tried, False, beaten_by(ranking, rival, repairs, lead))
    except _OverBudgetError:
        return Search(tried - 1, complete=False)
    return Search(tried, complete=True)


def beaten_by(ranking: Ranking, rival: Schedule, ours: Sequence[Repair], lead: Lead) -> str:
    """The better schedule, and in what it is better."""
    steps = ", ".join(_step(ranking.scenario, repair) for repair in rival)
    last = last_period(ranking.scenario, rival, ours)
    gain = _gain(ranking, ranking.timeline(rival, last), ranking.timeline(ours, last), lead)
    return f"it is better to start {steps}: over {counted(last, 'period')}, {gain}"


def _step(scenario: Scenario, repair: Repair) -> str:
    crew = f" by `{repair.crew}`" if len(scenario.crews) > 1 else ""
    return f"{named(scenario, element_of(repair))} in period {repair.start}{crew}"


def _gain(ranking: Ranking, theirs: Timeline, ours: Timeline, lead: Lead) -> str:
    if lead.entry == "total":
        return "the total flow is then {}, not {}".format(*apart(ranking.total(theirs), ranking.total(ours)))
    if lead.entry == "priority":
        sums = apart(ranking.priority_flow(theirs), ranking.priority_flow(ours))
        return "that is as fair, and the sum of priority × flow is {}, not {}".format(*sums)
    level = apart(lead.ours, lead.theirs)[0]
    measure = f"a share of {level}" if ranking.scenario.objective.by_share else f"a flow of {level}"
    served = "no flow" if lead.ours == 0 else f"{measure} or less"
    tier = "" if lead.tier == math.inf else f" of tier {lead.tier}"
    then, now = (_at_or_below(ranking, timeline, lead) for timeline in (theirs, ours))
    return f"the user-periods{tier} with {served} are then {then:,}, not {now:,}"


def _at_or_below(ranking: Ranking, timeline: Timeline, lead: Lead) -> int:
    count = 0
    for level in ranking.levels(timeline):
        if (level.tier, level.value) > (lead.tier, lead.ours + (lead.theirs - lead.ours) * 1e-3):
            break
        count += level.user_periods * (level.tier == lead.tier)
    return count
