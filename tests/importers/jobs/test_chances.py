"""Chances of damage and ranges of work, from formulas."""

import pytest
from importing import both_ways, box, geojson, geotiff, imported, line, refusal, save
from network_samples import FEEDER_M
from pytest import approx


@pytest.fixture(autouse=True)
def _links(_in_scratch_folder):
    save("t.csv", "id,from,to,p,km\nA,a,b,0.25,2\nB,b,c,0,3\nC,c,d,1,5\n")


def described(result):
    damages = result.scenario.distribution.damages
    return {d.exposure.elements[0].name: (d.chance and d.chance[0], d.work) for d in damages}


def test_a_chance_alone_speaks_of_every_link():
    result = imported("t.csv --chance p --work km")
    assert described(result) == {"A": (0.25, (2, 2)), "C": (None, (5, 5))}
    assert "on average 1.25 of 2 links" in result.log


def test_a_chance_applies_to_what_is_damaged():
    assert described(imported("t.csv --damaged 'km > 2' --chance '10 * km %'")) == {
        "B": (0.3, (1, 1)),
        "C": (0.5, (1, 1)),
    }


def test_a_chance_from_a_raster():
    geojson("r.geojson", line(10, 0, 90, 0, name="A"), line(110, 0, 190, 0, name="B"))
    result = imported("r.geojson --chance '1 - exp(-hazard)' --hazard", geotiff("h.tif", [0, 2]))
    assert described(result) == {"B": (0.864665, (1, 1))}


def test_the_pieces_of_a_line_share_its_chance():
    geojson("r.geojson", line(0, 0, 50, 0, 100, 0, name="A", p=0.75), line(50, 0, 50, 9, name="B", p=0))
    assert [chance for chance, _ in described(imported("r.geojson --chance p")).values()] == approx(
        [0.5, 0.5]
    )


@pytest.mark.parametrize(
    ("work", "periods"),
    [
        ("2 to 6", (2, 6)),
        ("km to 3 * km h", (4, 12)),
        ("30 min to km h", (1, 4)),
        ("if(to = 'b', 1, 9) to 4", (1, 4)),
        ("km TO km", (2, 2)),
    ],
)
def test_ranges_of_work(work, periods):
    result = imported(f'''t.csv --damaged "id = 'A'" --period 30min --work "{work}"''')
    assert described(result) == {"A": (None, periods)}


def test_a_field_with_to_in_its_name_is_no_range():
    save("t.csv", "id,from,to,Time to mend\nA,a,b,3\n")
    assert imported("t.csv --damaged true --work 'Time to mend'").work == {"A": 3}


def test_nodes_within_a_hazard_take_their_own_chance_and_range():
    geojson("r.geojson", line(0, 0, 100, 0, name="A"))
    geojson("h.geojson", box(-9, -9, 9, 9))
    result = imported("r.geojson --hazard h.geojson --node-chance 20% --node-work '3 to 4'")
    assert described(result) == {"A": (None, (1, 1)), "n1": (0.2, (3, 4))}


def test_the_damage_that_a_case_states_stays_certain():
    save("f.m", FEEDER_M + "%column_names% damaged\nmpc.branch_damage = [1];\nmpc.bus_damage = [0; 1];\n")
    result = imported("f.m --chance 0.1 --work '2 to 3'")
    assert described(result) == {"branch 1": (None, (2, 3)), "2": (None, (2, 3))}


def test_python_has_the_same_futures_as_the_file():
    options = {
        "chance": "km / 7",
        "work": "1 to km",
        "node_chance": 0.5,
        "measures": "id = 'B'",
        "horizon": 9,
    }
    assert both_ways("t.csv", **options).distribution.is_random


def test_the_hints_lead_on():
    said = refusal("t.csv --chance km")
    assert (
        't.csv, line 2: --chance `km` is a chance of 200%; if that is per cent, give --chance "km %"' in said
    )
    assert described(imported('t.csv --chance "km %"'))["A"][0] == 0.02
    assert "t.csv, line 4: --work `km to 4` runs from 5 down to 4" in refusal(
        "t.csv --damaged true --work 'km to 4'"
    )
    assert "gives no link any chance" in imported("t.csv --chance 0").log
    save("t.csv", "id,from,to,chance\nA,a,b,0.5\n")
    assert "name it in --chance" in imported("t.csv").log
    assert described(imported("t.csv --chance chance"))["A"][0] == 0.5
