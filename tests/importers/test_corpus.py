"""Real public files. The expected figures were measured with other tools."""

import json

import pytest
from commandline import run, run_json
from importing import imported, refusal


@pytest.fixture
def data(corpus):
    return lambda pattern: next((corpus / "data").glob(pattern))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("file", "expected", "told"),
    [
        ("sndlib/abilene.txt", {"nodes": 12, "links": 15, "demands": 132}, ""),
        ("sndlib/abilene.xml", {"nodes": 12, "links": 15, "demands": 132}, ""),
        ("sndlib/janos-us.txt", {"nodes": 26, "links": 42, "demands": 650}, "no installed capacity"),
        ("tntp/SiouxFalls/SiouxFalls_net.tntp", {"nodes": 24, "demands": 528}, ""),
        ("tntp/Anaheim/Anaheim_net.tntp", {"nodes": 416 + 38, "demands": 1406}, "38 zones"),
        ("zoo/Interoute.gml", {"nodes": 110, "links": 156}, "2 loops"),
        ("zoo/Interoute.graphml", {"nodes": 110, "links": 156}, "2 loops"),
        ("gis/lima_gmns", {"nodes": 2232, "components": 1}, ""),
        ("gis/saclay_overpass/roads.geojson", {"components": 29}, "43 ways"),
        ("gis/qgis_training/network.gpkg", {"components": 1}, "`direction` was not used"),
        ("gis/qgis_training/roads_33S.shp", {"components": 7}, "2 one way"),
        ("gis/geodanet_feet/streets.shp", {"nodes": 220, "links": 293}, ""),
        ("gis/seaside_water/*pipelines*.shp", {"nodes": 416, "components": 1}, "`node1` and `node2`"),
        ("gis/piedmont_osmnx/piedmont.gpkg", {"nodes": 351, "links": 495 - 3}, "45 one way"),
        ("gis/piedmont_osmnx/piedmont.graphml", {"nodes": 351, "links": 495 - 3}, ""),
        ("shelby/PowerArcs.csv", {"nodes": 75, "links": 93, "components": 1}, ""),
    ],
)
def test_import_then_check(data, file, expected, told):
    result = run("import", data(file), "-o", "n.mend")
    assert result.exit_code == 0 and told in result.stderr, result.output
    (counts,) = run_json("check", "n.mend")["networks"].values()
    assert {key: counts[key] for key in expected} == expected


def test_seaside_by_geometry(data):
    assert imported(data("gis/seaside_water/*pipelines*.shp"), "--ends none").size[2] == 115


@pytest.mark.slow
def test_pordenone_keeps_its_accents(data):
    roads = imported(data("gis/pordenone_flood/*_l.shp"))
    assert roads.size[2] == 15
    assert any("Libertà" in name for name in roads.links)


@pytest.mark.slow
def test_bassano_under_its_flood(data):
    roads = imported(data("gis/bassano_flood/*.kmz"), "--hazard", data("gis/bassano_flood/*.shp"))
    assert roads.size[2] == 28
    assert len({roads.links[name].source_id for name in roads.work}) == 73


def test_the_isle_of_wight_has_two_layers_of_roads(data):
    assert "`iow_a_roads` (17), `iow_b_roads` (31)" in refusal(data("gis/iow_kml/roads.kml"))


@pytest.mark.slow
def test_snapping_recovers_the_kentucky_pipes(data):
    def file(part):
        return data(f"gis/ky4_water/ky4_{part}.geojson")

    nodes = [word for part in ("junctions", "tanks", "reservoirs") for word in ("--nodes", file(part))]
    links = imported(file("disconnected_pipes"), "--ends none --snap 45ft", *nodes).links
    pipes = [feature["properties"] for feature in json.loads(file("pipes").read_text())["features"]]
    found = {name: {link.tail, link.head} for name, link in links.items()}
    assert sum(found.get(p["name"]) == {p["start_node_name"], p["end_node_name"]} for p in pipes) >= 1143


@pytest.mark.slow
def test_beira_from_files_to_a_plan(data):
    roads = data("gis/beira_population/*.gpkg")
    assert "--crs EPSG:4326" in refusal(roads)
    result = run(
        *("import", roads, "--name", "roads", "--crs", "EPSG:4326", "--damaged", "EV1_me > 0"),
        *("--sources", roads.with_name("destinations.shp"), "--sources-where", "category = 'hospital'"),
        *("--demands", roads.with_name("origins.shp"), "-o", "beira.mend"),
    )
    assert result.exit_code == 0, result.output
    plan = run_json("solve", "beira.mend", "--time-limit", "1")
    assert len(plan["repairs"]) == 767
    first, last = (stage["flows"]["roads"] for stage in (plan["stages"][0], plan["stages"][-1]))
    assert len(last) == 110
    assert sum(first.values()) < sum(last.values())
