from dataclasses import astuple

from made_plans import demand, made_plan
from pytest import approx

from fairmend.analysis.compare import line_up
from fairmend.dsl.ir import Objective

FAIR = made_plan([(1, [0, 0]), (2, [2, 4]), (1, [4, 4])])
GREEDY = made_plan([(1, [0, 0]), (1, [0, 8]), (1, [0, 10])], objective=Objective.MAXFLOW)


def test_plans_are_judged_over_the_longest_listing():
    comparison = line_up({"fair": FAIR, "greedy": GREEDY})
    greedy = comparison.plans["greedy"].metrics
    assert (comparison.periods, greedy.periods, greedy.total_flow, greedy.longest_wait) == (4, 4, 28, 4)


def test_price_of_fairness_in_total_by_period_and_as_a_mean():
    plans = line_up({"fair": FAIR, "greedy": GREEDY}).plans
    fair = plans["fair"]
    assert fair.price_of_fairness == approx(1 - 20 / 28)
    assert [stage.price_of_fairness for stage in fair.stages] == approx([None, 0.25, 0.4, 0.2])
    assert fair.mean_price_of_fairness == approx(0.85 / 3)
    assert (plans["greedy"].price_of_fairness, plans["greedy"].mean_price_of_fairness) == (0, 0)


def test_sad_is_scaled_by_the_worst_plan():
    plans = line_up({"fair": FAIR, "greedy": GREEDY}).plans
    # SAD by period is 0, 4, 4, 0 against 0, 16, 20, 20.
    assert [stage.scaled_sad for stage in plans["fair"].stages] == approx([None, 0.25, 0.2, 0])
    assert (plans["fair"].scaled_sad, plans["greedy"].scaled_sad) == approx((8 / 56, 1))


def test_there_is_no_price_without_a_maximum_flow_that_carries_something():
    empty = made_plan([(1, [0, 0])], objective=Objective.MAXFLOW)
    for plans in ({"fair": FAIR}, {"fair": FAIR, "empty": empty}):
        fair = line_up(plans).plans["fair"]
        assert (fair.price_of_fairness, fair.mean_price_of_fairness) == (None, None)


def test_all_plans_are_measured_by_share_if_one_is():
    demands = [demand("a", amount=2), demand("b", amount=20)]
    fair = made_plan([(1, [1, 10])], demands=demands, objective=Objective.MMF_BY_SHARE)
    rival = made_plan([(1, [1, 10])], demands=demands, objective=Objective.MAXFLOW)
    assert line_up({"fair": fair, "rival": rival}).plans["rival"].metrics.mean.gini == 0


def test_long_stages_stay_single_stages():
    fair = made_plan([(10**6, [1]), (10**6, [2])])
    rival = made_plan([(10, [1]), (1, [2])], objective=Objective.MAXFLOW)
    stages = line_up({"fair": fair, "rival": rival}).plans["fair"].stages
    assert [astuple(stage)[:3] for stage in stages] == [
        (1, 10, 0),
        (11, 10**6, 0.5),
        (10**6 + 1, 2 * 10**6, 0),
    ]
