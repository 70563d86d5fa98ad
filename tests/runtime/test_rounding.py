"""Rounding in an LP must not decide between plans."""

from pathlib import Path

import numpy as np
import pytest

from fairmend.analysis.verify.reading import claims_of
from fairmend.analysis.verify.rivals import SearchParameters
from fairmend.analysis.verify.verdict import verify
from fairmend.runtime.flows.capacity.by_cuts import Allocator
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import AllocationParameters, Parameters
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import load, parse

LEFTOVERS = sorted((Path(__file__).parent / "scenarios").glob("leftover-*.mend"))


@pytest.mark.parametrize("paths_from", [0, AllocationParameters().paths_from])
@pytest.mark.parametrize("path", LEFTOVERS, ids=lambda path: path.stem)
@pytest.mark.slow
def test_a_trace_of_flow_is_nothing(path, paths_from):
    plan = solve(load(path), Options(parameters=Parameters(AllocationParameters(paths_from=paths_from))))
    flows = [flow for stage in plan.stages for flow in stage.flows["n"].values()]
    assert plan.status == "optimal"
    assert min(flow for flow in flows if flow) > 1e-9 * max(flows)
    flows_only = SearchParameters(most_jobs=0)
    assert verify(plan.scenario, claims_of(plan), parameters=flows_only).passed


def test_a_damaged_state_that_looks_better_than_the_undamaged_network_voids_the_proof(monkeypatch):
    def blurred(allocator, outage, *rest):
        flows = exact(allocator, outage, *rest)
        return (
            flows + np.array([1e-6, 0]) * (outage.capacity[0] != allocator.network.capacities.undamaged).any()
        )

    exact = Allocator.exact
    monkeypatch.setattr(Allocator, "exact", blurred)
    text = """
    network n { node a, b, c; link a -> b capacity 1; link wide: a -> c capacity 8 }
    demands n { a -> b; far: a -> c }
    disruption { wide remaining 50% }
    """
    plan = solve(parse(text))
    assert (plan.status, "rounding" in plan.proof.summary) == ("feasible", True)
    assert [stage.flows["n"]["far"] for stage in plan.stages] == [4, 8]


def test_a_level_that_falls_by_nine_orders_between_warm_solves_stays_exact():
    text = """
    network n {
      node a, b, c, d
      link one: a <-> b capacity 1; link b <-> c capacity 1000; link a <-> d capacity 1
      link other: a <-> b capacity 1
    }
    demands n { few: b -> c; many: a -> b users 1000000 }
    disruption { one }
    objective maxflow then mmf
    """
    assert solve(parse(text)).stages[0].flows["n"] == pytest.approx({"few": 1000, "many": 1}, rel=1e-9)
