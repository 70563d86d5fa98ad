"""Under other models, `basic` and field work, against an oracle that tries every schedule."""

from collections import Counter
from functools import partial

import pytest
from verifying import assert_always

from fairmend.analysis.verify.reading import claims_of
from fairmend.analysis.verify.verdict import verify
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import LocalParameters, Parameters, SearchParameters
from fairmend.runtime.search.priority_rules import named_orders
from fairmend.runtime.solve import evaluate, solve
from fairmend.testing import FEATURES, OPTIONAL_FEATURES, check_fair, check_optimal, check_plan, scenarios

pytestmark = pytest.mark.slow

ALL = scenarios(features=[*FEATURES, *OPTIONAL_FEATURES])
NO_PROOF = Parameters(
    search=SearchParameters(few_jobs=-1, most_first_choices=-1, most_signed_jobs=-1),
    local=LocalParameters(steps_a_job=3, trials_in_vain=5, rounds_in_vain=1),
)


def check_proved(scenario):
    plan = solve(scenario)
    check_optimal(plan)
    assert plan.status == "optimal" or plan.proof.summary.startswith("Not proved")
    assert verify(scenario, claims_of(plan)).passed


def check_unproved(seen, scenario):
    for seconds in (0, 60):
        plan = solve(scenario, Options(time_limit=seconds, parameters=NO_PROOF, second_core=False))
        check_plan(plan)
        seen[plan.status] += 1
    check_fair(evaluate(scenario, named_orders(scenario)["shortest job first"], name="rule"))


def test_the_search_finds_the_best_schedule_and_proves_it():
    assert_always(check_proved, ALL, 20)


def test_the_heuristics_and_the_rules_keep_the_rules_and_claim_nothing_false():
    seen = Counter()
    assert_always(partial(check_unproved, seen), ALL, 12, seed=1)
    assert seen["feasible"] >= 5
