"""Hours, travel and re-planning, in cases worked out by hand."""

from dataclasses import replace

import pytest

from fairmend.dsl.diagnostics import ScenarioError, position
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Repair, Trip
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import parse

# The road runs from the yard through `mid` to `far`, and a slow track goes straight there.
TOWN = """network roads {
  node yard, mid, far
  link near: yard -- mid time 1; link bridge: mid -- far time 1; link track: yard -- far time 9
}
network water {
  node well supply 9; node a, b, c
  link x: well -> a; link y: well -> b; link z: well -> c
}
demands water { any -> a amount 1 users 9; any -> b amount 1; any -> c amount 1 }
"""
SHIFTS = "period 1 h; start 2027-01-04 06:00; crews { team: 1 hours 06:00 to 10:00 }\n"
TRAVEL = "travel on roads; crews { team: 2 at roads.yard }\n"


def repairs(text, **options):
    return {repair.element: repair for repair in solve(parse(TOWN + text), Options(**options)).repairs}


def error_of(text):
    with pytest.raises(ScenarioError) as caught:
        solve(parse(TOWN + text))
    return caught.value.diagnostics[0]


def test_a_job_pauses_overnight():
    done = repairs(SHIFTS + "disruption { water.x work 3; water.y work 2 }")
    assert (done["x"].start, done["x"].restored) == (1, 4)
    assert (done["y"].start, done["y"].restored) == (4, 26)


def test_a_month_of_quarter_hours_takes_no_more_states_than_its_jobs_have():
    calendar = SHIFTS.replace("period 1 h", "period 15 min") + "horizon 30 d\n"
    plan = solve(parse(TOWN + calendar + "disruption { water.x work 40 h; water.y, water.z work 32 h }"))
    assert plan.status == "optimal"
    assert [repair.restored for repair in plan.repairs] == [96 * day + 17 for day in (9, 17, 25)]
    assert plan.effort.states <= 8


def test_a_member_waits_for_the_bridge_where_that_is_quicker_than_the_track():
    done = repairs(TRAVEL + "disruption { roads.bridge work 2 by team; water.x at roads.far }")
    assert done["bridge"].trip == Trip("yard", "mid", leaves=1, arrives=2, periods=1)
    assert done["x"].start == 4  # the one who mended the bridge is at both its ends
    assert done["x"].trip == Trip("far", "far", leaves=4, arrives=4, periods=0)


def test_a_rule_passes_over_a_job_that_cannot_be_reached_yet():
    damage = "disruption { water.x at roads.far; roads.bridge; roads.track work 5 }"
    scenario = parse(TOWN + TRAVEL.replace("2", "1") + damage)
    plan = evaluate(scenario, [Element("water", "x")], name="rule")
    assert [(repair.element, repair.start) for repair in plan.repairs] == [
        ("bridge", 2),
        ("x", 3),
        ("track", 4),
    ]


def test_a_rule_fills_the_wait_for_a_promise_only_with_what_fits():
    scenario = parse(
        TOWN + "disruption { water.x work 3; water.y work 2; water.z }; progress { water.z start 3 }"
    )
    plan = evaluate(scenario, [], name="rule")
    assert [(repair.element, repair.start) for repair in plan.repairs] == [("y", 1), ("z", 3), ("x", 4)]


def test_a_member_whose_promise_lies_behind_blocked_roads_works_meanwhile():
    """The others clear the way by period 9. Had the member stood by, `x` would have come after `z`."""
    crews = "travel on roads; crews { team: 1 at roads.yard }\n"
    damage = (
        "disruption { roads.near, roads.bridge, roads.track; water.x at roads.yard; water.z at roads.far }\n"
    )
    progress = "progress { roads.near back 8; roads.bridge back 9; roads.track back 9; water.z start 20 }"
    plan = evaluate(parse(TOWN + crews + damage + progress), [], name="rule")
    starts = {repair.element: repair.start for repair in plan.repairs}
    assert (starts["x"], starts["z"]) == (1, 20)


@pytest.mark.parametrize("between", ["x", "y"])
def test_a_rule_that_would_miss_a_promise_keeps_it_as_the_previous_plan_did(between):
    """The track is too slow, and mending one road alone does not help, so no order leads to `z` in time."""
    crews = "travel on roads; crews { team: 1 at roads.yard }; progress { water.z start 7 }\n"
    damage = "disruption { roads.near, roads.bridge; water.x, water.y, water.z work 3 at roads.far }"
    jobs = [
        ("roads", "near", 1, 2),
        ("roads", "bridge", 2, 3),
        ("water", between, 3, 6),
        ("water", "z", 7, 10),
    ]
    previous = tuple(Repair(network, name, "team", 1, start, back) for network, name, start, back in jobs)
    plan = evaluate(parse(TOWN + crews + damage), [], Options(previous=previous), name="rule")
    assert [repair.element for repair in plan.repairs[:4]] == ["near", "bridge", between, "z"]


def test_somebody_elses_job_has_no_crew_and_is_awaited():
    done = repairs("disruption { water.x after water.y; water.y work 9 }; progress { water.y back 4 }")
    assert done["y"] == Repair("water", "y", None, None, None, 4)
    assert done["x"].start == 4


