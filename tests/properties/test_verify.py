"""`verify` and the oracle find flows in different ways, so each is a check on the other."""

from dataclasses import replace

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from verifying import CASES, claims

from fairmend.analysis.verify.reading import claims_of
from fairmend.analysis.verify.rivals import EXHAUSTIVE, SearchParameters
from fairmend.analysis.verify.verdict import verify
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import load
from fairmend.testing import Violation, best_plan, check_optimal, plan_in_order, scenarios

pytestmark = pytest.mark.slow


def outcomes(plan):
    verdict = verify(plan.scenario, claims_of(plan), parameters=EXHAUSTIVE)
    return [finding.outcome for finding in verdict.findings if finding.name != "figures"]


@settings(max_examples=20)
@given(scenarios(max_jobs=3))
def test_verify_and_the_oracle_agree_on_which_schedules_are_best(scenario):
    assert outcomes(best_plan(scenario)) == ["holds"] * 5
    listed = plan_in_order(scenario, [])
    try:
        check_optimal(listed)
    except Violation:
        assert outcomes(listed) == ["holds"] * 4 + ["not claimed"]
    else:
        assert outcomes(listed) == ["holds"] * 5


@settings(max_examples=25)
@given(scenarios(max_jobs=1, objectives=["mmf", "mmf by share"]), st.data())
def test_no_plan_with_one_flow_lowered_passes(scenario, data):
    plan = plan_in_order(scenario, [])
    network, flows = data.draw(st.sampled_from(sorted(plan.stages[-1].flows.items())))
    large = [name for name, flow in flows.items() if flow > 0.01 * max(flows.values())]
    for name in large:
        lowered = {**plan.stages[-1].flows, network: {**flows, name: flows[name] * 0.999}}
        stages = (*plan.stages[:-1], replace(plan.stages[-1], flows=lowered))
        assert outcomes(replace(plan, stages=stages))[2:4] == ["holds", "fails"]


def assert_verifies(case, **options):
    scenario = load(case)
    verdict = verify(scenario, claims(plan_to_json(solve(scenario))), **options)
    assert verdict.passed, verdict
    return verdict


@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_the_plan_for_each_small_case_verifies_against_every_schedule(case):
    assert [finding.outcome for finding in assert_verifies(case).findings[:5]] == ["holds"] * 5


@pytest.mark.parametrize("name", ["abilene-06-by-2", "atlanta-07-by-3", "nobel-us-08-by-2"])
def test_the_plans_for_several_crews_on_real_networks_verify(corpus, name):
    no_search = SearchParameters(budget=0)  # the schedules take seconds
    assert_verifies(corpus / "cases" / "crews" / f"{name}.mend", parameters=no_search)


@settings(max_examples=30)
@given(scenarios(max_jobs=3))
def test_verify_finds_the_metrics_that_a_plan_states(scenario):
    plan = plan_in_order(scenario, [])
    verdict = verify(scenario, claims(plan_to_json(plan)), parameters=SearchParameters(most_jobs=0))
    assert verdict.passed, verdict
