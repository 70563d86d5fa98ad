"""Holes from formulas, and isolations from valves.

R --main-- a --one-- b --two-- c --three-- d
                     '--side-- e
"""

from types import SimpleNamespace

import pytest
from importing import both_ways, imported, refusal, save
from pytest import approx

import fairmend
from fairmend.dsl.ir import Leak
from fairmend.dsl.writer import write_scenario

MODEL = """[JUNCTIONS]
a 0 1
b 0 1
c 0 1
d 0 1
e 0 1
[RESERVOIRS]
R 40
[PIPES]
main R a 100 300 130
one a b 100 200 130
two b c 100 200 130
three c d 100 100 130
side b e 100 100 130
[COORDINATES]
R 0 0
a 100 0
b 200 0
c 300 0
d 400 0
e 200 -100
[OPTIONS]
Units LPS
[END]
"""
TOWN = "w.inp --crs metres"
VALVED = f"{TOWN} --damaged true --leak 5cm2 --period 15min --isolate '15 * valves min' --valves v.csv"
# With valves on `one` at a, and on `three` at c, the segments are main; one, two and side; and three.
ISOLATIONS = {
    "main": (1, {"one"}),
    "one": (2, {"two", "side", "three"}),
    "two": (2, {"one", "side", "three"}),
    "side": (2, {"one", "two", "three"}),
    "three": (1, set()),
}


@pytest.fixture(autouse=True)
def _model(_in_scratch_folder):
    save("w.inp", MODEL)
    save("v.csv", ",link,node\n0,one,a\n1,three,c\n")


def holes(result):
    return {job.element.name: job.leak for job in result.scenario.jobs}


def isolations(result):
    jobs = (job for job in result.scenario.jobs if job.isolate)
    return {job.element.name: (job.isolate.work, {e.name for e in job.isolate.closing}) for job in jobs}


def test_a_burst_comes_before_a_leak_and_no_hole_is_closed():
    leak = "--leak 'if(diameter < 300, diameter / 10, 0) cm2'"
    result = imported(TOWN, "--damaged \"id != 'side'\"", leak, "--burst 'if(diameter = 100, 5000, 0) mm2'")
    assert holes(result) == {"main": None, "one": Leak(0.002), "two": Leak(0.002), "three": Leak(0.005, True)}
    assert "2 leaks and 1 burst, of 90 cm2; 1 more closed" in result.log


def test_a_us_model_has_millimetres_too():
    save("w.inp", MODEL.replace("LPS", "GPM"))
    assert holes(imported(TOWN, "--damaged true --leak 'diameter_mm mm2'"))["side"].area == approx(2540e-6)
    assert holes(imported(TOWN, "--damaged true --leak 1in2"))["side"].area == approx(6.4516e-4)


def test_a_table_of_valves_gives_each_segment():
    result = imported(VALVED)
    assert isolations(result) == ISOLATIONS
    assert "2 valves of v.csv, which part the links into 3 segments" in result.log
    assert "no valve lies between a source and 1 pipe (`main`)" in result.log


def test_points_are_at_the_nearer_end_of_the_nearest_pipe():
    save("v.csv", "x,y\n110,2\n340,-1\n105,0\n200,900\n")
    result = imported(VALVED)
    assert isolations(result) == ISOLATIONS
    assert "1 valve of v.csv at the same end of a pipe as another (line 4)" in result.log
    assert "no pipe is within 50 m of 1 valve (line 5)" in result.log


def test_a_point_on_a_junction_is_settled_by_its_fields():
    save("v.csv", "x,y\n200,0\n")
    assert "to choose, give the fields `link` and `node`" in imported(VALVED).log
    save("v.csv", "x,y,link,node\n200,0,side,b\n")
    assert isolations(imported(VALVED))["side"] == (1, set())


def test_a_valve_that_water_can_go_round_is_not_counted():
    save("w.inp", MODEL.replace("[COORD", "loop e c 100 100 130\n[COORD"))
    save("v.csv", "link,node\none,a\nthree,c\nloop,e\n")
    assert isolations(imported(VALVED))["two"] == (2, {"one", "side", "three", "loop"})


def test_a_closed_pipe_bounds_a_segment():
    save("w.inp", MODEL.replace("[COORD", "loop e a 100 100 130 0 Closed\n[COORD"))
    assert isolations(imported(VALVED)) == ISOLATIONS


def test_without_valves_a_pipe_is_closed_alone_and_no_time_is_no_isolation():
    result = imported(TOWN, "--damaged true --leak 5cm2 --isolate 'if(diameter = 300, 2, 0)'")
    assert isolations(result) == {"main": (2, set())}


def reported(sheet, more="", isolate="15 * valves min"):
    """The isolations of a morning's sheet, on a model that was imported with no damage."""
    town = both_ways("w.inp", crs="metres", period="15min", isolate=isolate, valves="v.csv")
    scenario = fairmend.parse(write_scenario(town) + more, damage=save("seen.csv", sheet))
    return isolations(SimpleNamespace(scenario=scenario))


def test_a_sheet_gets_its_isolations_from_the_valves_that_were_imported():
    rows = "".join(f"{pipe},leak,5 cm2,1 h\n" for pipe in ISOLATIONS)
    assert reported(f"pipe,kind,size,work\n{rows}") == ISOLATIONS


