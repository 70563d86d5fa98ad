"""Checks each claim of a plan in turn, and says which hold, which fail and which were not checked."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from enum import StrEnum

from fairmend.analysis.verify.flows import flow_faults
from fairmend.analysis.verify.ranking import TOLERANCE
from fairmend.analysis.verify.reading import Claims, matched
from fairmend.analysis.verify.rivals import FEW_JOBS, Search, search
from fairmend.analysis.verify.rules import broken_crew_rules, misplaced_stages
from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.wording import counted, some_lines

_MOST_WITNESSES = 5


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

    @property
    def passed(self) -> bool:
        return all(finding.outcome is not Outcome.FAILS for finding in self.findings)


def verify(
    scenario: Scenario,
    claims: Claims,
    *,
    tolerance: float = TOLERANCE,
    exhaustive: bool = False,
    progress: Callable[[str], None] = lambda phrase: None,
) -> Verdict:
    """Judge a plan by the scenario's objective. `exhaustive` tries every schedule however long it takes."""
    claims = matched(claims, scenario)
    wording = _claims(scenario.objective)
    outcomes = _outcomes(scenario, claims, tolerance, exhaustive, progress)
    outcomes["figures"] = Outcome.UNCHECKED, []
    skipped = Outcome.UNCHECKED, ["it rests on a claim that fails"]
    findings = []
    for name, claim in wording.items():
        outcome, details = outcomes.get(name, skipped)
        findings.append(Finding(name, claim, outcome, _first_few(details)))
    return Verdict(scenario.objective, tolerance, tuple(findings))


def _claims(objective: Objective) -> dict[str, str]:
    best = ", and among those ".join(
        ["a maximum flow"] * objective.total_first + ["max-min fair"] * objective.fair
    )
    return {
        "crews": "the schedule keeps every crew rule",
        "periods": "the stages cover the periods in order",
        "routing": "each stage's flows can be routed in every state that it spans",
        "flows": f"in each state they are {best}{' by share' * objective.by_share}",
        "schedule": "no other schedule is better",
        "figures": "the metrics and bounds that the plan states",
    }


_Result = tuple[Outcome, list[str]]


def _outcomes(
    scenario: Scenario, claims: Claims, tolerance: float, exhaustive: bool, progress: Callable[[str], None]
) -> dict[str, _Result]:
    """The claims that could be checked. Each needs those before it to hold."""
    broken = list(broken_crew_rules(scenario, claims.repairs))
    if broken:
        return {"crews": _judged(*broken)}
    misplaced = list(misplaced_stages(scenario, claims.repairs, claims.stages))
    outcomes = {"crews": _judged(), "periods": _judged(*misplaced)}
    if misplaced:
        return outcomes
    faults = flow_faults(scenario, claims.repairs, claims.stages, tolerance, progress=progress)
    outcomes["routing"] = _judged(faults.unroutable)
    if faults.unroutable:
        return outcomes
    outcomes["flows"] = _judged(faults.not_best)
    if not faults.not_best:
        found = search(scenario, claims.repairs, tolerance, exhaustive=exhaustive, progress=progress)
        outcomes["schedule"] = _schedule(scenario, claims, found)
    return outcomes


def _judged(*witnesses: str | None) -> _Result:
    found = list(filter(None, witnesses))
    return Outcome.FAILS if found else Outcome.HOLDS, found


def _schedule(scenario: Scenario, claims: Claims, found: Search) -> _Result:
    if found.witness:
        return Outcome.FAILS if claims.status == "optimal" else Outcome.UNCLAIMED, [found.witness]
    if found.complete:
        return Outcome.HOLDS, [f"every schedule was tried ({found.tried:,})"]
    if len(scenario.jobs) > FEW_JOBS:
        return Outcome.UNCHECKED, [f"{len(scenario.jobs):,} jobs are too many to try every schedule"]
    return Outcome.UNCHECKED, [
        f"none is among the first {counted(found.tried, 'schedule')}; --every-schedule tries the rest"
    ]


def _first_few(details: list[str]) -> tuple[str, ...]:
    return tuple(some_lines(details, _MOST_WITNESSES))
