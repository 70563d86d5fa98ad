"""Plans for numbers of very different sizes, judged by `verify`. `--wide-examples` sets how many."""

import pytest
from wide_scenarios import wide_scenario

from fairmend.analysis.verify.reading import claims_of
from fairmend.analysis.verify.rivals import EXHAUSTIVE
from fairmend.analysis.verify.verdict import verify
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse

pytestmark = pytest.mark.slow

# Here rounding can mislead the search or `verify`, or stall a solver.
HARD_SEEDS = {11, 165, 187, 3155, 3550, 500300, 500378}


def test_plans_verify_and_nearly_all_are_proved(pytestconfig):
    examples = pytestconfig.getoption("--wide-examples")
    unproved = []
    for seed in sorted({*range(examples), *HARD_SEEDS}):
        text = wide_scenario(seed)
        plan = solve(parse(text))
        verdict = verify(plan.scenario, claims_of(plan), parameters=EXHAUSTIVE)
        assert verdict.passed, f"seed {seed}:\n{text}\n{verdict}"
        if plan.status != "optimal":
            assert "rounding" in plan.proof.summary
            unproved.append(seed)
    assert len(unproved) <= examples / 200, unproved
