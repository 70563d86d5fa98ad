"""Every output option, on the paths that are more than a plain file's name."""

import json
import os
import subprocess
import sys
from pathlib import Path

import pytest
from commandline import run, run_process

OUTPUTS = [
    *(
        f"solve hamlet.mend {flag}"
        for flag in ("--json", "--report", "--work-orders", "--flows", "--geojson")
    ),
    *(f"compare hamlet.mend {flag}" for flag in ("--json", "--report")),
    *(f"study hamlet.mend {flag}" for flag in ("--json", "--report", "--csv", "--store")),
    "check hamlet.mend --json",
    "verify hamlet.mend plan.json --json",
    "compile hamlet.mend -o",
    "import links.csv -o",
]


@pytest.fixture
def log(hamlet):
    """A file with one line, open as by `>> log`."""
    Path("log").write_text("earlier\n")
    with Path("log").open("ab") as file:
        yield file


def appended():
    earlier, _, later = Path("log").read_text(encoding="utf-8").partition("\n")
    assert earlier == "earlier"
    return later


@pytest.mark.slow
@pytest.mark.parametrize("call", OUTPUTS)
@pytest.mark.parametrize("path", ["out/", "out/.", "hamlet.mend/"])
def test_a_folders_name_never_becomes_a_files(hamlet, call, path):
    before = set(Path().iterdir())
    result = run(*call.split(), path)
    assert result.exit_code == 1
    assert result.stderr == f"error: cannot write {path}: it is a folder; give a file name\n"
    assert set(Path().iterdir()) == before


@pytest.mark.slow
@pytest.mark.parametrize("path", ["/dev/stdout", "log"])
def test_a_log_behind_standard_output_is_added_to(hamlet, log, path):
    assert run_process("check", hamlet, "--json", path, stdout=log).returncode == 0
    assert json.loads(appended())["networks"]["water"]["damaged"] == 2


@pytest.mark.parametrize("through_link", [False, True])
def test_a_log_behind_another_descriptor_is_added_to(hamlet, log, through_link):
    path = f"/dev/fd/{log.fileno()}"
    Path("link").symlink_to(path)
    assert run("solve", hamlet, "--work-orders", "link" if through_link else path).exit_code == 0
    assert len(appended().splitlines()) == 3


def test_a_descriptor_that_is_not_open_for_writing_is_refused(hamlet, log):
    with Path("log").open() as reader:
        for descriptor in (reader.fileno(), 987):
            result = run("solve", hamlet, "--json", f"/dev/fd/{descriptor}")
            assert (result.exit_code, result.stdout) == (1, "")
            assert "not open for writing" in result.stderr
    assert appended() == ""


def test_a_study_is_not_stored_in_a_descriptor(hamlet, log):
    assert run("study", hamlet, "--store", f"/dev/fd/{log.fileno()}").exit_code == 2
    assert appended() == ""


def test_a_pipe_whose_reader_left_costs_no_other_output(hamlet):
    reader, writer = os.pipe()
    os.close(reader)
    result = run("solve", hamlet, "--json", f"/dev/fd/{writer}", "--flows", "flows.csv")
    os.close(writer)
    assert result.exit_code == 0
    assert "homes" in Path("flows.csv").read_text(encoding="utf-8")


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk_is_an_error(hamlet):
    result = run("compile", hamlet, "--emit", "lp", "-o", "/dev/full")
    assert result.exit_code == 1
    assert result.stderr == "error: cannot write /dev/full: no space left on device\n"


def test_a_ring_of_links_is_refused_and_kept(hamlet):
    Path("ring").symlink_to("ring")
    assert run("check", hamlet, "--json", "ring").exit_code == 1
    assert Path("ring").is_symlink()


def test_a_file_may_be_called_dash_and_many_outputs_may_be_dropped(hamlet):
    assert (
        run("solve", hamlet, "--json", "./-", "--flows", os.devnull, "--geojson", os.devnull).exit_code == 0
    )
    assert json.loads(Path("-").read_text())["status"] == "optimal"


NOISY = """
import ctypes, os
from fairmend.cli.app import main
from fairmend.runtime import solve as runtime

def noisy(*given, solve=runtime.solve):
    print("banner from Python")
    os.write(1, b"banner from the descriptor")
    ctypes.CDLL(None).printf(b"banner from C")
    return solve(*given)

runtime.solve = noisy
main()
"""


@pytest.mark.slow
def test_no_banner_reaches_standard_output(hamlet):
    call = [sys.executable, "-c", NOISY, "solve", hamlet, "--json", "-"]
    result = subprocess.run(call, capture_output=True, timeout=120)
    assert json.loads(result.stdout)["status"] == "optimal"
    assert result.stderr.count(b"banner") == 3
