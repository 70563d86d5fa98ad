import json
import zipfile
from pathlib import Path

import pytest
from importing import box, geojson, gis_file, imported, line, point, refusal, save
from pytest import approx

TEE = line(0, 0, 100, 0, 200, 0, name="Libertà"), line(100, 0, 100, 50, name="b")
KML = """<?xml version="1.0" encoding="{}"?><kml xmlns="http://www.opengis.net/kml/2.2"><Document>
<Folder><name>empty</name></Folder><Folder><name>roads</name><Placemark><name>Libertà</name>
<LineString><coordinates>15,45,3 15.1,45,4</coordinates></LineString></Placemark></Folder></Document></kml>"""


def zipped(name, files, folder=""):
    with zipfile.ZipFile(name, "w", zipfile.ZIP_DEFLATED) as archive:
        for file in files:
            archive.write(file, folder + file.name)
        archive.writestr("__MACOSX/._r.shp", "not a shapefile")
    return Path(name)


@pytest.mark.parametrize("name", ["r.shp", "r.gpkg", "r.fgb", "r.gdb", "r.geojson"])
def test_each_format_gives_the_same_network_in_longitude_and_latitude(name):
    roads = imported(gis_file(name, *TEE, driver="OpenFileGDB" if name == "r.gdb" else None))
    assert (roads.size, roads.network.crs) == ((4, 3, 1), "EPSG:4326")
    assert roads.nodes[roads.links["Libertà_1"].tail].at == approx((15, 45.15348), abs=1e-5)


def test_a_zipped_shapefile_in_a_folder():
    gis_file("r.shp", *TEE)
    assert imported(zipped("r.zip", list(Path().glob("r.*")), "export/2024/")).size == (4, 3, 1)


def test_a_path_that_gdal_would_misread():
    gis_file("r.shp", *TEE)
    for file in list(Path().glob("r.*")):
        file.rename(f"new!; final{file.suffix.upper()}")
    assert imported(Path("new!; final.SHP")).size == (4, 3, 1)


@pytest.mark.parametrize("encoding", ["UTF-8", "ISO-8859-1", "UTF-16"])
def test_kml_and_kmz_pass_over_empty_layers(encoding):
    kml = save("doc.kml", KML.format(encoding), encoding)
    assert list(imported(kml).links) == list(imported(zipped("r.kmz", [kml])).links) == ["Libertà"]


@pytest.mark.parametrize("encoding", ["UTF-8", "CP1252"])
def test_a_shapefile_that_does_not_declare_its_encoding(encoding):
    gis_file("r.shp", *TEE, encoding=encoding)
    Path("r.cpg").unlink()
    roads = imported("r.shp")
    assert "Libertà_1" in roads.links
    assert ("--encoding" in roads.log) == (encoding != "UTF-8")


def test_a_shapefile_in_another_code_page():
    gis_file("r.shp", line(0, 0, 9, 0, name="Мост"), encoding="CP1251")
    assert "Мост" in imported("r.shp").links
    Path("r.cpg").unlink()
    assert "Мост" in imported("r.shp --encoding cp1251").links


def test_a_shapefile_with_parts_missing():
    gis_file("r.shp", *TEE)
    assert "give r.shp" in refusal("r.dbf")
    Path("r.prj").unlink()
    assert "r.shp has no CRS" in imported("r.shp").log and imported("r.shp").network.crs is None
    assert "--snap needs true distances" in refusal("r.shp --snap 1m")
    assert "--crs" in refusal("r.shp --hazard", geojson("h.geojson", box(0, 0, 9, 9)))
    assert imported("r.shp --crs EPSG:32633 --hazard h.geojson").work == {"Libertà_1": 1}
    assert imported("r.shp --crs feet --damaged true --work length_m").work["b"] == 16  # 50 ft
    Path("r.shx").unlink()
    assert "needs r.shx" in refusal("r.shp")


