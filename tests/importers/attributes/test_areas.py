"""Areas from a field or from polygons, and the people whom those hold."""

from pathlib import Path

import pytest
from importing import box, geojson, imported, line, point, refusal, save
from network_samples import FEEDER_M, TOWN_INP

import fairmend
from fairmend.importers.attributes.areas import apportioned

TOWN = "r.geojson --sources s.geojson --demands d.geojson"


@pytest.fixture(autouse=True)
def _town(_in_scratch_folder):
    geojson("r.geojson", line(0, 0, 40, 0), line(40, 0, 80, 0))
    geojson("s.geojson", point(0, 0))
    geojson(
        "d.geojson",
        point(35, 5, name="a", size=1, ward="West"),
        point(45, 5, name="b", size=2, ward="East"),
        point(80, 5, name="c", size=5, ward=None),
    )
    geojson(
        "z.geojson", box(0, -9, 40, 9, name="West", people=30), box(40, -9, 90, 9, name="East", people=100)
    )


def of_demands(result, field):
    return [getattr(demand, field) for demand in result.network.demands]


def test_a_field_gives_the_area_and_blanks_are_named():
    result = imported(TOWN, "--area ward")
    assert of_demands(result, "area") == ["West", "East", None]
    assert "no area for 1 demand with 1 user (`c`): `ward` is blank" in result.log


def test_a_bare_word_is_a_field_though_a_folder_has_its_name():
    Path("ward").mkdir()
    assert of_demands(imported(TOWN, "--area ward"), "area")[0] == "West"
    assert "names no file, and no field" in refusal(TOWN, "--area wards.shp")


def test_a_demand_lies_at_its_own_point_and_not_at_its_node():
    result = imported(TOWN, "--area z.geojson")
    assert result.demands["a"].sink == result.demands["b"].sink
    assert of_demands(result, "area") == ["West", "East", "East"]


def test_people_are_shared_by_amount():
    result = imported(TOWN, "--amount size --area z.geojson --area-users people")
    assert of_demands(result, "users") == [30, 29, 71]  # 100 as 2 to 5 is 28.6 and 71.4
    assert of_demands(result, "amount") == [1, 2, 5]
    assert "130 users from `people` of z.geojson, shared by amount, in place of 3" in result.log


def test_demands_with_no_amount_want_one_for_each_new_user():
    result = imported(TOWN, "--area z.geojson --area-users people")
    assert of_demands(result, "amount") == of_demands(result, "users") == [30, 50, 50]


@pytest.mark.parametrize(
    ("total", "weights", "shares"),
    [(10, [1, 1, 1], [4, 3, 3]), (1, [1, 3], [0, 1]), (4, [float("inf"), 1], [2, 2]), (0, [1], [0])],
)
def test_shares_add_up(total, weights, shares):
    assert apportioned(total, weights) == shares


def test_what_is_left_over_is_named_with_its_size():
    geojson(
        "z.geojson",
        box(0, -9, 60, 9, name="Wide", pop=10),
        box(30, -9, 40, 9, name="Inner", pop=0),
        box(500, 0, 600, 9, name="Moor", pop=1250),
    )
    assert "(1,260 in all) was not used; to share it" in imported(TOWN, "--area z.geojson").log
    result = imported(TOWN, "--area z.geojson --area-users pop")
    assert of_demands(result, "area") == ["Inner", "Wide", None]
    assert of_demands(result, "users") == [1, 10, 1]
    assert (
        "1,250 of `pop` are left out, in polygons of z.geojson that hold no demand (feature 3)" in result.log
    )
    assert "overlap at 1 demand (`a`)" in result.log
    assert "no area for 1 demand with 1 user (`c`)" in result.log


def test_polygons_in_another_crs():
    geojson("z.geojson", box(14, 44, 16, 46, name="All"), crs=None)
    assert set(of_demands(imported(TOWN, "--area z.geojson"), "area")) == {"All"}


def test_a_trip_lives_at_its_origin():
    save("t.csv", "from,to\nw,e\n")
    geojson("n.geojson", point(10, 0, id="w"), point(80, 0, id="e"))
    save("od.csv", "origin,destination,trips\nw,e,3\n")
    assert "demands have none; give --nodes" in refusal("t.csv --demands od.csv --area z.geojson")
    result = imported("t.csv --nodes n.geojson --demands od.csv --area z.geojson")
    assert of_demands(result, "area") == ["West"]


def test_models_take_areas_from_their_nodes_or_from_polygons():
    assert of_demands(imported(save("f.m", FEEDER_M), "--area zone"), "area") == ["1"]
    save("t.inp", TOWN_INP.replace("[END]", "[COORDINATES]\nR 0 0\n10 1 0\n2 2 0\n3 9 0\n4 9 1\n[END]"))
    save("z.csv", 'wkt,name,people\n"POLYGON ((0 -1, 5 -1, 5 1, 0 1, 0 -1))",Low,"1,000"\n')
    result = imported("t.inp --crs metres --area z.csv --area-users people")
    assert of_demands(result, "area") == ["Low", "Low", None]
    assert of_demands(result, "users") == [400, 600, 432]  # the last is 1 L/s at 200 L a day


def test_the_hints_lead_on():
    geojson("z.geojson", box(0, -9, 90, 9, NOM="Tout", people=None))
    assert "with --area-name" in refusal(TOWN, "--area z.geojson")
    named = f"{TOWN} --area z.geojson --area-name NOM"
    assert set(of_demands(imported(named), "area")) == {"Tout"}
    said = refusal(named, "--area-users people")
    assert "z.geojson, feature 1" in said and "coalesce(people, 1)" in said
    assert of_demands(imported(named, "--area-users 'coalesce(people, 1)'"), "users") == [1, 1, 1]
    assert "--area-users needs --area with a file" in refusal(TOWN, "--area ward --area-users 5")
    assert "give its name" in refusal(TOWN, "--area d.geojson")
    assert "give --demands" in refusal("r.geojson --area z.geojson")
    geojson("z.geojson", box(900, 0, 990, 9, name="Far"))
    assert "no demand lies in a polygon" in refusal(TOWN, "--area z.geojson")


def test_python_takes_a_path_and_keeps_the_polygons_safe():
    given = {"sources": "s.geojson", "demands": "d.geojson", "area": Path("z.geojson")}
    assert fairmend.import_files("r.geojson", **given).scenario.networks[0].demands[0].area == "West"
    with pytest.raises(fairmend.FairmendError):
        fairmend.import_files("r.geojson", **given, output="z.geojson", force=True)
