"""The default method against the oracle, on random small scenarios."""

from functools import cache, partial

import pytest
from verifying import assert_always

from fairmend.runtime.options import Options
from fairmend.runtime.parameters import AllocationParameters, Parameters
from fairmend.runtime.search.priority_rules import named_orders
from fairmend.runtime.solve import evaluate, solve
from fairmend.testing import check_plan, scenarios
from fairmend.testing.relations import RELATIONS

pytestmark = pytest.mark.slow

PAPER = scenarios(
    max_nodes=6, max_demands=6, features=["directions", "mirrors"], objectives=["mmf", "maxflow"]
)
TIMING = scenarios(max_demands=3, max_jobs=5, features=["work", "crews", "after", "from", "horizon"])


def check_proved(scenario, **options):
    plan = solve(scenario, Options(**options))
    check_plan(plan)
    assert plan.status == "optimal"


@pytest.mark.parametrize(
    ("strategy", "backend", "examples"),
    [
        pytest.param(PAPER, "highs", 20, id="paper"),
        pytest.param(TIMING, "highs", 40, id="timing"),
        pytest.param(scenarios(), "highs", 45, id="mixed"),
        pytest.param(scenarios(), "cvxpy", 12, id="cvxpy"),
    ],
)
def test_the_plan_is_proved_and_is_the_oracles(strategy, backend, examples):
    assert_always(partial(check_proved, backend=backend), strategy, examples)


@pytest.mark.parametrize("way", [{"metric_rounds": 0}, {"paths_from": 0}, {"dense_pool": False}], ids=str)
def test_so_it_is_by_the_ways_that_only_large_networks_take(way):
    """Those are an LP for each level, flows on paths, and a sparse pool of cuts."""
    check = partial(check_proved, parameters=Parameters(AllocationParameters(**way)))
    assert_always(check, scenarios(max_demands=6, max_jobs=2), 20, seed=4)


def test_related_scenarios_get_related_plans():
    def check(scenario):
        planner = cache(solve)
        for relation in RELATIONS:
            relation(planner, scenario)

    assert_always(check, scenarios(max_nodes=6, max_demands=6, max_jobs=4), 15)


def test_a_rule_of_thumb_gets_a_lawful_schedule_with_its_best_flows():
    def check(scenario):
        for name, order in named_orders(scenario).items():
            check_plan(evaluate(scenario, order, name=name))

    assert_always(check, scenarios(), 8, seed=2)
