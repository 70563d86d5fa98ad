"""Pipes are too wide to lose head unless a test says so, and pressures are differences of height."""

import pickle
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace

import numpy as np
import pytest

from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.epanet.contents import read_inp
from fairmend.dsl.epanet.pipework import Pipework
from fairmend.dsl.epanet.ties import Ties
from fairmend.dsl.epanet.toolkit import Project
from fairmend.dsl.validate.scenario import with_basic, with_objective
from fairmend.runtime.flows.hydraulic.model import HydraulicModel
from fairmend.runtime.flows.hydraulic.steady_state import Loading, SteadyState
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import AllocationParameters, Balancing, Parameters
from fairmend.runtime.readings import StateReader
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import load

WIDE = "1 1000 140"
LAKE = "[RESERVOIRS]\nlake 3.5\n[JUNCTIONS]\nhome 0 1\n"
MAIN = f"[PIPES]\nmain lake home {WIDE}\n"
SIMPLE = "node lake supply 1; node home; link main: lake -- home"
PUMPED = "node lake supply 1; node home; link main: lake -> home"


@pytest.fixture
def water(tmp_path):
    def scenario(inp, network=SIMPLE, damage="main", pressure="", demands="any -> home amount 8"):
        (tmp_path / "w.inp").write_text(f"[OPTIONS]\nUNITS LPS\n{inp}")
        (tmp_path / "w.mend").write_text(f"""
            network w {{ model hydraulic "w.inp" {pressure}; {network} }}
            demands w {{ {demands} }}
            disruption {{ {damage} }}
        """)
        return load(tmp_path / "w.mend")

    return scenario


@pytest.mark.parametrize(
    ("more", "pressure", "share"),
    [
        ("", "", 1 / 2),
        ("", "pressure 56", 1 / 4),
        ("", "pressure 3", 1),
        ("[OPTIONS]\nUNITS GPM", "", (3.5 * 0.3048 / 14) ** 0.5),
        ("[OPTIONS]\nREQUIRED PRESSURE 7", "", 1 / 2),
        (
            "[OPTIONS]\nDEMAND MODEL PDA\nMINIMUM PRESSURE 1\nREQUIRED PRESSURE 11\nPRESSURE EXPONENT 1",
            "",
            1 / 4,
        ),
        ("[OPTIONS]\nDEMAND MODEL PDA\nMINIMUM PRESSURE 4\nREQUIRED PRESSURE 11", "", 0),
        (
            "[OPTIONS]\nDEMAND MULTIPLIER 3\nPATTERN day\n[PATTERNS]\nday 5 1\n[DEMANDS]\nhome 2\nhome 3",
            "",
            1 / 2,
        ),
        ("[EMITTERS]\nhome 50\n[LEAKAGE]\nmain 9 9", "", 1 / 2),
        ("[CONTROLS]\nLINK main CLOSED AT TIME 0", "", 1 / 2),
        ("[STATUS]\nmain CLOSED", "", 0),
        ("[STATUS]\nmain CLOSED\n[CONTROLS]\nLINK main OPEN AT TIME 5", "", 1 / 2),
        (
            "[STATUS]\nmain CLOSED\n[RULES]\nRULE 1\nIF SYSTEM TIME > 5\nTHEN PIPE main STATUS IS OPEN",
            "",
            1 / 2,
        ),
    ],
)
def test_what_a_junction_sustains(flows_of, water, more, pressure, share):
    assert flows_of(water(LAKE + MAIN + more, pressure=pressure)) == pytest.approx(
        [8 * share], rel=1e-4, abs=0
    )


def test_friction_follows_hazen_and_williams(flows_of, water):
    # 4 L/s needs 3.5 m at the tap, and the pipe loses the rest.
    lost = 10.667 * 1000 * 0.004**1.852 / (100**1.852 * 0.1**4.871)
    inp = LAKE.replace("3.5", str(3.5 + lost)) + "[PIPES]\nmain lake home 1000 100 100"
    assert flows_of(water(inp)) == pytest.approx([4], rel=1e-3)


def test_a_head_pattern_is_replaced_by_its_mean(flows_of, water):
    inp = LAKE.replace("3.5", "1 tide") + MAIN + "[PATTERNS]\ntide 7 0"
    assert flows_of(water(inp)) == pytest.approx([4], rel=1e-4)


def test_demands_at_one_junction_share_its_water(flows_of, water):
    scenario = water(LAKE + MAIN, demands="a: any -> home amount 2; b: any -> home amount 6")
    assert flows_of(scenario) == pytest.approx([1, 3], rel=1e-4)


def test_a_tank_stores_nothing_beside_a_reservoir(flows_of, water):
    inp = f"{LAKE}[TANKS]\ntower 1 50 0 60 9 0\n[PIPES]\nmain lake tower {WIDE}\nspur tower home {WIDE}"
    scenario = water(
        inp, "node lake supply 1; node home, tower; link main: lake -- tower; link spur: tower -- home"
    )
    assert flows_of(scenario) == pytest.approx([4], rel=1e-4)
    assert flows_of(scenario, "main") == [0]


def test_a_tank_is_the_source_where_there_is_no_reservoir_even_at_its_lowest(flows_of, water):
    inp = "[TANKS]\nlake 2 1.5 1.5 60 9 0\n[JUNCTIONS]\nhome 0 1\n" + MAIN
    assert flows_of(water(inp)) == pytest.approx([4], rel=1e-4)


