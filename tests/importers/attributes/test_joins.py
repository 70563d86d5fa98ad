"""How links, nodes, sources and demands find each other by ID."""

import pytest
from importing import geojson, imported, line, refusal, save


def sinks(result):
    return {demand.sink: demand.amount for demand in result.network.demands}


@pytest.mark.parametrize("blank", ["NULL", "nan", "N/A", "-", "NA", "None", "\\N"])
def test_no_blank_joins_links(blank):
    assert imported(save("t.csv", f"from,to\na,b\nb,{blank}\nc,{blank}\nc,d\n")).size == (4, 2, 2)


def test_a_listed_node_may_be_called_na():
    save("n.csv", "id\nZA\nNA\nAO\n")
    assert imported(save("t.csv", "from,to\nZA,NA\nNA,AO\n"), "--nodes n.csv").size == (3, 2, 1)


@pytest.mark.parametrize(
    ("rows", "nodes", "told"),
    [
        ("11,12.0\n12,13.0", 3, "`12.0` as `12`"),
        ("11,012\n12,13", 4, "`012` / `12`"),
        ("12.1,12.0\n12,13", 4, "`12.0` / `12`"),
        ("12,12.0\n12,13", 3, "`12` / `12.0`"),
    ],
)
def test_ids_are_matched_where_that_is_safe_and_otherwise_named(rows, nodes, told):
    result = imported(save("t.csv", f"from,to\n{rows}\n"))
    assert len(result.nodes) == nodes
    assert told in result.log


def test_a_demand_finds_the_only_node_that_it_resembles():
    save("t.csv", "from,to\n001,002\n002,07\n07,007\n")
    save("s.csv", "node\n1\n")
    assert sinks(imported("t.csv --sources s.csv --demands", save("d.csv", "node,demand\n2.0,5\n"))) == {
        "002": 5
    }
    assert "`07` and `007`" in refusal("t.csv --sources s.csv --demands", save("d.csv", "node\n7\n"))


def test_an_option_names_any_other_column():
    save("t.csv", "from,to\n1,2\n2,3\n")
    save("s.csv", "site\n1\n")
    save("d.csv", "name,feeder,demand\n2,3,70\n")
    command = "t.csv --sources s.csv --sources-node site --demands d.csv"
    assert "if `feeder` names them, give it as --demands-node" in imported(command).log
    assert sinks(imported(command, "--demands-node feeder")) == {"3": 70}


def test_the_nodes_own_demands_go_by_the_field_that_the_links_name():
    save("n.csv", "id,code,supply,demand\n1,2,,5\n2,1,9,\n")
    assert sinks(imported(save("t.csv", "from,to\n1,2\n"), "--nodes n.csv --node-id code")) == {"2": 5}


def test_a_node_with_users_and_no_amount_is_named():
    save("n.csv", "id,supply,demand,population\na,9,,\nb,,5,10\nc,,,20\n")
    log = imported(save("t.csv", "from,to\na,b\nb,c\n"), "--nodes n.csv").log
    assert "1 node of n.csv as demands, for want of users or of an amount (line 4)" in log


def test_the_layout_of_pypsa():
    save("buses.csv", "name,v_nom,type,x,y,carrier\nOst,380.0,,9.1,51.5,AC\nWest,380.0,,8.3,52.6,AC\n")
    save("lines.csv", "name,bus0,bus1,type,x,r,s_nom\n0,Ost,West,,0.79,0.0,400.0\n")
    save("generators.csv", "name,bus,control,p_nom\nOst Wind,Ost,PQ,80.0\nOst Gas,Ost,PQ,20.0\n")
    save("loads.csv", "name,bus,p_set\nOst,West,30.0\n")
    files = "lines.csv --nodes buses.csv --sources generators.csv --demands loads.csv"
    assert all(f"`{field}` of" in imported(files).log for field in ("s_nom", "p_nom", "p_set"))
    grid = imported(files, "--capacity s_nom --supply p_nom --amount p_set")
    assert (grid.links["0"].capacity, grid.nodes["Ost"].supply, sinks(grid)) == (400, 100, {"West": 30})


def test_the_layout_of_rts_gmlc():
    save(
        "bus.csv", "Bus ID,Bus Name,MW Load,Area,lat,lng\n1,Ash,0.0,2,33.3,-113.8\n2,Elm,9.0,1,33.4,-113.8\n"
    )
    save("branch.csv", "UID,From Bus,To Bus,R,X,B,Cont Rating\nA1,1,2,0.003,0.014,0.461,75\n")
    save("gen.csv", "GEN UID,Bus ID,Gen ID,PMax MW,HR_incr_4\n1_CT_2,1,2,20,NA\n")
    grid = imported(
        "branch.csv --nodes bus.csv --sources gen.csv",
        "--capacity 'Cont Rating' --supply 'PMax MW' --amount 'MW Load'",
    )
    assert (grid.links["A1"].capacity, grid.nodes["1"].supply, sinks(grid)) == (75, 20, {"2": 9})


def test_a_code_for_unknown_that_joins_distant_pipes_is_named():
    ends = [("a", "0", 0), ("b", "0", 70)]
    geojson("p.geojson", *(line(0, y, 200, y, node1=a, node2=b) for a, b, y in ends))
    assert "a gap of up to 70 m" in imported("p.geojson").log


def test_lines_that_meet_under_different_names_are_named():
    geojson("p.geojson", line(0, 0, 90, 0, node1="a", node2="b"), line(90, 0, 200, 0, node1="c", node2="d"))
    assert "different nodes (`b` / `c`)" in imported("p.geojson --ends node1,node2").log
