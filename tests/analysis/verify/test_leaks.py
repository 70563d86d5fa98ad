"""Holes, isolations and added pipes, in steady states that can be worked out by hand."""

import json
import math

import pytest
from verifying import document, findings, repair, stage

import fairmend
from fairmend.analysis.verify.isolations import IsolationOf
from fairmend.analysis.verify.models.unsteered import Unsteered
from fairmend.analysis.verify.needs import shortfall
from fairmend.analysis.verify.schedules import intervals
from fairmend.analysis.verify.states import layouts
from fairmend.dsl.ir import Element
from fairmend.stdlib.loading import parse
from fairmend.testing import best_plan, check_optimal
from fairmend.testing.oracle import ranking_of
from fairmend.testing.schedules import schedule_of

FOOT = 0.3048
GPM = 3.785411784 / 60

# The pipes are so wide that they lose no head, so all that is wet has the lake's 40 m.
INP = """
[JUNCTIONS]
a {a} 0
b {b} 1
c {b} 1
[RESERVOIRS]
lake {lake}
[PIPES]
main lake a 1 2000 {rough}
ab a b 1 2000 {rough}
ac a c 1 2000 {rough}
tie b c 1 2000 {rough} 0 Closed
[OPTIONS]
UNITS {units}
{options}
"""
TOWN = """
network water {
  model hydraulic "town.inp"
  node lake supply 1; node a, b, c
  link main: lake -- a; link ab: a -- b; link ac: a -- c; link tie: b -- c
}
demands water { b: any -> b amount 4; c: any -> c amount 2 }
"""


@pytest.fixture(autouse=True)
def town(tmp_path, monkeypatch):
    def write(units="LPS", options="", rough=130):
        metre = 1 if units == "LPS" else 1 / FOOT
        heights = {"a": 4 * metre, "b": 20 * metre, "lake": 40 * metre}
        (tmp_path / "town.inp").write_text(INP.format(units=units, options=options, rough=rough, **heights))

    monkeypatch.chdir(tmp_path)
    write()
    return write


def litres(cm2, metres):
    return 1000 * 0.75 * cm2 / 1e4 * math.sqrt(2 * 9.81 * metres)


def state(text, *down):
    """The flows by name, and the loss."""
    scenario = parse(TOWN + text)
    (layout,) = layouts(scenario, {Element("water", x) if isinstance(x, str) else x for x in down})
    found = Unsteered(scenario).delivery(layout)
    return {demand.name: flow for demand, flow in found.flows.items()} | {"lost": found.leaked}


def about(**figures):
    return pytest.approx(figures, rel=1e-3)


@pytest.mark.parametrize(("units", "size"), [("LPS", 1), ("GPM", GPM)])
@pytest.mark.parametrize("options", ["", "SPECIFIC GRAVITY 1.2\nEMITTER EXPONENT 0.8\nPRESSURE KPA"])
def test_a_hole_loses_what_the_formula_says_in_any_units(town, units, size, options):
    town(units, options)
    found = state("disruption { ab leak 10 cm2; ac leak 5 cm2 }", "ab", "ac")
    assert found == about(b=4, c=2, lost=litres(15, 40 - 12) / size)


@pytest.mark.parametrize(
    ("damage", "b", "c", "lost"),
    [
        ("main leak 10 cm2", 4, 2, litres(10, 40 - 4)),  # the lake counts at the elevation of `a`
        ("ab burst 10 cm2", 0, 2, litres(5, 28)),  # the far half is dry
        ("main burst 10 cm2", 0, 0, litres(5, 36)),
        ("tie leak 10 cm2", 4, 2, 0),  # the file has it closed
        ("ab leak 10 cm2; b", 0, 2, 0),  # and so does a node that is down
    ],
)
def test_where_a_hole_lies_and_when_it_is_closed(damage, b, c, lost):
    down = [line.split()[0] for line in damage.split(";")]
    assert state(f"disruption {{ {damage} }}", *down) == about(b=b, c=c, lost=lost)


def test_a_hole_above_the_water_loses_nothing_and_lets_none_in():
    text = """extend water { node top elevation 90 m; link up: b -- top length 1 m diameter 500 mm }
        disruption { up leak 10 cm2 }"""
    assert state(text, "up") == pytest.approx({"b": 4, "c": 2, "lost": 0}, abs=1e-4)


def test_an_isolation_closes_its_links_and_their_holes_until_its_pipe_is_back():
    text = "disruption { ab leak 10 cm2 isolate 1 closing ac; ac leak 20 cm2 }"
    assert state(text, "ab", IsolationOf("water", "ab"), "ac") == about(b=4, c=2, lost=litres(30, 28))
    assert state(text, "ab", "ac") == about(b=0, c=0, lost=0)
    assert state(text, "ac") == about(b=4, c=2, lost=litres(20, 28))


def test_a_measure_is_open_whatever_the_file_says_and_a_tanker_needs_no_pipe():
    text = "disruption { ab }; measures { tie; tanker: serves b 1 }; horizon 3"
    assert state(text, "ab", "tanker") == about(b=4, c=2, lost=0)
    assert state(text, "ab", "tie") == about(b=1, c=2, lost=0)


def hazen_williams(flow, length, diameter, c):
    return 10.667 * length * flow**1.852 / (c**1.852 * diameter**4.871)


def manning(flow, length, diameter, n):
    return 10.29 * length * (n * flow) ** 2 / diameter**5.333


