"""Scenarios built in Python get the same checks as those that are read."""

import math
import subprocess
import sys
from dataclasses import replace

import networkx as nx
import pytest
from hypothesis import given
from hypothesis import strategies as st

from fairmend.dsl import graphs
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.ir import (
    Crew,
    Demand,
    Dependence,
    Element,
    Job,
    Link,
    LinkKind,
    Network,
    Node,
    Objective,
    Scenario,
)
from fairmend.dsl.validate.scenario import validate, with_objective

LINK = Link("l", "a", "b", LinkKind.ONE_WAY, 1)
DEMAND = Demand("d", "a", "b")
NETWORK = Network("n", (Node("a"), Node("b")), (LINK,), (DEMAND,))
SOUND = Scenario((NETWORK,))
A = Element("n", "a")
L = Element("n", "l")


def with_network(**changes):
    return Scenario((replace(NETWORK, **changes),))


def test_a_sound_scenario():
    assert validate(SOUND) == ()


@pytest.mark.parametrize(
    ("scenario", "code"),
    [
        (Scenario(()), "no-network"),
        (Scenario((NETWORK, NETWORK)), "repeated-name"),
        (with_network(links=(replace(LINK, name="a"),)), "repeated-name"),
        (with_network(links=(replace(LINK, head="z"),)), "unknown-node"),
        (with_network(links=(replace(LINK, capacity=math.nan),)), "bad-number"),
        (with_network(links=(replace(LINK, capacity=math.inf),)), "unlimited-demand"),
        (with_network(links=(replace(LINK, via=((0, math.nan),)),)), "bad-point"),
        (with_network(nodes=(Node("a", -1), Node("b"))), "bad-number"),
        (with_network(demands=(replace(DEMAND, source="z"),)), "unknown-node"),
        (with_network(demands=(replace(DEMAND, users=0),)), "bad-number"),
        (with_network(demands=(replace(DEMAND, tier=math.nan),)), "bad-number"),
        (with_network(demands=(replace(DEMAND, priority=math.inf),)), "bad-number"),
        (replace(SOUND, jobs=(Job(Element("n", "z")),)), "unknown-element"),
        (replace(SOUND, jobs=(Job(L, after=(A,)),)), "unknown-element"),
        (replace(SOUND, jobs=(Job(L), Job(L))), "repeated-damage"),
        (replace(SOUND, jobs=(Job(L, work=0),)), "bad-number"),
        (replace(SOUND, jobs=(Job(L, remaining=30),)), "bad-number"),
        (replace(SOUND, jobs=(Job(L, by=("z",)),)), "unknown-crew"),
        (replace(SOUND, jobs=(Job(L, by=("z",)),), crews=(Crew("y", 1), Crew("z", 0))), "no-crew"),
        (replace(SOUND, crews=()), "no-crew"),
        (replace(SOUND, dependences=(Dependence(A, (L,)),)), "unknown-node"),
        (replace(SOUND, dependences=(Dependence(A, ()),)), "bad-value"),
        (replace(SOUND, horizon=10**10), "too-large"),
    ],
)
def test_what_is_wrong_is_found(scenario, code):
    assert [diagnostic.code for diagnostic in validate(scenario)] == [code]


def test_another_objective():
    assert with_objective(SOUND, "Maxflow  then mmf").objective is Objective.MAXFLOW_THEN_MMF
    with pytest.raises(ScenarioError, match="needs-amount"):
        with_objective(SOUND, "mmf by share")
    with pytest.raises(ScenarioError, match="did you mean `maxflow`"):
        with_objective(SOUND, "max flow")


@given(st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), max_size=14))
def test_paths_agree_with_networkx(arcs):
    graph = nx.empty_graph(9, nx.DiGraph)
    graph.add_edges_from(arcs)
    pairs = [(source, target) for source in graph for target in graph]
    found = graphs.have_paths([list(graph[vertex]) for vertex in graph], pairs, batch=3)
    assert found == [nx.has_path(graph, *pair) for pair in pairs]


@pytest.mark.slow
def test_reading_loads_no_heavy_library():
    program = """
import sys
from fairmend.stdlib.loading import parse
parse('include "stdlib:abilene"; disruption { links_within(net, 500 km, of: (-90, 35)) }')
print([name for name in ("numpy", "scipy", "networkx", "pyproj") if name in sys.modules])"""
    assert subprocess.check_output([sys.executable, "-c", program], text=True).strip() == "[]"
