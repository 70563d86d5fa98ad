"""Made-up files of the kinds that are easily misread. Each folder of `ordinary/` is one situation."""

import shutil
from pathlib import Path

import pytest
from importing import imported, refusal

TABLES = "links.csv --nodes nodes.csv"


def given(case):
    shutil.copytree(Path(__file__).parent / "ordinary" / case, ".", dirs_exist_ok=True)


def capacities(result):
    return {name: link.capacity for name, link in result.links.items()}


def wanted(result):
    return {demand.sink: (demand.amount, demand.users) for demand in result.network.demands}


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "command", "size", "told"),
    [
        ("null-end-becomes-a-node", "links.csv", (4, 2, 2), "2 rows with a blank"),
        ("street-names-as-ends", "streets.geojson", (4, 4, 1), "contradict the drawing"),
        ("street-names-as-ends", "streets.geojson --ends FROM,TO", (4, 4, 2), "contradict the drawing"),
        ("truncated-download", "mains.geojson", (3, 2, 1), "cut mains.geojson short"),
        ("drawn-line-with-blank-end-dropped", "pipes.geojson", (4, 3, 1), "a blank end of 1 line"),
        ("leading-zeros", TABLES, (3, 2, 1), "`1` as `001`"),
        ("geopackage-key-is-not-a-field", "net.gpkg", (2, 1, 1), "`from_node` and `to_node`"),
        ("total-row-in-nodes", TABLES, (3, 2, 1), "1 row of totals in nodes.csv (line 5)"),
        ("case-and-spaces-in-values", "links.csv", (4, 2, 2), "`Square` / `square`"),
        ("signed-demand", "arcs.csv --nodes nodes.csv", (2, 1, 1), '--amount "max(-Demand, 0)"'),
    ],
)
def test_the_network_and_what_is_said_of_it(case, command, size, told):
    given(case)
    result = imported(command)
    assert result.size == size
    assert told in result.log


@pytest.mark.slow
@pytest.mark.parametrize(
    ("case", "command", "demands"),
    [
        ("demand-without-users-vanishes", TABLES, {"Homes": (40, 300), "Hospital": (60, 1)}),
        (
            "demand-without-users-vanishes",
            f"{TABLES} --users population",
            {"Homes": (40, 300), "Hospital": (60, 1)},
        ),
        (
            "loads-placed-by-own-name",
            "lines.csv --nodes buses.csv --demands loads.csv",
            {"3": (70, 1), "2": (30, 1)},
        ),
        ("thousands-point-read-by-coordinates", TABLES, {"B": (5, 1250), "C": (5, 800)}),
        ("thousands-point-read-by-coordinates", f"{TABLES} --decimal comma", {"B": (5, 1250), "C": (5, 800)}),
        ("total-row-in-nodes", TABLES, {"B": (40, 300), "C": (60, 200)}),
    ],
)
def test_the_demands(case, command, demands):
    given(case)
    assert wanted(imported(command)) == demands


@pytest.mark.parametrize(
    ("case", "command", "damaged"),
    [
        ("merged-cells", "links.xlsx --damaged \"Status = 'broken'\"", {"P1", "P2"}),
        ("float32-fields", "f32.gpkg --damaged 'depth > 0.3'", {"c"}),
        ("geopackage-key-is-not-a-field", "net.gpkg --damaged 'fid = 1'", {"L1"}),
    ],
)
def test_the_damage(case, command, damaged):
    given(case)
    assert set(imported(command).work) == damaged


def test_a_value_in_another_case_is_named():
    given("case-and-spaces-in-values")
    log = imported("links.csv --damaged \"status = 'broken'\"").log
    assert "holds `Broken`, which is not equal to `broken`" in log


def test_a_header_of_two_rows():
    given("two-row-header")
    assert capacities(imported("links.xlsx")) == {"P1": 10, "P2": 5}


@pytest.mark.parametrize("node_id", ["--node-id 'Bus ID'", ""])
def test_generators_find_their_bus(node_id):
    given("sources-by-bus-refused")
    grid = imported(
        "branch.csv --nodes bus.csv --sources gen.csv --supply 'PMax MW' --amount 'MW Load'", node_id
    )
    assert grid.nodes["101"].supply == 80
    assert wanted(grid) == {"102": (50, 1)}


def test_a_capacity_of_0_is_named_as_the_cause_of_no_path():
    given("no-path-blames-gaps")
    log = imported("pipes.geojson --capacity diameter --sources source.csv --demands homes.csv").log
    assert "1 link has capacity 0" in log
    assert "look for links of capacity 0\n" in log


def test_gml_keeps_directions_and_exponents():
    given("gml")
    links = imported("oneway.gml").network.links
    assert [(link.tail, link.head) for link in links if link.kind == "->"] == [("2", "1")]
    assert sorted(capacities(imported("ig.gml")).values()) == [2e-05, 0.004]


def test_what_was_not_read_is_not_unlimited():
    given("unread-is-unlimited")
    assert "row 2: the formula `=D2*400` in `capacity` has no stored value" in refusal("formula.xlsx")
    assert capacities(imported("formula.xlsx --capacity 'lanes * 400'")) == {"a": 400, "b": 800, "c": 800}
    assert list(capacities(imported("keys.graphml")).values()) == [5, 7]
    assert capacities(imported("gm")) == {"road": 1000}
