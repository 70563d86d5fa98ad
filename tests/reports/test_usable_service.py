"""Whatever is shown as "back" means usable service, and the released keys still mean any flow."""

import json
from functools import cache

import pytest
from made_plans import demand, made_plan

import fairmend
from fairmend.analysis.compare import line_up
from fairmend.analysis.metrics import measure
from fairmend.dsl.ir import Basic
from fairmend.reports.files.geojson import plan_geojson
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.reports.html.report import render_report
from fairmend.reports.terminal.comparison import comparison_text
from fairmend.reports.terminal.plan import plan_text

# The generator gives 1 of 2,000 from 07:00. The feeder's 10 hours end at 17:00, in period 12.
TRICKLE = """
period 1 h; start 2027-01-04 06:00; objective mmf by share
network grid { crs "EPSG:4326"
  node sub at (1, 1) supply 5000; node town at (1, 2); node genset at (2, 2) supply 1
  link feeder: sub -> town; link hookup: genset -> town }
demands grid { town: any -> town amount 2000 users 2000 }
disruption { feeder work 10 h after hookup; hookup work 1 h }
connected at 0.5
"""


@cache
def trickle():
    return fairmend.solve(fairmend.parse(TRICKLE))


def words(text):
    return " ".join(text.plain.split())


@pytest.mark.parametrize(
    ("settings", "back"),
    [
        ({}, 2),
        ({"connected_at": 2}, 3),
        ({"connected_at": 2, "basic": Basic(3)}, 4),
        ({"connected_at": 3, "basic": Basic(2)}, 3),
        ({"connected_at": 100}, 5),  # more than it asks for
    ],
)
def test_back_is_the_need_or_else_connected_at_or_else_any_flow(settings, back):
    stages = [(1, [flow]) for flow in (0, 1, 4 - 1e-9, 6, 8)]
    metrics = measure(made_plan(stages, demands=[demand("town", amount=8, users=2)], **settings))
    assert (metrics.waits[0].back, metrics.usable_waits[0].back) == (2, back)


def test_the_terminal_does_not_call_a_trickle_back():
    told = words(plan_text(trickle(), measure(trickle())))
    assert "The longest wait for any flow is 1 period (1 h)." in told
    assert "Everyone has usable service (0.5 for each user) from period 12 (Mon 4 Jan 17:00)." in told
    assert "Cut off periods flow in flow at users demands 1 (1 h) 2 Mon 4 Jan 07:00" in told
    assert "Below usable service periods back in back at users demands 11 (11 h) 12 Mon 4 Jan 17:00" in told
    assert "07:00" not in words(comparison_text(line_up({"plan": trickle()})))


def test_files_add_the_date_beside_the_released_one():
    metrics = plan_to_json(trickle())["metrics"]
    town = next(
        f["properties"] for f in json.loads(plan_geojson(trickle()))["features"] if f["properties"]["users"]
    )
    dates = ("2027-01-04 07:00", "2027-01-04 17:00")
    assert (metrics["waits"][0]["back_at"], metrics["usable_waits"][0]["back_at"]) == dates
    assert (town["back_at"], town["usable_back_at"]) == dates


def test_verify_checks_the_usable_waits():
    document = plan_to_json(trickle())
    assert fairmend.verify(trickle().scenario, document).passed
    document["metrics"]["usable_waits"][0]["back"] = 2
    assert not fairmend.verify(trickle().scenario, document).passed


@pytest.mark.slow
def test_the_page_does_not_call_a_trickle_back():
    page = " ".join(render_report({"plan": trickle()}).split())
    assert '<h3>Everyone is back</h3> <p class="figure">Mon 4 Jan 17:00</p>' in page
    assert 'data-sort="12">period 12 (Mon 4 Jan 17:00)</td>' in page
