"""Random damage, hazards round a point, and drawing again."""

import hashlib
import pickle
from collections import Counter
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from pyproj import Geod

from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.load import read_text
from fairmend.dsl.validate.scenario import validate
from fairmend.stdlib import distances
from fairmend.stdlib.loading import standard_library

LINE = """node a at (0, 0); node b at (5, 0); node c at (10, 0)
    link ab: a -- b; link bc: b -- c via (5, 8), (10, 8)"""
# On the 60th parallel a degree of longitude is 55.8 km, and a degree of latitude 111.4 km.
NORTH = 'crs "EPSG:4326"; node here at (10, 60); node east at (11, 60); node north at (10, 61)'
GEOD = Geod(ellps="WGS84")


def reading(damage, network="ring(15)", more=""):
    return read_text(
        f"network n {{ {network} }}; disruption quake {{ {damage} }}; {more}", standard_library()
    )


def hit(scenario):
    return {job.element.name for job in scenario.jobs}


@pytest.mark.parametrize(
    ("amount", "count"), [("0", 0), ("6", 6), ("15", 15), ("25%", 4), ("30%", 4), ("100%", 15)]
)
def test_a_count_or_a_percentage_with_halves_rounded_down(amount, count):
    for function in ("random_links", "random_nodes"):
        assert len(reading(f"{function}(n, {amount})").scenario.jobs) == count


def test_the_draws_are_those_of_the_documented_hash():
    def rank(node):
        text = f"1:74:pick5:quake6:random1:n{len(node)}:{node}"
        return hashlib.sha256(text.encode()).digest()

    expected = sorted((f"n{i}" for i in range(1, 16)), key=rank)[:4]
    assert hit(reading("random_nodes(n, 4)", more="seed 7").scenario) == set(expected)


def test_a_seed_keeps_its_scenario_from_release_to_release():
    found = reading("links(n) chance 50% work 1 to 9", "random(5, 7, seed: 2)", "seed 3").scenario
    assert [(job.element.name, job.work) for job in found.jobs] == [
        ("n1<->n2", 4),
        ("n1<->n3", 3),
        ("n1<->n4", 8),
        ("n1<->n5", 5),
        ("n2<->n3", 3),
    ]


def test_draws_do_not_depend_on_the_order_of_statements():
    def jobs(nodes, damage):
        return set(reading("; ".join(damage), f"node {', '.join(nodes)}").scenario.jobs)

    damage = [
        "random_nodes(n, 3) work 1 to 9",
        "nodes(n) chance 50% work 4",
        "nodes(n) chance 50% work 4 from 2",
    ]
    assert jobs("abcdefgh", damage) == jobs("hgfedcba", damage[::-1])


def test_drawing_again_is_reading_with_that_seed_and_level():
    first = pickle.loads(pickle.dumps(reading("random_links(n, 2) work 1 to 5")))
    assert first.draw(first.seed) == first.scenario
    assert first.draw(9, 0.4) == reading("random_links(n, 40%) work 1 to 5", more="seed 9").scenario
    assert first.draw(9) != first.scenario


@pytest.mark.parametrize(
    "damage",
    ["random_links(n, 1)", "links(n) chance 5%", "nodes_within(n, 3, of: (0, 1)) chance 40% to 10%"],
)
def test_a_higher_level_holds_all_the_jobs_of_a_lower(damage):
    found = reading(f"{damage} work 1 to 9")
    for seed in range(20):
        jobs = [set(found.draw(seed, level).jobs) for level in (0, 0.1, 0.3, 0.7, 1)]
        assert jobs[0] == set() != jobs[-1]
        assert all(lower <= higher for lower, higher in pairwise(jobs))


def frequencies(found, level=None):
    counts = Counter(name for seed in range(2000) for name in hit(found.draw(seed, level)))
    return {name: count / 2000 for name, count in counts.items()}


def test_each_element_fails_as_often_as_its_chance():
    found = frequencies(reading("a chance 10%; b chance 70%; c chance 0%; ab", LINE))
    assert found == pytest.approx({"a": 0.1, "b": 0.7, "ab": 1}, abs=0.035)
    assert frequencies(reading("random_nodes(n, 1)", LINE)) == pytest.approx(
        dict.fromkeys("abc", 1 / 3), abs=0.035
    )


def test_a_chance_falls_with_distance_and_a_level_scales_it():
    found = reading("nodes_within(n, 10, of: (0, 0)) chance 80% to 20%", LINE)
    assert frequencies(found) == pytest.approx({"a": 0.8, "b": 0.5, "c": 0.2}, abs=0.035)
    assert frequencies(found, 0.4) == pytest.approx({"a": 0.4, "b": 0.25, "c": 0.1}, abs=0.035)


