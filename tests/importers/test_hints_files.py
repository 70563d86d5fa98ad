"""Each hint that asks for a change to a file is followed, and the changed file then imports."""

import gzip
import json
import shutil
import sys
import tempfile
import tomllib
import zipfile
from pathlib import Path

import networkx
import openpyxl
import pyogrio.raw
import pytest
import rasterio
import rasterio.shutil
import shapely
from commandline import run, run_json
from importing import (
    ORIGIN,
    box,
    geojson,
    geotiff,
    gis_file,
    imported,
    line,
    point,
    refusal,
    refusal_under,
    save,
    told,
)
from network_samples import FEEDER_M, SNDLIB_XML, TNTP_NET, TNTP_TRIPS, TOWN_INP

from fairmend.importers.limits import ImportLimits
from fairmend.importers.options import ImportOptions
from fairmend.importers.pipeline import import_files, scenario_text

pytestmark = pytest.mark.slow

ROAD = line(0, 0, 100, 0, name="A")
TABLE = "from,to\na,b\n"
STRAIGHT = "LINESTRING (0 0, 1 1, 2 0)"
KML = '<kml xmlns="http://www.opengis.net/kml/2.2"><Placemark><LineString><coordinates>0,0 1,1'
KML += "</coordinates></LineString></Placemark></kml>"
VALVES = (
    "[JUNCTIONS]\nA 10 4\nB 0 6\n[RESERVOIRS]\nR 20\n[PIPES]\np1 R A 10 500 130 CV\np2 B A 10 500 130 CV\n"
)
ESRI = (
    '{"geometryType": "esriGeometryPolyline", "features": [{"geometry": {"curvePaths": [[[0, 0], [1, 1]]]}}]}'
)


@pytest.fixture(autouse=True)
def _files(_in_scratch_folder):
    geojson("r.geojson", ROAD)
    save("t.csv", TABLE)
    save("s.csv", "node\na\n")
    save("d.csv", "node\nb\n")


def archive(name, *files):
    with zipfile.ZipFile(name, "w") as packed:
        for file in files:
            packed.write(file)
            Path(file).unlink()
    return Path(name)


def ogr2ogr(source):
    """What `ogr2ogr out.gpkg FILE` does, by the same library."""
    for title, _ in pyogrio.list_layers(source):
        about, _, shapes, columns = pyogrio.raw.read(source, layer=title)
        if len(shapes):
            options = {"geometry_type": about["geometry_type"], "crs": about["crs"] or "EPSG:4326"}
            pyogrio.raw.write("out.gpkg", shapes, columns, about["fields"], layer=title, **options)
    return "out.gpkg"


@pytest.mark.parametrize(
    ("command", "text", "hint", "old", "new"),
    [
        ("x.csv", "from,to,oneway\na,b,T", "recode them as yes, no and -1", "T", "-1"),
        ("x.csv", "from,to,oneway\na,b,up", "recode it", "up", "FT"),
        ("x.csv", "u,v,junction,w\na,b,roundabout,yes", "add a field `oneway`", ",w", ",oneway"),
        ("x.csv", "from,to,capacity\na,b,#N/A\nb,c,1", "empty the cell for no limit", "#N/A", ""),
        ("x.csv", "from,to,capacity\na,b,1\nb,c,2\nc,d,1,5", "needs quotes round it", "1,5", '"1,5"'),
        ("x.csv", "from,to\na,b\nB,c", "spell them alike", "B", "b"),
        ("x.csv", "from,to\na,b\nb,NA", "empty its cell", "NA", ""),
        ("x.csv", 'wkt\n"CIRCULARSTRING (0 0, 1 1, 2 0)"', "as straight lines", "CIRCULAR", "LINE"),
        ("x.json", ESRI, "as straight lines", "curvePaths", "paths"),
        (
            "x.csv --crs EPSG:4326",
            'wkt\n"LINESTRING (9 99, 9 0)"',
            "longitude must come before",
            "9 99",
            "99 9",
        ),
        (
            "x.csv --damaged \"d < '2020-02-01'\"",
            "u,v,d\na,b,1/3/2020",
            "as in 2024-12-31",
            "1/3/2020",
            "2020-01-03",
        ),
        ("t.csv --nodes x.csv", "id\na\nb\na ", "mend that", "\na ", ""),
        ("t.csv --time 1 --depots x.csv", "node,crews\na,\nb,1", "fill it in", "a,", "a,2"),
        ("t.csv --sources s.csv --demands x.csv", "node,tier\nb,0", "tiers are 1, 2, 3", "0", "1"),
        ("f.m --nodes x.csv --users size", "id,size,Pd\n2,5,7", "rename it to use it", "Pd", "peak"),
        ("x.inp", VALVES, "one-way valves that point the wrong way in x.inp", "B A", "A B"),
        (
            "x.inp",
            f"[PATTERNS]\nday{' 1' * 30} 2{' 1' * 30}\n{TOWN_INP}",
            "split `day` in line 2",
            "1 2 1",
            "1\nday 2 1",
        ),
        ("x.m", FEEDER_M.replace("0.1 ", "rand(1) "), "write its value", "rand(1)", "0.1"),
    ],
    ids=lambda value: value[:24],
)
def test_an_edit(command, text, hint, old, new):
    save("f.m", FEEDER_M)
    name = next(word for word in command.split() if word.startswith("x."))
    save(name, text)
    assert hint in told(command)
    save(name, text.replace(old, new))
    assert hint not in imported(command).log


