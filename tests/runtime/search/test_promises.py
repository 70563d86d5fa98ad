"""Promises that some schedule keeps are never refused."""

import random
from pathlib import Path

import pytest
from driving import flooded_grid

from fairmend.analysis.verify.rules import broken_crew_rules
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.runtime.options import Options
from fairmend.runtime.search import feasibility
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import load, parse

HARD = sorted((Path(__file__).parent / "promises").glob("*.mend"))
AT_ONCE = Options(time_limit=0)


def assert_gets_a_plan(scenario):
    assert list(broken_crew_rules(scenario, solve(scenario, AT_ONCE).repairs)) == []


@pytest.mark.parametrize("path", HARD, ids=lambda path: path.stem)
@pytest.mark.slow
def test_promises_that_need_the_right_roads_cleared_first_are_kept(path):
    assert_gets_a_plan(load(path))


def with_promises_from_a_plan(seed):
    """None where the roads allow no plan at all."""
    draw = random.Random(seed)
    text = flooded_grid(seed)
    scenario = parse(text)
    try:
        plan = evaluate(scenario, draw.sample([job.element for job in scenario.jobs], 16), name="drawn")
    except ScenarioError:
        return None
    rows = [
        f"{repair.element} start {repair.start} by {repair.crew}"
        + f" member {repair.member}" * draw.randrange(2)
        for repair in draw.sample(plan.repairs, draw.choice([2, 4, 8, 16]))
    ]
    return parse(f"{text}progress {{ {'; '.join(rows)} }}")


@pytest.mark.slow
def test_promises_that_are_taken_from_a_plan_give_a_plan_again():
    drawn = [scenario for seed in range(25) if (scenario := with_promises_from_a_plan(seed))]
    assert len(drawn) >= 20
    for scenario in drawn:
        assert_gets_a_plan(scenario)


def test_a_search_that_found_nothing_does_not_say_that_there_is_nothing(monkeypatch):
    monkeypatch.setattr(feasibility, "LEAST_SECONDS", 0)
    with pytest.raises(ScenarioError) as caught:
        solve(load(HARD[0]), AT_ONCE)
    (error,) = caught.value.diagnostics
    assert error.code == "no-schedule-found"
    assert "there may be one" in error.message
