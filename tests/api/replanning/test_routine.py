"""The morning routine through the commands, on a village whose plans can be worked out by hand."""

import csv
import json
from datetime import datetime, time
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
        ({"done_by": "spare 3", "actual_back": "", "expected_back": "5 Jan 11:00"}, "has no member 3"),
        ({"actual_start": "1330"}, "is `1330` the time 13:30? Write `13:30`, or else `period 1330`"),
        ({"actual_start": "830"}, "is `830` the time 08:30?"),
        ({"actual_back": "14.30"}, "column `actual_back`: is `14.30` the time 14:30?"),
        ({"actual_back": "", "expected_back": "1100"}, "column `expected_back`: is `1100` the time 11:00?"),
        ({"actual_start": "2027-01-04T08:20:00-05:00"}, "has a time zone, `-05:00`"),
        ({"actual_start": "2027-01-04T08:20Z"}, "has a time zone, `Z`"),
        ({"actual_start": "4 Jan 8:20 am EST"}, "has a time zone, `EST`"),
        ({"actual_start": "08:20 UTC+1"}, "has a time zone, `UTC+1`"),
        ({"network": "gas"}, "there is no network `gas`; the scenario has `w`"),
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


@pytest.mark.slow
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


def test_the_zone_of_now_is_named():
    assert "has a time zone, `+01:00`" in refusal("--now", "2027-01-05 08:00+01:00")


def test_names_may_be_in_another_case():
    fill(main=LATE | {"network": "W", "element": "Main"})
    assert planned(*TUESDAY, "--unfilled", "not-started") == AFTER_LATE


def save_book(**sheets):
    book = openpyxl.Workbook()
    book.active.append(["ring the depot"])
    for title, table in sheets.items():
        sheet = book.create_sheet(title)
        for cells in (table[0], *(row.values() for row in table)):
            sheet.append(list(cells))
    book.save("o.xlsx")


def test_the_orders_are_found_among_other_sheets():
    main = {
        "element": "main",
        "crew": "+fit",
        "start": 1,
        "actual_start": time(8, 20),
        "actual_back": time(14, 30),
    }
    save_book(orders=[main], parts=[{"element": "main", "clamps": 2}])
    assert planned(*TUESDAY, done="o.xlsx") == AFTER_LATE
    save_book(monday=[main], copy=[main])
    assert "`o.xlsx:monday` and `o.xlsx:copy` each hold" in run("check", "v.mend", "--done", "o.xlsx").stderr


def facts(*options):
    result = run("compile", "v.mend", "--done", "o.csv", *options)
    assert result.exit_code == 0, result.output
    return result.stdout.partition("progress {")[2]


@pytest.mark.parametrize(
    ("start", "back"),
    [("08:20", "14:30"), ("8:20 AM", "2:30:00 pm"), ("8h20", "1899-12-30 14:30"), ("0.347222", "0,604167")],
)
@pytest.mark.parametrize("now", [TUESDAY, WEDNESDAY])
def test_a_time_alone_is_on_the_rows_day(start, back, now):
    fill(main={"actual_start": start, "actual_back": back})
    assert "w.main start 2027-01-04 08:20 back 2027-01-04 14:30" in facts(*now, "--unfilled", "not-started")


def test_a_time_alone_may_be_past_midnight_or_still_to_come():
    fill(main={"actual_start": "15:00", "actual_back": "02:00"}, spur={"actual_start": "no"})
    assert "start 2027-01-04 15:00 back 2027-01-05 02:00" in facts(*TUESDAY)
    fill(main={"actual_back": "", "expected_back": "11:00"})
    assert "start 2027-01-04 15:00 back 2027-01-05 11:00" in facts(*TUESDAY)


def test_a_time_alone_that_fits_two_days_is_a_question():
    fill(main={"actual_start": "15:00", "actual_back": "07:00"})
    assert "as in 2027-01-05 07:00 or 2027-01-06 07:00" in refusal(*WEDNESDAY, "--unfilled", "not-started")


def test_a_period_that_looks_like_a_time_can_be_named():
    fill(main={"actual_start": "yes", "expected_back": "period 1100"}, spur={"actual_start": "no"})
    assert "w.main start 1 back 1100" in facts(*TUESDAY)


@pytest.mark.parametrize(
    ("cells", "warning"),
    [
        (
            {"actual_start": "yes", "expected_back": "2028-01-05 11:00"},
            "a job of 4 h, but is to take 366 d 3 h",
        ),
        ({"actual_start": "yes", "expected_back": "2027-05-01 08:00"}, "is to take 117 d"),
        ({"done_by": "others", "expected_back": "2028-01-05 08:00"}, "is to take 365 d"),
        ({"actual_start": "yes", "expected_back": "2027-01-12 08:00"}, None),
    ],
)
def test_an_estimate_far_beyond_the_work_is_doubted(cells, warning):
    fill(main=cells, spur={"actual_start": "no"})
    told = run("check", "v.mend", "--done", "o.csv", *TUESDAY).stderr
    assert warning in told if warning else not told


def test_a_now_far_beyond_the_last_plan_is_doubted():
    result = run(
        "check", "v.mend", "--done", "o.csv", "--now", "2028-01-05 08:00", "--unfilled", "as-planned"
    )
    assert "long after the last plan was to end, in period 33" in result.stderr


def test_a_job_that_is_over_may_be_that_of_a_member_who_is_gone():
    fill(main=LATE | {"crew": "spare", "member": 3}, spur=AS_PLANNED | {"done_by": "spare 4"})
    told = facts(*TUESDAY)
    assert "back 2027-01-04 14:30 by spare member 3" in told
    assert "start 5 by spare member 4" in told


