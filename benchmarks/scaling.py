"""Plans where proof may be out of reach, beside the best of the usual rules.

python benchmarks/scaling.py [NAME...]

Each row is one process. Its time includes reading the scenario and computing all the flows.
"""

from __future__ import annotations

import json
import sys
import time
from collections.abc import Iterator
from dataclasses import dataclass

from measuring import apart, cases, drawn
from towns import town

from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.writer import write_scenario
from fairmend.runtime.evaluation.unserved import all_users
from fairmend.runtime.heuristics.priority_rules import RULES
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan
from fairmend.runtime.scheduling.schedule import parallel_schedule
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse


@dataclass(frozen=True)
class Run:
    name: str
    text: str
    time_limit: float
    known: int | None = None  # the fewest unserved user-periods that another solver found


def runs() -> Iterator[Run]:
    for path in cases("utility"):
        (known,) = json.loads(path.with_suffix(".expected.json").read_text()).values()
        yield Run(path.stem, path.read_text(), 60 if "all" in path.stem else 15, known)
    yield Run("town", write_scenario(town()), 60)
    yield Run("germany50-35", write_scenario(drawn("germany50", 35, seed=1)), 60)


def unserved(plan: Plan) -> int:
    return sum(
        stage.periods * demand.users
        for stage in plan.stages
        for network in plan.scenario.networks
        for demand in network.demands
        if not stage.flows[network.name][demand.name]
    )


def best_rule(plan: Plan) -> int:
    problem = compile_scenario(plan.scenario)
    number = {job.element: j for j, job in enumerate(plan.scenario.jobs)}
    orders = ([number[element] for element in rule(plan.scenario)] for rule in RULES.values())
    return round(
        min(all_users(problem).score(parallel_schedule(problem.jobs, order).restored) for order in orders)
    )


def row(run: Run) -> str:
    began = time.perf_counter()
    plan = solve(parse(run.text), Options(time_limit=run.time_limit))
    seconds = time.perf_counter() - began
    left = unserved(plan)
    bound = left if plan.status == "optimal" else plan.proof.unserved_at_least
    return (
        f"{run.name:17}{run.time_limit:6.0f}{seconds:9.1f}{plan.status:>10}{left:10}{bound:8}"
        f"{run.known or '':>7}{best_rule(plan):11}"
    )


def main() -> None:
    heads = "limit", "seconds", "status", "unserved", "bound", "known", "best rule", "MB"
    print("{:17}{:>6}{:>9}{:>10}{:>10}{:>8}{:>7}{:>11}{:>6}".format("scenario", *heads))
    for run in runs():
        if run.name in sys.argv[1:] or not sys.argv[1:]:
            line, peak = apart(row, run)
            print(f"{line}{peak:6.0f}", flush=True)


if __name__ == "__main__":
    main()
