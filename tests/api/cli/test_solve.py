import csv
import json
import re
import time
from dataclasses import replace
from pathlib import Path

import pytest
from commandline import run, run_json
from pytest import approx

from fairmend.runtime import solve as runtime


def test_json_on_standard_output_stands_alone(hamlet):
    plan = run_json("solve", hamlet)
    assert (plan["format"], plan["objective"], plan["status"]) == (1, "mmf", "optimal")
    assert plan["repairs"] == [
        {"network": "water", "element": "lane", "crew": "crew", "member": 1, "start": 1, "restored": 2},
        {"network": "water", "element": "main", "crew": "crew", "member": 1, "start": 2, "restored": 4},
    ]
    assert [(stage["first"], stage["last"], stage["flows"]["water"]) for stage in plan["stages"]] == [
        (1, 1, {"homes": 0, "farm": 0}),
        (2, 3, approx({"homes": 0, "farm": 2})),
        (4, 4, approx({"homes": 10, "farm": 2})),
    ]
    assert (plan["metrics"]["unserved_user_periods"], plan["metrics"]["longest_wait"]) == (4, 3)


def test_the_objective_can_be_replaced(hamlet):
    plan = run_json("solve", hamlet, "--objective", "maxflow")
    assert (plan["objective"], plan["repairs"][0]["element"]) == ("maxflow", "main")


def test_the_options_reach_the_solver(hamlet, monkeypatch):
    given = []
    solve = runtime.solve
    monkeypatch.setattr(runtime, "solve", lambda scenario, options: given.append(options) or solve(scenario))
    flags = "--method dpfa --epsilon 0.01 --backend cvxpy --solver SCIPY --time-limit 2.5 --seed 7"
    assert run("solve", hamlet, *flags.split()).exit_code == 0
    assert replace(given[0], progress=None, preview=None) == runtime.Options(
        "dpfa", "cvxpy", "SCIPY", 2.5, 7, 0.01
    )


def test_every_output_is_written_and_the_plan_is_still_shown(hamlet):
    outputs = "--json p.json --report p.html --work-orders o.csv --flows f.csv --geojson m.geojson"
    result = run("solve", hamlet, *outputs.split())
    assert (result.exit_code, result.stdout.startswith("Plan for mmf: optimal.")) == (0, True)
    assert result.stderr.count("Wrote ") == 5
    assert json.loads(Path("p.json").read_text())["status"] == "optimal"
    assert json.loads(Path("m.geojson").read_text())["type"] == "FeatureCollection"
    assert "<html" in Path("p.html").read_text(encoding="utf-8")
    orders = csv.DictReader(Path("o.csv").read_text(encoding="utf-8-sig").splitlines())
    assert [row["element"] for row in orders] == ["lane", "main"]
    assert "homes" in Path("f.csv").read_text(encoding="utf-8")


def test_an_interrupted_solve_shows_and_writes_its_plan_and_exits_130(hamlet, monkeypatch):
    solve = runtime.solve
    monkeypatch.setattr(runtime, "solve", lambda *a: replace(solve(*a), status="feasible", interrupted=True))
    result = run("solve", hamlet, "--json", "plan.json")
    assert (result.exit_code, "feasible (interrupted)" in result.stdout) == (130, True)
    assert json.loads(Path("plan.json").read_text())["interrupted"] is True


@pytest.mark.parametrize("flag", ["--json", "--report", "--work-orders", "--flows", "--geojson"])
@pytest.mark.parametrize("path", ["missing/out", "hamlet.mend", "."])
def test_a_bad_output_path_is_found_before_the_solve(hamlet, monkeypatch, flag, path):
    monkeypatch.setattr(runtime, "solve", lambda *_: pytest.fail("the solve began"))
    before = hamlet.read_text()
    result = run("solve", hamlet, flag, path)
    assert (result.exit_code, result.stdout, hamlet.read_text()) == (1, "", before)
    assert result.stderr.startswith(f"error: cannot write {path}: ")


