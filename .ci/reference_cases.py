"""Runs the corpus's check scripts side by side, with fairmend inside their processes.

A script would start `fairmend` for each case, and to start takes longer than to solve most of them.
"""

import argparse
import io
import os
import runpy
import sys
import time
import traceback
from collections.abc import Iterator
from concurrent.futures import ProcessPoolExecutor
from contextlib import redirect_stdout
from functools import cache
from pathlib import Path
from subprocess import CompletedProcess
from types import SimpleNamespace
from typing import NamedTuple

import typer.testing

from fairmend.cli.app import app

# Typer would build every command's options again for each case.
typer.testing._get_command = cache(typer.testing._get_command)


class Check(NamedTuple):
    """One run of a script, on what the pattern `cases` matches in the corpus's folder of cases."""

    script: str
    cases: str
    backend: str | None = "highs"  # None for a command that has no such option
    objective: str | None = None

    def __str__(self) -> str:
        return ", ".join(filter(None, self))

    def arguments(self, corpus: Path) -> list[str]:
        objective = ["--objective", self.objective] if self.objective else []
        paths = map(str, sorted((corpus / "cases").glob(self.cases)))
        backend = f" --backend {self.backend}" if self.backend else ""
        return [f"--flags=--time-limit 900{backend}", *objective, *paths]


def checks() -> Iterator[Check]:
    """Only cases that end in a proof, with time to spare, so that no result hangs on the clock.

    The longest come first, so that the processes end together.
    """
    yield Check("check-futures", "three/prepare", backend=None)
    for backend in ("cvxpy", "highs"):
        yield Check("check-futures", "three/futures", backend)
    for cases in ("frontier", "paper", "paper-capped", "crews"):
        for objective in ("mmf", "maxflow"):
            yield Check("check-cases", cases, objective=objective)
    yield Check("check-native", "native/*-7.json")
    yield Check("check-native", "three/leaks/*-5.json")
    for backend in ("cvxpy", "highs"):
        yield Check("check-field", "field", backend)
        yield Check("check-field", "three/optional", backend)
        for objective in ("mmf", "maxflow", "maxflow then mmf"):
            yield Check("check-cases", "features", backend, objective)
        for objective in ("mmf", "maxflow"):
            yield Check("check-cases", "small", backend, objective)


def run_here(command: list[str], *, capture_output: bool, text: bool, check: bool) -> CompletedProcess[str]:
    """Stands in for `subprocess.run`, as the scripts call it."""
    assert (command[0], capture_output, text, check) == ("fairmend", True, True, False)
    result = typer.testing.CliRunner().invoke(app, command[1:])
    crashed = result.exception and not isinstance(result.exception, SystemExit)
    crash = "".join(traceback.format_exception(result.exception)) if crashed else ""
    return CompletedProcess(command, result.exit_code, result.stdout, result.stderr + crash)


def run_check(corpus: Path, check: Check) -> tuple[bool, str]:
    """Whether every case passed, and what the script printed."""
    script_main = runpy.run_path(str(corpus / check.script))["main"]
    script_main.__globals__["subprocess"] = SimpleNamespace(run=run_here)
    sys.argv = [check.script, *check.arguments(corpus)]
    began = time.perf_counter()
    with redirect_stdout(io.StringIO()) as printed:
        status = script_main()
    return status == 0, f"== {check}: {time.perf_counter() - began:.0f} s\n{printed.getvalue()}"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("corpus", type=Path, help="the folder with the check scripts and `cases`")
    parser.add_argument("--only", default="", help="only the checks whose heading has this text")
    parser.add_argument("--processes", type=int, default=2)
    arguments = parser.parse_args()
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    chosen = [check for check in checks() if arguments.only in str(check)]
    failed = []
    with ProcessPoolExecutor(arguments.processes) as pool:
        outcomes = pool.map(run_check, [arguments.corpus] * len(chosen), chosen)
        for check, (passed, printed) in zip(chosen, outcomes, strict=True):
            print(printed, flush=True)
            if not passed:
                failed.append(check)
    print(f"{len(chosen) - len(failed)} of {len(chosen)} checks passed", *failed, sep="\nFAILED: ")
    return 0 if chosen and not failed else 1


if __name__ == "__main__":
    sys.exit(main())
