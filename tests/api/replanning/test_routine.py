"""The morning routine through the commands, on a village whose plans can be worked out by hand."""

import csv
import json
from datetime import datetime
from pathlib import Path

import openpyxl
import pytest
from commandline import run, run_json

import fairmend

NETWORK = """
network w {
  node well supply 100; node a; node b; node c; node d
  link main: well -> a; link "=spur": well -> b; link "007": well -> c; link lane: well -> d
}
demands w {
  any -> a amount 10 users 8; farm: any -> b amount 10 users 4; any -> c amount 10 users 2; any -> d amount 10
}
disruption { w.main, w."=spur", w."007", w.lane work 4 }
"""
# Periods 1 to 8 are Monday's hours and 25 to 32 Tuesday's. The links go in the order above, two in a day.
VILLAGE = (
    NETWORK
    + 'period 1 h; start 2027-01-04 08:00; crews { "+fit": 1 hours 08:00 to 16:00; spare: 2 from 99 }\n'
)
TUESDAY = ("--now", "2027-01-05 08:00")
WEDNESDAY = ("--now", "2027-01-06 08:00")
AS_PLANNED = {"actual_start": "as planned", "actual_back": "as planned"}
LATE = {"actual_start": "2027-01-04 08:20", "actual_back": "2027-01-04 14:30"}


@pytest.fixture(scope="module")
def first_orders(tmp_path_factory):
    path = tmp_path_factory.mktemp("first") / "v.mend"
    path.write_text(VILLAGE)
    return run("solve", path, "--work-orders", "-").stdout


@pytest.fixture(autouse=True)
def _village(tmp_path, monkeypatch, first_orders):
    monkeypatch.chdir(tmp_path)
    Path("v.mend").write_text(VILLAGE)
    Path("o.csv").write_text(first_orders)


def rows(name="o.csv"):
    with Path(name).open(newline="") as file:
        return {row["element"].lstrip("'="): row for row in csv.DictReader(file)}


def save(table, delimiter=",", encoding="utf-8"):
    with Path("o.csv").open("w", newline="", encoding=encoding) as file:
        writer = csv.DictWriter(file, list(table[0]), delimiter=delimiter)
        writer.writeheader()
        writer.writerows(table)


def fill(**cells):
    save([row | cells.get(name, {}) for name, row in rows().items()])


def solve(*options):
    return run("solve", "v.mend", "--done", "o.csv", *options)


def times(plan):
    return {each["element"]: (each["start"], each["restored"]) for each in plan["repairs"]}


def planned(*options, done="o.csv"):
    return times(run_json("solve", "v.mend", "--done", done, *options))


def refusal(*options):
    result = solve(*options)
    assert result.exit_code == 1, result.output
    return result.stderr


AFTER_LATE = {"main": (1, 8), "=spur": (25, 29), "007": (29, 33), "lane": (49, 53)}


def test_a_late_job_moves_the_rest_and_the_changes_are_told():
    fill(main=LATE, spur={"actual_start": "no"})
    assert planned(*TUESDAY) == AFTER_LATE
    told = " ".join(solve(*TUESDAY).stdout.split())
    assert "So far: 1 done. Still to start: 3 jobs, with 3 changes from o.csv." in told
    assert "=spur Mon 4 Jan 12:00, +fit Tue 5 Jan 08:00, +fit" in told


def test_the_json_lists_the_changes():
    fill(main=LATE, spur={"actual_start": "no"})
    table = rows()
    save([table["main"], table["spur"], table["007"] | {"start": 29, "start_at": ""}])
    spur, lane = run_json("solve", "v.mend", "--done", "o.csv", *TUESDAY)["changes"]
    assert spur == {
        "network": "w",
        "element": "=spur",
        "before": {"crew": "+fit", "member": 1, "start": 5, "start_at": "2027-01-04 12:00"},
        "after": {"crew": "+fit", "member": 1, "start": 25, "start_at": "2027-01-05 08:00"},
    }
    assert (lane["element"], lane["before"]) == ("lane", None)
    assert "changes" not in run_json("solve", "v.mend")


