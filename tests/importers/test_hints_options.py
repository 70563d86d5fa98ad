"""Each hint that names an option is followed, and the import then gives what the user was after."""

import math
import re
import shlex
from pathlib import Path

import pytest
from commandline import run
from importing import box, geojson, geotiff, gis_file, imported, line, osm_file, point, save, told
from network_samples import FEEDER_M, SNDLIB, TNTP_NET, TOWN_INP
from pytest import approx

pytestmark = pytest.mark.slow

TEXTS = {
    "t.csv": "from,to,km\na,b,3\nb,c,6\n",
    "s.csv": "node,supply\na,9\n",
    "d.csv": "node,size,zone\nb,3,x\nc,4,y\n",
    "xy.csv": "id,lon,lat\na,0,0\nb,0.01,0\nc,0.02,0\n",
    "wkt.csv": 'wkt\n"LINESTRING (0 0, 0.01 0)"\n',
    "grid.csv": 'wkt\n"LINESTRING (500000 5000000, 500100 5000000)"\n',
    "town.inp": TOWN_INP,
    "f.m": FEEDER_M,
    "snd.txt": SNDLIB,
    "z_net.tntp": TNTP_NET,
}
SERVED = "t.csv --sources s.csv --demands"
ROAD = line(0, 0, 100, 0, name="A")


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    for name, text in TEXTS.items():
        save(name, text)
    geojson("r.geojson", ROAD)


def follow(command, hint, options=None, *, without=""):
    """The import once the hint is heeded, with the options that it spells out unless others are given."""
    assert hint in told(command)
    result = imported(command.replace(without, ""), hint[hint.index("--") :] if options is None else options)
    assert hint not in result.log.replace(f"`{hint}`", "")  # the log quotes a formula that was taken up
    return result


def of_links(result, field):
    return [getattr(link, field) for link in result.network.links]


def of_demands(result, field):
    return [getattr(demand, field) for demand in result.network.demands]


def ends(result):
    return [f"{link.tail} {link.kind.value} {link.head}" for link in result.network.links]


def crews(result):
    return {crew.at.name: crew.size for crew in result.scenario.crews}


# Links


@pytest.mark.parametrize(
    ("table", "hint", "options", "links"),
    [
        ("from,to\na,b", "sharing one capacity (--kind)", "--kind duplex", ["a <-> b"]),
        ("from,to\na,b\nb,a", "give --kind one-way --oneway none", None, ["a <-> b"]),
        ("from,to,oneway\na,b,no\nb,a,no", "give --kind one-way --oneway none", None, ["a <-> b"]),
        ("from,to,Dir Travel\na,b,TF", "give --oneway 'Dir Travel'", None, ["b -> a"]),
        ("from,to,oneway\na,b,F", "or give --oneway none", None, ["a -- b"]),
        ("from,to,oneway\na,b,up", "or give --oneway none", None, ["a -- b"]),
        ("here,there\na,b", "give --ends FROM,TO", "--ends here,there", ["a -- b"]),
    ],
)
def test_ends_and_directions(table, hint, options, links):
    assert ends(follow(str(save("x.csv", table)), hint, options)) == links


