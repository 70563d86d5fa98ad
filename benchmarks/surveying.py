"""The processor time that an inspectors' sheet and areas add to a city's plan.

Target: 10,000 rows and 1,000 areas add under 10% to the time of the town of 100,000 links. The sheet gives
the town's own jobs again, so the search has the same work either way. It counts at its limit in scaling.py.
"""

import gc
import sys
import tempfile
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import TypeVar

from towns import town

import fairmend
from fairmend.analysis.metrics import measure
from fairmend.dsl.ir import Scenario
from fairmend.dsl.writer import write_scenario
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.reports.terminal.plan import plan_text
from fairmend.runtime.plan import Plan

T = TypeVar("T")

ROWS = 10_000
AREAS = 1_000
SEARCH_SECONDS = 120
MOST_ADDED = 0.1


def with_areas(scenario: Scenario) -> Scenario:
    (network,) = scenario.networks
    demands = tuple(replace(each, area=f"ward {i % AREAS}") for i, each in enumerate(network.demands))
    return replace(scenario, networks=(replace(network, demands=demands),))


def sheet_lines(scenario: Scenario) -> Iterator[str]:
    """Each job, and then pipes that were found whole."""
    work = {job.element.name: job.work for job in scenario.jobs}
    whole = [link.name for link in scenario.networks[0].links if link.name not in work]
    yield "Pipe,Status,Work,Notes"
    yield from (f"{name},damaged,{periods} periods,seen from the road" for name, periods in work.items())
    yield from (f"{name},ok,," for name in whole[: ROWS - len(work)])


def timed(work: Callable[[], T]) -> tuple[T, float]:
    gc.collect()
    gc.freeze()  # or the later run would pay for searching the earlier one's records
    began = time.process_time()
    return work(), time.process_time() - began


def report(plan: Plan) -> None:
    metrics = measure(plan)
    plan_text(plan, metrics)
    plan_to_json(plan, metrics)


def main() -> int:
    city = town(100_000, 50_000, 5_000, 100)
    with tempfile.TemporaryDirectory() as folder:
        plain_file, areas_file, sheet = (Path(folder, name) for name in ("a.mend", "b.mend", "seen.csv"))
        plain_file.write_text(write_scenario(city))
        areas_file.write_text(write_scenario(with_areas(city)))
        sheet.write_text("\n".join(sheet_lines(city)))
        plain, reading = timed(partial(fairmend.load, plain_file))
        surveyed, reading_more = timed(partial(fairmend.load, areas_file, damage=sheet))
    assert surveyed.jobs == plain.jobs
    assert len(surveyed.survey) == ROWS
    plan = fairmend.solve(plain, time_limit=1)
    _, reporting = timed(partial(report, plan))
    _, reporting_more = timed(partial(report, replace(plan, scenario=surveyed)))

    print(f"{'CPU s':12}{'town':>8}{'with sheet and areas':>24}")
    print(f"{'reading':12}{reading:8.1f}{reading_more:24.1f}")
    print(f"{'reporting':12}{reporting:8.1f}{reporting_more:24.1f}")
    added = reading_more + reporting_more - reading - reporting
    whole = reading + SEARCH_SECONDS + reporting
    print(f"They add {added:.1f} s, which is {added / whole:.1%} of {whole:.0f} s (target {MOST_ADDED:.0%}).")
    return int(added >= MOST_ADDED * whole)


if __name__ == "__main__":
    sys.exit(main())
