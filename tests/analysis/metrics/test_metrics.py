import json
from dataclasses import asdict
from itertools import product

import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_plans import demand, made_plan
from pytest import approx

from fairmend.analysis.metrics import Wait, measure
from fairmend.dsl.ir import Demand, Objective

INEQUALITY = ("lowest", "sad", "mad", "ssd", "gini", "jain", "unfairness")


def inequality(service):
    return {name: getattr(service, name) for name in INEQUALITY}


@pytest.fixture
def recovery():
    return measure(made_plan([(1, [0, 0, 4]), (2, [1, 2, 5]), (1, [4, 4, 4])], maximum=16))


def test_every_metric_of_a_stage(recovery):
    # The flows 1, 2, 5 differ by 1, 3 and 4, and each pair counts in both orders.
    assert asdict(recovery.stages[1].service) == approx(
        {
            "total_flow": 8,
            "flow": 8 / 16,
            "connectivity": 1,
            "user_connectivity": 1,
            "flow_resilience": (8 - 4) / (12 - 4),
            "connectivity_resilience": 1,
            "lowest": 1,
            "sad": 2 * (1 + 3 + 4),
            "mad": 4,
            "ssd": 2 * (1 + 9 + 16),
            "gini": 16 / (2 * 3 * 8),
            "jain": 64 / (3 * 30),
            "unfairness": 5,
        }
    )


def test_means_weigh_each_stage_by_its_periods(recovery):
    assert asdict(recovery.mean) == approx(
        {
            "total_flow": 8,
            "flow": 0.5,
            "connectivity": (1 / 3 + 3) / 4,
            "user_connectivity": (1 / 3 + 3) / 4,
            "flow_resilience": (0 + 2 * 0.5 + 1) / 4,
            "connectivity_resilience": 3 / 4,
            "lowest": (0 + 2 + 4) / 4,
            "sad": (16 + 2 * 16 + 0) / 4,
            "mad": (4 + 2 * 4 + 0) / 4,
            "ssd": (64 + 2 * 52 + 0) / 4,
            "gini": (2 / 3 + 2 / 3 + 0) / 4,
            "jain": (1 / 3 + 2 * 64 / 90 + 1) / 4,
            "unfairness": None,  # it has no bound in period 1
        }
    )
    assert (recovery.periods, recovery.total_flow) == (4, 32)


def test_equal_flows_are_perfectly_fair(recovery):
    expected = {"lowest": 4, "sad": 0, "mad": 0, "ssd": 0, "gini": 0, "jain": 1, "unfairness": 1}
    assert inequality(recovery.stages[2].service) == expected


def test_periods_with_no_flow_at_all_are_left_out_of_the_indices_means():
    metrics = measure(made_plan([(3, [0, 0]), (1, [1, 3])]))
    nothing = {"lowest": 0, "sad": 0, "mad": 0, "ssd": 0, "gini": None, "jain": None, "unfairness": None}
    assert inequality(metrics.stages[0].service) == nothing
    assert (metrics.mean.gini, metrics.mean.jain, metrics.mean.unfairness) == approx((0.25, 0.8, 3))
    assert metrics.mean.sad == approx(1)


@pytest.mark.parametrize("damaged", [[2, 2], [2, 2 - 1e-12], [1, 4]])
def test_resilience_is_undefined_where_nothing_was_lost(damaged):
    metrics = measure(made_plan([(1, damaged), (1, [2, 2])]))
    for service in (metrics.mean, *(stage.service for stage in metrics.stages)):
        assert (service.flow_resilience, service.connectivity_resilience) == (None, None)


@pytest.mark.parametrize("flows", [[], [0, 0], [0, 1e300], [1e-300, 1e300]])
def test_no_metric_is_ever_nan_or_infinite(flows):
    text = json.dumps(asdict(measure(made_plan([(2, flows)]))), allow_nan=False)
    assert "null" in text


@pytest.mark.parametrize("unit", [1e-200, 1e-9, 1e12, 1e200])
def test_indices_do_not_depend_on_the_unit(unit):
    service = measure(made_plan([(1, [unit, 3 * unit])])).mean
    assert (service.gini, service.jain, service.unfairness, service.connectivity) == approx((0.25, 0.8, 3, 1))


