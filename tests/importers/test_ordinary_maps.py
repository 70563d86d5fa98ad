"""Small maps of kinds that are easy to misread. Sizes are (nodes, links, components), counted by hand."""

import json
from pathlib import Path

import pytest
from commandline import run, run_json
from importing import imported

FOLDER = Path(__file__).parent / "ordinary"


@pytest.fixture
def importing(monkeypatch):
    def within(folder, command):
        monkeypatch.chdir(FOLDER / folder)
        return imported(command)

    return within


@pytest.mark.slow
@pytest.mark.parametrize(
    ("folder", "command", "size"),
    [
        ("bridge-and-tunnel-joined", "roads.geojson --join-crossings", (7, 5, 2)),
        ("snap-misses-inner-vertices", "roads.geojson --snap 1m", (5, 4, 1)),
        ("antimeridian", "anti.geojson", (3, 2, 1)),
        *(("csv-shapes-refused", f"{name}.csv", (2, 1, 1)) for name in "abc"),
        *(
            ("formats-and-their-messages", name, (2, 1, 1))
            for name in ("roads.gml", "roads.tab", "json.zip", "esri.json", "map.osm")
        ),
    ],
)
def test_sizes(importing, folder, command, size):
    assert importing(folder, command).size == size


def test_a_roundabout(importing):
    links = importing("roundabout-implied-one-way", "roads.geojson").links
    assert [name for name, link in links.items() if link.kind == "->"] == ["Circle_1", "Circle_2"]


def test_lines_among_demands(importing):
    town = importing("lines-become-demands", "net.geojson --sources source.csv --demands net.geojson")
    assert list(town.demands) == ["Tap"]


def test_duplicates(importing):
    command = "roads.geojson --capacity 100 --damaged true"
    assert "same shape" in importing("duplicate-lines-double-capacity", command).log
    roads = importing("duplicate-lines-double-capacity", f"{command} --merge-duplicates")
    assert ([link.capacity for link in roads.network.links], len(roads.work)) == ([100], 1)


def test_a_house_on_a_broken_main_waits(importing, tmp_path):
    command = "mains.geojson --sources source.csv --demands homes.csv --damaged broken"
    assert "--attach-to-lines" in importing("demand-on-line-goes-to-other-line", command).log
    scenario = tmp_path / "m.mend"
    scenario.write_text(importing("demand-on-line-goes-to-other-line", f"{command} --attach-to-lines").text)
    waiting, served, *_ = run_json("solve", scenario)["stages"]
    assert (waiting["last"], waiting["flows"]["mains"]["House"], served["flows"]["mains"]["House"]) == (
        1,
        0,
        1,
    )


def test_a_line_in_parts(importing):
    assert importing("parts-multiply-work", "mains.geojson --damaged true --work 2").work == {"Main": 2}


def test_a_kml_description(importing):
    (link,) = importing("kml-description-table", "mains.kml --capacity DIAMETER").network.links
    assert link.capacity == 150


def test_longitudes_past_180_are_exported(importing, tmp_path):
    (tmp_path / "l.mend").write_text(importing("antimeridian", "lon360.geojson").text)
    assert run("solve", tmp_path / "l.mend", "--geojson", tmp_path / "l.json").exit_code == 0
    second = json.loads((tmp_path / "l.json").read_text())["features"][1]
    assert second["geometry"]["coordinates"] == [[-179.99, -16.8], [-179.98, -16.8]]
