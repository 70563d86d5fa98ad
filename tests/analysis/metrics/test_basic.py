"""The metrics of basic service, against figures worked out by hand."""

import pytest
from made_plans import demand, made_plan

from fairmend.analysis.metrics import BasicStage, TierShortfall, Wait, measure
from fairmend.dsl.ir import Basic, Demand
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.reports.shared.basic_service import shortfall

DEMANDS = [demand("ward", amount=8, users=2, tier=1), demand("town", amount=40, users=10)]
STAGES = [(2, [2, 0]), (3, [4, 15]), (1, [8, 40])]


def test_the_shortfall_is_the_square_of_the_part_of_the_need_that_is_missing():
    basic = measure(made_plan(STAGES, demands=DEMANDS, basic=Basic(0.5, by_share=True))).basic
    # The needs are 4 and 20. The ward has half for 2 periods; the town none for 2, and 3/4 for 3.
    assert basic.tiers == (TierShortfall(1, 2 * 2 / 4), TierShortfall(None, 10 * (2 + 3 / 16)))
    assert basic.shortfall == 22.875
    assert basic.stages == (BasicStage(1, 2, 10.5, 12), BasicStage(3, 5, 0.625, 10), BasicStage(6, 6, 0, 0))
    assert basic.user_periods_below == 54
    assert basic.longest_wait == 5
    assert basic.waits == (Wait("net", "town", 10, 5, 6), Wait("net", "ward", 2, 2, 3, tier=1))


def test_a_need_for_each_user_is_at_most_the_amount():
    basic = measure(made_plan([(1, [8, 20])], demands=DEMANDS, basic=Basic(100))).basic
    assert basic.tiers == (TierShortfall(1, 0), TierShortfall(None, 10 / 4))


def test_rounding_is_no_wait():
    plan = made_plan([(1, [4 - 1e-9, 20])], demands=DEMANDS, basic=Basic(0.5, by_share=True))
    assert measure(plan).basic.waits == ()


def test_a_longer_comparison_extends_the_last_stage():
    plan = made_plan([(1, [8, 10])], demands=DEMANDS, basic=Basic(0.5, by_share=True))
    assert measure(plan, periods=4).basic.shortfall == 4 * 10 / 4


def test_whom_no_repair_can_reach_has_no_wait_that_counts():
    demands = [demand("town", amount=4), Demand("far", "s", "island", amount=1, users=7)]
    basic = measure(made_plan([(1, [0, 0]), (2, [4, 0])], demands=demands, basic=Basic(1))).basic
    assert basic.user_periods_below == 22
    assert basic.reachable_user_periods_below == 1
    assert basic.longest_wait == 1
    assert shortfall(basic) == "The shortfall is 22, of which 21 is that of users whom no repair can reach."


@pytest.mark.parametrize(
    ("basic", "words"), [(Basic(0.07, by_share=True), "7%"), (Basic(150.0), "150"), (None, None)]
)
def test_a_plan_records_its_basic_service(basic, words):
    document = plan_to_json(made_plan(STAGES, demands=DEMANDS, basic=basic))
    assert document["basic"] == words
    assert ("basic" in document["metrics"]) == (basic is not None)