@pytest.mark.parametrize(
    ("table", "given", "hint", "options", "capacities"),
    [
        ("km\na,b,3", "", "no limit on capacity (--capacity)", "--capacity km", [3]),
        ("s_nom\na,b,3", "", "name it in --capacity", "--capacity s_nom", [3]),
        ("capacity\na,b,big", "", "or `none`", "--capacity none", [math.inf]),
        ("capacity\na,b,\nb,c,4", "", "coalesce(capacity, 1)", "--capacity '{}'", [1, 4]),
        ("capacity\na,b,#N/A\nb,c,4", "", "coalesce(capacity, 1)", "--capacity '{}'", [1, 4]),
        (
            "Max flow\na,b,\nb,c,4",
            "--capacity 'Max flow'",
            r"coalesce(\"Max flow\", 1)",
            '--capacity "{}"',
            [1, 4],
        ),
        ("n\na,b,x\nb,c,4", "--capacity 'number(n)'", "coalesce(number(n), 1)", "--capacity '{}'", [1, 4]),
        (
            "capacity\na,b,0",
            "",
            "if(FIELD > 0, FIELD, 100)",
            "--capacity 'if(capacity>0,capacity,100)'",
            [100],
        ),
        ('capacity\na,b,"1,500"', "", "give --decimal comma or", "--decimal comma", [1.5]),
        ('capacity\na,b,"1,500"', "", "or --decimal point", None, [1500]),
        (
            "Max flow\na,b,2",
            "--capacity '2 * Max flow'",
            'in "double quotes"',
            "--capacity '2*\"Max flow\"'",
            [4],
        ),
        ("n\na,b,2", "--capacity 'root(n)'", "there are abs", "--capacity 'abs(n)'", [2]),
        ("lanes\na,b,2", "--capacity lane", "did you mean `lanes`?", "--capacity lanes", [2]),
    ],
)
def test_capacities(table, given, hint, options, capacities):
    save("x.csv", f"from,to,{table}\n")
    result = follow(f"x.csv {given}", hint, options and options.format(hint), without=given)
    assert of_links(result, "capacity") == capacities


def test_the_capacities_of_other_formats():
    assert of_links(follow("f.m", "--capacity gives one", "--capacity 7"), "capacity") == [7]
    assert "(--capacity sets another)" in told("snd.txt")
    assert of_links(imported("snd.txt --capacity 7"), "capacity") == [7, 7]


@pytest.mark.parametrize(
    ("lines", "hint", "options", "size"),
    [
        ([line(102, 0, 200, 0)], "--snap 2.1m would close it", "--snap 2.1m", (3, 2, 1)),
        ([line(100.5, 0, 200, 0), line(204, 0, 300, 0)], "--snap 0.51m 1 of them", "--snap 0.51m", (5, 3, 2)),
        ([line(100, 0, 0, 0)], "give --merge-duplicates", None, (2, 1, 1)),
        (
            [line(100, -9, 100, 0, 100, 9, bridge="yes"), line(100, 0, 150, 0)],
            "(--ignore-levels)",
            "--ignore-levels",
            (5, 4, 1),
        ),
    ],
)
def test_lines_that_should_meet(lines, hint, options, size):
    assert follow(str(geojson("x.geojson", ROAD, *lines)), hint, options).size == size


@pytest.mark.parametrize(
    ("hint", "options"),
    [("--snap 0.06m would", "--snap 0.06m"), ("--join-crossings joins", "--join-crossings")],
)
def test_inner_vertices_that_should_meet(hint, options):
    geojson("x.geojson", line(0, 0, 50, 0, 100, 0), line(50.05, -50, 50.05, 0, 50.05, 50))
    assert follow("x.geojson", hint, options).size[2] == 1


def test_a_node_that_no_link_reaches():
    geojson("n.geojson", point(108, 0, id="N"))
    assert follow("r.geojson --nodes n.geojson", "a wider --snap would join them", "--snap 9m").size == (
        2,
        1,
        1,
    )


@pytest.mark.parametrize(
    ("second", "given", "hint"),
    [
        (line(100, 0, 200, 0, u="x", v="c"), "", "--ends none joins lines by their shapes"),
        (line(100, 0, 200, 0, u="", v="c"), "", "--ends none joins all lines by their shapes"),
        (line(101, 0, 200, 0, u="b", v="c"), "--snap 2m", "give --ends none"),
    ],
)
def test_ends_that_the_drawing_knows_better(second, given, hint):
    rest = line(200, 0, 300, 0, u="c", v="d"), line(300, 0, 400, 0, u="d", v="e")
    geojson("x.geojson", line(0, 0, 100, 0, u="a", v="b"), second, *rest)
    assert follow(f"x.geojson {given}", hint, "--ends none").size == (5, 4, 1)


def test_ends_that_were_doubted():
    lines = (line(x, 0, x + 100, 0, **{"From Node": "a", "To Node": to}) for x, to in enumerate("baa"))
    geojson("x.geojson", *lines)
    option = "--ends 'From Node,To Node'"
    assert follow("x.geojson", f"{option} uses them", option).size == (2, 1, 1)
    assert ends(follow("t.csv --ends to", "as in --ends FROM,TO", "--ends to,from"))[0] == "b -- a"


