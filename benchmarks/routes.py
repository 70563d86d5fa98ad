"""Plans in which crews drive, beside the best known routes, the best of the usual rules, and their bounds.

python benchmarks/routes.py [NAME...]

It needs FAIRMEND_CORPUS, whose scripts `repairman` and `storm` print the scenarios. Each row is one process.
The known figures are those of Silva et al. (2012) for TSPLIB, and of plain annealing for the storms.
"""

from __future__ import annotations

import os
import random
import re
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import NamedTuple

from measuring import apart

from fairmend.analysis.metrics import measure
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.options import Options
from fairmend.runtime.paths.waiting import all_users
from fairmend.runtime.search.feasibility import dispatchers
from fairmend.runtime.search.priority_rules import orders_by_rule
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse

CORPUS = Path(os.environ.get("FAIRMEND_CORPUS", "."))


class Case(NamedTuple):
    text: Callable[[], str]
    time_limit: float
    known: int | None = None  # unserved user-periods


def printed(script: str, *words: object) -> str:
    command = [sys.executable, CORPUS / script, *map(str, words)]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def repairman(name: str, customers: int, latency: int, time_limit: float) -> Case:
    """Each job takes a period, which adds to the published latency."""
    text = partial(printed, "repairman", CORPUS / "data" / "tsplib" / f"{name}.tsp")
    return Case(text, time_limit, latency + customers * (customers + 1) // 2)


def blocked_storm() -> str:
    lines = printed("storm", 95, 1000, 90, 1).splitlines()
    draw = random.Random(1)
    roads = draw.sample([place for place, line in enumerate(lines) if re.search(r"time \d+ min$", line)], 500)
    for place in roads:
        lines[place] = lines[place].replace("link ", f"link r{place}: ")
    damage = (f"roads.r{place} work {draw.choice([1, 2, 4])}" for place in roads)
    return "\n".join([*lines, "disruption roads {", *damage, "}"])


CASES = {
    "st70": repairman("st70", 69, 19_215, 10),
    "rat195": repairman("rat195", 194, 210_191, 30),
    "storm-400": Case(partial(printed, "storm", 45, 400, 12, 1), 60, 1_395_372),
    "storm-1000": Case(partial(printed, "storm", 70, 1000, 30, 1), 60, 3_702_048),
    "blocked": Case(blocked_storm, 5),
}


def row(name: str) -> str:
    case = CASES[name]
    scenario = parse(case.text())
    plan = solve(scenario, Options(time_limit=case.time_limit))
    own = measure(plan).unserved_user_periods
    problem = compile_scenario(scenario)
    (dispatcher,), _ = dispatchers(problem, Clock())
    by_rule = map(dispatcher.schedule, orders_by_rule(problem, dispatcher.rules).values())
    best_rule = min(all_users(problem).score(schedule.restored) for schedule in by_rule)
    over = f"{own / case.known - 1:+.2%}" if case.known else ""
    times = f"{case.time_limit:6.0f}{plan.effort.seconds:7.1f}"
    return f"{name:12}{times}{own:12,}{over:>11}{best_rule:12,.0f}{plan.proof.gap or 0:6.0%}"


def main() -> None:
    print("scenario     limit   took    unserved over known   best rule   gap    MB")
    for name in sys.argv[1:] or CASES:
        line, megabytes = apart(row, name)
        print(f"{line}{megabytes:6.0f}", flush=True)


if __name__ == "__main__":
    main()