def test_an_empty_row_whose_start_has_passed_is_a_question():
    fill(main=AS_PLANNED)
    assert "o.csv, line 3, column `actual_start`" in refusal(*TUESDAY)
    assert "--unfilled" in refusal(*TUESDAY)
    assert planned(*TUESDAY, "--unfilled", "as-planned")["=spur"] == (5, 9)
    assert planned(*TUESDAY, "--unfilled", "not-started")["=spur"] == (25, 29)


def test_a_job_is_not_taken_for_done_because_it_is_due():
    fill(main=LATE, spur={"actual_start": "2027-01-04 14:30", "expected_back": "2027-01-05 11:00"})
    assert solve(*TUESDAY, "--work-orders", "o.csv").exit_code == 0
    assert rows()["007"]["start"] == "28"
    assert "was due back in period 28" in refusal(*WEDNESDAY, "--unfilled", "not-started")
    fill(spur={"actual_back": "as planned"})  # as was last expected, and not as its work says
    assert planned(*WEDNESDAY, "--unfilled", "not-started")["=spur"] == (7, 28)


def test_the_third_morning_needs_only_the_second_file():
    others = {"done_by": "Others", "actual_back": "2027-01-04 20:00"}
    fill(
        main={"actual_start": "yes", "actual_back": "yes"}, spur={"actual_start": "4 Jan 11:30"}, lane=others
    )
    edited = Path("o.csv").read_bytes()
    assert solve(*TUESDAY, "--unfilled", "as-planned", "--work-orders", "o.csv").exit_code == 0
    assert Path("o.1.csv").read_bytes() == edited
    fill(
        **{
            "007": {
                "actual_start": "2027-01-05 09:00",
                "actual_back": "2027-01-05 10:00",
                "done_by": "Spare 2",
            }
        }
    )
    plan = run_json("solve", "v.mend", "--done", "o.csv", *WEDNESDAY)
    assert times(plan) == {"main": (1, 5), "=spur": (4, 8), "lane": (None, 13), "007": (26, 27)}
    assert (plan["repairs"][-1]["crew"], plan["repairs"][-1]["member"]) == ("spare", 2)


@pytest.mark.parametrize("option", ["--json", "--flows"])
def test_no_other_output_replaces_the_filled_in_file(option):
    before = Path("o.csv").read_bytes()
    assert solve(option, "o.csv").exit_code == 1
    assert Path("o.csv").read_bytes() == before


def test_a_workbook_with_date_cells_and_a_name_that_became_a_number():
    table = rows()
    table["main"] |= {"actual_start": datetime(2027, 1, 4, 8, 20), "actual_back": 46391 + 14.5 / 24}
    table["007"]["element"] = 7
    book = openpyxl.Workbook()
    book.active.append(list(table["main"]))
    for row in reversed(table.values()):
        book.active.append(list((row | {"start_at": datetime.fromisoformat(row["start_at"])}).values()))
    book.save("o.xlsx")
    options = (*TUESDAY, "--unfilled", "not-started")
    assert planned(*options, done="o.xlsx") == AFTER_LATE


def test_work_orders_named_xlsx_are_a_workbook_that_serves_the_next_morning():
    assert run("solve", "v.mend", "--work-orders", "o.xlsx").exit_code == 0
    first = Path("o.xlsx").read_bytes()
    names = [(cell.value, cell.data_type) for cell in openpyxl.load_workbook("o.xlsx").active["C"]]
    assert names == [(name, "s") for name in ("element", "main", "=spur", "007", "lane")]
    news = ("--done", "o.xlsx", *TUESDAY, "--unfilled", "as-planned")
    assert run("solve", "v.mend", *news, "--work-orders", "o.xlsx").exit_code == 0
    assert Path("o.1.xlsx").read_bytes() == first
    plan = planned(*WEDNESDAY, "--unfilled", "not-started", done="o.xlsx")
    assert plan == {"main": (1, 5), "=spur": (5, 9), "007": (49, 53), "lane": (53, 57)}