def test_directions_that_tags_imply_or_zones_forbid():
    geojson("x.geojson", line(0, 0, 9, 0, highway="motorway"))
    assert of_links(follow("x.geojson", "(--oneway none)", "--oneway none"), "kind") == ["--"]
    zones = follow("z_net.tntp --kind duplex", "drop --kind and --oneway", "", without="--kind duplex")
    assert set(of_links(zones, "kind")) == {"->"}


@pytest.mark.parametrize("table", ["from,to,oneway\nb,a,yes\nb,c,yes", "init_node,term_node\nb,a\nb,c"])
def test_one_way_links_that_leave_no_path(table):
    save("t.csv", table)
    result = follow(f"{SERVED} d.csv", "(--oneway none --kind duplex)", "--oneway none --kind duplex")
    assert "no path" not in result.log


@pytest.mark.parametrize(
    ("table", "hint"),
    [
        ("id,code\n1,a\n2,q\n3,r", "; give --node-id"),
        ("id,code\na,a\na,b\nc,c", "mend that, or give --node-id"),
        ("id,code\na,a\nx,b\ny,c", "another field, give --node-id"),
    ],
)
def test_the_ids_of_nodes(table, hint):
    rows = save("n.csv", table).read_text().splitlines()[1:]
    assert hint in told("t.csv --nodes n.csv")
    nodes = imported("t.csv --nodes n.csv --node-id code").nodes
    assert nodes.keys() == set("abc") | {row[-1] for row in rows}


def test_ids_with_no_file_of_nodes():
    assert follow("t.csv --node-id id", "--nodes gives one", "--nodes xy.csv").nodes["b"].at == (0.01, 0)


# Layers


@pytest.mark.parametrize(
    ("tags", "hint", "options"),
    [
        ({"highway": "path"}, "--layer highways keeps paths", "--layer highways"),
        ({"railway": "rail"}, "and --layer lines all", "--layer lines"),
        ({"route": "ferry"}, "--layer highways keeps them", "--layer highways"),
        ({"highway": "primary", "access": "no"}, "as in --damaged \"access = 'no'\"", None),
        ({"highway": "primary", "motorcar": "no"}, "as in --damaged \"motorcar = 'no'\"", None),
        ({"highway": "construction"}, "as in --damaged \"highway = 'construction'\"", None),
        ({"highway": "construction_link"}, "as in --damaged \"highway = 'construction_link'\"", None),
    ],
)
def test_ways_that_were_left_out(tags, hint, options):
    result = follow(str(osm_file({"highway": "primary"}, tags)), hint, options)
    assert (len(result.links), len(result.work)) == (2, options is None)


@pytest.mark.parametrize(
    ("tags", "layer"), [({"highway": "path"}, "highways"), ({"railway": "rail"}, "lines")]
)
def test_a_map_with_no_roads(tags, layer):
    assert len(follow(str(osm_file(tags)), "--layer highways takes paths too", f"--layer {layer}").links) == 1


def test_a_choice_of_layers():
    Path("maps").mkdir()
    for title, feature in (("a", ROAD), ("b", line(100, 0, 200, 0, name="B"))):
        gis_file("maps/x.gpkg", feature, layer=title)
    for title in ("wet", "dry"):
        gis_file("maps/x.gpkg", box(0, -5, 9, 5, n=1), layer=title)
    assert set(follow("maps/x.gpkg", "--layer NAME, which may be repeated", "--layer a --layer b").links) == {
        "A",
        "B",
    }
    assert set(
        follow("maps/x.gpkg --layer c", "its layers are `a`", "--layer a", without="--layer c").links
    ) == {"A"}
    given = "--hazard maps/x.gpkg"
    assert follow(f"r.geojson {given}", f"{given}:LAYER", f"{given}:wet", without=given).work == {"A": 1}


