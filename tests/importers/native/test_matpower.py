import math
import shutil
from pathlib import Path

import pytest
from commandline import run_json
from importing import box, geojson, imported, refusal, save

from fairmend.dsl.ir import Model

CASE = """function mpc = tiny  % it's small
mpc.version = '2';
%{
mpc.bus(:, 3) = 0;
%}
mpc.bus = [
    1 3 0 0 0 0 1 1 0 230 1 1.1 0.9;
    2, 1, 6e1, 0, 0, 0, 1, 1, 0, ...
       110, 1, 1.1, 0.9  % a town
    7 1 -5 0 0 0 1 1 0 110 1 1.1 0.9; 9 4 30 0 0 0 1 1 0 110 1 1.1 0.9
];
mpc.gen = [1 0 0 0 0 1 100 1 40 0; 1 0 0 0 0 1 100 1 25 0; 2 0 0 0 0 1 100 0 99 0];
mpc.branch = [
    1 2 0 0.1 0 0 0 0 0 0 0;
    1 2 0 0.2 0 80 0 0 1.05 3 1;
    2 7 0 -0.1 0 0 0 0 0 0 1;
    7 9 0 0.1 0 50 0 0 0 0 1;
];
mpc.bus_name = { 'a; 100% ]'; 'b'; 'c'; 'd' };
mpc.dcline = [1 7 1];
mpc.gencost(:, 5) = 2 * mpc.gencost(:, 5)';
"""
DAMAGE = """%column_names% status damaged
mpc.bus_damage = [1 0; 1 0; 1 1; 1 0];
%column_names% damaged
mpc.gen_damage = [1; 0; 1];
%column_names% damaged
mpc.branch_damage = [1; 0; 1; 0];
"""


def test_a_case_becomes_a_dc_network():
    grid = imported(save("tiny.m", CASE.replace("\n", "\r\n")))
    assert grid.network.model is Model.DC
    assert {name: node.supply for name, node in grid.nodes.items()} == {"1": 65, "2": 0, "7": 5}
    assert {name: (k.tail, k.head, k.capacity, k.reactance) for name, k in grid.links.items()} == {
        "branch 2": ("1", "2", 80, 0.21),
        "branch 3": ("2", "7", math.inf, -0.1),
    }
    assert {name: (d.amount, d.users) for name, d in grid.demands.items()} == {"2": (60, 60_000)}
    for fact in ("each kW", "1 phase shift", "DC line", "isolated", "gen 3", "branch 1 and branch 4"):
        assert fact in grid.log


def test_what_is_left_out_is_given_in_megawatts():
    log = imported(save("tiny.m", CASE)).log
    assert "isolated, with 30 MW of load (9)" in log
    assert "1 generator out of service, of 99 MW (gen 3)" in log


def test_only_a_generator_that_gives_nothing_is_a_dispatchable_load():
    case = CASE.replace("1 40 0;", "1 40 -10;")
    grid = imported(save("tiny.m", case))
    assert "dispatchable" not in grid.log and "could draw 10 MW (gen 1)" in grid.log
    assert grid.nodes["1"].supply == 65
    log = imported(save("tiny.m", case.replace("1 25 0;", "1 0 -7;"))).log
    assert "1 dispatchable load of 7 MW" in log and "`Pmax` of 0 (gen 2)" in log


def test_a_feeder_may_be_planned_on_its_capacities():
    grid = imported(save("tiny.m", CASE), "--model capacity --capacity 20 --damaged 'id = 2'")
    assert grid.network.model is Model.CAPACITY and "model dc" not in grid.log
    assert [link.reactance for link in grid.network.links] == [None, None]
    plan = run_json("solve", save("tiny.mend", grid.text))
    assert plan["stages"][0]["flows"]["tiny"]["2"] == pytest.approx(5)  # from bus 7 alone


def test_the_usual_options_work_over_its_fields():
    grid = imported(save("tiny.m", CASE), "--damaged 'baseKV > 200' --work 'rateA / 30' --users 'Pd / 2'")
    assert (grid.work, grid.demands["2"].users) == ({"branch 2": 3}, 30)
    assert list(imported("tiny.m --where 'x > 0'").links) == ["branch 2"]
    save("buses.csv", "bus,longitude,latitude\n1,10,50\n2,11,50\n7,12,50\n")
    geojson("storm.geojson", box(11.4, 49, 11.6, 51), crs=None)
    assert imported("tiny.m --nodes buses.csv --hazard storm.geojson").work == {"branch 3": 1}


