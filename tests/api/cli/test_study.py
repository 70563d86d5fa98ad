import csv
import io
import os
import signal
import sqlite3
import subprocess
import sys
from contextlib import closing, suppress
from itertools import islice
from pathlib import Path

import pytest
from commandline import COMMAND, run, run_json
from studying import HAMLET, conduct, design_of, in_process, wait_until

from fairmend.analysis.study import local
from fairmend.analysis.study.outcomes import Failure

STUDY = ["study", "hamlet.mend"]


@pytest.fixture(autouse=True)
def scenario(tmp_path, monkeypatch):
    """Solves happen in this process, unless the command has its own."""
    monkeypatch.chdir(tmp_path)
    monkeypatch.setattr(local, "run_locally", in_process)
    Path("hamlet.mend").write_text(HAMLET)


def rows(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_the_table_answers_the_planners_questions():
    result = run(*STUDY, "--draws", 2, "--levels", "100%")
    lines = [" ".join(line.split()) for line in result.stdout.splitlines()]
    for line in (
        "Study of hamlet: 2 draws (seeds 1 to 2), 8 runs",
        "100% 1 mmf 50.0% all alike 50.0% 50.0% 50.0%",
        "100% 1 mmf 27.3% all alike 27.3% 27.3% 27.3%",
        "100% 1 to 2 connectivity +12.5 pt all alike",
        "100% maxflow unserved user-periods -1 all alike",
        "100% lane 100% 16% to 100% 100%",
        "100% homes 1 100% 16% to 100% 3.0 3",
        "Every run is proved optimal.",
    ):
        assert line in lines


def test_the_csv_has_a_row_for_each_run():
    result = run(*STUDY, "--draws", 2, "--seed", 7, "--levels", "0,1", "--crews", 1, "--csv", "-")
    table = rows(result.stdout)
    assert [(r["seed"], r["level"], r["objective"], r["total_flow"], r["first_repairs"]) for r in table] == [
        (seed, *rest)
        for seed in "78"
        for rest in [
            ("0", "mmf", "16", "main"),
            ("0", "maxflow", "16", "main"),
            ("1", "mmf", "16", "lane"),
            ("1", "maxflow", "22", "main"),
        ]
    ]


def test_the_json_has_the_findings():
    document = run_json(*STUDY, "--draws", 2, "--levels", "1", "--objective", "mmf")
    assert document["runs"] == {"proved": 4, "unproved": 0, "timed_out": 0, "failed": 0}
    first = document["cases"][0]
    assert (first["crews"], first["metrics"]["longest_wait"]["p95"]) == ({"crew": 1}, 3)
    assert first["metrics"]["price_of_fairness"] is None
    assert first["first_repairs"][0]["element"] == "lane"
    assert document["more_crews"][0]["changes"]["longest_wait"]["mean"] == -1


def test_certain_damage_is_solved_once():
    Path("hamlet.mend").write_text(HAMLET.replace("chance 50%", ""))
    result = run(*STUDY)
    assert "nothing in this scenario is left to chance" in result.stderr
    assert "one certain disaster, 4 runs" in result.stdout
    assert "interval" not in result.stdout


def test_ctrl_c_shows_the_whole_draws_and_the_same_command_resumes(monkeypatch):
    def interrupted(design, runs, **_):
        yield from in_process(design, islice(runs, 9))
        raise KeyboardInterrupt

    with monkeypatch.context() as patch:
        patch.setattr(local, "run_locally", interrupted)
        result = run(*STUDY, "--draws", 3)
    assert result.exit_code == 130
    assert "these figures cover the first 2 of 3 draws" in result.stdout
    result = run(*STUDY, "--draws", 3)
    assert (result.exit_code, result.stderr) == (0, "hamlet.study has 9 of 12 runs.\n")


def test_failed_runs_are_reported_and_run_again_only_on_request(monkeypatch):
    with monkeypatch.context() as patch:
        patch.setattr(local, "run_locally", lambda _, runs, **__: ((r, Failure("no luck")) for r in runs))
        result = run(*STUDY, "--draws", 1, "--report", "page.html")
    assert result.exit_code == 1
    assert "every run failed; the first with: no luck" in result.stderr
    result = run(*STUDY, "--draws", 2)
    assert result.exit_code == 0
    assert "4 failed. " in " ".join(result.stdout.split())
    assert "Failed: seed 1, maxflow with 2 crews: no luck" in result.stdout
    assert run_json(*STUDY, "--draws", 2, "--retry")["runs"]["proved"] == 8


@pytest.mark.parametrize(
    ("words", "status", "message"),
    [
        (["--levels", "30"], 2, "'--levels': `30` is no level"),
        (["--crews", "0"], 2, "no one in `crew`"),
        (["--objective", "mmf", "--objective", "maxflo"], 1, "did you mean `maxflow`"),
        (["--workers", "2", "--scheduler", "tcp://127.0.0.1:0"], 2, "a cluster has its own workers"),
        (["--scheduler", " "], 2, "give an address"),
        (["--csv", "nowhere/runs.csv"], 1, "there is no folder nowhere"),
        (["--csv", "hamlet.study"], 2, "two outputs"),
        (["--store", "hamlet.mend"], 1, "it is an input"),
        (["--store", "-"], 2, "an ordinary file"),
    ],
)
def test_a_wrong_call_is_found_before_any_work(words, status, message):
    result = run(*STUDY, *words)
    assert result.exit_code == status
    assert message in result.stderr
    assert [path.name for path in Path().iterdir()] == ["hamlet.mend"]


def test_only_a_cluster_needs_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    assert '"fairmend[cluster]"' in run(*STUDY, "--scheduler", "tcp://127.0.0.1:0").stderr
    assert run(*STUDY, "--draws", 1).exit_code == 0


def saved_runs():
    with closing(sqlite3.connect("hamlet.study")) as database:
        return database.execute("SELECT * FROM runs").fetchall()


@pytest.mark.slow
@pytest.mark.skipif(os.name != "posix", reason="needs signals and process groups")
@pytest.mark.parametrize("how", ["kill", "ctrl-c"])
def test_a_study_that_is_stopped_leaves_no_worker_and_resumes_without_loss_or_repeats(how, tmp_path):
    words = [*STUDY, "--crews", "1", "--objective", "mmf"]
    store = Path("hamlet.study")
    command = [*COMMAND, *words, "--draws", "100000", "--workers", "2"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.PIPE, process_group=0) as study:
        try:
            wait_until(lambda: store.exists() and store.stat().st_size > 25_000)
            assert "in use by another study" in run(*words).stderr
            study.kill() if how == "kill" else os.killpg(study.pid, signal.SIGINT)
            _, errors = study.communicate(timeout=60)  # the pipes stay open while any worker lives
        except BaseException:
            with suppress(ProcessLookupError):
                os.killpg(study.pid, signal.SIGKILL)
            raise
    assert study.returncode == (-signal.SIGKILL if how == "kill" else 130)
    assert b"Traceback" not in errors
    before = saved_runs()
    draws = max(row[0] for row in before) + 2
    result = run(*words, "--draws", draws, "--csv", "runs.csv")
    assert f"has {len(before)} of {draws} runs" in result.stderr
    assert set(before) < set(saved_runs())  # with their seconds, so none was solved again
    design = design_of(draws=draws, crews=["1"], objectives=["mmf"])
    assert Path("runs.csv").read_bytes() == conduct(tmp_path / "unbroken", design)[1]
