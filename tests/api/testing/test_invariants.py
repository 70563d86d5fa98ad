"""Each property can fail, and says why."""

from dataclasses import replace

import pytest
from verifying import TOWN

from fairmend import testing
from fairmend.dsl.ir import Element
from fairmend.runtime.plan import Effort, Iteration, Proof
from fairmend.stdlib.loading import parse
from fairmend.testing import Violation, best_plan, find_counterexample, plan_in_order, scenarios
from fairmend.testing.invariants import check_dpfa
from fairmend.testing.relations import RELATIONS


@pytest.fixture(scope="module")
def best():
    return best_plan(parse(TOWN))


@pytest.fixture(scope="module")
def worse():
    return plan_in_order(parse(TOWN), [Element("water", "main")])


def ending_with(plan, **flows):
    return replace(plan, stages=(*plan.stages[:-1], replace(plan.stages[-1], flows={"water": flows})))


def test_a_plan_is_held_to_what_it_claims(best, worse):
    testing.check_plan(best)
    testing.check_plan(worse)
    with pytest.raises(Violation, match="The schedule is not the best: it is better to start `spur`"):
        testing.check_plan(replace(worse, status="optimal"))


def test_feasible_asks_less_than_fair(best):
    unfair = ending_with(best, clinic=8, homes=2)
    testing.check_feasible(unfair)
    with pytest.raises(Violation, match="`homes` could rise from 2 to 8"):
        testing.check_fair(unfair)


def test_what_is_not_feasible(best):
    for plan, message in [
        (replace(best, repairs=best.repairs[:1]), "A crew rule is broken"),
        (replace(best, stages=best.stages[1:]), "The stages are wrong"),
        (ending_with(best, clinic=8, homes=8), "cannot be routed"),
        (ending_with(best, clinic=5), "does not fit its scenario"),
    ]:
        with pytest.raises(Violation, match=message):
            testing.check_feasible(plan)


def test_the_oracle_sees_what_is_within_the_tolerance_of_a_full_link():
    """The 1 that `farm` should get is a ten-millionth of the link."""
    plan = best_plan(
        parse("""
        network water { node a; node b; link x: a -> b capacity 10000001 }
        demands water { city: a -> b amount 10000000 tier 1; farm: a -> b }
        """)
    )
    with pytest.raises(Violation, match="`farm` gets 0, not 1"):
        testing.check_fair(ending_with(plan, city=1e7, farm=0))


def test_bounds_must_hold_for_every_schedule(worse):
    testing.check_bounds(replace(worse, proof=Proof("", unserved_at_least=1, total_flow_at_most=24)))
    with pytest.raises(Violation, match=r"stated as 2, but a plan .* leaves 1 user-period without"):
        testing.check_bounds(replace(worse, proof=Proof("", unserved_at_least=2)))
    with pytest.raises(Violation, match="0 user-periods"):
        testing.check_bounds(replace(worse, proof=Proof("", unserved_at_least=1, unserved_tier=1)))
    with pytest.raises(Violation, match=r"stated as 23, but a plan .* carries 24"):
        testing.check_bounds(replace(worse, proof=Proof("", total_flow_at_most=23)))


def test_dpfa_may_miss_a_later_level_but_not_the_lowest_value_or_the_total(best, worse):
    check_dpfa(worse)
    with pytest.raises(Violation, match="called optimal"):
        check_dpfa(best)
    with pytest.raises(Violation, match="total is 19, and the oracle's is 24"):
        check_dpfa(plan_in_order(parse(TOWN, objective="maxflow"), [Element("water", "spur")]))
    with pytest.raises(Violation, match="first level is 1, and the oracle's is 0"):
        check_dpfa(replace(worse, effort=Effort(iterations=(Iteration(1.0, 2),))))


RICH = TOWN.replace("clinic: any -> hill amount 8", "clinic: any -> hill amount 8 users 2 tier 1")


@pytest.mark.parametrize("relation", RELATIONS, ids=lambda relation: relation.__name__)
def test_each_relation_holds_of_the_oracle_and_fails_of_a_planner_that_is_good_only_once(relation):
    scenario = parse(RICH)

    def fickle(asked):
        plan = best_plan(asked)
        halved = [{n: {d: x / 2 for d, x in row.items()} for n, row in s.flows.items()} for s in plan.stages]
        stages = tuple(replace(stage, flows=flows) for stage, flows in zip(plan.stages, halved, strict=True))
        return plan if asked == scenario else replace(plan, stages=stages)

    relation(best_plan, scenario)
    with pytest.raises(Violation):
        relation(fickle, scenario)


@pytest.mark.slow
def test_a_counterexample_is_shrunk_and_prints_as_a_scenario_that_fails_again():
    def check(scenario):
        testing.check_optimal(plan_in_order(scenario, []))

    found = find_counterexample(check, scenarios(max_nodes=3, max_demands=2, features=[], objectives=["mmf"]))
    assert str(found).startswith("# The schedule is not the best")
    again = parse(str(found))
    assert (len(again.jobs), len(again.networks[0].demands)) == (2, 1)
    with pytest.raises(Violation):
        check(again)


def test_a_crash_is_a_counterexample_and_a_true_property_has_none():
    small = scenarios(max_nodes=2, max_demands=1, max_jobs=1, features=[])
    found = find_counterexample(lambda scenario: scenario.jobs[0], small)
    assert (found.scenario.jobs, type(found.__cause__)) == ((), IndexError)
    assert (
        find_counterexample(lambda scenario: testing.check_plan(best_plan(scenario)), small, examples=5)
        is None
    )
