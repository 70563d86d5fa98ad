"""Published and generated networks, patterns of demand, and modules."""

import math
from importlib import resources

import networkx as nx
import pytest

from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.ir import Link, LinkKind, Node
from fairmend.dsl.load import read_text
from fairmend.stdlib.loading import load, parse, standard_library


def network(items, demands=""):
    return parse(f"network net {{ {items} }}; demands net {{ {demands} }}").networks[0]


def graph(found):
    result = nx.empty_graph([node.name for node in found.nodes], nx.MultiGraph)
    result.add_edges_from((link.tail, link.head) for link in found.links)
    return result


@pytest.mark.parametrize(
    ("call", "expected"),
    [
        ("ring(5)", nx.cycle_graph(5)),
        ("star(4)", nx.star_graph(4)),
        ("grid(3, 4)", nx.grid_2d_graph(3, 4)),
        ("grid(columns: 1, rows: 4)", nx.path_graph(4)),
        ("GRID (1,1)", nx.path_graph(1)),
        ("random(6, 15)", nx.complete_graph(6)),
    ],
)
def test_shapes(call, expected):
    assert nx.is_isomorphic(graph(network(call)), nx.MultiGraph(expected))


@pytest.mark.parametrize("links", [11, 20, 65])
def test_a_random_network_is_connected_and_simple(links):
    for seed in range(10):
        simple = nx.Graph(graph(network(f"random(12, {links}, seed: {seed})")))
        assert (len(simple), simple.number_of_edges()) == (12, links)
        assert nx.is_connected(simple)
    assert network(f"random(12, {links}, seed: 1)") != network(f"random(12, {links}, seed: 2)")


def test_a_generated_network_can_be_added_to():
    found = network(
        "node r1c2 supply 5; link x: well -> r1c1; grid(1, 2, kind: --) capacity 3; node well; capacity 9"
    )
    assert found.nodes == (Node("r1c1", at=(1, 1)), Node("r1c2", 5, (2, 1)), Node("well"))
    assert found.links == (
        Link("r1c1--r1c2", "r1c1", "r1c2", LinkKind.SHARED, 3),
        Link("x", "well", "r1c1", LinkKind.ONE_WAY, 9),
    )


def test_patterns_of_demand():
    pairs = network("star(1)", "all_pairs() amount 2 users 3").demands
    assert [(d.name, d.amount, d.users) for d in pairs] == [("hub->n1", 2, 3), ("n1->hub", 2, 3)]
    each = network("star(2); node hub supply 1", "each_node()").demands
    assert [(demand.source, demand.sink) for demand in each] == [(None, "n1"), (None, "n2")]


# The sizes and the total demand in SNDlib's own files.
@pytest.mark.parametrize(
    ("name", "sizes", "total", "crs"),
    [
        ("abilene", (12, 15, 132), 3000002, "EPSG:4326"),
        ("atlanta", (15, 22, 210), 136726, None),
        ("france", (25, 45, 300), 99830, None),
        ("janos-us", (26, 42, 650), 80000, "EPSG:4326"),
        ("nobel-us", (14, 21, 91), 5420, "EPSG:4326"),
    ],
)
def test_sndlib_with_and_without_amounts(name, sizes, total, crs):
    found = network(f'sndlib("{name}")', f'sndlib("{name}")')
    assert (len(found.nodes), len(found.links), len(found.demands)) == sizes
    assert (sum(demand.amount for demand in found.demands), found.crs) == (total, crs)
    module = parse(f'include "stdlib:{name}"').networks[0]
    assert {(link.kind, link.capacity) for link in module.links} == {(LinkKind.DUPLEX, 1000)}
    assert [demand.amount for demand in module.demands] == [math.inf] * sizes[2]


@pytest.mark.parametrize("case", ["abilene-01", "atlanta-02", "france-04", "janos-us-04", "nobel-us-02"])
def test_the_modules_are_the_reference_networks(corpus, case):
    def outline(found):
        return {frozenset((e.tail, e.head)) for e in found.links}, {(d.source, d.sink) for d in found.demands}

    module = parse(f'include "stdlib:{case[:-3]}"').networks[0]
    assert outline(module) == outline(load(corpus / "cases" / "paper" / f"{case}.mend").networks[0])


def test_drawing_coordinates_are_not_taken_for_degrees():
    assert network("sndlib(india35)").crs is None
    assert network("zoo(abilene)").crs == "EPSG:4326"


@pytest.mark.slow
@pytest.mark.parametrize(("function", "folder"), [("sndlib", "sndlib"), ("zoo", "topozoo")])
def test_every_published_network_loads(function, folder):
    names = [
        file.name.removesuffix(".json") for file in (resources.files("topohub") / "data" / folder).iterdir()
    ]
    assert len(names) > 20
    for name in names:
        found = network(f'{function}("{name}")')
        assert len({node.name for node in found.nodes}) == len(found.nodes) > 1


@pytest.mark.parametrize("name", sorted(standard_library().modules.keys() - {"ala", "hazus"}))
def test_every_module_of_networks_stands_alone(name):
    assert read_text(f'include "stdlib:{name}"', standard_library()).warnings == ()


@pytest.mark.parametrize(
    ("items", "demands", "code", "words"),
    [
        ("gird(2, 2); link r1c1 -- r2c2", "", "unknown-function", "`grid`?"),
        ("ring(3)", "ring(3)", "unknown-function", "`all_pairs`"),
        ("grid(3)", "", "bad-call", "`columns`"),
        ("ring(3, 4)", "", "bad-call", "too many"),
        ("ring(3, nodes: 4)", "", "bad-call", "twice"),
        ("random(3, 3, sed: 4)", "", "bad-call", "`seed`?"),
        ("ring(3, kind: 4)", "", "bad-call", "arrow"),
        ("ring(2)", "", "bad-call", "at least 3"),
        ("grid(0, 5)", "", "bad-call", "at least 1"),
        ("ring(3.5)", "", "bad-number", "whole"),
        ("ring(1,000)", "", "comma-in-number", "`1,000`"),
        ("random(4, 7)", "", "bad-call", "from 3 to 6"),
        ("ring(3); star(3)", "", "bad-call", "only one call"),
        ('sndlib("abilen")', "", "unknown-network", "`abilene`?"),
        ('sndlib("../topozoo/Abilene")', "", "unknown-network", "SNDlib has no"),
        ("ring(3)", 'sndlib("abilene")', "unknown-node", "`ATLAM5`"),
    ],
)
def test_wrong_calls(items, demands, code, words):
    with pytest.raises(ScenarioError) as caught:
        network(items, demands)
    assert [error.code for error in caught.value.diagnostics] == [code]
    assert words in str(caught.value)