def test_facts_that_name_no_member_go_to_those_who_leave_the_best_plan():
    """If one member did both, the other is still at the yard, next to the last job."""
    damage = "disruption { water.x at roads.yard; water.y, water.z at roads.far }\n"
    for facts in ("water.y start 1; water.z start 2", "water.y start 1 member 2; water.z start 2"):
        done = repairs(TRAVEL + damage + f"now 3; progress {{ {facts} }}")
        assert done["y"].member == done["z"].member
        assert done["x"].start == 3


def test_a_promise_that_no_member_can_reach_in_time_is_an_error_at_its_line():
    damage = "disruption { water.x at roads.far; roads.bridge work 5 }\n"
    error = error_of(TRAVEL + damage + "progress { water.x start 5 }")
    assert error.code == "broken-promise"
    assert position(error.span)[0] == TOWN.count("\n") + 3


def test_jobs_that_block_each_other_are_named():
    """The gate opens only with water, whose repair lies behind the gate."""
    roads = "network lane { node yard, gate, end; link p: yard -- gate time 1; link q: gate -- end time 1 }\n"
    crews = "travel on lane; crews { team: 1 at lane.yard }; depends lane.gate on water.a\n"
    error = error_of(roads + crews + "disruption { water.x at lane.end; water.y at lane.yard }")
    assert error.code == "blocked-jobs"
    assert "water.x" in error.message
    assert "water.y" not in error.message


@pytest.mark.parametrize("extra", ["", "basic 0.01", "now 2"])
@pytest.mark.parametrize("order", ["yz", "zy"])
@pytest.mark.slow
def test_of_equally_good_plans_the_previous_one_is_kept(order, extra):
    previous = tuple(
        Repair("water", name, "crew", 1, start, start + 1) for start, name in enumerate(order, 3)
    )
    done = repairs(f"disruption {{ water.x; water.y; water.z }}; {extra}", previous=previous)
    assert "".join(done) == "x" + order


def test_the_previous_plan_never_outweighs_the_objective():
    text = "disruption { water.x; water.y }"
    first, second = repairs(text).values()
    previous = replace(second, start=1), replace(first, start=2)
    assert "".join(repairs(text, previous=previous)) == "xy"


def test_members_keep_their_jobs_from_the_previous_plan():
    previous = (Repair("water", "x", "crew", 2, 1, 2), Repair("water", "y", "crew", 1, 1, 2))
    for these in (previous, tuple(replace(repair, member=3 - repair.member) for repair in previous)):
        done = repairs("crews 2; disruption { water.x; water.y }", previous=these)
        assert tuple(done[name] for name in "xy") == these


def test_the_papers_method_refuses_a_previous_plan():
    with pytest.raises(FairmendError, match="previous plan"):
        repairs("disruption { water.x }", method="dpfa", previous=(Repair("water", "x", "crew", 1, 1, 2),))


def test_the_previous_plan_stands_against_its_equals_with_no_time_to_break_ties():
    """Twenty jobs that serve nobody are as good in any order."""
    names = [f"n{number}" for number in range(20)]
    spare = f"network spare {{ node {', '.join(names)} }}; disruption {{ {', '.join(names)} }}; now 2"
    order = names[1::2] + names[::2]
    previous = [Repair("spare", name, "crew", 1, start, start + 1) for start, name in enumerate(order, 2)]
    plan = solve(parse(TOWN + spare), Options(time_limit=0, previous=tuple(previous)))
    assert [repair.element for repair in plan.repairs] == order


def test_a_promise_that_is_too_far_away_is_refused_without_a_search(monkeypatch):
    monkeypatch.setattr("fairmend.runtime.search.feasibility.PromptBranching", None)
    error = error_of(
        TRAVEL + "disruption { water.x at roads.far; water.y at roads.yard }; progress { water.x start 2 }"
    )
    assert error.code == "broken-promise"
    assert "can be there" in error.message


def test_a_crew_rests_at_the_weekend():
    """Period 1 is a Friday, so the second of the two days is Monday."""
    crews = "period 1 d; start 2027-01-08; crews { team: 1 days mon to fri }\n"
    assert repairs(crews + "disruption { water.x work 2 }")["x"].restored == 5


@pytest.mark.parametrize("limit", [0, 60])
def test_a_crew_that_leaves_takes_only_what_it_can_finish(limit):
    crews = "crews { hired: 1 until 3; own: 1 }\n"
    done = repairs(crews + "disruption { water.x work 3; water.y work 2; water.z work 2 }", time_limit=limit)
    assert [done[name].crew for name in "xyz"].count("hired") == 1
    assert done["x"].crew == "own"


def test_a_fact_keeps_the_name_of_a_member_who_is_gone():
    done = repairs("disruption { water.x; water.y }; now 3; progress { water.x start 1 by crew member 2 }")
    assert (done["x"], done["y"].member) == (Repair("water", "x", "crew", 2, 1, 2), 1)


@pytest.mark.parametrize("limit", [0, 60])
def test_an_aftershock_does_not_count_from_period_1(limit):
    """The nine wait in period 4, and the one in periods 1 to 5."""
    plan = solve(parse(TOWN + "disruption { water.x fails 4; water.y }; now 4"), Options(time_limit=limit))
    served = [(stage.first, stage.flows["water"]["any->a"]) for stage in plan.stages]
    assert served == [(1, 1), (4, 0), (5, 1), (6, 1)]
    assert plan.proof.unserved_at_least == (None if limit else 9 + 4)
