"""Checking a plan, for Python and for the command."""

from __future__ import annotations

import json
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from fairmend.analysis.metrics import measure
from fairmend.analysis.verify import verdict as checking
from fairmend.analysis.verify.queued import verify_queues
from fairmend.analysis.verify.reading import Claims, parse_claims, read_claims
from fairmend.analysis.verify.rivals import EXHAUSTIVE, SearchParameters
from fairmend.analysis.verify.undamaged import has_shares
from fairmend.dsl.basic import basic_words
from fairmend.dsl.ir import Scenario
from fairmend.operations.hedging import QueueResult
from fairmend.operations.notebook import as_html
from fairmend.operations.options import check_tolerance
from fairmend.operations.planning import prepared, up_to_date
from fairmend.operations.shared_options import ReplanningOptions, spelt_out
from fairmend.operations.warning import warn
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.reports.files.verdict_json import verdict_to_json
from fairmend.reports.terminal.verdict import verdict_text
from fairmend.runtime.plan import Plan


@dataclass(frozen=True)
class Verdict(checking.Verdict):
    """What became of each claim of a plan."""

    def __bool__(self) -> bool:
        """So that `assert verify(...)` can fail."""
        return self.passed

    def to_json(self) -> dict[str, Any]:
        """What `fairmend verify --json` writes, as dictionaries and lists."""
        return verdict_to_json(self)

    def _repr_html_(self) -> str:
        return as_html(verdict_text(self, "The plan"))


@spelt_out
def verify(
    scenario: Scenario,
    plan: Plan | QueueResult | Mapping[str, Any] | str | PathLike[str],
    *,
    objective: str | None = None,
    basic: str | float | None = None,
    tolerance: float = 1e-6,
    every_schedule: bool = False,
    progress: Callable[[str], None] | None = None,
    **replanning: Unpack[ReplanningOptions],
) -> Verdict:
    """Check a result, its JSON or the path of that, with code that shares nothing with the solver.

    The arguments are the options of `fairmend verify`. A wrong plan raises nothing: see `passed`.
    """
    check_tolerance(tolerance)
    claims = _claims(plan)
    scenario = scenario_of(
        claims, partial(prepared, scenario), objective, None if basic is None else str(basic)
    )
    scenario = up_to_date(scenario, replanning, for_futures=claims.queued is not None).scenario
    if warning := another_now(claims, scenario):
        warn(warning)
    return judge(scenario, claims, tolerance, every_schedule, progress or (lambda phrase: None))


def judge(
    scenario: Scenario,
    claims: Claims,
    tolerance: float,
    every_schedule: bool,
    progress: Callable[[str], None],
) -> Verdict:
    parameters = EXHAUSTIVE if every_schedule else SearchParameters()
    if claims.queued:
        found = verify_queues(scenario, claims, tolerance, parameters, progress)
    else:
        found = checking.verify(
            scenario, claims, tolerance=tolerance, parameters=parameters, progress=progress
        )
    return Verdict(found.objective, found.tolerance, found.findings, found.basic)


def scenario_of(
    claims: Claims,
    read: Callable[[str | None, str | None], Scenario],
    objective: str | None,
    basic: str | None,
) -> Scenario:
    """The scenario under the options, else under what the plan was made for, else as it stands.

    `read` gives it under an objective and a basic service.
    """
    if basic is None and claims.states_basic:
        if objective is None:  # a rival from a comparison may have either form of `basic`
            scenario = read(claims.objective, "none")
            if claims.basic is None or not claims.basic.by_share or has_shares(scenario):
                return replace(scenario, basic=claims.basic)
        basic = basic_words(claims.basic)
    return read(claims.objective if objective is None else objective, basic)


def another_now(claims: Claims, scenario: Scenario) -> str | None:
    """A warning, since a saved plan does not hold the facts that it was made with."""
    if claims.now in (None, scenario.now):
        return None
    return (
        f"{claims.source} was planned from period {claims.now}, and not {scenario.now}; "
        "give the --now and --done that it was made with"
    )


def _claims(plan: Plan | QueueResult | Mapping[str, Any] | str | PathLike[str]) -> Claims:
    """A result goes by way of its JSON, so that its metrics and dates are checked too."""
    if isinstance(plan, str | PathLike):
        return read_claims(Path(plan))
    if isinstance(plan, QueueResult):
        plan = plan.to_json()
    if not isinstance(plan, Plan | Mapping):
        raise TypeError(f"expected a Result, its JSON or a path, not {type(plan).__name__}")
    document = plan_to_json(plan, measure(plan)) if isinstance(plan, Plan) else dict(plan)
    return parse_claims(json.dumps(document).encode())
