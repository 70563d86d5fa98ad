import csv
import re
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from commandline import run, run_json
from pytest import approx

from fairmend.analysis.compare import rivals

RULES = ["as listed", "shortest job first", "largest capacity first", "most users reconnected first"]


def plans(*words):
    return {plan["name"]: plan for plan in run_json("compare", *words)["plans"]}


def test_each_plan_has_its_waits_its_flow_and_its_price(hamlet):
    found = plans(hamlet, "--order", "main, lane")
    assert list(found) == ["mmf", "maxflow", "your order", *RULES]
    figures = {
        name: [plan["metrics"][key] for key in ("unserved_user_periods", "longest_wait", "total_flow")]
        for name, plan in found.items()
    }
    assert figures["mmf"] == figures["shortest job first"] == approx([4, 3, 2 + 2 + 12])
    assert figures["maxflow"] == figures["your order"] == figures["as listed"] == approx([5, 3, 10 + 12])
    assert found["mmf"]["relative"]["price_of_fairness"] == approx(6 / 22)
    assert [plan["method"] for plan in found.values()] == ["search", "search", "your order", *RULES]


def test_plans_that_end_at_different_times_are_judged_over_the_longest(hamlet):
    hamlet.write_text(hamlet.read_text().replace("water.lane }", "water.lane from 3 }"))
    document = run_json("compare", hamlet, "--order", "lane, main")
    ends = {plan["stages"][-1]["last"] for plan in document["plans"]}
    assert document["periods"] == max(ends)
    assert {plan["metrics"]["stages"][-1]["last"] for plan in document["plans"]} == {max(ends)}


@pytest.mark.parametrize(
    ("flags", "objectives"),
    [
        (["--objective", "maxflow"], ["mmf", "maxflow"]),
        (["--objective", "mmf by share"], ["mmf by share", "maxflow"]),
        (["--objective", "maxflow then mmf"], ["maxflow then mmf", "mmf", "maxflow"]),
        (["--against", "MAXFLOW then mmf", "--against", "MMF"], ["mmf", "maxflow then mmf"]),
    ],
)
def test_which_objectives_are_compared(hamlet, flags, objectives):
    assert list(plans(hamlet, *flags)) == [*objectives, *RULES]


def test_the_searches_share_one_time_limit(hamlet, monkeypatch):
    now = [0.0]
    limits = []
    solve = rivals.solve

    def slow_solve(scenario, options):
        limits.append(options.time_limit)
        now[0] += min(options.time_limit, 14)
        return solve(scenario)

    def slow_evaluate(*given, name):
        now[0] = 20  # all the fixed orders together take 6
        return evaluate(*given, name=name)

    evaluate = rivals.evaluate
    monkeypatch.setattr(rivals, "evaluate", slow_evaluate)
    monkeypatch.setattr(rivals, "time", SimpleNamespace(monotonic=lambda: now[0]))
    monkeypatch.setattr(rivals, "solve", slow_solve)
    plans(hamlet, "--time-limit", 40, "--objective", "maxflow then mmf")
    assert [*limits, *now] == pytest.approx([20, 10, 10, 40], abs=0.01)


def test_ctrl_c_in_a_search_ends_the_comparison_there(hamlet, monkeypatch):
    solve = rivals.solve
    monkeypatch.setattr(rivals, "solve", lambda *given: replace(solve(*given), interrupted=True))
    result = run("compare", hamlet, "--json", "c.json")
    assert (result.exit_code, "Interrupted" in result.stdout, "as listed" in result.stdout) == (
        130,
        True,
        False,
    )
    assert Path("c.json").exists()


def test_ctrl_c_between_plans_keeps_those_that_are_done(hamlet, monkeypatch):
    def interrupt(*_, **__):
        raise KeyboardInterrupt

    monkeypatch.setattr(rivals, "evaluate", interrupt)
    result = run("compare", hamlet)
    assert (result.exit_code, "\nmmf " in result.stdout) == (130, True)


@pytest.mark.slow
def test_the_report_holds_every_plan(hamlet):
    assert run("compare", hamlet, "--report", "page.html").exit_code == 0
    page = Path("page.html").read_text(encoding="utf-8")
    assert [name for name in ("maxflow", *RULES) if name not in page] == []


def test_the_work_orders_can_be_read_back_as_an_order(hamlet):
    hamlet.write_text(hamlet.read_text().replace("lane", '"=lane, old"'))
    solved = run_json("solve", hamlet, "--work-orders", "orders.csv")
    assert plans(hamlet, "--order", "orders.csv")["your order"]["repairs"] == solved["repairs"]


def test_an_order_that_leaves_jobs_out_gets_a_warning(hamlet):
    assert "leaves out 1 job;" in run("compare", hamlet, "--order", "lane").stderr


def test_the_orders_file_is_not_overwritten(hamlet):
    Path("order.csv").write_text("lane\nmain\n")
    result = run("compare", hamlet, "--order", "order.csv", "--json", "order.csv")
    assert (result.exit_code, Path("order.csv").read_text()) == (1, "lane\nmain\n")


def test_a_missing_table_is_not_taken_for_a_name(hamlet):
    result = run("compare", hamlet, "--order", "absent.csv")
    assert (result.exit_code, "absent.csv" in result.stderr, "element" in result.stderr) == (1, True, False)


ISLAND = """
network w { node s supply 9; node a, b, island; link la: s -- a; link lb: s -- b }
demands w { any -> a amount 1; any -> b amount 1 users 10; any -> island amount 1 users 1000 }
disruption { la; lb }
"""


@pytest.mark.slow
def test_users_whom_no_repair_can_reach_are_shown_apart(tmp_path):
    # Mending `lb` first leaves 10 + 2 × 1 user-periods, and `la` first 1 + 2 × 10. The island adds 3 × 1,000.
    scenario = tmp_path / "island.mend"
    scenario.write_text(ISLAND)
    page = tmp_path / "page.html"
    shown = run("compare", str(scenario), "--order", "la, lb", "--report", str(page)).stdout
    assert re.search(r"^mmf +12 ", shown, re.MULTILINE)
    assert re.search(r"^your order +21 ", shown, re.MULTILINE)
    for text in (" ".join(shown.split()), page.read_text(encoding="utf-8")):
        assert "1,000 users whom no repair can reach. They add 3,000 user-periods to every plan." in text
    assert "(12 against 21)" in page.read_text(encoding="utf-8")

    metrics = {plan["name"]: plan["metrics"] for plan in run_json("compare", str(scenario))["plans"]}
    keys = ("unserved_user_periods", "reachable_unserved_user_periods", "unreachable_users")
    assert [metrics["mmf"][key] for key in keys] == [3012, 12, 1000]
    assert [metrics["as listed"][key] for key in keys] == [3021, 21, 1000]


@pytest.mark.slow
def test_a_study_counts_them_as_a_comparison_does(tmp_path):
    scenario = tmp_path / "island.mend"
    scenario.write_text(ISLAND)
    table = tmp_path / "runs.csv"
    shown = run("study", str(scenario), "--draws", "1", "--objective", "mmf", "--csv", str(table)).stdout
    assert "3,012" not in shown
    row = next(csv.DictReader(table.read_text(encoding="utf-8").splitlines()))
    assert (row["unserved_user_periods"], row["reachable_unserved_user_periods"]) == ("3012", "12")
