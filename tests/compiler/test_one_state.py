import random

import numpy as np
import pytest

from fairmend.compiler.connectivity.one_state import OneState
from fairmend.compiler.problem import compile_scenario
from fairmend.stdlib.loading import parse


@pytest.mark.parametrize("seed", range(8))
def test_searching_one_state_agrees_with_sweeping_many(seed):
    rng = random.Random(seed)
    nodes = [f"n{i}" for i in range(12)]

    def pair(arrows):
        tail, head = rng.sample(nodes, 2)
        return f"{tail} {rng.choice(arrows)} {head}"

    links = "; ".join(f"link l{i}: {pair(['->', '--'])}" for i in range(20))
    named = "; ".join(f"d{i}: {pair(['->'])} amount 1" for i in range(4))
    damaged = [f"l{i}" for i in range(10)] + nodes[:4]
    needs = [f"depends w.{node} on w.{rng.choice(nodes[:6])}" for node in nodes[9:]]
    problem = compile_scenario(
        parse(f"""
        network w {{ node n0 supply 1; node {", ".join(nodes[1:])}; {links} }}
        demands w {{ any -> n7 amount 1; any -> n11 amount 1; {named} }}
        disruption {{ {"; ".join(damaged)} }}
        {"; ".join(needs)}
        """)
    )
    graph = problem.contraction.graph
    down = problem.jobs.down([rng.getrandbits(14) & rng.getrandbits(14) for _ in range(30)])
    for row, *swept in zip(down, *(table.T for table in graph.timeline(down.T.astype(np.int8))), strict=True):
        assert [mask.tolist() for mask in OneState(graph).read(row)] == [
            (since == 0).tolist() for since in swept
        ]
