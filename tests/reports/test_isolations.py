"""Leaks and isolations in every output, on a plan that is written out by hand."""

import csv
import io
import json
from dataclasses import replace
from datetime import timedelta

import pytest
from report_browser import browser, open_page  # noqa: F401

import fairmend
from fairmend.analysis.explain.explanation import Course, explain_demand
from fairmend.analysis.metrics import measure
from fairmend.reports.files.exports import work_orders_csv
from fairmend.reports.files.geojson import plan_geojson
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.reports.html.report import render_report
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.terminal.plan import plan_text
from fairmend.runtime.plan import Baseline, Plan, Proof, Repair, Stage

# A line from the reservoir through A, B and C, and a branch of its own to D.
MODEL = """[JUNCTIONS]
A 0 1
B 0 1
C 0 1
D 0 1
[RESERVOIRS]
R 13
[PIPES]
ra R A 500 100 100
ab A B 500 100 100
bc B C 500 100 100
rd R D 500 100 100
[OPTIONS]
Units LPS
"""
QUAKE = """
period 1 h; start 2027-01-04 06:00
network water { model hydraulic "line.inp"; crs "EPSG:4326"
  node R at (0, 0) supply 1; node A at (1, 0); node B at (2, 0); node C at (3, 0); node D at (0, 1)
  link ra: R -- A; link ab: A -- B; link bc: B -- C; link rd: R -- D }
demands water {
  A: any -> A amount 1; B: any -> B amount 1 users 20; C: any -> C amount 1 users 30; D: any -> D amount 1 }
disruption { bc work 2 leak 9 cm2 isolate 1 closing ab; ra leak 1 cm2; rd leak 2 cm2 }
"""


@pytest.fixture(scope="module")
def plan(tmp_path_factory):
    folder = tmp_path_factory.mktemp("quake")
    (folder / "line.inp").write_text(MODEL)
    (folder / "quake.mend").write_text(QUAKE)
    jobs = [("ra", 2, 3), ("bc", 3, 5), ("rd", 5, 6)]
    runs = [(1, 1, 0.7, 10.0), (2, 2, 0.0, 3.0), (3, 4, 0.0, 2.0), (5, 5, 0.9, 2.0), (6, 6, 0.9, 0.0)]
    stages = tuple(
        Stage(first, last, {"water": {"A": 0.9, "B": flow, "C": flow, "D": 0.9}}, leaked={"water": lost})
        for first, last, flow, lost in runs
    )
    return Plan(
        fairmend.load(folder / "quake.mend"),
        "search",
        "feasible",
        Proof("Nothing is proved."),
        tuple(Repair("water", pipe, "crew", 1, start, back) for pipe, start, back in jobs),
        stages,
        Baseline(stages[-1].flows, 3.6),
        isolations=(Repair("water", "bc", "crew", 1, 1, 2),),
    )


def test_the_json_has_the_water_lost_and_who_is_cut_off_when(plan):
    document = plan_to_json(plan)
    assert (document["stages"][0]["leaked"], document["metrics"]["leaked"]) == ({"water": 10}, {"water": 19})
    assert document["metrics"]["leaked_m3"] == pytest.approx(19 * 3.6)
    assert [(each["element"], each["restored"]) for each in document["isolations"]] == [("bc", 2)]
    (shutoff,) = document["shutoffs"]
    assert [shutoff[key] for key in ("from", "until_at", "users", "demands")] == [
        2,
        "2027-01-04 10:00",
        50,
        ["B", "C"],
    ]
    assert "setbacks" not in document


@pytest.mark.parametrize(("hours", "is_warned"), [(4, False), (5, True)])
def test_leaks_that_run_for_more_than_a_day_call_for_a_replay(plan, hours, is_warned):
    """They run for 5 periods."""
    slow = replace(plan, scenario=replace(plan.scenario, period=timedelta(hours=hours)))
    assert ("--epanet" in plan_text(slow, measure(slow)).plain) == is_warned


def test_the_terminal_and_the_files_say_what_to_close(plan):
    told = " ".join(plan_text(plan, measure(plan)).plain.split())
    assert "Leaks lose 68.4 m³. Isolations cut off 50 users" in told
    assert "isolate bc, closing ab" in told
    assert "4 Jan 07:00 4 Jan 10:00 bc C and B (50 users)" in told
    rows = [
        (r["element"], r["to_close"], r["task"]) for r in csv.DictReader(io.StringIO(work_orders_csv(plan)))
    ]
    assert rows[:3] == [("bc", "bc, ab", "isolate"), ("ra", "", "repair"), ("bc", "", "repair")]
    links = [feature["properties"] for feature in json.loads(plan_geojson(plan))["features"][:2]]
    assert [(link["closed_from"], link["closed_until"]) for link in links] == [(None, None), (2, 5)]


def test_reasons_name_the_isolation_and_the_leaks_on_the_demand_s_own_side_of_the_source(plan):
    episodes = explain_demand(Course(plan.scenario, plan.repairs, plan.stages, plan.isolations), 0, 1)
    first, second, *later = (Wording(plan.scenario).reason(each.reason) for each in episodes)
    assert "Water is lost at bc (a leak of 9 cm²) and ra (a leak of 1 cm²)." in first
    assert second == "Cut off by the isolation of bc (back in period 5, Mon 4 Jan 10:00)."
    assert not any("lost" in reason for reason in later)


def test_a_rise_that_an_isolation_brings_is_put_down_to_it(plan):
    first, *later = plan.stages
    low = replace(first, flows={"water": first.flows["water"] | {"A": 0.5}})
    episodes = explain_demand(Course(plan.scenario, plan.repairs, (low, *later), plan.isolations), 0, 0)
    told = Wording(plan.scenario).reason(episodes[0].reason)
    assert told.endswith("More comes with the isolation of bc (from period 2, Mon 4 Jan 07:00).")


@pytest.mark.slow
def test_the_map_shows_what_leaks_and_what_is_closed(plan, open_page):  # noqa: F811
    page = open_page(render_report({"plan": plan}))
    page.wait_for_selector("[data-ready]")
    page.fill("#period", "2")
    states = page.eval_on_selector_all(".map [data-state]", "all => all.map(each => each.dataset.state)")
    assert sorted(states) == ["isolated", "isolated", "leaking", "working"]
    assert "Close bc and ab." in page.text_content("#orders")
