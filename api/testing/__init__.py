"""Test the fairness guarantee, or a planner of your own, against a brute-force oracle."""

from importlib.util import find_spec

if find_spec("hypothesis") is None:
    raise ModuleNotFoundError(
        'fairmend.testing needs Hypothesis: pip install "fairmend[testing]"', name="hypothesis"
    )

from fairmend.testing.counterexamples import find_counterexample
from fairmend.testing.invariants import (
    Violation,
    check_bounds,
    check_fair,
    check_feasible,
    check_optimal,
    check_plan,
)
from fairmend.testing.optional import EXTRA_FEATURES, OPTIONAL_FEATURES
from fairmend.testing.oracle import best_plan, plan_in_order
from fairmend.testing.relations import (
    check_basic,
    check_detours,
    check_faster_roads,
    check_longer_hours,
    check_maxflow,
    check_more_capacity,
    check_more_crew,
    check_renaming,
    check_replanning,
    check_scaling,
    check_tiers,
    check_users,
)
from fairmend.testing.strategies import FEATURES, scenarios

__all__ = [
    "EXTRA_FEATURES",
    "FEATURES",
    "OPTIONAL_FEATURES",
    "Violation",
    "best_plan",
    "check_basic",
    "check_bounds",
    "check_detours",
    "check_fair",
    "check_faster_roads",
    "check_feasible",
    "check_longer_hours",
    "check_maxflow",
    "check_more_capacity",
    "check_more_crew",
    "check_optimal",
    "check_plan",
    "check_renaming",
    "check_replanning",
    "check_scaling",
    "check_tiers",
    "check_users",
    "find_counterexample",
    "plan_in_order",
    "scenarios",
]