def test_gmns():
    save("link.csv", "link_id,from_node_id,to_node_id,allowed_uses\n1,1,2,auto\n2,2,3,walk\n")
    save("node.csv", "node_id\n1\n2\n3\n")
    save("demand.csv", "here,volume\n1,5\n")
    assert len(follow("link.csv", "a --where on that field", "--where 'allowed_uses is not null'").links) == 2
    save("od.csv", "o,d,trips\n1,2,5\n")
    assert of_demands(follow("link.csv", "destinations; give --demands", "--demands od.csv"), "amount") == [5]


@pytest.mark.parametrize(
    ("given", "hint"), [("", "as in --encoding cp1250"), ("--encoding czech", "try one such as cp1250")]
)
def test_a_code_page(given, hint):
    save("x.csv", "from,to\nPlzeň,Brno\n", "cp1250")
    assert "Plzeň" in follow(f"x.csv {given}", hint, "--encoding cp1250").nodes


def test_an_encoding_that_cannot_be_guessed():
    save("x.csv", "from,to\n東京、港,b\n", "cp932")
    assert "東京、港" in follow("x.csv", "give --encoding", "--encoding cp932").nodes


# Coordinates


@pytest.mark.parametrize(
    ("command", "hint", "options"),
    [
        ("wkt.csv", "as in --crs EPSG:4326", None),
        ("wkt.csv --speed 1", "--crs EPSG:4326 for longitude and latitude", "--crs EPSG:4326"),
        ("wkt.csv --crs earth", "--crs EPSG:4326 for longitude and latitude", "--crs EPSG:4326"),
        ("grid.csv", "as in --crs EPSG:CODE", "--crs EPSG:32633"),
        ("grid.csv --hazard h.geojson", "give --crs EPSG:CODE", "--crs EPSG:32633"),
        ("grid.csv --crs EPSG:4326", "give its true CRS with --crs EPSG:CODE", "--crs EPSG:32633"),
        ("tiny.geojson", "give --crs EPSG:4326 if they are", "--crs EPSG:4326"),
        ("tiny.geojson", "or --crs EPSG:3857 if they are not", "--crs EPSG:3857"),
    ],
)
def test_the_crs_of_the_network(command, hint, options):
    geojson("h.geojson", box(0, -5, 9, 5))
    geojson("tiny.geojson", line(0, 0, 0.01, 0), crs="EPSG:3857")
    assert follow(command, hint, options).network.crs == "EPSG:4326"


@pytest.mark.parametrize("command", ["grid.csv", "grid.csv --time length_m"])
def test_a_local_grid(command):
    assert of_links(
        follow(command, "--crs metres for a local grid", "--crs metres --time length_m"), "time"
    ) == [100]


@pytest.mark.parametrize("hint", ["give --crs h.csv=EPSG:CODE", "check the CRS of both (--crs)"])
def test_the_crs_of_a_hazard(hint):
    # Web Mercator has the origin, 15 E and 45.15348 N, near (1,669,800; 5,645,700).
    save("h.csv", f'wkt\n"{box(1_660_000, 5_640_000, 1_680_000, 5_650_000)[0]}"\n')
    assert follow("r.geojson --hazard h.csv", hint, "--crs h.csv=EPSG:3857").work == {"A": 1}


def test_the_crs_of_places_far_from_the_network():
    save("p.csv", "x,y\n1669792,5645715\n")
    result = follow("r.geojson --sources p.csv", "and that the CRS is right", "--crs p.csv=EPSG:3857")
    assert [node.supply for node in result.network.nodes] == [math.inf, 0]


@pytest.mark.parametrize(("source", "nodes", "link"), [("t.csv", "ab", "L1"), ("f.m", "12", "branch 1")])
def test_a_hazard_over_links_with_no_place(source, nodes, link):
    geojson("h.geojson", box(0.004, -1, 0.006, 1), crs=None)
    save("n.csv", f"id,lon,lat\n{nodes[0]},0,0\n{nodes[1]},0.01,0\n")
    assert follow(f"{source} --hazard h.geojson", "have none; give --nodes", "--nodes n.csv").work == {
        link: 1
    }


# Sources and demands


