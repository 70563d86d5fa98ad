"""Each file is run by EPANET itself, as it was written."""

from pathlib import Path
from typing import NamedTuple

import epanet
import pytest
from commandline import run

HOUR = 3600
FLOW = 8
DEMAND = 9

# The tower starts low, so its control wants the booster on at once.
TOWN = """[JUNCTIONS]
low 0 5 day
high 40 2
east 0 1
west 0 1
south 0 1
north 35 1
[RESERVOIRS]
lake 30
[TANKS]
tower 55 1 0 9 30 0
[PIPES]
main lake low 100 300 120 ; the user's remark
check low east 100 100 120 0 CV
ruled low west 100 100 120
riser high tower 100 200 120
[PUMPS]
booster low high HEAD lift
timed low north HEAD lift PATTERN speed
[VALVES]
reducer low south 100 PRV 3.5
[CURVES]
lift 10 35
[PATTERNS]
day 1 2 3 4
speed 1 0.9
[CONTROLS]
LINK booster OPEN IF NODE tower BELOW 5
{controls}
[RULES]
RULE plan1
IF SYSTEM TIME >= 0
THEN PIPE ruled STATUS IS OPEN
PRIORITY 7
[TIMES]
Duration 2
Pattern Timestep 6:00
[OPTIONS]
Units LPS
[END]
"""


class Step(NamedTuple):
    hour: float
    flow: dict
    demand: dict
    setting: dict


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solved(scenario, model=TOWN, controls=""):
    Path("town.inp").write_text(model.format(controls=controls))
    assert run("import", "town.inp", "-o", "town.mend", "--force").exit_code == 0
    Path("case.mend").write_text(f'include "town.mend"\nobjective mmf by share\n{scenario}')
    return run("solve", "case.mend", "--epanet", "plan.inp")


def replayed(scenario, **changes):
    result = solved(scenario, **changes)
    assert result.exit_code == 0, result.output
    assert epanet.ENopen("plan.inp", "plan.rpt", "") == (0,)
    try:
        return list(_steps())
    finally:
        epanet.ENclose()


def _steps():
    def links(code):
        indices = range(1, epanet.ENgetcount(2)[1] + 1)
        return {epanet.ENgetlinkid(i)[1]: epanet.ENgetlinkvalue(i, code)[1] for i in indices}

    nodes = range(1, epanet.ENgetcount(0)[1] + 1)
    epanet.ENopenH()
    epanet.ENinitH(0)
    while True:
        code, time = epanet.ENrunH()
        assert code < 100
        demand = {epanet.ENgetnodeid(i)[1]: epanet.ENgetnodevalue(i, DEMAND)[1] for i in nodes}
        yield Step(time / HOUR, links(FLOW), demand, links(12))
        if not epanet.ENnextH()[1]:
            return


def flowing(steps, link):
    """The hours at which a link starts or stops carrying water."""
    states = [False, *(abs(step.flow[link]) > 1e-2 for step in steps)]
    return [step.hour for step, was, now in zip(steps, states, states[1:], strict=False) if was != now]


@pytest.mark.parametrize("link", ["main", "check", "ruled", "booster", "timed", "reducer"])
def test_a_link_is_closed_until_it_is_back_whatever_would_open_it(link):
    steps = replayed(f"period 90 min; disruption {{ town.{link} work 3 }}")
    assert flowing(steps, link) == [4.5]
    assert steps[-1].hour == 6  # through the period in which it is back
    assert "main lake low 100 300 120 ; the user's remark" in Path("plan.inp").read_text()


def test_a_junction_that_is_cut_off_gets_nothing():
    steps = replayed("period 1 h; disruption { town.check work 2 }")
    assert [step.demand["east"] for step in steps[:3]] == pytest.approx([0, 0, 1], abs=1e-3)


def test_a_valve_and_a_pump_come_back_with_their_settings():
    steps = replayed("period 4 h; crews 2; disruption { town.reducer, town.timed work 2 }; horizon 4")
    settings = {step.hour: (step.setting["reducer"], step.setting["timed"]) for step in steps}
    assert settings[8] == pytest.approx((3.5, 0.9))
    assert settings[12] == pytest.approx((3.5, 1))


def test_a_node_that_is_damaged_or_lacks_support_closes_its_links():
    power = "network grid { node plant supply 1; node sub; link line: plant -- sub }"
    damage = "crews 2; disruption { grid.line work 2; town.west work 3 }"
    steps = replayed(f"period 1 h; {power}; depends town.high on grid.sub; {damage}")
    assert [flowing(steps, link) for link in ("booster", "riser", "ruled", "check")] == [[2], [2], [3], [0]]


def test_the_models_timetable_waits_for_the_repair_and_then_goes_on():
    controls = "LINK main CLOSED AT TIME 1\nLINK main OPEN AT CLOCKTIME 2 AM\nLINK main CLOSED AT TIME 2.5"
    steps = replayed("period 1 h; horizon 30; disruption { town.main work 3 }", controls=controls)
    assert flowing(steps, "main") == [26]


def test_a_control_on_a_level_acts_again_after_the_repair():
    closed = TOWN.replace("[CURVES]", "[STATUS]\nbooster CLOSED\n[CURVES]")
    (started,) = flowing(replayed("period 1 h; disruption { town.booster work 3 }", model=closed), "booster")
    assert 3 <= started <= 3.1  # rules are looked at every 6 minutes


def test_the_patterns_keep_their_time_of_day():
    steps = replayed("period 1 h; start 2027-01-04 11:00; disruption { town.check }")
    assert [step.demand["low"] for step in steps[:2]] == pytest.approx([10, 15], rel=1e-3)


def test_the_pressure_for_full_service_is_in_the_files_unit():
    replayed("period 1 h", model=TOWN.replace("LPS", "GPM"))
    (line,) = (line for line in Path("plan.inp").read_text().splitlines() if line.startswith("Required"))
    assert float(line.split()[-1]) == pytest.approx(14 / 0.70307, rel=1e-3)  # psi


def test_it_is_refused_without_a_period_or_a_hydraulic_network():
    assert "--epanet needs `period`" in solved("").stderr
    Path("dry.mend").write_text("period 1 h; network n { node a supply 1 }; demands n { any -> a }")
    assert "`model hydraulic`" in run("solve", "dry.mend", "--epanet", "plan.inp").stderr
    assert not Path("plan.inp").exists()


def test_the_users_own_model_is_never_replaced():
    solved("period 1 h")
    assert "is an input" in run("solve", "case.mend", "--epanet", "town.inp").stderr


def test_what_cannot_be_replayed_is_named():
    more = solved("period 1 h; demands town { fire: any -> east amount 9 }")
    assert "not the amounts at `east`" in more.stderr
    spring = solved("period 1 h", model=TOWN.replace("west 0 1", "west 0 -1"))
    assert "the inflow at `west`" in spring.stderr
    assert "--epanet" not in solved("period 1 h").stderr
