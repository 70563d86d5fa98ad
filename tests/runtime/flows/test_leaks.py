"""Holes, isolations and additions under `model hydraulic`. Only pipes that a test narrows lose head."""

import math

import pytest

from fairmend.dsl.errors import FairmendError
from fairmend.runtime.options import Options
from fairmend.runtime.readings import StateReader
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import load

WIDE = "1 1000 140"
LAKE = "[RESERVOIRS]\nlake 20\n[JUNCTIONS]\nfork 2 0\nhome 6 1\n"
PIPES = f"[PIPES]\nmain lake fork {WIDE}\nlane fork home {WIDE}\n"
CHAIN = "node lake supply 1; node fork, home; link main: lake -- fork; link lane: fork -- home"
GALLON_A_MINUTE = 3.785411784 / 60
FOOT = 0.3048


def litres(square_centimetres, head):
    return 1000 * 0.75 * square_centimetres * 1e-4 * math.sqrt(2 * 9.81 * head)


@pytest.fixture
def water(tmp_path):
    def scenario(more, inp=LAKE + PIPES, network=CHAIN, demands="home: any -> home amount 8"):
        (tmp_path / "w.inp").write_text(f"[OPTIONS]\nUNITS LPS\n{inp}")
        (tmp_path / "w.mend").write_text(
            f'network w {{ model hydraulic "w.inp"; {network} }}\ndemands w {{ {demands} }}\n{more}'
        )
        return load(tmp_path / "w.mend")

    return scenario


def course(plan):
    """The first demand's flow and the loss, period after period."""
    stages = (stage for stage in plan.stages for _ in range(stage.first, stage.last + 1))
    return [figure for stage in stages for figure in (stage.flows["w"]["home"], stage.leaked.get("w", 0))]


def starts(jobs):
    return {job.element: job.start for job in jobs}


@pytest.mark.parametrize(
    ("damage", "served", "lost"),
    [
        ("lane leak 10 cm2", 8, litres(10, 16)),
        ("main leak 10 cm2", 8, litres(10, 18)),  # at the elevation of the end that is no reservoir
        ("lane burst 10 cm2", 0, litres(5, 16)),
        ("main burst 10 cm2; lane leak 90 cm2", 0, litres(5, 18)),
        ("main; lane leak 10 cm2", 0, 0),
        ("home; lane leak 10 cm2", 0, 0),
    ],
)
def test_what_a_hole_loses(water, damage, served, lost):
    plan = solve(water(f"disruption {{ {damage} }}"))
    assert course(plan)[:2] == pytest.approx([served, lost], rel=1e-4, abs=0)
    assert course(plan)[-2:] == [8, 0]


@pytest.mark.parametrize(
    ("options", "metre", "litre"),
    [
        ("UNITS GPM", FOOT, GALLON_A_MINUTE),
        ("UNITS CFS\nSPECIFIC GRAVITY 1.2", FOOT, 28.316846592),
        ("UNITS CMH\nPRESSURE KPA\nSPECIFIC GRAVITY 1.2", 1, 1 / 3.6),
        ("EMITTER EXPONENT 0.9\n[EMITTERS]\nhome 3", 1, 1),
    ],
)
def test_a_hole_loses_the_same_in_any_units(water, options, metre, litre):
    plan = solve(water("disruption { lane leak 2 in2 }", f"{LAKE}{PIPES}[OPTIONS]\n{options}"))
    assert course(plan)[1] * litre == pytest.approx(litres(2 * 2.54**2, 16 * metre), rel=1e-4)


def test_a_hole_above_the_water_lets_none_in(water):
    plan = solve(water("disruption { lane leak 90 cm2 }", LAKE.replace("fork 2", "fork 50") + PIPES))
    assert course(plan)[:2] == [8, 0]
    assert plan.stages[0].supplied["w"]["lake"] == pytest.approx(8, rel=1e-3)


def test_a_hole_lowers_the_pressure_by_the_friction_of_half_the_pipe(water):
    # At 3.5 m, the home gets 4 L/s. Only the first half of the main carries the leak too.
    def friction(flow):
        return 10.667 * 500 * (flow / 1000) ** 1.852 / (100**1.852 * 0.1**4.871)

    at_hole = 3.5 + friction(4)
    lake = at_hole + friction(4 + litres(10, at_hole))
    inp = f"[RESERVOIRS]\nlake {lake}\n[JUNCTIONS]\nhome 0 1\n[PIPES]\nmain lake home 1000 100 100"
    scenario = water(
        "disruption { main leak 10 cm2 }", inp, "node lake supply 1; node home; link main: home -- lake"
    )
    plan = solve(scenario)
    assert course(plan)[:2] == pytest.approx([4, litres(10, at_hole)], rel=1e-3)
    readings = StateReader(scenario).read("w", [scenario.jobs[0].element], plan.stages[0].flows["w"])
    assert readings.carried == pytest.approx({"main": -4}, rel=1e-3)


