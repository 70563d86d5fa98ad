import math

import numpy as np
import pytest

from fairmend.compiler.formulations import arc_flow
from fairmend.compiler.formulations.path_flow import paths_shorter_than
from fairmend.compiler.problem import compile_scenario
from fairmend.compiler.symmetry import fold_mirrors
from fairmend.dsl.errors import FairmendError
from fairmend.stdlib.loading import parse

KINDS = """
network n {
  node a supply 40
  node b, c, d
  link one: a -> b capacity 8
  link pipe: b -- c capacity 16
  link fibre: c <-> d capacity 24
  link open: a -> d
  link shut: a -> c capacity 0
}
demands n { x: any -> d amount 64 users 4 }
disruption { pipe remaining 25%; open remaining 10%; a remaining 50%; fibre; c }
"""


def capacities(problem, state):
    network = problem.networks[0]
    capacity = problem.outages([state])[0].capacity[0] * network.unit
    return list(zip(network.capacities.element, capacity.tolist(), strict=True))


def test_each_kind_of_link_has_its_capacity_rows():
    problem = compile_scenario(parse(KINDS))
    rows = [("one", 8), ("pipe", 16), ("fibre", 24), ("fibre", 24), ("open", math.inf), ("a", 40)]
    assert capacities(problem, 0) == rows
    assert len(problem.networks[0].arcs.tail) == 7  # the pipe's two arcs share a row


def test_damage_leaves_the_remaining_part_and_a_dead_node_takes_its_links():
    problem = compile_scenario(parse(KINDS))
    assert [capacity for _, capacity in capacities(problem, 0b01111)] == [8, 4, 0, 0, math.inf, 20]
    assert [capacity for _, capacity in capacities(problem, 0b10000)] == [8, 0, 0, 0, math.inf, 40]


@pytest.mark.parametrize("size", [1e-9, 1, 3e12])
def test_numbers_are_scaled_to_about_one_and_come_back_exactly(size):
    text = f"network n {{ node a, b; link a -> b capacity {size} }}\ndemands n {{ x: a -> b }}"
    network = compile_scenario(parse(text)).networks[0]
    assert 1 <= network.capacities.undamaged[0] < 2
    assert network.named(network.capacities.undamaged) == {"x": size}


def test_a_capacity_that_can_never_fill_does_not_set_the_scale():
    text = "network n { node a, b; link a -> b capacity 1e12 }\ndemands n { a -> b amount 1e-4 }"
    assert compile_scenario(parse(text)).networks[0].spread == 1


RING = """
network power { node plant supply 1; node sub; link line: plant -> sub }
network water { node well supply 1; node tap; link main: well -> tap }
demands power { any -> sub amount 1 }
demands water { any -> tap amount 1 }
depends water.well on power.sub
depends power.plant on water.tap
disruption { power.line; water.main }
"""


def test_a_ring_of_dependence_comes_back_when_its_last_cause_is_repaired():
    graph = compile_scenario(parse(RING)).contraction.graph
    _, joined = graph.timeline(np.array([[3, 9, 0], [7, 2, 0]]))
    assert joined.tolist() == [[7, 9, 0], [7, 9, 0]]


def test_only_jobs_that_can_cut_somebody_off_are_kept_in_the_reach_graph():
    text = """
    network n {
      node s supply 1; node a, b, end
      link twin: s -- a; link other: s -- a; link bridge: a -- b; link stub: b -- end
    }
    demands n { any -> b amount 1 }
    disruption { twin; bridge; stub }
    """
    assert compile_scenario(parse(text)).contraction.graph.cutting_jobs.tolist() == [1]


def test_the_shortest_path_takes_the_shorter_of_parallel_links():
    text = "network n { node a, b, c; link a -> b; link a -> b; link b -> c }\ndemands n { a -> c amount 1 }"
    network = compile_scenario(parse(text)).networks[0]
    lengths = np.array([5.0, 2.0, 0.0])
    assert sorted(paths_shorter_than(network, lengths, np.array([2.5]))[2]) == [1, 2]
    assert not len(paths_shorter_than(network, lengths, np.array([2.0]))[0])


def test_a_network_too_large_to_route_is_refused_by_name():
    scenario = parse("network n { ring(4) capacity 1 }\ndemands n { all_pairs() }")
    network = compile_scenario(scenario).networks[0]
    arc_flow.check_size(network, most=32)
    with pytest.raises(FairmendError, match="`n` is too large to route: 4 different sources × 8"):
        arc_flow.check_size(network, most=31)


def two_nodes(link, back):
    return parse(f"network n {{ node a, b; {link} }}\ndemands n {{ x: a -> b amount 3; y: b -> a {back} }}")


@pytest.mark.parametrize(("arrow", "shared"), [("<->", 10), ("--", 5)])
def test_mirror_demands_fold_into_one_of_twice_the_size(arrow, shared):
    folded = fold_mirrors(two_nodes(f"link a {arrow} b capacity 5", "amount 3"))
    network = folded.scenario.networks[0]
    assert [(d.amount, d.users) for d in network.demands] == [(6, 2)]
    assert [(link.kind, link.capacity) for link in network.links] == [("--", shared)]
    assert folded.unfold({"n": {"x": 5.0}}) == {"n": {"x": 2.5, "y": 2.5}}


@pytest.mark.parametrize(
    ("link", "back"),
    [
        ("link a <-> b", "amount 4"),
        ("link a <-> b", "amount 3 users 2"),
        ("link a <-> b", "amount 3 tier 1"),
        ("link a <-> b", "amount 3 priority 2"),
        ("link a <-> b; link a -> b", "amount 3"),
    ],
)
def test_anything_lopsided_is_left_unfolded(link, back):
    scenario = two_nodes(link, back)
    assert fold_mirrors(scenario).scenario == scenario
