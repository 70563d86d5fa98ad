"""The search against the oracle, on random scenarios with basic service, models and crews in the field."""

from functools import cache

import pytest
from verifying import assert_always, claims

from fairmend.analysis.verify.rivals import SearchParameters
from fairmend.analysis.verify.verdict import verify
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.runtime.options import Options
from fairmend.runtime.solve import solve
from fairmend.testing import FEATURES, OPTIONAL_FEATURES, check_plan, scenarios
from fairmend.testing.promises import check_proved
from fairmend.testing.relations import OPTIONAL_RELATIONS, RELATIONS

pytestmark = pytest.mark.slow

SERVICE = ["directions", "amount", "supply", "users", "tier", "work", "remaining", "zeros"]
TIMING = ["work", "crews", "after", "from", "node damage", "remaining", "depends"]

FLOWS = scenarios(max_demands=3, max_jobs=3, features=[*SERVICE, "basic", "distance", "dc"])
FIELD = scenarios(max_demands=2, features=[*TIMING, "late crews", "hours", "travel", "progress", "promises"])
MIXED = scenarios(max_nodes=4, max_demands=2, max_jobs=3, features=FEATURES + OPTIONAL_FEATURES)


@pytest.mark.parametrize(
    ("strategy", "backend", "examples"),
    [
        pytest.param(FLOWS, "highs", 20, id="flows"),
        pytest.param(FIELD, "highs", 30, id="field"),
        pytest.param(MIXED, "highs", 15, id="mixed"),
        pytest.param(FLOWS, "cvxpy", 8, id="flows by cvxpy"),
        pytest.param(MIXED, "cvxpy", 5, id="mixed by cvxpy"),
    ],
)
def test_the_plan_is_proved_and_is_the_oracles(strategy, backend, examples):
    assert_always(
        lambda scenario: check_proved(solve(scenario, Options(backend=backend))), strategy, examples
    )


def test_with_no_time_to_search_the_bounds_and_metrics_are_true():
    def check(scenario):
        plan = solve(scenario, Options(time_limit=0))
        check_plan(plan)
        verdict = verify(scenario, claims(plan_to_json(plan)), parameters=SearchParameters(most_jobs=0))
        assert verdict.passed, verdict

    assert_always(check, MIXED, 15, seed=1)


@pytest.mark.parametrize("strategy", [FLOWS, FIELD], ids=["flows", "field"])
def test_related_scenarios_get_related_plans(strategy):
    def check(scenario):
        planner = cache(solve)
        for relation in RELATIONS + OPTIONAL_RELATIONS:
            relation(planner, scenario)

    assert_always(check, strategy, 8, seed=2)
