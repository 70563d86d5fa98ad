"""Good plans, worked out by hand, and the same plans tampered with."""

import pytest
from verifying import TOWN, document, findings, main_first, repair, spur_first, stage

from fairmend.analysis.verify.rivals import EXHAUSTIVE, SearchParameters

HOLDS = ("holds",)
SKIPPED = ("not checked", "it rests on a claim that fails")


def test_the_fair_plan_holds_and_the_verdict_says_what_was_left_out():
    assert findings(TOWN, spur_first()) == {
        "crews": HOLDS,
        "periods": HOLDS,
        "routing": HOLDS,
        "flows": HOLDS,
        "schedule": ("holds", "every schedule was tried (2)"),
        "figures": ("not checked", "it states none"),
    }


STRICT = TOWN.replace("water.main work 2", "water.main work 2 by fitters after water.spur from 2")
STRICT += "crews { fitters: 1; diggers: 2 }"
SPUR = repair("spur", 1, 2, "diggers")
MAIN = repair("main", 2, 4, "fitters")


@pytest.mark.parametrize(
    ("repairs", "witness"),
    [
        ([SPUR], "`main` is never repaired"),
        ([SPUR, MAIN, MAIN], "`main` is repaired 2 times"),
        ([SPUR, MAIN, repair("spare", 1, 2)], "`spare` is repaired, but it is not damaged"),
        ([SPUR, MAIN | {"restored": 3}], "takes 2 periods, so it is back in period 4, not 3"),
        ([SPUR, MAIN | {"restored": 5}], "so it is back in period 4, not 5"),
        ([SPUR | {"start": 0, "restored": 1}, MAIN], "`spur` starts in period 0, but may not start before"),
        ([SPUR, MAIN | {"start": 1, "restored": 3}], "may not start before period 2"),
        ([SPUR | {"start": 2, "restored": 3}, MAIN], "must wait for `spur`, which is back only in period 3"),
        ([SPUR, MAIN | {"crew": "diggers"}], "is given to `diggers`, but only `fitters` may repair it"),
        ([SPUR | {"crew": "elves"}, MAIN], "the crew `elves`, which the scenario does not have"),
        ([SPUR | {"member": 3}, MAIN], "member 3 of `diggers`, which has 2 members"),
        ([SPUR | {"member": 0}, MAIN], "member 0 of `diggers`"),
    ],
)
def test_each_crew_rule_is_checked(repairs, witness):
    assert findings(STRICT, spur_first() | {"repairs": [SPUR, MAIN]})["crews"] == HOLDS
    found = findings(STRICT, spur_first() | {"repairs": repairs})
    assert found["crews"][0] == "fails"
    assert witness in found["crews"][1]
    assert found["routing"] == SKIPPED


def test_a_member_does_one_job_at_a_time():
    plan = main_first() | {"repairs": [repair("main", 1, 3), repair("spur", 2, 3)]}
    assert findings(TOWN, plan)["crews"] == (
        "fails",
        "in period 2, member 1 of `crew` works on both `main` and `spur`",
    )


@pytest.mark.parametrize(
    ("spans", "witness"),
    [
        ([], "there are no stages"),
        ([(2, 4)], "stage 1 starts in period 2, where period 1 is next"),
        ([(1, 1), (3, 4)], "stage 2 starts in period 3, where period 2 is next"),
        ([(1, 2), (2, 4)], "stage 2 starts in period 2, where period 3 is next"),
        ([(1, 1), (2, 1), (2, 4)], "stage 2 ends in period 1, before it starts"),
        ([(1, 3)], "the stages cover periods 1 to 3, but the last period to list is 4"),
        ([(1, 5)], "the stages cover periods 1 to 5, but the last period to list is 4"),
    ],
)
def test_the_stages_must_cover_the_periods(spans, witness):
    plan = spur_first() | {"stages": [stage(*span, clinic=0, homes=0) for span in spans]}
    outcome, detail = findings(TOWN, plan)["periods"]
    assert outcome == "fails"
    assert witness in detail


def tampered(index, **flows):
    plan = spur_first()
    plan["stages"][index]["flows"]["water"] |= flows
    return plan


@pytest.mark.parametrize(
    ("plan", "witness"),
    [
        (tampered(0, homes=1e-12), "in period 1, `homes` gets 1e-12, but it has no working path"),
        (tampered(0, clinic=-1), "in period 1, `clinic` gets -1, but a flow is a finite number, 0 or more"),
        (tampered(0, clinic=3.5), "in period 1, `clinic` gets 3.5, but only 3 can pass `spare`"),
        (tampered(0, clinic=3.00001), "in period 1, `clinic` gets 3.00001, but only 3 can pass `spare`"),
        (tampered(2, clinic=9, homes=1), "in period 4, `clinic` gets 9, more than its amount of 8"),
        (
            tampered(1, homes=2),
            "in periods 2 to 3, `clinic` and `homes` get 3.5 together, but only 3 can pass `spare`",
        ),
    ],
)
def test_flows_that_cannot_be_routed(plan, witness):
    found = findings(TOWN, plan)
    assert (found["routing"], found["flows"]) == (("fails", witness), SKIPPED)


