"""Work orders with measures and isolations, and the changes in them."""

from dataclasses import replace
from pathlib import Path

import pytest
from commandline import run, run_json

import fairmend
from fairmend.dsl.ir import Element, Progress
from fairmend.replanning.routine import News, updated
from fairmend.reports.files.plan_json import changes_keys
from fairmend.reports.terminal.changes import changes_text
from fairmend.runtime.plan import Baseline, Plan, Proof, Repair

JOBS = """
disruption { P3 work 4 h burst 9 cm2 isolate 1 h closing P1; "link 10" work 3 h optional }
measures { tanker: serves c 2 work 2 h; spare: serves b 2 work 2 h }
"""
HEADER = "element,crew,member,start,restored,actual_start,actual_back,task\n"
ORDERS = """P3,crew,1,1,2,,,isolate
tanker,crew,1,2,4,,,measure
P3,crew,1,4,8,,,repair
link 10,crew,1,8,11,,,repair
"""
P3 = Element("water", "P3")


@pytest.fixture
def morning(water):
    def read(orders, now, unfilled="as-planned", header=HEADER):
        Path("o.csv").write_text(header + orders)
        return updated(fairmend.parse(water + JOBS), News.of("o.csv", now, unfilled=unfilled))

    return read


def test_an_isolation_and_a_measure_are_facts_by_their_own_work(morning):
    today = morning(ORDERS, 4)
    assert today.scenario.progress == (
        Progress(P3, 1, None, "crew", 1, isolation=True),
        Progress(Element("water", "tanker"), 2, None, "crew", 1),
    )
    assert today.warnings == ()  # `spare` was left undone, and so has no row
    assert [each.start for each in today.last.isolations] == [1]
    assert [each.start for each in today.last.repairs] == [2, 4, 8]


def test_an_isolation_is_asked_about_by_name(morning):
    with pytest.raises(fairmend.FairmendError, match=r"line 2.*the isolation of `P3` was to start"):
        morning(ORDERS, 2, unfilled=None)


def test_without_the_column_a_row_is_the_repair_or_the_measure(morning):
    today = morning("tanker,crew,1,1\nP3,crew,1,9\n", 3, header="element,crew,member,start\n")
    assert today.scenario.progress == (Progress(Element("water", "tanker"), 1, None, "crew", 1),)
    assert today.warnings == ("o.csv has no row for the isolation of `water.P3`: planned as not started",)


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("link 10,crew,1,20,21,{},,isolate\n", "has no isolation"),
        ("hose,crew,1,20,21,{},,measure\n", "no measure"),
    ],
)
def test_a_task_that_the_scenario_has_lost(morning, row, cause):
    assert cause in morning(ORDERS + row.format("no"), 4).warnings[0]
    with pytest.raises(fairmend.FairmendError, match=cause):
        morning(ORDERS + row.format("3"), 4)


def test_the_changes_cover_isolations_and_undone_work(morning):
    today = morning(ORDERS, 2, unfilled="not-started")
    repairs = (Repair("water", "P3", "crew", 1, 4, 8),)
    undone = tuple(Element("water", name) for name in ("link 10", "tanker", "spare"))
    plan = Plan(today.scenario, "search", "feasible", Proof(""), repairs, (), Baseline({}, 0), undone=undone)
    plan = replace(plan, isolations=(Repair("water", "P3", "crew", 1, 2, 3),))
    assert [" ".join(line.split()) for line in changes_text(plan, today.last, "o.csv").splitlines()[1:]] == [
        "Still to start: 2 jobs, with 3 changes from o.csv.",
        "",
        "element was is now",
        "isolate P3 Mon 4 Jan 06:00, crew Mon 4 Jan 07:00, crew",
        "tanker Mon 4 Jan 07:00, crew left undone",
        "link 10 Mon 4 Jan 13:00, crew left undone",
    ]
    isolation, tanker, _ = changes_keys(plan, today.last)["changes"]
    assert (isolation["isolation"], isolation["after"]["start"]) == (True, 2)
    assert (tanker["before"]["start"], tanker["after"]) == (2, None)


@pytest.mark.slow
def test_the_orders_carry_an_added_burst_and_its_isolation_from_morning_to_morning(water):
    Path("w.mend").write_text(water)
    Path("o.csv").write_text(
        "element,actual_start,work,kind,size,isolate,closing\nP3,no,4 h,burst,9 cm2,2 h,10\n"
    )
    news = ("w.mend", "--done", "o.csv", "--unfilled", "as-planned")
    for now in (1, 2, 4):  # before the isolation, during it, and during the repair
        assert run("solve", *news, "--now", now, "--work-orders", "o.csv").exit_code == 0
    plan = run_json("solve", *news, "--now", 9)
    assert [(each["start"], each["restored"]) for each in plan["isolations"] + plan["repairs"]] == [
        (1, 3),
        (3, 7),
    ]
    assert plan["changes"] == plan["damage_changes"] == []
    assert "work 4 h; burst 9 cm2; isolate 2 h; closing water." in Path("o.csv").read_text()
