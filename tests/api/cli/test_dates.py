"""With a calendar every output has dates beside its periods. `FIELD` says how its times come about."""

import csv
import json
from datetime import datetime, timedelta
from pathlib import Path

import pytest
from commandline import run, run_json
from report_scenarios import FIELD, VALLEY, field

import fairmend
from fairmend.dsl.ir import Scenario
from fairmend.reports.files.exports import flows_csv, work_orders_csv
from fairmend.reports.files.geojson import plan_geojson
from fairmend.reports.html.report import render_report
from fairmend.reports.shared.dates import Dates
from fairmend.reports.terminal.plan import plan_text

BACK = "2027-01-05 10:00"


@pytest.fixture(autouse=True)
def _in_a_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("field.mend").write_text(FIELD)


def flat(text):
    return " ".join(text.split())


def rows(text):
    return list(csv.DictReader(text.splitlines()))


def test_the_terminal_has_dates_trips_and_what_is_settled():
    text = flat(plan_text(field(), field().metrics).plain)
    for expected in [
        "Each period is 1 h, from Mon 4 Jan 2027 06:00. Now is period 7 (Mon 4 Jan 12:00).",
        "Everything is repaired by period 29 (Tue 5 Jan 10:00).",
        "9-28 Mon 4 Jan 14:00 Tue 5 Jan 10:00 fitter 2 h well",
        "to 14 - Mon 4 Jan 20:00 others - gate",
        "26 Tue 5 Jan 07:00 Tue 5 Jan 08:00 helper - shed (promised)",
        "Already back period starts back at by element 1-2 Mon 4 Jan 06:00 Mon 4 Jan 08:00 fitter lane",
        "28 (1 d 4 h) 29 Tue 5 Jan 10:00 400 hill",
    ]:
        assert expected in text


def test_the_repairs_lose_their_weekdays_where_that_fits_the_screen():
    plan = fairmend.solve(fairmend.parse(FIELD.replace("shed", "pumping_station")))
    text = plan_text(plan, plan.metrics).plain
    assert "26 5 Jan 07:00 5 Jan 08:00 helper - pumping_station (promised)" in flat(text)
    assert max(map(len, text.splitlines())) <= 80


def test_the_json_has_dates():
    plan = field().to_json()
    well = next(repair for repair in plan["repairs"] if repair["element"] == "well")
    assert plan["calendar"] == {
        "period_seconds": 3600,
        "start_at": "2027-01-04 06:00",
        "now": 7,
        "now_at": "2027-01-04 12:00",
    }
    assert (well["start_at"], well["restored_at"]) == ("2027-01-04 14:00", BACK)
    assert (well["trip"]["leaves_at"], well["trip"]["arrives_at"]) == ("2027-01-04 12:00", "2027-01-04 14:00")
    assert (plan["stages"][-1]["begins_at"], plan["stages"][-1]["ends_at"]) == (BACK, "2027-01-05 11:00")
    assert plan["metrics"]["basic"]["waits"][0]["back_at"] == BACK
    assert [repair["standing"] for repair in plan["repairs"]] == ["done", "planned", "by others", "promised"]


def test_the_exports_have_dates():
    orders = {row["element"]: list(row.values())[7:21] for row in rows(work_orders_csv(field()))}
    trip = ["ford", "well", "7", "9", "2027-01-04 12:00", "2027-01-04 14:00"]
    assert orders["well"] == ["fitter", "1", "9", "28", "29", "2027-01-04 14:00", BACK, *trip, "planned"]
    assert orders["gate"] == ["", "", "", "", "15", "", "2027-01-04 20:00", *[""] * 6, "by others"]
    assert rows(flows_csv(field()))[-1]["begins_at"] == BACK
    features = json.loads(plan_geojson(field()))["features"]
    layer = {feature["properties"]["element"]: feature["properties"] for feature in features}
    assert layer["well"]["restored_at"] == layer["hill"]["basic_back_at"] == BACK
    assert layer["hill"]["back_at"] == "2027-01-04 08:00"
    assert len({tuple(properties) for properties in layer.values()}) == 1


def test_explain_compare_and_check_have_dates():
    assert "3-28 Mon 4 Jan 08:00 1 25% Link climb is full." in flat(
        run("explain", "field.mend", "hill").stdout
    )
    compared = flat(run("compare", "field.mend").stdout)
    assert "mmf by share Tue 5 Jan 10:00 (29) Tue 5 Jan 10:00 (29)" in compared
    assert "helper: based at yard, from period 25 (Tue 5 Jan 06:00)." in run("check", "field.mend").stdout


@pytest.mark.slow
def test_a_study_has_dates_and_counts_no_fact_as_repaired_first():
    words = ["--workers", "1", "--objective", "mmf by share", "--crews", "fitter=1", "--csv", "runs.csv"]
    text = flat(run("study", "field.mend", *words).stdout)
    (row,) = rows(Path("runs.csv").read_text())
    assert (row["repair_hours"], row["repaired_at"], row["first_repairs"]) == ("28", BACK, "well")
    assert "Everything is repaired by crews objective date 1+1 mmf by share Tue 5 Jan 10:00" in text


def test_a_period_alone_gives_lengths_and_no_dates():
    Path("valley.mend").write_text(VALLEY + "period 90 min")
    assert "The longest wait is 1 period (1 h 30 min)." in run("solve", "valley.mend").stdout
    assert "start_at" not in run_json("solve", "valley.mend")["repairs"][0]


@pytest.mark.slow
def test_what_is_back_from_the_start_is_credited_with_nothing():
    plan = fairmend.solve(fairmend.parse(VALLEY + "progress { spur back 1 }"))
    assert "It is back from the start." in render_report({"plan": plan})


@pytest.mark.parametrize(
    ("period", "start", "number", "date"),
    [
        (timedelta(days=1), datetime(2027, 12, 31), 1, "Fri 31 Dec"),
        (timedelta(days=1), datetime(2027, 12, 31), 2, "Sat 1 Jan 2028"),
        (timedelta(days=1), datetime(2027, 12, 30, 6), 2, "Fri 31 Dec 06:00"),
        (timedelta(seconds=45), datetime(2027, 12, 31), 2, "Fri 31 Dec 00:00:45"),
        (timedelta(days=1), datetime(2027, 12, 31), 10**7, ""),
    ],
)
def test_a_date_says_no_more_than_it_must(period, start, number, date):
    assert Dates(Scenario((), period=period, start=start)).date(number) == date