def darcy_weisbach(flow, length, diameter, metres):
    speed = flow / (math.pi * diameter**2 / 4)
    friction = 0.25 / math.log10(metres / diameter / 3.7 + 5.74 / (speed * diameter / 1.022e-6) ** 0.9) ** 2
    return friction * length / diameter * speed**2 / (2 * 9.81)


@pytest.mark.parametrize(("units", "size"), [("LPS", 1), ("GPM", GPM)])
@pytest.mark.parametrize(
    ("formula", "rough", "words", "loss", "roughness"),
    [
        ("H-W", 130, "", hazen_williams, 150),
        ("H-W", 130, "roughness 90", hazen_williams, 90),
        ("C-M", 0.01, "", manning, 0.009),
        ("D-W", 0.1, "", darcy_weisbach, 1.5e-6),
    ],
)
def test_an_added_pipe_loses_head_by_the_files_formula(
    town, units, size, formula, rough, words, loss, roughness
):
    """The camp is put where 5 litres a second leave it 3.5 m of pressure, which gives half its amount."""
    town(units, f"HEADLOSS {formula}", rough)
    elevation = 40 - 3.5 - loss(0.005, 100, 0.05, roughness)
    text = f"""
        extend water {{ node camp elevation {elevation} m }}
        extend water {{ link hose: a -- camp length 100 m diameter 50 mm {words} }}
        demands water {{ camp: any -> camp amount {10 / size} }}
    """
    assert state(text)["camp"] == pytest.approx(5 / size, rel=4e-3)


LEAK = TOWN + "disruption { ab work 2 leak 10 cm2 isolate 1 closing ac }\n"
LOST = litres(10, 28)


def plan(isolations=(("ab", 1, 2),), start=2, lost=LOST, closed=2):
    stages = [
        stage(1, closed - 1, b=4, c=2) | {"leaked": {"water": lost}},
        stage(closed, start + 1, b=0, c=0) | {"leaked": {"water": 0}},
        stage(start + 2, start + 2, b=4, c=2) | {"leaked": {"water": 0}},
    ]
    return document([repair("ab", start, start + 2)], stages) | {
        "isolations": [repair(*x) for x in isolations]
    }


def test_a_plan_that_isolates_and_then_repairs_holds():
    assert [found[0] for found in findings(LEAK, plan()).values()][:5] == ["holds"] * 5
    best = best_plan(parse(LEAK))
    assert [(each.start, each.restored) for each in (*best.isolations, *best.repairs)] == [(1, 2), (2, 4)]
    assert [each.leaked["water"] for each in best.stages] == pytest.approx([LOST, 0, 0], abs=0.02)
    check_optimal(best)


@pytest.mark.parametrize(
    ("changes", "claim", "witness"),
    [
        ({"lost": 0.9 * LOST}, "routing", "in period 1, `water` loses 15.82"),
        ({"isolations": []}, "crews", "the isolation of `ab` is never done"),
        ({"isolations": [("ab", 4, 5)]}, "crews", "it must wait for the isolation of `ab`"),
        (
            {"isolations": [("ab", 1, 3)], "start": 3},
            "crews",
            "the isolation of `ab` starts in period 1 and takes",
        ),
        ({"isolations": [("ab", 1, 2), ("ac", 4, 5)]}, "crews", "`ac` is done, but there is no such job"),
        ({"start": 4, "closed": 4}, "routing", "in periods 2 to 3, `b` gets 4"),
        ({"start": 4}, "schedule", "better to start the isolation of `ab` in period 1, `ab` in period 2"),
    ],
)
def test_each_fault_in_an_isolation_has_a_witness(changes, claim, witness):
    outcome, detail = findings(LEAK, plan(**changes))[claim]
    assert outcome == "fails"
    assert witness in detail


def test_the_water_lost_in_all_is_checked():
    def figures(**metrics):
        return findings(LEAK + "period 1 h", plan() | {"metrics": metrics})["figures"][0]

    assert figures(leaked={"water": LOST}, leaked_m3=3.6 * LOST) == "holds"
    assert figures(leaked={"water": 2 * LOST}) == figures(leaked_m3=LOST) == "fails"


def test_a_repair_that_has_started_was_isolated_by_then():
    text = LEAK + "now 3; progress { ab start 2 }"
    assert findings(text, plan(isolations=[]))["schedule"][0] == "holds"
    assert findings(text, plan(isolations=[("ab", None, 2, None, None)]))["schedule"][0] == "holds"
    assert findings(text, plan(isolations=[("ab", None, 1, None, None)]))["crews"][0] == "fails"
    assert [(each.last, each.flows["water"]["b"]) for each in best_plan(parse(text)).stages] == [
        (1, 4),
        (3, 0),
        (4, 4),
    ]


@pytest.mark.slow
def test_the_losses_of_a_published_network_are_those_of_a_separate_solver(corpus, tmp_path):
    case = json.loads((corpus / "cases" / "three" / "leaks" / "net3-5.json").read_text())
    fairmend.import_files(corpus / "data" / case["source"], name="net", users=1, output=tmp_path / "net.mend")
    scenario = parse("\n".join(['include "net.mend"', *case["scenario"]]))
    ranking = ranking_of(scenario)
    losses = [
        sum(shortfall(*each, scenario.basic) for each in ranking.allotments(*ranking.layouts(interval.down)))
        for interval in intervals(scenario, schedule_of(best_plan(scenario)), 1, case["horizon"])
        for _ in range(interval.periods)
    ]
    assert losses[0] == pytest.approx(case["first"], rel=0.01)
    assert sum(losses) == pytest.approx(case["best"], rel=0.01)
