import csv
import io
import json
import math
import shutil
import subprocess

import pytest
from report_scenarios import AWKWARD, ROUNDS, VALLEY, awkward, rounds, valley

import fairmend
from fairmend.importers.formats.csv_xlsx import read_table
from fairmend.reports.files.exports import flows_csv, work_orders, work_orders_csv
from fairmend.reports.files.geojson import check_geojson, plan_geojson
from fairmend.reports.files.workbook import workbook_bytes
from fairmend.reports.shared.csv_text import csv_text
from fairmend.reports.shared.routes import driving_total, routes_of


def rows(text):
    return list(csv.DictReader(io.StringIO(text.removeprefix("\ufeff"), newline="")))


def features(plan):
    return {f["properties"]["element"]: f for f in json.loads(plan_geojson(plan))["features"]}


def two_nodes(first="", second="", name="n"):
    network = f"network {name} {{ node a {first}; node b {second}; link l: a -> b capacity 1 }}"
    return f"{network}\ndemands {name} {{ d: a -> b amount 1 }}\n"


def test_work_orders():
    assert work_orders_csv(valley()).splitlines() == [
        "order,network,element,kind,source_id,from,to,crew,member,start,finish,restored,"
        "actual_start,actual_back,expected_back,done_by,work,job_options,task",
        "1,water,spur,link,P-8,town,village,crew,1,1,1,2,,,,,,work 1,repair",
        "2,water,main,link,P-7,plant,town,crew,1,2,3,4,,,,,,work 2; remaining 30%,repair",
    ]


def test_work_orders_end_with_each_day_s_route_and_its_driving():
    assert [list(row.items())[-8:-3] for row in rows(work_orders_csv(rounds()))] == [
        [("done_by", ""), ("day", day), ("stop", stop), ("driving", hours), ("driving_minutes", minutes)]
        for day, stop, hours, minutes in [
            ("2027-01-04", "1", "1", "60"),
            ("2027-01-04", "2", "2", "120"),
            ("2027-01-05", "1", "1", "60"),
        ]
    ]


def test_long_totals_of_driving_and_work_are_in_hours():
    plan = fairmend.solve(fairmend.parse(ROUNDS.replace("work 2 h", "work 20 h")))
    told = driving_total(plan, routes_of(plan))
    assert told == "The trips take 4 h in all, and the jobs that they lead to 60 h."


def test_a_night_shift_is_one_route():
    plan = fairmend.solve(fairmend.parse(ROUNDS.replace("06:00 to 13:00", "22:00 to 05:00")))
    assert [row["day"] for row in rows(work_orders_csv(plan))] == ["2027-01-04", "2027-01-04", "2027-01-05"]


ODD_NAMES = ["007", "=1+1", "1-2", "Åby 水", "x\x01y", "x\ufffey", "_x0041_", "a_x0001_b"]


def odd_workbook(path):
    names = list(map(json.dumps, ODD_NAMES))
    text = f"network n {{ node {', '.join(names)} }}; disruption {{ {', '.join(names)} }}"
    plan = fairmend.solve(fairmend.parse(two_nodes(name="m") + text), time_limit=0)
    path.write_bytes(workbook_bytes("Work orders", *work_orders(plan)))
    return plan


def test_a_workbook_gives_back_names_that_xml_cannot_hold(tmp_path):
    odd_workbook(tmp_path / "o.xlsx")
    assert sorted(read_table(tmp_path / "o.xlsx").texts("element")) == sorted(ODD_NAMES)


@pytest.mark.slow
@pytest.mark.skipif(not shutil.which("soffice"), reason="LibreOffice is not on PATH")
def test_libreoffice_reads_the_workbook_as_it_was_meant(tmp_path):
    plan = odd_workbook(tmp_path / "o.xlsx")
    profile = f"-env:UserInstallation={(tmp_path / 'profile').as_uri()}"
    as_utf_8 = "csv:Text - txt - csv (StarCalc):44,34,76"
    command = ["soffice", profile, "--headless", "--convert-to", as_utf_8, "o.xlsx"]
    subprocess.run(command, cwd=tmp_path, check=True, capture_output=True, timeout=120)
    found = rows((tmp_path / "o.csv").read_text(encoding="utf-8"))
    assert [(row["element"], int(row["start"])) for row in found] == [
        (r.element, r.start) for r in plan.repairs
    ]


def test_flows():
    table = rows(flows_csv(valley()))
    assert list(table[0].values())[:10] == ["water", "homes", "", "town", "N-2", "3000", "", "30", "1", "1"]
    assert [float(row["flow"]) for row in table] == pytest.approx([12, 9, 30, 0, 3, 10])
    assert [float(row["share"]) for row in table] == pytest.approx([0.4, 0.3, 1, 0, 0.3, 1])
    assert [(row["first"], row["last"]) for row in table[3:]] == [("1", "1"), ("2", "3"), ("4", "4")]