@pytest.mark.parametrize(
    ("cells", "isolation"),
    [
        ("burst,5 cm2,1 h,", (4, {"one", "side", "three"})),
        ("burst,5 cm2,,main", (2, {"main"})),
        ("leak,5 cm2,yes,", ISOLATIONS["two"]),
        ("leak,5 cm2,1,", (1, {"one", "side", "three"})),
        ("leak,5 cm2,no,", None),
        ("damaged,,,", None),
    ],
)
@pytest.mark.filterwarnings("ignore:.*plain numbers are periods")
def test_what_a_row_says_of_its_isolation_wins(cells, isolation):
    assert reported(f"pipe,work,kind,size,isolate,closing\ntwo,1 h,{cells}").get("two") == isolation


def test_yes_needs_a_pipe_that_has_an_isolation():
    with pytest.raises(fairmend.FairmendError, match="line 2, column `isolate`: no isolation is known"):
        reported("pipe,leak,work,isolate\ntwo,5 cm2,1 h,yes", isolate="0")


def test_a_hose_and_a_tie_join_no_segments():
    save("w.inp", MODEL.replace("[COORD", "loop e a 100 100 130 0 Closed\n[COORD"))
    hose = "extend w { link hose: b -- d length 9 m diameter 50 mm }; measures { hose }; horizon 9"
    assert reported("pipe,leak,work\ntwo,5 cm2,1 h", hose) == {"two": ISOLATIONS["two"]}


def test_a_range_of_work_for_an_isolation_is_drawn():
    sheet = "pipe,leak,work\nthree,5 cm2,1 h"
    assert {reported(sheet, f"seed {seed}", "valves to 2")["three"][0] for seed in range(6)} == {1, 2}


def test_a_hole_that_is_added_to_the_work_orders_is_isolated_but_one_that_they_keep_is_not():
    town = both_ways("w.inp", crs="metres", period="15min", isolate="15 * valves min", valves="v.csv")
    header = "crew,member,element,start,restored,actual_start,actual_back,work,job_options,kind,size"
    rows = ",,two,,,,,1 h,,leak,5 cm2\ncrew,1,one,9,13,,,1 h,work 1 h; leak 5 cm2,,"
    plan = fairmend.solve(town, done=save("orders.csv", f"{header}\n{rows}"), now=2)
    assert (len(plan.scenario.jobs), isolations(plan)) == (2, {"two": ISOLATIONS["two"]})


def test_a_valve_is_at_an_end_of_its_link():
    with pytest.raises(fairmend.FairmendError, match="cannot be at `a`, which is no end of it"):
        reported("pipe,work\ntwo,1 h", "extend w { link x: b -- d length 9 m diameter 50 mm valves a }")


def test_uncertain_leaks_are_written_as_python_has_them():
    options = {"chance": 0.5, "burst": "3.3cm2", "isolate": "valves to 2 * valves", "valves": "v.csv"}
    damages = both_ways("w.inp", crs="metres", **options).distribution.damages
    assert (damages[1].isolate.work, damages[1].isolate.most_work) == (2, 4)


@pytest.mark.parametrize(("given", "metres"), [("20", 20), ("20 m", 20), ("20psi", 14.061), ("100ft", 30.48)])
def test_the_pressure(given, metres):
    result = imported(TOWN, f"--pressure '{given}'")
    assert result.network.hydraulics.pressure == metres and f"whole demand from {metres:.4g} m" in result.log


@pytest.mark.parametrize(
    ("text", "fault"),
    [
        ("link,node\none,a\nnine,a\n", "v.csv, line 3: the model has no pipe `nine`"),
        ("link,node\none,d\n", "v.csv, line 2: `d` is no end of `one`, which joins `a` and `b`"),
        ("link,node\none,\n", "v.csv, line 2: `node` is blank"),
        ("link,size\none,3\n", "--valves needs points, or the fields `link` and `node`"),
    ],
)
def test_a_bad_valve_is_refused_at_its_line(text, fault):
    save("v.csv", text)
    assert fault in refusal(VALVED)


def test_the_hints_lead_on():
    damaged = f"{TOWN} --damaged true"
    assert 'as in --leak "diameter cm2"' in refusal(damaged, "--leak diameter")
    assert holes(imported(damaged, '--leak "diameter cm2"'))["side"] == Leak(0.01)
    assert "check its unit" in imported(damaged, "--leak 1m2").log
    assert "--damaged says which are damaged" in imported(TOWN, "--leak 1cm2").log
    assert 'as in --isolate "15 * valves min"' in refusal(damaged, "--leak 1cm2 --valves v.csv")
    assert 'as in --leak "12 cm2"' in imported(damaged, "--isolate 1").log
    assert "only with an EPANET file" in refusal(save("t.csv", "from,to\na,b\n"), "--leak 1cm2")
    assert "give metres of water" in refusal(TOWN, "--pressure high", status=2)
    save("w.inp", MODEL.replace("[COORD", "[VALVES]\ngate d e 100 TCV 0\n[COORD"))
    hint = "--leak \"if(type = 'pipe', 12, 0) cm2\""
    assert hint in refusal(damaged, '--leak "12 cm2"')
    assert holes(imported(damaged, hint))["gate"] is None
