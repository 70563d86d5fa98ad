"""The reasons under each model, in the words that people read."""

import pytest

import fairmend
from fairmend.analysis.explain.course import Course
from fairmend.analysis.explain.explanation import explain_demand
from fairmend.analysis.metrics import measure
from fairmend.analysis.metrics.setbacks import Measure, Setback, setbacks_of
from fairmend.dsl.ir import Element
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.terminal.plan import plan_text
from fairmend.runtime.solve import evaluate


def followed(text):
    """The plan that takes the jobs as they are listed."""
    return evaluate(fairmend.parse(text), [], name="as listed")


def story(plan, demand=0):
    wording = Wording(plan.scenario)
    episodes = explain_demand(Course(plan.scenario, plan.repairs, plan.stages), 0, demand)
    return [(each.first, pytest.approx(each.flow), wording.reason(each.reason)) for each in episodes]


def test_a_detour_is_explained_by_what_is_down_on_the_usual_route():
    plan = followed("""
        network roads { model distance
          node depot supply 1; node ford, village, farm
          link bridge: depot <-> ford time 1; link street: ford <-> village time 1
          link pass: depot <-> village time 8; link track: depot <-> farm time 1 }
        demands roads { village: any -> village amount 12 }
        disruption { track; bridge; street remaining 50% }""")
    street = "Its usual route is slower at street (down to 50%; back in period 4)."
    assert story(plan) == [
        (1, 12 * 2 / 8, f"Takes a detour that avoids bridge (damaged; back in period 3). {street}"),
        (3, 12 * 2 / 3, street),
        (4, 12, "Gets all that it asks for."),
    ]


def test_a_detour_may_be_round_a_junction():
    plan = followed("""
        network roads { model distance
          node depot supply 1; node square, village
          link depot <-> square time 1; link square <-> village time 1; link depot <-> village time 4 }
        demands roads { village: any -> village amount 1 }
        disruption { square }""")
    assert story(plan)[0] == (1, 0.5, "Takes a detour that avoids square (damaged; back in period 2).")


# Parallel lines share power in inverse proportion to their reactance, so the weak one limits them all.
BRAESS = """
network grid { model dc
  node plant supply 90; node city
  link main: plant -- city capacity 100 reactance 1
  link weak: plant -- city capacity 10 reactance 1
  link short: plant -- city capacity 100 reactance 0.5 }
demands grid { city: any -> city amount 100 }
disruption { weak; short }
"""


def test_power_is_held_by_the_line_or_the_supply_at_its_limit():
    no_more = "No repair in the listed periods brings it noticeably more."
    assert story(followed(BRAESS)) == [
        (1, 90, f"The supply at plant (90) is used up. {no_more}"),
        (2, 20, "Line weak (10) is at its limit. More comes with short (damaged; back in period 3)."),
        (3, 40, f"Line weak (10) is at its limit. {no_more}"),
    ]


def test_what_serves_a_neighbour_on_the_spot_is_named_for_what_it_leaves_over():
    plan = followed("""
        horizon 4
        network grid { model dc
          node plant supply 10; node east, west
          link plant -- east reactance 1; link plant -- west reactance 1 }
        demands grid { east: any -> east amount 10; west: any -> west amount 10 }
        measures { genset: serves west 10 work 1 }
        now 3; progress { genset back 2 }""")
    more = "More comes with genset (a measure; in place from period 2)."
    assert story(plan)[0] == (1, 5, f"The supply at plant (10) is used up. {more}")


def test_a_rise_that_a_failure_brings_does_not_hide_the_repair_that_follows():
    # East has 5 while it shares the one line, 10 once west is cut off, and 20 with the second line.
    plan = followed("""
        network grid { model dc
          node plant supply 99; node east, west
          link one: plant -- east capacity 10 reactance 1; link two: plant -- east capacity 10 reactance 1
          link spur: east -- west reactance 1 }
        demands grid { east: any -> east amount 30; west: any -> west amount 30 }
        disruption { two; spur fails 2 }; now 2""")
    assert story(plan)[0] == (
        1,
        5,
        "Line one (10) is at its limit. More comes with two (damaged; back in period 3).",
    )


def test_a_line_at_its_limit_is_blamed_only_by_those_that_it_holds():
    plan = followed("""
        network grid { model dc
          node plant supply 100; node east, west
          link e: plant -- east capacity 3 reactance 1; link w: plant -- west capacity 7 reactance 1 }
        demands grid { east: any -> east amount 10; west: any -> west amount 10 }""")
    assert story(plan, 0)[0][2].startswith("Line e (3) is at its limit.")
    assert story(plan, 1)[0][2].startswith("Line w (7) is at its limit.")


def test_a_repair_that_lowers_service_is_pointed_out_with_each_sources_output():
    plan = followed(BRAESS)
    text = plan_text(plan, measure(plan)).plain
    assert "Repairing weak lowers service in period 2: the total flow falls from 90 to 20." in text
    assert text.splitlines()[-1].split() == ["plant", "90", "20", "90", "40", "90"]
    assert plan_to_json(plan)["setbacks"] == [
        {
            "period": 2,
            "repairs": [{"network": "grid", "element": "weak"}],
            "measure": "total_flow",
            "network": "grid",
            "before": pytest.approx(90),
            "after": pytest.approx(20),
        }
    ]


def test_reconnecting_a_large_demand_with_few_users_can_raise_the_shortfall():
    plan = followed("""
        network w { node plant supply 10; node town, mill
          link plant -> town; link lane: plant -> mill }
        demands w { town: any -> town amount 10 users 1000; mill: any -> mill amount 30 }
        disruption { lane }
        objective mmf by share; basic 50%""")
    # All then get a quarter of their amount, which is half of their need.
    expected = Setback(2, (Element("w", "lane"),), Measure.SHORTFALL, 1, pytest.approx(1001 / 4))
    assert setbacks_of(plan, measure(plan)) == [expected]


def test_giving_up_flow_to_reconnect_somebody_is_no_setback():
    # Of what goes to the farm, 2/3 takes the thin line, and so does 1/3 of the city's: 2f + c = 30.
    plan = followed("""
        network grid { model dc
          node plant supply 100; node city, tee, farm
          link plant -- city reactance 1; link city -- tee reactance 1
          link plant -- tee capacity 10 reactance 1; link spur: tee -- farm reactance 1 }
        demands grid { city: any -> city amount 50; farm: any -> farm amount 50 }
        disruption { spur }""")
    metrics = measure(plan)
    assert [stage.service.total_flow for stage in metrics.stages] == pytest.approx([30, 20])
    assert setbacks_of(plan, metrics) == []


def test_water_is_held_by_the_pressure_at_its_junction(tmp_path):
    # The pipes are so wide that they lose no head, so a pressure is a difference of height.
    (tmp_path / "town.inp").write_text(
        "[OPTIONS]\nUNITS LPS\n[RESERVOIRS]\npond 3.55\nlake 30\n[JUNCTIONS]\nhome 0 1\n"
        "[PIPES]\nlow pond home 1 1000 140 0 CV\nhigh lake home 1 1000 140\n"
    )
    (tmp_path / "town.mend").write_text("""
        network water { model hydraulic "town.inp"
          node pond, lake supply 1; node home; link low: pond -> home; link high: lake -- home }
        demands water { home: any -> home amount 1 }
        disruption { high }""")
    plan = evaluate(fairmend.load(tmp_path / "town.mend"), [], name="as listed")
    assert story(plan)[0][2] == (
        "The pressure there is 3.5 m, and its whole amount needs 14 m. "
        "More comes with high (damaged; back in period 2)."
    )
