import json

import pytest
from commandline import run
from report_scenarios import AWKWARD, VALLEY, awkward

from fairmend.dsl.writer import write_scenario

FARMS = """\
farms: asks for 10 from any supply to village, for 1,000 users.
It gets nothing for 1 period, and is back from period 2.

  period  flow  share  why
  1          0     0%  No path. The first to reopen waits for spur (damaged;
                       back in period 2).
  2-3        3    30%  Link main is full. Weakened: main (down to 30%; back in
                       period 4).
  4         10   100%  Gets all that it asks for.
"""


@pytest.fixture
def file(tmp_path):
    path = tmp_path / "valley.mend"
    path.write_text(VALLEY)
    return path


@pytest.mark.parametrize("name", ["farms", "water.farms", 'water."farms"', "village"])
def test_a_demand_is_found_by_its_name_or_its_place(file, name):
    result = run("explain", file, name)
    assert (result.exit_code, result.stdout) == (0, FARMS)


@pytest.mark.parametrize(
    ("name", "message"),
    [
        ("frams", "did you mean `water.farms`?"),
        ("zzz", "there are `water.homes`, `water.farms` and `gas.homes`"),
        ("homes", "could be any of the demands `water.homes` and `gas.homes`"),
    ],
)
def test_a_name_that_is_unknown_or_ambiguous_is_refused(file, name, message):
    file.write_text(VALLEY + "network gas { node a supply 1 }\ndemands gas { homes: any -> a amount 1 }")
    result = run("explain", file, name.replace("frams", "water.frams"))
    assert (result.exit_code, message in result.stderr) == (1, True)


def test_a_saved_plan_is_explained_as_it_stands(file, tmp_path):
    saved = tmp_path / "plan.json"
    run("solve", file, "--objective", "maxflow", "--json", saved)
    assert json.loads(saved.read_text())["repairs"][0]["element"] == "main"
    assert "is back from period 4." in run("explain", file, "farms", "--plan", saved).stdout


@pytest.mark.parametrize("change", [("work 2", "work 3"), ("capacity 40", "capacity 20")])
def test_a_saved_plan_that_no_longer_fits_is_refused(file, tmp_path, change):
    run("solve", file, "--json", tmp_path / "plan.json")
    file.write_text(VALLEY.replace(*change))
    result = run("explain", file, "farms", "--plan", tmp_path / "plan.json")
    assert (result.exit_code, "is not a plan for this scenario" in result.stderr) == (1, True)


def test_long_lists_are_cut_unless_all_are_asked_for(file):
    links = "; ".join(f"link l{i}: a -> b capacity {i + 1}" for i in range(9))
    file.write_text(f"network n {{ node a, b; {links} }}\ndemands n {{ d: a -> b }}")
    assert "Links l8, l7, l6, l5 and 5 more are full." in run("explain", file, "d").stdout
    assert "l2, l1 and l0 are full." in run("explain", file, "d", "--all").stdout


def test_names_cannot_steer_the_terminal(file):
    file.write_text(write_scenario(awkward()), encoding="utf-8")
    output = run("explain", file, AWKWARD[2]).stdout
    assert "[bold]" in output and "\\u001b" in output and "\x1b" not in output