def test_a_generator_on_a_bus_of_its_own_can_be_repaired():
    case = FEEDER_M.replace("1 3 0 ", "1 3 0.2 ") + "mpc.gen_damage = [1];"
    assert "give the generator a bus of its own" in told(save("f.m", case))
    case = case.replace("bus = [", "bus = [3 2 0 0 0 0 1 1 0 12.66 1 1 1; ").replace("gen = [1", "gen = [3")
    grid = imported(save("f.m", case.replace("branch = [", "branch = [3 1 0 0 0 0 0 0 0 0 1; ")))
    assert grid.work == {"3": 1}
    stages = run_json("solve", save("f.mend", grid.text))["stages"]
    assert [sum(stage["flows"]["f"].values()) for stage in stages] == pytest.approx([0, 0.3])


def test_a_depot_in_each_component():
    save("x.csv", "from,to\na,b\nc,d\n")
    command = "x.csv --time 1 --damaged 1 --depots s.csv"
    assert "or add a depot there" in told(command)
    save("s.csv", "node\na\nc\n")
    assert "add a depot" not in imported(command).log


def test_a_block_of_demands():
    network = imported("t.csv")
    assert "add a `demands` block" in network.log
    plan = run_json("solve", save("t.mend", network.text + "demands t { d: a -> b amount 2 }\n"))
    assert plan["stages"][0]["flows"]["t"] == {"d": 2}


def test_models_are_imported_apart_and_included():
    assert "`include` them in one scenario" in refusal(save("f.m", FEEDER_M), save("g.m", FEEDER_M))
    for name in "fg":
        save(f"{name}.mend", imported(f"{name}.m").text)
    both = save("both.mend", 'include "f.mend"\ninclude "g.mend"\n')
    assert set(run_json("check", both)["networks"]) == {"f", "g"}


def test_a_scenario_is_for_solve():
    assert "give it to `fairmend solve`" in refusal(
        save("t.mend", imported("t.csv --sources s.csv --demands d.csv").text)
    )
    assert run("solve", "t.mend").exit_code == 0


# Names, parts and archives


@pytest.mark.parametrize(
    ("make", "hint"),
    [
        (lambda: save("a.csv", TABLE), "name it .csv"),
        (lambda: Path("r.geojson"), "name it .geojson"),
        (lambda: save("a.kml", KML), "name it .kml"),
        (lambda: gis_file("a.gpkg", ROAD), "a .gpkg file under another name; rename it"),
        (lambda: archive("a.zip", "t.csv"), "a .zip file under another name; rename it"),
    ],
)
def test_a_name(make, hint):
    file = make()
    assert hint in refusal(file.rename("a.export"))
    assert len(imported(Path("a.export").rename(file)).links) == 1


@pytest.mark.parametrize(
    ("whole", "part", "hint"),
    [
        ("a.shp", "a.dbf", "give a.shp"),
        ("a.tab", "a.map", "give the .tab or .mif file"),
        ("a.gml", "a.xsd", "give the .gml file"),
    ],
)
def test_the_main_file_of_several(whole, part, hint):
    gis_file(whole, ROAD, driver="MapInfo File" if whole == "a.tab" else None)
    assert hint in refusal(part)
    assert set(imported(whole).links) == {"A"}