@pytest.mark.parametrize(
    ("plan", "witness"),
    [
        (tampered(1, clinic=1, homes=2), "in periods 2 to 3, `clinic` could rise from 1 to 3"),
        (tampered(1, clinic=3, homes=0), "in periods 2 to 3, `homes` could rise from 0 to 3"),
        (tampered(0, clinic=2.99999), "in period 1, `clinic` could rise from 2.99999 to 3"),
        (tampered(2, clinic=4, homes=4), "in period 4, `clinic` could rise from 4 to 6"),
        (tampered(2, clinic=5.00002, homes=4.99998), "in period 4, `homes` could rise from 4.99998 to 8"),
    ],
)
def test_flows_that_are_not_fair(plan, witness):
    found = findings(TOWN, plan)
    assert found["routing"] == HOLDS
    assert found["flows"] == ("fails", f"{witness} and only better-served demands would lose")


@pytest.mark.parametrize("error", [3e-7, -3e-7])
@pytest.mark.parametrize("other", [3e-7, -3e-7])
def test_rounding_within_the_tolerance_is_allowed(error, other):
    found = findings(TOWN, tampered(1, clinic=1.5 * (1 + error), homes=1.5 * (1 + other)))
    assert (found["routing"], found["flows"]) == (HOLDS, HOLDS)


def test_a_wider_tolerance_allows_coarser_rounding():
    assert findings(TOWN, tampered(1, clinic=1.499, homes=1.501), tolerance=0.01)["flows"] == HOLDS


def test_a_stage_is_checked_in_every_state_that_it_spans():
    stale = spur_first() | {"stages": [stage(1, 1, clinic=3, homes=0), stage(2, 4, clinic=1.5, homes=1.5)]}
    assert findings(TOWN, stale)["flows"][1].startswith("in period 4, `clinic` could rise from 1.5 to 8")
    early = spur_first() | {"stages": [stage(1, 3, clinic=1.5, homes=1.5), stage(4, 4, clinic=5, homes=5)]}
    assert findings(TOWN, early)["routing"][1] == "in period 1, `homes` gets 1.5, but it has no working path"


BETTER = (
    "it is better to start `spur` in period 1, `main` in period 2: "
    "over 4 periods, the user-periods with no flow are then 1, not 3"
)


@pytest.mark.parametrize(("status", "outcome"), [("optimal", "fails"), ("feasible", "not claimed")])
def test_a_better_schedule_fails_only_a_plan_that_claims_to_be_optimal(status, outcome):
    assert findings(TOWN, main_first(status))["schedule"] == (outcome, BETTER)


def test_the_objective_decides_which_schedule_is_best():
    assert findings(TOWN, main_first("optimal"), "maxflow")["schedule"][0] == "holds"
    outcome, witness = findings(TOWN, spur_first(), "maxflow")["schedule"]
    assert outcome == "fails"
    assert witness.endswith("the total flow is then 24, not 19")


def test_a_maximum_flow_need_not_be_fair_but_must_be_maximal():
    assert findings(TOWN, tampered(1, clinic=3, homes=0), "maxflow")["flows"] == HOLDS
    assert findings(TOWN, tampered(1, clinic=3, homes=0), "maxflow then mmf")["flows"][0] == "fails"
    assert findings(TOWN, tampered(1, clinic=1, homes=1), "maxflow")["flows"] == (
        "fails",
        "in periods 2 to 3, the total flow in `water` could rise from 2 to 3",
    )


def test_a_million_periods_do_not_drown_one_in_which_a_plan_is_worse():
    plan = spur_first()
    plan["stages"][-1]["last"] = 10**6
    assert findings(TOWN + "horizon 1000000", plan)["schedule"][0] == "holds"
    assert findings(TOWN + "horizon 1000000", plan, "maxflow")["schedule"][0] == "fails"


def test_needless_waiting_is_beaten():
    plan = spur_first() | {"repairs": [repair("spur", 1, 2), repair("main", 3, 5)]}
    plan["stages"][1]["last"] = 4
    plan["stages"][2] |= {"first": 5, "last": 5}
    assert findings(TOWN, plan)["schedule"][1].endswith("with a flow of 1.5 or less are then 5, not 7")


