"""The metrics and bounds that a plan states."""

import copy
import json
from pathlib import Path

import pytest
from verifying import TOWN, document, findings, main_first, repair, spur_first, stage

from fairmend.analysis.verify.reading import PlanError
from fairmend.analysis.verify.rivals import SearchParameters
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse

RELEASE = Path(__file__).parents[2] / "released" / "9577c5e"
NO_SEARCH = SearchParameters(most_jobs=0)


def figures(plan, text=TOWN, objective=None, **options):
    return findings(text, plan, objective, **options)["figures"]


def with_metrics(**metrics):
    return spur_first() | {"metrics": metrics}


def test_metrics_worked_out_by_hand_hold():
    """The flows are (3, 0), twice (1.5, 1.5), and (5, 5)."""
    mean = {
        "flow": 19 / 40,
        "connectivity": 7 / 8,
        "flow_resilience": 1 / 4,
        "connectivity_resilience": 3 / 4,
    }
    mean |= {
        "lowest": 2,
        "sad": 1.5,
        "mad": 0.75,
        "ssd": 4.5,
        "gini": 1 / 8,
        "jain": 7 / 8,
        "unfairness": None,
    }
    waits = [{"network": "water", "demand": "homes", "periods": 1, "back": 2, "reachable": True}]
    assert figures(with_metrics(total_flow=19, unserved_user_periods=1, mean=mean, waits=waits)) == ("holds",)


@pytest.mark.parametrize(
    ("metrics", "witness"),
    [
        ({"total_flow": 19.001}, "`metrics.total_flow` is stated as 19.001, but is 19"),
        ({"total_flow": "19"}, '`metrics.total_flow` is stated as "19", but is 19'),
        ({"total_flow": float("nan")}, "`metrics.total_flow` is stated as NaN, but is 19"),
        ({"longest_wait": True}, "`metrics.longest_wait` is stated as true, but is 1"),
        ({"periods": 3}, "`metrics.periods` is stated as 3, but is 4"),
        ({"mean": {"gini": None}}, "`metrics.mean.gini` is stated as null, but is 0.125"),
        ({"mean": {"unfairness": 1}}, "`metrics.mean.unfairness` is stated as 1, but is undefined (null)"),
        ({"mean": 3}, "`metrics.mean` is stated as 3, but is an object"),
        ({"stages": [{}]}, "`metrics.stages` is stated as a list of 1, but is a list of 3"),
        ({"waits": []}, "`metrics.waits` leaves out `homes`"),
    ],
)
def test_a_false_metric_fails_with_its_key_and_both_values(metrics, witness):
    assert figures(with_metrics(**metrics)) == ("fails", witness)


def leaves(value, path=()):
    if not isinstance(value, dict | list):
        yield path, value
        return
    for key, item in value.items() if isinstance(value, dict) else enumerate(value):
        yield from leaves(item, (*path, key))


def falsified(value):
    if isinstance(value, bool):
        return not value
    if isinstance(value, float):
        return value * 1.001 + 0.001
    return "clinic?" if isinstance(value, str) else (value or 0) + 1


ISLAND = TOWN.replace("node vale", "node vale; node isle").replace(
    "homes:", "far: any -> isle amount 1\nhomes:"
)


@pytest.mark.slow
def test_each_figure_that_solve_writes_is_checked():
    text = ISLAND + "horizon 3"  # so the undamaged flows are not among the plan's
    plan = plan_to_json(solve(parse(text)))
    assert figures(plan, text) == ("holds",)
    for (*path, last), value in leaves(plan["metrics"]):
        if path[:1] == ["stages"] and path[1] > 0:
            continue
        forged = copy.deepcopy(plan)
        holder = forged["metrics"]
        for step in path:
            holder = holder[step]
        holder[last] = falsified(value)
        assert figures(forged, text, parameters=NO_SEARCH)[0] == "fails", (path, last)


