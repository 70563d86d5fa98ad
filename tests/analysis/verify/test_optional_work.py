"""Optional jobs, measures and stock, on plans worked out by hand. Each is put to the oracle as well."""

import pytest
from verifying import document, findings, repair, stage

from fairmend.dsl.ir import Element
from fairmend.stdlib.loading import parse
from fairmend.testing import best_plan, check_optimal, plan_in_order
from fairmend.testing.oracle import flows_while

# `hose` brings 2 from period 2, and `main` is not worth its 9 periods.
HOSE = """
network water {
  node plant supply 5; node hill; link main: plant -> hill; link hose: plant -> hill capacity 2
}
demands water { homes: any -> hill amount 5 }
disruption { main work 9 optional uses money 0.2 }
measures { hose uses money 0.1 }
stock { money: 0.3 }
horizon 3
"""
WITH_HOSE = [stage(1, 1, homes=0), stage(2, 3, homes=2)]
HOSE_LAID = repair("hose", 1, 2)


def undone(*names):
    return {"undone": [{"network": "water", "element": name} for name in names]}


def test_the_best_plan_leaves_out_what_gains_nothing():
    plan = best_plan(parse(HOSE))
    assert ([each.element for each in plan.repairs], plan.undone) == (["hose"], (("water", "main"),))
    assert plan.baseline.maximum_flow == pytest.approx(5)
    found = findings(HOSE, document([HOSE_LAID], WITH_HOSE) | undone("main"))
    assert found["schedule"] == ("holds", "every schedule was tried (5)")


def test_a_needless_job_makes_a_plan_worse():
    found = findings(HOSE, document([HOSE_LAID, repair("main", 2, 11)], WITH_HOSE))
    assert found["schedule"][0] == "fails"
    assert found["schedule"][1].endswith("that is as good, and takes 1 job, not 2")
    with pytest.raises(AssertionError, match="the number of jobs is 1 against 2"):
        check_optimal(plan_in_order(parse(HOSE), [Element("water", "hose"), Element("water", "main")]))


def test_what_is_left_undone_stays_down():
    assert "it has no working path" in findings(HOSE, document([], WITH_HOSE))["routing"][1]
    assert findings(HOSE, document([], [stage(1, 3, homes=0)]))["schedule"][0] == "fails"


@pytest.mark.parametrize(
    ("old", "new", "repairs", "witness"),
    [
        ("0.3", "0.25", [repair("main", 2, 11)], "the jobs use 0.3 of `money`, but the stock is 0.25"),
        ("hose uses", "hose after main uses", [], "`main` is never repaired, but `hose` comes after it"),
        (
            "horizon",
            "progress { main start 2 }; horizon",
            [],
            "`main` is never repaired, but it is in `progress`",
        ),
        (" optional", "", [], "`main` is never repaired"),
    ],
)
def test_not_every_set_of_jobs_will_do(old, new, repairs, witness):
    plan = document([HOSE_LAID, *repairs], WITH_HOSE)
    assert findings(HOSE.replace(old, new), plan)["crews"] == ("fails", witness)


def test_the_stock_may_keep_a_measure_out():
    assert best_plan(parse(HOSE.replace("0.3", "0.05"))).repairs == ()


@pytest.mark.parametrize(
    ("names", "witness"),
    [
        ([], "`main` is in neither `repairs` nor `undone`"),
        (["main", "hose"], "`hose` is in `undone`, but it is in `repairs` too"),
        (["main", "main"], "`main` is in `undone`, but it is there twice"),
        (["main", "hill"], "`hill` is in `undone`, but it is no job"),
    ],
)
def test_undone_lists_just_the_other_jobs(names, witness):
    assert findings(HOSE, document([HOSE_LAID], WITH_HOSE) | undone(*names))["crews"] == ("fails", witness)


# `a` and `b` share 6, and `far` has no path.
TANKERS = """
network water { %s
  node plant supply 6; node hill, moor; link main: plant -- hill %s
}
demands water { a: any -> hill amount 8; b: any -> hill amount 8; far: any -> moor amount 4 }
measures { one: serves a %g; two: serves far 1 }
crews 2; horizon 2
"""
BOTH = [repair("one", 1, 2), repair("two", 1, 2, member=2)]


def with_tankers(text, first, **then):
    return findings(text, document(BOTH, [stage(1, 1, a=first, b=first, far=0), stage(2, 2, **then)]))


@pytest.mark.parametrize("model", [("", ""), ("model dc", "reactance 1")])
@pytest.mark.parametrize("basic", ["", "basic 2"])
@pytest.mark.parametrize(("served", "a", "b"), [(2, 4, 4), (7, 7, 6), (20, 8, 6)])
@pytest.mark.slow
def test_what_is_served_on_the_spot_counts_towards_a_fair_share(model, basic, served, a, b):
    text = TANKERS % (*model, served) + basic
    assert flows_while(parse(text), frozenset())["water"] == pytest.approx({"a": a, "b": b, "far": 1})
    assert with_tankers(text, 3, a=a, b=b, far=1)["schedule"][0] == "holds"


@pytest.mark.parametrize(
    ("flows", "claim", "witness"),
    [
        ({"a": 5, "b": 3, "far": 1}, "flows", "`b` could rise from 3 to 6"),
        ({"a": 1, "b": 6, "far": 1}, "routing", "`a` gets 1, less than the 2 that it is served on the spot"),
        ({"a": 4, "b": 4, "far": 2}, "routing", "no working path, and is served 1 on the spot"),
        ({"a": 2, "b": 7, "far": 1}, "routing", "`b` gets 7, but only 6 can pass `plant`"),
    ],
)
def test_what_is_served_on_the_spot_goes_to_nobody_else(flows, claim, witness):
    assert witness in with_tankers(TANKERS % ("", "", 2), 3, **flows)[claim][1]


def test_under_distance_a_measure_changes_no_normal_time_and_no_flow_passes_its_amount():
    scenario = parse("""
        network r { model distance; node a supply 1; node b, isle
          link lane: a -- b time 4; link long: a -- b time 8
          link cut: a -- b time 1; link ferry: a -- isle time 9 }
        demands r { b: any -> b amount 10; isle: any -> isle amount 3 }
        disruption { lane }; measures { cut; ferry; bus: serves b 4 }; horizon 5
    """)

    def flows(*down):
        return flows_while(scenario, frozenset(Element("r", name) for name in down))["r"]

    assert flows("lane", "cut", "ferry", "bus") == {"b": 5, "isle": 0}
    assert flows("lane", "cut") == {"b": 4 + 6 / 2, "isle": 3}
    assert flows("lane", "bus") == {"b": 10, "isle": 3}


def test_the_stock_that_a_plan_says_it_uses_is_checked():
    def figures(used):
        stock = [{"name": "money", "amount": 0.3, "used": used, "held_back": False}]
        return findings(HOSE, document([HOSE_LAID], WITH_HOSE) | {"stock": stock})["figures"]

    assert figures(0.1) == ("holds",)
    assert figures(0.2) == ("fails", "`stock[0].used` is stated as 0.2, but is 0.1")
