"""Plans worked out by hand, and helpers, for the tests of `verify` and of the properties."""

import json
from pathlib import Path

from fairmend.analysis.metrics import measure
from fairmend.analysis.verify.reading import parse_claims
from fairmend.analysis.verify.verdict import verify
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.stdlib.loading import parse
from fairmend.testing import find_counterexample

CASES = sorted((Path(__file__).parent / "cases").glob("*/*.mend"))

# Until `main` is back only 3 arrive. The fair plan first shares those with `homes`; the largest total,
# 3 + 3 + 8 + 10 against 3 + 3 + 3 + 10, comes from mending `main` first.
TOWN = """
network water {
  node plant supply 10
  node hill
  node vale
  link main: plant -> hill capacity 7
  link spare: plant -> hill capacity 3
  link spur: hill -- vale capacity 10
}
demands water {
  clinic: any -> hill amount 8
  homes: any -> vale amount 8
}
disruption flood {
  water.main work 2
  water.spur
}
"""


def assert_always(check, strategy, examples, seed=0):
    """Fails with the smallest counterexample, as a scenario file."""
    if violation := find_counterexample(check, strategy, examples=examples, seed=seed):
        raise violation


def assert_verified(plan):
    """By way of its JSON, with its metrics."""
    verdict = verify(plan.scenario, claims(plan_to_json(plan, measure(plan))))
    assert verdict.passed, [finding for finding in verdict.findings if finding.outcome == "fails"]


def repair(element, start, restored, crew="crew", member=1, network="water"):
    names = {"network": network, "element": element, "crew": crew}
    return names | {"member": member, "start": start, "restored": restored}


def stage(first, last, network="water", **flows):
    return {"first": first, "last": last, "flows": {network: flows}}


def document(repairs, stages, status="optimal", objective="mmf"):
    return {"format": 1, "objective": objective, "status": status, "repairs": repairs, "stages": stages}


def spur_first():
    stages = [
        stage(1, 1, clinic=3, homes=0),
        stage(2, 3, clinic=1.5, homes=1.5),
        stage(4, 4, clinic=5, homes=5),
    ]
    return document([repair("spur", 1, 2), repair("main", 2, 4)], stages)


def main_first(status="feasible", objective="mmf"):
    stages = [stage(1, 2, clinic=3, homes=0), stage(3, 3, clinic=8, homes=0), stage(4, 4, clinic=5, homes=5)]
    return document([repair("main", 1, 3), repair("spur", 3, 4)], stages, status, objective)


def claims(plan):
    return parse_claims(json.dumps(plan).encode(), "plan.json")


def findings(text, plan, objective=None, **options):
    """Each claim's outcome and details, by name."""
    verdict = verify(parse(text, objective=objective), claims(plan), **options)
    return {finding.name: (finding.outcome, *finding.details) for finding in verdict.findings}
