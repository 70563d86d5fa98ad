"""`solve --draws`, its files, the next morning, and `verify`."""

import csv
import json
from pathlib import Path

import pytest
from commandline import run, run_json
from report_browser import browser, open_page  # noqa: F401
from uncertain import SPUR, few_fresh_draws  # noqa: F401

import fairmend

pytestmark = pytest.mark.filterwarnings("ignore:.*no path for demand `isle`")

SOLVE = ("solve", "spur.mend", "--draws", 20)


@pytest.fixture(autouse=True)
def folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("spur.mend").write_text(SPUR)


def rows(name):
    with Path(name).open(encoding="utf-8-sig", newline="") as file:
        return list(csv.DictReader(file))


def fill(name, **cells):
    filled = [row | cells.get(row["element"], {}) for row in rows(name)]
    with Path(name).open("w", newline="") as file:
        writer = csv.DictWriter(file, list(filled[0]))
        writer.writeheader()
        writer.writerows(filled)


def ranges(plan):
    return [(each["p10"], each["p90"]) for each in plan["estimates"][:2]]


def queue(plan):
    return [job["element"] for job in plan["queues"][0]["jobs"]]


@pytest.mark.slow
def test_every_output_has_the_estimates():
    files = "--estimates e.csv --areas a.csv --geojson m.geojson --work-orders o.csv --report r.html"
    plan = run_json(*SOLVE, *files.split())
    assert (plan["status"], queue(plan), ranges(plan)) == ("optimal", ["main", "spur"], [(3, 4), (3, 7)])
    farm = next(row for row in rows("e.csv") if row["name"] == "'=farm")
    assert (farm["p90_at"], farm["longitude"]) == ("2027-01-04 12:00", "10.2")
    assert [(row["name"], row["percent"], row["p90"]) for row in rows("a.csv")][1:] == [
        ("east", "90", "4"),
        ("east", "100", "7"),
    ]
    feature = json.loads(Path("m.geojson").read_text())["features"][1]
    assert (feature["geometry"]["coordinates"], feature["properties"]["p90"]) == ([10.2, 50.1], 7)
    assert [(row["task"], row["late_back"]) for row in rows("o.csv")] == [("repair", "4"), ("inspect", "7")]
    assert "by 4 Jan 12:00" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.parametrize(
    ("call", "blamed"),
    [
        ("--draws 5 --flows f.csv", "--flows"),
        ("--draws 5 --epanet f.inp", "--epanet"),
        ("--draws 5 --method dpfa", "--method"),
        ("--draws 0", "--draws"),
        ("--draws 5 --worst 1", "--worst"),
        ("--draws 5 --worst nan%", "--worst"),
        ("--worst 10%", "--worst"),
        ("--estimates e.csv", "--estimates"),
        ("--promised e.csv", "--promised"),
    ],
)
def test_a_flag_that_would_be_ignored_is_refused(call, blamed):
    result = run("solve", "spur.mend", *call.split())
    assert (result.exit_code, f"'{blamed}'" in result.stderr) == (2, True)


def test_a_plan_for_one_draw_says_so():
    assert "--draws" in run("solve", "spur.mend").stderr
    Path("spur.mend").write_text(SPUR.replace(" to 3", "").replace("chance 30%", ""))
    assert "--draws" not in run("solve", "spur.mend").stderr


@pytest.mark.slow
def test_the_map_follows_the_chosen_confidence_on_a_phone(open_page):  # noqa: F811
    run_json(*SOLVE, "--report", "r.html")
    page = open_page(Path("r.html").read_text(encoding="utf-8"), viewport={"width": 390, "height": 800})
    farm = page.locator("text", has_text="=farm").locator("tspan")
    dot = page.locator('circle[data-who^="=farm"]')
    late = farm.text_content(), dot.get_attribute("fill")
    page.select_option("select", "50%")
    assert (late[0], farm.text_content()) == ("4 Jan 12:00", "4 Jan 09:00")
    assert dot.get_attribute("fill") != late[1]
    assert page.evaluate("document.documentElement.scrollWidth") == 390


def test_python_gives_the_same():
    result = fairmend.solve(fairmend.parse(SPUR), draws=20, worst="10%")
    assert (result.worst, result.estimates[1].p90, result.to_json()["draws"]) == (0.1, 7, 20)
    assert {finding.outcome for finding in fairmend.verify(result.scenario, result).findings} == {"holds"}
    fairmend.write_report(result, "r.html")
    assert "Users back" in Path("r.html").read_text(encoding="utf-8")