@pytest.mark.parametrize(
    "stated", [{}, {"metrics": {}}, {"metrics": None, "proof": "by hand"}, {"proof": {}}]
)
def test_a_plan_need_state_nothing(stated):
    assert figures(spur_first() | stated) == ("not checked", "it states none")


def test_what_cannot_be_checked_is_named():
    assert figures(with_metrics(total_flow=19, cost=7)) == (
        "not checked",
        "1 figure checked and true",
        "not `cost`: fairmend has no such figure",
    )


def test_a_bound_that_is_no_number_is_refused():
    with pytest.raises(PlanError, match=r"`proof.unserved_at_least` must be a whole number"):
        figures(spur_first() | {"proof": {"unserved_at_least": "few"}})


@pytest.mark.slow
@pytest.mark.parametrize("objective", [None, "maxflow", "mmf", "maxflow then mmf"])
def test_the_figures_of_released_plans_are_true_under_any_objective(objective):
    text = (RELEASE / "town.mend").read_text()
    compared = json.loads((RELEASE / "comparison.json").read_text())["plans"]
    for plan in [json.loads((RELEASE / "plan.json").read_text()), *compared[1:3]]:
        outcome, *details = figures(plan, text, objective or plan["objective"], parameters=NO_SEARCH)
        assert outcome == "holds" or "plain `maxflow`" in details[1], details


SPUR_FIRST = "a plan that starts `spur` in period 1, `main` in period 2"
MAIN_FIRST = "a plan that starts `main` in period 1, `spur` in period 3"


@pytest.mark.parametrize(
    ("plan", "key", "true", "false", "fact"),
    [
        (main_first(), "unserved_at_least", 1, 2, f"{SPUR_FIRST} leaves 1 user-period without service"),
        (main_first(), "unserved_at_least", 1, 9, f"{SPUR_FIRST} leaves 1 user-period without service"),
        (spur_first(), "total_flow_at_most", 24, 23.99, f"{MAIN_FIRST} carries 24"),
        (spur_first(), "flow_lost_at_least", 16, 16.01, f"{MAIN_FIRST} loses 16"),
        (main_first(), "fairest_up_to", -1, 0, "it is better to start `spur` in period 1"),
    ],
)
@pytest.mark.slow
def test_where_every_schedule_is_tried_a_bound_is_checked_exactly(plan, key, true, false, fact):
    assert figures(plan | {"proof": {key: true}}) == ("holds",)
    outcome, witness = figures(plan | {"proof": {key: false}})
    assert outcome == "fails"
    assert witness.startswith(f"`proof.{key}` is stated as {false}, but {fact}")


@pytest.mark.parametrize(
    ("key", "own", "false", "fact"),
    [
        ("unserved_at_least", 3, 4, "leaves 3 user-periods without service"),
        ("total_flow_at_most", 24, 23, "carries 24"),
        ("flow_lost_at_least", 16, 17, "loses 16"),
    ],
)
def test_where_none_is_tried_a_bound_is_still_set_against_the_plan(key, own, false, fact):
    assert figures(main_first() | {"proof": {key: own}}, parameters=NO_SEARCH) == (
        "not checked",
        f"not `{key}`: true of this plan; --every-schedule tries the rest",
    )
    assert figures(main_first() | {"proof": {key: false}}, parameters=NO_SEARCH) == (
        "fails",
        f"`proof.{key}` is stated as {false}, but this plan {fact}",
    )


def test_a_bound_on_fairness_is_not_judged_by_another_objective():
    plan = main_first() | {"proof": {"fairest_up_to": 0}}
    assert figures(plan, objective="mmf by share")[0] == "not checked"


