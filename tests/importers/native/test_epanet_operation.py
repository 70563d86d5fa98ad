"""How pumps, controls and valves stand in the sustained state, for `solve` and for `verify` alike."""

import json
from pathlib import Path

import pytest
from commandline import run, run_json
from epanet_runs import model, with_lines
from importing import imported, save

CLOSED_TIE = model("disabled-control").replace("LINK Tie OPEN AT TIME 0 DISABLED", "")
RULE = "[RULES]\nRULE 1\nIF SYSTEM TIME > 1\nTHEN "


def planned(text, damaged, *options):
    save("w.inp", text)
    assert run("import", "w.inp", "--damaged", damaged, *options, "-o", "w.mend").exit_code == 0
    plan = run_json("solve", "w.mend")
    assert plan["status"] == "optimal"
    assert "The plan is optimal" in verdict(plan)
    return plan


def verdict(plan):
    return run("verify", "w.mend", save("plan.json", json.dumps(plan))).output


def first_flow(plan, junction):
    return plan["stages"][0]["flows"]["w"][junction]


def with_first_flow(plan, junction, flow):
    plan["stages"][0]["flows"]["w"][junction] = flow
    return plan


def test_a_pump_on_a_timetable_runs_at_its_speed():
    plan = planned(model("pump-timetable"), "type = 'pipe'", "--objective", "mmf by share")
    assert [repair["element"] for repair in plan["repairs"]] == ["hill_main", "farm_pipe"]
    assert plan["stages"][-1]["flows"]["w"] == pytest.approx({"hill": 10, "farm": 1})
    assert min(flow for stage in plan["stages"] for flow in stage["supplied"]["w"].values()) == 0


@pytest.mark.parametrize(
    ("more", "flow"),
    [
        ("[CONTROLS]\nLINK pump 1.3 AT TIME 1\nLINK pump 0 AT TIME 9", 10),
        (f"{RULE}PUMP pump SETTING IS 1.3", 10),
        ("[CONTROLS]\nLINK pump OPEN AT TIME 1\nLINK pump 1.3 AT TIME 2 DISABLED", 0),
    ],
)
def test_a_closed_pump_runs_at_the_speed_that_its_controls_give_it(more, flow):
    """Its curve lifts 53 m at most at a speed of 1, and 87 m at 1.3 with 10 L/s."""
    text = model("pump-timetable").replace(" PATTERN timer", "").replace("hill    20", "hill 55")
    plan = planned(with_lines(text, f"[STATUS]\npump CLOSED\n{more}"), "id = 'farm_pipe'")
    assert first_flow(plan, "hill") == pytest.approx(flow, abs=0)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "flow"),
    [
        ("[CONTROLS]\nLINK Tie OPEN AT TIME 0 DISABLED", 0),
        ("[CONTROLS]\nLINK Tie CLOSED AT TIME 1", 0),
        ("[CONTROLS]\nLINK Tie 0 AT TIME 1", 0),
        ("[CONTROLS]\nLINK Tie OPEN IF NODE B BELOW 10", 5),
        ("[CONTROLS]\nLINK Tie 1 AT TIME 1", 5),
        (f"{RULE}PIPE Tie STATUS IS OPEN\nDISABLED", 0),
        (f"{RULE}PIPE Tie STATUS IS CLOSED", 0),
        (f"{RULE}PIPE P1 STATUS IS OPEN\nELSE PIPE Tie STATUS IS OPEN", 5),
        ("[RULES]\nRULE 1\nIF LINK Tie STATUS IS OPEN\nTHEN PIPE P1 STATUS IS OPEN", 0),
    ],
)
def test_a_closed_link_opens_only_if_something_enabled_can_open_it(more, flow):
    plan = planned(with_lines(CLOSED_TIE, more), "id = 'P2'")
    assert first_flow(plan, "B") == pytest.approx(flow, abs=0)
    assert f"gives it {flow}" in verdict(with_first_flow(plan, "B", 5 - flow))


@pytest.mark.slow
@pytest.mark.parametrize(
    ("kind", "status", "flow"),
    [
        ("PRV", "V OPEN", 5),
        ("PSV", "V OPEN", 5),
        ("PRV", "V CLOSED\n[CONTROLS]\nLINK V OPEN AT TIME 1", 5),
        ("PRV", "V CLOSED\n[CONTROLS]\nLINK V 30 AT TIME 1", 0),
        ("PRV", "V 25", 0),
        ("PSV", "", 0),
    ],
)
def test_a_valve_lets_water_back_only_if_it_is_fixed_open(kind, status, flow):
    plan = planned(model("open-prv").replace("PRV", kind).replace("V OPEN", status), "id = 'P1'")
    assert first_flow(plan, "A") == pytest.approx(flow, abs=0)
    assert f"gives it {flow}" in verdict(with_first_flow(plan, "A", 5 - flow))


def test_verify_lets_a_pump_that_lifts_nothing_supply_nothing_and_no_more():
    plan = planned(model("pump-timetable").replace("hill    20", "hill 70"), "id = 'farm_pipe'")
    plan["stages"][0]["supplied"]["w"]["river"] = 0.1
    assert "`river` supplies 0.1" in verdict(plan)


def test_an_open_valve_may_keep_its_arrow_in_the_scenario():
    text = imported(save("w.inp", model("open-prv")), """--damaged "id = 'P1'" """).text
    assert "V: A -- B" in text
    Path("w.mend").write_text(text.replace("V: A -- B", "V: A -> B"))
    plan = run_json("solve", "w.mend")
    assert first_flow(plan, "A") == pytest.approx(5)
    assert "The plan is optimal" in verdict(plan)


def test_a_closed_valve_that_a_rule_puts_to_work_keeps_that_setting():
    more = f"[STATUS]\nV CLOSED\n{RULE}VALVE V SETTING IS 3.5"
    plan = planned(with_lines(model("open-prv").replace("C 0 5", "C 0 0"), more), "id = 'P2'")
    assert first_flow(plan, "B") == pytest.approx(5 * (3.5 / 14) ** 0.5, rel=1e-3)


def test_epanets_narrowest_range_of_pressure_is_kept_in_any_unit():
    plan = planned(model("narrow-pressure-range"), "id = 'P2'")
    assert [stage["flows"]["w"]["B"] for stage in plan["stages"]] == pytest.approx([0, 50])
