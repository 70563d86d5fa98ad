"""Which lines meet. Sizes are (nodes, links, components), counted by hand."""

import re

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from importing import geojson, imported, line, point, refusal, save

MAIN = line(0, 0, 100, 0, 200, 0, id="main")


def ends(network, name):
    link = network.links[name]
    return network.nodes[link.tail].at, network.nodes[link.head].at


@pytest.mark.slow
@pytest.mark.parametrize(
    ("features", "size", "told"),
    [
        ([MAIN, line(100, 0, 100, 50)], (4, 3, 1), "1 line into 2"),
        ([MAIN, line(100, -50, 100, 0, 100, 50)], (5, 4, 1), "2 lines into 4"),
        ([MAIN, line(50, -50, 50, 50)], (4, 2, 2), "2 components"),
        ([MAIN, "MULTILINESTRING ((200 0, 300 0), (400 0, 500 0))"], (5, 3, 2), "1 line into 2"),
        ([MAIN, "GEOMETRYCOLLECTION (POINT (9 9), MULTILINESTRING ((200 0, 300 0)))"], (3, 2, 1), "nothing"),
        (
            [MAIN, None, "LINESTRING EMPTY"],
            (2, 1, 1),
            "2 features with no geometry (feature 2 and feature 3)",
        ),
        ([MAIN, line(100, 0, 100, 0)], (2, 1, 1), "1 line of no length (feature 2)"),
        ([MAIN, point(5, 5)], (2, 1, 1), "1 feature with points or polygons"),
        ([line(0, 0, 0, 0, 100, 0, 100, 0, 200, 0)], (2, 1, 1), "nothing"),
        ([MAIN, line(0, 50, 50, 50, 50, 99, 0, 50)], (4, 3, 2), "1 closed loop in two"),
        ([MAIN, line(0, 0, 100, 50, 200, 0)], (2, 2, 1), "1 parallel to another"),
        ([MAIN, MAIN], (2, 2, 1), "1 parallel to another"),
    ],
)
def test_lines_meet_at_shared_vertices_only(features, size, told):
    roads = imported(geojson("r.geojson", *features))
    assert roads.size == size
    assert told in roads.log


def test_heights_are_ignored():
    lines = "LINESTRING Z (15 45 1, 15.1 45 2)", "LINESTRING Z (15.1 45 9, 15.2 45 9)"
    assert imported(geojson("r.geojson", *lines, crs=None)).size == (3, 2, 1)


def test_each_piece_keeps_its_source_id_and_shape():
    bent = line(15, 45, 15.1, 45.1, 15.2, 45, 15.3, 45, id="way/7", name="Ring")
    roads = imported(geojson("r.geojson", bent, line(15.2, 45, 15.2, 44, id="way/8", name=None), crs=None))
    assert [(link.name, link.source_id, link.via) for link in roads.network.links] == [
        ("Ring_1", "way/7", ((15.1, 45.1),)),
        ("Ring_2", "way/7", ()),
        ("way/8", "way/8", ()),
    ]
    assert ends(roads, "Ring_1") == ((15, 45), (15.2, 45))


def test_crossings_are_joined_when_asked():
    geojson("r.geojson", MAIN, line(50, -50, 50, 50), line(20, -30, 80, 30), line(150, 0, 150, 50))
    assert imported("r.geojson").size == (8, 4, 4)
    assert imported("r.geojson --join-crossings").size == (9, 8, 1)  # three lines cross at one place


@pytest.mark.slow
@pytest.mark.parametrize(
    ("others", "size"),
    [
        ([line(203, 0, 300, 0)], (3, 2, 1)),
        ([line(50, 3, 50, 80)], (4, 3, 1)),
        ([line(50, 0, 50, 80)], (4, 3, 1)),
        ([line(50, -2, 50, 80)], (4, 3, 1)),
        ([line(100, 3, 100, 80)], (4, 3, 1)),
        ([line(50, 1, 50, 80), line(50, -1, 50, -80)], (5, 4, 1)),
        ([line(50, 3, 50, 80), line(150, 3, 150, 80)], (6, 5, 1)),
        ([line(201, 1, 300, 0), line(202, -1, 200, -90), line(200, 2, 200, 90)], (5, 4, 1)),
        ([line(201, 0, 203, 0), line(204, 0, 300, 0)], (4, 3, 1)),
        ([line(100, 0, 100, 2)], (4, 3, 1)),
        ([line(50, 6, 50, 80)], (4, 2, 2)),
        ([line(200, 90, 202, 0), line(202, 0, 300, 0)], (4, 3, 1)),
    ],
    ids=[
        *("end to end", "end to line", "touching", "overshoot", "end to vertex", "from both sides"),
        *("twice on a line", "crossroads", "short piece", "short stub stays", "too wide", "end to junction"),
    ],
)
def test_snapping(others, size):
    assert imported(geojson("r.geojson", MAIN, *others), "--snap 5m").size == size