@pytest.mark.slow
class TestTheNextMorning:
    AGAIN = (*SOLVE, "--done", "o.csv", "--work-orders", "o.csv")

    @pytest.fixture(autouse=True)
    def orders(self, folder, few_fresh_draws):  # noqa: F811
        run_json(*SOLVE, "--work-orders", "o.csv", "--estimates", "e.csv")

    @pytest.mark.parametrize(
        ("cells", "farm", "change"),
        [
            ({"found": "whole"}, (3, 4), "whole"),
            ({"found": "damaged"}, (6, 7), "damaged"),
            ({"work": "5 h to 6 h"}, (8, 10), "revised"),
        ],
    )
    def test_what_was_found_narrows_the_estimates_and_is_kept(self, cells, farm, change):
        fill("o.csv", spur=cells)
        today = run_json(*self.AGAIN)
        assert (ranges(today)[1], [each["change"] for each in today["damage_changes"]]) == (farm, [change])
        tomorrow = run_json(*self.AGAIN)
        assert (ranges(tomorrow)[1], tomorrow["damage_changes"], tomorrow["slipped"]) == (farm, [], [])

    @pytest.mark.parametrize(("found", "repairs"), [("whole", ["main"]), ("damaged", ["main", "spur"])])
    def test_a_plan_for_one_draw_keeps_it_too(self, found, repairs):
        fill("o.csv", spur={"found": found})
        for _ in range(2):
            plan = run_json("solve", "spur.mend", "--done", "o.csv", "--work-orders", "o.csv")
            assert [each["element"] for each in plan["repairs"]] == repairs
        assert [row["found"] for row in rows("o.csv")] == ["", found]

    def test_each_promise_that_slipped_is_listed(self):
        Path("seen.csv").write_text("element,work\nspur,5 h\n")
        slipped = run_json(*self.AGAIN, "--damage", "seen.csv", "--promised", "e.csv")["slipped"]
        assert {(each["before"], each["after"]) for each in slipped} == {(7, 9)}
        subjects = [(each["kind"], each["name"]) for each in slipped if each["percent"] == 100]
        assert subjects == [
            ("everyone", None),
            ("tier", None),
            ("area", "east"),
            ("demand", "=farm"),
            ("job", "spur"),
        ]

    def test_a_promised_job_that_is_now_left_undone_has_slipped(self):
        Path("spur.mend").write_text(SPUR.replace("work 3 }", "work 3 optional }; horizon 4"))
        plan = run_json(*self.AGAIN)
        assert [each["element"] for each in plan["undone"]] == ["spur"]
        assert [(each["name"], each["before"], each["after"]) for each in plan["slipped"]] == [
            ("spur", 7, None)
        ]

    def test_a_suspected_job_that_has_begun_is_damaged(self):
        fill("o.csv", main={"actual_start": "06:00", "actual_back": "08:00"}, spur={"actual_start": "08:00"})
        plan = run_json(*self.AGAIN, "--now", 4)
        assert (queue(plan), ranges(plan)) == ([], [(3, 3), (6, 6)])
        assert [(job["element"], job["late_back"]) for job in plan["under_way"]] == [("spur", 6)]
        Path("p.json").write_text(json.dumps(plan))
        assert "is optimal" in run("verify", "spur.mend", "p.json", "--done", "o.csv", "--now", 4).stdout

    def test_a_job_that_ended_as_planned_is_not_under_way(self):
        Path("spur.mend").write_text(SPUR.replace(" to 3", "").replace("chance 30%", ""))
        run_json("solve", "spur.mend", "--work-orders", "o.csv")
        assert ranges(run_json(*self.AGAIN, "--now", 9, "--unfilled", "as-planned")) == [(3, 3), (6, 6)]

    @pytest.mark.parametrize(
        ("cells", "flags", "said"),
        [
            ({"found": "maybe"}, "", "Write `whole` or `damaged`"),
            ({"found": "whole", "work": "2 h"}, "", "keep one"),
            ({}, "--now 3", "should have been reached"),
            ({}, "--now 3 --unfilled as-planned", "only likely"),
            ({"actual_start": "06:00", "actual_back": "as planned"}, "--now 4", "had no planned end"),
        ],
    )
    def test_what_is_unclear_is_asked(self, cells, flags, said):
        fill("o.csv", main=cells)
        result = run(*self.AGAIN, *flags.split())
        assert (result.exit_code, said in result.stderr) == (1, True), result.output


