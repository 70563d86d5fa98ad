"""However a process is ended while it writes, the old file stays and no draft is left."""

import os
import signal
import subprocess
import sys

import pytest

from fairmend.operations.output import write_whole

pytestmark = pytest.mark.skipif(sys.platform == "win32", reason="signals")

PRELUDE = """
import os, pathlib, signal, sys, threading, time
from fairmend.operations.output import write_whole

for number in signal.SIGTERM, signal.SIGHUP:
    signal.signal(number, signal.SIG_DFL)
signal.signal(signal.SIGINT, signal.default_int_handler)

def pieces(*signals):
    yield b"new"
    assert len(os.listdir()) == 2
    for number in signals:
        os.kill(os.getpid(), number)
        time.sleep(0.2)
    time.sleep(30)
"""
# The work orders of an overdue run are written by another thread than the one that gets the signals.
OVERDUE = """
from fairmend.backends.waiting import interruptibly
from fairmend.cli import app, overdue
from fairmend.runtime.options import Options

def command(**_):
    watcher = overdue.Overdue(pathlib.Path("out"))
    watcher._ring = lambda: write_whole("out", pieces({signals}))
    try:
        with watcher.watching("solving", Options(time_limit=0)):
            interruptibly(lambda: time.sleep(30))
    except KeyboardInterrupt:
        sys.exit(130)

overdue._GRACE = 0.1
app.app = command
app.main()
"""
INTERRUPTED_REMOVAL = """
unlink = pathlib.Path.unlink

def interrupted(path, **_):
    pathlib.Path.unlink = unlink
    signal.raise_signal(signal.SIGINT)

pathlib.Path.unlink = interrupted
write_whole("out", pieces(signal.SIGINT))
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("script", "status"),
    [
        ("write_whole('out', pieces(signal.SIGTERM))", -15),
        ("write_whole('out', pieces(signal.SIGHUP))", -1),
        (INTERRUPTED_REMOVAL, -2),
        (OVERDUE.format(signals="signal.SIGTERM"), -15),
        (OVERDUE.format(signals="signal.SIGINT, signal.SIGINT"), 130),
    ],
    ids=["TERM", "HUP", "Ctrl-C twice", "TERM when overdue", "Ctrl-C twice when overdue"],
)
def test_a_signal_leaves_no_draft(tmp_path, script, status):
    (tmp_path / "out").write_text("old")
    done = subprocess.run([sys.executable, "-c", PRELUDE + script], cwd=tmp_path, capture_output=True)
    assert done.returncode == status, done.stderr
    assert {file.name: file.read_text() for file in tmp_path.iterdir()} == {"out": "old"}


def test_the_handlers_of_a_host_program_stay(tmp_path):
    heard = []

    def pieces():
        os.kill(os.getpid(), signal.SIGTERM)
        yield b"new"

    hangup = signal.getsignal(signal.SIGHUP)
    before = signal.signal(signal.SIGTERM, lambda number, frame: heard.append(number))
    try:
        write_whole(tmp_path / "out", pieces())
    finally:
        signal.signal(signal.SIGTERM, before)
    assert (heard, (tmp_path / "out").read_text()) == ([signal.SIGTERM], "new")
    assert signal.getsignal(signal.SIGHUP) is hangup
