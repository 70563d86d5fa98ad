"""What must hold of one plan. Each function returns nothing, or raises a `Violation` with a witness.

Its own schedule and flows are also put to `verify`'s checks. All that it is compared with is the oracle's.
"""

from __future__ import annotations

import math
from collections.abc import Iterator

from fairmend.analysis.verify.flows import flow_faults
from fairmend.analysis.verify.matching import matched
from fairmend.analysis.verify.reading import PlanError, claims_of
from fairmend.analysis.verify.rules import broken_crew_rules, misplaced_stages, wrongly_undone
from fairmend.analysis.verify.states import Layout, is_steered
from fairmend.analysis.verify.wording import apart, named, periods
from fairmend.dsl.ir import Scenario
from fairmend.dsl.writer import write_scenario
from fairmend.runtime.plan import Plan, Stage
from fairmend.testing.bounds import Bounds, starts
from fairmend.testing.criteria import TOLERANCE
from fairmend.testing.keys import keys
from fairmend.testing.oracle import best_plan, ranking_of
from fairmend.testing.schedules import prompt_schedules, schedule_of, states


class Violation(AssertionError):
    """A property that does not hold. It prints as a `.mend` file whose opening comment says why."""

    def __init__(self, scenario: Scenario, explanation: str) -> None:
        super().__init__(scenario, explanation)
        self.scenario = scenario
        self.explanation = explanation

    def __str__(self) -> str:
        return write_scenario(self.scenario, comment=self.explanation)


def refute(scenario: Scenario, witness: str | None, claim: str) -> None:
    if witness:
        raise Violation(scenario, f"{claim}: {witness}")


def check_feasible(plan: Plan) -> None:
    """The plan keeps every crew rule, covers its periods, and its flows can be routed in every state."""
    _check_stages(plan, best=False)


def check_fair(plan: Plan) -> None:
    """The plan is feasible, and in each state its flows are the best by the objective.

    This is checked twice: no demand can rise, and each flow is the one that the oracle finds.
    """
    _check_stages(plan, best=True)
    refute(plan.scenario, next(_departures(plan), None), "The flows are not the oracle's")


def check_optimal(plan: Plan) -> None:
    """The plan's flows are the best for its schedule, and no schedule is better, whatever its status says."""
    check_fair(plan)
    scenario = plan.scenario
    for rival in (schedule_of(best_plan(scenario)), *prompt_schedules(scenario)):
        if lead := ranking_of(scenario).lead(rival, schedule_of(plan), TOLERANCE):
            refute(
                scenario,
                f"it is better to start {starts(scenario, rival)}: {lead}",
                "The schedule is not the best",
            )


def check_bounds(plan: Plan) -> None:
    """The bounds in the plan's proof hold for every schedule."""
    refutations = Bounds(ranking_of(plan.scenario), plan).refutations()
    refute(plan.scenario, next(refutations, None), "A bound is false")


def check_plan(plan: Plan) -> None:
    """All that the plan claims: the best flows, true bounds and, if it is `optimal`, the best schedule."""
    (check_optimal if plan.status == "optimal" else check_fair)(plan)
    check_bounds(plan)


def check_dpfa(plan: Plan) -> None:
    """What the method `dpfa` promises when it runs to its end, which is less than the fairest schedule."""
    scenario = plan.scenario
    check_plan(plan)
    if scenario.objective.fair and plan.status == "optimal":
        raise Violation(scenario, "A fair plan of the method dpfa is called optimal")
    ours, best = keys(plan, best_plan(scenario))
    refute(scenario, ours.lead_over(best), "The plan is better than the oracle's")
    found = [("total", ours.total or 0.0, best.total or 0.0)]
    if best.levels:
        found.append(("lowest value", ours.levels[0].value, best.levels[0].value))
        found += [("first level", step.level, best.levels[0].value) for step in plan.effort.iterations[:1]]
    for what, own, due in found:
        if not math.isclose(own, due, rel_tol=TOLERANCE):
            raise Violation(scenario, "The {} is {}, and the oracle's is {}".format(what, *apart(own, due)))


def _check_stages(plan: Plan, *, best: bool) -> None:
    scenario = plan.scenario
    try:
        claims = matched(claims_of(plan), scenario)
    except PlanError as error:
        raise Violation(scenario, f"The plan does not fit its scenario: {error}") from None
    refute(scenario, next(broken_crew_rules(scenario, claims.schedule), None), "A crew rule is broken")
    refute(scenario, next(wrongly_undone(scenario, claims), None), "The undone jobs are wrong")
    misplaced = misplaced_stages(scenario, claims.schedule, claims.stages)
    refute(scenario, next(misplaced, None), "The stages are wrong")
    faults = flow_faults(scenario, claims.schedule, claims.stages, TOLERANCE, best=best)
    refute(scenario, faults.unroutable, "The flows cannot be routed")
    refute(scenario, faults.not_best, "The flows are not the best")


def _departures(plan: Plan) -> Iterator[str]:
    ranking = ranking_of(plan.scenario)
    for stage in plan.stages:
        for first, last, down in states(plan.scenario, schedule_of(plan), stage.first, stage.last):
            for layout in ranking.layouts(down):
                for what, flow, due in _pairs(plan.scenario, layout, stage):
                    if not math.isclose(flow, due, rel_tol=TOLERANCE, abs_tol=TOLERANCE * layout.unit):
                        yield "in {}, {} gets {}, not {}".format(
                            periods(first, last), what, *apart(flow, due)
                        )


def _pairs(scenario: Scenario, layout: Layout, stage: Stage) -> Iterator[tuple[str, float, float]]:
    """The stage's flows beside the oracle's. Of a plain maximum flow, only the total is fixed."""
    ranking = ranking_of(scenario)
    network = layout.network.name
    if not is_steered(layout.network):  # the model's own flows have been compared already
        return
    if not scenario.objective.fair:
        yield f"`{network}`", sum(stage.flows.get(network, {}).values()), ranking.maximum(layout)
        return
    for demand, due in ranking.allotments(layout):
        yield named(scenario, (network, demand.name)), stage.flows[network][demand.name], due
