import pytest

from fairmend.analysis.verify.reading import claims_of
from fairmend.analysis.verify.verdict import verify
from fairmend.dsl.ir import Element
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.runtime.options import Options
from fairmend.runtime.readings import StateReader
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import parse

pytestmark = pytest.mark.parametrize("backend", ["highs", "cvxpy"])


def pair(reactance, other=1, damage="thin"):
    return parse(f"""
    network grid {{
      model dc
      node plant supply 1000; node town
      link thin: plant -- town capacity 10 reactance {reactance}
      link thick: town -- plant capacity 100 reactance {other}
    }}
    demands grid {{ homes: any -> town amount 500 }}
    disruption {{ {damage} }}
    """)


def triangle(limited, demands, settings=""):
    """With equal reactances, a load draws 2/3 on its own line from the plant, and 1/3 by the other bus."""
    ends = {"pa": "plant -- a", "pb": "plant -- b", "ab": "a -- b"}
    links = [f"link {name}: {ends[name]} reactance 0.1 capacity {limited.get(name, 999)}" for name in ends]
    network = f"network grid {{ model dc; node plant supply 999; node a, b; {'; '.join(links)} }}"
    return parse(f"{network}\ndemands grid {{ {demands} }}\n{settings}")


@pytest.mark.parametrize(
    ("reactance", "other", "served"),
    [
        (1, 1, 20),
        (3, 1, 40),
        (3e-7, 1e-7, 40),
        (3e7, 1e7, 40),
        (0, 1, 10),
        (0, 0, 110),
        (-3, 1, 20),
        (-1, 1, 0),
    ],
)
def test_parallel_lines_share_by_their_reactances(flows_of, backend, reactance, other, served):
    assert flows_of(pair(reactance, other), backend=backend) == pytest.approx([served])


def test_a_line_that_is_down_binds_no_angles_but_a_weakened_one_does(flows_of, backend):
    assert flows_of(pair(1), "thin", backend=backend) == pytest.approx([100])
    assert flows_of(pair(1, damage="thin remaining 50%"), "thin", backend=backend) == pytest.approx([10])


@pytest.mark.parametrize(
    ("objective", "served"),
    [
        ("mmf", (5, 20)),
        ("mmf by share", (30 / 7, 150 / 7)),
        ("maxflow", (2.5, 25)),
        ("maxflow then mmf", (2.5, 25)),
    ],
)
def test_each_objective_shares_a_full_line(flows_of, backend, objective, served):
    # The line carries (2a + b) / 3.
    scenario = triangle({"pa": 10}, "any -> a amount 5; any -> b amount 25", f"objective {objective}")
    assert flows_of(scenario, backend=backend) == pytest.approx(served)


def test_a_later_tier_is_served_to_relieve_a_line_for_the_first(flows_of, backend):
    # The line carries (b − a) / 3, so b gets 3 more than a takes.
    scenario = triangle({"ab": 1}, "any -> a amount 4; any -> b amount 20 tier 1")
    assert flows_of(scenario, backend=backend) == pytest.approx([4, 7])


def test_a_demand_with_a_path_can_get_nothing_unless_its_need_comes_first(flows_of, backend):
    demands = "any -> a amount 20 tier 1; any -> b amount 12"
    plain = triangle({"pa": 10}, demands, "objective mmf by share")
    basic = triangle({"pa": 10}, demands, "objective mmf by share; basic 50%")
    assert flows_of(plain, backend=backend) == [pytest.approx(15), 0]
    assert flows_of(basic, backend=backend) == pytest.approx([12, 6])


def test_a_plan_records_each_output_and_the_gauges_each_line(backend):
    scenario = pair(3)
    plan = evaluate(scenario, [], Options(backend=backend), name="listed")
    supplied = [stage["supplied"]["grid"]["plant"] for stage in plan_to_json(plan)["stages"]]
    assert supplied == pytest.approx([100, 40])
    gauges = StateReader(scenario, Options(backend=backend))
    assert gauges.read("grid", [], {"homes": 40}).carried == pytest.approx({"thin": 10, "thick": -30})
    down = gauges.read("grid", [Element("grid", "thin")], {"homes": 100})
    assert down.carried == pytest.approx({"thin": 0, "thick": -100})


@pytest.mark.parametrize(("spare", "first"), [(5.00002, "to_large"), (5.001, "to_small")])
@pytest.mark.slow
def test_values_within_the_tolerance_are_a_tie_for_the_next_value_to_decide(backend, spare, first):
    # Whoever waits has about 5, and the other then gets their whole amount, of 9 or 8.
    scenario = parse(f"""
    network grid {{
      model dc
      node one, two supply 20; node large, small
      link to_large: one -- large reactance 0; link a: one -- large reactance 1 capacity {spare}
      link to_small: two -- small reactance 0; link b: two -- small reactance 1 capacity 5
    }}
    demands grid {{ any -> large amount 9; any -> small amount 8 }}
    disruption {{ to_small; to_large }}
    """)
    plan = solve(scenario, Options(backend=backend))
    assert (plan.status, plan.repairs[0].element) == ("optimal", first)
    assert verify(scenario, claims_of(plan)).passed
