"""Flows of very different sizes in one network. The expected values are worked out by hand."""

from dataclasses import replace
from pathlib import Path

import pytest

from fairmend.analysis.metrics import measure
from fairmend.analysis.verify.reading import claims_of
from fairmend.analysis.verify.verdict import verify
from fairmend.dsl.ir import Element
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import AllocationParameters, Parameters
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import load, parse

SCENARIOS = Path(__file__).parent / "scenarios"
WAYS = {
    "highs": Options(),
    "paths": Options(parameters=Parameters(AllocationParameters(paths_from=0))),
    "minimum cuts": Options(parameters=Parameters(AllocationParameters(minimum_cuts_from=0))),
    "cvxpy": Options(backend="cvxpy"),
}


@pytest.fixture(params=WAYS)
def proved(request):
    def plan_for(scenario):
        plan = solve(scenario, WAYS[request.param])
        assert plan.status == "optimal"
        assert verify(scenario, claims_of(plan)).passed
        return plan

    return plan_for


def stored(name):
    return load(SCENARIOS / f"{name}.mend")


def exactly(expected):
    return pytest.approx(expected, rel=1e-10, abs=0)


def test_a_small_gain_counts_during_a_long_outage(proved):
    # D3 gets 3 for 122 periods. D1 gets 0.003 for 90 of them, and 30,000 for two.
    assert measure(proved(stored("total-tolerance"))).total_flow == exactly(60366.27)


def test_verify_sees_a_small_gain_beside_a_large_flow_during_a_long_outage():
    scenario = parse("""
    network w {
      node a, b, c, d
      link a -> b capacity 26000; link less: a -> c capacity 0.003; link more: a -> d capacity 0.005
    }
    demands w { a -> b; a -> c; a -> d }
    disruption { less, more work 1000 }
    objective maxflow
    """)
    worse = evaluate(scenario, [Element("w", "less")], name="by hand")  # by 2, of 52 million
    assert not verify(scenario, claims_of(replace(worse, status="optimal"))).passed
    assert solve(scenario).repairs[0].element == "more"


@pytest.mark.slow
def test_a_trace_of_flow_is_no_service(proved):
    plan = proved(stored("rounding-as-service"))
    assert [repair.element for repair in plan.repairs] == ["bc", "xy"]
    assert plan.stages[0].flows["w"] == exactly({"far": 0, "near": 0.005, "city": 0.0006})
    metrics = measure(plan)
    assert [(wait.demand, wait.periods) for wait in metrics.waits] == [("far", 3)]
    assert metrics.mean.connectivity == exactly(3 / 4)


def test_a_small_level_does_not_drift_beside_a_large_total(proved):
    assert proved(stored("level-drifts")).stages[0].flows["w"] == exactly({"D0": 0.1, "D1": 30000, "D2": 0.1})


def test_a_demand_that_nothing_holds_back_gets_its_whole_amount(proved):
    assert {stage.flows["w"]["M3"] for stage in proved(stored("short-of-amount")).stages} == {12.5043779}


@pytest.mark.slow
def test_the_floor_of_one_level_leaves_the_next_a_routing(proved):
    flows = proved(stored("floor-too-high")).stages[0].flows["w"]
    assert flows == exactly({"D1": 0.117, "D2": 0.006, "D3": 0.003})


@pytest.mark.parametrize("objective", ["mmf", "maxflow then mmf"])
@pytest.mark.slow
def test_a_real_flow_below_the_solvers_tolerance_is_service(proved, objective):
    plan = proved(
        parse(f"""
        network w {{ node a, b, c, d; link a -> b capacity 0.003; link c -> d capacity 26000 }}
        demands w {{ cabin: a -> b; city: a -> b users 1999999; works: c -> d }}
        objective {objective}
        """)
    )
    assert plan.stages[0].flows["w"] == exactly({"cabin": 1.5e-9, "city": 0.003 - 1.5e-9, "works": 26000})
    assert measure(plan).waits == ()


def test_verify_counts_one_users_part_of_a_small_link_as_service_beside_a_large_flow():
    scenario = parse("""
    network w {
      node a, b, c, d, e
      link a -> b capacity 0.003; link wide: c -> d capacity 26000; link thin: c -> e capacity 2
    }
    demands w { cabin: a -> b; city: a -> b users 2000000; works: c -> d; farm: c -> e }
    disruption { wide remaining 0.001%; thin remaining 20% }
    """)
    plan = solve(scenario)
    assert plan.repairs[0].element == "wide"  # 0.26 is less than 0.4
    assert verify(scenario, claims_of(plan)).passed


def leftover(amount):
    return parse(f"""
    network w {{ node a, b, c; link a -> b capacity 26000; link a -> c capacity 1 }}
    demands w {{ first: a -> b amount {amount} tier 1; rest: a -> b; a -> c }}
    """)


@pytest.mark.slow
def test_a_small_leftover_of_a_large_link_is_service(proved):
    assert proved(leftover("25999.999999")).stages[0].flows["w"]["rest"] == pytest.approx(1e-6, rel=1e-4)


@pytest.mark.parametrize("way", ["highs", "minimum cuts"])
def test_a_leftover_in_the_last_digits_of_its_link_is_not_proved(way):
    plan = solve(leftover("25999.999999999"), WAYS[way])
    assert plan.status == "feasible"
    assert "told from rounding" in plan.proof.summary


def test_a_total_over_too_many_periods_is_not_proved():
    plan = solve(
        parse("""
        network w { node a, b; link one: a -> b capacity 1; link two: a -> b capacity 2 }
        demands w { a -> b }
        disruption { one, two work 100000000 }
        objective maxflow
        """)
    )
    assert plan.status == "feasible"
    assert "so many periods" in plan.proof.summary
    assert plan.repairs[0].element == "two"
