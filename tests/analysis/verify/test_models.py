"""Basic service, detours and DC flow, on plans worked out by hand and then tampered with."""

import pytest
from verifying import document, findings, repair, stage

from fairmend.stdlib.loading import parse
from fairmend.testing import best_plan, plan_in_order

HOLDS = ("holds",)

# The needs are 4 and 5. Of the 10 that arrive, 9 meet them and the last goes to the first tier.
TIERS = """
network water { node plant supply 10; node town; link main: plant -> town }
demands water { clinic: any -> town amount 8 tier 1; homes: any -> town amount 10 }
objective mmf by share
basic 50%
"""


@pytest.mark.parametrize(
    ("clinic", "homes", "witness"),
    [
        (5, 5, None),
        (8, 2, "`homes` is below basic service, yet could rise from 2 to 6"),
        (3, 7, "`clinic` is below basic service, yet could rise from 3 to 8"),
        (4, 6, "`clinic` could rise from 4 to 5"),
    ],
)
def test_every_need_is_filled_before_any_comfort(clinic, homes, witness):
    found = findings(TIERS, document([], [stage(1, 1, clinic=clinic, homes=homes)], objective=None))["flows"]
    assert witness in found[1] if witness else found == HOLDS


# While it waits, the city is at a tenth of its need and counts 100 × 0.81 in each period. The cabin counts 1.
TRICKLE = """
network water {
  node plant supply 500; node city, cabin
  link main: plant -> city capacity 200; link spur: plant -> cabin
}
demands water { city: any -> city amount 200 users 100; cabin: any -> cabin amount 1 }
disruption { main remaining 5%; spur work 3 }
basic 1
"""


def cabin_first(**more):
    stages = [stage(1, 3, city=10, cabin=0), stage(4, 4, city=10, cabin=1), stage(5, 5, city=200, cabin=1)]
    return document([repair("spur", 1, 4), repair("main", 4, 5)], stages) | more


def test_schedules_are_ranked_by_shortfall_first():
    assert findings(TRICKLE.replace("basic 1", ""), cabin_first())["schedule"][0] == "holds"
    outcome, witness = findings(TRICKLE, cabin_first())["schedule"]
    assert outcome == "fails"
    assert witness.endswith("the shortfall below basic service is then 85, not 327")


@pytest.mark.parametrize(
    ("stated", "witness"),
    [
        ({"proof": {"shortfall_at_least": 85}}, None),
        ({"proof": {"shortfall_at_least": 85.01}}, "has a shortfall of 85"),
        ({"metrics": {"basic": {"shortfall": 327, "user_periods_below": 403, "longest_wait": 4}}}, None),
        ({"metrics": {"basic": {"shortfall": 326.9}}}, "is stated as 326.9, but is 327"),
        ({"metrics": {"basic": {"tiers": [{"tier": None, "shortfall": 3}]}}}, "is stated as 3, but is 327"),
        ({"metrics": {"basic": {"user_periods_below": 3}}}, "is stated as 3, but is 403"),
        ({"metrics": {"basic": {"waits": [{"network": "water", "demand": "cabin"}]}}}, "leaves out `city`"),
    ],
)
@pytest.mark.slow
def test_figures_of_basic_service_are_checked(stated, witness):
    found = findings(TRICKLE, cabin_first(status="feasible", **stated))["figures"]
    assert witness in found[1] if witness else found == HOLDS


# The way takes 2. Round by the hill it takes 5, and over the broken bridge 2 ÷ `remaining`.
ROADS = """
network water {
  model distance
  node yard supply 1; node hill, town
  link bridge: yard -> town time 2; link up: yard -> hill time 1; link down: hill -- town time 4
}
demands water { homes: any -> town amount 10 }
disruption { bridge }
"""


