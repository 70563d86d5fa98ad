"""What fairmend's own methods promise, as one check of a scenario."""

from __future__ import annotations

from dataclasses import replace
from functools import cache, partial

from hypothesis.strategies import SearchStrategy

from fairmend.dsl.ir import Scenario
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan
from fairmend.runtime.solve import solve
from fairmend.testing.criteria import repair_can_hurt
from fairmend.testing.invariants import Violation, check_dpfa, check_plan
from fairmend.testing.optional import EXTRA_FEATURES, OPTIONAL_FEATURES
from fairmend.testing.relations import OPTIONAL_RELATIONS, RELATIONS
from fairmend.testing.schedules import prompt_schedules, schedule_of, timing
from fairmend.testing.strategies import FEATURES, scenarios


def scenarios_for(method: str) -> SearchStrategy[Scenario]:
    """Rare features would crowd out the others, so a third are drawn without any, and a third with all."""
    if method == "dpfa":
        return scenarios()
    more = FEATURES + OPTIONAL_FEATURES
    return scenarios() | scenarios(features=more) | scenarios(features=more + EXTRA_FEATURES)


def check_proved(plan: Plan) -> None:
    """The plan is rightly called optimal, and so is prompt where a repair can hurt."""
    scenario = plan.scenario
    check_plan(plan)
    if plan.status != "optimal":
        raise Violation(scenario, f"The plan is not proved optimal: {plan.proof.summary}")
    ours = dict(timing(schedule_of(plan)))
    possible = [dict(timing(schedule)) for schedule in prompt_schedules(scenario)]
    alike = [other for other in possible if other.keys() == ours.keys()]
    if not any(all(other[job] <= ours[job] for job in ours) for other in alike):
        raise Violation(scenario, "No schedule that keeps the oracle's rules brings everything back so soon")
    if repair_can_hurt(scenario) and ours not in possible:
        raise Violation(scenario, "The schedule is not prompt")


def check_promises(options: Options, scenario: Scenario) -> None:
    if options.method == "dpfa":
        check_dpfa(solve(scenario, options))
        return
    planner = cache(partial(solve, options=options))
    plan = planner(scenario)
    check_proved(plan)
    try:
        check_plan(solve(scenario, replace(options, time_limit=0)))
    except Violation as violation:
        raise Violation(scenario, f"With --time-limit 0. {violation.explanation}") from None
    for relation in RELATIONS + OPTIONAL_RELATIONS:
        relation(planner, scenario)
