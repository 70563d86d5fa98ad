import json
from collections import Counter

import pytest
from verifying import CASES, TOWN

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element
from fairmend.stdlib.loading import load, parse
from fairmend.testing import best_plan, plan_in_order

LAST_TIER = 99  # how the expected files write "no tier"


def flows(plan):
    for stage in plan.stages:
        for network in plan.scenario.networks:
            for demand in network.demands:
                yield demand, stage.flows[network.name][demand.name], stage.periods


def values(plan):
    found = Counter()
    for demand, flow, periods in flows(plan):
        value = flow / (demand.amount if plan.objective.by_share else demand.users)
        found[demand.tier or LAST_TIER, value] += demand.users * periods
    return [value for _, value in sorted(found.elements())]


def assert_levels(plan, levels):
    expected = [value for value, count, *_ in levels for _ in range(count)]
    assert values(plan) == pytest.approx(expected, rel=1e-5, abs=2e-6 * max(expected))


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES, ids=lambda path: path.stem)
def test_the_oracle_finds_the_known_answers(case):
    expected = json.loads(case.with_suffix(".expected.json").read_text())
    fair = best_plan(load(case))
    assert_levels(fair, expected["mmf_levels"])
    if "priority_flow" in expected:
        weighted = sum(demand.priority * flow * periods for demand, flow, periods in flows(fair))
        assert weighted == pytest.approx(expected["priority_flow"], rel=1e-5)
    both = "maxflow_then_mmf_levels" in expected
    largest = best_plan(load(case, objective=f"maxflow then {fair.objective}" if both else "maxflow"))
    assert sum(flow * periods for _, flow, periods in flows(largest)) == pytest.approx(
        expected["maxflow_total"]
    )
    if both:
        assert_levels(largest, expected["maxflow_then_mmf_levels"])


def test_a_given_order_gets_its_best_flows_and_claims_nothing():
    plan = plan_in_order(parse(TOWN), [Element("water", "main")])
    assert [(r.element, r.start, r.restored) for r in plan.repairs] == [("main", 1, 3), ("spur", 3, 4)]
    assert [flow for _, flow, _ in flows(plan)] == pytest.approx([3, 0, 8, 0, 5, 5])
    assert plan.status == "feasible"


def test_a_given_order_keeps_after():
    scenario = parse(TOWN.replace("work 2", "work 2 after water.spur"))
    plan = plan_in_order(scenario, [Element("water", "main"), Element("water", "spur")])
    assert [repair.element for repair in plan.repairs] == ["spur", "main"]


def test_an_order_with_something_undamaged_is_refused():
    with pytest.raises(FairmendError, match="spare"):
        plan_in_order(parse(TOWN), [Element("water", "spare")])
