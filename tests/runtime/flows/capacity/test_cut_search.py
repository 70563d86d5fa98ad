import pytest

from fairmend.backends.highs import HighsSolver
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.capacity.by_cuts import Allocator
from fairmend.runtime.parameters import AllocationParameters
from fairmend.stdlib.loading import parse


@pytest.mark.parametrize("kind", ["--", "->"])
def test_a_narrow_cut_that_is_no_ball_is_found_without_an_lp(kind):
    # Only the links between the two pairs are narrow, and no node has just its partner within a hop.
    narrow = "; ".join(f"link {a} {kind} {b} capacity 1" for a in "ab" for b in "cd")
    text = f"""
    network n {{ node a, b, c, d; link a <-> b capacity 9; link c <-> d capacity 9; {narrow} }}
    demands n {{ a -> c; b -> d }}
    """
    problem = compile_scenario(parse(text))
    (network,) = problem.networks
    allocator = Allocator(network, problem.scenario.objective, HighsSolver, AllocationParameters())
    assert allocator.exact(problem.outages([0])[0], Clock()) * network.unit == pytest.approx([2, 2])
    assert allocator.lps == 1  # only to show that these can be routed