def test_tables_of_damage_become_jobs_and_a_generator_leaves_the_rest_of_its_bus():
    grid = imported(save("tiny.m", CASE + DAMAGE), "--work 2")
    assert {name: node.supply for name, node in grid.nodes.items()} == {"1": 65, "2": 0, "7": 5}
    assert grid.work == {"branch 3": 2, "7": 2, "1": 2}
    plan = run_json("solve", save("tiny.mend", grid.text))
    assert [stage["flows"]["tiny"]["2"] for stage in plan["stages"]] == pytest.approx([25, 60])
    assert imported("tiny.m --damaged 'id = 2'").work.keys() == {"branch 2", *grid.work}
    assert imported("tiny.m --work 2 --node-work 3").work == {"branch 3": 2, "7": 3, "1": 3}
    assert imported("tiny.m --damaged none").work == {}


@pytest.mark.parametrize(
    ("tables", "line", "work", "said"),
    [
        ("", "", {"1": 4}, "gen 1 and gen 2 are one job at bus `1`"),
        ("mpc.bus_damage = [1; 0; 0; 0];", "", {"1": 6}, "gen 2 and the bus itself are one job"),
        (
            "mpc.bus_damage = [0; 0; 1; 0];",
            "1 7 0 1 0 0 0 0 0 0 1;",
            {"7": 2},
            "gen 2 was left out, so 65 MW",
        ),
    ],
)
def test_a_bus_that_loses_all_its_supply_is_down_only_if_that_cuts_nothing_else(tables, line, work, said):
    case = CASE.replace("    7 9 0", f"{line}\n7 9 0") + f"mpc.gen_damage = [1; 1; 0]; {tables}"
    grid = imported(save("tiny.m", case), "--work 2")
    assert grid.work == work
    assert not any(job.remaining for job in grid.scenario.jobs)
    assert said in " ".join(grid.log.split())


def test_a_case_may_be_alone_in_a_folder_or_an_archive_and_be_given_its_own_model():
    Path("cases").mkdir()
    save("cases/tiny.m", CASE)
    shutil.make_archive("packed", "zip", "cases")
    for given in ("cases", "packed.zip", "cases/tiny.m --model dc"):
        assert list(imported(given).links) == ["branch 2", "branch 3"]
    assert "MATPOWER files are `dc`" in refusal("cases --model hydraulic")
    assert "tiny.m is a whole MATPOWER model" in refusal("cases --nodes packed.zip")
    save("cases/other.m", CASE)
    assert "several models (`other.m` and `tiny.m`)" in refusal("cases")
    save("cases/lines.csv", "from,to\na,b\n")
    assert "2 models beside the layers" in imported("cases").log
    assert "needs a MATPOWER case" in refusal("cases --model dc")


def test_an_epanet_file_must_be_unpacked_since_the_scenario_names_it():
    Path("town").mkdir()
    save("town/t.inp", "[RESERVOIRS]\nlake 30\n[JUNCTIONS]\nhome 0 1\n[PIPES]\nmain lake home 9 99 99\n")
    shutil.make_archive("town", "zip", "town")
    assert list(imported("town --model hydraulic").links) == ["main"]
    assert "holds `t.inp`, which each solve reads again; unpack it" in refusal("town.zip")


@pytest.mark.parametrize(
    "code",
    [
        "mpc = scale_load(2, mpc);",
        "[mpc, x] = deal(1, 2);",
        "mpc.gen = mpc.gen(1, :);",
        "mpc.gen = [1 2 3]';",
        "mpc.('bus') = [];",
        "if heavy, x = 1; end",
        "convert_units",
        "x = evalc('mpc.bus(:, 3) = 0');",
    ],
)
def test_code_that_may_change_the_tables_is_refused_at_its_line(code):
    assert "tiny.m, line 22" in refusal(save("tiny.m", CASE + code))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("old", "new", "said"),
    [
        ("6e1", "rand(1)", "line 8, `mpc.bus` row 2: `rand(1)` is not a number"),
        ("6e1", "NaN", "line 8, `mpc.bus` row 2: `Pd`"),
        ("6e1, 0,", "6e1,", "row 2 has 12 values"),
        ("2 7 0", "2 8 0", "line 16, `mpc.branch` row 3: there is no bus 8"),
        ("; 9 4", "; 7 4", "line 10, `mpc.bus` row 4: several buses have the number 7"),
        ("mpc.gen = ", "mpc.other = ", "no table `mpc.gen`"),
        ("1 7 1];", "1 7", "cut short"),
        ("mpc.dcline", "mpc.gen_damage", "has 1 rows"),
    ],
)
def test_a_fault_is_named(old, new, said):
    assert said in refusal(save("tiny.m", CASE.replace(old, new)))


def test_other_tools_files_are_told_how_to_convert():
    assert "to_mpc" in refusal(
        save("net.json", '{"_module": "pandapower.auxiliary", "_class": "pandapowerNet"}')
    )
    assert "savecase" in refusal(save("case.mat", b"MATLAB 5.0 MAT-file\0"))
    assert "--nodes buses.csv" in refusal(save("Master.DSS", "New Circuit.feeder"))