@pytest.mark.parametrize("option", ["--json", "--flows"])
def test_no_text_is_written_under_a_workbooks_name(option):
    assert "only --work-orders can be a workbook" in refusal(option, "out.XLSX")
    assert not Path("out.XLSX").exists()


@pytest.mark.parametrize("form", ["%d/%m/%Y %H:%M", "%m/%d/%y %I:%M:%S %p"])
def test_the_planned_dates_settle_the_order_of_day_and_month(form):
    fill(main=LATE, spur={"actual_start": "no"})
    table = list(rows().values())
    for row in table:
        row |= {
            name: f"{datetime.fromisoformat(cell):{form}}" for name, cell in row.items() if "2027" in cell
        }
    save(table, ";", "utf-16")
    assert planned(*TUESDAY) == AFTER_LATE


@pytest.mark.parametrize(("name", "encoding"), [("Łódź", "cp1250"), ("мост", "cp1251"), ("本管", "cp932")])
def test_the_scenarios_names_settle_the_code_page(name, encoding):
    text = VILLAGE.replace("link main", f'link "{name}"').replace("w.main", f'w."{name}"')
    Path("v.mend").write_text(text, encoding="utf-8")
    table = rows()
    table["main"] |= LATE | {"element": name}
    save(list(table.values()), encoding=encoding)
    assert planned(*TUESDAY, "--unfilled", "not-started")[name] == (1, 8)


def test_day_and_month_are_asked_for_where_nothing_settles_them():
    fill(main=LATE | {"actual_back": "04/01/2027 14:30"}, spur={"actual_start": "no"})
    assert "on 4 January 2027 or on 1 April 2027? Give --dates dmy" in refusal(*TUESDAY)
    assert planned(*TUESDAY, "--dates", "dmy") == AFTER_LATE


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"actual_start": "soon"}, "line 2, column `actual_start`: `soon` is not a date"),
        ({"actual_start": "2026-01-04 08:00"}, "before period 1"),
        ({"actual_start": "2027-01-05 08:00"}, "give a later --now"),
        ({"actual_start": ""}, "when did `main` start?"),
        ({"actual_start": "no"}, "column `actual_back`: `main` has not started"),
        ({"actual_back": "2027-01-04"}, "needs its time of day"),
        ({"actual_back": "2027-01-04 08:10"}, "back no later than it starts"),
        ({"actual_back": "2027-01-05 10:00"}, "an estimate goes in `expected_back`"),
        ({"actual_back": ""}, "column `actual_back`: `main` was due back in period 5"),
        ({"actual_start": "2027-01-04 15:00", "actual_back": "yes"}, "would be back in period 28"),
        ({"done_by": "Acme"}, "column `done_by`: there is no crew `Acme`"),
        ({"done_by": "spare 3"}, "has no member 3"),
        ({"done_by": "others", "actual_back": ""}, "when is `main` back?"),
        ({"element": "mian"}, "column `element`: there is no element `mian`"),
        ({"element": "lane"}, "line 5, column `element`: `lane` is also in line 2"),
        ({"start_at": "2027-01-04 09:15"}, "column `start_at`"),
    ],
)
def test_a_slip_is_an_error_at_its_cell(cells, message):
    fill(main=LATE | cells)
    assert message in refusal(*TUESDAY, "--unfilled", "not-started")


def test_two_jobs_at_once_are_an_error_at_the_row():
    fill(main=LATE, spur={"actual_start": "2027-01-04 13:00", "actual_back": "2027-01-04 16:00"})
    assert "is busy with `w.main`" in refusal(*TUESDAY)
    assert "o.csv:3:1" in refusal(*TUESDAY)


