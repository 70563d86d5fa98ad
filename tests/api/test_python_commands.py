"""Import, verify, study and the report from Python, each held to its command."""

import dataclasses
import inspect
import json
import subprocess
import sys
from datetime import datetime
from pathlib import Path

import pytest
import typer
from commandline import run, run_json
from studying import HAMLET, in_process

import fairmend
from fairmend.analysis.study import local
from fairmend.cli.app import app
from fairmend.importers.options import ImportOptions


def flags_of(command):
    """Each option as Python would spell it, with its default."""
    parameters = typer.main.get_command(app).commands[command].params
    return {max(each.opts, key=len).lstrip("-").replace("-", "_"): each.default for each in parameters}


@pytest.mark.parametrize(
    ("command", "function", "outputs", "own"),
    [
        ("import", fairmend.import_files, set(), set()),
        ("verify", fairmend.verify, {"file", "json"}, {"scenario", "progress"}),
        ("study", fairmend.study, {"json", "csv", "report"}, {"progress"}),
    ],
)
def test_a_function_has_its_commands_options_and_defaults(command, function, outputs, own):
    flags = flags_of(command)
    parameters = inspect.signature(function).parameters
    # `--set` is `values`. That and `damage` are arguments of whichever function reads the file.
    reading = inspect.signature(fairmend.load if "scenario" in own else function).parameters
    assert flags.keys() - outputs - {"set", "damage"} == parameters.keys() - own - {"values", "damage"}
    assert ("set" in flags, "damage" in flags) == ("values" in reading, "damage" in reading)
    for name in flags.keys() & parameters.keys() - {"files", "file", "plan", "output"}:
        assert parameters[name].default == flags[name], name


def test_every_option_of_import_reaches_the_importer():
    fields = {field.name for field in dataclasses.fields(ImportOptions)}
    assert flags_of("import").keys() - {"output", "force"} == fields - {"limits"}


@pytest.fixture
def pipes(hamlet):
    Path("pipes.csv").write_text("from,to,size\nwell,town,20\nwell,farm,2\n")
    return Path("pipes.csv")


def test_an_import_writes_what_the_command_does(pipes, capfd):
    start = datetime(2027, 1, 4, 6)
    with pytest.warns(UserWarning, match="no demands"):
        imported = fairmend.import_files(
            pipes, capacity=7, kind="one-way", crews=2, period="1h", start=start, output="ours.mend"
        )
    assert capfd.readouterr() == ("", "")
    assert [link.capacity for link in imported.scenario.networks[0].links] == [7, 7]
    assert "3 nodes, 2 links" in imported.log
    flags = ["--capacity", 7, "--kind", "one-way", "--crews", 2, "--period", "1h", "--start", start]
    assert run("import", pipes, *flags, "-o", "theirs.mend").exit_code == 0
    assert Path("ours.mend").read_text() == Path("theirs.mend").read_text()


@pytest.mark.parametrize(
    "wrong", [{"kind": "both"}, {"snap": 5}, {"crews": 0}, {"decimal": ","}, {"ends": ["from", "to"]}]
)
def test_a_wrong_option_of_import_is_named(pipes, wrong):
    with pytest.raises(fairmend.FairmendError, match=f"^{next(iter(wrong))}: "):
        fairmend.import_files(pipes, **wrong)


@pytest.mark.filterwarnings("ignore:there are no demands")
def test_an_import_takes_its_files_as_a_list_too(pipes):
    assert "3 nodes, 2 links" in fairmend.import_files([pipes]).log


def test_a_study_says_why_it_takes_no_loaded_scenario(hamlet):
    with pytest.raises(TypeError, match="the path of a scenario"):
        fairmend.study(fairmend.load(hamlet))


def test_an_import_replaces_only_by_force_and_never_its_input(pipes, hamlet):
    with pytest.raises(fairmend.FairmendError, match="exists already"):
        fairmend.import_files(pipes, output=hamlet)
    with pytest.raises(fairmend.FairmendError, match="an input"):
        fairmend.import_files(pipes, output=pipes, force=True)


def test_verify_takes_a_result_its_json_or_a_file_under_the_plans_objective(hamlet):
    scenario = fairmend.load(hamlet)
    result = fairmend.solve(scenario, objective="maxflow")
    Path("plan.json").write_text(json.dumps(result.to_json()))
    written = run_json("verify", hamlet, "plan.json")
    assert (written["passed"], written["objective"]) == (True, "maxflow")
    for plan in (result, result.to_json(), "plan.json"):
        assert fairmend.verify(scenario, plan).to_json() == written
    unfair = fairmend.verify(scenario, result, objective="mmf")
    assert not unfair
    assert "The plan is wrong." in unfair._repr_html_()


@pytest.fixture
def chancy(hamlet, monkeypatch):
    hamlet.write_text(HAMLET)
    monkeypatch.setattr(local, "run_locally", in_process)
    return hamlet


@pytest.mark.slow
def test_a_study_gives_what_the_command_does_and_shares_its_store(chancy, capfd):
    study = fairmend.study(chancy, draws=3, crews=[1, 2], objective="mmf")
    assert capfd.readouterr() == ("", "")
    assert (study.draws, study.interrupted) == (3, False)
    words = ["study", chancy, "--draws", 3, "--crews", "1,2", "--objective", "mmf"]
    assert "has 6 of 6 runs" in run(*words, "--csv", "runs.csv").stderr
    assert study.to_csv().encode() == Path("runs.csv").read_bytes()
    assert study.to_json() == run_json(*words)
    fairmend.write_report(study, "study.html")
    assert "3 draws" in Path("study.html").read_text(encoding="utf-8")
    with pytest.raises(fairmend.FairmendError, match="an input"):
        fairmend.write_report(study, "hamlet.study")


def test_an_interrupted_study_gives_its_whole_draws(chancy):
    def progress(phrase):
        if phrase == "3 of 8 runs":
            raise KeyboardInterrupt

    study = fairmend.study(chancy, draws=4, crews=[1, 2], objective="mmf", progress=progress)
    assert (study.draws, study.interrupted) == (1, True)


UNGUARDED = """
import multiprocessing, os, signal
import fairmend

def state():
    return dict(os.environ), signal.getsignal(signal.SIGINT), multiprocessing.get_start_method(True)

before = state()
study = fairmend.study("hamlet.mend", draws=2, crews=1, objective="mmf", workers=1)
print(study.draws, state() == before)
"""


@pytest.mark.slow
def test_a_script_needs_no_main_guard_and_its_process_is_left_as_it_was(chancy):
    Path("script.py").write_text(UNGUARDED)
    done = subprocess.run([sys.executable, "script.py"], capture_output=True, text=True, timeout=120)
    assert (done.stdout, done.stderr) == ("2 True\n", "")


@pytest.mark.slow
def test_names_stay_text_in_a_notebook_and_a_report(hamlet):
    scenario = fairmend.parse(hamlet.read_text().replace("lane", '"<b>lane"'))
    result = fairmend.solve(scenario)
    assert "&lt;b&gt;lane" in result._repr_html_()
    assert "<b>" not in result._repr_html_()
    comparison = fairmend.compare(scenario)
    assert isinstance(comparison, fairmend.Comparison)
    assert "Plans compared" in comparison._repr_html_()
    fairmend.write_report(comparison, "page.html")
    assert "&lt;b&gt;lane" in Path("page.html").read_text(encoding="utf-8")
    with pytest.raises(fairmend.FairmendError, match="name of a scenario"):
        fairmend.write_report(result, hamlet)
