"""The inspectors' sheet of `--damage`. Each is held against the `survey` that a planner would have typed."""

from datetime import datetime, time, timedelta
from pathlib import Path

import openpyxl
import pytest
from commandline import run, run_json

import fairmend

TOWN = """
period 30 min; start 2027-01-04 06:00; now 60; horizon 200
network w {
  node well supply 9; node a, b, c; node "Łódź"
  link main: well -- a id "W-1"; link spur: a -- b id "W-2"; link lane: a -- c id "W-2"
  link "007": c -- "Łódź"
}
network roads { node yard, a; link yard -- a }
demands w { any -> b amount 1 }
crews { fitters: 1; "night shift": 1 }
stock { clamps: 5; "pipe 150": 20 }
disruption { spur work 9 h remaining 20% }
"""


@pytest.fixture(autouse=True)
def _town(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("t.mend").write_text(TOWN, encoding="utf-8")


def jobs(sheet, scenario=TOWN, encoding="utf-8", **options):
    Path("seen.csv").write_text(sheet, encoding=encoding)
    return fairmend.parse(scenario, damage="seen.csv", **options).jobs


def typed(lines, scenario=TOWN):
    return fairmend.parse(f"{scenario}\nsurvey {{ {lines} }}").jobs


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize(
    ("sheet", "lines"),
    [
        *(
            (f"element;work\nmain;{work}", "main work 3")
            for work in (
                "1.5 h",
                "1,5h",
                "90 mins",
                "1:30",
                "01:30:00",
                "1 hr 30 min",
                "1h30",
                "1½ Hours",
                "1 ½ h",
                "3 periods",
            )
        ),
        *(
            (f"element,work\nmain,{work}", "main work 8 to 60")
            for work in ("4-30 h", "4 h to 1 d 6 h", "4 \u2013 30h")
        ),
        *(
            (f"Pipe ID,{title}\nmain,2", "main work 4")
            for title in ("Work (h)", "repair_time_hrs", "Hours", "WorkHours", "Est. hours")
        ),
        ("element,min work (h),max work (h)\nmain,4,30", "main work 8 to 60"),
        ("element,work min,work max\nmain,4 h,30 h", "main work 8 to 60"),
        ("element,work,notes\n,h,-\nmain,2,", "main work 4"),
        ("element,work min\nmain,90", "main work 3"),
        ("element,work (h)\nmain,1.0000000000000002", "main work 2"),
        ("Storm report\n\nAsset,Work,Notes\nW-1,1 h,tree\nTotal,1 h,\n,,ring back", "main work 2"),
        ("id,element,work\n1,7,1 h\n2,W.A,1 h\n3,b -- a,1 h", 'spur, "007", w.a work 2'),
        ("network,node,link,work\nW,a,,1 h\nw,,lane,1 h", "w.a, lane work 2"),
        ("from,to,work\nwell,a,1 h", "main work 2"),
        ("element,from,to,work\nmain,well,a,1 h", "main work 2"),
        *(
            (f"element,work,{title}\nspur,,{word}\nmain,1 h,", "spur whole; main work 2")
            for title, word in [("status", "OK"), ("whole", "x"), ("damaged", "no"), ("damage", "none")]
        ),
        ("element,work,condition\nspur,0,No damage\nmain,,not inspected", "spur whole"),
        ("element,area,work\nmain,Old Town,1 h\nlane,3,1 h", "main, lane work 2"),
        ("element,area,status\nspur,Old Town,not inspected\nmain,Quay,ok", "main whole"),
        *(
            (f"element,status,{title}\nspur,not inspected,{cell}\nmain,ok,{cell}", "main whole")
            for title, cell in [("crew", "fitters"), ("size", "150 mm"), ("type", "pipe")]
        ),
        ("element,status,remaining\nspur,ok,100%", "spur whole"),
        ("element,work,kind,size\nmain,1 h,leak,150 mm", "main work 2"),
        ("element,work,remaining\nmain,1 h,0.3\nlane,1 h,-", "main work 2 remaining 30%; lane work 2"),
        (
            "element,work,remaining\nmain,1 h,30\nlane,1 h,1",
            "main work 2 remaining 30%; lane work 2 remaining 1%",
        ),
        ("element,work,remaining %\nmain,1 h,0.5", "main work 2 remaining 0.5%"),
        (
            "element,work,crew,after,uses,optional\n"
            'main,1 h,"Night Shift, fitters",spur,"Clamps; pipe 150 2,5",yes',
            'main work 2 by "night shift", fitters after spur uses clamps, "pipe 150" 2.5 optional',
        ),
        (
            "element,work,failed at,not before\nmain,1 h,5 Jan 2:10 am,13/01/2027",
            "main work 2 fails 42 from 421",
        ),
    ],
)
def test_a_sheet_says_what_the_lines_do(sheet, lines):
    assert jobs(sheet) == typed(lines)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("element,work,crew\nspur,,fitters", "this row says nothing of `spur`"),
        ("element,Remaining (h)\nspur,4", "is in h, but `remaining` is a percentage"),
        ("element,work,Failed (days)\nspur,1 h,2", "is in d, but `fails` is a date or a period"),
        ("element,hours,minutes\nspur,1,30", "has `hours` and `minutes`; give the work in one column"),
        ("element,leak\nspur,no", "this row says nothing of `spur`"),
        ("element,type,work\nspur,pipe,", "this row says nothing of `spur`"),
        ("element,status,crew\nspur,cleared,fitters", "is `cleared` damage"),
        ("element,status,remaining\nspur,ok,0%", "this says whole, but `remaining` speaks of damage"),
        ("element,status,work\nspur,ok,0.5", "this says whole, but `work`"),
        (
            "element,work\nmain,1 h\nmian,1 h",
            "line 3, column `element`: there is no element `mian`; did you mean `main`",
        ),
        ("element,work\nmain,1 h\nW-1,2 h", "line 3, column `element`: `W-1` is also in line 2"),
        ("ID,work\nW-2,1 h", "line 2, column `ID`: `W-2` could be `w.spur` or `w.lane`"),
        ("element,work\na,1 h", "`a` could be `w.a` or `roads.a`"),
        ("network,element,work\nroads,main,1 h", "`main` is in network `w`, and not in `roads`"),
        ("pipe,work\nwell,1 h", "`well` is a node, and not a link"),
        ("element,work\n,1 h", "the element's name is missing"),
        ("element,work\nmain,", "this row says nothing of `main`"),
        ("element,work\nmain,#REF!", "column `work`: `#REF!` is not a duration"),
        ("element,work\nmain,-2 h", "`-2 h` is not a duration"),
        ("element,work\nmain,2 shifts", "`2 shifts` is not a duration"),
        ("element,work\nmain,06-Apr", "is a date"),
        ('element,work\nmain,"1,500 h"', "decimal mark"),
        ("element,work,status\nmain,1 h,ok", "column `status`: this says whole, but `work` speaks of damage"),
        ("element,status\nmain,odd", "is `odd` damage?"),
        ("element,work,optional\nmain,1 h,maybe", "`maybe` is not `yes` or `no`"),
        ("element,work,fails\nmain,1 h,05/01/2027 02:00", "Give --dates dmy"),
        ("element,work,fails\nmain,1 h,2027-01-05 02:00Z", "has a time zone"),
        ("element,work,fails\n\nmain,1 h,2027-02-05 02:00", "seen.csv:3:"),
        ("element,work,by\nmain,1 h,x remaining 5%", "no crew `x remaining 5%`"),
        ("element,work (h),work (d)\nmain,1,1", "has both `work (h)` and `work (d)`"),
        ("what,work\nmain,1 h", "needs a column headed `element`"),
        ("element,actual_start\nmain,no", "give it as --done"),
    ],
)
def test_a_slip_is_an_error_at_its_line(sheet, message):
    Path("seen.csv").write_text(sheet)
    result = run("check", "t.mend", "--damage", "seen.csv")
    assert result.exit_code == 1
    assert message in result.stderr


