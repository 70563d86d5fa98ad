import json
from pathlib import Path

import pytest
from typer.testing import CliRunner
from verifying import TOWN, main_first, spur_first

from fairmend.cli.app import app


@pytest.fixture
def run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def verify(plan, *flags, text=TOWN):
        Path("town.mend").write_text(text)
        Path("plan.json").write_text(json.dumps(plan))
        return CliRunner().invoke(app, ["verify", "town.mend", "plan.json", *flags])

    return verify


def test_a_good_plan_passes_and_each_claim_is_listed(run):
    result = run(spur_first())
    assert result.exit_code == 0
    assert result.stdout.splitlines() == [
        "plan.json for town.mend, judged by `mmf` to a tolerance of 1e-06",
        "",
        "holds        the schedule keeps every crew rule",
        "holds        the stages cover the periods in order",
        "holds        each stage's flows can be routed in every state that it spans",
        "holds        in each state they are max-min fair",
        "holds        no other schedule is better",
        "               every schedule was tried (2)",
        "not checked  the metrics and bounds that the plan states",
        "               it states none",
        "",
        "The plan is optimal.",
    ]


@pytest.mark.parametrize(
    ("status", "code", "ending"),
    [("optimal", 1, "The plan is wrong."), ("feasible", 0, "It is not optimal.")],
)
def test_a_beaten_plan_is_wrong_only_if_it_claims_to_be_optimal(run, status, code, ending):
    result = run(main_first(status))
    assert result.exit_code == code
    assert "it is better to start `spur` in period 1" in result.stdout
    assert result.stdout.endswith(ending + "\n")


def test_the_objective_is_the_flags_then_the_plans_then_the_files(run):
    plan = main_first("optimal", "maxflow")
    assert run(plan).exit_code == 0
    assert run(plan, "--objective", "mmf").exit_code == 1
    del plan["objective"]
    assert run(plan).exit_code == 1
    assert run(plan, text=TOWN + "objective maxflow").exit_code == 0


def test_json_alone_goes_to_standard_output(run):
    result = run(main_first("optimal"), "--json", "-")
    found = json.loads(result.stdout)
    assert (result.exit_code, found["format"], found["passed"], found["objective"]) == (1, 1, False, "mmf")
    assert [(each["name"], each["outcome"]) for each in found["findings"]][3:5] == [
        ("flows", "holds"),
        ("schedule", "fails"),
    ]


def test_the_verdict_never_replaces_the_plan(run):
    assert run(spur_first(), "--json", "plan.json").exit_code == 1
    assert json.loads(Path("plan.json").read_text()) == spur_first()


def test_a_plan_for_another_scenario_gets_a_message(run):
    result = run(spur_first(), text=TOWN.replace("homes", "farms"))
    assert (result.exit_code, result.stdout) == (1, "")
    assert "is it a plan for another scenario?" in result.stderr


def test_a_name_in_a_plan_cannot_steer_the_terminal(run):
    plan = spur_first()
    plan["repairs"][0]["crew"] = "\x1b[2J\nholds"
    assert "`\\u001b[2J\\nholds`" in run(plan).stdout


@pytest.mark.parametrize("tolerance", ["0", "nan", "1"])
def test_a_tolerance_that_means_nothing_is_a_wrong_call(run, tolerance):
    assert run(spur_first(), "--tolerance", tolerance).exit_code == 2


@pytest.mark.slow
@pytest.mark.parametrize(
    ("stated", "flags", "judged_by"),
    [
        ({}, [], "`mmf` with `basic 2`"),
        ({"basic": "3"}, [], "`mmf` with `basic 3`"),
        ({"basic": None}, [], "`mmf` to"),
        ({"basic": "50%"}, [], "`mmf` with `basic 50%`"),  # as a rival in a comparison may have it
        ({"basic": "3"}, ["--basic", "4"], "`mmf` with `basic 4`"),
        ({"basic": "3"}, ["--basic", "none"], "`mmf` to"),
    ],
)
def test_basic_is_the_options_or_else_the_plans_or_else_the_files(run, stated, flags, judged_by):
    result = run(spur_first() | stated, *flags, text=TOWN + "basic 2")
    assert f"judged by {judged_by}" in result.stdout


def test_the_wrong_form_of_basic_is_an_error(run):
    result = run(spur_first(), "--basic", "50%")
    assert result.exit_code == 1
    assert "basic-form" in result.stderr
