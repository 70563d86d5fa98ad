"""The optional features: what is drawn, and that each of their relations can fail."""

from collections import Counter
from dataclasses import replace

import pytest
from hypothesis import given, settings

from fairmend.dsl.features import Feature, features_of
from fairmend.dsl.writer import write_scenario
from fairmend.stdlib.loading import parse
from fairmend.testing import (
    EXTRA_FEATURES,
    FEATURES,
    OPTIONAL_FEATURES,
    Violation,
    best_plan,
    check_basic,
    check_detours,
    check_faster_roads,
    check_longer_hours,
    check_more_capacity,
    check_replanning,
    check_scaling,
    check_tiers,
    scenarios,
)


@settings(max_examples=30)
@given(scenarios())
def test_none_is_drawn_unless_it_is_asked_for(scenario):
    assert not features_of(scenario)


@pytest.mark.slow
def test_each_is_drawn_and_can_be_written_down():
    seen = Counter()

    @settings(max_examples=60)
    @given(scenarios(features=FEATURES + OPTIONAL_FEATURES + EXTRA_FEATURES))
    def sample(scenario):
        assert parse(write_scenario(scenario)) == scenario
        seen.update(features_of(scenario))

    sample()
    never_drawn = [Feature.HYDRAULIC, Feature.ADDED_PIPES, Feature.LEAKS, Feature.ISOLATION]
    assert [feature for feature in Feature if seen[feature] < 3] == never_drawn


TOWN = """
network water {
  node plant supply 4; node hill, vale
  link main: plant -> hill capacity 9 time 2; link spur: plant -> vale capacity 9 time 1
}
demands water { clinic: any -> hill amount 3; homes: any -> vale amount 5 }
disruption { main; spur work 2 }
"""
DETOURS = TOWN.replace("network water {", "network water { model distance")
HOURS = TOWN + "period 6 h; start 2027-01-04; crews { crew: 1 hours 06:00 to 12:00 }"
TRAVEL = TOWN + "travel on water; crews { crew: 1 at water.vale }"


def good_only_for(scenario):
    def planner(asked):
        plan = best_plan(asked)
        halved = [{n: {d: x / 2 for d, x in row.items()} for n, row in s.flows.items()} for s in plan.stages]
        stages = tuple(replace(stage, flows=flows) for stage, flows in zip(plan.stages, halved, strict=True))
        return plan if asked == scenario else replace(plan, stages=stages)

    return planner


@pytest.mark.parametrize(
    ("relation", "text"),
    [
        (check_basic, TOWN + "basic 1"),
        (check_scaling, TOWN.replace("amount 3", "amount 3 tier 1") + "basic 2"),
        (check_replanning, HOURS),
        (check_longer_hours, HOURS),
        (check_faster_roads, TRAVEL),
    ],
    ids=lambda value: getattr(value, "__name__", ""),
)
def test_each_holds_of_the_oracle_and_fails_of_a_planner_that_is_good_only_once(relation, text):
    scenario = parse(text + "\nobjective maxflow then mmf; horizon 12")
    relation(best_plan, scenario)
    with pytest.raises(Violation):
        relation(good_only_for(scenario), scenario)


def test_a_repair_that_lengthens_a_way_is_caught():
    def backwards(scenario):
        plan = best_plan(scenario)
        return replace(plan, stages=plan.stages[::-1])

    check_detours(best_plan, parse(DETOURS))
    with pytest.raises(Violation, match="A repair lowers a flow"):
        check_detours(backwards, parse(DETOURS))


@pytest.mark.parametrize("relation", [check_tiers, check_more_capacity])
def test_a_relation_that_basic_makes_false_is_passed_over(relation):
    tiers = TOWN.replace("amount 3", "amount 3 tier 1")
    asked = []

    def planner(scenario):
        asked.append(scenario)
        return best_plan(scenario)

    relation(planner, parse(tiers + "basic 2"))
    assert not asked
    relation(planner, parse(tiers))
    assert asked
