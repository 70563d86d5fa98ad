"""Flows by minimum cuts, against values worked out by hand."""

import numpy as np
import pytest

from fairmend.compiler.kernels import compiled
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.flows.capacity.cut_filling import load_kernel
from fairmend.runtime.flows.capacity.decomposition import decompose
from fairmend.runtime.flows.capacity.one_source import OneSource, suits_minimum_cuts
from fairmend.runtime.parameters import AllocationParameters
from fairmend.stdlib.loading import parse

FORK = """
network n {
  node plant supply 100; node a, b
  link left: plant -> a capacity 8; link right: plant -> b capacity 16; link cross: a -- b capacity 1
}
demands n { any -> a amount 6; any -> b amount 10 }
disruption { left, right remaining 25% }
objective maxflow
"""


def modelled(text):
    problem = compile_scenario(parse(text))
    return problem, OneSource(problem.networks[0], problem.scenario.objective)


def test_the_kernel_that_is_loaded_ahead_is_the_one_that_flows_use():
    load_kernel()
    problem, model = modelled(FORK)
    model.exact(problem.outages([0])[0], Clock())
    assert len(compiled(decompose).signatures) == 1


def test_a_large_network_needs_no_solver():
    def no_solver(model):
        raise AssertionError("an LP was made")

    # The homes beyond the narrow link share its 50, and the others what is left of the supply.
    nodes = "; ".join(f"node n{i}" for i in range(1, 601))
    links = "; ".join(f"link n{i} -- n{i + 1} capacity {50 if i == 400 else 999}" for i in range(600))
    homes = "; ".join(f"any -> n{i} amount 1" for i in range(1, 601))
    problem = compile_scenario(
        parse(f"network n {{ node n0 supply 250; {nodes}; {links} }}\ndemands n {{ {homes} }}")
    )
    table = StateTable(problem, no_solver, AllocationParameters())
    assert table.undamaged_flows()[0] == pytest.approx([0.5] * 400 + [0.25] * 200, rel=1e-12)
    assert table.maximum_flow(0) == pytest.approx(250)


def test_the_cut_of_one_state_bounds_the_total_of_others():
    problem, model = modelled(FORK)
    unit = model.network.unit
    assert model.exact(problem.outages([0b10])[0], Clock()) * unit == pytest.approx([6, 5])
    # With `right` down, b gets 4 + 1 at most and a its amount. With it back, that cut says nothing.
    totals = model.optimistic(problem.outages([0b11, 0b01])[0], 1, [None, None]).totals
    assert totals * unit == pytest.approx([11, 16])


def test_only_a_link_into_those_who_lack_gains_from_repair():
    problem, model = modelled(FORK)
    gains = model.gains(problem.outages([0b10])[0], model.network.demands.amount) * model.network.unit
    assert dict(zip(model.network.capacities.element, gains, strict=True)) == {
        "left": 0,
        "right": 5,
        "cross": 0,
        "plant": 0,
    }


def test_a_long_chain_of_full_links_can_be_cut_at_once():
    nodes = "; ".join(f"node n{i}" for i in range(1, 41))
    links = "; ".join(f"link L{i}: n{i} -- n{i + 1}" for i in range(40))
    problem, model = modelled(f"""
    network n {{ node n0 supply 7; {nodes}; {links} }}
    demands n {{ any -> n40 }}
    disruption {{ {", ".join(f"L{i}" for i in range(40))} }}
    """)
    flows = [model.exact(problem.outages([state])[0], Clock()) for state in (0, 2**40 - 1, 0)]
    assert np.concatenate(flows) * model.network.unit == pytest.approx([7, 0, 7])


@pytest.mark.parametrize(("narrow", "suits"), [("1e-3", True), ("1e-12", False)])
def test_a_capacity_too_small_to_count_in_quanta_is_left_to_the_lps(narrow, suits):
    _, model = modelled(FORK.replace("capacity 1\n", f"capacity {narrow}\n"))
    assert suits_minimum_cuts(model.network, AllocationParameters(minimum_cuts_from=0)) == suits