def test_disruptions_are_independent_and_the_items_of_one_are_not():
    together = reading("nodes(n) chance 50%; nodes(n) chance 20% work 5", "node a")
    apart = reading("nodes(n) chance 50%", "node a", "disruption flood { nodes(n) chance 20% }")
    assert frequencies(together)["a"] == pytest.approx(0.5, abs=0.035)
    assert frequencies(apart)["a"] == pytest.approx(0.6, abs=0.035)


def test_uncertain_work_is_even_over_its_range():
    found = reading("a work 2 to 4", LINE)
    counts = Counter(found.draw(seed).jobs[0].work for seed in range(1500))
    assert counts == pytest.approx({2: 500, 3: 500, 4: 500}, abs=60)
    assert (found.is_random, found.has_level) == (True, False)


def test_a_named_element_keeps_its_own_line_and_otherwise_the_worst_hazard_counts():
    found = reading("nodes(n) work 3; nodes_within(n, 6, of: (0, 0)) work 7; a work 2", LINE)
    assert {job.element.name: job.work for job in found.scenario.jobs} == {"a": 2, "b": 7, "c": 3}
    assert not found.is_random


def test_a_wait_holds_only_in_the_draws_that_damage_what_is_awaited():
    found = reading("nodes(n) chance 50% after b", LINE)
    for scenario in map(found.draw, range(30)):
        assert [d.code for d in validate(scenario)] == ["no-demands"]
        for job in scenario.jobs:
            assert bool(job.after) == ("b" in hit(scenario) and job.element.name != "b")


@pytest.mark.parametrize(
    ("network", "hazard", "expected"),
    [
        (LINE, "nodes_within(n, 5, of: (0, 0))", {"a", "b"}),
        (LINE, "links_within(n, 1, of: (2.5, -1))", {"ab"}),
        (LINE, "links_within(n, 1, (7.5, 8.5))", {"bc"}),
        (LINE, "links_within(n, 2, of: (7.5, 0))", set()),
        (NORTH, "nodes_within(n, 55 km, of: (10, 60))", {"here"}),
        (NORTH, "nodes_within(n, 56000m, of: (10, 60))", {"here", "east"}),
        (NORTH, "nodes_within(n, 69 mi, of: (10, 60))", {"here", "east"}),
        (NORTH, "nodes_within(n, 366000 ft, of: (10, 60))", {"here", "east", "north"}),
        (
            'crs "EPSG:4326"; node a at (179, 0); node b at (-179, 0); link l: a -- b',
            "links_within(n, 12 km, of: (180, 0.1))",
            {"l"},
        ),
    ],
)
def test_what_is_within_a_distance(network, hazard, expected):
    assert hit(reading(hazard, network).scenario) == expected


places = st.tuples(st.floats(-180, 180), st.floats(-89, 89))


@given(places, st.floats(0, 360), st.floats(0, 1e7))
def test_distance_on_the_earth_agrees_with_proj(centre, bearing, metres):
    there = GEOD.fwd(*centre, bearing, metres)[:2]
    assert distances.on_earth(centre, [there]) == pytest.approx(metres, rel=1e-5, abs=1e-3)


@given(places, st.floats(0, 360), st.floats(1, 2e4), st.floats(10, 1e5))
def test_distance_to_the_middle_of_a_link_agrees_with_proj(middle, bearing, half, away):
    ends = [GEOD.fwd(*middle, bearing + turn, half)[:2] for turn in (0, 180)]
    centre = GEOD.fwd(*middle, bearing + 90, away)[:2]
    assert distances.on_earth(centre, ends) == pytest.approx(away, rel=1e-4, abs=0.2)


@pytest.mark.parametrize(
    ("network", "hazard", "code"),
    [
        (LINE, "nodes_within(n, 5 km, of: (0, 0))", "bad-distance"),
        (NORTH, "nodes_within(n, 5, of: (10, 60))", "bad-distance"),
        (NORTH, "nodes_within(n, 5 yards, of: (10, 60))", "bad-call"),
        (NORTH, "nodes_within(n, 2,5 km, of: (10, 60))", "comma-in-number"),
        (NORTH, "nodes_within(n, 5 km, of: (35, -120))", "bad-point"),
        ("node a", "nodes_within(n, 5, of: (0, 0))", "no-coordinates"),
        (LINE, "random_links(n, 3)", "bad-call"),
        (LINE, "random_links(n, 0.3)", "bad-number"),
        (LINE, "random_links(n, 130%)", "bad-number"),
        (LINE, "random_links(m, 1)", "unknown-network"),
    ],
)
def test_wrong_hazards(network, hazard, code):
    with pytest.raises(ScenarioError) as caught:
        reading(hazard, network)
    assert [error.code for error in caught.value.diagnostics] == [code]


@pytest.mark.parametrize(("damage", "level"), [("n1", 0.5), ("random_links(n, 1)", 30)])
def test_a_level_that_cannot_be_set(damage, level):
    with pytest.raises(ScenarioError, match="bad-level"):
        reading(damage).draw(1, level)
