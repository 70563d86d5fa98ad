import math
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given, settings
from scipy.optimize import linprog

import fairmend
from fairmend.analysis.explain.explanation import Course, ExplainParameters, explain_demand, explain_network
from fairmend.analysis.explain.reasons import Hold, Trouble
from fairmend.analysis.explain.repairs import effects_of
from fairmend.analysis.verify.states import layouts, widest_paths
from fairmend.dsl.ir import Element
from fairmend.runtime.plan import Stage
from fairmend.stdlib.loading import read
from fairmend.testing import scenarios

CASES = sorted((Path(__file__).parents[2] / "cases").glob("*/*.mend"))


def course_of(plan):
    return Course(plan.scenario, plan.repairs, plan.stages)


def solved(text, **options):
    return fairmend.solve(fairmend.parse(text), **options)


def episodes(plan, name, network=0):
    names = [demand.name for demand in plan.scenario.networks[network].demands]
    return explain_network(course_of(plan), network).episodes(names.index(name))


def names(elements):
    return sorted(getattr(each, "element", each).name for each in elements)


def test_a_link_that_is_full_in_only_some_routings_is_no_bottleneck():
    # Either of the two feeders could be filled, but only the trunk has to be.
    plan = solved("""
        network n { node s supply 100; node a, t
          link trunk: s -> a capacity 10; link one: a -> t capacity 10; link two: a -> t capacity 10 }
        demands n { d: any -> t amount 50 }""")
    (episode,) = episodes(plan, "d")
    assert (episode.flow, names(episode.reason.full_links), episode.reason.spent_supplies) == (
        10,
        ["trunk"],
        (),
    )


def test_each_demand_gets_its_own_bottleneck():
    plan = solved("""
        network n { node s supply 30; node a, b
          link wide: s -> a capacity 100; link thin: a -> b capacity 4 }
        demands n { far: any -> b amount 50; near: any -> a amount 50 }""")
    far, near = (episodes(plan, name)[0].reason for name in ("far", "near"))
    assert (names(far.full_links), names(far.spent_supplies)) == (["thin"], [])
    assert (names(near.full_links), names(near.spent_supplies)) == ([], ["s"])


CHAIN = """
    network n { node a, b, c, d
      link ab: a -> b capacity 100; link bc: b -> c capacity 10; link cd: c -> d capacity 100 }
    demands n { across: a -> d; first: a -> b; last: c -> d }"""


def test_links_filled_by_the_better_off_are_not_blamed():
    # All three links are full, but `across` could take from the others on the first and the last.
    plan = solved(CHAIN)
    found = {name: names(episodes(plan, name)[0].reason.full_links) for name in ("across", "first", "last")}
    assert found == {"across": ["bc"], "first": ["ab"], "last": ["cd"]}


def test_under_maxflow_a_demand_with_a_path_and_no_flow_is_held_by_a_full_link():
    (episode,) = episodes(solved(CHAIN, objective="maxflow"), "across")
    assert (episode.flow, episode.reason.hold, names(episode.reason.full_links)) == (
        0,
        Hold.BOTTLENECK,
        ["ab"],
    )


@pytest.mark.parametrize("source", ["a", "c"], ids=["one source", "two sources"])
def test_flows_that_leave_room_are_not_given_a_bottleneck(source):
    plan = solved(f"""
        network n {{ node a, b, c; link ab: a -> b capacity 10
          link ac: a <-> c capacity 99; link cb: c -> b capacity 5 }}
        demands n {{ x: a -> b; y: {source} -> b }}""")
    wasteful = replace(plan, stages=(Stage(1, 1, {"n": {"x": 2.0, "y": 3.0}}),))
    assert [episodes(wasteful, name)[0].reason.hold for name in "xy"] == [Hold.SPARE, Hold.SPARE]


def test_flows_that_cannot_be_routed_again_are_not_given_a_bottleneck():
    plan = replace(solved(CHAIN), stages=(Stage(1, 1, {"n": {"across": 50.0, "first": 1.0, "last": 1.0}}),))
    assert episodes(plan, "across")[0].reason.hold is Hold.UNKNOWN


