"""Checks each claim of a plan in turn, and says which hold, which fail and which were not checked."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from dataclasses import dataclass
from enum import StrEnum

from fairmend.analysis.verify.audit import Audit
from fairmend.analysis.verify.bounds import audit_bounds
from fairmend.analysis.verify.crews.breaches import late_starts
from fairmend.analysis.verify.dates import audit_dates
from fairmend.analysis.verify.flows import flow_faults
from fairmend.analysis.verify.matching import matched
from fairmend.analysis.verify.metrics import true_metrics, true_stock
from fairmend.analysis.verify.needs import ranking_basic, repair_can_hurt
from fairmend.analysis.verify.ranking import TOLERANCE
from fairmend.analysis.verify.reading import Claims
from fairmend.analysis.verify.rivals import Coverage, Rival, Search, SearchParameters
from fairmend.analysis.verify.rules import broken_crew_rules, misplaced_stages, wrongly_undone
from fairmend.analysis.verify.undamaged import undamaged_service
from fairmend.dsl.ir import Basic, Objective, Scenario
from fairmend.dsl.wording import counted, some_lines

_MOST_WITNESSES = 5
_DEFAULTS = SearchParameters()


class Outcome(StrEnum):
    HOLDS = "holds"
    FAILS = "fails"
    UNCHECKED = "not checked"
    UNCLAIMED = "not claimed"  # it is false, but the plan never said that it was true


@dataclass(frozen=True, slots=True)
class Finding:
    """One claim, what became of it, and the witnesses or the reason."""

    name: str
    claim: str
    outcome: Outcome
    details: tuple[str, ...] = ()


@dataclass(frozen=True, slots=True)
class Verdict:
    objective: Objective
    tolerance: float
    findings: tuple[Finding, ...]
    basic: Basic | None = None

    @property
    def passed(self) -> bool:
        return all(finding.outcome is not Outcome.FAILS for finding in self.findings)


def verify(
    scenario: Scenario,
    claims: Claims,
    *,
    tolerance: float = TOLERANCE,
    parameters: SearchParameters = _DEFAULTS,
    progress: Callable[[str], None] = lambda phrase: None,
) -> Verdict:
    """Judge a plan by the scenario's objective."""
    claims = matched(claims, scenario)
    search = Search(scenario, parameters, progress)
    outcomes = dict(_outcomes(scenario, claims, tolerance, search, progress))
    skipped = Outcome.UNCHECKED, ["it rests on a claim that fails"]
    findings = []
    for name, claim in _claims(scenario).items():
        outcome, details = outcomes.get(name, skipped)
        findings.append(Finding(name, claim, outcome, tuple(some_lines(details, _MOST_WITNESSES))))
    return Verdict(scenario.objective, tolerance, tuple(findings), scenario.basic)


def _claims(scenario: Scenario) -> dict[str, str]:
    objective = scenario.objective
    best = ", and among those ".join(
        ["a maximum flow"] * objective.total_first + ["max-min fair"] * objective.fair
    )
    best += " by share" * objective.by_share
    best += ", with basic service first" if ranking_basic(scenario) else ""
    prompt = "prompt " if repair_can_hurt(scenario) else ""
    return {
        "crews": "the schedule keeps every crew rule",
        "periods": "the stages cover the periods in order",
        "routing": "each stage's flows can be routed in every state that it spans",
        "flows": f"in each state they are {best}",
        "schedule": f"no other {prompt}schedule is better",
        "figures": "the metrics and bounds that the plan states",
    }


_Result = tuple[Outcome, list[str]]


def _outcomes(
    scenario: Scenario, claims: Claims, tolerance: float, search: Search, progress: Callable[[str], None]
) -> Iterator[tuple[str, _Result]]:
    """The claims that can be checked. Each needs those before it to hold, but figures need no best flows."""
    broken = list(broken_crew_rules(scenario, claims.schedule)) or list(wrongly_undone(scenario, claims))
    yield "crews", _judged(*broken)
    if broken:
        return
    misplaced = list(misplaced_stages(scenario, claims.schedule, claims.stages))
    yield "periods", _judged(*misplaced)
    if misplaced:
        return
    faults = flow_faults(scenario, claims.schedule, claims.stages, tolerance, progress=progress)
    unchecked = (Outcome.UNCHECKED, list(faults.unchecked)) if faults.unchecked else None
    yield "routing", unchecked or _judged(faults.unroutable)
    if faults.unroutable:
        return
    yield "flows", _judged(faults.not_best) if faults.not_best or not unchecked else unchecked
    rival = None
    if not faults.not_best:
        rival, coverage = search.better_than(claims.schedule, tolerance)
        yield "schedule", _schedule(claims, search, rival, coverage)
    progress("checking the metrics and bounds")
    yield "figures", _figures(claims, search, rival, tolerance, flows_are_best=not faults.not_best)


def _judged(*witnesses: str | None) -> _Result:
    found = list(filter(None, witnesses))
    return Outcome.FAILS if found else Outcome.HOLDS, found


def _schedule(claims: Claims, search: Search, rival: Rival | None, coverage: Coverage) -> _Result:
    if rival:
        return Outcome.FAILS if claims.status == "optimal" else Outcome.UNCLAIMED, [rival.witness]
    if coverage.complete:
        return Outcome.HOLDS, [f"every schedule was tried ({coverage.tried:,})", *_delay(claims, search)]
    if coverage.obstacle:
        return Outcome.UNCHECKED, [coverage.obstacle]
    if search.too_many_jobs:
        return Outcome.UNCHECKED, [f"{search.open_jobs:,} jobs are too many to try every schedule"]
    return Outcome.UNCHECKED, [
        f"none is among the first {counted(coverage.tried, 'schedule')}; --every-schedule tries the rest"
    ]


def _delay(claims: Claims, search: Search) -> list[str]:
    """Where a repair can hurt, a plan that holds one back may beat every prompt schedule."""
    scenario = search.ranking.scenario
    late = repair_can_hurt(scenario) and next(late_starts(scenario, claims.schedule), None)
    return [f"it is not prompt itself: {late}"] if late else []


def _figures(
    claims: Claims, search: Search, rival: Rival | None, tolerance: float, *, flows_are_best: bool
) -> _Result:
    audit = Audit()
    audit_bounds(audit, claims, search, rival, tolerance)
    audit_dates(audit, claims.dates, search.ranking.scenario)
    if claims.stock is not None:
        audit.compare("stock", claims.stock, true_stock(search.ranking.scenario, claims))
    if claims.metrics:
        undamaged = undamaged_service(claims, search, flows_are_best=flows_are_best)
        true = true_metrics(
            search.ranking.scenario, claims, undamaged, max(tolerance, search.ranking.precision)
        )
        audit.compare("metrics", claims.metrics, true)
    if audit.false:
        return Outcome.FAILS, audit.false
    if audit.unchecked:
        held = [f"{counted(audit.held, 'figure')} checked and true"] if audit.held else []
        return Outcome.UNCHECKED, [*held, *audit.reasons()]
    return (Outcome.HOLDS, []) if audit.held else (Outcome.UNCHECKED, ["it states none"])
