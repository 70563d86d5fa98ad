"""What OpenStreetMap's tags mean. Sizes are (nodes, links, components), counted by hand."""

from collections import Counter

import pytest
from importing import geojson, imported, line, save
from pytest import approx

MAIN = line(0, 0, 100, 0, 200, 0, name="Main")
PACKINGS = {
    "columns": lambda tags: tags,
    "hstore": lambda tags: {"other_tags": ",".join(f'"{tag}"=>"{value}"' for tag, value in tags.items())},
    "nested": lambda tags: {"tags": tags},
}


@pytest.fixture(params=PACKINGS)
def way(request):
    return lambda *coordinates, **tags: line(*coordinates, **PACKINGS[request.param](tags))


def kinds(roads):
    return Counter(link.kind.value for link in roads.network.links)


def test_roundabouts_and_motorways_are_one_way_unless_they_say_otherwise(way):
    geojson(
        "r.geojson",
        way(0, 0, 100, 0, highway="motorway", oneway="no"),
        way(100, 0, 150, -50, 200, 0, 150, 50, 100, 0, highway="primary", junction="roundabout"),
        way(200, 0, 300, 0, highway="motorway"),
        way(300, 0, 400, 0, highway="primary"),
    )
    assert kinds(imported("r.geojson")) == {"<->": 2, "->": 3}
    assert kinds(imported("r.geojson --oneway none")) == {"--": 5}


def test_a_roundabout_is_one_way_where_no_line_has_the_tag_oneway(way):
    geojson("r.geojson", way(0, 0, 100, 0, junction="roundabout"), way(100, 0, 200, 0, name="a"))
    assert kinds(imported("r.geojson")) == {"->": 1, "<->": 1}


def test_formulas_read_any_tag_and_speeds_with_units(way):
    geojson("r.geojson", way(0, 0, 1000, 0, highway="primary", maxspeed="30 mph", lanes="2"))
    (link,) = imported("r.geojson --model distance --capacity lanes*maxspeed").network.links
    assert link.capacity == approx(2 * 48.28032)
    assert link.time == approx(1000.4 / 13.4112, rel=1e-4)


@pytest.mark.slow
@pytest.mark.parametrize("tags", [{"bridge": "yes"}, {"tunnel": "T"}, {"layer": -1}], ids=str)
@pytest.mark.parametrize(
    ("course", "option", "ignoring"),
    [
        ((50, -50, 50, 50), "--join-crossings", (5, 4, 1)),
        ((100, -50, 100, 0, 100, 50), "", (5, 4, 1)),
        ((100, -50, 100.01, 0, 100, 50), "--snap 1m", (5, 4, 1)),
        ((201, -50, 201, 50), "--snap 5m", (4, 3, 1)),
    ],
    ids=["crossing", "shared vertex", "near vertex", "dead end beneath"],
)
def test_a_bridge_or_a_tunnel_does_not_meet_what_it_crosses(tags, course, option, ignoring):
    geojson("r.geojson", MAIN, line(*course, **tags))
    assert imported("r.geojson", option).size == (4, 2, 2)
    assert imported("r.geojson --ignore-levels", option).size == ignoring


@pytest.mark.slow
@pytest.mark.parametrize(
    ("course", "option"),
    [
        ((100, 0, 100, 50), ""),
        ((50, 0, 50, 50), "--join-crossings"),
        ((50, 2, 50, 50), "--snap 5m"),
        ((200, -50, 200, 0, 200, 50), ""),
    ],
)
def test_a_bridge_meets_the_road_that_it_lands_on_and_a_ramp(way, course, option):
    assert imported(geojson("r.geojson", MAIN, way(*course, bridge="yes")), option).size == (4, 3, 1)


def test_a_gap_in_a_bridge_closes_above_the_road():
    halves = line(50, -50, 50, -1, bridge="yes"), line(50, 1, 50, 50, bridge="yes")
    assert imported(geojson("r.geojson", MAIN, *halves), "--snap 5m").size == (5, 3, 2)


def test_the_layer_of_a_drawing_is_no_height():
    assert imported(geojson("r.geojson", MAIN, line(100, -9, 100, 0, 100, 9, Layer=2))).size == (5, 4, 1)


def test_tags_are_found_in_an_object_of_any_name():
    roads = geojson("r.geojson", line(0, 0, 100, 0, osm={"highway": "motorway"}))
    assert [link.kind for link in imported(roads).network.links] == ["->"]


def test_a_roundabout_that_is_not_drawn_is_named():
    assert "(1 row) were not made one-way" in imported(save("t.csv", "u,v,junction\na,b,roundabout\n")).log


@pytest.mark.parametrize(("zone", "speed"), [("GB:zone20", 32.18688), ("DE:zone30", 30), ("DE:zone:20", 20)])
def test_a_zone_is_in_the_unit_of_its_countrys_signs(zone, speed):
    geojson("r.geojson", line(0, 0, 100, 0, highway="residential", maxspeed=zone))
    assert imported("r.geojson --capacity maxspeed").network.links[0].capacity == approx(speed)
