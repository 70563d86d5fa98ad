"""Measures, undone work and stock in every output. Who gains is plain from the one path of each demand."""

import csv
import io
import json
from dataclasses import replace
from functools import cache

import pytest
from report_browser import browser, open_page  # noqa: F401
from studying import conduct, design_of

import fairmend
from fairmend.analysis.compare import line_up
from fairmend.analysis.explain.explanation import Course, explain_demand
from fairmend.analysis.optional import account_of, benefits
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.reports.files.exports import work_orders_csv
from fairmend.reports.files.geojson import plan_geojson
from fairmend.reports.html.report import render_report
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.optional_work import trickle_warning
from fairmend.reports.study.json import study_to_json
from fairmend.reports.terminal.comparison import comparison_text
from fairmend.reports.terminal.plan import plan_text

# The one generator goes to the town. The farm's line costs too much, and the tie would change nothing.
STORM = """
horizon 8; objective mmf by share; basic 50%
network grid { crs "EPSG:4326"
  node plant at (1, 1) supply 100; node town at (2, 1); node farm at (1, 2)
  node clinic at (0, 1); node mill at (1, 0)
  node big at (2.3, 1.3) supply 6; node small at (1.3, 2.3) supply 2
  link feeder: plant -> town; link line: plant -> farm; link spur: plant -> clinic; link race: plant -> mill
  link big -> town; link small -> farm; link tie: plant -> mill }
demands grid {
  town: any -> town amount 10 users 900; farm: any -> farm amount 2 users 5
  clinic: any -> clinic amount 4 users 30; mill: any -> mill amount 1 }
disruption { feeder work 5; spur work 6; line work 1 optional uses money 60 }
measures { big uses generators; small uses generators; tie uses money 70; tanker: serves clinic 3 }
stock { generators: 1; money: 50 }
crews { crew: 4 }
"""


@cache
def storm():
    return fairmend.solve(fairmend.parse(STORM))


def words(text):
    return " ".join(text.plain.split())


def reasons(plan, demand):
    episodes = explain_demand(Course(plan.scenario, plan.repairs, plan.stages), 0, demand)
    return [Wording(plan.scenario).reason(each.reason) for each in episodes]


def test_the_json_says_for_whom_and_who_is_left_and_which_stock_is_short():
    document = storm().to_json()
    assert {each["element"]: each["helps"]["users"] for each in document["put_in"]} == {
        "big": 900,
        "tanker": 30,
    }
    assert [each["element"] for each in document["undone"]] == ["line", "small", "tie"]
    assert [
        (each["element"], each["left_without"]["demands"], each["lacks"]) for each in document["forgone"]
    ] == [
        ("line", {"grid": ["farm"]}, ["money"]),
        ("small", {"grid": ["farm"]}, ["generators"]),
        ("tie", {}, ["money"]),
    ]
    stock = [(each["used"], [job["element"] for job in each["too_little_for"]]) for each in document["stock"]]
    assert stock == [(1, ["small"]), (0, ["line"])]


def test_a_job_that_only_widens_a_path_is_seen_to_help_unless_the_network_is_too_large(monkeypatch):
    narrow = STORM.replace("race: plant -> mill", "race: plant -> mill capacity 0.2")
    plan = fairmend.solve(fairmend.parse(narrow))
    tie = account_of(plan, plan.metrics).undone[-1]
    assert (tie.job.element.name, [who.demand.name for who in tie.left_without]) == ("tie", ["mill"])
    monkeypatch.setattr(benefits, "_MOST_EFFORT", 0)
    assert account_of(plan, plan.metrics).undone[-1].would_help is None


def test_two_undone_jobs_in_a_row_both_leave_the_demand_without():
    text = """horizon 3; network n { node s supply 1; node a, b; link x: s -> a; link y: a -> b }
    demands n { any -> b amount 1 }; disruption { x, y optional uses kits }; stock { kits: 1 }"""
    plan = fairmend.solve(fairmend.parse(text))
    assert [len(each.left_without) for each in account_of(plan, plan.metrics).undone] == [1, 1]


# The pipe lies across the river, and the depot on this side.
RIVER = """horizon 12; travel on roads; crews { crew: 1 at roads.near }
network roads { node near, far; link bridge: near -- far time 1; link ford: near -- far time 1 }
network w { node s supply 9; node a; link pipe: s -- a }; demands w { homes: any -> a amount 1 }
disruption { w.pipe at roads.far optional }
"""


def account(text):
    plan = fairmend.solve(fairmend.parse(text))
    return account_of(plan, plan.metrics)


def names(demands):
    return [who.demand.name for who in demands]


def test_each_road_that_would_open_the_way_to_a_job_helps_whom_that_job_helps():
    found = account(RIVER + "disruption { bridge, ford optional uses steel }; stock { steel: 0 }")
    assert [names(each.left_without) for each in found.undone] == [["homes"]] * 3
    assert {each.name for each in found.stock[0].too_little_for} == {"bridge", "ford"}


def test_a_temporary_bridge_is_for_those_whom_the_crew_reaches_by_it():
    found = account(RIVER + "measures { ford }; disruption { bridge work 30 }")
    assert [names(each.helps) for each in found.put_in] == [["homes"]]


