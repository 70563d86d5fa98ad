"""Capacity, sources, demands and damage."""

import math

import pytest
from importing import box, geojson, imported, line, point, refusal, save


@pytest.fixture
def roads():
    """A main road of 400 m along y = 0, and a lane north from 100 m along it."""
    main = line(0, 0, 100, 0, 400, 0, id="main", lanes=2, depth=0.5, days=8, kind="road")
    return geojson(
        "r.geojson", main, line(100, 0, 100, 50, id="lane", lanes=None, depth=None, days=None, kind="x")
    )


def capacities(network):
    return [link.capacity for link in network.network.links]


def test_capacity_is_a_number_a_field_or_a_formula(roads):
    assert capacities(imported(roads)) == [math.inf] * 3
    assert capacities(imported(roads, "--capacity 5")) == [5] * 3
    assert capacities(imported(roads, "--capacity 'coalesce(lanes, 1) * 900'")) == [1800, 1800, 900]
    assert capacities(imported(roads, "--capacity lanes --where \"kind = 'road'\"")) == [2]
    assert "feature 2 (1 in all)" in refusal(roads, "--capacity lanes")


def test_a_stray_parking_capacity_is_not_a_roads():
    lines = (line(0, y, 90, y, highway="service", capacity=None if y else 12) for y in (0, 50, 99))
    assert capacities(imported(geojson("r.geojson", *lines))) == [math.inf] * 3


def test_a_filter_that_keeps_nothing_shows_the_values(roads):
    assert "`kind` holds `road` and `x`" in refusal(roads, "--where \"kind = 'Road'\"")


def test_points_and_polygons_go_to_the_nearest_node(roads):
    geojson(
        "s.geojson", point(-3, 4, type="plant", Supply=7), point(0, 9, type="plant", Supply=2), point(400, 0)
    )
    homes = (
        point(400, 30, name="east", people=10.4, rank=1),
        box(90, 80, 110, 100, name="north", people=3, rank=None),
    )
    geojson("d.geojson", *homes, point(0, 0, name="empty", people=0, rank=None))
    town = imported(
        roads,
        "--sources s.geojson --sources-where \"type = 'plant'\"",
        "--demands d.geojson --users people --amount 'people * 2' --tier rank",
    )
    assert {name: node.supply for name, node in town.nodes.items() if node.supply} == {
        town.links["main_1"].tail: 9
    }
    assert [(d.name, d.source, d.sink, d.amount, d.users, d.tier) for d in town.network.demands] == [
        ("east", None, town.links["main_2"].head, 20.8, 10, 1),
        ("north", None, town.links["lane"].head, 6, 3, None),
    ]
    assert "median 30 m away, at most 40 m (feature 2)" in town.log
    assert "1 row of d.geojson with a demand of 0" in town.log


def test_nearest_means_on_the_ground_and_not_in_degrees():
    geojson("r.geojson", line(10.015, 70, 10, 70.01), crs=None)  # 573 m east, and 1,116 m north
    town = imported("r.geojson --sources", save("s.csv", "lat,lon\n70,10\n"))
    assert [node.at for node in town.network.nodes if node.supply] == [(10.015, 70)]
    assert "573 m away" in town.log


def test_demands_need_a_source(roads):
    assert "--sources" in refusal(roads, "--demands", geojson("d.geojson", point(0, 0)))


def test_demands_far_away_or_cut_off_are_warned_of():
    geojson("r.geojson", line(0, 0, 100, 0), line(0, 50, 100, 50))
    geojson("d.geojson", point(0, 5050, name="far"))
    log = imported("r.geojson --demands d.geojson --sources", geojson("s.geojson", point(0, 0))).log
    assert "up to 5,002 m" in log and "no path for 1 demand (`far`)" in log


@pytest.mark.parametrize(
    "text", ["Origin,Destination,Trips\n1,2,5\n2,2,9\n2,3,0\n3,1,7\n", ",1,2,3\n1,,5,0\n2,0,9,\n3,7,0,0\n"]
)
def test_an_origin_destination_table_or_matrix(text):
    town = imported(save("t.csv", "from,to\n1,2\n2,3\n"), "--demands", save("od.csv", text))
    assert [(d.source, d.sink, d.amount) for d in town.network.demands] == [("1", "2", 5), ("3", "1", 7)]
    assert "1 demand from a node to itself" in town.log


def test_a_demand_at_an_unknown_node_is_refused():
    save("od.csv", "from,to\na,b\na,z\n")
    assert "od.csv, line 3: the network has no node `z`" in refusal(
        save("t.csv", "from,to\na,b\n"), "--demands od.csv"
    )


def test_signed_demands_on_the_nodes():
    save("n.csv", "ID,Demand\n0,10\n1,-4\n")
    town = imported(
        save("t.csv", "Start Node,End Node\n0,1\n"),
        "--nodes n.csv --supply 'max(Demand, 0)' --amount 'max(-Demand, 0)'",
    )
    assert (town.nodes["0"].supply, town.demands["1"].amount) == (10, 4)


def test_a_hazard_damages_only_the_pieces_that_it_touches(roads):
    geojson("h.geojson", box(200, -9, 220, 9, depth=2), box(90, 20, 110, 30, depth=0.1))
    assert imported(roads, "--hazard h.geojson").work == {"main_2": 1, "lane": 1}
    deep = imported(roads, "--hazard h.geojson --hazard-where 'depth > 1' --work 3")
    assert deep.work == {"main_2": 3}
    assert "1 source line damaged" in deep.log


def test_a_hazard_may_be_in_another_crs_and_badly_drawn(roads):
    # The roads start at 15 E, 45.15348 N, and a thousandth of a degree east is 79 m.
    bow_tie = "POLYGON ((15.003 45.153, 15.004 45.154, 15.004 45.153, 15.003 45.154, 15.003 45.153))"
    assert imported(roads, "--hazard", geojson("h.geojson", bow_tie, crs=None)).work == {"main_2": 1}


def test_a_hazard_that_does_nothing_says_so(roads):
    assert "touches no link" in imported(roads, "--hazard", geojson("h.geojson", box(0, 900, 9, 909))).log
    assert "needs polygons" in refusal(roads, "--hazard", geojson("h.geojson", point(0, 0)))


def test_work_by_length_and_by_a_field_that_split_lines_share(roads):
    assert imported(roads, "--damaged 'depth > 0' --work 'length_m / 70'").work == {"main_1": 2, "main_2": 5}
    assert imported(roads, "--damaged 'depth > 0' --work days").work == {"main_1": 2, "main_2": 6}
    assert "--work needs --damaged or --hazard" in refusal(roads, "--work 2")


def test_a_field_called_damaged_is_not_passed_over_in_silence():
    save("t.csv", "id,from,to,damaged\np,a,b,yes\nq,b,c,no\n")
    assert "name it in --damaged" in imported("t.csv").log
    assert imported("t.csv --damaged damaged").work == {"p": 1}
