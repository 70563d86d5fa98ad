"""The search against the oracle and `verify`, with rosters, late failures and optional work."""

from functools import cache

import pytest
from verifying import assert_always, assert_verified

from fairmend.runtime.options import Options
from fairmend.runtime.solve import solve
from fairmend.testing import EXTRA_FEATURES, FEATURES, OPTIONAL_FEATURES, check_plan, scenarios
from fairmend.testing.promises import check_proved
from fairmend.testing.relations import OPTIONAL_RELATIONS, RELATIONS

pytestmark = pytest.mark.slow

TIMING = [
    "work",
    "crews",
    "after",
    "from",
    "horizon",
    "node damage",
    "hours",
    "travel",
    "progress",
    "promises",
]
SERVICE = [
    "amount",
    "supply",
    "users",
    "tier",
    "work",
    "after",
    "node damage",
    "depends",
    "basic",
    "distance",
    "dc",
]

ROSTERS = scenarios(max_demands=2, features=[*TIMING, "days", "until", "fails", "gone members"])
STOPGAPS = scenarios(max_demands=3, features=[*SERVICE, "optional", "measures", "serves", "stock"])
MIXED = scenarios(
    max_nodes=4, max_demands=2, max_jobs=3, features=FEATURES + OPTIONAL_FEATURES + EXTRA_FEATURES
)


def check_solved(scenario, backend="highs"):
    plan = solve(scenario, Options(backend=backend))
    check_proved(plan)
    assert_verified(plan)


def check_unsearched(scenario):
    plan = solve(scenario, Options(time_limit=0))
    check_plan(plan)
    assert_verified(plan)


def check_related(scenario):
    planner = cache(solve)
    for relation in RELATIONS + OPTIONAL_RELATIONS:
        relation(planner, scenario)


@pytest.mark.parametrize(
    ("strategy", "backend", "examples"),
    [
        pytest.param(ROSTERS, "highs", 25, id="rosters"),
        pytest.param(STOPGAPS, "highs", 25, id="stopgaps"),
        pytest.param(MIXED, "highs", 15, id="mixed"),
        pytest.param(STOPGAPS, "cvxpy", 8, id="stopgaps by cvxpy"),
    ],
)
def test_the_plan_is_proved_and_is_the_oracles(strategy, backend, examples):
    assert_always(lambda scenario: check_solved(scenario, backend), strategy, examples)


def test_with_no_time_to_search_the_plan_claims_nothing_false():
    assert_always(check_unsearched, MIXED, 20, seed=1)


def test_related_scenarios_get_related_plans():
    assert_always(check_related, MIXED, 8, seed=2)
