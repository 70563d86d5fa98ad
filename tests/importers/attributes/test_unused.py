"""What a user gave and the import did not use is named with its size, and a fault with its file and line."""

import pytest
from importing import box, geojson, imported, line, point, refusal, save
from network_samples import TNTP_NET, TNTP_TRIPS, TOWN_INP


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    save("town.inp", TOWN_INP)
    save("t.csv", "id,from,to,kind,size\np,a,b,main,100\nq,b,c,spur,50\n")
    save("s.csv", "node,kind\na,well\n")
    save("d.csv", "node,kind,users\nb,home,3\nc,school,4\n")


def test_a_misspelt_id_among_the_damaged_is_named():
    town = imported("town.inp --damaged \"id in ('main', 'spru')\"")
    assert town.work == {"main": 1}
    assert "1 of 2 values (`spru`) matches nothing in `id` of town.inp; did you mean `spur`?" in town.log


@pytest.mark.slow
@pytest.mark.parametrize(
    ("option", "formula", "value"),
    [
        ("--damaged", "id = 'p' or 'x' = id", "x"),
        ("--damaged", "size in (100, 75)", "75"),
        ("--damaged", "size = 100 or size = -50", "-50"),
        ("--damaged", "kind like 'ma%' or kind like 'z%'", "z%"),
        ("--where", "kind not in ('sewer')", "sewer"),
        ("--where", "kind != 'sewer'", "sewer"),
        ("--capacity", "if(kind = 'mian', 9, 1)", "mian"),
        ("--time", "if(kind = 'mian', 9, 1) min", "mian"),
        ("--damaged 1 --work", "if(kind = 'mian', 9, 1)", "mian"),
        ("--sources-where", "kind in ('well', 'lake')", "lake"),
        ("--supply", "if(kind = 'lake', 9, 1)", "lake"),
        ("--demands-where", "kind in ('home', 'shop')", "shop"),
        ("--amount", "if(kind = 'shop', 9, 1)", "shop"),
        ("--users", "if(kind = 'shop', 9, 1)", "shop"),
        ("--tier", "if(kind = 'shop', 1, 2)", "shop"),
        ("--damaged-nodes", "name in ('b', 'z')", "z"),
        ("--damaged-nodes 1 --node-work", "if(name = 'z', 9, 1)", "z"),
        ("--time 1 --depots d.csv --depots-where", "kind in ('home', 'yard')", "yard"),
    ],
)
def test_a_value_that_matches_nothing_is_named_in_every_formula(option, formula, value):
    log = imported("t.csv --sources s.csv --demands d.csv", f'{option} "{formula}"').log
    assert f"warning: {option.split()[-1]}: 1 " in log and f"(`{value}`) matches nothing" in log


@pytest.mark.parametrize("formula", ["size in (100.0, '50')", "kind like 'MA%'", "size > 75", "kind != ''"])
def test_values_that_match_pass_in_silence(formula):
    assert "nothing in" not in imported(f't.csv --damaged "{formula}"').log


def test_a_value_need_only_be_in_one_of_an_options_files():
    roads = geojson("r.geojson", line(0, 0, 100, 0))
    geojson("a.geojson", box(0, -5, 9, 5, kind="fire"))
    geojson("b.geojson", box(0, -5, 9, 5, kind="flood"))
    options = "--hazard a.geojson --hazard b.geojson --hazard-where \"kind in ('fire', 'flood', 'hail')\""
    assert "1 of 3 values (`hail`) matches nothing" in imported(roads, options).log


@pytest.mark.parametrize(
    ("rows", "option", "said"),
    [
        ("3,40\n2,900\n10,about 500", "", "n.csv, line 4: `about 500` in `population` is not a number"),
        ("3,40\n2,-9\n10,5", "", "n.csv, line 3: --users `population` is -9"),
        ("3,40\n2,\n10,5", "", "no value for n.csv, line 3"),
        ("3,40\n2,0\n10,5", "--users 9/population", "divides by zero for n.csv, line 3"),
        ("3,1\n2,1.5\n10,5", "--tier population", "n.csv, line 3: the tier is 1.5"),
        ("3,40\n2,9\n3,5", "", "n.csv, line 4: several rows have the ID `3`, as line 2 does"),
        ("3,4\n2,x\n10,5", "--users 1 --damaged-nodes 'population > 4'", "n.csv, line 3: `x`"),
        ("1O,500\n2,900\n3,40", "", "node `10`, which has no row in n.csv (no node matches `1O` in line 2)"),
    ],
)
def test_a_fault_in_a_table_of_nodes_is_laid_at_its_line(rows, option, said):
    assert said in refusal("town.inp --nodes", save("n.csv", f"junction,population\n{rows}\n"), option)


