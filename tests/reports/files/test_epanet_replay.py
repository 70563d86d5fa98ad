"""Each file is run by EPANET itself, as it was written."""

from pathlib import Path

import pytest
from commandline import run
from epanet_runs import model, simulated, switches, with_lines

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


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def solved(scenario, text=TOWN, controls=""):
    Path("town.inp").write_text(text.format(controls=controls))
    assert run("import", "town.inp", "-o", "town.mend", "--force").exit_code == 0
    Path("case.mend").write_text(f'include "town.mend"\nobjective mmf by share\n{scenario}')
    return run("solve", "case.mend", "--epanet", "plan.inp")


def replayed(scenario, **changes):
    result = solved(scenario, **changes)
    assert result.exit_code == 0, result.output
    return simulated("plan.inp")


def replay_of(text, link, *options):
    """The steps, and the warnings."""
    Path("own.inp").write_text(text)
    damage = ["--damaged", f"id = '{link}'", "--period", "1h"]
    assert run("import", "own.inp", *damage, *options, "-o", "own.mend").exit_code == 0
    result = run("solve", "own.mend", "--epanet", "plan.inp")
    assert result.exit_code == 0, result.output
    return simulated("plan.inp"), result.stderr


@pytest.mark.slow
@pytest.mark.parametrize("link", ["main", "check", "ruled", "booster", "timed", "reducer"])
def test_a_link_is_closed_until_it_is_back_whatever_would_open_it(link):
    steps = replayed(f"period 90 min; disruption {{ town.{link} work 3 }}")
    assert switches(steps, link) == [4.5]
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
    assert [switches(steps, link) for link in ("booster", "riser", "ruled", "check")] == [[2], [2], [3], [0]]


def test_the_models_timetable_waits_for_the_repair_and_then_goes_on():
    controls = "LINK main CLOSED AT TIME 1\nLINK main OPEN AT CLOCKTIME 2 AM\nLINK main CLOSED AT TIME 2.5"
    steps = replayed("period 1 h; horizon 30; disruption { town.main work 3 }", controls=controls)
    assert switches(steps, "main") == [26]


def test_a_control_on_a_level_acts_again_after_the_repair():
    closed = TOWN.replace("[CURVES]", "[STATUS]\nbooster CLOSED\n[CURVES]")
    (started,) = switches(replayed("period 1 h; disruption { town.booster work 3 }", text=closed), "booster")
    assert 3 <= started <= 3.1  # rules are looked at every 6 minutes


def test_the_patterns_keep_their_time_of_day():
    steps = replayed("period 1 h; start 2027-01-04 11:00; disruption { town.check }")
    assert [step.demand["low"] for step in steps[:2]] == pytest.approx([10, 15], rel=1e-3)


def test_the_pressure_for_full_service_is_in_the_files_unit():
    replayed("period 1 h", text=TOWN.replace("LPS", "GPM"))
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


@pytest.mark.slow
def test_what_cannot_be_replayed_is_named():
    more = solved("period 1 h; demands town { fire: any -> east amount 9 }")
    assert "not the amounts at `east`" in more.stderr
    spring = solved("period 1 h", text=TOWN.replace("west 0 1", "west 0 -1"))
    assert "the inflow at `west`" in spring.stderr
    assert "--epanet" not in solved("period 1 h").stderr


def starting_at(hour):
    return "--work", 2, "--start", f"2027-01-04 {hour:02}:00"


def test_a_pump_keeps_its_hours_of_the_day_in_a_replay_that_starts_later():
    steps, _ = replay_of(model("pump-by-clock"), "spur", *starting_at(8))
    assert switches(steps, "pump") == [0, 14, 22]  # on at 08:00, off at 22:00 and on at 06:00


def test_a_timer_keeps_its_hour_too_and_is_said_not_to_repeat():
    steps, warnings = replay_of(model("pump-by-timer"), "spur", *starting_at(8))
    assert switches(steps, "pump") == [0, 14]
    assert "does not repeat the controls `AT TIME`" in warnings


def test_a_later_start_finds_the_tank_as_the_model_leaves_it():
    text = model("control-at-tank-limit")
    Path("undamaged.inp").write_text(text)
    (then,) = (step for step in simulated("undamaged.inp") if step.hour == 2)
    steps, _ = replay_of(text, "P2", *starting_at(2))
    assert abs(then.head["T"] - 32) > 0.1
    assert steps[0].head["T"] == pytest.approx(then.head["T"], abs=1e-3)


def test_a_control_at_the_lowest_level_of_its_tank_starts_the_repaired_pump():
    steps, _ = replay_of(model("control-at-tank-limit"), "PU", "--work", 1)
    assert len(switches(steps, "PU")) >= 7  # the tank's 39 m³ fill in about an hour, and last for two
    assert [step.demand["B"] for step in steps if step.hour % 1 == 0] == pytest.approx([5] * 13, rel=1e-3)


def test_an_emitter_feeds_nobody_who_is_cut_off():
    steps, warnings = replay_of(model("emitter"), "P2", "--work", 3)
    assert [step.demand["Low"] for step in steps] == pytest.approx([0, 0, 0, 5, 5], abs=0.01)
    assert "EPANET 2.3" in warnings


def test_a_disabled_control_stays_so():
    text = with_lines(model("disabled-control"), "[CONTROLS]\nLINK P2 CLOSED AT TIME 3 DISABLED")
    steps, _ = replay_of(text, "P2", "--work", 3)
    assert (switches(steps, "P2"), switches(steps, "Tie")) == ([3], [])


def test_a_disabled_control_on_a_junction_opens_nothing():
    text = model("disabled-control").replace("AT TIME 0", "IF NODE B BELOW 10")
    steps, _ = replay_of(text, "P2", "--work", 3)
    assert switches(steps, "Tie") == []


@pytest.mark.parametrize(
    ("section", "refused", "sound"),
    [
        ("QUALITY", "gone 1", "A 1"),
        ("SOURCES", "A CONCEN 1 gone", "R CONCEN 1"),
        ("MIXING", "gone FIFO", "A FIFO"),
        ("REACTIONS", "Global Bulk fast", "Global Wall -1"),
        ("ENERGY", "Pump gone Price 1", "Global Price 2"),
        ("REPORT", "Nodes A gone", "Page 3"),
        ("OPTIONS", "Quality Trace gone", "Diffusivity 2"),
        ("TAGS", "LINK gone old", "LINK P1 new"),
    ],
)
def test_a_line_that_epanet_refuses_and_no_flow_needs_is_left_out_and_named(section, refused, sound):
    text = with_lines(model("disabled-control"), f"[{section}]\n{sound}\n{refused}")
    steps, warnings = replay_of(text, "P2", "--work", 3)
    assert switches(steps, "P2") == [3]
    assert f"1 line that EPANET refuses ({len(text.splitlines())} in [{section}])" in warnings
    assert {sound, f";replaced: {refused}"} <= set(Path("plan.inp").read_text().splitlines())


@pytest.mark.parametrize(
    ("name", "starter", "without"),
    [("pump-by-clock", "LINK pump OPEN", "LINK pump CLOSED"), ("pump-timetable", "1 1 0 0", "0 0")],
)
def test_a_pump_that_the_file_never_starts_is_named(name, starter, without):
    assert "leaves `pump` off" not in replay_of(model(name), "pump")[1]
    assert "leaves `pump` off" in replay_of(model(name).replace(starter, without), "pump", "--force")[1]