@pytest.mark.parametrize(
    ("metrics", "outcome"),
    [
        ({"longest_wait": 1, "unreachable_users": 1}, "holds"),
        ({"longest_wait": 1}, "holds"),
        ({"longest_wait": 4}, "holds"),
        ({"longest_wait": 4, "unreachable_users": 1}, "fails"),
        ({"longest_wait": 2}, "fails"),
    ],
)
def test_an_older_plan_may_count_the_wait_behind_a_dependence_that_is_never_met(metrics, outcome):
    text = TOWN.replace("node vale", "node vale; node mill; link race: plant -> mill capacity 1")
    text = text.replace("homes:", "miller: any -> mill amount 1\nhomes:")
    text += "network power { node dam supply 1; node mast }\ndepends water.mill on power.mast"
    plan = with_metrics(**metrics)
    for entry in plan["stages"]:
        entry["flows"]["water"]["miller"] = 0
    assert figures(plan, text)[0] == outcome


@pytest.mark.parametrize(
    ("objective", "bound", "gap"),
    [
        ("mmf", {"unserved_at_least": 1}, 2 / 3),  # `homes` waits for 3 periods
        ("maxflow", {"total_flow_at_most": 30}, 6 / 30),  # it carries 24
        ("maxflow", {"flow_lost_at_least": 12}, 4 / 16),  # of 4 × 10
    ],
)
def test_the_gap_is_the_one_between_the_plan_and_its_bound(objective, bound, gap):
    def figures(stated):
        return findings(TOWN, main_first(objective=objective) | {"proof": bound | {"gap": stated}}, objective)

    assert figures(gap)["figures"] == ("holds",)
    assert figures(gap - 0.01)["figures"][1].startswith("`proof.gap` is stated as")


@pytest.mark.parametrize(
    ("part", "key", "date"),
    [
        ("repairs", "start_at", "2027-01-04 10:00"),
        ("repairs", "restored_at", "2027-01-04 18:00"),
        ("stages", "begins_at", "2027-01-04 18:00"),
        ("stages", "ends_at", "2027-01-04 22:00"),
    ],
)
def test_each_date_is_the_beginning_of_its_period(part, key, date):
    def figures(stated):
        plan = spur_first()
        plan[part][-1][key] = stated
        return findings(TOWN + "period 4 h; start 2027-01-04 06:00", plan)["figures"]

    assert figures(date) == ("holds",)
    assert figures("2027-01-04 14:00")[1].endswith(f'is stated as "2027-01-04 14:00", but is "{date}"')


# `spur` is back in period 2 and `main` in 4. Nothing reaches `isle`.
AREAS = """
network water {
  node plant supply 9; node hill, vale, isle; link main: plant -> hill; link spur: plant -> vale
}
demands water {
  a: any -> hill amount 1 users 1 area east; b: any -> vale amount 1 users 9 area east
  c: any -> isle amount 1 users 5 area east; d: any -> plant amount 1 users 2
}
disruption { main work 2; spur }
period 1 d; start 2027-01-04
"""
EAST = {"area": "east", "users": 15, "unreachable_users": 5, "user_periods": 12, "mean_wait": 1.2}
EAST |= {"users_left": 0, "half_back": 2, "nine_tenths_back": 2, "all_back": 4, "all_back_at": "2027-01-07"}
ELSEWHERE = {"area": None, "users": 2, "mean_wait": 0, "all_back": 1}


def with_areas(*areas):
    stages = [
        stage(1, 1, a=0, b=0, c=0, d=1),
        stage(2, 3, a=0, b=1, c=0, d=1),
        stage(4, 4, a=1, b=1, c=0, d=1),
    ]
    plan = document([repair("spur", 1, 2), repair("main", 2, 4)], stages)
    return findings(AREAS, plan | {"metrics": {"areas": list(areas)}})["figures"]


def test_the_figures_of_each_area_are_checked():
    assert with_areas(EAST, ELSEWHERE) == ("holds",)
    assert with_areas(EAST) == ("fails", "`metrics.areas` leaves out null")


@pytest.mark.parametrize("name", list(EAST))
def test_each_false_figure_of_an_area_is_found(name):
    assert with_areas(EAST | {name: 3}, ELSEWHERE)[0] == "fails"
