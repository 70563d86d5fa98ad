"""The formats that flood planners start from. Each file holds one road from 10 E to 10.001 E, at 50 N."""

import json
import socket
import sys
import zipfile
from pathlib import Path

import pyarrow as pa
import pyarrow.parquet as pq
import pytest
import shapely
from importing import geojson, gis_file, imported, line, refusal, save

ROAD = shapely.LineString([(10, 50), (10.001, 50)])
WAY = '<way id="3"><nd ref="1"/><nd ref="2"/><tag k="highway" v="{}"/><tag k="lanes" v="2"/></way>'
NODES = '<node id="1" lat="50" lon="10"/><node id="2" lat="50" lon="10.001"><tag k="name" v="Inn"/></node>'
OVERPASS = {
    "version": 0.6,
    "elements": [
        {
            "type": "way",
            "id": 3,
            "tags": {"highway": "primary"},
            "geometry": [{"lon": x, "lat": y} for x, y in ROAD.coords],
        }
    ],
}
ESRI = {
    "geometryType": "esriGeometryPolyline",
    "spatialReference": {"wkid": 4326},
    "features": [{"attributes": {"OBJECTID": 1}, "geometry": {"paths": [list(ROAD.coords)]}}],
}
CELL = shapely.to_geojson(ROAD).replace('"', '""')


def assert_is_the_road(roads):
    assert roads.size == (2, 1, 1)
    assert [node.at for node in roads.network.nodes] == [(10, 50), (10.001, 50)]
    assert roads.network.crs == "EPSG:4326"


def osm(*elements):
    return f'<?xml version="1.0"?>\n<osm version="0.6">{"".join(elements)}</osm>'


def road_file(name, **options):
    return gis_file(name, line(10, 50, 10.001, 50, name="Libertà", code="007"), crs="EPSG:4326", **options)


@pytest.mark.parametrize(
    ("name", "content"),
    [
        ("map.osm", osm(NODES, WAY.format("residential"))),
        ("ways first.xml", osm(WAY.format("residential"), NODES)),
        ("overpass.json", json.dumps(OVERPASS)),
        ("esri.json", json.dumps(ESRI)),
        ("a.csv", "id,start_lon,start_lat,end_lon,end_lat\n1,10,50,10.001,50\n"),
        ("a.csv", "Lat1,Lon1,Lat2,Lon2\n50,10,50,10.001\n"),
        ("b.csv", f'id;geo_shape\n1;"{CELL}"\n'),
        (
            "c.csv",
            f"id,geom\n1,{shapely.to_wkb(shapely.set_srid(ROAD, 4326), hex=True, include_srid=True)}\n",
        ),
    ],
    ids=lambda value: value[:12],
)
def test_text_formats(name, content):
    assert_is_the_road(imported(save(name, content)))


@pytest.mark.parametrize("name", ["r.gml", "r.tab", "r.mif"])
def test_gml_and_mapinfo_keep_their_text(name):
    roads = imported(road_file(name), "--where \"code = '007'\"")
    assert_is_the_road(roads)
    assert list(roads.links) == ["Libertà"]


def test_zipped_json():
    with zipfile.ZipFile("json.zip", "w") as archive:
        archive.write(geojson("roads.json", ROAD.wkt, crs=None))
    assert_is_the_road(imported("json.zip"))


def varint(number):
    return bytes([number]) if number < 128 else bytes([number & 127 | 128]) + varint(number >> 7)


def message(*fields):
    """Protocol buffers: each field is its number, and bytes or a whole number."""
    return b"".join(
        varint(n << 3) + varint(v) if isinstance(v, int) else varint(n << 3 | 2) + varint(len(v)) + v
        for n, v in fields
    )


@pytest.mark.slow
def test_pbf():
    def block(kind, content):
        blob = message((1, content))
        header = message((1, kind), (3, len(blob)))
        return len(header).to_bytes(4, "big") + header + blob

    words = message(*((1, word) for word in (b"", b"highway", b"motorway")))
    places = ((2, 100_000_000), (4, 100_010_000))  # signed numbers are doubled
    nodes = message(*((1, message((1, id_), (8, 1_000_000_000), (9, 2 * x))) for id_, x in places))
    ways = message((3, message((1, 3), (2, b"\1"), (3, b"\2"), (8, b"\2\2"))))
    data = (block(b"OSMData", message((1, words), (2, group))) for group in (nodes, ways))
    roads = imported(
        save("map.osm.pbf", block(b"OSMHeader", message((4, b"OsmSchema-V0.6"))) + b"".join(data))
    )
    assert_is_the_road(roads)
    assert roads.network.links[0].kind == "->"