@pytest.mark.parametrize(
    ("table", "hint", "options", "amounts", "users"),
    [
        ("node,size\nb,3", "each user wants 1 (--amount)", "--amount size", [3], [1]),
        ("node,p_set\nb,3", "name it in --amount", "--amount p_set", [3], [1]),
        ("node,Users (2020)\nb,3", "name it in --users", "--users 'Users (2020)'", [3], [3]),
        (
            "node,amount,users\nb,3,",
            "unless --users says otherwise",
            "--users 'coalesce(users, 4)'",
            [3],
            [4],
        ),
        ("node,amount,users\nb,3.5,1.250", "give --decimal comma", None, [3.5], [1250]),
        ("place,size\nb,3", "--demands-node names another", "--demands-node place", [1], [1]),
        ("id,place\nx,b", "give it as --demands-node", "--demands-node place", [1], [1]),
        ("id,place,users\na,b,2", "give it as --demands-node", "--demands-node place", [2], [2]),
    ],
)
def test_demands(table, hint, options, amounts, users):
    result = follow(f"{SERVED} {save('x.csv', table)}", hint, options)
    assert [of_demands(result, field) for field in ("sink", "amount", "users")] == [["b"], amounts, users]


@pytest.mark.parametrize(
    ("command", "hint", "options"),
    [
        ("t.csv --sources x.csv", "no limit on supply (--supply)", "--supply p_nom"),
        ("t.csv --sources x.csv", "name it in --supply", "--supply p_nom"),
        ("t.csv --supply p_nom", "need --sources FILE", "--sources x.csv"),
        ("t.csv --supply p_nom", "or --nodes FILE", "--nodes x.csv"),
        ("t.csv --sources-node node", "needs --sources FILE", "--sources s.csv"),
        ("t.csv --demands d.csv", "where flow comes from with --sources", "--sources s.csv"),
    ],
)
def test_sources(command, hint, options):
    save("x.csv", "node,p_nom\na,9\n")
    assert follow(command, hint, options).nodes["a"].supply == 9


@pytest.mark.parametrize(
    ("field", "hint", "options"),
    [
        ("demand", "name it in --amount, with --sources", "--amount demand --sources s.csv"),
        ("population", "name it in --users, with --sources", "--users population --sources s.csv"),
        ("size", "give --demands, or add", "--demands x.csv --amount size --sources s.csv"),
    ],
)
def test_demands_that_nothing_read(field, hint, options):
    save("x.csv", f"id,{field}\na,0\nb,3\nc,4\n")
    assert of_demands(follow("t.csv --nodes x.csv", hint, options), "amount") == [3, 4]


@pytest.mark.parametrize("given", ["", "--sources s.csv"])
def test_a_signed_field(given):
    save("x.csv", "id,Base demand\na,7\nb,-3\nc,-4\n")
    hint = r'--supply "max(\"Base demand\", 0)" --amount "max(-\"Base demand\", 0)"'
    result = follow(f"t.csv --nodes x.csv {given}", hint, without=given)
    assert (result.nodes["a"].supply, of_demands(result, "amount")) == (7, [3, 4])


def test_places_halfway_along_a_line():
    geojson("x.geojson", line(0, 0, 400, 0))
    geojson("p.geojson", point(200, 1))
    assert follow("x.geojson --sources p.geojson", "--attach-to-lines puts", "--attach-to-lines").size == (
        3,
        2,
        1,
    )


@pytest.mark.parametrize(
    ("command", "table", "hint", "options"),
    [
        ("f.m", "", "one for each kW (--users)", "--users 5"),
        ("f.m --nodes x.csv", "id,homes\n2,5", "name a field (`homes`) in --users", "--users homes"),
        (
            "f.m --nodes x.csv",
            "id,users\n1,0\n2,",
            "as in coalesce(users, 1)",
            "--users '5 * coalesce(users, 1)'",
        ),
        ("f.m --nodes x.csv", "code,users\n2,5\n8,0\n9,0", "give --node-id", "--node-id code"),
        ("f.m --demands x.csv", "id,users\n2,5", "--nodes adds fields to its nodes", "--nodes x.csv"),
    ],
)
def test_the_users_of_a_model(command, table, hint, options):
    save("x.csv", table)
    assert of_demands(follow(command, hint, options, without="--demands x.csv"), "users") == [5]


# Damage


