"""An aftershock, and jobs done by members who are gone, in every output."""

from dataclasses import replace
from functools import cache

import pytest

import fairmend
from fairmend.analysis.explain.explanation import Course, explain_demand
from fairmend.analysis.metrics import measure
from fairmend.analysis.metrics.setbacks import setbacks_of
from fairmend.reports.files.exports import work_orders_csv
from fairmend.reports.html.report import render_report
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.terminal.plan import plan_text
from fairmend.reports.terminal.plan_tables import service_table
from fairmend.reports.terminal.tables import tables_text
from fairmend.runtime.plan import Baseline, Plan, Proof, Repair, Stage

AFTERSHOCK = """
basic 1; now 5
network power { node plant supply 5; node east; link line: plant -> east }
network water { node well supply 5; node pump, town
  link well -> pump; link main: pump -> town; link spur: town -> well }
demands water { town: any -> town amount 2 }
depends water.pump on power.east
disruption { water.main work 2; water.spur; power.line work 2 fails 4 }
crews { fitters: 1 }
progress { water.main start 1 by helpers member 3; water.spur start 1 by fitters member 2 }
"""


@cache
def plan():
    repairs = (
        Repair("water", "main", "helpers", 3, 1, 3),
        Repair("water", "spur", "fitters", 2, 1, 2),
        Repair("power", "line", "fitters", 1, 5, 7),
    )
    runs = [(1, 2, 0.0), (3, 3, 2.0), (4, 6, 0.0), (7, 7, 2.0)]
    stages = tuple(Stage(first, last, {"power": {}, "water": {"town": flow}}) for first, last, flow in runs)
    scenario = fairmend.parse(AFTERSHOCK)
    return Plan(scenario, "search", "optimal", Proof(""), repairs, stages, Baseline(stages[-1].flows, 2))


def test_nothing_is_blamed_before_it_fails():
    episodes = explain_demand(Course(plan().scenario, plan().repairs, plan().stages), 1, 0)
    assert [(each.first, Wording(plan().scenario).reason(each.reason)) for each in episodes] == [
        (1, "No path. The first to reopen waits for main (damaged; back in period 3)."),
        (3, "Gets all that it asks for."),
        (
            4,
            "No path. The first to reopen waits for pump "
            "(no support from power.east, which is cut off from supply; back in period 7).",
        ),
        (7, "Gets all that it asks for."),
    ]


def test_a_failure_is_told_of_and_is_no_repair_that_lowers_service():
    assert setbacks_of(plan(), measure(plan())) == []
    assert "power.line, which failed later, in period 4." in plan_text(plan(), measure(plan())).plain


@pytest.mark.slow
def test_members_who_are_gone_keep_their_jobs():
    told = " ".join(plan_text(plan(), measure(plan())).plain.split())
    assert "helpers 3 water.main 1 2 fitters 2 water.spur" in told
    assert ",helpers,3,1,2,3," in work_orders_csv(plan())
    page = render_report({"plan": plan()})
    assert "helpers 3" in page
    assert page.count("<h3>Work order for") == 1


def test_a_table_that_is_cut_short_keeps_the_service_of_today():
    today = replace(plan(), scenario=replace(plan().scenario, now=3))
    (text,) = tables_text([service_table(today, measure(today))], 3)
    assert [line.split()[0] for line in text.plain.splitlines()[-3:]] == ["1-2", "3", "7"]
