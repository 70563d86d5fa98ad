"""HiGHS reads each exported model back to the known optimum, in the user's units."""

import json
from pathlib import Path

import highspy
import pytest
from pytest import approx

from fairmend.dsl.errors import FairmendError
from fairmend.runtime.dpfa.solve import export_model
from fairmend.stdlib.loading import load, parse

CASES = Path(__file__).parents[2] / "cases"
LEAKY = """
network "wa\\nter" {
  node plant, "St. Mary's ✚"
  link "main \\\\ 1": plant -> "St. Mary's ✚" capacity 40SCALE
}
demands "wa\\nter" {
  "\\nend": plant -> "St. Mary's ✚" amount 8SCALE users 4 tier 1
  homes: plant -> "St. Mary's ✚" amount 100SCALE
}
disruption { "wa\\nter"."main \\\\ 1" work 2 remaining 10% }
horizon 1000
"""


@pytest.fixture(params=["lp", "mps"])
def read_back(request, tmp_path):
    def solved(scenario):
        path = tmp_path / f"model.{request.param}"
        path.write_text(export_model(scenario, request.param), encoding="ascii")
        highs = highspy.Highs()
        highs.setOptionValue("output_flag", False)
        assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
        highs.run()
        values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
        return highs.getObjectiveValue(), values

    return solved


@pytest.mark.parametrize(
    "case", ["small/tiny-units", "small/huge-units", "small/crews-1000", "features/depends", "features/after"]
)
def test_the_maximum_flow_model(read_back, case):
    known = json.loads((CASES / f"{case}.expected.json").read_text(encoding="utf-8"))["maxflow_total"]
    assert read_back(load(CASES / f"{case}.mend", objective="maxflow"))[0] == approx(known, rel=1e-6, abs=0)


@pytest.mark.parametrize("scale", ["", "e-5", "e9"])
def test_each_objective_whatever_the_names_and_units(read_back, scale):
    def optimum(objective):
        return read_back(parse(LEAKY.replace("SCALE", scale), objective=objective))[0]

    unit = float(f"1{scale}")
    assert optimum("mmf") == approx(unit * 4 / 4)
    assert optimum("mmf by share") == approx(4 / 8)
    assert optimum("maxflow then mmf") == approx(unit * (2 * 4 + 998 * 40))


def test_columns_are_named_as_the_legend_says(read_back):
    scenario = parse(LEAKY.replace("SCALE", ""), objective="maxflow")
    _, values = read_back(scenario)
    assert (values["start_j1_c1_t1"], values["back_j1_t2"], values["back_j1_t3"]) == approx((1, 0, 1))
    assert values["flow_n1_d1_t3"] + values["flow_n1_d2_t3"] == approx(40)
    assert '\\ n1_d2: "homes"\n' in export_model(scenario, "lp")


@pytest.mark.parametrize("objective", ["mmf", "maxflow"])
def test_a_scenario_with_no_demands_and_no_damage(read_back, objective):
    assert read_back(parse("network net { node a }", objective=objective))[0] == 0


@pytest.mark.parametrize("spread", [10, 30])
def test_a_model_that_would_lose_a_coefficient_is_refused(spread):
    text = f"""
    network net {{ node a, b, c; link x: a -> b capacity 1e-{spread}; link y: a -> c capacity 1e{spread} }}
    demands net {{ a -> b; a -> c }}
    disruption {{ net.x; net.y }}
    """
    with pytest.raises(FairmendError, match="orders of magnitude"):
        export_model(parse(text), "lp")