def test_priority_breaks_a_tie_between_schedules():
    text = """
    network water { node a; node b; link x: a -> b capacity 2; link y: b -> a capacity 2 }
    demands water { low: a -> b; high: b -> a priority 3 }
    disruption d { water.x; water.y }
    """
    stages = [stage(1, 1, low=0, high=0), stage(2, 2, low=2, high=0), stage(3, 3, low=2, high=2)]
    plan = document([repair("x", 1, 2), repair("y", 2, 3)], stages)
    assert findings(text, plan)["schedule"][1].endswith("the sum of priority × flow is 14, not 10")


LINE = """
network water {{ node a; node b; node c; link x: a -> b capacity {unit}; link y: b -> c capacity {unit} }}
demands water {{ long: a -> c {long}; left: a -> b {short}; right: b -> c {short} }}
"""


@pytest.mark.slow
@pytest.mark.parametrize("unit", [1e-7, 1, 1e12])
@pytest.mark.parametrize(
    ("objective", "long", "short", "part"),
    [
        ("mmf", "", "", 1 / 2),
        ("mmf", "users 3", "", 3 / 4),
        ("mmf", "", "users 999999", 1e-6),
        ("mmf", "users 9999", "", 0.9999),
        ("mmf", "tier 1", "tier 2", 1),
        ("mmf", "", "tier 7", 0),
        ("mmf", "priority 9", "", 1 / 2),
        ("mmf by share", "amount 4e12 users 5", "amount 1e12", 4 / 5),
        ("maxflow then mmf", "tier 1", "", 0),
    ],
)
def test_only_the_right_split_of_two_links_passes_in_any_unit(unit, objective, long, short, part):
    def outcome(share):
        rest = (1 - share) * unit
        plan = document([], [stage(1, 1, long=share * unit, left=rest, right=rest)])
        return findings(LINE.format(unit=unit, long=long, short=short), plan, objective)["flows"][0]

    assert outcome(part) == "holds"
    assert {outcome(wrong) for wrong in (part * 0.999, part + 1e-5) if 0 < wrong < 1} == {"fails"}


def test_a_small_demand_is_not_hidden_by_large_ones_at_its_level():
    text = """
    network water { node a; node b; link x: a -> b capacity 1e9; link y: b -> a capacity 1001 }
    demands water { city: a -> b users 1000000; farm: b -> a }
    """
    found = findings(text, document([], [stage(1, 1, city=1e9, farm=1000)]))
    assert "`farm` could rise from 1000 to 1001" in found["flows"][1]


def test_a_bottleneck_that_is_no_cut_is_found():
    """In K(2,3) with unit pipes each demand needs two of the six, though every cut would allow it 1."""
    pipes = "; ".join(f"link {u}{v}: {u} -- {v} capacity 1" for u in "ab" for v in "xyz")
    text = f"network water {{ node a; node b; node x; node y; node z; {pipes} }}\n"
    text += "demands water { p: a -> b; q: x -> y; r: y -> z; s: z -> x }"

    def outcomes(flow):
        found = findings(text, document([], [stage(1, 1, **dict.fromkeys("pqrs", flow))]))
        return found["routing"][0], found["flows"][0]

    assert outcomes(0.75) == ("holds", "holds")
    assert outcomes(0.76) == ("fails", "not checked")
    assert outcomes(0.74) == ("holds", "fails")


@pytest.mark.parametrize("flow", [1e300, 1e-300])
def test_absurd_flows_get_a_witness(flow):
    plan = document([], [stage(1, 1, long=flow, left=0.5, right=0.5)])
    found = findings(LINE.format(unit=1, long="", short=""), plan)
    assert "`long`" in found["routing" if flow > 1 else "flows"][1]


def parallel(count):
    """One demand over links that add up, and the plan that mends the narrowest first."""
    links = "; ".join(f"link l{n}: a -> b capacity {n}" for n in range(1, count + 1))
    jobs = "; ".join(f"water.l{n}" for n in range(1, count + 1))
    text = f"network water {{ node a; node b; {links} }}; demands water {{ d: a -> b }}"
    text += f"; disruption e {{ {jobs} }}"
    stages = [stage(n, n, d=n * (n - 1) / 2) for n in range(1, count + 2)]
    return text, document([repair(f"l{n}", n, n + 1) for n in range(1, count + 1)], stages)


def test_with_many_jobs_the_schedule_is_left_unchecked_unless_asked():
    assert findings(*parallel(9))["schedule"] == ("not checked", "9 jobs are too many to try every schedule")
    assert findings(*parallel(9), parameters=EXHAUSTIVE)["schedule"][0] == "fails"


def test_a_search_that_runs_out_of_budget_claims_nothing():
    outcome, reason = findings(TOWN, main_first("optimal"), parameters=SearchParameters(budget=5))["schedule"]
    assert outcome == "not checked"
    assert "--every-schedule" in reason