def test_a_bridge_that_lacks_its_steel_would_have_brought_a_planned_repair_sooner():
    found = account(RIVER + "measures { ford uses steel }; disruption { bridge work 6 }; stock { steel: 0 }")
    (ford,) = found.undone
    assert (names(ford.would_help), ford.left_without) == (["homes"], ())
    assert found.stock[0].held_back


def test_a_road_beside_an_open_one_is_credited_with_nobody():
    (bridge,) = account(RIVER + "disruption { bridge optional }").undone
    assert bridge.would_help == ()


def test_a_road_is_not_credited_with_what_was_done_without_it():
    facts = "disruption { bridge, ford optional }; now 4; progress { w.pipe back 3 }"
    assert [each.would_help for each in account(RIVER + facts).undone] == [(), ()]


def test_a_job_helps_whom_those_after_it_help():
    found = account("""horizon 9; network n { node s supply 1; node a, pad; link x: s -> a }
    demands n { d: any -> a amount 1 }; disruption { x work 30 }
    measures { pad uses gravel; tanker: serves d 1 after pad }; stock { gravel: 0 }""")
    assert [names(each.left_without) for each in found.undone] == [["d"], ["d"]]
    assert found.stock[0].held_back


def test_the_terminal_tells_of_it():
    told = words(plan_text(storm(), storm().metrics))
    assert "The planned work is done by period 7." in told
    assert "It puts in 2 of 4 measures. It leaves 1 repair undone." in told
    assert "The stock of generators held the plan back: too little is left for small." in told
    assert "big period 2 town (900 users)" in told
    assert "line Left without basic service: farm (5 users). Too little is left of money." in told
    assert "plan put in undone used used ours 2 1 1 0" in words(comparison_text(line_up({"ours": storm()})))


def test_the_files_mark_measures_and_undone_work():
    rows = {row["element"]: row for row in csv.DictReader(io.StringIO(work_orders_csv(storm())))}
    assert {name: (row["task"], row["stock_used"]) for name, row in rows.items()} == {
        "feeder": ("repair", ""),
        "spur": ("repair", ""),
        "big": ("measure", "generators 1"),
        "tanker": ("measure", ""),
    }
    features = {f["properties"]["element"]: f for f in json.loads(plan_geojson(storm()))["features"]}
    marks = [
        [features[name]["properties"][key] for key in ("damaged", "task", "undone")]
        for name in ("line", "big", "race")
    ]
    assert marks == [[True, "repair", True], [False, "measure", False], [False, None, None]]
    assert features["tanker"]["geometry"]["coordinates"] == [0, 1]


def test_reasons_name_measures_and_never_call_them_damaged():
    assert (
        reasons(storm(), 0)[0]
        == "No path. The first to reopen waits for the supply at big (a measure; in place from period 2)."
    )
    assert reasons(storm(), 1) == [
        "No path, and none opens in this plan. One would need line (damaged; left undone)."
    ]
    assert reasons(storm(), 2)[1].endswith(
        "spur (damaged; back in period 7). Served on the spot by tanker (3)."
    )


@pytest.mark.slow
def test_a_tanker_and_a_generator_that_come_together_each_have_their_own_credit():
    page = render_report({"plan": storm()})
    assert "Reconnects town (900 users).\n" in page
    assert "Reconnects clinic (30 users).\n" in page


def test_a_measure_that_wins_by_a_trickle_is_warned_of():
    tiny = STORM.replace("supply 6", "supply 0.5").replace("; basic 50%", "")
    with pytest.warns(
        UserWarning, match=r"with big, town \(900 users\) would count as served on 5% .* `basic 50%`"
    ):
        plan = fairmend.solve(fairmend.parse(tiny))
    assert (
        trickle_warning(replace(plan, scenario=replace(plan.scenario, basic=storm().scenario.basic))) is None
    )
    assert trickle_warning(replace(storm(), scenario=replace(storm().scenario, basic=None))) is None


def test_a_study_counts_them_and_refuses_a_draw_that_the_stock_cannot_mend(tmp_path):
    design = design_of(
        STORM.replace("work 5", "work 5 to 6"), draws=2, crews=["4"], objectives=["mmf by share"]
    )
    (case,) = study_to_json(conduct(tmp_path / "study", design)[0])["cases"]
    assert {each["element"]: each["draws"] for each in case["put_in"] + case["undone"]} == {
        "big": 2,
        "tanker": 2,
        "line": 2,
    }
    assert [(each["mean_used"], each["held_back"]["draws"]) for each in case["stock"]] == [(1, 2), (0, 2)]
    with pytest.raises(ScenarioError, match=r"with seed \d+, the jobs that must be done use 51 of `money`"):
        design_of(STORM.replace("spur work 6", "spur chance 5% uses money 51"), draws=200)


@pytest.mark.slow
def test_the_map_marks_measures(open_page):  # noqa: F811
    page = open_page(render_report({"plan": storm()}))
    page.wait_for_selector("[data-ready]")
    page.fill("#period", "3")
    states = page.eval_on_selector_all(".map [data-state]", "all => all.map(each => each.dataset.state)")
    assert sorted(states) == ["down", "measure", "measure", "spare", "spare", "working", "working"]
    assert "Serves clinic with 3, at clinic." in page.text_content("#orders")
