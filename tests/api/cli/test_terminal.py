"""The command as a real process, with the terminals, pipes and signals that users give it."""

import json
import os
import pty
import signal
import subprocess
from contextlib import suppress
from pathlib import Path

import pytest
from commandline import COMMAND, run_process

TERMINAL = {"TERM": "xterm", "NO_COLOR": "", "COLUMNS": "200"}


def on_a_terminal(*words, env=None, interrupt_at=None):
    """The exit status and everything shown. Ctrl-C is pressed once `interrupt_at` has been shown."""
    ours, theirs = pty.openpty()
    process = subprocess.Popen(
        [*COMMAND, *words],
        stdout=theirs,
        stderr=theirs,
        env=os.environ | TERMINAL | (env or {}),
        preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),  # background jobs ignore it
    )
    os.close(theirs)
    shown = b""
    with suppress(OSError), os.fdopen(ours, "rb", buffering=0) as screen:
        while chunk := screen.read(4096):
            shown += chunk
            if interrupt_at and interrupt_at in shown:
                process.send_signal(signal.SIGINT)
                interrupt_at = None
    return process.wait(), shown


@pytest.mark.slow
def test_a_terminal_gets_progress_and_colour_unless_no_color_is_set(hamlet):
    green = b"32moptimal"
    status, shown = on_a_terminal("solve", hamlet)
    assert (status, b"0:00:0" in shown, green in shown) == (0, True, True)
    status, shown = on_a_terminal("solve", hamlet, env={"NO_COLOR": "1"})
    assert (status, b"optimal" in shown, b"32m" in shown) == (0, True, False)


@pytest.mark.slow
def test_ctrl_c_prints_and_writes_the_best_plan_so_far(hamlet):
    hamlet.write_text(
        "network n { grid(6, 6) capacity 10 }; demands n { r1c1 -> r6c6; r1c6 -> r6c1; r2c3 -> r5c4 }\n"
        "disruption { links(n) remaining 10% work 1 to 9 }; crews 5"
    )
    status, shown = on_a_terminal("solve", hamlet, "--json", "plan.json", interrupt_at=b"0:00:01")
    plan = json.loads(Path("plan.json").read_text())
    assert (status, plan["status"], plan["interrupted"], len(plan["repairs"])) == (130, "feasible", True, 60)
    assert b"(interrupted)" in shown and b"Traceback" not in shown


@pytest.mark.slow
def test_an_ascii_pipe_gets_escapes_and_no_progress_while_files_keep_the_names(hamlet):
    hamlet.write_text(hamlet.read_text().replace("lane", '"水道"'), encoding="utf-8")
    done = run_process(
        "solve", hamlet, "--json", "plan.json", env={"PYTHONIOENCODING": "ascii", "LC_ALL": "C"}
    )
    assert (done.returncode, done.stderr) == (0, b"Wrote plan.json\n")
    assert "\\u6c34\\u9053" in done.stdout.decode("ascii") and b"\x1b" not in done.stdout
    assert json.loads(Path("plan.json").read_bytes())["repairs"][0]["element"] == "水道"


@pytest.mark.slow
def test_an_error_keeps_its_shape_in_a_windows_code_page(hamlet):
    hamlet.write_text("network n {\nnode café\nlink café -- cafe\n}", encoding="utf-8")
    shown = run_process("check", hamlet, env={"PYTHONIOENCODING": "cp1252"}).stderr.decode("cp1252")
    assert shown.splitlines()[1:4] == [
        "  +- hamlet.mend:3:14",
        "3 | link café -- cafe",
        "  |              ^^^^ did you mean `café`?",
    ]


@pytest.fixture
def closed_pipe():
    reading, writing = os.pipe()
    os.close(reading)
    yield writing
    os.close(writing)


@pytest.mark.slow
def test_a_closed_pipe_loses_no_file_and_makes_no_noise(hamlet, closed_pipe):
    done = run_process("solve", hamlet, "--json", "plan.json", stdout=closed_pipe)
    assert (done.returncode, done.stderr) == (0, b"Wrote plan.json\n")


@pytest.mark.slow
def test_a_closed_pipe_does_not_hide_a_failure(closed_pipe):
    assert run_process("check", "absent.mend", stdout=closed_pipe, stderr=closed_pipe).returncode == 1


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="there is no /dev/full")
def test_a_full_disk_is_an_error_with_a_message():
    with Path("/dev/full").open("w") as full:
        done = run_process("--version", stdout=full)
    assert (done.returncode, done.stderr) == (1, b"error: cannot write the output: No space left on device\n")
