"""The oracle and `verify` each have their own rules and ranking, so each is a check on the other."""

from dataclasses import replace
from itertools import islice, permutations

import pytest
from hypothesis import given, settings
from verifying import TOWN

from fairmend.analysis.verify.crews.prompt import every_schedule
from fairmend.analysis.verify.filling import allocator
from fairmend.analysis.verify.ranking import Ranking
from fairmend.analysis.verify.rules import broken_crew_rules
from fairmend.runtime.plan import Proof
from fairmend.stdlib.loading import parse
from fairmend.testing import (
    EXTRA_FEATURES,
    FEATURES,
    OPTIONAL_FEATURES,
    Violation,
    best_plan,
    check_bounds,
    plan_in_order,
    scenarios,
)
from fairmend.testing.criteria import TOLERANCE, Level, value_by_value
from fairmend.testing.oracle import ranking_of
from fairmend.testing.promises import check_proved
from fairmend.testing.schedules import prompt_schedules, timing

EVERYTHING = FEATURES + OPTIONAL_FEATURES + EXTRA_FEATURES


def assert_same_schedules(scenario):
    schedules = list(prompt_schedules(scenario))
    assert set(map(timing, schedules)) == set(map(timing, every_schedule(scenario)))
    assert not any(list(broken_crew_rules(scenario, schedule)) for schedule in schedules)
    return schedules


@pytest.mark.slow
@settings(max_examples=40)
@given(scenarios(max_demands=1, features=EVERYTHING))
def test_both_find_the_same_prompt_schedules(scenario):
    assert assert_same_schedules(scenario)


@settings(max_examples=12)
@given(scenarios(max_demands=3, max_jobs=3, features=EVERYTHING))
def test_both_rank_schedules_alike(scenario):
    theirs = Ranking(scenario, allocator(scenario, lambda size: None))
    for one, other in permutations(islice(prompt_schedules(scenario), 4), 2):
        assert bool(ranking_of(scenario).lead(one, other, TOLERANCE)) == bool(
            theirs.lead(one, other, TOLERANCE)
        )


def test_a_crew_with_no_members_does_not_keep_a_job_from_one_that_cannot_reach_it():
    scenario = parse("""
        network r { node yard supply 1; node far, farther; link lane: far -- farther time 1 }
        travel on r
        crews { absent: 0 at r.far; present: 1 at r.yard }
        disruption { lane work 2 }
    """)
    assert [repair.restored for (repair,) in assert_same_schedules(scenario)] == [3]


def test_values_are_paired_by_their_places_in_the_sorted_lists():
    first = [Level(1, 0, 1), Level(1, 2, 1), Level(1, 5, 3)]
    second = [Level(1, 1, 3), Level(1, 3, 1), Level(1, 4, 1)]
    pairs = [(each.first, each.second) for each in value_by_value(first, second)]
    assert pairs == [(0, 1), (2, 1), (5, 1), (5, 3), (5, 4)]


# With `slow` first, x gets 0, 0, 4, 4 and y gets 1, 1, 1, 2. With `quick` first, 0, 0, 0, 4 and 1, 2, 2, 2.
PAIR = """
network n { node s supply 9; node x, y; link slow: s -> x capacity 4; link quick: s -> y capacity 2 }
demands n { any -> x amount 4; any -> y amount 2 }
disruption { quick remaining 50%; slow work 2 }
"""


@pytest.mark.parametrize(
    ("words", "true", "false", "witness"),
    [
        ("", {"flow_lost_at_least": 11}, {"flow_lost_at_least": 11.1}, "starts `slow` in period 1.* loses"),
        ("basic 2", {"shortfall_at_least": 2.75}, {"shortfall_at_least": 2.8}, "a shortfall of 2.75"),
        ("", {}, {"fairest_up_to": 0}, "better to start `slow` in period 1.* is 1 against 0"),
    ],
)
def test_each_other_bound_can_be_refuted(words, true, false, witness):
    plan = plan_in_order(parse(PAIR + words), [])
    check_bounds(replace(plan, proof=Proof("", **true)))
    with pytest.raises(Violation, match=witness):
        check_bounds(replace(plan, proof=Proof("", **false)))


def test_a_plan_that_only_verify_would_allow_is_refuted(monkeypatch):
    monkeypatch.setattr("fairmend.testing.invariants.broken_crew_rules", lambda *_: iter(()))
    scenario = parse(TOWN)
    two_at_once = replace(best_plan(parse(TOWN + "crews { crew: 2 }")), scenario=scenario)
    with pytest.raises(Violation, match="keeps the oracle's rules"):
        check_proved(two_at_once)


def test_a_late_start_is_refuted_where_a_repair_can_hurt():
    idle = (
        "network n { node a supply 1; node b }; demands n { any -> a amount 1 }; basic 1; disruption { b %s }"
    )
    late = replace(best_plan(parse(idle % "from 2")), scenario=parse(idle % ""))
    with pytest.raises(Violation, match="not prompt"):
        check_proved(late)