def test_a_clash_with_a_row_that_was_left_empty_shows_what_was_assumed():
    fill(main=LATE)
    assert "=spur, taken as planned" in refusal(*TUESDAY, "--unfilled", "as-planned")


def test_rows_may_be_added_and_a_deleted_one_is_pointed_out():
    table = rows()
    save([dict.fromkeys(table["main"], "") | LATE | {"element": "main", "done_by": "+fit"}, table["lane"]])
    assert planned(*TUESDAY) == AFTER_LATE
    assert "has no row for" in solve(*TUESDAY).stderr


def test_the_rows_stand_beside_the_scenarios_own_progress():
    own = 'now 2; progress { w.main start 1 back 3 by "+fit"; w."=spur" start 5 by "+fit"; w.lane back 40 }'
    Path("v.mend").write_text(VILLAGE + own)
    assert "line 3" in refusal(*TUESDAY)  # a promise is no fact
    fill(spur={"actual_start": "no"})
    assert planned(*TUESDAY) == {"main": (1, 3), "=spur": (25, 29), "007": (29, 33), "lane": (None, 40)}
    fill(main=LATE)
    assert planned(*TUESDAY)["main"] == (1, 8)
    assert "replaces what the scenario's `progress` says of `w.main`" in solve(*TUESDAY).stderr


def test_now_replaces_the_files_before_its_progress_is_checked():
    Path("v.mend").write_text(VILLAGE + 'progress { w.main start 1 back 3 by "+fit" }')
    assert times(run_json("solve", "v.mend", "--now", 4))["=spur"] == (4, 8)


@pytest.mark.parametrize("now", ["0", "1.5", "tomorrow", "2026-01-01", "05/01/2027 08:00"])
def test_a_wrong_now(now):
    assert "--now: " in refusal("--now", now)


@pytest.mark.parametrize("order", [("main", "lane"), ("lane", "main")])
def test_of_equal_plans_yesterdays_is_kept_with_no_calendar(order):
    twins = "network w { node s supply 2; node a; node b; node c; link main: s -> a; link lane: s -> b }"
    Path("v.mend").write_text(
        twins + "demands w { any -> a amount 1; any -> b amount 1 }; disruption { w.main, w.lane }"
    )
    save(
        [
            {"element": name, "crew": "crew", "member": 1, "start": start}
            for start, name in enumerate(order, 2)
        ]
    )
    assert planned("--now", 2) == {order[0]: (2, 3), order[1]: (3, 4)}
    assert "2 jobs, with 0 changes" in " ".join(solve("--now", 2).stdout.split())
    result = fairmend.solve(fairmend.load("v.mend"), done="o.csv", now=2)
    assert tuple(repair.element for repair in result.repairs) == order


def test_the_other_commands_take_the_same_options():
    fill(main=LATE, spur={"actual_start": "no"})
    news = ("--done", "o.csv", *TUESDAY)
    assert solve(*TUESDAY, "--json", "p.json").exit_code == 0
    assert "The plan is optimal." in run("verify", "v.mend", "p.json", *news).stdout
    without = run("verify", "v.mend", "p.json")
    assert without.exit_code == 1
    assert "give the --now and --done that it was made with" in without.stderr
    assert run("explain", "v.mend", "farm", "--plan", "p.json", *news).exit_code == 0
    assert run("check", "v.mend", *news).exit_code == 0
    assert run("compile", "v.mend", *news, "-o", "today.mend").exit_code == 0
    assert (
        times(run_json("solve", "today.mend")) == AFTER_LATE == times(json.loads(Path("p.json").read_text()))
    )
    assert run("compare", "v.mend", *news).exit_code == 0
    compared = fairmend.compare(fairmend.load("v.mend"), done="o.csv", now=datetime(2027, 1, 5, 8))
    assert {each.plan.repairs[0].restored for each in compared.plans.values()} == {8}
