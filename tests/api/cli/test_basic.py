"""Basic service through the commands, on two scenarios in which fairness alone goes wrong."""

import csv
import json
import shutil
from pathlib import Path

import pytest
from commandline import run, run_json

import fairmend
from fairmend.analysis.compare.trickle import find_trickle
from fairmend.dsl.ir import Element
from fairmend.runtime.options import Options
from fairmend.runtime.solve import evaluate

FAULTS = Path(__file__).with_name("trickles")
CABIN = "cabin-before-city.mend"
HOSPITAL = "last-per-cent.mend"
CITY = 2_000_000 * (1 - 10 / 450) ** 2  # its shortfall in a period with 10 of the 450 that it needs


@pytest.fixture(autouse=True)
def _in_a_copy(tmp_path, monkeypatch):
    monkeypatch.chdir(shutil.copytree(FAULTS, tmp_path / "trickles"))


def flat(text):
    return " ".join(text.split())


def order(plan):
    return [repair["element"] for repair in plan["repairs"]]


@pytest.mark.parametrize(
    ("file", "who", "value", "first", "shortfall"),
    [
        (CABIN, "2,000,000 users with less than 50% of the amount until period 32", "50%", "main", CITY + 31),
        (HOSPITAL, "50,000 users with less than 0.0005 for each user until period 22", "0.0005", "t", 50_000),
    ],
)
def test_a_trickle_gets_a_hint_whose_value_mends_it(file, who, value, first, shortfall):
    hint = flat(run("solve", file).stderr)
    assert who in hint
    assert hint.endswith(f"try --basic {value}.")
    result = run("solve", file, "--basic", value, "--json", "-")
    plan = json.loads(result.stdout)
    assert (plan["status"], plan["basic"], order(plan)[0], result.stderr) == ("optimal", value, first, "")
    assert plan["metrics"]["basic"]["shortfall"] == pytest.approx(shortfall)


@pytest.mark.parametrize(
    ("file", "old", "new"),
    [
        (CABIN, "main work 1", "main work 1 after spur"),  # no order helps the city
        (CABIN, "remaining 1%", "remaining 60%"),  # it has enough
        (HOSPITAL, "remaining 99%", ""),  # tier 1 is dry, and would come first anyway
    ],
)
def test_there_is_no_hint_where_basic_would_change_nothing(file, old, new):
    Path(file).write_text(Path(file).read_text().replace(old, new))
    result = run("solve", file)
    assert (result.exit_code, result.stderr) == (0, "")


@pytest.mark.parametrize(
    ("main", "spur", "hinted"),
    [("remaining 1%", "", True), ("", "", False), ("", "remaining 0.01%", False)],
    ids=["the city has a trickle", "each has all or nothing", "only the cabin has a trickle"],
)
def test_a_poor_order_gets_a_hint_only_if_a_trickle_is_to_blame(main, spur, hinted):
    """A search that is cut short may leave such an order, which `basic` would not mend."""
    text = Path(CABIN).read_text().replace("remaining 1%", main).replace("work 30", f"work 30 {spur}")
    order = [Element("w", "spur"), Element("w", "main")]
    plan = evaluate(fairmend.parse(text), order, Options(), name="cabin first")
    assert bool(find_trickle(plan, Options())) == hinted


def test_there_is_no_hint_without_demands():
    Path("bare.mend").write_text("network n { node a, b }; disruption { a, b }; objective mmf by share")
    result = run("solve", "bare.mend")
    assert result.exit_code == 0
    assert "basic" not in result.stderr


def test_the_terminal_and_the_files_show_who_is_below_basic_service():
    text = flat(run("solve", CABIN, "--basic", "50%", "--flows", "flows.csv").stdout)
    assert (
        "Everyone has basic service (50% of the amount) from period 32. The shortfall is 1,912,130." in text
    )
    assert "Below basic service periods back in users demands 31 32 1 cabin 1 2 2,000,000 city" in text
    with Path("flows.csv").open() as file:
        assert {row["demand"]: row["need"] for row in csv.DictReader(file)} == {
            "city": "450",
            "cabin": "0.0005",
        }


def test_explain_takes_the_basic_service_of_a_saved_plan():
    run("solve", CABIN, "--basic", "50%", "--json", "plan.json")
    text = flat(run("explain", CABIN, "city", "--plan", "plan.json").stdout)
    assert "For basic service it needs 450. It has less for 1 period, and is back from period 2." in text


@pytest.mark.parametrize(
    ("demand", "basic", "objective", "told"),
    [
        ("ward", "50%", "mmf by share", True),
        ("homes", "50%", "mmf by share", False),  # no tier is later
        ("ward", "100%", "mmf by share", False),  # it wants no more
        ("ward", "50%", "maxflow", False),  # tiers do not count
    ],
)
def test_explain_says_that_later_tiers_hold_a_demand_at_basic_service(demand, basic, objective, told):
    Path("ward.mend").write_text("""
    network w { node well supply 10 }
    demands w { ward: any -> well amount 10 tier 1; homes: any -> well amount 10 }
    """)
    result = run("explain", "ward.mend", demand, "--basic", basic, "--objective", objective)
    assert result.exit_code == 0
    assert ("Later tiers' basic service comes before any more for it." in flat(result.stdout)) == told


def test_python_takes_a_flow_for_each_user_as_a_number():
    scenario = fairmend.load(HOSPITAL, basic=0.0005)
    assert scenario.basic == fairmend.load(HOSPITAL, basic="0.0005").basic
    assert fairmend.solve(scenario, basic=15).to_json()["basic"] == "15"
    with pytest.raises(fairmend.FairmendError, match="no level of `basic`"):
        fairmend.solve(scenario, basic=False)


def test_rivals_are_measured_against_the_same_needs_in_either_form():
    plans = run_json("compare", CABIN, "--basic", "50%", "--against", "mmf", "--order", "spur")["plans"]
    shortfalls = {plan["name"]: plan["metrics"]["basic"]["shortfall"] for plan in plans}
    assert shortfalls["mmf"] == shortfalls["mmf by share"] == pytest.approx(CITY + 31)
    assert shortfalls["your order"] == pytest.approx(31 * CITY + 30, rel=1e-5)


@pytest.mark.parametrize(("value", "fair"), [("50%", "mmf by share"), ("0.0002", "mmf")])
def test_under_maxflow_the_form_of_basic_chooses_the_fair_plan(value, fair):
    text = run("compare", CABIN, "--objective", "maxflow", "--basic", value).stdout
    assert text.splitlines()[3].startswith(f"{fair}  ")
    assert "shortfall" in text.splitlines()[2]


@pytest.mark.slow
def test_a_study_keeps_the_figures_of_basic_service_and_resumes_only_under_the_same():
    words = ["study", CABIN, "--workers", "1", "--objective", "mmf by share"]
    run(*words, "--basic", "50%")
    resumed = run(*words, "--basic", "50%", "--csv", "-")
    rows = list(csv.DictReader(resumed.stdout.splitlines()))
    # A second crew starts the cabin's pipe a period sooner.
    assert [float(row["shortfall"]) for row in rows] == pytest.approx([CITY + 31, CITY + 30], abs=0.01)
    assert [row["reachable_user_periods_below_basic"] for row in rows] == ["2000031", "2000030"]
    assert [row["longest_wait_for_basic"] for row in rows] == ["31", "30"]
    assert "--basic was 50%, and is now none" in run(*words).stderr