@pytest.mark.filterwarnings("ignore:warning")
def test_a_cut_off_demand_waits_for_the_first_path_to_reopen():
    plan = solved("""
        network n { node s supply 9; node a, t, island
          link sa: s -- a; link at: a -- t; link slow: s -- t }
        demands n { d: any -> t amount 5; lost: any -> island amount 1; idle: any -> t amount 0 }
        disruption e { sa; at after sa; slow work 6 after at }""")
    assert [(s.first, s.last, s.reason.hold, names(s.reason.obstacles)) for s in episodes(plan, "d")] == [
        (1, 1, Hold.BLOCKED, ["at", "sa"]),
        (2, 2, Hold.BLOCKED, ["at"]),
        (3, 9, Hold.MET, []),
    ]
    assert [s.reason.hold for s in episodes(plan, "lost") + episodes(plan, "idle")] == [
        Hold.NO_ROUTE,
        Hold.WANTS_NOTHING,
    ]


def test_a_failed_supporter_is_named_and_a_sound_one_is_not():
    plan = solved("""
        network water { node pump supply 9; node well supply 2; node town
          link p: pump -> town; link w: well -> town }
        network power { node plant supply 9; node east, west; link e: plant -> east; link w: plant -> west }
        demands water { town: any -> town amount 5 }
        depends water.pump on power.east
        depends water.pump on power.west
        disruption storm { power.e work 2 }""")
    short, met = episodes(plan, "town")
    (pump,) = short.reason.obstacles
    assert (short.last, short.flow, names(short.reason.spent_supplies), met.flow) == (2, 2, ["well"], 5)
    assert (pump.element.name, pump.trouble, pump.until, pump.supplies) == (
        "pump",
        Trouble.UNSUPPORTED,
        3,
        True,
    )
    assert [(s.element, s.trouble) for s in pump.supporters] == [(Element("power", "east"), Trouble.CUT_OFF)]


def test_a_node_is_not_back_until_it_has_support_too():
    plan = solved("""
        network n { node s supply 9; node t, relay; link st: s -> t; link feed: s -> relay }
        demands n { d: any -> t amount 5 }
        depends n.t on n.relay
        disruption e { t; feed work 3 after t }""")
    found = [(s.first, [(o.trouble, o.until) for o in s.reason.obstacles]) for s in episodes(plan, "d")]
    assert found == [(1, [(Trouble.DAMAGED_THEN_UNSUPPORTED, 5)]), (2, [(Trouble.UNSUPPORTED, 5)]), (5, [])]


def test_only_a_way_in_with_something_behind_it_is_missing():
    plan = solved("""
        network n { node s supply 99; node t, stub
          link main: s -- t capacity 10; link relief: s -- t capacity 5; link spur: t -- stub capacity 5 }
        demands n { d: any -> t amount 50 }
        disruption e { main remaining 50%; relief; spur }""")
    reason = episodes(plan, "d")[0].reason
    assert names(reason.full_links) == ["main"]
    assert [(o.element.name, o.trouble) for o in reason.obstacles] == [
        ("main", Trouble.WEAKENED),
        ("relief", Trouble.DAMAGED),
    ]


def test_the_bottleneck_can_move_within_a_stage():
    plan = solved("""
        network n { node s, a, t; link up: s -> a capacity 5; link down: a -> t capacity 10 }
        demands n { d: s -> t }
        disruption e { down remaining 50% }""")
    assert len(plan.stages) == 1
    assert [(s.first, names(s.reason.full_links)) for s in episodes(plan, "d")] == [
        (1, ["down"]),
        (2, ["up"]),
    ]


def test_repairs_that_end_together_are_credited_with_their_own_demands():
    plan = solved("""
        network n { node s supply 99; node a, m, b, c
          link sa: s -- a; link sm: s -- m; link mb: m -- b
          link thin: s -- c capacity 1; link wide: s -- c capacity 9; link spare: s -- m capacity 1 }
        demands n { a: any -> a amount 1; b: any -> b amount 1; c: any -> c amount 5 }
        disruption e { sa; mb; wide; spare }
        crews 4""")
    course = course_of(plan)
    effects = effects_of(course, [explain_network(course, 0)])
    assert {
        e.name: (x.reconnected.tolist(), x.lifted.tolist(), x.shared_with) for e, x in effects.items()
    } == {
        "sa": ([0], [], ()),
        "mb": ([1], [], ()),
        "wide": ([], [2], ()),
        "spare": ([], [], ()),
    }