@pytest.mark.parametrize(
    ("sheet", "warning", "lines"),
    [
        ("element,effort\nmain,3", r"no `work` for `w.main`.*passed over: `effort`", "main"),
        ("element,work\nmain,3", "plain numbers are periods of 30 min", "main work 3"),
        ("element,work,remainig\nmain,1 h,5%", "did you mean `remaining`", "main work 2"),
        ("element,work,work\nmain,1 h,2 h", "`work 3` is passed over, since there is `work`", "main work 2"),
        ("element,work,estimate\nmain,1 h,2 h", "`estimate` is passed over, since", "main work 2"),
        ("element,work,status\nmain,1 h,Repaired", "this counts as damage", "main work 2"),
    ],
)
def test_what_is_assumed_is_told(sheet, warning, lines):
    with pytest.warns(UserWarning, match=warning):
        assert jobs(sheet) == typed(lines)


def test_the_names_settle_the_code_page():
    assert jobs("element;work;note\nŁódź;1 h;żółć", encoding="cp1250") == typed('"Łódź" work 2')


def test_dates_settles_the_order_of_day_and_month():
    assert jobs("element,work,fails\nmain,1 h,01/05/2027 02:00", dates="mdy") == typed("main work 2 fails 41")


def test_a_workbook_has_typed_cells_and_a_sheet_for_each_team():
    book = openpyxl.Workbook()
    book.active.append(["ring the depot"])
    north, south = book.create_sheet("north"), book.create_sheet("south")
    north.append(["Element", "Work", "Remaining %", "Fails"])
    north.append([7, time(1, 30), 0.3, datetime(2027, 1, 5, 2)])
    south.append(["Link", "Work"])
    south.append(["main", timedelta(hours=26)])
    book.save("seen.xlsx")
    with pytest.warns(UserWarning, match="passes over `seen.xlsx:Sheet`"):
        found = fairmend.load("t.mend", damage=Path("seen.xlsx")).jobs
    assert found == typed('"007" work 3 remaining 30% fails 41; main work 52')


