import math
from pathlib import Path

import pytest
from commandline import run, run_json
from importing import box, geojson, imported, refusal, save

from fairmend.dsl.ir import LinkKind, Model

TOWN = """[JUNCTIONS]
1 0 10 day
01 0 0
NA 0 -2
end 0 99
[RESERVOIRS]
lake 50
[TANKS]
tower 30 2 0 5 10 0
[PIPES]
1 lake 1 1000 12 100
back 01 1 500 8 100 0 CV
forth 1 01 500 8 100 0 CV
spring NA 01 10 8 100
riser 01 tower 10 8 100
tail 01 end 10 6 100
[DEMANDS]
end 4
end 1 day
[PATTERNS]
day 1 2
[CONTROLS]
LINK riser CLOSED IF NODE tower ABOVE 4
[OPTIONS]
Units GPM
Demand Multiplier 2
[COORDINATES]
lake 0 0
1 100 0
01 200 0
NA 200 -50
tower 200 50
end 300 0
[VERTICES]
1 50 20
"""


@pytest.fixture(autouse=True)
def _town(_in_scratch_folder):
    save("town.inp", TOWN)


def test_the_file_settles_names_directions_sources_and_demands():
    town = imported("town.inp")
    assert town.network.model is Model.HYDRAULIC
    assert list(town.links) == ["link 1", "back", "forth", "spring", "riser", "tail"]
    assert [name for name, link in town.links.items() if link.kind is LinkKind.ONE_WAY] == ["back", "forth"]
    assert {name: node.supply for name, node in town.nodes.items() if node.supply} == dict.fromkeys(
        ("lake", "NA"), math.inf
    )
    # 10 x 1.5 x 2, and (4 + 1.5) x 2. A gallon a minute is 5,451 litres a day.
    assert {name: (d.amount, d.users) for name, d in town.demands.items()} == {
        "1": (30, 818),
        "end": (11, 300),
    }
    assert town.links["link 1"].via == ((50, 20),)
    for fact in ("200 litres a day", "1 tank as storage", "1 control"):
        assert fact in town.log


def test_the_usual_options_work_over_its_fields():
    town = imported(
        "town.inp --damaged 'diameter >= 8 and length > 10' --work 'length_m / 100' --users demand"
    )
    assert town.work == {"link 1": 4, "back": 2, "forth": 2}
    assert [demand.users for demand in town.demands.values()] == [30, 11]
    geojson("slide.geojson", box(40, 10, 60, 30), crs="EPSG:32633")
    save(
        "placed.inp",
        TOWN.partition("[COORDINATES]")[0] + "[COORDINATES]\nlake 500000 5000000\n1 500100 5000040",
    )
    assert imported("placed.inp --crs EPSG:32633 --hazard slide.geojson").work == {"link 1": 1}


def test_a_table_adds_fields_to_the_nodes():
    save("people.csv", "junction,population,tier\nend,70,1\n1,0,\n")
    demands = imported("town.inp --nodes people.csv").demands
    assert {name: (d.amount, d.users, d.tier) for name, d in demands.items()} == {
        "1": (30, 1, None),
        "end": (11, 70, 1),
    }
    assert "coalesce" in refusal("town.inp --nodes", save("few.csv", "id,users\nend,70\n"))


def test_vertices_in_another_crs_are_left_out():
    town = imported(save("far.inp", TOWN.replace("1 50 20", "1 4971350 3905604")))
    assert town.links["link 1"].via == ()
    assert "another CRS" in town.log


@pytest.mark.parametrize("output", ["town.mend", "a/b/town.mend", "shortcut/town.mend", "alias.mend", "-"])
def test_the_file_is_found_wherever_the_scenario_goes(output, monkeypatch):
    Path("a/b").mkdir(parents=True)
    Path("shortcut").symlink_to("a/b")
    Path("alias.mend").symlink_to("a/b/town.mend")
    result = run("import", "town.inp", "--damaged", "id = 'tail'", "-o", output)
    written = save("a/piped.mend", result.stdout).resolve() if output == "-" else Path(output).resolve()
    monkeypatch.chdir("a")
    flows = [stage["flows"]["town"]["end"] for stage in run_json("solve", written)["stages"]]
    assert flows == pytest.approx([0, 11])


def test_a_scenario_moves_with_its_file():
    assert run("import", "town.inp", "-o", "town.mend").exit_code == 0
    assert 'model hydraulic "town.inp"' in Path("town.mend").read_text()


@pytest.mark.parametrize("option", ["--capacity 5", "--kind duplex", "--where true", "--model distance"])
def test_an_option_that_contradicts_the_file_is_refused(option):
    told = refusal("town.inp", option)
    assert option.split()[0] in told and "cannot be used" in told


def test_a_file_that_epanet_rejects_is_refused_at_its_line():
    assert "bad.inp, line 16" in refusal(save("bad.inp", TOWN.replace("tail 01 end", "tail 01 nowhere")))
    assert "SWMM" in refusal(save("drains.inp", "[JUNCTIONS]\na 1\n[CONDUITS]\n"))
