"""Areas in every output. The waits are worked out by hand from the order that `after` forces."""

import csv
import io
import json
from functools import cache

import pytest
from made_plans import demand, made_plan
from studying import conduct, design_of

import fairmend
from fairmend.analysis.compare import line_up
from fairmend.analysis.metrics import measure
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Basic
from fairmend.reports.files.exports import areas_csv, check_areas, flows_csv
from fairmend.reports.files.geojson import plan_geojson
from fairmend.reports.html.report import render_report
from fairmend.reports.study.json import study_to_json
from fairmend.reports.study.text import study_text
from fairmend.reports.terminal.comparison import comparison_text
from fairmend.reports.terminal.plan import plan_text

pytestmark = pytest.mark.filterwarnings("ignore:warning.no-path")

# The links are back in periods 2, 4 and 7. In the north 50 wait 1 period, 40 wait 3 and 10 wait 6: 230.
TOWN = """
network water { crs "EPSG:4326"
  node s at (1, 1) supply 99; node a at (1, 2); node b at (2, 2); node c at (3, 2); node isle at (4, 4)
  link la: s -> a; link lb: s -> b; link lc: s -> c }
demands water {
  a: any -> a amount 1 users 50 area north; b: any -> b amount 1 users 40 area north
  c: any -> c amount 1 users 10 area north; isle: any -> isle amount 1 users 7 area north
  mill: any -> c amount 1 users 2 area "=south"; works: any -> s amount 1 users 3
}
disruption { la work 1; lb work 2 after la; lc work 3 after lb }
"""


@cache
def town():
    return fairmend.solve(fairmend.parse(TOWN))


def words(text):
    return " ".join(text.plain.split())


def test_each_area_has_its_waiting_and_its_three_periods_and_the_worst_is_first():
    found = [tuple(area.values()) for area in town().to_json()["metrics"]["areas"]]
    assert found == [
        ("=south", 2, 0, 12, 6, 0, 7, 7, 7),
        ("north", 107, 7, 230, 2.3, 0, 2, 4, 7),
        (None, 3, 0, 0, 0, 0, 1, 1, 1),
    ]


def test_a_trickle_is_not_back_nor_is_service_that_is_lost_again():
    demands = [demand("d", amount=8, area="x"), demand("e", amount=8, area="x")]
    plan = made_plan([(1, [8, 1]), (2, [0, 1]), (1, [8, 1])], demands=demands, basic=Basic(4))
    (area,) = measure(plan).areas
    assert (area.backs, area.user_periods, area.users_left) == ((4, None, None), 6, 1)


def test_the_terminal_lists_them_for_a_plan_and_a_comparison():
    row = "=south 2 0 6.0 7 7 7 north 107 7 2.3 2 4 7"
    assert row in words(plan_text(town(), town().metrics))
    compared = words(comparison_text(line_up({"ours": town()})))
    assert row in compared
    assert "ours =south 6.0 7" in compared


def test_the_tables_and_the_map_layer_have_them():
    rows = list(csv.DictReader(io.StringIO(areas_csv(town(), town().metrics))))
    assert [(row["area"], row["half_back"]) for row in rows] == [("'=south", "7"), ("north", "2"), ("", "1")]
    assert next(csv.DictReader(io.StringIO(flows_csv(town()))))["area"] == "north"
    features = json.loads(plan_geojson(town()))["features"]
    assert [f["properties"]["area"] for f in features if f["properties"].get("element") == "c"] == ["north"]
    assert features[-2]["properties"]["nine_tenths_back"] == 4
    assert features[-2]["geometry"]["coordinates"] == [[1, 2], [2, 2], [3, 2], [4, 4]]


def test_a_table_of_no_areas_is_refused():
    with pytest.raises(FairmendError, match="needs demands with an `area"):
        check_areas(made_plan([(1, [1])]).scenario)


@pytest.mark.slow
def test_the_page_has_them_under_each_plan():
    assert render_report({"one": town(), "other": town()}).count('2.3<span class="period">2 / 4 / 7<') == 2


def test_a_study_gives_the_median_and_the_bad_draw(tmp_path):
    design = design_of(
        TOWN.replace("lc work 3", "lc chance 50% work 3"), draws=9, crews=["1"], objectives=["mmf"]
    )
    hits = sum(len(design.reading.draw(design.seed(draw), None).jobs) == 3 for draw in range(1, 10))
    assert 0 < hits < 9
    summary, _ = conduct(tmp_path / "study", design)
    south = next(each for each in study_to_json(summary)["cases"][0]["areas"] if each["area"] == "=south")
    assert south["mean_wait"] == pytest.approx(6 * hits / 9)
    assert south["all_back"] == {"median": 7 if hits > 4 else 1, "p95": 7}
    assert "Areas that wait longest" in words(study_text(summary))


def test_a_dated_study_dates_its_areas(tmp_path):
    dated = "period 1 h; start 2027-01-04 06:00\n" + TOWN.replace("lc work 3", "lc work 1 to 4")
    design = design_of(dated, draws=5, crews=["1"], objectives=["mmf"])
    works = sorted(design.reading.draw(design.seed(draw), None).jobs[-1].work for draw in range(1, 6))
    assert works[2] < works[4]
    median, p95 = (f"4 Jan {9 + work}:00 " * 3 for work in (works[2], works[4]))  # `lc` starts at 09:00
    summary, _ = conduct(tmp_path / "study", design)
    assert f"{median}at p95 {p95}" in words(study_text(summary))
