"""One plan for many futures of the town, beside the plan for mean work, and how well its promises hold.

python benchmarks/futures.py [DRAWS...]

Each job's work is between half and twice its own. The dates that are 90% sure come from the first half of the
fresh draws, and are tried on the second. `sooner` is how often a promise one period earlier would be met.
"""

from __future__ import annotations

import re
import sys

import numpy as np
from measuring import apart
from towns import town

from fairmend.dsl.ir import Scenario
from fairmend.dsl.writer import write_scenario
from fairmend.runtime.futures.plan import MEAN_WORK, THE_PLAN
from fairmend.runtime.futures.solve import solve_futures
from fairmend.stdlib.loading import parse


def uncertain_town() -> Scenario:
    def ranged(line: re.Match[str]) -> str:
        work = int(line[2] or 1)
        return f"{line[1]} work {(work + 1) // 2} to {2 * work}"

    return parse(re.sub(r"^(  water\.p\d+)(?: work (\d+))?$", ranged, write_scenario(town()), flags=re.M))


def row(draws: int) -> str:
    plan = solve_futures(uncertain_town(), draws)
    trials = plan.trials
    rival = trials.waiting[MEAN_WORK]
    gain = rival - trials.waiting[THE_PLAN][: len(rival)]
    error = 1.96 * gain.std() / np.sqrt(len(gain))
    first, second = np.array_split(trials.served_from[:, trials.served_from.max(axis=0) > 1], 2)
    promised = np.quantile(first, 0.9, axis=0, method="inverted_cdf")
    return (
        f"{draws:6}{plan.effort.seconds:9.1f}{len(trials.seeds):7}{trials.waiting[THE_PLAN].mean():10,.0f}"
        f"{gain.mean():8,.0f} ±{error:4,.0f}{trials.with_foresight.mean():11,.0f}{plan.proof.gap or 0:7.0%}"
        f"{(second <= promised).mean():7.1%}{(second < promised).mean():8.1%}"
    )


def main() -> None:
    print(" draws  seconds  fresh   waiting   over mean  foresight    gap    met  sooner    MB")
    for draws in map(int, sys.argv[1:] or ["50", "200", "800"]):
        line, megabytes = apart(row, draws)
        print(f"{line}{megabytes:6.0f}", flush=True)


if __name__ == "__main__":
    main()
