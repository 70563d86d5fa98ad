"""Awkward but ordinary drawings. Sizes are (nodes, links, components), counted by hand."""

import json
from pathlib import Path

import pytest
from commandline import run
from importing import box, geojson, imported, line, point, save
from pytest import approx

MAIN = line(0, 0, 100, 0, 200, 0, name="Main")


@pytest.mark.parametrize("copy", [(0, 0, 100, 0, 200, 0), (200, 0, 100, 0, 0, 0)])
def test_duplicates_are_named_and_merged_when_asked(copy):
    geojson("r.geojson", line(0, 0, 100, 0, 200, 0, id="a", hit=0), line(*copy, id="b", hit=1))
    assert "same shape as another (`a` = `b`)" in imported("r.geojson").log
    roads = imported("r.geojson --capacity 100 --damaged hit --merge-duplicates")
    assert [(link.source_id, link.capacity) for link in roads.network.links] == [("a+b", 100)]
    assert roads.work == {"a": 1}


def test_lines_that_only_share_their_ends_are_no_duplicates():
    roads = imported(geojson("r.geojson", MAIN, line(0, 0, 100, 9, 200, 0)), "--merge-duplicates")
    assert roads.size == (2, 2, 1)


@pytest.mark.parametrize(
    "others",
    [
        [line(100, -50, 100.001, 0.001, 100, 50)],
        [line(100, -50, 100.001, 0.001), line(100.001, 0.001, 100, 50)],
    ],
)
def test_inner_vertices_that_nearly_meet(others):
    geojson("r.geojson", MAIN, *others)
    assert "1 gap between inner vertices" in imported("r.geojson").log
    roads = imported("r.geojson --snap 1m")
    assert roads.size == (5, 4, 1) and "near misses  none" in roads.log


def test_inner_vertices_further_apart_are_only_reported():
    roads = imported(geojson("r.geojson", MAIN, line(100, -50, 100, 2, 100, 50)), "--snap 5m")
    assert roads.size == (4, 2, 2) and "--join-crossings" in roads.log


@pytest.mark.parametrize("middle", ["(100 0, 200 0)", "(200 0, 100 0)"])
def test_parts_that_run_end_to_end_are_one_repair(middle):
    geojson("r.geojson", (f"MULTILINESTRING ((0 0, 100 0), (200 0, 300 0), {middle})", {"name": "Main"}))
    assert imported("r.geojson --damaged true --work 2").work == {"Main": 2}


def test_no_part_of_a_one_way_line_is_turned_round():
    geojson("r.geojson", ("MULTILINESTRING ((0 0, 100 0), (200 0, 100 0))", {"oneway": "yes"}))
    assert len({link.head for link in imported("r.geojson").network.links}) == 1


def test_lines_among_the_demands_are_left_out():
    geojson("n.geojson", MAIN, point(200, 0, name="Tap")), geojson("s.geojson", point(0, 0))
    town = imported("n.geojson --sources s.geojson --demands n.geojson")
    assert list(town.demands) == ["Tap"] and "--demands takes points or polygons" in town.log


def test_a_demand_on_a_line_far_from_any_node():
    geojson("m.geojson", line(0, 0, 800, 0, name="Main", hit=1), line(0, 0, 400, 111, name="Other", hit=0))
    geojson("s.geojson", point(0, 0)), geojson("h.geojson", point(400, 0, name="House"))
    command = "m.geojson --sources s.geojson --demands h.geojson --damaged hit"
    assert "111 m away; --attach-to-lines" in imported(command).log
    town = imported(command, "--attach-to-lines")
    assert town.size == (4, 3, 1) and "warning" not in town.log
    assert town.demands["House"].sink == town.links["Main_1"].head and "Main_1" in town.work


def test_both_directions_of_a_street_are_cut_for_a_demand():
    geojson("m.geojson", line(0, 0, 800, 70), line(800, 70, 0, 0))
    geojson("s.geojson", point(0, 0)), geojson("h.geojson", point(333, 9))
    town = imported("m.geojson --kind one-way --sources s.geojson --demands h.geojson --attach-to-lines")
    assert [link.kind for link in town.network.links] == ["<->", "<->"]


FIJI = {
    "cut": "MULTILINESTRING ((179.99 -16.8, 180 -16.8), (-180 -16.8, -179.99 -16.8))",
    "past 180": "LINESTRING (179.99 -16.8, 180.01 -16.8)",
    "jumping": "LINESTRING (179.99 -16.8, -179.99 -16.8)",
}
FLOODS = [
    box(-179.999, -17, -179.995, -16),
    box(180.001, -17, 180.005, -16),
    "POLYGON ((179.995 -17, -179.995 -17, -179.995 -16, 179.995 -16, 179.995 -17))",
]


@pytest.mark.parametrize(("bridge", "flood"), list(zip(FIJI.values(), FLOODS, strict=True)), ids=FIJI)
@pytest.mark.parametrize("others", [[], [line(-60, 0, 60, 0)]], ids=["local", "global"])
def test_lines_and_hazards_at_the_antimeridian(bridge, flood, others):
    east = line(-179.99, -16.8, -179.98, -16.8, name="East")
    geojson("r.geojson", (bridge, {"name": "Bridge"}), east, *others, crs=None)
    geojson("h.geojson", flood, box(100, -17, 101, -16), crs=None)
    roads = imported("r.geojson --hazard h.geojson")
    assert roads.size[2] == 1 + len(others)
    assert [name[:6] for name in roads.work] == ["Bridge"]
    assert all(abs(node.at[0]) <= 180 for node in roads.network.nodes)


def test_a_hazard_elsewhere_at_the_same_latitude_damages_nothing():
    geojson("r.geojson", FIJI["jumping"], crs=None), geojson("h.geojson", box(0, -17, 1, -16), crs=None)
    assert imported("r.geojson --hazard h.geojson").work == {}


@pytest.mark.parametrize("east", [180.01, -179.99])
def test_the_export_cuts_a_link_at_the_antimeridian(east):
    geojson("r.geojson", line(179.99, -16, 180.01, -17), crs=None)
    save("r.mend", imported("r.geojson").text.replace("-179.99", str(east)))
    assert run("solve", "r.mend", "--geojson", "r.json").exit_code == 0
    link, _, node = (feature["geometry"] for feature in json.loads(Path("r.json").read_text())["features"])
    assert link["coordinates"] == [[[179.99, -16], [180, -16.5]], [[-180, -16.5], [-179.99, -17]]]
    assert node["coordinates"] == approx([-179.99, -17])
