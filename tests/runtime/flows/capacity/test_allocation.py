"""One state's flows, by each of the ways that the runtime has, against values worked out by hand."""

import pytest

from fairmend.backends.highs import HighsSolver
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.capacity.by_cuts import Allocator
from fairmend.runtime.parameters import AllocationParameters
from fairmend.stdlib.loading import parse

WAYS = {
    "cuts": AllocationParameters(),
    "sparse pool": AllocationParameters(dense_pool=False),
    "levels on arcs": AllocationParameters(metric_rounds=0),
    "levels on paths": AllocationParameters(paths_from=0, metric_rounds_on_paths=0),
    "cuts on paths": AllocationParameters(paths_from=0, metric_rounds_on_paths=40),
}


@pytest.fixture(params=WAYS)
def way(request):
    return WAYS[request.param]


def flows(way, text):
    problem = compile_scenario(parse(text))
    network = problem.networks[0]
    allocator = Allocator(network, problem.scenario.objective, HighsSolver, way)
    return list(network.named(allocator.exact(problem.outages([0])[0], Clock())).values())


def on_a_line(way, long="", left="", right="", objective="mmf"):
    return flows(
        way,
        f"""
    network n {{ node a, b, c; link a -> b capacity 10; link b -> c capacity 4 }}
    demands n {{ a -> c {long}; a -> b {left}; b -> c {right} }}
    objective {objective}
    """,
    )


@pytest.mark.parametrize(
    ("terms", "expected"),
    [
        ({}, [2, 8, 2]),
        ({"right": "amount 1"}, [3, 7, 1]),
        ({"long": "users 3"}, [3, 7, 1]),
        ({"long": "users 999999"}, [3.999996, 6.000004, 0.000004]),
        ({"long": "tier 1"}, [4, 6, 0]),
        ({"right": "amount 1", "objective": "maxflow then mmf"}, [3, 7, 1]),
        ({"objective": "maxflow then mmf"}, [0, 10, 4]),
        (
            {"long": "amount 6", "left": "amount 5", "right": "amount 2", "objective": "mmf by share"},
            [3, 5, 1],
        ),
    ],
)
def test_a_line(way, terms, expected):
    assert on_a_line(way, **terms) == pytest.approx(expected, rel=1e-9, abs=0)


def test_flows_that_no_node_cut_limits(way):
    # K(2,3): every node cut allows 1 each, but the 4 demands need 2 of the 6 unit links apiece.
    text = """
    network n {
      node p, q, a, b, c; capacity 1
      link p -- a; link p -- b; link p -- c; link q -- a; link q -- b; link q -- c
    }
    demands n { p -> q; a -> b; b -> c; c -> a }
    """
    assert flows(way, text) == pytest.approx([0.75] * 4)


def test_supplies_are_shared_and_a_demand_may_draw_on_its_own_node(way):
    text = """
    network n { node a supply 9; node b supply 1; node c; link a -> b capacity 2; link b -> c capacity 9 }
    demands n { any -> a amount 20; any -> b amount 20; any -> c amount 20 }
    """
    assert flows(way, text) == pytest.approx([7, 1.5, 1.5])