def test_a_map_gives_its_roads_and_on_request_its_paths_and_points():
    path = WAY.format("footway").replace('id="3"', 'id="4"')
    save("m.osm", osm(NODES, WAY.format("primary"), path))
    roads = imported("m.osm --capacity lanes --sources m.osm")
    assert [(link.capacity, link.kind) for link in roads.network.links] == [(2, "<->")]
    assert "`footway`" in roads.log and roads.network.nodes[1].supply
    assert len(imported("m.osm --layer highways").links) == 2


def test_esri_polygons_have_holes_and_their_own_crs():
    def ring(half):  # round 10 E, 50 N in Web Mercator
        return list(shapely.Point(1_113_195, 6_446_276).buffer(half, cap_style="square").exterior.coords)

    geojson("r.geojson", ROAD.wkt, crs=None)
    for rings, work in (([ring(900)], {"L1": 1}), ([ring(900), ring(500)], {})):
        features = [{"attributes": {}, "geometry": {"rings": rings}}]
        save("h.json", json.dumps({"spatialReference": {"wkid": 102100}, "features": features}))
        assert imported("r.geojson --hazard h.json").work == work


@pytest.mark.parametrize(
    ("encoding", "shape"),
    [("WKB", ROAD.wkb), ("linestring", [{"x": x, "y": y} for x, y in ROAD.coords])],
    ids=["wkb", "arrow"],
)
def test_geoparquet(encoding, shape, monkeypatch):
    table = pa.table({"capacity": pa.array([0.3], pa.float32()), "geometry": [shape]})
    geo = {"primary_column": "geometry", "columns": {"geometry": {"encoding": encoding}}}
    pq.write_table(table.replace_schema_metadata({"geo": json.dumps(geo)}), "r.parquet")
    roads = imported("r.parquet")
    assert_is_the_road(roads)
    assert roads.network.links[0].capacity == 0.3
    monkeypatch.setitem(sys.modules, "pyarrow", None)
    assert "fairmend[parquet]" in refusal("r.parquet")


@pytest.mark.parametrize(
    "rows",
    [
        "<tr><td>DIAMETER</td><td>150</td></tr>",
        '<tr><td>A</td></tr><tr><td><table><tr id="a"><th><b>DIAMETER</b></th><td>150</td></tr></table>',
    ],
)
def test_the_fields_in_a_kml_description(rows):
    mark = f"<description><![CDATA[<table>{rows}</table>]]></description>"
    shape = "<LineString><coordinates>10,50 10.001,50</coordinates></LineString>"
    save("m.kml", f"<kml><Document><Placemark>{mark}{shape}</Placemark></Document></kml>")
    assert imported("m.kml --capacity DIAMETER").network.links[0].capacity == 150


def test_a_hash_is_no_shape():
    assert imported(save("t.csv", "from,to,hash\na,b,01f3a9c2d4e5b6a7f8091a2b3c4d5e6f\n")).size == (2, 1, 1)


@pytest.mark.parametrize(
    ("name", "content", "told"),
    [
        ("r.geojson", "<!DOCTYPE html><html>", "a web page"),
        ("r.osm.bz2", b"BZh91AY&SY\0", "unpack it first"),
        ("r.dxf", "0\nSECTION\n", "ogr2ogr"),
        ("r.gpx", "<gpx/>", "a GPS track"),
        ("r.tif", b"II*\0", "give it as --hazard"),
        ("r.bin", b"\0\1\2", "binary data"),
        ("r.json", '{"objects": {}, "type": "Topology"}', "TopoJSON"),
        ("r.parquet", "PAR1", "cannot be read as GeoParquet"),
        ("r.osm", "<osm><way/><node/></osm>", "not valid OpenStreetMap data"),
        ("r.tab", '!table\nOpen Table "other" Hide\nCreate View v As', "only refers to other files"),
        ("r.gml", '<!DOCTYPE a SYSTEM "a.dtd"><a xmlns="http://www.opengis.net/gml"/>', "are not read"),
    ],
    ids=lambda value: str(value)[:10],
)
def test_any_other_file_is_told_what_it_seems_to_be(name, content, told):
    assert told in refusal(save(name, content))


def test_the_schema_of_a_gml_file_is_not_fetched():
    with socket.create_server(("127.0.0.1", 0)) as server:
        schema = f"http://127.0.0.1:{server.getsockname()[1]}/?SERVICE=WFS&amp;REQUEST=DescribeFeatureType"
        text = road_file("r.gml").read_text(encoding="utf-8")
        assert " r.xsd" in text
        save("r.gml", text.replace(" r.xsd", f" {schema}"))
        assert_is_the_road(imported("r.gml"))
        server.setblocking(False)
        with pytest.raises(BlockingIOError):
            server.accept()
    assert not Path("r.gfs").exists()