def test_junctions_that_are_merely_close_stay_apart():
    ladder = [line(0, 0, 100, 0), line(100, 0, 200, 0), line(0, 0, 100, 3), line(100, 3, 200, 0)]
    assert imported(geojson("r.geojson", *ladder), "--snap 5m").size == (4, 4, 1)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("crs", "x", "y", "ten_metres"),
    [
        ("EPSG:4326", 10, 60, 10 / 55_800),  # a degree of longitude is 55.8 km there
        ("EPSG:3857", 1e6, 8_399_738, 19.95),  # Mercator doubles distances at 60 degrees
        ("EPSG:2223", 7e5, 9e5, 32.81),  # feet
    ],
)
@pytest.mark.parametrize("to_middle", [False, True])
def test_snapping_is_in_true_distance(crs, x, y, ten_metres, to_middle):
    far = 50 * ten_metres
    first = line(x, y - far, x, y + far) if to_middle else line(x - far, y, x, y)
    geojson("r.geojson", first, line(x + ten_metres, y, x + far, y), crs=crs)
    components = {
        snap: imported("r.geojson --snap", snap).size[2] for snap in ("9.9m", "10.1m", "32ft", "34ft")
    }
    assert components == {"9.9m": 2, "10.1m": 1, "32ft": 2, "34ft": 1}


def test_the_advised_snap_closes_the_near_misses():
    geojson("r.geojson", MAIN, line(50, 0.4, 50, 80), line(203.3, 0, 300, 0))
    log = imported("r.geojson").log
    assert "2 gaps" in log
    wide, narrow = re.findall(r"--snap (\S+m)", log)
    assert (wide, narrow) == ("3.4m", "0.41m")
    assert [imported("r.geojson --snap", snap).size[2] for snap in (narrow, wide)] == [2, 1]
    assert "near misses  none" in imported("r.geojson --snap", wide).log


@pytest.mark.parametrize("snap", ["5", "far", "-1m", "1,000m", "50km"])
def test_a_snap_needs_a_unit_and_a_sane_size(snap):
    assert "such as 5m or 15ft" in refusal(geojson("r.geojson", MAIN), f"--snap={snap}", status=2)


def test_ends_go_to_listed_nodes_and_a_short_pipe_keeps_two():
    geojson("p.geojson", line(1, 1, 98, 2, id="long"), line(100, 1, 101.9, 0, id="short"))
    geojson("n.geojson", point(0, 0, name="A"), point(100, 0, name="B"), point(104, 0, name="C"))
    pipes = imported("p.geojson --nodes n.geojson --snap 5m")
    assert {name: (link.tail, link.head) for name, link in pipes.links.items()} == {
        "long": ("A", "B"),
        "short": ("B", "C"),
    }


def test_a_listed_node_on_a_line_cuts_it_and_one_far_off_is_reported():
    geojson("n.geojson", point(100, 0, id="on vertex"), point(50, 0, id="on line"), point(9, 99, id="off"))
    pipes = imported(geojson("p.geojson", MAIN), "--nodes n.geojson")
    assert (pipes.links["main_2"].tail, pipes.links["main_2"].head) == ("on line", "on vertex")
    assert "no link reaches 1 node (`off`)" in pipes.log


def test_end_columns_beat_geometry_unless_ignored():
    geojson("p.geojson", line(0, 0, 90, 0, node1=1, node2=2), line(99, 0, 200, 0, node1=2.0, node2=3))
    assert imported("p.geojson").size == (3, 2, 1)
    assert imported("p.geojson --ends none").size == (4, 2, 2)
    assert "give --ends none" in imported("p.geojson --snap 5m").log


def test_end_columns_that_were_never_filled_are_passed_over():
    roads = imported(geojson("p.geojson", line(0, 0, 90, 0, FNODE_=0, TNODE_=0)))
    assert roads.size == (2, 1, 1)
    assert "joined by their shapes" in roads.log


