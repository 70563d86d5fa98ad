import sys
from dataclasses import replace

import pytest
from typer.testing import CliRunner

from fairmend.cli.app import app
from fairmend.stdlib.loading import parse
from fairmend.testing import best_plan


def selftest(*flags):
    return CliRunner().invoke(app, ["selftest", *flags])


@pytest.mark.slow
@pytest.mark.parametrize(
    ("method", "promise"), [("search", "no schedule is better"), ("dpfa", "lowest value")]
)
def test_a_sound_installation_passes_and_no_file_is_left(method, promise, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    result = selftest("--examples", "3", "--seed", "7", "--method", method)
    assert result.exit_code == 0
    assert result.stdout.startswith(
        f"No failure in 3 scenarios with --method {method} --backend highs --seed 7"
    )
    assert promise in result.stdout
    assert list(tmp_path.iterdir()) == []


def test_a_broken_solver_gets_a_scenario_file_on_standard_output(monkeypatch):
    def forgetful(scenario, options):
        return replace(best_plan(scenario), stages=())

    monkeypatch.setattr("fairmend.testing.promises.solve", forgetful)
    result = selftest("--examples", "5")
    assert result.exit_code == 1
    assert result.stdout.startswith("# The stages are wrong")
    assert len(parse(result.stdout).networks[0].nodes) == 2


def test_an_unknown_solver_is_not_taken_for_a_counterexample():
    result = selftest("--backend", "cvxpy", "--solver", "ABACUS")
    assert (result.exit_code, result.stdout) == (1, "")
    assert "ABACUS" in result.stderr


def test_without_hypothesis_it_says_what_to_install(monkeypatch):
    monkeypatch.delitem(sys.modules, "fairmend.testing")
    monkeypatch.setitem(sys.modules, "hypothesis", None)
    result = selftest()
    assert result.exit_code == 1
    assert 'pip install "fairmend[testing]"' in result.stderr
