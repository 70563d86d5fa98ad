import random

import networkx as nx
import numpy as np
import pytest

from fairmend.analysis.verify.models.distance import Detours
from fairmend.analysis.verify.states import layouts
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.flows.distance import DistanceModel
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse

ROADS = """
network roads {
  model distance
  node clinic supply 1; node far_clinic supply 1000; node village, town
  link bridge: clinic -- village time 2 capacity 0.001
  link ford: clinic -> town time 3
  link lane: town -- village time 5
  link pass: far_clinic -> village time 20
  link ruin: clinic -- village time 1 capacity 0
}
demands roads {
  sick: any -> village amount 100
  trade: village -> town amount 10
  staff: any -> clinic amount 7
}
objective mmf by share
"""


@pytest.mark.parametrize(
    ("damage", "expected"),
    [
        ("bridge", (100 * 2 / 8, 10, 7)),
        ("bridge remaining 50%", (100 * 2 / 4, 10, 7)),
        ("bridge remaining 10%", (100 * 2 / 8, 10, 7)),
        ("clinic", (100 * 2 / 20, 10, 0)),
        ("clinic remaining 1%", (100, 10, 7)),
        ("lane; ford", (100, 0, 7)),
        ("village", (0, 0, 7)),
    ],
)
def test_a_demand_gets_its_normal_time_over_its_time_now(flows_of, damage, expected):
    scenario = parse(f"{ROADS} disruption {{ {damage} }}")
    assert flows_of(scenario, *(job.element.name for job in scenario.jobs)) == pytest.approx(expected)


@pytest.mark.parametrize("objective", ["mmf by share", "mmf", "maxflow", "maxflow then mmf"])
def test_the_longer_detour_is_mended_first_with_no_lp(objective):
    text = """
    network roads {
      model distance
      node hub supply 1; node a, b
      link to_a: hub -- a time 1; link hub -- a time 2
      link to_b: hub -- b time 1; link hub -- b time 10
    }
    demands roads { any -> a amount 10; any -> b amount 10 }
    disruption { to_a; to_b }
    """
    plan = solve(parse(text, objective=objective))
    assert [repair.element for repair in plan.repairs] == ["to_b", "to_a"]
    assert (plan.status, plan.effort.lps) == ("optimal", 0)


@pytest.mark.parametrize("seed", range(10))
def test_leaving_out_the_fixed_roads_changes_no_time(flows_of, seed):
    rng = random.Random(seed)
    links = {f"l{i}": (*rng.sample(range(9), 2), rng.choice([0, 1, 2, 3.5])) for i in range(26)}
    damaged = rng.sample(sorted(links), 8)
    down = damaged[:5]
    pairs = [(source, sink) for source in (0, 1, 2) for sink in range(3, 9)]
    lines = [f"link {name}: n{tail} -> n{head} time {time}" for name, (tail, head, time) in links.items()]
    scenario = parse(f"""
        network r {{ model distance; node {", ".join(f"n{i}" for i in range(9))}; {"; ".join(lines)} }}
        demands r {{ {"; ".join(f"n{source} -> n{sink} amount 1" for source, sink in pairs)} }}
        disruption {{ {"; ".join(damaged)} }}
    """)

    def times(without):
        graph = nx.MultiDiGraph()
        graph.add_nodes_from(range(9))
        graph.add_weighted_edges_from(link for name, link in links.items() if name not in without)
        table = dict(nx.all_pairs_dijkstra_path_length(graph))
        return [table[source].get(sink) for source, sink in pairs]

    both = zip(times([]), times(down), strict=True)
    expected = [0 if now is None else normal / now if now else 1 for normal, now in both]
    assert flows_of(scenario, *down) == pytest.approx(expected)


def fan(size):
    """Place `i` is 1 from the hub, and `i + 1` by its detour."""
    roads = [f"node n{i}; link l{i}: hub -> n{i} time 1; link hub -> n{i} time {i + 1}" for i in range(size)]
    problem = compile_scenario(
        parse(f"""
        network r {{ model distance; node hub supply 1; {"; ".join(roads)} }}
        demands r {{ {"; ".join(f"any -> n{i} amount 60" for i in range(size))} }}
        disruption {{ {"; ".join(f"l{i}" for i in range(1, size))} }}
        """)
    )
    outages = problem.outages([0, problem.jobs.all_down])[0]
    return DistanceModel(problem.networks[0], outages[[0]], outages[[0]], outages[[1]]), outages[[1]]


def test_a_quick_bound_knows_the_lowest_levels():
    model, damaged = fan(5)
    hoped = model.optimistic(damaged, 2, [])
    assert hoped.flows.tolist() == [[15, 15, 15, 15, 12]]
    assert hoped.unsaturated.tolist() == [[True, True, True, False, False]]
    assert hoped.totals.tolist() == [60 + 30 + 20 + 15 + 12]


def test_what_a_demand_lacks_is_put_down_to_its_damaged_road():
    model, damaged = fan(3)
    gains = zip(model.network.capacities.element, model.gains(damaged, np.full(3, 60.0)), strict=True)
    assert {name: gain for name, gain in gains if gain} == {"l1": 30, "l2": 40}


def test_the_normal_time_is_that_with_nothing_built():
    scenario = parse("""
    network r { model distance; node s supply 1; node t, far
      link old: s -- t time 10; link slow: s -- t time 20; link new: s -- t time 5; link t -- far time 1 }
    demands r { near: any -> t amount 8; far: any -> far amount 2 }
    disruption { old work 1; new work 3 }
    choices { fast: build new cost 1; out: build far cost 1 }; take fast, out
    """)
    plan = solve(scenario)
    # 8 × 10 ÷ 20 at first. The old road then gives all, and the new one no more.
    assert [stage.flows["r"] for stage in plan.stages] == [{"near": 4, "far": 2}, {"near": 8, "far": 2}]
    undamaged, damaged = (layouts(scenario, down)[0] for down in ((), [job.element for job in scenario.jobs]))
    assert list(Detours(undamaged).delivery(damaged).flows.values()) == [4, 2]


def test_a_shortcut_that_a_choice_built_is_no_part_of_the_normal_time():
    """Normally 4 + 2 minutes. With the bridge down, the shortcut and the ford take 1 + 11."""
    text = """
    network roads {
      model distance
      node a supply 9; node b; node c
      link old: a -> b time 4 min; link shortcut: a -> b time 1 min
      link bridge: b -> c time 2 min; link ford: b -> c time 11 min
    }
    demands roads { trips: any -> c amount 8 }
    disruption { bridge }
    period 1 h
    choices { cut: build shortcut cost 1 }
    take cut
    """
    assert [stage.flows["roads"]["trips"] for stage in solve(parse(text)).stages] == [4, 8]