@pytest.mark.parametrize(("whole", "part"), [("a.shp", "a.shx"), ("a.tab", "a.dat")])
def test_a_part_that_is_missing(whole, part):
    gis_file(whole, ROAD, driver="MapInfo File" if whole == "a.tab" else None)
    aside = Path(part).rename("aside")
    assert f"needs {part}" in refusal(whole)
    aside.rename(part)
    assert set(imported(whole).links) == {"A"}


def test_the_network_beside_its_trips():
    save("a_net.tntp", TNTP_NET)
    assert "whose name ends in _net.tntp" in refusal(save("a_trips.tntp", TNTP_TRIPS))
    assert len(imported("a_net.tntp").demands) == 2


@pytest.mark.parametrize(
    ("files", "hint", "links"),
    [
        ({"a.inp": TOWN_INP}, "unpack it first", 4),
        ({"a.inp": TOWN_INP, "b.m": FEEDER_M}, "unpack it, and give one of them", 4),
        ({"a.txt": TABLE, "b.txt": TABLE}, "unpack it, and name one of `a.txt`", 1),
    ],
)
def test_an_archive(files, hint, links):
    assert hint in refusal(archive("x.zip", *(save(*file) for file in files.items())))
    shutil.unpack_archive("x.zip", "x")
    assert len(imported(f"x/{min(files)}").links) == links


def test_models_in_a_folder():
    Path("x").mkdir()
    save("x/a.inp", TOWN_INP)
    save("x/b.m", FEEDER_M)
    assert "give one of them" in refusal("x")
    save("x/t.csv", TABLE)
    assert "to be imported by name" in imported("x").log
    assert len(imported("x/a.inp").links) == 4


def test_a_compressed_file():
    packed = save("x.csv.gz", gzip.compress(TABLE.encode()))
    assert "unpack it first" in refusal(packed)
    assert len(imported(save("x.csv", gzip.decompress(packed.read_bytes()))).links) == 1


def test_a_whole_network_is_no_layer():
    networkx.write_graphml(networkx.path_graph(3), "a.graphml")
    for file in (Path("a.graphml"), save("a.xml", SNDLIB_XML, "latin-1")):
        assert "to be given as the source" in refusal("t.csv --nodes", file)
        assert len(imported(file).links) == 2


def test_the_parts_of_a_download():
    first = json.loads(Path("r.geojson").read_text()) | {"exceededTransferLimit": True}
    assert "import the parts together" in told(save("r.geojson", json.dumps(first)))
    assert imported("r.geojson", geojson("rest.geojson", line(100, 0, 200, 0))).size == (3, 2, 1)


def test_another_temporary_folder(monkeypatch):
    packed = archive("a.zip", "t.csv")
    monkeypatch.setattr(tempfile, "tempdir", "absent")
    assert "name another folder in TMPDIR" in refusal(packed)
    monkeypatch.setattr(tempfile, "tempdir", None)  # as in a new process
    monkeypatch.setenv("TMPDIR", str(Path.cwd()))
    assert len(imported(packed).links) == 1


def test_the_extra_that_is_named_has_the_missing_package(monkeypatch):
    project = tomllib.loads((Path(__file__).parents[2] / "pyproject.toml").read_text(encoding="utf-8"))
    extras = project["project"]["optional-dependencies"]
    geotiff("d.tif", [1])
    save("a.parquet", b"PAR1\0")
    for extra, package, command in (
        ("raster", "rasterio", "r.geojson --hazard d.tif"),
        ("parquet", "pyarrow", "a.parquet"),
    ):
        monkeypatch.setitem(sys.modules, package, None)
        assert f'pip install "fairmend[{extra}]"' in refusal(command)
        assert any(each.startswith(package) for each in extras[extra])


@pytest.mark.parametrize("limits", [ImportLimits(items=20), ImportLimits(scenario_bytes=700)])
def test_a_part_of_what_is_too_large(limits):
    save("x.csv", "from,to,n\n" + "".join(f"{n},{n + 1},{n}\n" for n in range(30)))
    assert "a part" in refusal_under(limits, "x.csv") and "with --where" in refusal_under(limits, "x.csv")
    scenario, _ = import_files(ImportOptions(files=("x.csv",), where="n < 2", limits=limits))
    assert scenario_text(scenario, "", limits).count("link ") == 2


