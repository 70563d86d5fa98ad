"""What only saves effort is held to a count of states or LPs, against the same solve without it."""

import pytest

from fairmend.runtime.exact import best_first
from fairmend.runtime.flows.capacity import by_cuts
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import Parameters, SearchParameters
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse


def effort(text, **search):
    plan = solve(
        parse(text), Options(time_limit=600, parameters=Parameters(search=SearchParameters(**search)))
    )
    assert plan.status == "optimal"
    return plan.effort


PAIRS = """
network net { grid(3, 4) capacity 4 }
demands net { all_pairs() amount 1 }
disruption { random_links(net, 8) work 1 to 3 }
objective maxflow
"""

BUNDLE = "\n".join(
    [
        "network n { node a, b",
        *(f"link l{i}: a -> b capacity {10 + 3 * i}" for i in range(8)),
        "}\ndemands n { a -> b amount unlimited }\ndisruption {",
        *(f"l{i} work {1 + i % 3}" for i in range(8)),
        "}\ncrews 2\nobjective maxflow",
    ]
)


@pytest.mark.parametrize(("text", "part"), [(PAIRS, 0.5), (BUNDLE, 0.9)], ids=["by subsets", "by knapsack"])
@pytest.mark.slow
def test_the_cost_to_go_of_the_total_saves_states(text, part, monkeypatch):
    states = effort(text).states
    monkeypatch.setattr(best_first, "total_cost_to_go", lambda *_: None)
    assert states < part * effort(text).states


def test_the_cost_to_go_of_the_unserved_saves_states():
    text = """
    network n { grid(3, 4) capacity 20; node r1c1 supply 12 }
    demands n { each_node() amount 1 }
    disruption { random_links(n, 12) work 1 to 3 }
    """
    assert effort(text, first_cells=0).states < 0.5 * effort(text).states


def test_node_cuts_from_the_duals_save_lps_where_no_search_finds_them(monkeypatch):
    monkeypatch.setattr(by_cuts, "suits_cut_search", lambda _: False)
    text = """
    network net { sndlib("atlanta") capacity 1000 }
    demands net { sndlib("atlanta") amount unlimited }
    disruption { random_links(net, 4) }
    """
    lps = effort(text).lps
    monkeypatch.setattr(by_cuts, "broken_node_cuts", lambda *_: None)
    assert lps < 0.8 * effort(text).lps
