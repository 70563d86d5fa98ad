"""Plans against cases whose flows and best schedule a separate solver found by trying them all."""

import json
from pathlib import Path

import pytest

from fairmend.analysis.verify.ranking import TOLERANCE
from fairmend.analysis.verify.rules import broken_crew_rules
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Repair
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import load
from fairmend.testing.oracle import ranking_of

CASES = sorted((Path(__file__).parents[1] / "field_cases").glob("*.mend"))
ON_CVXPY = [case for case in CASES if case.stem in ("basic-hurts", "dc-braess", "mixed-2")]


@pytest.mark.parametrize(
    ("case", "backend"),
    [*((case, "highs") for case in CASES), *((case, "cvxpy") for case in ON_CVXPY)],
    ids=lambda value: getattr(value, "stem", value),
)
@pytest.mark.slow
def test_the_plan_is_proved_and_as_good_as_the_known_best(case, backend):
    scenario = load(case)
    known = json.loads(case.with_suffix(".expected.json").read_text())
    plan = solve(scenario, Options(backend=backend))
    assert plan.status == "optimal"
    assert list(broken_crew_rules(scenario, plan.repairs)) == []
    best = [Repair(*job.split("."), *row) for job, row in known["best"].items()]
    assert ranking_of(scenario).lead(best, plan.repairs, TOLERANCE) is None
    for stage in plan.stages:
        down = sorted(f"{r.network}.{r.element}" for r in plan.repairs if r.restored > stage.first)
        flows = [stage.flows[network][name] for network, name in (d.split(".") for d in known["demands"])]
        assert flows == pytest.approx(known["flows"][" ".join(down)], abs=1e-5)