def test_several_layers_with_lines_need_a_choice():
    gis_file("town.gpkg", *TEE, layer="roads")
    gis_file("town.gpkg", point(0, 0), layer="depots")
    assert imported("town.gpkg --sources town.gpkg").nodes["n1"].supply
    gis_file("town.gpkg", line(200, 0, 300, 0, ref="x"), layer="tracks")
    assert "`roads` (2), `tracks` (1); choose with --layer" in refusal("town.gpkg")
    assert imported("town.gpkg:tracks").size == (2, 1, 1)
    assert imported("town.gpkg --layer roads --layer Tracks").size == (5, 4, 1)
    assert "no layer `rails`; its layers are" in refusal("town.gpkg --layer rails")


def test_a_crs_that_says_metres_over_degrees():
    gis_file("r.gpkg", line(34.83, -19.85, 34.84, -19.85), crs="EPSG:32736")
    assert "look like degrees" in refusal("r.gpkg") and "--crs EPSG:4326" in refusal("r.gpkg")
    assert imported("r.gpkg --crs EPSG:4326").nodes["n1"].at == (34.83, -19.85)


def test_geojson_in_metres_that_does_not_say_so():
    geojson("r.geojson", line(500_000, 5e6, 500_100, 5e6), crs=None)
    geojson("h.geojson", box(500_010, 4e6, 500_020, 6e6), crs=None)
    assert "not in degrees; give its true CRS with --crs" in refusal("r.geojson")
    assert imported("r.geojson --crs 32633 --hazard h.geojson").work == {"L1": 1}
    assert "not a known CRS" in refusal("r.geojson --crs Utm")
    assert "not among the files" in refusal("r.geojson --crs other.shp=EPSG:4326")


def test_a_table_of_points_with_no_crs_beside_a_projected_network():
    geojson("r.geojson", *TEE)
    save("s.csv", "x,y\n15.0,45.15348\n")
    assert "--crs s.csv=EPSG:4326" in refusal("r.geojson --sources s.csv")
    assert imported("r.geojson --sources s.csv --crs s.csv=EPSG:4326").nodes["n1"].supply


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("r.geojson", '{"type": "FeatureCollection",\n"features": [', "line 2, column 14: not valid JSON"),
        ("r.geojson", '{"rows": []}', "JSON but not GeoJSON"),
        ("r.geojson", "[" * 100_000, "not valid JSON"),
        ("r.geojson", '{"type": "LineString", "coordinates": [[0, NaN], [1, 1]]}', "feature 1: a coordinate"),
        ("r.geojson", '{"type": "LineString", "coordinates": [0, 1]}', "feature 1: its geometry"),
        ("r.geojson", '{"type": "Point", "coordinates": [0, 1]}', "has no lines"),
        ("r.gpkg", "SQLite format 3\0 and no more", "r.gpkg cannot be read"),
        ("r.kml", "<kml><Document>", "r.kml cannot be read"),
        ("r.zip", "PK", "cannot be unpacked"),
        ("r.dwg", "AC1015", "not in a format that can be imported"),
    ],
    ids=lambda value: value[:20],
)
def test_a_damaged_file_is_named(name, content, cause):
    assert cause in refusal(save(name, content))


@pytest.mark.parametrize("path", ["https://127.0.0.1:1/r.geojson", "/vsicurl/http://127.0.0.1:1/r.gpkg"])
def test_only_local_files_are_read(path):
    assert "not a local file" in refusal(path)


@pytest.mark.parametrize("name", ["v.vrt", "v.gpkg", "v.kml", "v.geojson"])
def test_a_file_cannot_send_gdal_to_another(name):
    other = geojson("r.geojson", *TEE).absolute()
    layer = f'<OGRVRTLayer name="r"><SrcDataSource>{other}</SrcDataSource></OGRVRTLayer>'
    assert name in refusal(save(name, f"<OGRVRTDataSource>{layer}</OGRVRTDataSource>"))


def test_a_linked_crs_is_not_followed():
    crs = {"type": "link", "properties": {"href": "crs.wkt"}}
    save("r.geojson", json.dumps({"type": "LineString", "coordinates": [[0, 0], [900, 0]], "crs": crs}))
    assert "has no CRS" in imported("r.geojson").log
