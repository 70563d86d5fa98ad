"""Steady states that can be worked out by hand, because the pipes are so wide that they lose no head."""

from contextlib import closing

import pytest
from verifying import document, findings, repair, stage

from fairmend.analysis.verify.models.sustained import Sustained
from fairmend.dsl.epanet.contents import read_inp
from fairmend.dsl.ir import Hydraulics
from fairmend.stdlib.loading import parse
from fairmend.testing import best_plan

# The lake's head is 20 × 1.5 = 30 m. So `low` has 30 m of pressure, and `high` 3.5 m, which gives it half.
INP = """
[JUNCTIONS]
low 0 7
high 26.5 7
[RESERVOIRS]
lake 20 tide
[TANKS]
tower 25 30 0 40 10 0
[PIPES]
main lake low 1 1000 130 0 CV
rise low tower 1 1000 130
top tower high 1 1000 130 0 Closed
spare lake high 1 1000 130 0 Closed
[PATTERNS]
tide 1 2
[CONTROLS]
LINK top OPEN AT TIME 5
[EMITTERS]
low 3
[OPTIONS]
UNITS LPS
"""
SCENARIO = """
network water {
  model hydraulic "town.inp"
  node lake supply 1; node low, high, tower
  link main: lake -> low; link rise: low -- tower; link top: tower -- high; link spare: lake -- high
}
demands water { low: any -> low amount 4; high: any -> high amount 10 }
disruption { rise }
"""


@pytest.fixture(autouse=True)
def _town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "town.inp").write_text(INP)


def plan(first=(4, 0), then=(4, 5), lake=9):
    last = stage(2, 2, low=then[0], high=then[1]) | {"supplied": {"water": {"lake": lake}}}
    return document([repair("rise", 1, 2)], [stage(1, 1, low=first[0], high=first[1]), last])


def test_the_sustained_state_holds():
    assert [found[0] for found in findings(SCENARIO, plan()).values()][:5] == ["holds"] * 5


@pytest.mark.parametrize(
    ("tampered", "witness"),
    [
        (plan(then=(4, 10)), "`high` gets 10, but `model hydraulic` gives it 5"),
        (plan(then=(4, 4.9)), "`high` gets 4.9"),
        (plan(first=(4, 1e-6)), "`high` gets 1e-06, but `model hydraulic` gives it 0"),
        (plan(first=(4.001, 0)), "`low` gets 4.001"),
        (plan(lake=10), "`lake` supplies 10, but under `model hydraulic` it is 9"),
    ],
)
def test_any_other_flow_or_output_fails(tampered, witness):
    outcome, detail = findings(SCENARIO, tampered)["routing"]
    assert outcome == "fails"
    assert witness in detail


def flows(text):
    return [tuple(each.flows["water"].values()) for each in best_plan(parse(text)).stages]


def test_the_scenarios_pressure_replaces_the_upper_one():
    due = [pytest.approx((4 * (30 / 56) ** 0.5, high), abs=1e-3) for high in (0, 2.5)]
    assert flows(SCENARIO.replace('.inp"', '.inp" pressure 56')) == due


def test_a_pressure_driven_file_keeps_its_own_law(tmp_path):
    law = "DEMAND MODEL PDA\nMINIMUM PRESSURE 1.5\nREQUIRED PRESSURE 11.5\nPRESSURE EXPONENT 1\n"
    (tmp_path / "town.inp").write_text(INP + law)
    assert flows(SCENARIO)[-1] == pytest.approx((4, 2), abs=1e-3)


def test_with_no_reservoir_a_tank_is_a_source_at_its_first_level(tmp_path):
    without = INP.replace("[RESERVOIRS]\nlake 20 tide", "lake 0 0").replace("tower 25 30", "tower 25 5")
    (tmp_path / "town.inp").write_text(without)
    text = SCENARIO.replace("lake supply 1; node low, high, tower", "tower supply 1; node low, high, lake")
    assert flows(text) == [pytest.approx(due, abs=1e-3) for due in ((0, 5), (4, 5))]


def test_a_state_that_does_not_balance_is_not_checked(monkeypatch):
    monkeypatch.setattr(Sustained, "solve", lambda self: None)
    found = findings(SCENARIO, plan(then=(4, 10)))
    assert found["routing"][:2] == ("not checked", "in period 1, EPANET finds no steady state of `water`")
    assert found["schedule"][0] != "fails"


@pytest.mark.parametrize(("inflow", "due"), [(3, 3), (25, 10)])
def test_an_inflow_that_is_cut_off_serves_what_it_can_and_no_more(tmp_path, inflow, due):
    real_pipes = INP.replace("1 1000 130", "100 150 130")
    (tmp_path / "town.inp").write_text(real_pipes.replace("low 0 7", f"low 0 -{inflow}"))
    text = SCENARIO.replace("node low, ", "node low supply 1; node ").replace(
        "low: any -> low amount 4; ", ""
    )
    assert flows(text.replace("{ rise }", "{ main }"))[0] == pytest.approx((due,), abs=0.01)


@pytest.mark.slow
def test_a_pump_of_constant_power_does_not_stall_behind_its_valve(corpus):
    text = (corpus / "data" / "epanet" / "ky10.inp").read_text()
    amounts = {node.id: node.demand for node in read_inp(text, "ky10").nodes if node.demand > 0}
    with closing(Sustained(Hydraulics("ky10", text), amounts)) as model:
        assert model.solve()["J-126"] == pytest.approx(amounts["J-126"], rel=1e-3)  # it is behind Pump-11


@pytest.mark.slow
def test_a_network_whose_pumps_cycle_under_epanets_usual_settings_is_balanced(corpus):
    text = (corpus / "data" / "epanet" / "Net6.inp").read_text()
    amounts = {node.id: node.demand for node in read_inp(text, "Net6").nodes if node.demand > 0}
    with closing(Sustained(Hydraulics("Net6", text), amounts)) as model:
        assert sum(model.solve().values()) == pytest.approx(0, abs=1e-4 * sum(amounts.values()))
