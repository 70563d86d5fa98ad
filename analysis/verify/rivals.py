"""The search of every schedule for one that beats a plan's."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from fairmend.analysis.verify.crews.prompt import every_schedule
from fairmend.analysis.verify.crews.work import all_jobs
from fairmend.analysis.verify.filling import allocator
from fairmend.analysis.verify.isolations import element_of
from fairmend.analysis.verify.models.hydraulic import UnbalancedError
from fairmend.analysis.verify.ranking import Durations, Lead, Ranking
from fairmend.analysis.verify.schedules import Schedule, last_period
from fairmend.analysis.verify.wording import apart, named
from fairmend.dsl.ir import Progress, Scenario
from fairmend.dsl.wording import counted
from fairmend.runtime.plan import Repair


@dataclass(frozen=True, slots=True)
class SearchParameters:
    """They count work and not seconds, so that the verdict is the same on every machine."""

    most_jobs: float = 8
    budget: float = (
        400_000  # in columns of LPs; the other steps are priced by how long they take beside those
    )
    lp_cost: float = 200
    schedule_cost: float = 4
    entry_cost: float = 0.15


EXHAUSTIVE = SearchParameters(most_jobs=math.inf, budget=math.inf)


class Coverage(NamedTuple):
    """How many schedules were tried, and whether those were all. If not, `obstacle` may say why."""

    tried: int
    complete: bool
    obstacle: str | None = None


class Rival(NamedTuple):
    """A schedule that beats a plan's, and in what."""

    schedule: Schedule
    witness: str


class OverBudgetError(Exception):
    pass


class Search:
    """Tries a scenario's schedules. Each pass has a budget of its own, and keeps what the others solved."""

    def __init__(
        self, scenario: Scenario, parameters: SearchParameters, progress: Callable[[str], None]
    ) -> None:
        self.allocator = allocator(scenario, lambda columns: self._spend(columns + parameters.lp_cost))
        self.ranking = Ranking(scenario, self.allocator)
        self.open_jobs = len(all_jobs(scenario)) - sum(
            _is_settled(line, scenario.now) for line in scenario.progress
        )
        self.too_many_jobs = self.open_jobs > parameters.most_jobs
        self._parameters = parameters
        self._progress = progress
        self._left = parameters.budget

    def renew_budget(self) -> None:
        self._left = self._parameters.budget

    def try_each(
        self, settles: Callable[[Schedule], bool | None], first: Sequence[Schedule] = ()
    ) -> Coverage:
        """Show each schedule to `settles`, until it says True or the budget is spent."""
        if self.too_many_jobs:
            return Coverage(0, complete=False)
        self.renew_budget()
        tried = 0
        try:
            for schedule in first:
                settles(schedule)
            for schedule in every_schedule(self.ranking.scenario):
                self._progress(f"trying schedule {tried + 1:,}")
                self._pay_for_a_schedule()
                if settles(schedule):
                    return Coverage(tried + 1, complete=False)
                tried += 1
        except OverBudgetError:
            return Coverage(tried, complete=False)
        except UnbalancedError as error:
            return Coverage(tried, complete=False, obstacle=f"{error} in a state of one of the schedules")
        return Coverage(tried, complete=True)

    def better_than(self, repairs: Sequence[Repair], tolerance: float) -> tuple[Rival | None, Coverage]:
        found: list[Rival] = []

        def beats(schedule: Schedule) -> bool:
            if lead := self.ranking.lead(schedule, repairs, tolerance):
                found.append(Rival(schedule, beaten_by(self.ranking, schedule, repairs, lead)))
            return bool(found)

        coverage = self.try_each(beats)
        return next(iter(found), None), coverage

    def _pay_for_a_schedule(self) -> None:
        comparing = self._parameters.entry_cost * self.ranking.entries_compared
        self.ranking.entries_compared = 0
        self._spend(self._parameters.schedule_cost + comparing)

    def _spend(self, cost: float) -> None:
        self._left -= cost
        if self._left < 0:
            raise OverBudgetError


def _is_settled(line: Progress, now: int) -> bool:
    """Whether it leaves the plan nothing to choose."""
    return line.start is None or (line.start < now and line.member is not None)


def beaten_by(ranking: Ranking, rival: Schedule, ours: Sequence[Repair], lead: Lead) -> str:
    """The better schedule, and in what it is better."""
    last = last_period(ranking.scenario, rival, ours)
    gain = _gain(ranking, ranking.durations(rival, last), ranking.durations(ours, last), lead)
    return f"it is better to start {steps(ranking.scenario, rival)}: over {counted(last, 'period')}, {gain}"


def steps(scenario: Scenario, schedule: Schedule) -> str:
    """What is started when."""
    ahead = [repair for repair in schedule if repair.start is not None and repair.start >= scenario.now]
    return ", ".join(_step(scenario, repair) for repair in ahead) or "nothing"


def _step(scenario: Scenario, repair: Repair) -> str:
    crew = f" by `{repair.crew}`" if len(scenario.crews) > 1 else ""
    return f"{named(scenario, element_of(repair))} in period {repair.start}{crew}"


def _gain(ranking: Ranking, theirs: Durations, ours: Durations, lead: Lead) -> str:
    if lead.entry == "jobs":
        return f"that is as good, and takes {counted(int(lead.theirs), 'job')}, not {lead.ours:,}"
    if lead.entry == "total":
        return "the total flow is then {}, not {}".format(*apart(ranking.total(theirs), ranking.total(ours)))
    if lead.entry == "priority":
        sums = apart(ranking.priority_flow(theirs), ranking.priority_flow(ours))
        return "that is as fair, and the sum of priority × flow is {}, not {}".format(*sums)
    tier = "" if lead.tier == math.inf else f" of tier {lead.tier}"
    if lead.entry == "shortfall":
        sums = apart(ranking.shortfalls(theirs)[lead.tier], ranking.shortfalls(ours)[lead.tier])
        return "the shortfall{} below basic service is then {}, not {}".format(tier, *sums)
    level = apart(lead.ours, lead.theirs)[0]
    measure = f"a share of {level}" if ranking.scenario.objective.by_share else f"a flow of {level}"
    served = "no flow" if lead.ours == 0 else f"{measure} or less"
    then, now = (_at_or_below(ranking, durations, lead) for durations in (theirs, ours))
    return f"the user-periods{tier} with {served} are then {then:,}, not {now:,}"


def _at_or_below(ranking: Ranking, durations: Durations, lead: Lead) -> int:
    count = 0
    for level in ranking.levels(durations):
        if (level.tier, level.value) > (lead.tier, lead.ours + (lead.theirs - lead.ours) * 1e-3):
            break
        count += level.user_periods * (level.tier == lead.tier)
    return count
