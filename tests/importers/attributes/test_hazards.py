"""Rasters as hazards, and damage to nodes."""

import sys
from pathlib import Path

import numpy as np
import pytest
import rasterio
import shapely
from importing import ORIGIN, UTM, box, geojson, imported, line, point, refusal, save

from fairmend.importers.tables import grid

NONE = -9999
DEPTHS = [[NONE, NONE, NONE], [0, 0.3, 0], [1, 4, 2]]  # cells of 100 m, with the origin at the bottom left
ROADS = [
    line(50, y, 250, y, name=name) for name, y in (("dry", 250), ("wet", 150), ("deep", 50), ("off", 900))
]


def from_origin(west, north, width, height):
    return rasterio.Affine(width, 0, west, 0, -height, north)


def raster(name, values=DEPTHS, crs=UTM, transform=None, **profile):
    bands = np.array(values, dtype="float32", ndmin=3)
    count, height, width = bands.shape
    transform = transform or from_origin(*(ORIGIN + np.array([0, 300])), 100, 100)
    with rasterio.open(
        name, "w", "GTiff", width, height, count, crs, transform, "float32", NONE, **profile
    ) as file:
        file.write(bands)
    return Path(name)


@pytest.fixture(autouse=True)
def _roads(_in_scratch_folder):
    geojson("r.geojson", *ROADS), raster("d.tif")


@pytest.mark.parametrize(
    ("options", "work"),
    [
        ("", {"wet": 1, "deep": 1}),
        ('--damaged "hazard >= 3" --work "2 * hazard"', {"deep": 8}),
        ('--damaged "hazard > 0.3"', {"deep": 1}),
        ('--damaged "hazard is null"', {"dry": 1, "off": 1}),
        ("--damaged \"name = 'off'\"", {"wet": 1, "deep": 1, "off": 1}),
    ],
)
def test_hazard_is_the_largest_value_along_a_link(options, work):
    assert imported("r.geojson --hazard d.tif", options).work == work


def test_a_raster_in_another_crs_and_the_largest_of_two():
    # The origin is at 15 E, 45.15348 N, so this cell of 0.0009 degrees holds `wet` alone.
    raster("e.tif", [[7]], "EPSG:4326", from_origin(15.001, 45.1553, 0.0009, 0.0009))
    assert imported("r.geojson --hazard d.tif --hazard e.tif --work hazard").work == {"wet": 7, "deep": 4}


def test_a_raster_across_the_antimeridian():
    raster("e.tif", [[2, 5, 9]], "EPSG:4326", from_origin(179, -16, 1, 1))
    geojson("f.geojson", line(-179.9, -16.5, -179.5, -16.5), crs=None)
    assert imported("f.geojson --hazard e.tif --work hazard").work == {"L1": 5}


def test_bands_scales_and_sidecars():
    raster("e.tif", [DEPTHS, np.full((3, 3), 50)], crs=None)
    save(
        "e.tif.aux.xml", '<PAMDataset><PAMRasterBand band="2"><Scale>0.1</Scale></PAMRasterBand></PAMDataset>'
    )
    log = imported("r.geojson --hazard e.tif").log
    assert "2 bands" in log and "e.tif has no CRS" in log
    assert imported("r.geojson --hazard e.tif:2 --work hazard").work == {"dry": 5, "wet": 5, "deep": 5}


def test_a_raster_larger_than_memory():
    transform = from_origin(*(ORIGIN + np.array([0, 300])), 1, 1)
    layout = {"tiled": True, "sparse_ok": True, "blockxsize": 1024, "blockysize": 1024, "compress": "lzw"}
    with rasterio.open("e.tif", "w", "GTiff", 200_000, 200_000, 1, UTM, transform, "int16", **layout) as file:
        file.write(np.full((1, 3, 3), 6, dtype="int16"), window=((249, 252), (100, 103)))
    geojson("r.geojson", *ROADS, line(190_000, -190_000, 190_010, -190_000))
    assert imported("r.geojson --hazard e.tif --work hazard").work == {"deep": 6}  # of 80 GB


def test_the_cells_along_a_segment_are_those_that_shapely_finds():
    starts, ends = np.random.default_rng(1).uniform(-2, 8, (2, 60, 2))
    kept, *within = grid.clipped(starts, ends, (6, 4))
    cells, segment = grid.cells_along(*within, (6, 4))
    assert {(kept[s], *cell) for s, cell in zip(segment, cells.tolist(), strict=True)} == {
        (s, x, y)
        for s in range(60)
        for x in range(6)
        for y in range(4)
        if shapely.LineString([starts[s], ends[s]]).intersects(shapely.box(x, y, x + 1, y + 1))
    }


def test_nodes_are_damaged_only_when_asked():
    geojson("n.geojson", point(50, 50, id="A", kind="pump"), point(250, 50, id="B", kind="tee"))
    command = 'r.geojson --nodes n.geojson --hazard d.tif --damaged "hazard > 9"'
    assert imported(command).work == {}
    assert imported(command, '--damaged-nodes "hazard >= 1" --node-work 3*hazard').work == {"A": 3, "B": 6}
    assert imported(command, "--damaged-nodes \"hazard > 0 and kind = 'pump'\"").work == {"A": 1}
    geojson("h.geojson", box(200, 0, 300, 99))
    work = imported("r.geojson --nodes n.geojson --hazard h.geojson --damaged-nodes hazard").work
    assert work == {"deep": 1, "B": 1}


def test_a_sidecar_cannot_send_gdal_to_another_file():
    raster("zeros.tif", np.zeros((3, 3)))
    source = f"<SimpleSource><SourceFilename>{Path('zeros.tif').absolute()}</SourceFilename></SimpleSource>"
    flags = '<Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>'
    band = f'<VRTRasterBand dataType="Byte" band="1">{source}</VRTRasterBand>'
    vrt = f'<VRTDataset rasterXSize="3" rasterYSize="3">{flags}{band}</VRTDataset>'
    save("d.tif.msk", vrt)
    assert imported("r.geojson --hazard d.tif").work == {"wet": 1, "deep": 1}
    assert "v.tif" in refusal("r.geojson --hazard", save("v.tif", vrt))


def test_what_is_refused(monkeypatch):
    assert "for a raster, give --damaged" in refusal("r.geojson --hazard d.tif --hazard-where x")
    assert "has no band `3`" in refusal("r.geojson --hazard d.tif:3")
    assert "--node-work needs" in refusal("r.geojson --node-work 2")
    assert "e.tif cannot be read" in refusal("r.geojson --hazard", save("e.tif", b"II*\0 and no more"))
    monkeypatch.setitem(sys.modules, "rasterio", None)
    assert "fairmend[raster]" in refusal("r.geojson --hazard d.tif")


@pytest.mark.slow
@pytest.mark.parametrize("crs", ["", "--crs EPSG:4269"])
def test_the_storm_surge_on_the_coast(corpus, crs):
    folder = corpus / "data" / "epanet"
    options = '--damaged "hazard >= 3" --work "2 * hazard"'
    town = imported(
        folder / "coastal_ky4.inp", "--hazard", folder / "coastal_ky4_storm_surge.tif", options, crs
    )
    assert len(town.work) == pytest.approx(380, abs=10)
    assert set(town.work.values()) <= {6, 8, 10} and "vertices" in town.log.lower()