def test_a_fault_in_one_of_several_files_of_links_is_laid_at_its_line():
    save("u.csv", "id,from,to,size\nr,c,d,5\ns,d,e,wide\n")
    assert "u.csv, line 3: `wide`" in refusal("t.csv u.csv --capacity size")


def test_people_at_no_node_or_at_one_that_draws_nothing_are_counted():
    save("n.csv", "junction,population\n10,5\n2,900\n3,40\n4,70\n1O,500\n")
    town = imported("town.inp --nodes n.csv")
    assert sum(demand.users for demand in town.network.demands) == 945
    assert "lacks (`1O` in line 6), so 500 of `population` are left out" in town.log
    assert "1 node with no demand in town.inp, and so 70 of `population` there (`4`)" in town.log


def test_a_misspelt_field_beside_one_that_is_used_is_named():
    save("n.csv", "junction,population,teir\n10,5,1\n2,900,2\n3,40,2\n")
    assert (
        "1 field in the 3 rows of n.csv that no option names (`teir`)"
        in imported("town.inp --nodes n.csv").log
    )
    assert "no option names" not in imported("town.inp --nodes n.csv --tier teir").log


@pytest.mark.parametrize(
    ("field", "option"), [("populaton", "--users"), ("Teir", "--tier"), ("demnad", "--amount")]
)
def test_a_misspelt_field_of_demands_is_named_with_its_option(field, option):
    command = "t.csv --sources s.csv --demands", save("d.csv", f"node,time,{field}\nb,1,3\nc,1,4\n")
    log = imported(*command).log
    assert f"`{field}` of d.csv was not used" in log and f"name it in {option}" in log and "`time`" not in log
    assert "was not used" not in imported(*command, option, field).log


def test_a_misspelt_id_is_named_in_a_table_of_two_rows():
    town = imported("town.inp --nodes", save("n.csv", "junction,tier\n2,1\n1O,1\n"))
    assert town.demands["2"].tier == 1 and "lacks (`1O` in line 3)" in town.log


def test_people_in_rows_that_want_nothing_or_have_no_place_are_counted():
    save("d.csv", "node,amount,users\nb,5,3\nc,0,40\n,2,7\n")
    log = imported("t.csv --sources s.csv --demands d.csv").log
    assert "with a demand of 0 or none (line 3); users 40" in log
    assert "with no place (line 4); amount 2; users 7" in log


def test_people_at_a_node_that_wants_nothing_are_counted():
    save("n.csv", "id,supply,demand,population\na,9,,\nb,,5,3\nc,,0,40\n")
    assert "(line 4); users 40" in imported("t.csv --nodes n.csv").log


def test_what_another_file_replaces_is_counted():
    save("n.csv", "id,supply,demand\na,9,\nb,,5\nc,,6\n")
    log = imported("t.csv --nodes n.csv --sources s.csv --demands d.csv").log
    assert "`supply` of n.csv, 9 in 1 row, since --sources takes its place" in log
    assert "`demand` of n.csv, 11 in 2 rows, since --demands takes its place" in log
    save("x_trips.tntp", TNTP_TRIPS)
    log = imported(save("x_net.tntp", TNTP_NET), "--demands", save("od.csv", "o,d,trips\n1,2,4\n")).log
    assert "530 in 2 rows, since --demands takes its place" in log


@pytest.mark.parametrize(
    ("command", "said"),
    [
        ("t.csv --crs EPSG:4326", "--crs was not used, since t.csv has no coordinates"),
        ("t.csv --node-id id", "--node-id was not used"),
        ("town.inp:pipes", "the layer `pipes` was not looked for"),
    ],
)
def test_an_option_with_nothing_to_act_on_is_named(command, said):
    assert said in imported(command).log


def test_the_coordinates_of_a_table_give_way_to_a_models_own():
    save("town.inp", TOWN_INP.replace("[END]", "[COORDINATES]\nR 0 0\n10 9 0\n[END]"))
    geojson("n.geojson", point(0, 0, id="10", tier=1))
    assert (
        "the coordinates of 1 row of n.geojson" in imported("town.inp --crs EPSG:32633 --nodes n.geojson").log
    )
