"""The exact search on the paper's sizes and beyond: the reference cases, and other draws of the damage.

python benchmarks/solving.py [--draws N]
python benchmarks/solving.py --against PYTHON [NAME...]

Each row is one process. Its time includes compiling the scenarios but not reading them.
`--against` takes the Python of another checkout, and gives the two each reference case in turn.
"""

from __future__ import annotations

import argparse
import os
import subprocess
import sys
from collections.abc import Iterator
from pathlib import Path

import numpy as np
from measuring import PAPER, apart, cases, drawn

from fairmend.dsl.ir import Scenario
from fairmend.runtime.plan import Effort
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import load

SIZES = {
    "paper": [(network, down) for network, counts in PAPER.items() for down in counts],
    "paper-capped": [(network, counts[-1]) for network, counts in PAPER.items()],
    "frontier": [("cost266", 17), ("germany50", 9)],
}
TIMED = """
import sys, time
from fairmend import load, solve
import highspy
for path in sys.stdin:
    scenario = load(path.strip())
    wall, processor = time.perf_counter(), time.process_time()
    plan = solve(scenario, time_limit=600)
    assert plan.status == "optimal", path
    print(time.perf_counter() - wall, time.process_time() - processor, plan.effort.lps, flush=True)
"""


def efforts(scenarios: dict[str, Scenario]) -> dict[str, tuple[Effort, bool]]:
    plans = ((name, solve(scenario)) for name, scenario in scenarios.items())
    return {name: (plan.effort, plan.status == "optimal") for name, plan in plans}


def sets(kind: str, objective: str, draws: int) -> Iterator[tuple[str, dict[str, Scenario]]]:
    if paths := cases(kind):
        yield "reference", {path.stem: load(path, objective=objective) for path in paths}
    for seed in range(1, draws + 1):
        capped = kind == "paper-capped"
        yield f"seed {seed}", {f"{n}-{k:02}": drawn(n, k, seed, objective, capped) for n, k in SIZES[kind]}


def timer(python: str) -> subprocess.Popen[str]:
    environment = {"OPENBLAS_NUM_THREADS": "1", **os.environ}
    pipe = subprocess.PIPE
    return subprocess.Popen([python, "-P", "-c", TIMED], stdin=pipe, stdout=pipe, text=True, env=environment)


def timed(process: subprocess.Popen[str], path: Path) -> list[float]:
    print(path, file=process.stdin, flush=True)
    figures = process.stdout.readline().split()
    if not figures:
        sys.exit(f"failed: {path}")
    return [float(figure) for figure in figures]


def side_by_side(other: str, names: list[str]) -> None:
    print("Each pair of figures is theirs, then ours.")
    print(f"{'cases':14}{'seconds':>16}{'ratio':>7}{'processor s':>16}{'ratio':>7}{'LPs':>14}")
    with timer(other) as theirs, timer(sys.executable) as ours:
        for kind in ("paper", "frontier"):
            paths = [path for path in cases(kind) if not names or {kind, path.stem} & set(names)]
            runs = np.array([[timed(theirs, path), timed(ours, path)] for path in paths])
            if kind == "frontier" or names:
                for path, run in zip(paths, runs, strict=True):
                    print_pair(path.stem, run)
            if paths:
                print_pair(f"all {kind}", runs.sum(axis=0))


def print_pair(name: str, figures: np.ndarray) -> None:
    wall, processor, lps = figures.T
    times = "".join(f"{theirs:8.2f}{ours:8.2f}{theirs / ours:7.2f}" for theirs, ours in (wall, processor))
    print(f"{name:14}{times}{lps[0]:7.0f}{lps[1]:7.0f}", flush=True)


def table(draws: int) -> None:
    heads = "cases", "objective", "damage", "proved", "seconds", "LPs", "states", "MB", "slowest"
    print("{:14}{:10}{:11}{:>8}{:>9}{:>7}{:>8}{:>6}  {}".format(*heads))
    for kind in SIZES:
        for objective in ("mmf", "maxflow"):
            for damage, scenarios in sets(kind, objective, draws):
                runs, peak = apart(efforts, scenarios)
                cost = [effort for effort, _ in runs.values()]
                proved = f"{sum(optimal for _, optimal in runs.values())}/{len(runs)}"
                slowest = max(runs, key=lambda name: runs[name][0].seconds)
                print(
                    f"{kind:14}{objective:10}{damage:11}{proved:>8}{sum(e.seconds for e in cost):9.1f}"
                    f"{sum(e.lps for e in cost):7}{sum(e.states for e in cost):8}{peak:6.0f}"
                    f"  {slowest} {runs[slowest][0].seconds:.1f} s",
                    flush=True,
                )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", help="with --against: cases, or `paper` or `frontier`")
    parser.add_argument("--draws", type=int, default=3)
    parser.add_argument("--against", metavar="PYTHON")
    arguments = parser.parse_args()
    if not arguments.against:
        table(arguments.draws)
    elif cases("paper"):
        side_by_side(arguments.against, arguments.names)
    else:
        parser.error("--against needs the reference cases: set FAIRMEND_CORPUS")


if __name__ == "__main__":
    main()
