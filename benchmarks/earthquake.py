"""B-City after an earthquake: plans, and taking the largest holes first, each replayed in EPANET.

python benchmarks/earthquake.py

One plan is for the mean demands, as imported, and one for those of the peak hour. The replay has the tanks
and the daily patterns, and is judged by the six measures of the Battle of Postdisaster Response and
Restoration. Targets for the first plan, within the default time limit and 1 GB: a shortfall no more than 2%
above the reference, and in the replay less unmet demand and a shorter mean time without service than by
size. It needs FAIRMEND_CORPUS.
"""

from __future__ import annotations

import json
import sys
from collections.abc import Collection, Iterator
from contextlib import closing
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from measuring import apart
from recovery import CORPUS, imported, loss

from fairmend.compiler.arrays import Floats
from fairmend.dsl.epanet.codes import INITFLOW, Count
from fairmend.dsl.epanet.contents import read_inp
from fairmend.dsl.epanet.text import Scope
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.ir import Element, Progress, Scenario
from fairmend.reports.files.epanet.replay import plan_inp
from fairmend.runtime.plan import Plan
from fairmend.runtime.solve import evaluate, solve

HOSPITALS = ("43816", "32955")
EMITTED, DELIVERED, WANTED = 29, 31, 32  # the toolkit's codes
HOUR = 3600
PEAK = 1.5  # the model's largest total demand over its mean


class Step(NamedTuple):
    """The flows at each node, in litres a second, for so many hours."""

    hours: float
    wanted: Floats
    delivered: Floats
    emitted: Floats


class Measures(NamedTuple):
    """A junction is *without* while it gets half of its demand or less."""

    critical_without: float
    until_met: float
    unmet: float
    mean_without: float
    long_without: int
    lost: float


LABELS = (
    "critical users without, h",
    "until 95% is met for good, h",
    "unmet share over time, % h",
    "mean time without, h",
    "junctions without for 8 h",
    "water lost, m³",
)


def steps_of(project: Project, litres: float, until: int) -> Iterator[Step]:
    project.call("openH")
    project.call("initH", INITFLOW)
    now = 0
    while now < until:
        project.call("runH")
        flows = [
            np.array(project.call("getnodevalues", code)) * litres for code in (WANTED, DELIVERED, EMITTED)
        ]
        seconds = project.call("nextH") or until - now
        yield Step(min(seconds, until - now) / HOUR, *flows)
        now += seconds


def replayed(inp: str, critical: Collection[str], until: int) -> Measures:
    """Over the first `until` seconds."""
    file = read_inp(inp, "plan.inp")
    users = np.array([node.demand > 0 for node in file.nodes])
    is_critical = np.array([node.id in critical for node in file.nodes])
    with closing(Project(inp, "plan.inp", Scope.OVER_TIME)) as project:
        without, in_a_row, longest = np.zeros((3, project.call("getcount", Count.NODES)))
        now = until_met = unmet = lost = 0.0
        for hours, wanted, delivered, emitted in steps_of(project, file.litres_per_second, until):
            now += hours
            met = delivered[users].sum() / wanted[users].sum()
            until_met = now if met < 0.95 else until_met
            unmet += 100 * (1 - met) * hours
            lost += emitted.sum() * hours * HOUR / 1000
            is_without = users & (wanted > 0) & (delivered <= wanted / 2)
            without += is_without * hours
            in_a_row = (in_a_row + hours) * is_without
            longest = np.maximum(longest, in_a_row)
    long_without = int((longest.round(6) >= 8).sum())
    return Measures(without[is_critical].sum(), until_met, unmet, without[users].mean(), long_without, lost)


def largest_holes_first(scenario: Scenario) -> Plan:
    jobs = sorted(scenario.jobs, key=lambda job: -job.leak.area)
    return evaluate(scenario, [job.element for job in jobs], name="largest holes first")


def at_the_peak(scenario: Scenario) -> Scenario:
    (network,) = scenario.networks
    demands = tuple(replace(demand, amount=demand.amount * PEAK) for demand in network.demands)
    return replace(scenario, networks=(replace(network, demands=demands),))


def at_the_mean(plan: Plan, scenario: Scenario) -> Plan:
    """The same repairs and isolations at the same times, with the scenario's own demands."""
    promises = tuple(
        Progress(
            Element(job.network, job.element), job.start, None, job.crew, job.member, isolation=isolation
        )
        for jobs, isolation in ((plan.isolations, True), (plan.repairs, False))
        for job in jobs
    )
    return evaluate(replace(scenario, progress=promises), [], name="for the peak")


def measures_of(plan: Plan) -> Measures:
    until = int((plan.scenario.horizon * plan.scenario.period).total_seconds())
    return replayed(plan_inp(plan).decode(), HOSPITALS, until)


def main() -> int:
    path = CORPUS / "cases" / "three" / "leaks" / "b-city.json"
    if not path.exists():
        print("B-City needs FAIRMEND_CORPUS")
        return 0
    case = json.loads(path.read_text())
    more = "\n".join([*case["scenario"], "period 15 min"])
    scenario = imported(CORPUS / "data" / case["source"], *case["flags"], more=more)
    plan, megabytes = apart(solve, scenario)
    for_the_peak = at_the_mean(solve(at_the_peak(scenario)), scenario)
    plans = plan, for_the_peak, largest_holes_first(scenario)
    ratios = [loss(each, scenario.horizon) / case["best"] for each in plans]
    is_low = ratios[0] <= 1.02 and megabytes <= 1024
    print(
        f"{plan.effort.seconds:.0f} s, {plan.effort.states:,} states, {megabytes:.0f} MB: {verdict(is_low)}"
    )
    own, peak, theirs = map(measures_of, plans)
    print(f"{'':30}{'plan':>12}{'for the peak':>14}{'by size':>12}")
    print("{:30}{:12.3f}{:14.3f}{:12.3f}".format("shortfall over the reference", *ratios))
    for label, *figures in zip(LABELS, own, peak, theirs, strict=True):
        print("{:30}{:12,.2f}{:14,.2f}{:12,.2f}".format(label, *figures))
    is_better = own.unmet < theirs.unmet and own.mean_without < theirs.mean_without
    print(f"the plan's replay: {verdict(is_better)}")
    return int(not (is_low and is_better))


def verdict(is_met: bool) -> str:
    return "met" if is_met else "MISSED"


if __name__ == "__main__":
    sys.exit(main())
