"""The ways of OpenStreetMap that are closed or not there, and its ferries."""

import pytest
from importing import geojson, imported, line, osm_file, refusal

OPEN = {"highway": "primary", "name": "Open"}


def names(*words):
    return set(imported(*words).links)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("tags", "reason"),
    [
        ({"access": "no"}, "access=no"),
        ({"vehicle": "no"}, "vehicle=no"),
        ({"motor_vehicle": "no"}, "motor_vehicle=no"),
        ({"access": "yes", "motorcar": "no"}, "motorcar=no"),
        ({"access": "no", "foot": "yes"}, "access=no"),
        ({"disused": "yes"}, "disused=yes"),
        *(
            ({"highway": kind}, f"highway={kind}")
            for kind in ("proposed", "construction", "razed", "unbuilt")
        ),
    ],
    ids=str,
)
def test_a_way_that_cannot_be_driven_is_dropped_and_named(tags, reason):
    tags = {"highway": "service", "name": "Shut"} | tags
    export = geojson("r.geojson", line(0, 0, 100, 0, **OPEN), line(100, 0, 350, 0, **tags))
    for file, length in ((osm_file(OPEN, tags), "1.11"), (export, "0.25")):  # a hundredth of a degree
        roads = imported(file)
        assert set(roads.links) == {"Open"}
        assert f"1 way of {file}, {length} km, as " in roads.log and f"`{reason}` (`Shut`)" in roads.log


@pytest.mark.parametrize(
    "tags",
    [
        {"access": "private"},
        {"access": "no", "motor_vehicle": "yes"},
        {"foot": "no"},
        {"construction": "minor"},
    ],
    ids=str,
)
def test_a_way_that_some_cars_may_take_is_kept(tags):
    assert names(osm_file(OPEN, {"highway": "service", "name": "Lane"} | tags)) == {"Open", "Lane"}


def test_with_paths_only_what_is_closed_to_all_is_dropped():
    walk = {"highway": "track", "name": "Walk", "motor_vehicle": "no"}
    file = osm_file(OPEN, walk, {"highway": "path", "name": "Shut", "access": "no"})
    assert names(file, "--layer highways") == {"Open", "Walk"}
    assert names(file, "--layer lines") == {"Open", "Walk", "Shut"}


def test_an_export_is_for_cars_once_its_paths_are_left_out():
    walk = line(9, 0, 20, 0, highway="track", name="Walk", motor_vehicle="no")
    file = geojson(
        "r.geojson", line(0, 0, 9, 0, **OPEN), walk, line(20, 0, 30, 0, highway="path", name="Path")
    )
    assert "although closed to cars, by `motor_vehicle=no`, since paths are links too" in imported(file).log
    assert names(file, "--where \"highway != 'path'\"") == {"Open"}


def test_a_ferry_is_kept_if_it_takes_cars_and_named_if_not():
    cars = {"route": "ferry", "name": "Cars", "motorcar": "yes"}
    roads = imported(osm_file(OPEN, cars, {"route": "ferry", "name": "Feet"}))
    assert set(roads.links) == {"Open", "Cars"}
    assert "(`Cars`) as links" in roads.log and "(`Feet`) not tagged as taking cars" in roads.log


def test_a_map_with_no_open_way_says_why():
    assert "`access=no`" in refusal(osm_file(OPEN | {"access": "no"}))


def test_a_field_highway_of_another_map_closes_nothing():
    assert names(geojson("r.geojson", line(0, 0, 9, 0, name="A", highway="I-95", access="no"))) == {"A"}