def test_loops_and_blank_ends_are_dropped_and_reported():
    table = imported(save("t.csv", "from,to\na,b\nb,b\nTotal,\n"))
    assert table.size == (2, 1, 1)
    assert "1 loop" in table.log and "line 3 at `b`" in table.log and "(line 4)" in table.log


def test_nodes_are_found_by_whichever_field_the_links_name():
    save("t.csv", "id,from,to\n1,1,2\n2,2,3\n")
    save("n.csv", "id,code,lon,lat\n7,1,15,45\n8,2,16,45\n")
    table = imported("t.csv --nodes n.csv")
    assert (table.nodes["2"].at, list(table.links)) == ((16, 45), ["L1", "L2"])
    assert "1 node that the file of nodes lacks (`3`)" in table.log
    assert "several nodes have the ID `1`" in refusal("t.csv --nodes", save("n.csv", "id,z\n1,0\n1,5\n"))


@pytest.mark.parametrize(
    ("spellings", "kind", "start"),
    [
        (["yes", "YES", True, "True", 1, "1", 1.0, "FT"], "->", 15),
        (["-1", -1, "TF"], "->", 16),
        (["no", False, 0, "NULL", None, "", "nan", "reversible", "B"], "<->", 15),
    ],
)
def test_the_spellings_of_one_way(spellings, kind, start):
    lines = (line(15, y, 16, y, ONEWAY=word) for y, word in enumerate(spellings))
    roads = imported(geojson("r.geojson", *lines, crs=None))
    assert {(link.kind, ends(roads, name)[0][0]) for name, link in roads.links.items()} == {(kind, start)}


def test_an_unknown_direction_is_refused():
    geojson("r.geojson", line(0, 0, 9, 0, oneway="uphill"))
    assert "feature 1: `uphill` in `oneway`" in refusal("r.geojson")
    assert imported("r.geojson --oneway none").links["L1"].kind == "--"


def test_f_and_t_are_directions_beside_b():
    lines = (line(15, y, 16, y, oneway=word) for y, word in enumerate("FTB"))
    roads = imported(geojson("r.geojson", *lines, crs=None))
    assert [(k.kind, ends(roads, k.name)[0][0]) for k in roads.network.links] == [
        ("->", 15),
        ("->", 16),
        ("<->", 15),
    ]


def test_one_way_follows_the_line_as_drawn_when_its_ends_are_named_the_other_way_round():
    lines = line(15, 45, 16, 45, u="b", v="a", oneway=True), line(16, 45, 17, 45, u="b", v="c", oneway=False)
    roads = imported(geojson("r.geojson", *lines, crs=None))
    assert (roads.links["L1"].tail, roads.nodes["a"].at, roads.nodes["b"].at) == ("a", (15, 45), (16, 45))


def test_opposite_rows_are_one_link_only_when_they_are_directions_and_alike():
    save("t.csv", "id,from,to,capacity\np,a,b,5\nq,b,a,5\nr,b,c,5\ns,c,b,6\n")
    assert len(imported("t.csv").links) == 4 and "give --kind one-way" in imported("t.csv").log
    links = imported("t.csv --kind one-way").network.links
    assert [(link.source_id, link.kind) for link in links] == [("p+q", "<->"), ("r", "->"), ("s", "->")]


def test_what_a_snap_leaves_open_is_reported():
    corner = line(50, 8, 50, 80), line(50, 9, 120, 80)  # these join each other, but not the main
    roads = imported(geojson("r.geojson", MAIN, *corner, line(207, 0, 300, 0)), "--snap 5m")
    assert roads.size[2] == 3
    assert "2 gaps" in roads.log and "--snap 8.1m would close them" in roads.log
    assert imported("r.geojson --snap 8.1m").size[2] == 1


@pytest.mark.slow
@settings(max_examples=40)
@given(
    lines=st.lists(
        st.lists(st.tuples(st.integers(0, 8), st.integers(0, 8)), min_size=2, max_size=4), max_size=6
    ),
    options=st.sampled_from(["--snap 3m", "--snap 9m --nodes n.geojson", "--join-crossings --snap 5m"]),
)
def test_joining_never_loses_a_line_or_adds_a_component(lines, options):
    tangle = [line(*(2 * c for at in run for c in at), id=f"t{n}") for n, run in enumerate(lines)]
    geojson("r.geojson", MAIN, *tangle), geojson("n.geojson", point(200, 0), point(6, 1))
    before = imported("r.geojson")
    after = imported("r.geojson", options)
    assert {k.source_id for k in after.network.links} == {k.source_id for k in before.network.links}
    assert after.size[2] <= before.size[2]
