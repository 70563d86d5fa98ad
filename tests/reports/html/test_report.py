"""What the page says before any script runs."""

import html
import re
from dataclasses import replace
from xml.etree import ElementTree

import pytest
from made_plans import demand, made_plan
from report_scenarios import AWKWARD, VALLEY, valley

import fairmend
from fairmend.analysis.compare import line_up
from fairmend.analysis.metrics import measure
from fairmend.dsl.ir import Objective
from fairmend.reports.html.charts import service_curve
from fairmend.reports.html.report import render_report
from fairmend.reports.html.summary import headline_cards
from fairmend.reports.html.tradeoffs import tradeoffs
from fairmend.reports.shared.charts import Axis, draw_chart, line_style
from fairmend.runtime.plan import Proof


def cards(plan):
    return {card.label: (card.figure, card.detail) for card in headline_cards(plan, measure(plan))}


def text_of(page):
    return " ".join(html.unescape(re.sub(r"(?s)<(script|style).*?</\1>|<[^>]*>", " ", page)).split())


@pytest.mark.slow
def test_the_page_reads_without_a_script_and_is_the_same_each_time():
    page = render_report({"fair": valley()})
    for phrase in [
        "No service at the start 1,000 users That is 25% of all 4,000.",
        "Everyone is back Period 2 From then on they all get some service.",
        "Everything is repaired by period 4.",
        "Longest wait 1 period For farms (1,000 users).",
        "What is proved The best plan",
        "1 spur crew 1 2 Reconnects farms (1,000 users). Leaves less for homes (3,000 users).",
        "2 main crew 2–3 4 Lifts homes and farms (4,000 users).",
        "farms 1,000 1 period 2 40% homes 3,000 0 never cut off 50%",
    ]:
        assert phrase in text_of(page)
    assert page == render_report({"fair": valley()})
    ids = re.findall(r' id="([^"]+)"', page)
    assert len(ids) == len(set(ids))


def test_a_plan_that_leaves_people_out_does_not_say_that_everyone_is_back():
    found = cards(fairmend.solve(fairmend.parse(VALLEY + "horizon 1")))
    assert (found["Everyone is back"][0], found["Longest wait"][0]) == ("Not by period 1", "1 period or more")


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:warning")
def test_those_whom_no_repair_can_reach_are_told_apart():
    text = VALLEY.replace("  link main", "  node island\n  link main").replace(
        "  farms:", "  far: any -> island amount 1 users 7\n  farms:"
    )
    found = cards(fairmend.solve(fairmend.parse(text)))
    figure, detail = found["Everyone who can be reached is back"]
    assert (figure, found["Longest wait"][0]) == ("Period 2", "1 period")
    assert "No repair can bring a path to 7 users." in detail
    page = text_of(render_report({"plan": fairmend.solve(fairmend.parse(text))}))
    assert page.index("no path leads to far (7 users).") < page.index("No service at the start")
    assert page.index("far 7 4 no path") < page.index("farms 1,000 1 period 2")


def test_an_unproved_plan_is_not_called_best():
    plan = replace(valley(), status="feasible", proof=Proof("", 999), interrupted=True)
    figure, detail = cards(plan)["What is proved"]
    assert (figure, detail.startswith("The search was interrupted.")) == ("Not proved best", True)


def test_a_bound_that_is_met_is_claimed_for_the_waiting_alone():
    figure, detail = cards(replace(valley(), status="feasible", proof=Proof("", 1000)))["What is proved"]
    assert (figure, "not proved best" in detail) == ("The least waiting", True)


def test_what_fairness_gained_and_what_it_cost():
    fair = made_plan([(1, [0, 4]), (2, [4, 4])])
    most = made_plan([(3, [0, 10])], objective=Objective.MAXFLOW)
    (tradeoff,) = tradeoffs(line_up({"mmf": fair, "maxflow": most}), "your order")
    assert tradeoff.gained == (
        "2 fewer user-periods with no service (1 against 3), a longest wait of 1 period against 3 or more "
        "and more even service (Gini 0.17 against 0.50)."
    )
    assert tradeoff.cost == "33.3% less flow in all (20 against 30)."


def test_a_rival_that_does_better_is_counted_as_a_cost():
    plans = {"mmf": made_plan([(2, [0, 4]), (1, [4, 4])]), "your order": made_plan([(3, [4, 4])])}
    (tradeoff,) = tradeoffs(line_up(plans), "your order")
    assert tradeoff.gained.startswith("Nothing") and tradeoff.cost.startswith("2 more user-periods")


def test_the_service_curve_counts_each_user_in_each_period():
    plan = made_plan([(1, [0, 6]), (3, [2, 6])], demands=[demand("few"), demand("many", users=2)])
    curve = service_curve("plan", line_up({"plan": plan}).plans["plan"])
    assert (curve.values, curve.edges) == ([0, 2, 3], pytest.approx([0, 1 / 12, 4 / 12, 1]))
    assert curve.labels[0] == "0, such as few in period 1"


def test_names_in_a_chart_stay_text():
    def paint(axes):
        for index, name in enumerate(AWKWARD):
            axes.plot([0, 1], [0, index], label=name, **line_style(index))

    drawing = ElementTree.fromstring(draw_chart(AWKWARD[1], "", Axis(AWKWARD[3]), Axis("y"), paint).svg)
    assert set(AWKWARD[:3]) < set(drawing.itertext())
    assert not [element for element in drawing.iter() if element.tag.endswith(("script", "img", "style"))]


def test_lines_differ_by_more_than_colour():
    assert len({str(line_style(index)["linestyle"]) for index in range(8)}) == 8


def test_a_tier_that_no_repair_can_reach_is_not_said_never_to_wait():
    with pytest.warns(UserWarning, match="no-path"):
        scenario = fairmend.parse("""
        network w { node s supply 9; node farm, clinic; link pipe: s -- farm }
        demands w { any -> farm amount 1; any -> clinic amount 1 users 40 tier 1 }
        disruption { pipe }
        """)
    _, detail = cards(fairmend.solve(scenario))["Longest wait"]
    assert detail.endswith("Tier 1 never waits, apart from 40 users whom no repair can reach.")
