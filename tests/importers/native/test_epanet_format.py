"""Each section and option of the format is honoured or named in the log, and then gives a plan."""

import json
from pathlib import Path

import pytest
from commandline import run
from epanet_runs import model, simulated
from importing import imported, refusal, save

# The pipes lose no head, so `home` has 3.5 m of pressure, and gets half of its 8 L/s.
TOWN = """[JUNCTIONS]
fork 0 0
home 0 8
[RESERVOIRS]
lake 3.5
[TANKS]
tower 2 1.5 0 9 90 0
[PIPES]
main lake fork 1 1000 140
lane fork home 1 1000 140
rise fork tower 1 1000 140
[OPTIONS]
Units LPS
"""
PDA = "Demand Model PDA\nRequired Pressure 7"


def through_every_command(data, damaged="lane"):
    """The log, and the flows before and after the repair."""
    Path("w.inp").write_bytes(data)
    result = run("import", "w.inp", "--damaged", f"id = '{damaged}'", "--period", "1h", "-o", "w.mend")
    assert result.exit_code == 0, result.output
    for command in ("check w.mend", "solve w.mend --json plan.json --epanet plan.inp"):
        done = run(*command.split())
        assert done.exit_code == 0, done.output
    assert "The plan is optimal" in run("verify", "w.mend", "plan.json").output
    stages = json.loads(Path("plan.json").read_text(encoding="utf-8"))["stages"]
    return " ".join(result.output.split()), stages[0]["flows"]["w"], stages[-1]["flows"]["w"]


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "said"),
    [
        ("Quality Trace tower\nDiffusivity 2\nTolerance 0.1", "water quality (`Quality Trace tower`"),
        ("Quality Trace fork\n[SOURCES]\ntower CONCEN 1\n[MIXING]\ntower FIFO", "[SOURCES], [MIXING]"),
        ("Quality Age\n[QUALITY]\ntower 1\n[REACTIONS]\nTank tower -1", "[QUALITY], [REACTIONS]"),
        (
            "Trials 1\nAccuracy 0.1\nUnbalanced Stop\nHeaderror 1e-9\nFlowchange 1e-9",
            "5 options of the solver",
        ),
        ("Checkfreq 9\nMaxcheck 1\nDamplimit 1\nHtol 0.1\nQtol 0.1\nRqtol 0.1", "6 options of the solver"),
        ("Hydraulics Use old.hyd\nMap old.map", "2 options naming another file"),
        ("Minimum Pressure 5\nRequired Pressure 9\nPressure Exponent 1", "3 options of pressure"),
        ("Pattern weekday", "1 option naming no pattern"),
        ("Emitter Exponent 0.7\nBackflow Allowed Yes\n[EMITTERS]\nhome 9", "2 options of emitters"),
        ("[LEAKAGE]\nmain 9 9", "1 leak of pipes"),
        ("[TIMES]\nDuration 0\nStatistic Averaged\nReport Start 9\nStart ClockTime 3 PM", "[TIMES]"),
        ("[ENERGY]\nGlobal Efficiency 70\n[REPORT]\nNodes tower\nStatus Full", "[ENERGY] and [REPORT]"),
        ('[LABELS]\n1 1 "Old Town" tower\n[BACKDROP]\nUnits Meters', "[LABELS] and [BACKDROP]"),
        ("[PLANS]\nsoon", "1 section that EPANET does not know"),
        ("[END]\n[DEMANDS]\nhome 99", "2 lines after [END]"),
        ("[PIPES]\nstub fork", "[PIPES] too short"),
        ("[DEMANDS]\ntower 3", "[DEMANDS] for no junction"),
        ("[TAGS]\nNODE nowhere x", "[TAGS]"),
        ("[COORDINATES]\nhome 1\n[VERTICES]\nnothing 1 1", "[COORDINATES] without two numbers"),
        ("[PATTERNS]\nlong" + " 1" * 48, "only the first 39 values"),
        ("Demand PDA\nRequired 20\nViscosity", "3 options with too few words"),
        ("[STATUS]\nmain 0", "[STATUS] with a number for a pipe (`main` in line 15)"),
        ("[JUNCTIONS]\nend 0\n[PIPES]\ntail fork end 50", "missing for 1 link (`tail` in line 17)"),
    ],
)
def test_what_is_dropped_is_named_and_changes_nothing(more, said):
    log, before, after = through_every_command((TOWN + more).encode())
    assert said in log
    assert (before["home"], after["home"]) == pytest.approx((0, 4), rel=1e-3)
    assert simulated("plan.inp")[0].demand["home"] == pytest.approx(0, abs=0.01)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("more", "flow"),
    [
        ("Demand Multiplier 2", 8),
        ("[PATTERNS]\n1 1 2", 6),
        ("Pattern day\n[PATTERNS]\nday 2 4\n1 9", 12),
        ("[DEMANDS]\nhome 1\nhome 2", 1.5),
        ("Headloss D-W\nViscosity 2", 4),
        ("Pressure kPa", 4),
        (f"{PDA}\nPressure Exponent 1", 4),
        (f"{PDA}\nPressure Exponent 1\nMinimum Pressure 2", 8 * 1.5 / 5),
        (f"{PDA}\nPressure Exponent 1\nPressure psi", 8 * 3.5 / (7 * 0.70307)),
        (f"{PDA}\nPressure Exponent 1\nPressure psi\nSpecific Gravity 1.2", 8 * 1.2 * 3.5 / (7 * 0.70307)),
        ("Demand Model PDA\nPressure psi", 8),
        ("[JUNCTIONS]\nfar 0 1\nfarther 0 1\n[PIPES]\napart far farther 1 100 140", 4),
    ],
)
def test_what_is_honoured_gives_the_same_flow_in_the_plan_and_the_replay(more, flow):
    text = (TOWN + more).replace("rise fork tower 1 1000 140", "rise fork tower 1 1000 140 0 Closed")
    _, _, after = through_every_command(f"{text}\n[TIMES]\nPattern Timestep 0:30\nDuration 1:30".encode())
    assert after["home"] == pytest.approx(flow, rel=2e-3)
    if "apart" not in more:  # which EPANET itself cannot solve
        mended = [step.demand["home"] for step in simulated("plan.inp") if 1 <= step.hour < 2]
        assert sum(mended) / len(mended) == pytest.approx(flow, rel=2e-3)


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "encoding"),
    [
        ("Straße", "cp1252"),
        ("é" * 31, "cp1252"),
        ("Łódź_Ť", "cp1250"),
        ("Водопроводная_улица_1", "cp1251"),
        ("水道管", "cp936"),
        ("ああ", "cp932"),  # whose last byte is a no-break space in Windows-1252
        ("Водопровод", "utf-8"),
        ("Straße", "utf-8-sig"),
        ("Straße", "utf-16"),
    ],
)
def test_ids_may_be_in_any_code_page(name, encoding):
    _, before, after = through_every_command(TOWN.replace("home", name).encode(encoding))
    assert [*before.values(), *after.values()] == pytest.approx([0, 4], rel=1e-3)
    in_replay = name.encode("utf-8" if encoding.startswith("utf") else encoding)
    assert b"lane fork " + in_replay in Path("plan.inp").read_bytes()