def test_repairs_in_series_share_the_credit_and_others_may_get_less():
    plan = solved("""
        network n { node s supply 6; node m, t; link sm: s -- m; link mt: m -- t }
        demands n { here: any -> s; there: any -> t }
        disruption e { sm; mt }
        crews 2""")
    course = course_of(plan)
    effect = effects_of(course, [explain_network(course, 0)])[Element("n", "sm")]
    assert (effect.reconnected.tolist(), effect.lowered.tolist(), names(effect.shared_with)) == (
        [1],
        [0],
        ["mt"],
    )


def least_use(layout, flows, limit):
    """The least that any routing of the flows puts on a limit, as a part of its capacity."""
    unit = max(flows.values())
    arcs = [(each, arc) for each in layout.capacities for arc in each.arcs]
    places = list({place for _, arc in arcs for place in arc})
    routed = [d for d in layout.network.demands if flows[d.name] > 0]
    incidence = np.array([[(head == p) - (tail == p) for _, (tail, head) in arcs] for p in places], float)
    balance = [flows[d.name] / unit * ((d.sink == p) - (d.source == p)) for d in routed for p in places]
    bounded = [each for each in layout.capacities if math.isfinite(each.size)]
    uses = np.tile([[float(owner is each) for owner, _ in arcs] for each in bounded], len(routed))
    room = [each.size / unit * (1 + 1e-9) for each in bounded]
    cost = uses[[each is limit for each in bounded].index(True)]
    found = linprog(cost, uses, room, np.kron(np.eye(len(routed)), incidence), balance)
    return found.fun * unit / limit.size


def check_reason(plan, network, demand, episode, checked):
    """Holds a reason against the verifier's own view of the network, and an LP of this test's."""
    scenario = plan.scenario
    reason = episode.reason
    period = episode.last
    down = {Element(r.network, r.element) for r in plan.repairs if r.restored > period}
    layout = layouts(scenario, down)[network]
    flows = next(s.flows for s in plan.stages if s.last >= period)[layout.network.name]
    assert episode.flow == pytest.approx(flows[demand.name], rel=1e-6)
    assert (reason.hold in (Hold.BLOCKED, Hold.NO_ROUTE)) == (demand in layout.cut_off)
    assert reason.hold not in (Hold.SPARE, Hold.UNKNOWN)
    if reason.hold is Hold.MET:
        assert episode.flow == pytest.approx(demand.amount, rel=1e-6)
    if reason.hold is Hold.BLOCKED and all(o.until for o in reason.obstacles):
        back = max(o.until for o in reason.obstacles)
        for when in (back - 1, back):
            then = {Element(r.network, r.element) for r in plan.repairs if r.restored > when}
            assert (demand in layouts(scenario, then)[network].served) == (when == back)
    if reason.hold is Hold.BOTTLENECK:
        blamed = set(names(reason.full_links + reason.spent_supplies))
        assert demand.sink not in widest_paths(
            [x for x in layout.capacities if x.name not in blamed], demand.source
        )
        for name in blamed - checked.setdefault((network, period), set()):
            ways = [x for x in layout.capacities if x.name == name]  # two, for a `<->` link
            assert any(least_use(layout, flows, way) > 1 - 1e-5 for way in ways)
        checked[network, period] |= blamed


def check_every_reason(plan, *parameters):
    course = course_of(plan)
    checked = {}
    for index, network in enumerate(plan.scenario.networks):
        explanation = explain_network(course, index, *parameters)
        for number, demand in enumerate(network.demands):
            for episode in explanation.episodes(number):
                check_reason(plan, index, demand, episode, checked)


@pytest.mark.slow
@pytest.mark.parametrize("case", CASES[::2], ids=lambda case: case.stem)
def test_reasons_hold_on_the_reference_cases(case):
    check_every_reason(fairmend.solve(read(case).scenario))


@pytest.mark.slow
@settings(max_examples=40)
@given(scenarios())
def test_reasons_hold_on_random_scenarios(scenario):
    check_every_reason(fairmend.solve(scenario))


def test_reasons_still_hold_when_levels_must_share_their_programs():
    check_every_reason(solved(CHAIN), ExplainParameters(effort=0))


def test_one_demand_is_explained_as_it_is_among_all():
    plan = solved(CHAIN + "\ndisruption e { bc; cd remaining 5% }")
    course = course_of(plan)
    for demand in range(3):
        assert explain_demand(course, 0, demand) == explain_network(course, 0).episodes(demand)
