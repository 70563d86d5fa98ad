"""The search beside the paper's DPFA, each in a process of its own. Times leave out imports and parsing.

python benchmarks/methods.py [--cap SECONDS]
"""

from __future__ import annotations

import argparse

from measuring import apart, cases, drawn

from fairmend.dsl.ir import Scenario
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Effort
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import load

SIZES = [("abilene", 4), ("abilene", 6), ("nobel-us", 4), ("atlanta", 7)]


def effort(scenario: Scenario, method: str, cap: float) -> Effort:
    solve(drawn("abilene", 1, seed=1), Options(method=method, time_limit=0))  # loads what is loaded late
    return solve(scenario, Options(method=method, time_limit=cap)).effort


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--cap", type=float, default=60, help="seconds for each solve")
    cap = parser.parse_args().cap
    reference = {path.stem: path for path in cases("paper")}
    print("Reference cases." if reference else "Damage drawn with seed 1, as FAIRMEND_CORPUS is not set.")
    print(f"{'scenario':14}{'method':8}{'seconds':>9}{'LPs':>7}{'states':>8}{'peak MB':>9}{'ratio':>8}")
    for network, down in SIZES:
        name = f"{network}-{down:02}"
        scenario = load(reference[name]) if name in reference else drawn(network, down, seed=1)
        runs = {method: apart(effort, scenario, method, cap) for method in ("search", "dpfa")}
        for method, (cost, peak) in runs.items():
            ratio = f"{'> ' * (cost.seconds >= cap)}{cost.seconds / runs['search'][0].seconds:.0f}"
            figures = f"{cost.seconds:9.3f}{cost.lps:7}{cost.states:8}{peak:9.0f}{ratio:>8}"
            print(f"{name:14}{method:8}{figures}", flush=True)


if __name__ == "__main__":
    main()