@pytest.mark.slow
@pytest.mark.parametrize(
    ("spoil", "claim", "said"),
    [
        (lambda plan, jobs: jobs.pop(), "crews", "`spur` must be done"),
        (lambda plan, jobs: jobs.append(jobs[0]), "crews", "2 times"),
        (lambda plan, jobs: jobs[0].update(element="town"), "crews", "none of the futures"),
        (lambda plan, jobs: jobs.reverse(), "schedule", "`main`, `spur`"),
        (lambda plan, jobs: plan["estimates"][1].update(p90=6, p90_at=None), "figures", "is 7"),
        (lambda plan, jobs: plan["estimates"][1].update(p90_at="2027-01-04 11:00"), "figures", "12:00"),
    ],
)
def test_verify_finds_what_is_wrong(spoil, claim, said):
    plan = run_json(*SOLVE)
    spoil(plan, plan["queues"][0]["jobs"])
    failed = next(
        each for each in fairmend.verify(fairmend.parse(SPUR), plan).findings if each.outcome == "fails"
    )
    assert (failed.name, said in failed.details[0]) == (claim, True), failed


FORK = """
network w { node well supply 9; node a, b; link pa: well -- a; link pb: well -- b }
demands w { any -> a amount 1 %s; any -> b amount 1 users 10 }
"""


@pytest.mark.parametrize(
    ("rule", "words", "text"),
    [
        (
            "stock",
            "more than there is in stock",
            "stock { kit: 1 }; disruption { pa uses kit; pb chance 50% uses kit }",
        ),
        (
            "promises",
            "later than was promised",
            "disruption { pa work 1 to 2; pb after pa }; progress { pb start 2 }",
        ),
        (
            "until",
            "past its `until`",
            "crews { ours: 1 from 9; aid: 1 until 2 }; disruption { pa work 1 to 2 }",
        ),
    ],
)
def test_fresh_draws_say_how_often_a_rule_is_overstepped(rule, words, text):
    """The plan is for one future, in which all is well. In about half of the others it is not."""
    scenarios = (f"{FORK % ''}{text}; seed {seed}" for seed in range(20))
    mild = next(each for each in scenarios if _is_mild(each))
    Path("fork.mend").write_text(mild)
    result = run("solve", "fork.mend", "--draws", 1, "--json", "plan.json")
    assert words in " ".join(result.stderr.split())
    assert json.loads(Path("plan.json").read_text())["overstepped"] == {rule: pytest.approx(0.5, abs=0.25)}


def _is_mild(text):
    try:
        return all(job.work == 1 for job in fairmend.parse(text).jobs)
    except fairmend.FairmendError:
        return False


def test_a_loss_against_a_rule_of_thumb_is_explained():
    for tier, is_told in (("tier 1", True), ("", False)):
        Path("fork.mend").write_text(f"{FORK % tier}disruption {{ pa, pb work 1 to 2 }}")
        said = " ".join(run("solve", "fork.mend", "--draws", 5).stdout.split())
        assert ("can show a loss because it puts the earlier tiers first" in said) == is_told


def test_queues_with_a_hole_that_is_only_suspected():
    """The lake is 20 m up and no pipe loses head, so only the isolation cuts the home off."""
    nodes = "[JUNCTIONS]\nhome 0 1\n[RESERVOIRS]\nlake 20\n"
    Path("w.inp").write_text(f"{nodes}[PIPES]\nmain lake home 1 1000 140\n[OPTIONS]\nUnits LPS")
    run("import", "w.inp", "-o", "w.mend")
    Path("q.mend").write_text('include "w.mend"; disruption { main chance 70% work 3 leak 1 cm2 isolate 2 }')
    assert "isolate main, if holed" in run("solve", "q.mend", "--draws", 5, "--json", "q.json").stdout
    assert ranges(json.loads(Path("q.json").read_text())) == [(1, 6)]
    assert "The plan is optimal" in run("verify", "q.mend", "q.json").stdout