def test_a_map_layer_with_no_coordinates_is_refused_before_the_solve(hamlet, monkeypatch):
    monkeypatch.setattr(runtime, "solve", lambda *_: pytest.fail("the solve began"))
    hamlet.write_text(re.sub(r"at \(.*?\)", "", hamlet.read_text()))
    result = run("solve", hamlet, "--geojson", "map.geojson")
    assert (result.exit_code, "no coordinates" in result.stderr) == (1, True)


def test_an_included_file_is_not_overwritten(hamlet):
    Path("outer.mend").write_text('include "hamlet.mend"')
    result = run("solve", "outer.mend", "--json", "hamlet.mend")
    assert (result.exit_code, "it is an input" in result.stderr) == (1, True)


@pytest.mark.parametrize(
    ("flags", "cause"),
    [
        ("--time-limit -1", "0 or more"),
        ("--time-limit nan", "0 or more"),
        ("--method guess", "guess"),
        ("--solver SCS", "cvxpy"),
        ("--epsilon 0.1", "dpfa"),
        ("--method dpfa --epsilon 0", "above 0"),
        ("--seed -1", "--seed"),
        ("--json - --flows -", "two outputs would go to standard output"),
        ("--json out --report ./out", "two outputs would go to out"),
    ],
)
def test_a_wrong_call_exits_2(hamlet, flags, cause):
    result = run("solve", hamlet, *flags.split())
    assert (result.exit_code, result.stdout) == (2, "")
    assert cause in result.stderr


@pytest.mark.parametrize("command", ["solve", "check", "compile", "compare"])
def test_wrong_input_exits_1_with_a_message(hamlet, command):
    Path("slip.mend").write_text(hamlet.read_text().replace("well -> town", "well -> twon"))
    for words, cause in [
        (["slip.mend"], "did you mean `town`"),
        (["absent.mend"], "absent.mend"),
        (["."], "cannot read"),
        ([hamlet, "--objective", "fastest"], "fastest"),
    ]:
        result = run(command, *words)
        assert (result.exit_code, result.stdout) == (1, "")
        assert result.stderr.startswith("error") and cause in result.stderr


def test_warnings_go_to_standard_error(hamlet):
    hamlet.write_text(hamlet.read_text() + "demands water { back: town -> well amount 1 }")
    result = run("solve", hamlet, "--json", "-")
    assert result.stderr.startswith("warning")
    assert json.loads(result.stdout)["metrics"]["waits"][0]["reachable"] is False


@pytest.mark.slow
def test_overdue_flows_do_not_hold_back_the_order_or_the_work_orders(hamlet, monkeypatch):
    assemble = runtime.assemble
    early = []

    def stalled(*given, **named):
        deadline = time.monotonic() + 60
        while not Path("orders.csv").exists() and time.monotonic() < deadline:
            time.sleep(0.05)
        early.extend(row["element"] for row in csv.DictReader(Path("orders.csv").read_text().splitlines()))
        return assemble(*given, **named)

    monkeypatch.setattr(runtime, "assemble", stalled)
    result = run("solve", hamlet, "--time-limit", 0, "--work-orders", "orders.csv", "--json", "-")
    assert early == [repair["element"] for repair in json.loads(result.stdout)["repairs"]] == ["lane", "main"]
    assert "the flows are still being computed" in result.stderr
    assert "no plan leaves fewer than 3: a gap of 25%" in " ".join(result.stderr.split())
    assert result.stderr.count("Wrote orders.csv") == 1


def test_verbose_logs_the_steps_on_standard_error(hamlet):
    result = run("solve", hamlet, "-v", "--json", "-")
    assert json.loads(result.stdout)["proof"]["gap"] == 0
    assert re.search(r"\d s  exact search: proved +unserved: best 4\n", result.stderr)
    assert "search" not in run("solve", hamlet).stderr