@pytest.mark.parametrize(("inflow", "served"), [(3, 3), (20, 8)])
def test_an_inflow_cut_off_from_the_reservoir_serves_what_it_can(flows_of, water, inflow, served):
    inp = f"{LAKE}well 0 -{inflow}\n{MAIN}feed well home {WIDE}"
    scenario = water(inp, f"{SIMPLE}; node well supply 1; link feed: well -- home")
    assert flows_of(scenario, "main") == pytest.approx([served], rel=1e-4)


@pytest.mark.parametrize("more", ["", "[STATUS]\nmain CLOSED"])
@pytest.mark.parametrize("pattern", ["", "PATTERN night"])
def test_every_pump_runs_unless_it_is_damaged(flows_of, water, more, pattern):
    inp = f"{LAKE}[CURVES]\nc 8 30\n[PATTERNS]\nnight 0 2\n[PUMPS]\nmain lake home HEAD c {pattern}\n{more}"
    scenario = water(inp, PUMPED)
    assert (flows_of(scenario), flows_of(scenario, "main")) == ([8], [0])


def test_a_check_valve_closes_and_comes_back_in_any_order_and_from_any_thread(water):
    # Without the main there is only the low pond, and the valve keeps the lake from draining into that.
    inp = f"{LAKE}[RESERVOIRS]\npond 0.875\n[PIPES]\nmain lake home {WIDE} 0 CV\nold pond home {WIDE} 0 CV"
    scenario = water(inp, f"{PUMPED}; node pond supply 1; link old: pond -> home")
    problem = compile_scenario(scenario)
    model = HydraulicModel(
        problem.networks[0], scenario.networks[0], scenario.jobs, AllocationParameters().balancing
    )
    outages = problem.outages([0, 1] * 20)[0]
    with ThreadPoolExecutor(4) as pool:
        flows = list(
            pool.map(lambda row: model.maximum_flow(outages[[row]])[0] * model.network.unit, range(40))
        )
    assert flows[:2] == pytest.approx([4, 2], rel=1e-4)
    assert flows == flows[:2] * 20


def test_a_plan_needs_no_file_and_records_outputs_and_pressures(water, tmp_path):
    scenario = pickle.loads(pickle.dumps(water(LAKE + MAIN, SIMPLE.replace("lake -- home", "home -- lake"))))
    (tmp_path / "w.inp").unlink()
    plan = solve(scenario)
    assert (plan.status, plan.warnings) == ("optimal", ())
    assert [stage.supplied["w"]["lake"] for stage in plan.stages] == pytest.approx([0, 4], rel=1e-3)
    readings = StateReader(scenario).read("w", [], plan.stages[-1].flows["w"])
    assert readings.carried == pytest.approx({"main": -4}, rel=1e-3)
    assert readings.pressures["home"] == pytest.approx(3.5, rel=1e-4)


def test_a_state_that_does_not_balance_is_retried_and_else_named(water):
    def attempts(*balancing):
        return Options(parameters=Parameters(replace(AllocationParameters(), balancing=balancing)))

    scenario = water(f"{LAKE}{MAIN}twin lake home {WIDE}", f"{SIMPLE}; link twin: lake -- home", "main; twin")
    assert solve(scenario, attempts(Balancing(trials=1), Balancing())).status == "optimal"
    hasty = attempts(Balancing(trials=1))
    for plan in (solve(scenario, hasty), evaluate(scenario, [], hasty, name="listed")):
        assert plan.status == "feasible"
        assert "could not balance network `w` with nothing out of service, nor in" in plan.warnings[0]
        assert {flow for stage in plan.stages for flow in stage.flows["w"].values()} == {0}
        assert plan.warnings[0] in plan.proof.summary


@pytest.mark.slow
def test_a_pump_that_stalls_behind_a_valve_is_started_again(corpus):
    # Pump 11 of ky10 has constant power, and feeds a district that is short of pressure without it.
    text = (corpus / "data/epanet/ky10.inp").read_text()
    file = read_inp(text, "ky10")
    pipework = Pipework(file, Ties(file, {}, {}), {}, frozenset())
    steady = SteadyState(Project(text, "ky10"), pipework, file.pressure_law, [Balancing()])
    demand = np.array([node.demand for node in file.nodes])
    loading = Loading(np.ones(len(demand), bool), np.zeros(len(file.links), bool), demand, 0 * demand)
    balance = steady.balance(loading, with_links=True)
    assert balance.carried[[link.id for link in file.links].index("~@Pump-11")] > 100


def test_a_large_city_that_is_served_does_not_blur_the_shortfall_of_small_places(water):
    # The low pond gives the hamlet a quarter of its need: a shortfall of 20 × 9/16, to the cabin's 1.
    pipes = {"main": "lake city", "lane": "lake cabin", "road": "lake hamlet", "old": "pond hamlet"}
    inp = "[RESERVOIRS]\nlake 30\npond 0.875\n[JUNCTIONS]\ncity 0 1\ncabin 0 1\nhamlet 0 1\n[PIPES]\n"
    inp += "".join(f"{name} {ends} {WIDE} 0 CV\n" for name, ends in pipes.items())
    links = "; ".join(f"link {name}: {ends.replace(' ', ' -> ')}" for name, ends in pipes.items())
    people = {"city": 1_000_000, "cabin": 1, "hamlet": 20}
    scenario = water(
        inp,
        f"node lake, pond supply 1; node city, cabin, hamlet; {links}",
        "lane; road",
        demands="; ".join(f"any -> {name} amount 8 users {users}" for name, users in people.items()),
    )
    plan = solve(with_basic(with_objective(scenario, "mmf by share"), "100%"))
    assert (plan.status, [repair.element for repair in plan.repairs]) == ("optimal", ["road", "lane"])
