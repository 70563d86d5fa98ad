"""Plans where proof may be out of reach, beside their bounds, the best of the usual rules, and the targets.

python benchmarks/scaling.py [NAME...]

Each row is one process. `order` is the time until the repair order is final, and `end` until the plan is
ready to print, with all its flows. Neither includes reading the scenario.
The rows of Beira, Anaheim, Kentucky and Shelby County need FAIRMEND_CORPUS.
"""

from __future__ import annotations

import json
import os
import subprocess
import sys
import time
import warnings
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from measuring import apart, cases, drawn
from towns import town

from fairmend.analysis.metrics import measure
from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.ir import Scenario
from fairmend.reports.terminal.plan import plan_text
from fairmend.runtime.options import Options
from fairmend.runtime.paths.waiting import first_tier_users, never_served
from fairmend.runtime.scheduling.dispatch import parallel_schedule
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.search.priority_rules import orders_by_rule
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import load, parse

MOST_MEGABYTES = 2000
TOWN_OPTIMUM = 75_676


@dataclass(frozen=True)
class Run:
    name: str
    make: Callable[[], Scenario]
    time_limit: float
    at_most: float = float("inf")  # unserved user-periods
    within: float = float("inf")  # of the bound, as a part of it
    flows_fit: bool = True


@dataclass(frozen=True)
class Outcome:
    to_order: float  # seconds until the repair order was final
    seconds: float
    status: str
    unserved: int
    bound: int
    best_rule: int


def runs() -> Iterator[Run]:
    yield Run("town-2s", town, 2, at_most=1.02 * TOWN_OPTIMUM)
    yield Run("town", town, 15, at_most=TOWN_OPTIMUM, within=0)
    yield Run("town-40k", partial(town, 40_000, 20_000, 2_000, 30), 60, within=0.005)
    yield Run("town-100k", partial(town, 100_000, 50_000, 5_000, 100), 120, within=0.01)
    yield Run("germany50-35", partial(drawn, "germany50", 35, seed=1), 60)
    if corpus := os.environ.get("FAIRMEND_CORPUS"):
        data = Path(corpus, "data")
        yield Run("beira", partial(beira, data, "--oneway", "none"), 10, at_most=497_000, within=0.03)
        yield Run("beira-one-way", partial(beira, data), 20, within=0.05)
        yield Run("anaheim", partial(anaheim, data), 30, within=0.02, flows_fit=False)
    for path in cases("utility"):
        (known,) = json.loads(path.with_suffix(".expected.json").read_text()).values()
        yield Run(path.stem, partial(load, path), 60 if "all" in path.stem else 15, at_most=known, within=0)


def imported(*words: str | Path) -> str:
    command = [sys.executable, "-m", "fairmend", "import", *words, "-o", "-"]
    return subprocess.run(command, capture_output=True, encoding="utf-8", check=True).stdout


def beira(data: Path, *options: str) -> Scenario:
    folder = data / "gis" / "beira_population"
    words = (
        *(folder / "base_graph_hazard_edges.gpkg", "--crs", "EPSG:4326", "--damaged", "EV1_me > 0"),
        *("--sources", folder / "destinations.shp", "--sources-where", "category = 'hospital'"),
        *("--demands", folder / "origins.shp", "--crews", "5"),
    )
    return parse(imported(*words, *options))


def anaheim(data: Path) -> Scenario:
    folder = data / "tntp" / "Anaheim"
    text = imported(folder / "Anaheim_net.tntp", "--demands", folder / "Anaheim_trips.tntp", "--name", "net")
    damage = "disruption { random_links(net, 60) work 1 to 4 }\ncrews 3\n"
    return parse(
        text[: text.index("\n}", text.index("\ndemands net")) + 3] + damage, objective="mmf by share"
    )


def outcome(run: Run) -> Outcome:
    warnings.simplefilter("ignore")
    scenario = run.make()
    previews = []
    began = time.perf_counter()
    options = Options(time_limit=run.time_limit, preview=lambda _: previews.append(time.perf_counter()))
    plan = solve(scenario, options)
    plan_text(plan, measure(plan))
    seconds = time.perf_counter() - began
    problem = compile_scenario(scenario)
    service = first_tier_users(problem)
    always = never_served(problem) * (scenario.horizon or 0)
    restored = {(repair.network, repair.element): repair.restored for repair in plan.repairs}
    unserved = always + round(service.score([restored[job.element] for job in scenario.jobs]))
    by_rule = (
        parallel_schedule(problem.jobs, order)
        for order in orders_by_rule(problem, Rules(problem.jobs)).values()
    )
    best_rule = always + round(min(service.score(schedule.restored) for schedule in by_rule))
    bound = unserved if plan.status == "optimal" else plan.proof.unserved_at_least or 0
    return Outcome(previews[0] - began, seconds, plan.status, unserved, bound, best_rule)


def misses(run: Run, found: Outcome, megabytes: float) -> list[str]:
    targets = {
        f"at most {run.at_most:,.0f}": found.unserved <= run.at_most,
        f"within {run.within:.1%} of the bound": found.unserved - found.bound
        <= run.within * max(found.bound, 1),
        "the usual rules": found.unserved <= found.best_rule,
        "the clock": (found.seconds if run.flows_fit else found.to_order) <= 1.15 * run.time_limit + 3,
        "memory": megabytes < MOST_MEGABYTES,
    }
    return [target for target, met in targets.items() if not met]


def main() -> None:
    layout = "{:17}{:>6}{:>8}{:>8}{:>10}{:>10}{:>10}{:>8}{:>11}{:>6}  {}"
    heads = "limit", "order", "end", "status", "unserved", "bound", "above", "best rule", "MB", "targets"
    print(layout.format("scenario", *heads))
    for run in runs():
        if run.name in sys.argv[1:] or not sys.argv[1:]:
            found, megabytes = apart(outcome, run)
            missed = misses(run, found, megabytes)
            times = f"{run.time_limit:.0f}", f"{found.to_order:.1f}", f"{found.seconds:.1f}"
            above = f"{found.unserved / max(found.bound, 1) - 1:.2%}"
            counts = f"{found.unserved:,}", f"{found.bound:,}", above, f"{found.best_rule:,}"
            verdict = f"MISSED: {', '.join(missed)}" if missed else "met"
            print(
                layout.format(run.name, *times, found.status, *counts, f"{megabytes:.0f}", verdict),
                flush=True,
            )


if __name__ == "__main__":
    main()
