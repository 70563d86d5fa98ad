"""What only saves effort: each part is held to a count of states or LPs, against the same solve without it."""

import pytest

from fairmend.runtime.allocation import by_cuts
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import Parameters, SearchParameters
from fairmend.runtime.search import best_first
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
disruption { random_links(net, 9) work 1 to 3 }
objective maxflow
"""

# One job brings back most of the flow and takes long. The others take no time, and bring back next to nothing.
STAR = "\n".join(
    [
        "network n { node hub supply 9999; node city; link main: hub -> city",
        *(f"node v{i}; link l{i}: hub -> v{i}" for i in range(9)),
        "}\ndemands n { any -> city amount 500",
        *(f"any -> v{i} amount {1 + i}" for i in range(9)),
        "}\ndisruption { main work 6",
        *(f"l{i}" for i in range(9)),
        "}\ncrews 2\nobjective maxflow",
    ]
)


@pytest.mark.parametrize("text", [PAIRS, STAR], ids=["by subsets", "by knapsack"])
def test_the_cost_to_go_of_the_total_saves_states(text, monkeypatch):
    states = effort(text).states
    monkeypatch.setattr(best_first, "total_cost_to_go", lambda *_: None)
    assert states < 0.6 * effort(text).states


def test_the_cost_to_go_of_the_unserved_saves_states():
    text = """
    network n { grid(3, 4) capacity 20; node r1c1 supply 12 }
    demands n { each_node() amount 1 }
    disruption { random_links(n, 12) work 1 to 3 }
    """
    assert effort(text, first_cells=0).states < 0.5 * effort(text).states


def test_node_cuts_save_lps(monkeypatch):
    text = """
    network net { sndlib("atlanta") capacity 1000 }
    demands net { sndlib("atlanta") amount unlimited }
    disruption { random_links(net, 4) }
    """
    lps = effort(text).lps
    monkeypatch.setattr(by_cuts, "broken_node_cuts", lambda *_: None)
    assert lps < 0.8 * effort(text).lps
