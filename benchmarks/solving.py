"""The exact search on the paper's sizes and beyond: the reference cases, and other draws of the damage.

python benchmarks/solving.py [--draws N]

Each row is one process. Its time includes compiling the scenarios but not reading them.
"""

from __future__ import annotations

import argparse
from collections.abc import Iterator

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


def efforts(scenarios: dict[str, Scenario]) -> dict[str, tuple[Effort, bool]]:
    plans = ((name, solve(scenario)) for name, scenario in scenarios.items())
    return {name: (plan.effort, plan.status == "optimal") for name, plan in plans}


def sets(kind: str, objective: str, draws: int) -> Iterator[tuple[str, dict[str, Scenario]]]:
    if paths := cases(kind):
        yield "reference", {path.stem: load(path, objective=objective) for path in paths}
    for seed in range(1, draws + 1):
        capped = kind == "paper-capped"
        yield f"seed {seed}", {f"{n}-{k:02}": drawn(n, k, seed, objective, capped) for n, k in SIZES[kind]}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--draws", type=int, default=3)
    draws = parser.parse_args().draws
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


if __name__ == "__main__":
    main()