@pytest.mark.parametrize(
    ("status", "arrow", "lost"), [("OPEN", "--", 10), ("CV", "->", 10), ("CLOSED", "--", 0)]
)
def test_a_burst_in_a_ring_runs_from_both_ends_unless_the_pipe_is_closed(water, status, arrow, lost):
    inp = f"{LAKE}{PIPES}ring fork home {WIDE} 0 {status}"
    plan = solve(water("disruption { ring burst 10 cm2 }", inp, f"{CHAIN}; link ring: fork {arrow} home"))
    assert course(plan)[:2] == pytest.approx([8, litres(lost, 16)], rel=1e-4, abs=0)


def test_an_inflow_that_is_cut_off_runs_out_of_a_hole(water):
    inp = LAKE.replace("fork 2 0", "fork 2 -20") + PIPES
    network = CHAIN.replace("node fork, home", "node fork supply 1; node home")
    plan = solve(water("disruption { main; lane leak 3 cm2 }", inp, network))
    assert course(plan)[:2] == pytest.approx([8, 12], rel=1e-3)


RING = f"{LAKE}{PIPES}ring fork home {WIDE}", f"{CHAIN}; link ring: fork -- home"
ISOLATED = "disruption { ring work 2 leak 10 cm2 isolate 1 closing lane }"
LOST = litres(10, 16)


def test_an_isolation_stops_the_leak_and_cuts_off_what_it_closes(water):
    plan = solve(water(ISOLATED, *RING))
    assert (plan.status, starts(plan.isolations), starts(plan.repairs)) == (
        "optimal",
        {"ring": 1},
        {"ring": 2},
    )
    assert course(plan) == pytest.approx([8, LOST, 0, 0, 0, 0, 8, 0], rel=1e-4, abs=0)


def test_an_isolation_waits_until_there_is_another_way(water):
    damage = "disruption { ring work 2 leak 10 cm2 isolate 1; lane work 5 }; horizon 9"
    plan = solve(water(damage, *RING))
    assert (plan.status, starts(plan.isolations)) == ("optimal", {"ring": 6})
    assert course(plan)[::2] == [8] * 9


@pytest.mark.parametrize(
    ("progress", "served"),
    [
        ("now 4; progress { isolate ring start 1 }", [8, 0, 0, 0, 0, 8]),
        ("now 4; progress { ring start 3 }", [8, 8, 0, 0, 8]),
        ("progress { isolate ring start 3 }", [8, 8, 8, 0, 0, 8]),
    ],
)
def test_progress_says_when_the_valves_were_shut(water, progress, served):
    assert course(solve(water(f"{ISOLATED}; {progress}", *RING)))[::2] == served


def test_an_isolation_has_the_site_and_the_crew_of_its_repair(water):
    plan = solve(
        water(
            """
            network roads { node yard, hill; link way: yard -- hill time 3 }
            travel on roads
            crews { idle: 1 at roads.hill; fitters: 1 at roads.yard }
            disruption { w.ring work 2 leak 10 cm2 isolate 1 closing lane by fitters at roads.hill }
            """,
            *RING,
        )
    )
    assert [(job.crew, job.start) for job in (*plan.isolations, *plan.repairs)] == [
        ("fitters", 4),
        ("fitters", 5),
    ]
    assert course(plan)[::2] == [8, 8, 8, 8, 0, 0, 8]


def test_a_hose_is_laid_before_the_valves_are_shut(water):
    hose = "extend w { link hose: fork -- home length 1 m diameter 1 m }; measures { hose work 3 }; horizon 8"
    plan = solve(water(f"{ISOLATED}; {hose}", *RING))
    assert (plan.status, plan.undone) == ("optimal", ())
    assert course(plan)[::2] == [8] * 8


@pytest.mark.parametrize("member", [1, 2])
def test_who_isolated_in_the_last_plan_does_so_again(water, member):
    promised = f"progress {{ isolate ring start 1 member {member}; ring start 2 member {3 - member} }}"
    last = solve(water(f"{ISOLATED}; crews 2; {promised}", *RING))
    plan = solve(water(f"{ISOLATED}; crews 2", *RING), Options(previous=(*last.isolations, *last.repairs)))
    assert [job.member for job in (*plan.isolations, *plan.repairs)] == [member, 3 - member]


TIMED = CHAIN.replace("-- fork", "-- fork time 1").replace("-- home", "-- home time 1")
ALONG_THE_PIPES = "travel on w; crews { c: 1 at w.lake }"


