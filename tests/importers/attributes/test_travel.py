from datetime import datetime, time, timedelta
from pathlib import Path

import pytest
from commandline import run
from importing import geojson, imported, line, point, refusal, save

from fairmend.dsl.ir import Basic, Hours, Model, Objective

TABLE = "id,from,to,drive,cut\nab,a,b,6,yes\nbc,b,c,1.5,no\n"


def times(town):
    return {name: link.time for name, link in town.links.items()}


def roads(*speeds):
    """Roads of 1 km, end to end."""
    return geojson(
        "roads.geojson", *(line(i * 1000, 0, i * 1000 + 1000, 0, maxspeed=s) for i, s in enumerate(speeds))
    )


def test_only_the_settings_that_were_asked_for_are_stated():
    plain = imported(save("t.csv", TABLE))
    save("t.mend", plain.text)
    save("mine.mend", 'include "t.mend"\nobjective maxflow\ncrews { fitters: 2 }\nhorizon 3')
    assert run("check", "mine.mend").exit_code == 0
    assert "\nobjective mmf\n" in imported("t.csv --objective mmf").text
    asked = imported("t.csv --objective 'mmf by share' --basic 80%").scenario
    assert (asked.objective, asked.basic) == (Objective.MMF_BY_SHARE, Basic(0.8, by_share=True))


@pytest.mark.parametrize(
    ("formula", "expected", "in_seconds"),
    [("drive", [6, 1.5], False), ("drive min", [360, 90], True), ("(drive / 60)h", [360, 90], True)],
)
def test_a_time_may_end_in_a_unit(formula, expected, in_seconds):
    town = imported(save("t.csv", TABLE), "--model distance --time", f"'{formula}'")
    assert (town.network.model, town.network.time_in_seconds) == (Model.DISTANCE, in_seconds)
    assert list(times(town).values()) == expected


def test_a_field_whose_name_ends_like_a_unit_is_a_field():
    save("t.csv", "from,to,drive min,h\na,b,6,2\n")
    assert times(imported("t.csv --time 'drive min'")) == {"L1": 6}
    assert times(imported("t.csv --time '3 * h'")) == {"L1": 6}


def test_a_speed_applies_to_the_true_length():
    assert list(times(imported(roads(50), "--speed 5")).values()) == pytest.approx([720], rel=1e-3)


def test_maxspeed_is_read_with_its_unit_and_a_blank_gets_the_median():
    town = imported(roads("36", "45 mph", "['10', '26']", "signals"), "--model distance")
    assert list(times(town).values()) == pytest.approx([100, 49.71, 200, 100], rel=1e-3)
    assert "no speed is given for 1 link" in town.log
    chosen = imported("roads.geojson --speed 'coalesce(maxspeed, 9)'")
    assert list(times(chosen).values()) == pytest.approx([100, 49.71, 200, 400], rel=1e-3)


def test_the_time_of_a_split_line_is_shared_by_length():
    lines = line(0, 0, 100, 0, 400, 0, drive=8), line(100, 0, 100, 50, drive=1)
    town = imported(geojson("t.geojson", *lines), "--time drive")
    assert sorted(times(town).values()) == pytest.approx([1, 2, 6])


def test_free_flow_times_are_minutes_and_unlike_directions_stay_apart():
    save("t_net.tntp", "<END OF METADATA>\n1 2 9 1 4 ;\n2 1 9 1 5 ;\n2 3 9 1 2 ;\n3 2 9 1 2 ;\n")
    assert times(imported("t_net.tntp --model distance")) == {"1-2": 240, "2-1": 300, "2-3": 120}


def test_crews_are_dealt_to_the_depots_and_work_may_be_a_duration():
    geojson("yards.geojson", point(0, 5, name="west"), point(1990, 0, name="east"))
    town = imported(
        roads(50, 50),
        "--damaged true --work 100min --depots yards.geojson --crews 3",
        "--period 30min --start '2027-01-04 06:00' --hours '06:00 to 18:00'",
    )
    scenario = town.scenario
    assert [(crew.name, crew.size, crew.at.name) for crew in scenario.crews] == [
        ("west", 2, town.links["L1"].tail),
        ("east", 1, town.links["L2"].head),
    ]
    assert {crew.hours for crew in scenario.crews} == {Hours(time(6), time(18))}
    assert (scenario.period, scenario.start) == (timedelta(minutes=30), datetime(2027, 1, 4, 6))
    assert (scenario.travel_on, town.work) == ("roads", {"L1": 4, "L2": 4})


def test_a_depot_may_give_its_members():
    save("yards.csv", "node,crews\na,2\nb,0\nc,4\n")
    crews = imported(save("t.csv", TABLE), "--time drive --depots yards.csv").scenario.crews
    assert [(crew.size, crew.at.name) for crew in crews] == [(2, "a"), (4, "c")]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("options", "status", "said"),
    [
        ("--model distance", 1, "--speed 30"),
        ("--speed 5", 1, "no coordinates"),
        ("--speed 'drive - 6'", 1, "must be"),
        ("--speed 5 --time 1", 1, "give one"),
        ("--damaged cut --work 4h", 1, "needs --period"),
        ("--time 'drive min' --depots yards.csv", 1, "needs --period"),
        ("--hours 6-18 --period 1h", 1, "needs --period and --start"),
        ("--hours 6-18 --period 7h --start 2027-01-04", 1, "divides a day"),
        ("--basic 50%", 1, "by share"),
        ("--period 4", 2, "--period"),
        ("--start 2027-02-30", 2, "--start"),
        ("--hours 6-24:30", 2, "--hours"),
    ],
)
def test_a_slip_is_named(options, status, said):
    save("yards.csv", "node\na\n")
    assert said in refusal(save("t.csv", TABLE), options, status=status)


@pytest.mark.slow
def test_beira_goes_to_a_scenario_with_travel(corpus):
    data = Path(corpus, "data", "gis", "beira_population")
    town = imported(
        data / "base_graph_hazard_edges.gpkg",
        "--crs EPSG:4326 --oneway none --damaged 'EV1_me > 0' --work 4h --speed 30 --crews 5",
        "--period 1h --start 2027-01-04 --hours 06:00-18:00",
        "--depots-where \"category = 'hospital'\" --depots",
        data / "destinations.shp",
    )
    assert list(town.work.values()) == [4] * 767
    assert sum(crew.size for crew in town.scenario.crews) == 5
