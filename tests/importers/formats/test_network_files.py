"""The formats that hold a whole network, and NetworkX."""

import math
from pathlib import Path

import networkx
import pytest
from importing import geojson, imported, point, refusal, save
from network_samples import SNDLIB, SNDLIB_XML, TNTP_NET, TNTP_NODES, TNTP_TRIPS

import fairmend


def links(network):
    return [(k.tail, k.kind, k.head, k.capacity) for k in network.links]


def demands(network):
    return [(d.source, d.sink, d.amount) for d in network.demands]


@pytest.mark.parametrize(("name", "text"), [("tiny.txt", SNDLIB), ("tiny.xml", SNDLIB_XML)])
def test_sndlib(name, text):
    tiny = imported(save(name, text, "latin-1"))
    assert links(tiny.network) == [("Köln", "<->", "B", 40), ("B", "<->", "C", 10)]
    assert demands(tiny.network) == [("Köln", "C", 2.5)]
    assert (tiny.nodes["Köln"].at, tiny.network.crs) == ((6.96, 50.94), "EPSG:4326")
    assert "1 link with no installed capacity: the capacity of the first module" in tiny.log


def test_sndlib_with_each_direction_listed_and_drawing_coordinates():
    text = SNDLIB.replace("( B C ) 0.00", "( B Köln ) 40.00").replace("6.96", "283")
    tiny = imported(save("tiny.txt", text))
    assert (links(tiny.network), tiny.network.crs) == ([("Köln", "<->", "B", 40)], None)


@pytest.mark.parametrize(
    ("name", "text", "cause"),
    [
        ("n.txt", SNDLIB.replace("( B C )", "( B X )"), "line 12: the node `X` is not among the nodes"),
        ("n.txt", SNDLIB.replace("40.00", "lots"), "line 11: `lots` is not a number"),
        ("n.txt", SNDLIB.partition("  L2")[0], "ends inside its LINKS section"),
        ("n.xml", SNDLIB_XML[:-30], "not well-formed XML"),
        ("n.xml", '<!DOCTYPE n [<!ENTITY a "aa">]><network/>', "declares XML entities"),
        ("n_net.tntp", TNTP_NET.rpartition("\t4\t2")[0], "has 4 links, but <NUMBER OF LINKS> says 5"),
        ("n_net.tntp", TNTP_NET.replace("\t70\t", "\tx\t"), "line 10: `x` is not a number"),
        ("n_trips.tntp", TNTP_TRIPS, "holds trips"),
        ("n.gml", "graph [ edge [ source 1 target 2 ] ]", "not valid GML"),
    ],
    ids=lambda value: value[:12],
)
def test_a_fault_is_named(name, text, cause):
    assert cause in refusal(save(name, text))


def test_tntp_zones_are_not_passed_through():
    save("Town_trips.tntp", TNTP_TRIPS), save("Town_node.tntp", TNTP_NODES)
    town = imported(save("Town_net.tntp", TNTP_NET))
    assert demands(town.network) == [("1", "2 in", 30), ("1", "3 in", 500)]
    assert town.nodes["2 in"].at == town.nodes["2"].at == (-96.6, 43.5)
    # Through zone 2, another 100 could have reached zone 3.
    assert fairmend.solve(town.scenario).stages[0].flows["Town"] == pytest.approx({"1_2": 30, "1_3": 20})


def test_tntp_with_coordinates_in_geojson_and_trips_cut_short():
    geojson("town_nodes.geojson", *(point(15, 40 + n, id=n) for n in (1, 2, 3, 4)), crs=None)
    save("Town_trips.tntp", TNTP_TRIPS.replace("3 : 500.0;", "")), save("Town_net.tntp", TNTP_NET)
    town = imported(".")
    assert town.nodes["4"].at == (15, 44)
    assert "add up to 30, but its header says 530" in town.log