# Conversions

TOPOJSON = (
    '{"type": "Topology", "objects": {"r": {"type": "LineString", "arcs": [0]}}, "arcs": [[[0, 0], [1, 1]]]}'
)
GPX = '<gpx version="1.1"><rte><rtept lat="0" lon="0"/><rtept lat="1" lon="1"/></rte></gpx>'
DXF = "0 SECTION 2 ENTITIES 0 LINE 8 0 10 0 20 0 11 1 21 1 0 ENDSEC 0 EOF ".replace(" ", "\n")


@pytest.mark.parametrize(
    "make",
    [
        lambda: save("a.topojson", TOPOJSON),
        lambda: save("a.json", json.dumps(json.loads(TOPOJSON), sort_keys=True)),
        lambda: save("a.gpx", GPX),
        lambda: save("a.dxf", DXF),
        lambda: gis_file("a.sqlite", ROAD, driver="SQLite"),
        lambda: gis_file("a.gmt", ROAD, driver="OGR_GMT"),
    ],
    ids=["TopoJSON", "JSON", "GPX", "DXF", "SQLite", "text"],
)
def test_ogr2ogr(make):
    file = make()
    assert "`ogr2ogr out.gpkg FILE`" in refusal(file)
    assert len(imported(ogr2ogr(file)).links) == 1


@pytest.mark.parametrize(("name", "driver"), [("a.asc", "AAIGrid"), ("a.img", "HFA"), ("a.bil", "EHdr")])
def test_gdal_translate(name, driver):
    rasterio.shutil.copy(geotiff("d.tif", [3, 3]), name, driver=driver)
    assert "`gdal_translate FILE out.tif`" in refusal("r.geojson --hazard", name)
    rasterio.shutil.copy(name, "out.tif", driver="GTiff")
    assert imported("r.geojson --hazard out.tif --work hazard").work == {"A": 3}


def test_a_raster_is_a_hazard_and_is_not_zipped():
    assert "give it as --hazard, unzipped" in refusal(geotiff("d.tif", [3]))
    assert imported("r.geojson --hazard d.tif").work == {"A": 1}


def test_a_fill_value_is_tagged():
    assert "`gdal_edit -a_nodata 255`" in told("r.geojson --hazard", geotiff("d.tif", [255, 0], "uint8"))
    with rasterio.open("d.tif", "r+") as file:
        file.nodata = 255
    roads = imported("r.geojson --hazard d.tif")
    assert roads.work == {} and "255" not in roads.log


def test_a_picture_gets_a_world_file():
    assert "beside it as d.tfw" in refusal("r.geojson --hazard", geotiff("d.tif", [3], corner=None))
    save("d.tfw", f"100\n0\n0\n-100\n{ORIGIN[0]}\n{ORIGIN[1]}\n")
    assert imported("r.geojson --hazard d.tif").work == {"A": 1}


def test_a_hazard_is_buffered():
    assert "buffer points or lines first" in refusal("r.geojson --hazard", geojson("h.geojson", point(50, 5)))
    assert imported("r.geojson --hazard", geojson("h.geojson", shapely.Point(50, 5).buffer(9).wkt)).work == {
        "A": 1
    }


def test_a_hazard_is_clipped():
    assert "clip it first" in refusal(
        "r.geojson --hazard", geojson("h.geojson", box(14, 0, 106, 46), crs=None)
    )
    assert imported("r.geojson --hazard", geojson("h.geojson", box(14, 45, 16, 46), crs=None)).work == {
        "A": 1
    }


def test_shapes_in_one_crs():
    def table(*codes):
        shapes = (shapely.set_srid(shapely.from_wkt(STRAIGHT), code) for code in codes)
        return save(
            "x.csv", "geom\n" + "\n".join(shapely.to_wkb(s, hex=True, include_srid=True) for s in shapes)
        )

    assert "export them in one" in refusal(table(4326, 4258))
    assert len(imported(table(4326, 4326)).links) == 2