@pytest.mark.parametrize(
    ("table", "given", "hint", "options", "work"),
    [
        ("damaged\na,b,1\nb,c,0", "", "name it in --damaged", "--damaged damaged", 1),
        ("work\na,b,3", "", "name it in --work, with --damaged", "--work work --damaged 1", 3),
        ("n\na,b,3", "--work n", "--work needs --damaged", "--damaged 1", 3),
        ("n\na,b,3", "--damaged 1 --work 4h", "as in --period 1h", None, 4),
        (
            "My state\na,b,won't\nb,c,no",
            "--damaged 'My state'",
            r"\"My state\" = 'won''t'",
            '--damaged "{}"',
            1,
        ),
        ("s\na,b,Cut", "--damaged \"s = 'cut'\"", "`like` ignores case", "--damaged \"s like 'cut'\"", 1),
        ("s\na,b,cut", "--damaged \"s = 'cutt'\"", "did you mean `cut`?", "--damaged \"s = 'cut'\"", 1),
        (
            "n\na,b,3",
            f"--damaged '{' or '.join(['n = 3'] * 3000)}'",
            "use `in (...)`",
            f"--damaged 'n in ({'3,' * 2999}3)'",
            1,
        ),
    ],
    ids=lambda value: str(value)[:20],
)
def test_damage(table, given, hint, options, work):
    save("x.csv", f"from,to,{table}\n")
    assert follow(f"x.csv {given}", hint, options and options.format(hint)).work == {"L1": work}


def test_damage_to_nodes():
    assert follow("t.csv --node-work 2", "needs --damaged-nodes", "--damaged-nodes \"name = 'b'\"").work == {
        "b": 2
    }
    save("f.m", FEEDER_M + "mpc.bus_damage = [0; 1];")
    assert follow("f.m --work x", "give --node-work a number", "--node-work 3").work == {"2": 3}


@pytest.mark.parametrize(
    ("given", "hint", "options"),
    [
        ("", '--damaged "hazard >= 0.3" would', '--damaged "hazard >= 0.3"'),
        ("--hazard-where x", 'give --damaged "hazard > 1"', None),
        ("", "maps/d.tif:2 is the second", "--hazard maps/d.tif:2"),
    ],
)
def test_rasters(given, hint, options):
    Path("maps").mkdir()
    geojson("x.geojson", line(10, 0, 20, 0, name="A"), line(110, 0, 120, 0, name="B"))
    raster = f"--hazard {geotiff('maps/d.tif', [[0.2, 2], [0, 2]])}"
    replaced = raster if "--hazard" in (options or "") else given
    assert follow(f"x.geojson {raster} {given}", hint, options, without=replaced).work == {"B": 1}


# Times, crews and settings


@pytest.mark.parametrize(
    ("command", "hint", "options", "seconds"),
    [
        ("t.csv --model distance", 'as in --time "FIELD min"', '--time "km min"', [180, 360]),
        ("r.geojson --model distance", "as in --speed 30", None, [12]),
        ("t.csv --speed 30", 'as in --time "km / 30 h"', None, [360, 720]),
        ("t.csv --speed 30", "give --nodes, or", "--nodes xy.csv --speed 30", [133.58] * 2),
        ("r.geojson --speed 30 --time 1", "give one of them", '--time "9 s"', [9]),
        ("r.geojson --speed 0", '--speed "max(FIELD, 5)"', '--speed "max(0, 5)"', [72]),
    ],
)
def test_times(command, hint, options, seconds):
    given = re.search("--speed 30|$", command)[0]
    assert of_links(follow(command, hint, options, without=given), "time") == approx(seconds, rel=1e-3)


@pytest.mark.parametrize(
    ("speeds", "hint", "options", "seconds"),
    [
        (("none", "walk"), "give km/h in --speed", "--speed 30", [12, 12]),
        (("60", "walk"), 'give --speed "coalesce(maxspeed, 30)"', None, [6, 12]),
    ],
)
def test_speeds_that_a_map_lacks(speeds, hint, options, seconds):
    geojson("x.geojson", *(line(0, y, 100, y, maxspeed=v) for y, v in zip((0, 50), speeds, strict=True)))
    assert of_links(follow("x.geojson --model distance", hint, options), "time") == approx(seconds, rel=1e-3)