@pytest.mark.parametrize("text", ["=1+1", "+1", "-1", "@SUM(A1)", "\t=1", "\r=1", "  =1"])
def test_text_that_a_spreadsheet_would_run_is_guarded(text):
    assert rows(csv_text([text], [[text]])) == [{f"'{text}": f"'{text}"}]


def test_numbers_and_plain_text_are_kept():
    line = csv_text("abcdef", [[-3, -0.1 - 0.2, math.inf, None, "a=b", 'x,"y"\n']]).split("\r\n")[1]
    assert line == '-3,-0.30000000000000004,,,a=b,"x,""y""\n"'


def test_only_text_beyond_ascii_gets_a_byte_order_mark():
    assert [csv_text([name], []) for name in ("a", "é")] == ["a\r\n", "\ufeffé\r\n"]


def test_awkward_names_survive_every_export():
    plan = fairmend.solve(awkward())
    (order,) = rows(work_orders_csv(plan))
    assert (order["network"], order["crew"], order["element"]) == (*AWKWARD[:2], "'" + AWKWARD[2])
    assert {row["demand"] for row in rows(flows_csv(plan))} == {AWKWARD[0], "'" + AWKWARD[2], AWKWARD[3]}
    assert features(plan)[AWKWARD[2]]["properties"]["source_id"] == AWKWARD[0]


def test_geojson_has_shapes_source_ids_and_the_plan():
    found = features(valley())
    assert found["main"]["geometry"]["coordinates"] == [[10, 60], [10.01, 59.999], [10.02, 60]]
    assert found["main"]["properties"] == {
        **{"network": "water", "element": "main", "kind": "link", "source_id": "P-7", "damaged": True},
        **{"order": 2, "crew": "crew", "member": 1, "start": 2, "restored": 4},
        **{"users": None, "wait": None, "back": None},
    }
    service = {
        name: [found[name]["properties"][key] for key in ("users", "wait", "back")]
        for name in ("town", "village")
    }
    assert service == {"town": [3000, 0, 1], "village": [1000, 1, 2]}
    assert check_geojson(valley().scenario) == ()


def test_a_place_that_is_not_back_within_the_horizon_has_no_period():
    plan = fairmend.solve(fairmend.parse(VALLEY + "horizon 1"))
    assert features(plan)["village"]["properties"]["back"] is None


def test_gdal_reads_the_geojson_with_its_shapes_and_dates(tmp_path):
    import pyogrio
    import shapely

    (tmp_path / "plan.geojson").write_text(plan_geojson(rounds()))
    about, _, shapes, columns = pyogrio.raw.read(tmp_path / "plan.geojson", where="damaged = 1")
    table = dict(zip(about["fields"], columns, strict=True))
    assert about["crs"] == "EPSG:4326"
    assert shapely.get_coordinates(shapely.from_wkb(shapes)).tolist() == [
        [10.1, 60],
        [10.1, 60.1],
        [10.2, 60.1],
    ]
    assert (list(table["element"]), list(table["restored"])) == (["a", "b", "c"], [4, 8, 28])
    assert str(table["back_at"][2]).replace("T", " ").startswith("2027-01-05 09:00")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (two_nodes(), "has no coordinates"),
        (two_nodes("at (0, 0)", "at (1, 2)"), "not known to be degrees"),
        (two_nodes("at (500100.3, 20.1)", "at (500200.3, 20.1)"), "not known to be degrees"),
        (two_nodes('at (12.3, 45.6) id "1"', "at (12.4, 45.7)"), "not known to be degrees"),
        (two_nodes("at (12.3, 45.6)", 'at (12.4, 45.7); crs "EPSG:32633"'), "is in `EPSG:32633`"),
    ],
)
def test_what_is_not_degrees_is_never_written_as_wgs_84(text, cause):
    with pytest.raises(fairmend.FairmendError, match=cause):
        plan_geojson(fairmend.solve(fairmend.parse(text)))


def test_guesses_and_gaps_are_told_and_kept_in_the_file():
    text = (
        two_nodes("at (-90.05, 35.15)")
        + two_nodes("at (0, 0)", "at (1, 1)", "sketch")
        + "objective mmf by share"
    )
    plan = fairmend.solve(fairmend.parse(text))
    guess, gap, sketch = warnings = check_geojson(plan.scenario)
    assert ('crs "EPSG:4326"' in guess, "without `at` (1)" in gap, "`sketch`" in sketch) == (True, True, True)
    document = json.loads(plan_geojson(plan))
    assert document["fairmend"]["warnings"] == list(warnings)
    assert [f["geometry"] for f in document["features"] if f["geometry"]] == [
        {"type": "Point", "coordinates": [-90.05, 35.15]}
    ]