def test_gmns():
    Path("town").mkdir()
    save("town/config.csv", "dataset_name,crs\nTown,4326\n")
    save(
        "town/node.csv",
        "node_id,x_coord,y_coord,zone_id,node_type\n1,15,45,8,\n2,16,45,8,centroid\n3,17,45,9,\n",
    )
    save("town/geometry.csv", 'geometry_id,geometry\ng,"LINESTRING(16 45,15.7 46,15.3 46,15 45)"\n')
    save(
        "town/link.csv",
        "link_id,from_node_id,to_node_id,directed,geometry_id,dir_flag,capacity,lanes\n"
        "1 2,1,2,,g,-1,900,2\n2 1,2,1,,g,1,900,2\n2 3,2,3,true,,,500,\n3 1,3,1,false,,,100,1\n",
    )
    save("town/demand.csv", "o_zone_id,d_zone_id,volume\n8,9,12\n8,77,1\n")
    town = imported("town")
    assert links(town.network) == [("1", "<->", "2", 1800), ("2", "->", "3", 500), ("3", "<->", "1", 100)]
    assert town.links["1 2"].via == ((15.3, 46), (15.7, 46))
    assert demands(town.network) == [("2", "3", 12)]
    assert "no node `zone 77`" in town.log


def test_topology_zoo_gml_with_repeated_labels_parallel_links_and_a_loop():
    nodes = 'node [ id 0 label "Rome" Longitude 12.5 Latitude 41.9 ]'
    nodes += ' node [ id 1 label "None" ] node [ id 2 label "None" ]'
    edges = "".join(f" edge [ source {a} target {b} ]" for a, b in ((0, 1), (0, 1), (1, 2), (2, 2)))
    zoo = imported(save("zoo.gml", f'graph [ GeoExtent "Country" {nodes}{edges} ]'))
    assert [(n.name, n.source_id, n.at) for n in zoo.network.nodes] == [
        ("Rome", "0", (12.5, 41.9)),
        ("None_1", "1", None),
        ("None_2", "2", None),
    ]
    assert zoo.size == (3, 3, 1) and "1 loop" in zoo.log


def test_osmnx_graphml_whose_values_are_all_text():
    graph = networkx.MultiDiGraph()
    street = {"osmid": "[1, 2]", "oneway": "False", "lanes": "2"}
    graph.add_edge(10, 20, **street, geometry="LINESTRING (15 45, 15.5 46, 16 45)")
    graph.add_edge(20, 10, **street, geometry="LINESTRING (16 45, 15.5 46, 15 45)")
    graph.add_edge(20, 30, osmid="3", oneway="True", lanes="1")
    networkx.write_graphml(graph, "town.graphml")
    town = imported("town.graphml --capacity lanes*100")
    assert links(town.network) == [("10", "<->", "20", 200), ("20", "->", "30", 100)]
    assert (town.nodes["20"].at, town.network.crs) == ((16, 45), "EPSG:4326")


def test_from_networkx_to_a_plan():
    graph = networkx.Graph()
    graph.add_node("well", supply=9, pos=(0, 0))
    graph.add_nodes_from(["a", "b"], demand=6)
    graph.add_edge("well", "a", capacity=20, name="main")
    graph.add_edge("a", "b", capacity=20, name="spur", broken=True)
    scenario = fairmend.from_networkx(graph, name="water", damaged="broken", work=2)
    assert scenario.networks[0].nodes[0].at == (0, 0)
    stages = fairmend.solve(scenario).stages
    assert [(stage.first, stage.flows["water"]) for stage in stages] == [
        (1, pytest.approx({"a": 6, "b": 0})),
        (3, pytest.approx({"a": 4.5, "b": 4.5})),
    ]


def test_from_networkx_with_any_hashable_as_a_node():
    graph = networkx.MultiDiGraph([((0, 0), 1), ((0, 0), 1), (1, 1)])
    with pytest.warns(UserWarning, match="dropped 1 loop"):
        (network,) = fairmend.from_networkx(graph, demands={((0, 0), 1): math.inf}, capacity=3).networks
    assert links(network) == [("(0, 0)", "->", "1", 3)] * 2
    assert demands(network) == [("(0, 0)", "1", math.inf)]
    with pytest.raises(fairmend.FairmendError, match="several nodes have the ID `1`"):
        fairmend.from_networkx(networkx.Graph([(1, "1")]))