@pytest.mark.parametrize(("damage", "due"), [("", 4), ("remaining 50%", 5), ("remaining 10%", 4)])
def test_a_detour_gives_one_flow_and_no_other(damage, due):
    def routing(flow):
        plan = document([repair("bridge", 1, 2)], [stage(1, 1, homes=flow), stage(2, 2, homes=10)])
        return findings(ROADS.replace("{ bridge }", f"{{ bridge {damage} }}"), plan)["routing"]

    assert routing(due) == HOLDS
    assert routing(10) == ("fails", f"in period 1, `homes` gets 10, but `model distance` gives it {due}")
    assert routing(due - 0.001)[0] == "fails"


# Alone, `main` carries 10. Once `tie` is back it takes half of any flow, and its limit of 1 holds all to 2.
BRAESS = """
network water {
  model dc
  node plant supply 20; node town, farm
  link main: plant -- town capacity 10 reactance 1
  link tie: plant -- town capacity 1 reactance 1
  link spur: plant -- farm reactance 1
}
demands water { homes: any -> town amount 10; barn: any -> farm amount 0.5 }
disruption { tie; spur work 2 }
horizon 4
"""


def test_braess_a_repair_that_lowers_the_flow_is_done_last_but_not_put_off():
    plan = best_plan(parse(BRAESS.replace("barn: any -> farm amount 0.5", "")))
    assert [(each.element, each.start) for each in plan.repairs] == [("spur", 1), ("tie", 3)]
    assert [each.flows["water"]["homes"] for each in plan.stages] == pytest.approx([10, 10, 2])


def test_a_flow_that_only_capacities_allow_fails_under_dc():
    stages = [stage(1, 2, homes=10, barn=0), stage(3, 4, homes=10, barn=0.5)]
    plan = document([repair("spur", 1, 3), repair("tie", 3, 4)], stages)
    assert findings(BRAESS, plan)["routing"] == (
        "fails",
        "in period 4, no dispatch carries these flows under `model dc`: the nearest puts 5 on `tie`, "
        "whose limit is 1",
    )
    plan["repairs"][1] = repair("tie", 4, 5)
    found = findings(BRAESS, plan)
    assert [found[name][0] for name in ("crews", "routing", "flows")] == ["holds"] * 3
    assert (
        found["schedule"][-1]
        == "it is not prompt itself: `tie` starts in period 4, though it could in period 3"
    )


# `tie` carries a third of the difference between the two loads, so each may lead the other by 3.
RING = """
network water {
  model dc
  node plant supply 30; node east, west
  link a: plant -- east reactance 1; link b: plant -- west reactance 1
  link tie: east -- west capacity 1 reactance 1
}
demands water { works: any -> east amount 20 tier 1; homes: any -> west amount 6 }
"""


def test_under_dc_one_load_can_make_room_for_another():
    assert plan_in_order(parse(RING), []).stages[0].flows["water"] == pytest.approx({"works": 9, "homes": 6})
    assert findings(RING, document([], [stage(1, 1, works=9, homes=6)]))["flows"] == HOLDS
    assert "from 3 to 9" in findings(RING, document([], [stage(1, 1, works=3, homes=0)]))["flows"][1]
    assert findings(RING, document([], [stage(1, 1, works=9, homes=0)]))["routing"][0] == "fails"


TWO_PLANTS = """
network water {
  model dc
  node far supply 10; node town supply 5
  link line: far -- town capacity 4 reactance 1
}
demands water { homes: any -> town amount 8 }
"""


@pytest.mark.parametrize(
    ("far", "town", "witness"),
    [
        (4, 4, None),
        (3, 5, None),
        (2, 6, "`town` supplies 6, but can supply from 0 to 5"),
        (4, 5, "supply 9, but its demands get 8"),
        (6, 2, "with each source held to its stated output, no dispatch carries these flows"),
    ],
)
def test_the_stated_outputs_must_be_a_dispatch_of_the_flows(far, town, witness):
    only = stage(1, 1, homes=8) | {"supplied": {"water": {"far": far, "town": town}}}
    found = findings(TWO_PLANTS, document([], [only]))["routing"]
    assert witness in found[1] if witness else found == HOLDS