def test_a_speed_of_zero():
    geojson("x.geojson", line(0, 0, 100, 0, speed_kph=60), line(0, 50, 100, 50, speed_kph=0))
    result = follow("x.geojson --model distance", 'give --speed "if(speed_kph > 0, speed_kph, 30)"')
    assert of_links(result, "time") == approx([6, 12], rel=1e-3)


@pytest.mark.parametrize(
    ("table", "given", "hint", "options", "members"),
    [
        ("node,crews\na,\nb,1", "", "or give --crews", "--crews 3", {"a": 2, "b": 1}),
        ("node\na\nb", "--crews 1", "with --depots-where", "--depots-where \"node = 'b'\"", {"b": 1}),
        ("node\na", "--time '5 min'", "as in --period 1h", "--period 1h", {"a": 1}),
    ],
)
def test_depots(table, given, hint, options, members):
    assert crews(follow(f"t.csv --time 1 --depots {save('x.csv', table)} {given}", hint, options)) == members


@pytest.mark.parametrize(
    ("given", "hint", "options", "written"),
    [
        ("--basic 50%", 'as in --objective "mmf by share"', None, "basic 50%"),
        ("--objective 'mmf by share' --basic 5", "as in --basic 50%", None, "basic 50%"),
        ("--hours 06:00-18:00", 'as in --period 1h --start "2027-01-04 06:00"', None, "06:00 to 18:00"),
        ("--start 2027-01-04", "without --period", "--period 1h", "2027-01-04"),
        ("--period soon", "such as 1h or 15min", "--period 15min", "period 15 min"),
        (
            "--period 1h --start 2027-01-04 --hours day",
            '"06:00 to 18:00"',
            '--hours "06:00 to 18:00"',
            "to 18:00",
        ),
        ("--period 1h --start soon", '"2027-01-04 06:00"', '--start "2027-01-04 06:00"', "2027-01-04 06:00"),
        ("--snap wide", "5m", "--snap 5m", "--snap 5m"),
    ],
)
def test_settings(given, hint, options, written):
    assert written in follow(f"r.geojson {given}", hint, options).text


@pytest.mark.parametrize(("source", "model"), [("f.m", "dc"), ("f.m", "capacity"), ("town.inp", "hydraulic")])
def test_a_model_that_the_file_allows(source, model):
    assert f"`{model}`" in told(source, "--model distance")
    assert imported(source, "--model", model).network.model == model


def test_an_output_that_exists():
    command = shlex.split(f"import t.csv -o {save('x.mend', '')}")
    assert "give --force" in run(*command).stderr
    assert run(*command, "--force").exit_code == 0 and "network t" in Path("x.mend").read_text()


def test_a_geopackage_that_is_not_in_utf8():
    file = gis_file("x.gpkg", line(0, 0, 9, 0, name="Plze_"))
    file.write_bytes(file.read_bytes().replace(b"Plze_", "Plzeň".encode("cp1250")))
    assert set(follow("x.gpkg", "give --encoding", "--encoding cp1250").links) == {"Plzeň"}


def test_ways_closed_to_cars_among_paths():
    tags = {"highway": "track", "motor_vehicle": "no"}
    geojson(
        "x.geojson",
        line(0, 0, 9, 0, highway="path"),
        line(9, 0, 20, 0, **tags),
        line(20, 0, 30, 0, highway="road"),
    )
    assert len(follow("x.geojson", "links too (--where)", "--where \"highway != 'path'\"").links) == 1


def test_a_model_gets_no_hint_that_it_would_refuse():
    save("x.inp", TOWN_INP.replace("[END]", "[COORDINATES]\nR 0 0\n10 400 0\n[END]"))
    save("p.csv", "x,y\n200,1\n")
    log = imported("x.inp --crs metres --time 1 --depots p.csv").log
    assert "a line passes 1 place" in log and "--attach-to-lines" not in log
    save("x.inp", TOWN_INP.replace("lane 2 3 10 500 130", "lane 3 2 10 500 130 CV"))
    log = imported("x.inp").log
    assert "no path for 1 demand" in log and "--oneway" not in log
