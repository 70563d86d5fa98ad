"""The bounds in a plan's proof, set against the plan itself and against other schedules."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial

from fairmend.analysis.verify.audit import Audit
from fairmend.analysis.verify.gap import listed_flows, true_gap
from fairmend.analysis.verify.linear import UnsolvedError
from fairmend.analysis.verify.metrics import total_flow
from fairmend.analysis.verify.needs import shortfall
from fairmend.analysis.verify.ranking import Durations, Ranking
from fairmend.analysis.verify.reading import Claims
from fairmend.analysis.verify.rivals import Coverage, Rival, Search, beaten_by, steps
from fairmend.analysis.verify.schedules import Schedule, last_period
from fairmend.analysis.verify.states import Layout, is_steered
from fairmend.analysis.verify.undamaged import maximum_flow
from fairmend.analysis.verify.wording import apart
from fairmend.dsl.ir import Demand, Scenario
from fairmend.dsl.wording import counted
from fairmend.runtime.plan import Proof, Repair, Stage

_SAME_LEVEL = 2.5e-7  # a level is stated only as closely as the solver tells levels apart

_Who = Callable[[], str]


class Bounds:
    """Keeps, for each bound, the plan that breaks it by most. Of all schedules, that gives the true value."""

    def __init__(self, ranking: Ranking, proof: Proof, repairs: Sequence[Repair], tolerance: float) -> None:
        self._ranking = ranking
        self._proof = proof
        self._repairs = repairs
        self._tolerance = max(tolerance, ranking.precision)
        self._worst: dict[str, tuple[float, str]] = {}

    def witnesses(self) -> dict[str, str]:
        return {name: witness for name, (_, witness) in self._worst.items()}

    def try_own(self, stages: Sequence[Stage]) -> None:
        """The flows that the plan lists are possible, whatever its schedule would allow."""
        who = partial(str, "this plan")
        listed = list(listed_flows(self._ranking.scenario, stages, self._proof.unserved_tier))
        self._try_unserved(sum(demand.users * periods for demand, flow, periods in listed if not flow), who)
        if basic := self._ranking.scenario.basic:
            self._try_shortfall(sum(shortfall(d, flow, basic) * periods for d, flow, periods in listed), who)
        self._try_total(total_flow(stages), who)
        if self._proof.flow_lost_at_least is not None and isinstance(
            most := maximum_flow(self._ranking), float
        ):
            self._try_loss(most * stages[-1].last, total_flow(stages), who)

    def try_schedule(self, rival: Schedule) -> None:
        ranking = self._ranking
        who = partial(_starting, ranking.scenario, rival)
        last = last_period(ranking.scenario, rival, self._repairs)
        durations = ranking.durations(rival, last)
        if self._proof.unserved_at_least is not None:
            self._try_unserved(_unserved(ranking, durations, self._proof.unserved_tier), who)
        if self._proof.shortfall_at_least is not None:
            tiers = ranking.shortfalls(durations)
            counted_tiers = [tier for tier in tiers if self._proof.unserved_tier in (None, tier)]
            self._try_shortfall(sum(tiers[tier] for tier in counted_tiers), who)
        if self._proof.total_flow_at_most is not None:
            listed = ranking.durations(rival, last_period(ranking.scenario, self._repairs))
            self._try_total(ranking.total(listed), who)
        if self._proof.flow_lost_at_least is not None:
            whole = last * ranking.total(Counter(ranking.undamaged))
            self._try_loss(whole, ranking.total(durations), who)
        if self._proof.fairest_up_to is not None and "fairest_up_to" not in self._worst:
            self._try_fairness(rival, self._proof.fairest_up_to)

    def _try_unserved(self, unserved: int, who: _Who) -> None:
        least = self._proof.unserved_at_least
        if least is not None and unserved < least:
            fact = f"{who()} leaves {counted(unserved, 'user-period')} without service"
            self._record("unserved_at_least", f"{least:,}", least - unserved, fact)

    def _try_shortfall(self, found: float, who: _Who) -> None:
        least = self._proof.shortfall_at_least
        if least is not None and not found + self._tolerance * max(found, 1) >= least:
            stated, true = apart(least, found)
            self._record("shortfall_at_least", stated, -found, f"{who()} has a shortfall of {true}")

    def _try_total(self, total: float, who: _Who) -> None:
        most = self._proof.total_flow_at_most
        if most is not None and not total * (1 - self._tolerance) <= most:
            stated, true = apart(most, total)
            self._record("total_flow_at_most", stated, total, f"{who()} carries {true}")

    def _try_loss(self, whole: float, total: float, who: _Who) -> None:
        least = self._proof.flow_lost_at_least
        lost = whole - total
        if least is not None and not lost + self._tolerance * whole >= least:
            stated, true = apart(least, lost)
            self._record("flow_lost_at_least", stated, -lost, f"{who()} loses {true}")

    def _try_fairness(self, rival: Schedule, level: float) -> None:
        tier = math.inf if self._proof.fairest_tier is None else self._proof.fairest_tier
        lead = self._ranking.lead(rival, self._repairs, self._tolerance)
        if lead and lead.entry == "value" and (lead.tier, lead.ours) <= (tier, level * (1 + _SAME_LEVEL)):
            self._record(
                "fairest_up_to", f"{level:g}", 0, beaten_by(self._ranking, rival, self._repairs, lead)
            )

    def _record(self, name: str, stated: str, badness: float, fact: str) -> None:
        if name not in self._worst or badness > self._worst[name][0]:
            self._worst[name] = badness, f"`proof.{name}` is stated as {stated}, but {fact}"


def audit_bounds(audit: Audit, claims: Claims, search: Search, rival: Rival | None, tolerance: float) -> None:
    """A bound holds only once every schedule has been tried. `rival` is tried first."""
    proof = _bounds_in_force(audit, claims, search.ranking.scenario)
    if proof.gap is not None:
        audit.compare(
            "proof.gap", proof.gap, true_gap(claims, search.ranking, max(tolerance, search.ranking.precision))
        )
    if not (stated := _stated(proof)):
        return
    bounds = Bounds(search.ranking, proof, claims.schedule, tolerance)
    bounds.try_own(claims.stages)
    try:
        coverage = search.try_each(bounds.try_schedule, first=[rival.schedule] if rival else [])
    except UnsolvedError:  # another schedule's flows are no fault of this plan
        coverage = Coverage(0, complete=False)
    witnesses = bounds.witnesses()
    for name in stated:
        if name in witnesses:
            audit.false.append(witnesses[name])
        elif coverage.complete:
            audit.held += 1
        else:
            audit.skip(name, _how_far(coverage))


def _bounds_in_force(audit: Audit, claims: Claims, scenario: Scenario) -> Proof:
    """The proof without the bounds that hold only for an objective by which the plan is not judged."""
    proof = claims.proof
    same_ranking = claims.were_made_for(scenario) and scenario.objective.fair
    if proof.fairest_up_to is not None and not same_ranking:
        audit.skip("fairest_up_to", "it speaks of another objective")
        proof = replace(proof, fairest_up_to=None)
    if proof.shortfall_at_least is not None and not (same_ranking and scenario.basic):
        audit.skip("shortfall_at_least", "it speaks of another objective")
        proof = replace(proof, shortfall_at_least=None)
    return proof


def _stated(proof: Proof) -> list[str]:
    bounds = {
        "unserved_at_least": proof.unserved_at_least,
        "total_flow_at_most": proof.total_flow_at_most,
        "flow_lost_at_least": proof.flow_lost_at_least,
        "fairest_up_to": proof.fairest_up_to,
        "shortfall_at_least": proof.shortfall_at_least,
    }
    return [name for name, bound in bounds.items() if bound is not None]


def _how_far(coverage: Coverage) -> str:
    others = f" and {counted(coverage.tried, 'schedule')}" if coverage.tried else ""
    return f"true of this plan{others}; {coverage.obstacle or '--every-schedule tries the rest'}"


def _starting(scenario: Scenario, rival: Schedule) -> str:
    return f"a plan that starts {steps(scenario, rival)}"


def _unserved(ranking: Ranking, durations: Durations, tier: int | None) -> int:
    return sum(
        demand.users * count
        for layout, count in durations.items()
        for demand in _beyond_help(ranking, layout)
        if tier in (None, demand.tier)
    )


def _beyond_help(ranking: Ranking, layout: Layout) -> list[Demand]:
    """Where flows can be steered, a demand with a path can always be given something."""
    if is_steered(layout.network):
        return layout.cut_off
    return [demand for demand, flow in ranking.allotments(layout) if not flow]