def test_an_id_in_quotes_may_hold_a_space():
    text = model("quoted-id").replace("p2 A", '"the lane" A')
    _, before, after = through_every_command(text.encode(), "the lane")
    assert (before["Mill Lane"], after["Mill Lane"]) == pytest.approx((0, 6))
    assert [step.demand["Mill Lane"] for step in simulated("plan.inp")][:2] == pytest.approx([0, 6], abs=0.01)
    assert "undefined node Mill Road" in refusal(
        save("bad.inp", text.replace('A "Mill Lane', 'A "Mill Road'))
    )


def test_a_number_that_epanet_would_cut_at_a_no_break_space_is_refused():
    said = refusal(save("w.inp", TOWN.replace("fork home 1 ", "fork home 1\xa0200 ")))
    assert "line 10: EPANET would read `1 200` as 1" in said


def test_coordinates_may_have_decimal_commas():
    town = imported(save("w.inp", model("decimal-commas")))
    assert town.nodes["B"].at == (120.5, 200.25)
    assert "`Z` in line 15" in town.log


def test_a_time_that_only_the_replay_needs_is_warned_of_and_stops_only_that():
    save("w.inp", TOWN + "[TIMES]\nDuration soon")
    assert "`--epanet` does" in " ".join(
        run("import", "w.inp", "--period", "1h", "-o", "w.mend").output.split()
    )
    assert run("solve", "w.mend").exit_code == 0
    assert "line 15" in run("solve", "w.mend", "--epanet", "plan.inp").stderr
