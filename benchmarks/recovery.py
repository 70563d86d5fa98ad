"""Plans under basic service, detours, physics and travel, beside the usual rules.

python benchmarks/recovery.py [NAME...]

Targets, within the default time limit: less loss than each usual rule, and no more than the order that
is planned without the feature. The loss is the flow lost under `maxflow`, the shortfall under `basic`, and
otherwise the unserved user-periods. `verify` must accept the crews' schedule. The published models in the
corpus must come within 2% of their best known loss, and those of 7 jobs be proved in 10 s. All but the towns
need FAIRMEND_CORPUS.
"""

from __future__ import annotations

import os
import subprocess
import sys
import tempfile
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from towns import town

from fairmend.analysis.metrics import measure
from fairmend.analysis.verify.rules import broken_crew_rules
from fairmend.dsl.ir import Basic, Element, Objective, Scenario
from fairmend.runtime.plan import Plan
from fairmend.runtime.search.priority_rules import named_orders
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import load

CORPUS = Path(os.environ.get("FAIRMEND_CORPUS", "."))
BEIRA = CORPUS / "data" / "gis" / "beira_population"

Case = tuple[Scenario, Scenario | None]
"""A scenario, and the same without the feature."""


def imported(*words: str | Path, more: str = "") -> Scenario:
    with tempfile.TemporaryDirectory() as folder:
        command = [
            sys.executable,
            "-m",
            "fairmend",
            "import",
            *words,
            "--name",
            "net",
            "-o",
            f"{folder}/net.mend",
        ]
        subprocess.run(command, check=True, capture_output=True)
        Path(folder, "case.mend").write_text(f'include "net.mend"\n{more}\n', encoding="utf-8")
        return load(Path(folder, "case.mend"))


def beira(*words: str | Path) -> Scenario:
    return imported(
        *(BEIRA / "base_graph_hazard_edges.gpkg", "--crs", "EPSG:4326", "--damaged", "EV1_me > 0"),
        *("--sources", BEIRA / "destinations.shp", "--sources-where", "category = 'hospital'"),
        *("--demands", BEIRA / "origins.shp", "--oneway", "none", "--crews", "5", *words),
    )


def town_basic() -> Case:
    plain = town()
    return replace(plain, basic=Basic(0.5, by_share=True)), plain


def town_maxflow() -> Case:
    plain = town()
    return replace(plain, objective=Objective.MAXFLOW), plain


def large_town_basic() -> Case:
    plain = town(19_360, 9_700, 1000, 50)
    return replace(plain, basic=Basic(0.5, by_share=True)), plain


def beira_distance() -> Case:
    by_share = "--objective", "mmf by share"
    return beira(*by_share, "--model", "distance", "--speed", "5", "--basic", "80%"), beira(*by_share)


def beira_travel() -> Case:
    work = "--period", "1h", "--work", "4h"
    depot = "--depots", BEIRA / "destinations.shp", "--depots-where", "OBJECTID = 8"
    hours = "--start", "2027-01-04 06:00", "--hours", "06:00 to 18:00"
    return beira(*work, *depot, *hours, "--speed", "5"), beira(*work)


def net6() -> Case:
    more = "disruption { random_links(net, 100) work 1 to 4 }; seed 1; crews 5"
    more += "; basic 80%; objective mmf by share"
    return imported(CORPUS / "data" / "epanet" / "Net6.inp", more=more), None


CASES: dict[str, Callable[[], Case]] = {
    "town-basic": town_basic,
    "town-maxflow": town_maxflow,
    "large-town-basic": large_town_basic,
    "beira-distance": beira_distance,
    "beira-travel": beira_travel,
    "net6": net6,
}


def loss(plan: Plan, periods: int) -> float:
    metrics = measure(plan, periods=periods)
    if plan.scenario.objective.total_first:
        return periods * plan.baseline.maximum_flow - metrics.total_flow
    return metrics.basic.shortfall if metrics.basic else metrics.unserved_user_periods


def row(name: str) -> bool:
    scenario, plain = CASES[name]()
    plan = solve(scenario)
    rules = named_orders(scenario)
    rivals = [evaluate(scenario, order, name=words) for words, order in rules.items()]
    if plain:
        order = [Element(repair.network, repair.element) for repair in solve(plain).repairs]
        rivals.append(evaluate(scenario, order, name="without the feature"))
    periods = max(each.stages[-1].last for each in (plan, *rivals))
    own, *theirs = (loss(each, periods) for each in (plan, *rivals))
    best_rule = min(theirs[: len(rules)])
    met = own < best_rule and own <= theirs[-1] and not any(broken_crew_rules(scenario, plan.repairs))
    without = f"{theirs[-1]:,.0f}" if plain else ""
    print(
        f"{name:16}{plan.effort.seconds:8.1f}{plan.effort.states:8}{own:13,.0f}{best_rule:13,.0f}{without:>13}"
        f"{plan.proof.gap or 0:7.1%}  {'met' if met else 'MISSED'}",
        flush=True,
    )
    return met


def published() -> bool:
    checker = [sys.executable, CORPUS / "check-native", CORPUS / "cases" / "native"]
    return not subprocess.run(
        [*checker, "--command", f"{sys.executable} -m fairmend"], check=False
    ).returncode


def main() -> int:
    names = sys.argv[1:] or ([*CASES, "published"] if "FAIRMEND_CORPUS" in os.environ else ["town-basic"])
    print(
        f"{'scenario':16}{'seconds':>8}{'states':>8}{'loss':>13}{'best rule':>13}{'no feature':>13}{'gap':>7}"
    )
    met = [published() if name == "published" else row(name) for name in names]
    return int(not all(met))


if __name__ == "__main__":
    sys.exit(main())