def test_a_later_sheet_replaces_an_earlier_one_and_the_files_line():
    Path("first.csv").write_text("element,work\nmain,1 h\nlane,2 h")
    Path("second.csv").write_text("element,work\nmain,whole")
    scenario = fairmend.parse(TOWN + "survey { lane work 9 }", damage=["first.csv", "second.csv"])
    assert scenario.jobs == typed("lane work 4")


def test_a_chance_is_left_to_the_seed():
    sheet = "element,work,chance\nmain,1 h,50%"
    drawn = [len(jobs(sheet, f"{TOWN}seed {seed}")) for seed in range(12)]
    assert set(drawn) == {1, 2}


@pytest.mark.parametrize(
    ("sheet", "lines"),
    [
        ("pipe,kind,size,work\n10,Leak,12 cm²,2 h", '"link 10" work 2 leak 12 cm2'),
        ("id,type,size (sq in),work\n10,break,3,2 h\nP3,break,,1 h", '"link 10" work 2 burst 3 in2; P3'),
        ("element,kind,work\n10,junction,2 h", '"10" work 2'),
        (
            "element,burst (mm2),work,isolate,closing\nP3,900,2 h,1 h,P1; 10",
            'P3 work 2 burst 9 cm2 isolate 1 closing P1, "link 10"',
        ),
    ],
)
def test_leaks_as_an_inspector_gives_them(water, sheet, lines):
    assert jobs(sheet, water) == typed(lines, water)


@pytest.mark.filterwarnings("error")
def test_a_row_that_drops_an_isolation_or_its_valves_is_warned_of(water):
    known = f"{water}\ndisruption {{ P3 leak 1 cm2 isolate 1 closing P1 }}"
    sheet = "pipe,kind,size,work,isolate,closing\nP3,leak,12 cm2,2 h,"
    for cells in (",", "1 h,"):
        with pytest.warns(UserWarning, match="leaves out the isolation of `water.P3`"):
            jobs(sheet + cells, known)
    assert jobs(sheet + "1 h,P1", known) == typed("P3 work 2 leak 12 cm2 isolate 1 closing P1", water)


@pytest.mark.parametrize(
    ("sheet", "message"),
    [
        ("element,work\n10,2 h", "`10` could be `water.10` or `water.link 10`"),
        ("pipe,kind,size\nP1,leak,12", "line 2, column `size`: `12` is not the area of a hole"),
        ("pipe,kind,size\nP1,burst,20 mm", "`20 mm` is not the area of a hole"),
        ("pipe,kind,work\nP1,leak,1 h", "how large is the hole"),
        ("pipe,size,work\nP1,5 cm2,1 h", "is this hole a `leak` or a `burst`"),
        ("pipe,kind,size,work\nP1,major leak,12,1 h", "is this hole a `leak` or a `burst`"),
    ],
)
def test_a_wrong_leak(water, sheet, message):
    with pytest.raises(fairmend.FairmendError, match=message):
        jobs(sheet, water)


def test_no_output_replaces_the_sheet():
    Path("seen.csv").write_text("element,status\n")
    assert run("solve", "t.mend", "--damage", "seen.csv", "--work-orders", "seen.csv").exit_code == 1
    assert Path("seen.csv").read_text() == "element,status\n"


@pytest.mark.slow
def test_a_study_draws_from_the_sheet_and_knows_when_it_has_changed():
    Path("t.mend").write_text(
        "network w { node s supply 1; node a; link p: s -- a }\ndemands w { any -> a amount 1 }"
    )
    Path("seen.csv").write_text("element,work\np,2-9")
    words = ("study", "t.mend", "--damage", "seen.csv", "--draws", 3, "--workers", 1)
    assert run_json(*words)["draws"] == 3
    Path("seen.csv").write_text("element,work\np,2-8")
    assert run(*words).exit_code == 1
