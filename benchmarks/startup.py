"""How long whole commands take, from starting Python to exit, beside Python's own start."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from pathlib import Path

from fairmend import examples

RUNS = 9
ABILENE = str(Path(examples.__file__).with_name("abilene.mend"))
FAIRMEND = [sys.executable, "-m", "fairmend"]


def commands(scratch: Path) -> list[tuple[str, list[str], float | None]]:
    """Each command's label, its words, and its target in seconds."""
    solve = [*FAIRMEND, "solve", ABILENE]
    rows = [
        ("python -c pass", [sys.executable, "-c", "pass"], None),
        ("fairmend --help", [*FAIRMEND, "--help"], 0.3),
        ("fairmend check abilene.mend", [*FAIRMEND, "check", ABILENE], None),
        ("fairmend solve abilene.mend", solve, 1.0),
        ("  with --report", [*solve, "--report", str(scratch / "plan.html")], None),
        ("fairmend compare abilene.mend", [*FAIRMEND, "compare", ABILENE], None),
    ]
    if corpus := os.environ.get("FAIRMEND_CORPUS"):
        case = f"{corpus}/cases/paper/abilene-06.mend"
        rows.append(("fairmend solve abilene-06.mend", [*FAIRMEND, "solve", case], 1.0))
    return rows


def timed(words: list[str]) -> tuple[float, float]:
    """The wall and CPU seconds of one run."""
    started = time.perf_counter()
    before = os.times()
    subprocess.run(words, check=True, capture_output=True)
    wall = time.perf_counter() - started
    after = os.times()
    return wall, after.children_user + after.children_system - before.children_user - before.children_system


def main() -> None:
    print(f"{f'median of {RUNS} runs':32}{'wall s':>8}{'CPU s':>8}{'x python':>10}{'target s':>10}")
    bare = None
    with tempfile.TemporaryDirectory() as scratch:
        # Time the bytecode, as an installed copy has it, even where writing it is turned off.
        os.environ.pop("PYTHONDONTWRITEBYTECODE", None)
        os.environ["PYTHONPYCACHEPREFIX"] = scratch
        for label, words, target in commands(Path(scratch)):
            timed(words)  # the first run compiles and fills the caches
            wall, cpu = map(statistics.median, zip(*(timed(words) for _ in range(RUNS)), strict=True))
            bare = bare or wall
            print(f"{label:32}{wall:8.2f}{cpu:8.2f}{wall / bare:10.1f}{target or '':>10}")


if __name__ == "__main__":
    main()
