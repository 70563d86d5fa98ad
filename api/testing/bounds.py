"""The bounds in a plan's proof, set against every schedule that the oracle knows."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence
from functools import cached_property

from fairmend.analysis.verify.isolations import element_of
from fairmend.analysis.verify.states import Layout, is_steered, precision
from fairmend.analysis.verify.wording import apart, named
from fairmend.dsl.ir import Demand, Scenario
from fairmend.dsl.wording import counted
from fairmend.runtime.plan import Plan
from fairmend.testing.crews import Schedule
from fairmend.testing.criteria import TOLERANCE, shortfalls
from fairmend.testing.ranking import Durations, Ranking
from fairmend.testing.schedules import last_period, prompt_schedules, schedule_of

_SAME_LEVEL = 2.5e-7  # a level is stated only as closely as a solver tells levels apart


def starts(scenario: Scenario, schedule: Schedule) -> str:
    """What is started when, in words."""
    steps = [
        f"{named(scenario, element_of(repair))} in period {repair.start}"
        + (f" by `{repair.crew}`" if len(scenario.crews) > 1 else "")
        for repair in schedule
        if (repair.start or 0) >= scenario.now
    ]
    return ", ".join(steps) or "nothing"


class Bounds:
    """One plan's bounds. Each that is false is told with the schedule that breaks it by most."""

    def __init__(self, ranking: Ranking, plan: Plan) -> None:
        self._ranking = ranking
        self._plan = plan
        self._own = schedule_of(plan)
        self._proof = plan.proof
        self._tolerance = max(TOLERANCE, precision(plan.scenario))

    def refutations(self) -> Iterator[str]:
        for name, refute in {
            "unserved_at_least": self._unserved,
            "shortfall_at_least": self._shortfall,
            "total_flow_at_most": self._total_flow,
            "flow_lost_at_least": self._flow_lost,
            "fairest_up_to": self._fairness,
        }.items():
            if (stated := getattr(self._proof, name)) is not None and self._rivals:
                yield from (f"`proof.{name}` is stated as {witness}" for witness in refute(stated))

    @cached_property
    def _rivals(self) -> Sequence[Schedule]:
        return list(prompt_schedules(self._plan.scenario))

    def _unserved(self, stated: int) -> Iterator[str]:
        def unserved(rival: Schedule) -> int:
            return sum(
                demand.users * periods
                for layout, periods in self._judged(rival).items()
                for demand in self._beyond_help(layout)
                if self._proof.unserved_tier in (None, demand.tier)
            )

        least, who = self._least(unserved)
        if least < stated:
            yield f"{stated:,}, but {who} leaves {counted(int(least), 'user-period')} without service"

    def _shortfall(self, stated: float) -> Iterator[str]:
        def shortfall(rival: Schedule) -> float:
            tiers = shortfalls(self._ranking.cells(self._judged(rival)), self._plan.scenario.basic)
            return sum(tiers[tier] for tier in tiers if self._proof.unserved_tier in (None, tier))

        least, who = self._least(shortfall)
        if not least + self._tolerance * max(least, 1) >= stated:
            yield "{1}, but {0} has a shortfall of {2}".format(who, *apart(stated, least))

    def _total_flow(self, stated: float) -> Iterator[str]:
        listed = last_period(self._plan.scenario, self._own)
        negated, who = self._least(lambda rival: -self._ranking.total(self._ranking.durations(rival, listed)))
        if not -negated * (1 - self._tolerance) <= stated:
            yield "{1}, but {0} carries {2}".format(who, *apart(stated, -negated))

    def _flow_lost(self, stated: float) -> Iterator[str]:
        def lost(rival: Schedule) -> float:
            whole = self._last(rival) * self._ranking.total(self._ranking.undamaged)
            return whole * (1 + self._tolerance) - self._ranking.total(self._judged(rival))

        least, who = self._least(lost)
        if not least >= stated:
            yield "{1}, but {0} loses no more than {2}".format(who, *apart(stated, least))

    def _fairness(self, stated: float) -> Iterator[str]:
        settled = self._proof.fairest_tier or math.inf, stated * (1 + _SAME_LEVEL)
        for rival in self._rivals:
            lead = self._ranking.lead(rival, self._own, self._tolerance)
            if lead and lead.name == "value" and (lead.tier, lead.second) <= settled:
                yield f"{stated:g}, but it is better to start {starts(self._plan.scenario, rival)}: {lead}"

    def _least(self, figure: Callable[[Schedule], float]) -> tuple[float, str]:
        rival = min(self._rivals, key=figure)
        return figure(rival), f"a plan that starts {starts(self._plan.scenario, rival)}"

    def _last(self, rival: Schedule) -> int:
        return last_period(self._plan.scenario, rival, self._own)

    def _judged(self, rival: Schedule) -> Durations:
        return self._ranking.durations(rival, self._last(rival))

    def _beyond_help(self, layout: Layout) -> list[Demand]:
        """Where flows can be steered, a demand with a path can always be given something."""
        if is_steered(layout.network):
            return layout.cut_off
        return [demand for demand, flow in self._ranking.allotments(layout) if not flow]