def test_members_pass_a_leak(water):
    damage = "disruption { main work 9 leak 1 cm2; lane }"
    assert starts(solve(water(f"{damage}; {ALONG_THE_PIPES}", network=TIMED)).repairs)["lane"] == 2


@pytest.mark.parametrize(
    ("more", "said"),
    [
        (ALONG_THE_PIPES, "`travel on` cannot use network `w`, which has jobs with `isolate`"),
        ("network p { node mill }; depends p.mill on w.home", "`depends` cannot be on `w.home`"),
    ],
)
def test_paths_that_an_isolation_would_close_are_refused(water, more, said):
    with pytest.raises(FairmendError, match=said):
        water(f"disruption {{ w.lane leak 1 cm2 isolate 1 }}; {more}", network=TIMED)


@pytest.mark.parametrize(("kind", "served"), [("leak", 5), ("burst", 0)])
def test_a_leak_leaves_a_supporter_live(water, kind, served):
    mill = "network p { node mill supply 5 }; demands p { d: any -> mill }; depends p.mill on w.home"
    plan = solve(water(f"disruption {{ w.lane {kind} 1 cm2 }}; {mill}"))
    assert plan.stages[0].flows["p"]["d"] == served


@pytest.mark.parametrize(
    ("formula", "roughness", "friction"),
    [
        ("H-W", "", 10.667 * 300 * 0.004**1.852 / (150**1.852 * 0.05**4.871)),
        ("H-W", "roughness 90", 10.667 * 300 * 0.004**1.852 / (90**1.852 * 0.05**4.871)),
        ("C-M", "", 10.24 * 0.009**2 * 300 * 0.004**2 / 0.05 ** (16 / 3)),
        ("D-W", "", 0.01805 * 300 / 0.05 * 2.0372**2 / (2 * 9.81)),  # Swamee and Jain, at Re 99,700
    ],
)
@pytest.mark.parametrize(("units", "metre", "litre"), [("LPS", 1, 1), ("GPM", FOOT, GALLON_A_MINUTE)])
def test_an_added_pipe_has_its_friction(flows_of, water, formula, roughness, friction, units, metre, litre):
    # The camp gets 4 L/s at 3.5 m.
    lake = (2 + 3.5 + friction) / metre
    inp = f"[OPTIONS]\nUNITS {units}\nHEADLOSS {formula}\n[RESERVOIRS]\nlake {lake}\n[JUNCTIONS]\nhome 0 0\n"
    hose = f'link hose: lake -- "the camp" length 300 m diameter 50 mm {roughness}'
    scenario = water(
        f'extend w {{ node "the camp" elevation 2 m; {hose} }}',
        f"{inp}[PIPES]\nmain lake home 1 10 1",
        "node lake supply 1; node home; link main: lake -- home",
        f'any -> "the camp" amount {8 / litre}',
    )
    assert flows_of(scenario) == pytest.approx([4 / litre], rel=3e-3)


@pytest.mark.parametrize(
    "tie", [f"tie lake home {WIDE} 0 CLOSED", "[VALVES]\ntie fork home 1000 TCV 0\n[STATUS]\ntie CLOSED"]
)
def test_a_measure_is_open_whatever_the_file_says(water, tie):
    ends = " -- ".join(tie.split("tie ")[1].split()[:2])
    more = f"extend w {{ link tie: {ends} }}; measures {{ tie }}; disruption {{ lane work 3 }}; horizon 3"
    assert course(solve(water(more, LAKE + PIPES + tie)))[::2] == [0, 8, 8]


def test_a_source_of_the_file_can_be_a_measure(water):
    inp = f"{LAKE}[RESERVOIRS]\nwell 9.5\n{PIPES}feed well home {WIDE}"
    network = f"{CHAIN}; node well supply 1; link feed: well -- home"
    plan = solve(water("measures { well }; disruption { lane work 3 }; horizon 3", inp, network))
    assert course(plan)[::2] == pytest.approx([0, 4, 4], rel=1e-4)


@pytest.mark.parametrize(("amount", "down", "served"), [(2, (), 5), (2, ("lane",), 2), (9, ("lane",), 8)])
def test_the_network_is_asked_for_what_a_tanker_leaves(flows_of, water, amount, down, served):
    more = f"measures {{ tanker: serves home {amount} }}; disruption {{ lane }}; horizon 3"
    scenario = water(more, LAKE.replace("lake 20", "lake 9.5") + PIPES)
    assert flows_of(scenario, *down) == pytest.approx([served], rel=1e-4)
    assert flows_of(scenario, "tanker") == pytest.approx([4], rel=1e-4)
