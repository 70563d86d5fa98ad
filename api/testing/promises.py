"""What fairmend's own methods promise, as one check of a scenario."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial

from fairmend.dsl.ir import Scenario
from fairmend.runtime.options import Options
from fairmend.runtime.solve import solve
from fairmend.testing.invariants import Violation, check_dpfa, check_plan
from fairmend.testing.relations import OPTIONAL_RELATIONS, RELATIONS


def check_promises(options: Options, scenario: Scenario) -> None:
    if options.method == "dpfa":
        check_dpfa(solve(scenario, options))
        return
    planner = cache(partial(solve, options=options))
    plan = planner(scenario)
    check_plan(plan)
    if plan.status != "optimal":
        raise Violation(scenario, f"The plan is not proved optimal: {plan.proof.summary}")
    try:
        check_plan(solve(scenario, replace(options, time_limit=0)))
    except Violation as violation:
        raise Violation(scenario, f"With --time-limit 0. {violation.explanation}") from None
    for relation in RELATIONS + OPTIONAL_RELATIONS:
        relation(planner, scenario)
