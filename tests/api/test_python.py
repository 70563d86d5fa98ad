import dataclasses
import pickle
import subprocess
import sys

import pytest
from commandline import run_json

import fairmend
from fairmend.dsl.ir import Crew


def test_a_result_is_typed_frozen_and_measured(hamlet):
    result = fairmend.solve(fairmend.load(hamlet))
    assert isinstance(result, fairmend.Result)
    assert result.repairs[0] == fairmend.Repair("water", "lane", "crew", 1, 1, 2)
    assert (result.status, result.metrics.unserved_user_periods) == ("optimal", 4)
    assert pickle.loads(pickle.dumps(result)) == result
    with pytest.raises(dataclasses.FrozenInstanceError):
        result.metrics = None


def test_to_json_is_what_the_command_writes(hamlet):
    ours = fairmend.solve(fairmend.parse(hamlet.read_text())).to_json()
    written = run_json("solve", hamlet)
    assert ours | {"effort": None} == written | {"effort": None}


def test_the_objective_can_be_replaced(hamlet):
    assert fairmend.solve(fairmend.load(hamlet), objective="maxflow").metrics.total_flow == pytest.approx(22)


def test_compare_takes_an_order_and_a_single_rival(hamlet):
    comparison = fairmend.compare(fairmend.load(hamlet), order=["main", "lane"], against="maxflow then mmf")
    assert list(comparison.plans)[:3] == ["mmf", "maxflow then mmf", "your order"]
    assert comparison.plans["mmf"].price_of_fairness == pytest.approx(6 / 22)


@pytest.mark.parametrize(
    "wrong",
    [
        {"method": "guess"},
        {"backend": "guess"},
        {"solver": "SCS"},
        {"time_limit": float("nan")},
        {"seed": -1},
        {"epsilon": 0.1},
        {"objective": "fastest"},
        {"objective": 3},
    ],
)
def test_a_wrong_option_is_named(hamlet, wrong):
    with pytest.raises(fairmend.FairmendError, match=next(iter(wrong))):
        fairmend.solve(fairmend.load(hamlet), **wrong)


def test_an_objective_of_the_wrong_class_is_named_wherever_it_is_given(hamlet):
    scenario = fairmend.load(hamlet)
    with pytest.raises(fairmend.ScenarioError, match="there is no objective"):
        fairmend.load(hamlet, objective=3)
    with pytest.raises(fairmend.FairmendError, match="there is no objective"):
        fairmend.compare(scenario, against=[3])
    with pytest.raises(fairmend.ScenarioError, match="must be given as `Objective`"):
        fairmend.solve(dataclasses.replace(scenario, objective=3))


def test_a_scenario_that_was_changed_is_checked_again(hamlet):
    with pytest.raises(fairmend.ScenarioError, match="crew"):
        fairmend.solve(dataclasses.replace(fairmend.load(hamlet), crews=(Crew("idle", 0),)))


def test_a_scenarios_warnings_point_at_the_callers_line(hamlet):
    hamlet.write_text(hamlet.read_text() + "demands water { back: town -> well amount 1 }")
    with pytest.warns(UserWarning, match="no path for demand `back`") as caught:
        fairmend.load(hamlet)
        fairmend.parse(hamlet.read_text())
    assert [warning.filename for warning in caught] == [__file__, __file__]


def test_a_path_in_place_of_a_scenario_gets_a_hint(hamlet):
    with pytest.raises(TypeError, match=r"fairmend\.load"):
        fairmend.solve(hamlet)


def test_every_exported_name_is_there_and_no_other():
    assert [getattr(fairmend, name).__name__ for name in fairmend.__all__] == fairmend.__all__
    assert not hasattr(fairmend, "slove")


def loaded_by(code):
    script = f"import sys\ntry:\n  {code}\nfinally:\n  print(*sys.modules, file=sys.stderr)"
    done = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True)
    return set(done.stderr.split())


def test_help_loads_no_heavy_library():
    loaded = loaded_by("from fairmend.cli.app import app; app(['--help'])")
    assert "typer" in loaded
    assert not loaded & {"numpy", "lark", "rich", "fairmend.dsl.ir"}


@pytest.mark.slow
def test_a_solve_loads_only_what_it_needs(hamlet):
    loaded = loaded_by("from fairmend.cli.app import app; app(['solve', 'hamlet.mend'])")
    assert "numpy" in loaded
    assert not loaded & {"cvxpy", "dask", "hypothesis", "jinja2", "networkx", "pyogrio", "pyproj", "shapely"}
    assert "numba" not in loaded