def test_connected_at_is_a_flow_per_user_with_room_for_rounding():
    demands = [demand("exact", users=10), demand("short", users=30), demand("rounded", users=10)]
    plan = made_plan([(1, [2.56, 7.5, 2.56 - 1e-10])], demands=demands, connected_at=0.256)
    metrics = measure(plan)
    assert (metrics.mean.connectivity, metrics.mean.user_connectivity) == approx((2 / 3, 20 / 50))
    assert metrics.unserved_user_periods == 0  # a trickle is not "nothing"


def test_connected_at_zero_still_needs_some_flow():
    assert measure(made_plan([(1, [0, 1])], connected_at=0.0)).mean.connectivity == 0.5


def test_by_share_compares_the_part_of_each_amount():
    demands = [demand("small", amount=2), demand("large", amount=200, users=3)]
    plan = made_plan([(1, [2, 100])], demands=demands, objective=Objective.MMF_BY_SHARE)
    # The users' shares are 1, 1/2, 1/2, 1/2.
    assert inequality(measure(plan).mean) == approx(
        {"lowest": 0.5, "sad": 3, "mad": 0.5, "ssd": 1.5, "gini": 0.15, "jain": 6.25 / 7, "unfairness": 2}
    )


def test_a_demand_of_amount_zero_is_left_out():
    metrics = measure(made_plan([(1, [0, 5])], demands=[demand("none", amount=0), demand("some")]))
    assert (metrics.mean.connectivity, metrics.mean.gini, metrics.waits) == (1, 0, ())


def test_waits_count_periods_with_nothing_and_say_when_they_end():
    demands = [demand("early", users=10), demand("twice", users=2), demand("starved"), demand("fine")]
    stages = [(2, [0, 0, 1, 1]), (1, [1, 1, 1, 1]), (3, [1, 0, 0, 1]), (1, [1, 1, 0, 1])]
    metrics = measure(made_plan(stages, demands=demands))
    assert metrics.waits == (
        Wait("net", "twice", 2, 5, 7),
        Wait("net", "starved", 1, 4, None),
        Wait("net", "early", 10, 2, 3),
    )
    assert (metrics.unserved_user_periods, metrics.longest_wait) == (10 + 4 + 20, 5)
    assert [(s.unserved_demands, s.unserved_users) for s in metrics.stages] == [
        (2, 12),
        (0, 0),
        (2, 3),
        (1, 1),
    ]


def test_a_demand_with_no_path_is_unserved_but_is_not_the_longest_wait():
    demands = [Demand("far", "s", "island"), demand("near")]
    metrics = measure(made_plan([(1, [0, 0]), (4, [0, 1])], demands=demands))
    assert metrics.waits == (Wait("net", "far", 1, 5, None, reachable=False), Wait("net", "near", 1, 1, 2))
    assert (metrics.unserved_user_periods, metrics.longest_wait) == (6, 1)


def test_a_demand_that_is_starved_throughout_is_the_longest_wait():
    assert measure(made_plan([(5, [0, 1])])).longest_wait == 5


def test_a_shorter_plan_is_extended_by_its_last_stage():
    metrics = measure(made_plan([(1, [0]), (1, [4])]), periods=5)
    assert (metrics.periods, metrics.total_flow, metrics.mean.connectivity) == (5, 16, 0.8)


def test_vast_numbers_of_users_and_periods_are_counted_exactly():
    demands = [demand("city", users=10**9 + 1), demand("farm")]
    metrics = measure(made_plan([(10**9 + 1, [0, 1]), (1, [10**9 + 1, 1])], demands=demands))
    assert metrics.unserved_user_periods == 10**18 + 2 * 10**9 + 1
    assert metrics.stages[0].service.sad == 2 * (10**9 + 1)


@given(st.lists(st.tuples(st.integers(1, 50), st.integers(1, 4)), min_size=1, max_size=6))
def test_inequality_equals_its_definition_over_all_pairs_of_users(groups):
    demands = [demand(f"d{index}", users=users) for index, (_, users) in enumerate(groups)]
    service = measure(made_plan([(1, [flow for flow, _ in groups])], demands=demands)).mean
    values = [flow / users for flow, users in groups for _ in range(users)]
    gaps = [abs(one - other) for one, other in product(values, values)]
    assert inequality(service) == approx(
        {
            "lowest": min(values),
            "sad": sum(gaps),
            "mad": max(gaps),
            "ssd": sum(gap**2 for gap in gaps),
            "gini": sum(gaps) / (2 * len(values) * sum(values)),
            "jain": sum(values) ** 2 / (len(values) * sum(value**2 for value in values)),
            "unfairness": max(values) / min(values),
        }
    )
