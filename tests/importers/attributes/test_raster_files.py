"""What a raster leaves unsaid: its fill value, its place, and the network's CRS."""

import json
from pathlib import Path

import numpy as np
import pyproj
import pytest
from commandline import run
from importing import ORIGIN, UTM, geojson, geotiff, imported, line, refusal, save
from network_samples import TOWN_INP

COMMAND = "r.geojson --hazard d.tif --work hazard"
WORLD = f"100\n0\n0\n-100\n{ORIGIN[0] + 50}\n{ORIGIN[1]}\n"


@pytest.fixture(autouse=True)
def _roads(_in_scratch_folder):
    """One within each of three cells of 100 m, close to its western side."""
    geojson("r.geojson", *(line(x + 5, 0, x + 15, 0, name=n) for n, x in (("a", 0), ("b", 100), ("c", 200))))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("dtype", "fill"),
    [
        *((kind, np.iinfo(kind).max) for kind in ("uint8", "int8", "uint16", "int16", "uint32", "int32")),
        *(("int16", -32768), ("int16", 9999), ("int16", 999), ("float32", 255), ("float32", -9999.9)),
        *(("float32", 9.96921e36), ("float64", 1e20), ("float32", np.inf)),
        *(("int32", 9999999), ("float32", 9999.9), ("float32", 1e10), ("float64", 2**32 - 1)),
    ],
)
def test_a_fill_that_is_not_tagged_damages_nothing_and_is_named(dtype, fill):
    geotiff("d.tif", [fill, 3, fill], dtype)
    roads = imported(COMMAND)
    assert roads.work == {"b": 3}
    assert f"d.tif holds {fill:.10g} under 2 links; it was taken for no data" in roads.log


def test_a_fill_that_floats_have_rounded_is_one_still():
    geotiff("d.tif", [2**31 - 1, 3, 99999999])
    assert imported(COMMAND).work == {"b": 3}


@pytest.mark.parametrize("others", [0, 250], ids=["a mask", "a scale"])
def test_255_may_be_a_value(others):
    geotiff("d.tif", [255, 0, 0, others], "uint8")
    roads = imported(COMMAND)
    assert roads.work == {"a": 255} and "255 under 1 link; it was taken for a value" in roads.log


def test_255_among_larger_values_is_no_surprise():
    geotiff("d.tif", [255, 0, 300], "int16")
    roads = imported(COMMAND)
    assert roads.work == {"a": 255, "c": 300} and "holds" not in roads.log


@pytest.mark.parametrize("name", ["d.tfw", "d.TFW", "d.tifw", "d.wld"])
def test_a_world_file_gives_the_centre_of_the_first_cell(name):
    geotiff("d.tif", [1, 2, 3], corner=None)
    save(name, WORLD)
    assert imported(COMMAND).work == {"a": 1, "b": 2, "c": 3}


def test_a_world_file_may_turn_the_picture():
    geotiff("d.tif", [1, 2, 3], corner=None)
    save("d.tfw", f"0\n100\n100\n0\n{ORIGIN[0] + 50}\n{ORIGIN[1] - 100}\n")  # its row runs northwards
    assert imported(COMMAND).work == {"a": 2}


def test_a_prj_beside_the_world_file_gives_the_crs():
    geotiff("d.tif", [7], corner=None)
    save("d.tfw", "1\r\n0\r\n0\r\n-1\r\n15,0\r\n45,0\r\n")  # the origin is at 15 E, 45.15 N
    save("d.prj", pyproj.CRS("EPSG:4326").to_wkt("WKT1_ESRI"))
    assert imported(COMMAND).work == {"a": 7, "b": 7, "c": 7}


@pytest.mark.parametrize(
    ("text", "said"),
    [("1\n0\nx\n", "d.tfw, line 3: `x` is not a number"), ("1\n0\n", "has 2"), ("0\n" * 6, "no size")],
)
def test_a_faulty_world_file_is_named(text, said):
    geotiff("d.tif", [1], corner=None)
    save("d.tfw", text)
    assert said in refusal(COMMAND)


@pytest.mark.slow
def test_a_network_with_no_crs_adopts_that_of_its_raster():
    places = "".join(f"{n} {ORIGIN[0] + 9 * i} {ORIGIN[1]}\n" for i, n in enumerate(("R", 10, 2, 3, 4)))
    save("town.inp", TOWN_INP.replace("[END]", f"[COORDINATES]\n{places}[END]"))
    town = imported("town.inp --hazard", geotiff("d.tif", [1], crs=UTM))
    assert town.log.count("warning:") == 1 and "taken to be in the CRS of d.tif" in town.log
    assert run("solve", save("s.mend", town.text), "--geojson", "plan.geojson").exit_code == 0
    shapes = [feature["geometry"] for feature in json.loads(Path("plan.geojson").read_text())["features"]]
    first = next(shape for shape in shapes if shape["type"] == "LineString")
    assert first["coordinates"][0] == pytest.approx([15, 45.15348], abs=1e-3)