def test_a_crew_that_has_left_keeps_the_nights_of_its_plan():
    gone = {"crew": "hired", "start": 7, "restored": 27, "start_at": "", "restored_at": ""}
    fill(main=gone, spur=LATE | {"done_by": "Hired 2"})
    told = facts(*WEDNESDAY, "--unfilled", "as-planned")
    assert "w.main start 7 back 27 by hired member 1" in told
    assert "by hired member 2" in told


def test_a_job_under_way_cannot_be_left_with_someone_who_is_gone():
    fill(main={"member": 2, "actual_start": "yes", "expected_back": "2027-01-05 11:00"})
    told = refusal(*TUESDAY, "--unfilled", "not-started")
    assert "line 2, column `member`: `main` is under way, but crew `+fit` has no member 2" in told
    assert "write `no` in `actual_start`" in told


def add_row(**cells):
    table = list(rows().values())
    save([dict.fromkeys(cells, "") | row for row in table] + [dict.fromkeys(table[0], "") | cells])


def test_an_added_row_is_new_damage_and_the_next_orders_keep_it():
    add_row(element="a", work="2 hours", after="007", remaining="10%")
    on_time = ("--unfilled", "as-planned")
    told = " ".join(solve(*TUESDAY, *on_time, "--work-orders", "o.csv").stdout.split())
    assert "Damage: 1 new." in told
    assert 'a new - work 2 h; remaining 10%; after w."007"' in told
    start = int(rows()["a"]["start"])
    later = ("--now", "2027-01-07 08:00", *on_time)
    plan = run_json("solve", "v.mend", "--done", "o.csv", *later)
    assert times(plan)["a"] == (start, start + 2)
    assert plan["damage_changes"] == []
    result = fairmend.solve(fairmend.load("v.mend"), done="o.csv", now=later[1], unfilled="as-planned")
    job = result.scenario.jobs[-1]
    assert (job.work, job.remaining, job.after) == (2, 0.1, (("w", "007"),))


def test_a_job_waits_for_an_added_row_that_it_comes_after():
    Path("v.mend").write_text(VILLAGE + "survey { lane work 4 after b }")
    add_row(element="b", work="1 h", not_before="2027-01-07 08:00")
    assert planned(*TUESDAY, "--unfilled", "as-planned")["lane"] == (74, 78)


def test_the_others_share_the_work_of_a_member_who_is_off_sick():
    Path("v.mend").write_text(VILLAGE.replace('"+fit": 1', '"+fit": n') + "let n = 2")
    assert run("solve", "v.mend", "--work-orders", "o.csv").exit_code == 0
    news = ("--now", 5, "--unfilled", "as-planned", "--set", "n=1")
    assert planned(*news) == {"main": (1, 5), "=spur": (1, 5), "007": (5, 9), "lane": (25, 29)}
    assert solve(*news, "--work-orders", "o.csv").exit_code == 0
    assert sorted(rows()[name]["member"] for name in ("main", "spur")) == ["1", "2"]
    assert planned(*TUESDAY, *news[2:])["lane"] == (25, 29)


def test_an_added_row_may_be_repaired_already():
    add_row(element="a", done_by="others", actual_back="2027-01-04 12:00")
    assert "w.a back 2027-01-04 12:00" in facts(*TUESDAY, "--unfilled", "as-planned")


@pytest.mark.parametrize(
    ("cells", "message"),
    [
        ({"element": "wel", "work": "1 h"}, "line 6, column `element`: there is no element `wel`"),
        ({"element": "", "work": "1 h"}, "line 6, column `element`: the element's name is missing"),
        ({"element": "a", "work": "soon"}, "line 6, column `work`: `soon` is not a duration"),
        ({"element": "a", "work": "1 h", "by": "Acme"}, "o.csv:6:"),
        ({"element": "a", "work": "1 h", "optional": "yes"}, "for all else use --damage"),
        ({"element": "main"}, "`main` is also in line 2"),
    ],
)
def test_a_wrong_added_row(cells, message):
    add_row(**cells)
    assert message in refusal(*TUESDAY, "--unfilled", "as-planned")


def test_the_work_of_a_known_job_is_not_passed_over_in_silence():
    fill(lane={"work": "9 h"})
    assert "revise it with --damage" in solve(*TUESDAY, "--unfilled", "as-planned").stderr


def test_the_changes_tell_what_is_new_revised_and_found_whole():
    Path("seen.csv").write_text("element,work\nmain,4 h\n007,6 h\nlane,whole\nd,1 h\nb,whole\n")
    news = (*TUESDAY, "--unfilled", "as-planned", "--damage", "seen.csv")
    result = solve(*news, "--json", "p.json")
    assert "warning" not in result.stderr
    assert "Damage: 1 new, 1 revised and 1 found whole." in result.stdout
    assert "007 revised work 4 h work 6 h" in " ".join(result.stdout.split())
    plan = json.loads(Path("p.json").read_text())
    assert times(plan) == {"main": (1, 5), "=spur": (5, 9), "007": (26, 32), "d": (25, 26)}
    assert [(each["element"], each["change"], each["after"]) for each in plan["damage_changes"]] == [
        ("007", "revised", {"work": "6 h"}),
        ("d", "new", {"work": "1 h"}),
        ("lane", "whole", {}),
    ]


def test_what_was_repaired_cannot_be_found_whole():
    Path("seen.csv").write_text("element,status\nmain,ok\n")
    fill(main=LATE)
    assert "`main` was found whole" in refusal(*TUESDAY, "--unfilled", "not-started", "--damage", "seen.csv")