@pytest.mark.parametrize(
    ("name", "write"),
    [
        ("a.gexf", networkx.write_gexf),
        ("a.net", networkx.write_pajek),
        ("a.json", lambda graph, name: save(name, json.dumps(networkx.adjacency_data(graph)))),
    ],
)
def test_a_graph_is_saved_as_graphml(name, write):
    graph = networkx.path_graph("abc")
    write(graph, name)
    assert "save it as GraphML" in refusal(name)
    networkx.write_graphml(graph, "a.graphml")
    assert imported("a.graphml").size == (3, 2, 1)


def test_an_arrow_table_is_saved_as_parquet():
    import pyarrow.feather
    import pyarrow.parquet

    pyarrow.feather.write_feather(pyarrow.table({"from": ["a"], "to": ["b"]}), "a.feather")
    assert "save it as GeoParquet" in refusal("a.feather")
    pyarrow.parquet.write_table(pyarrow.feather.read_table("a.feather"), "a.parquet")
    assert imported("a.parquet").size == (2, 1, 1)


def test_a_workbook_is_saved_with_its_values():
    def workbook(capacity):
        book = openpyxl.Workbook()
        for row in (["from", "to", "capacity"], ["a", "b", capacity]):
            book.active.append(row)
        book.save("a.xlsx")
        return "a.xlsx"

    assert "save it again" in refusal(workbook("=2*3"))
    for name, content in (("a.xls", b"\xd0\xcf\x11\xe0\0"), ("a.ods", b"PK\0")):
        assert "save it as .xlsx or CSV" in refusal(save(name, content))
    assert imported(workbook(6)).network.links[0].capacity == 6


def test_the_tables_that_stand_in_for_opendss():
    assert "`fairmend import lines.csv --nodes buses.csv`" in refusal(save("a.dss", "New Circuit.a"))
    save("lines.csv", "from,to,capacity\na,b,5\n")
    save("buses.csv", "id,supply,demand\na,9,\nb,,4\n")
    feeder = imported("lines.csv --nodes buses.csv")
    assert (feeder.nodes["a"].supply, feeder.demands["b"].amount, feeder.network.links[0].capacity) == (
        9,
        4,
        5,
    )


# Another file in its place


@pytest.mark.parametrize(
    ("name", "content", "hint"),
    [
        ("a.json", '{"error": {"code": 500}}', "download it again"),
        ("a.json", '[{"from": "a", "to": "b"}]', "export it as GeoJSON, or as CSV if it is a table"),
        ("a.geojson", "<!doctype html>", "download the data itself"),
        ("a.geojson", "version https://git-lfs.github.com/spec/v1\n", "`git lfs pull`"),
        ("a.pdf", "%PDF-1.7", "ask for the layers behind it"),
        ("a.mbtiles", "SQLite format 3\0", "ask for the layers that they were cut from"),
        ("a.qgs", "<qgis/>", "give the layers that it shows"),
        ("a.vrt", "<OGRVRTDataSource/>", "give one of those"),
        ("a.pkl", "\x04\0", "export its links and nodes as CSV"),
        ("a.tab", '!table\n!version 300\nOpen Table "b" Hide\nCreate View a As\n', "save a copy of it"),
    ],
)
def test_a_file_without_the_data_is_told_from_the_data(name, content, hint):
    assert hint in refusal(save(name, content))
    data = {".json": "r.geojson", ".geojson": "r.geojson", ".pkl": "t.csv"}.get(Path(name).suffix)
    assert len(imported(data or gis_file("b.tab", ROAD, driver="MapInfo File")).links) == 1


def test_a_damaged_raster_is_exported_again():
    assert "export it again" in refusal("r.geojson --hazard", save("d.tif", b"\0\0"))
    assert imported("r.geojson --hazard", geotiff("d.tif", [1])).work == {"A": 1}


@pytest.mark.parametrize("limits", [ImportLimits(table_cells=20), ImportLimits(file_bytes=100)])
def test_a_part_is_exported(limits):
    assert "export a part of it" in refusal_under(limits, save("x.csv", TABLE + "b,c\n" * 30))
    scenario, _ = import_files(ImportOptions(files=("t.csv",), limits=limits))
    assert len(scenario.networks[0].links) == 1


def test_a_model_is_saved_as_utf8():
    model = TOWN_INP.replace("lane", "Plzeň")
    assert "save it as UTF-8" in refusal(save("a.inp", model, "cp1250"), "--encoding cp1250")
    assert "Plzeň" in imported(save("a.inp", model), "--encoding cp1250").links
