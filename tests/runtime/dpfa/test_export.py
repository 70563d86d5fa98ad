"""HiGHS, CBC and GLPK read each exported model back to the known optimum, in the user's units."""

import json
import math
import re
import shutil
import subprocess
from pathlib import Path

import highspy
import pytest
from pytest import approx

from fairmend import examples
from fairmend.backends.model_files import model_text
from fairmend.compiler.linear_model import ModelBuilder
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


def solved_by_highs(path):
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    assert highs.readModel(str(path)) == highspy.HighsStatus.kOk
    highs.run()
    return highs


def by_highs(path):
    return solved_by_highs(path).getObjectiveValue()


def output_of(program, *words):
    if not shutil.which(program):
        pytest.skip(f"{program} is not installed")
    return subprocess.run([program, *words], capture_output=True, text=True, timeout=60, check=True).stdout


def by_cbc(path):
    answer = path.with_suffix(".txt")
    log = output_of("cbc", path, "solve", "solution", answer)
    assert not re.search("###|[1-9][0-9]* errors", log), log
    return float(re.match(r"Optimal - objective value (\S+)", answer.read_text())[1])


def by_glpk(path):
    answer = path.with_suffix(".txt")
    log = output_of("glpsol", "--lp" if path.suffix == ".lp" else "--freemps", path, "--output", answer)
    assert "warning" not in log, log
    return float(re.search(r"OPTIMAL\nObjective: +obj = (\S+)", answer.read_text())[1])


@pytest.fixture(params=["lp", "mps"])
def kind(request):
    return request.param


@pytest.fixture(params=[by_highs, by_cbc, by_glpk])
def optimum_of(request, kind, tmp_path):
    """The optimum of a file's text, with the sign that its first line states."""

    def optimum(text):
        path = tmp_path / f"model.{kind}"
        path.write_text(text, encoding="ascii")
        assert text.startswith({"lp": "\\ Maximises ", "mps": "* Minimises the negative of "}[kind])
        return request.param(path) * {"lp": 1, "mps": -1}[kind]

    return optimum


@pytest.fixture
def read_back(kind, optimum_of):
    return lambda scenario: optimum_of(export_model(scenario, kind))


@pytest.mark.slow
def test_the_town_keeps_its_integers_and_its_sense(read_back):
    town = load(Path(examples.__file__).with_name("town.mend"), objective="maxflow")
    assert read_back(town) == approx(1070)


def test_every_kind_of_bound_and_row(kind, optimum_of):
    builder = ModelBuilder()
    free = builder.columns(2, lower=-math.inf, cost=[1, -1])
    builder.add(builder.rows(2, lower=-3, upper=5), free)  # 3 + 5
    builder.add(builder.rows(1), free)
    whole = builder.columns(1, cost=-10, integer=True)
    builder.add(builder.rows(1, upper=7), whole, 2)  # 30
    builder.columns(1, lower=-math.inf, upper=-2, cost=-100)  # -200
    builder.columns(1, lower=-4, upper=-1, cost=1000)  # 4000
    builder.columns(1, lower=0.5, upper=0.5, cost=-1)  # 0.5
    builder.columns(1, upper=1, integer=True)
    assert optimum_of(model_text(builder.build(), kind, {}, "it", ["long " * 400])) == approx(3838.5)


@pytest.mark.parametrize(
    "case", ["small/tiny-units", "small/huge-units", "small/crews-1000", "features/depends", "features/after"]
)
@pytest.mark.slow
def test_the_maximum_flow_model(read_back, case):
    known = json.loads((CASES / f"{case}.expected.json").read_text(encoding="utf-8"))["maxflow_total"]
    assert read_back(load(CASES / f"{case}.mend", objective="maxflow")) == approx(known, rel=1e-6, abs=0)


@pytest.mark.parametrize("scale", ["", "e-5", "e9"])
@pytest.mark.slow
def test_each_objective_whatever_the_names_and_units(read_back, scale):
    def optimum(objective):
        return read_back(parse(LEAKY.replace("SCALE", scale), objective=objective))

    unit = float(f"1{scale}")
    assert optimum("mmf") == approx(unit * 4 / 4)
    assert optimum("mmf by share") == approx(4 / 8)
    assert optimum("maxflow then mmf") == approx(unit * (2 * 4 + 998 * 40))


def test_columns_are_named_as_the_legend_says(kind, tmp_path):
    scenario = parse(LEAKY.replace("SCALE", ""), objective="maxflow")
    path = tmp_path / f"model.{kind}"
    path.write_text(export_model(scenario, kind), encoding="ascii")
    highs = solved_by_highs(path)
    values = dict(zip(highs.getLp().col_names_, highs.getSolution().col_value, strict=True))
    assert (values["start_j1_c1_t1"], values["back_j1_t2"], values["back_j1_t3"]) == approx((1, 0, 1))
    assert values["flow_n1_d1_t3"] + values["flow_n1_d2_t3"] == approx(40)
    assert '\\ n1_d2: "homes"\n' in export_model(scenario, "lp")


@pytest.mark.parametrize("objective", ["mmf", "maxflow"])
def test_a_scenario_with_no_demands_and_no_damage(read_back, objective):
    assert read_back(parse("network net { node a }", objective=objective)) == 0


@pytest.mark.parametrize("spread", [10, 30])
def test_a_model_that_would_lose_a_coefficient_is_refused(spread):
    text = f"""
    network net {{ node a, b, c; link x: a -> b capacity 1e-{spread}; link y: a -> c capacity 1e{spread} }}
    demands net {{ a -> b; a -> c }}
    disruption {{ net.x; net.y }}
    """
    with pytest.raises(FairmendError, match="orders of magnitude"):
        export_model(parse(text), "lp")
