"""`check`, `compile` and `examples`."""

from pathlib import Path

import pytest
from commandline import run, run_json

import fairmend


def test_check_counts_each_network_undamaged_and_without_directions(hamlet):
    power = "network power { node a; node b; node c; node d; link x: a -> b; link y: c -> b }"
    hamlet.write_text(f"{hamlet.read_text()}{power}\ndisruption storm {{ power.a }}")
    assert run_json("check", hamlet)["networks"] == {
        "water": {"nodes": 3, "links": 2, "demands": 2, "damaged": 2, "components": 1},
        "power": {"nodes": 4, "links": 2, "demands": 0, "damaged": 1, "components": 2},
    }


def test_the_printed_ir_reads_back_as_the_same_scenario(hamlet):
    result = run("compile", hamlet, "--emit", "ir", "--objective", "maxflow")
    assert fairmend.parse(result.stdout) == fairmend.load(hamlet, objective="maxflow")


@pytest.mark.parametrize("form", ["lp", "mps"])
def test_the_written_model_has_the_scenarios_maximum_flow(hamlet, form):
    import highspy

    assert run("compile", hamlet, "--emit", form, "--objective", "maxflow", "-o", f"m.{form}").exit_code == 0
    highs = highspy.Highs()
    highs.silent()
    highs.readModel(f"m.{form}")
    highs.run()
    assert abs(highs.getObjectiveValue()) == pytest.approx(10 + 12)


@pytest.mark.slow
def test_every_listed_example_can_be_copied_and_checked(hamlet):
    rows = [line.split(maxsplit=1) for line in run("examples").stdout.split("\n\n")[0].splitlines()]
    names = [name for name, _description in rows]
    assert {"town", "lifelines", "backbone", "abilene", "gis", "paper", "paper/france"} <= set(names)
    for name in names:
        assert run("examples", name, "--to", "new/folder").exit_code == 0
        copy = Path("new/folder", name)
        if copy.is_dir():
            assert len(list(copy.iterdir())) > 1
        else:
            result = run("check", copy.with_suffix(".mend"))
            assert (result.exit_code, result.stderr) == (0, "")


def test_an_edited_example_is_kept_unless_forced(hamlet):
    assert run("examples", "town").exit_code == run("examples", "town.mend").exit_code == 0
    Path("town.mend").write_text("# mine")
    refused = run("examples", "town")
    assert (refused.exit_code, "--force" in refused.stderr, Path("town.mend").read_text()) == (
        1,
        True,
        "# mine",
    )
    assert run("examples", "town", "--force").exit_code == 0
    assert "hospital" in Path("town.mend").read_text()


@pytest.mark.parametrize(("name", "hint"), [("twon", "did you mean `town`?"), ("../pyproject", "lists them")])
def test_an_unknown_example_gets_a_hint(name, hint):
    result = run("examples", name)
    assert (result.exit_code, hint in result.stderr) == (1, True)
