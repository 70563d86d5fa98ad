"""Holes, isolations, additions and later failures, run by EPANET itself from the file as it was written."""

import math
from pathlib import Path

import pytest
from commandline import run
from epanet_runs import simulated, switches

# No pipe loses head. The middle of `ring` is 16 under the lake, and the pump comes after every pipe.
RING = """[JUNCTIONS]
fork 2 0
home 6 8
hill 25 1
[RESERVOIRS]
lake 20
[PIPES]
main lake fork 1 1000 140
lane fork home 1 1000 140
ring fork home 1 1000 140 0 {ring}
{more}
[PUMPS]
booster fork hill HEAD lift
[CURVES]
lift 1 30
[TIMES]
Duration 0
Report Timestep 1:00
[OPTIONS]
Units {units}
"""
TEN_SQUARE_CENTIMETRES = 0.75 * math.sqrt(2 * 9.81 * 16)  # in litres a second


@pytest.fixture(autouse=True)
def _in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def replayed(scenario, more="", ring="Open", units="LPS"):
    """The steps on the hour, and the warnings."""
    Path("w.inp").write_text(RING.format(more=more, ring=ring, units=units))
    assert run("import", "w.inp", "-o", "w.mend").exit_code == 0
    Path("case.mend").write_text(f'include "w.mend"\nobjective mmf by share; period 1 h\n{scenario}')
    result = run("solve", "case.mend", "--epanet", "plan.inp")
    assert result.exit_code == 0, result.output
    steps = [step for step in simulated("plan.inp") if step.hour.is_integer()]
    return steps, " ".join(result.stderr.split())


def lost(steps):
    return [step.flow["main"] - sum(step.demand[node] for node in ("home", "hill")) for step in steps]


def served(steps, node="home"):
    return [step.demand[node] for step in steps]


@pytest.mark.parametrize("ring", ["Open", "CV"])
@pytest.mark.parametrize("kind", ["leak", "burst"])
def test_a_hole_runs_from_its_failure_until_the_valves_are_shut(kind, ring):
    damage = f"disruption {{ ring work 2 {kind} 10 cm2 isolate 1 closing lane fails 2 }}; now 3"
    steps, _ = replayed(damage, ring=ring)
    hole = TEN_SQUARE_CENTIMETRES
    assert lost(steps) == pytest.approx([0, hole, hole, 0, 0, 0, 0], abs=0.02)
    assert served(steps) == pytest.approx([8, 8, 8, 0, 0, 8, 8], abs=0.01)


@pytest.mark.parametrize("options", ["", "[OPTIONS]\nEmitter Exponent 0.9\nSpecific Gravity 1.2"])
def test_a_hole_in_a_us_file(options):
    steps, _ = replayed("disruption { ring leak 10 cm2 }", options, units="GPM")
    gallons = TEN_SQUARE_CENTIMETRES * math.sqrt(0.3048) * 60 / 3.785411784
    assert lost(steps)[0] == pytest.approx(gallons, rel=1e-3)


def test_a_hole_takes_the_exponent_of_the_files_emitters():
    steps, said = replayed(
        "disruption { ring leak 10 cm2 }", "[EMITTERS]\nfork 1e-4\n[OPTIONS]\nEmitter Exponent 1"
    )
    assert lost(steps)[0] == pytest.approx(TEN_SQUARE_CENTIMETRES * math.sqrt(16 / 30), rel=1e-3)
    assert "the exponent 1 of the file's emitters" in said


@pytest.mark.parametrize(
    "own",
    [
        "[CONTROLS]\nLINK lane OPEN AT TIME 2",
        "[CONTROLS]\nLINK lane OPEN IF NODE home BELOW 99",
        "[RULES]\nRULE 1\nIF SYSTEM TIME >= 0\nTHEN PIPE lane STATUS IS OPEN",
    ],
)
def test_a_link_is_shut_for_each_isolation_whatever_its_controls_say(own):
    damage = """
        disruption { ring work 2 leak 1 cm2 isolate 1 closing lane; twin leak 1 cm2 isolate 1 closing lane }
        progress { isolate ring start 1; ring start 2; isolate twin start 5; twin start 6 }
    """
    steps, _ = replayed(damage, f"twin fork home 1 1000 140\n{own}")
    assert switches(steps, "lane") == [0, 1, 3, 5, 6]


def test_a_pump_keeps_its_timetable_until_it_fails():
    own = (
        "[CONTROLS]\nLINK booster CLOSED AT TIME 1\nLINK booster OPEN AT TIME 2\nLINK booster OPEN AT TIME 4"
    )
    steps, _ = replayed("disruption { booster work 2 fails 4 }; now 4", units=f"LPS\n{own}")
    assert switches(steps, "booster") == [0, 1, 2, 3, 5]


def test_a_hose_is_laid_to_an_added_junction_with_its_demand():
    scenario = """
        extend w {
          node "the camp" elevation 1 m
          link hose: home -- "the camp" length 9 m diameter 300 mm
          link spare: fork -- "the camp" length 9 m diameter 300 mm
        }
        demands w { camp: any -> "the camp" amount 3 }
        measures { hose work 2; spare work 3 }
        horizon 4
    """
    steps, said = replayed(
        scenario, "[OPTIONS]\nDemand Multiplier 2\n[JUNCTIONS]\nlate 0 0\n[VALVES]\nv home late 99 TCV 0"
    )
    assert served(steps, "added1") == pytest.approx([0, 0, 3, 3, 3], abs=0.01)
    assert (switches(steps, "hose"), switches(steps, "spare")) == ([2], [])
    assert "--epanet" not in said


def test_a_tie_that_the_file_has_closed_is_opened():
    scenario = "measures { ring }; disruption { lane work 3 }; horizon 3"
    steps, _ = replayed(scenario, ring="Closed")
    assert served(steps)[:3] == pytest.approx([0, 8, 8], abs=0.01)


def test_what_cannot_be_written_is_warned_of():
    scenario = "measures { tanker: serves home 2 }; disruption { ring leak 1 cm2 }; horizon 3"
    _, said = replayed(scenario, "[CONTROLS]\nLINK ring CLOSED AT TIME 0")
    assert "leaves out what is served by `tanker`" in said
    assert "keeps `ring` open while leaking" in said
