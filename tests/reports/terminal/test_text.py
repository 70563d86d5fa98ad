import json
from dataclasses import replace

import pytest
from hypothesis import given
from hypothesis import strategies as st
from made_plans import demand, made_plan

from fairmend.analysis.compare import line_up
from fairmend.analysis.metrics import measure
from fairmend.dsl.ir import Crew, Demand, Objective
from fairmend.reports.shared.json_layout import json_pieces
from fairmend.reports.shared.text_layout import columns, number, percent
from fairmend.reports.terminal.comparison import comparison_text
from fairmend.reports.terminal.plan import plan_text
from fairmend.runtime.plan import Proof, Repair


def text(plan, **options):
    return plan_text(plan, measure(plan), **options).plain


def test_a_small_plan_is_shown_whole():
    demands = [demand("clinic", tier=1), demand("homes", users=1000), Demand("far", "s", "island")]
    repairs = [Repair("net", "pump", "fitters", 2, 1, 2), Repair("net", "pipe", "crew", 1, 1, 4)]
    stages = [(1, [0, 0, 0]), (2, [5, 0, 0]), (1, [5, 15, 0])]
    plan = made_plan(stages, demands=demands, repairs=repairs, crews=(Crew("fitters", 2), Crew("crew", 1)))
    assert text(plan).splitlines() == [
        "Plan for mmf: optimal.",
        "No plan is better.",
        "Everything is repaired by period 4.",
        "The longest wait is 3 periods (1 in tier 1).",
        "No repair can bring a path to 1 demand (1 user).",
        "",
        "Repairs",
        "  period  back in  by         element",
        "  1       2        fitters 2  pump",
        "  1-3     4        crew       pipe",
        "",
        "Service",
        "  period  users connected  lowest flow per user  total flow  of maximum",
        "  1                    0%                     0           0          0%",
        "  2-3                 <1%                     0           5         25%",
        "  4                  >99%                     0          20        100%",
        "",
        "Cut off",
        "  periods  back in  users  demands",
        "  3        4        1,000  homes",
        "  1        2            1  clinic",
        "  4        no path      1  far",
    ]


def test_500_jobs_and_5000_demands_fit_on_one_screen():
    repairs = [Repair("net", f"pipe{job}", "crew", 1, job + 1, job + 2) for job in range(500)]
    stages = [(10, [1] * (100 * stage) + [0] * (5000 - 100 * stage)) for stage in range(51)]
    plan = made_plan(stages, repairs=repairs)
    lines = text(plan).splitlines()
    assert len(lines) <= 40 and max(map(len, lines)) <= 80
    assert "Repairs (8 of 500 rows; --all shows the rest)" in lines
    assert any(line.split()[:2] == ["501-510", "100%"] for line in lines)  # the last stage is never cut
    assert any(line.split()[:4] == ["500", "501", "100", "d4900,"] for line in lines)  # nor the longest wait
    complete = text(plan, complete=True)
    assert "pipe499" in complete and "d4999" in complete and " more" not in complete


def test_nothing_damaged():
    shown = text(made_plan([(1, [3])]))
    assert "Nothing is damaged.\nNobody is cut off." in shown
    assert "Repairs" not in shown and "Cut off" not in shown


def test_a_maximum_flow_says_who_it_starves_and_that_the_solver_chose():
    shown = " ".join(text(made_plan([(3, [0, 3])], objective=Objective.MAXFLOW)).split())
    assert "Period 3 still leaves 1 demand with nothing." in shown and "depends on the solver" in shown


def test_names_cannot_steer_the_terminal():
    name = "[red]:bell:\x1b[2J\r\n\u202e\x9b"
    repairs = [Repair("net", name, "crew", 1, 1, 2)]
    shown = text(made_plan([(1, [0]), (1, [1])], demands=[demand(name)], repairs=repairs))
    assert shown.count(r"[red]:bell:\u001b[2J\r\n\u202e\u009b") == 2


def test_a_comparison_says_what_is_not_proved():
    fair = made_plan([(1, [0, 2]), (1, [3, 3])])
    rival = made_plan([(2, [0, 5])], objective=Objective.MAXFLOW, status="feasible")
    plans = {"mmf": fair, "maxflow": replace(rival, proof=Proof("No plan carries more than 12."))}
    lines = comparison_text(line_up(plans | {"mine": replace(fair, method="mine")})).plain.splitlines()
    assert [line.split() for line in lines[3:6]] == [
        ["mmf", "1", "1", "0.250", "8", "20.0%"],
        ["maxflow", "2", "2", "or", "more", "0.500", "10", "0.0%"],
        ["mine", "1", "1", "0.250", "8", "20.0%"],
    ]
    assert lines[7:9] == ["Proved optimal: mmf.", "Only feasible: maxflow. No plan carries more than 12."]


def test_a_comparison_shows_the_first_tier_and_the_threshold_where_there_are_such():
    demands = [demand("homes", tier=3), demand("clinic", tier=2)]
    plan = made_plan([(1, [0, 0]), (2, [0, 4]), (1, [1, 4])], demands=demands, connected_at=2.0)
    assert comparison_text(line_up({"mmf": plan})).plain.splitlines()[1:4] == [
        "          unserved  longest  tier 2      users         total",
        "plan  user-periods     wait    wait  connected   Gini   flow  price",
        "mmf              4        3       1        38%  0.433     13      -",
    ]


@pytest.mark.parametrize(
    ("value", "shown"),
    [(0, "0"), (2.5, "2.5"), (1 / 3, "0.3333"), (999.99, "1,000"), (1234567.8, "1,234,568"), (3e-7, "3e-07")],
)
def test_numbers(value, shown):
    assert number(value) == shown


def test_rounding_never_hides_the_last_user():
    assert list(map(percent, [0, 1e-9, 0.5, 1 - 1e-6, 1 - 1e-12, None])) == [
        "0%",
        "<1%",
        "50%",
        ">99%",
        "100%",
        "-",
    ]


def test_columns_align_wide_characters():
    assert columns([("水道", "1"), ("a", "22")], "<>") == ["水道   1", "a     22"]


documents = st.recursive(
    st.none() | st.integers() | st.floats(allow_nan=False, allow_infinity=False) | st.text(),
    lambda inner: st.lists(inner, max_size=3) | st.dictionaries(st.text(max_size=3), inner, max_size=3),
    max_leaves=10,
)


@given(documents)
def test_json_layout_changes_no_value_and_is_ascii(document):
    assert json.loads("".join(json_pieces(document)).encode("ascii")) == document
