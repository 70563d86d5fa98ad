"""Basic service: its words, its form under each objective, and a demand's need."""

import pytest
from commandline import run

from fairmend.dsl.basic import basic_words, need, parse_basic
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.ir import Basic, Demand
from fairmend.dsl.validate.scenario import with_basic, with_objective
from fairmend.stdlib.loading import parse

TOWN = "network w { node a supply 5 }; demands w { any -> a amount 3 }\n"


@pytest.mark.parametrize(
    ("basic", "flow"), [(Basic(0.25, by_share=True), 10), (Basic(3), 12), (Basic(15), 40)]
)
def test_a_need_is_never_above_the_amount(basic, flow):
    assert need(Demand("homes", None, "a", amount=40, users=4), basic) == flow


@pytest.mark.parametrize(("words", "basic"), [("7%", Basic(0.07, True)), ("1.5", Basic(1.5)), ("none", None)])
def test_the_words_are_read_and_written(words, basic):
    assert parse_basic(f" {words.upper()} ") == basic
    assert basic_words(basic) == words


@pytest.mark.parametrize(
    "words", ["", "half", "0", "0%", "-1", "101%", "nan", "1,5", "1e999", f"1e{'9' * 30}%"]
)
def test_other_words_are_refused(words):
    with pytest.raises(ScenarioError, match="basic"):
        parse_basic(words)


def test_the_form_is_checked_after_both_replacements():
    text = TOWN + "basic 50%"
    assert parse(text, objective="mmf by share").basic == Basic(0.5, by_share=True)
    assert parse(text, objective="maxflow").basic == Basic(0.5, by_share=True)
    assert parse(text, basic="2").basic == Basic(2)
    assert parse(text, basic="none").basic is None
    with pytest.raises(ScenarioError, match="write it as in `basic 50%`") as caught:
        parse(text, objective="mmf by share", basic="2")
    assert caught.value.diagnostics[0].span is None  # the file's line is not at fault


def test_a_rival_objective_takes_either_form_and_a_new_level_does_not():
    scenario = parse(TOWN + "basic 2")
    assert with_objective(scenario, "mmf by share").basic == Basic(2)
    assert with_basic(scenario, "1").basic == Basic(1)
    with pytest.raises(ScenarioError, match="a flow for each user"):
        with_basic(scenario, "50%")


def test_compile_writes_the_level_of_its_option(tmp_path):
    (tmp_path / "town.mend").write_text(TOWN + "basic 2")
    assert "\nbasic 1.5\n" in run("compile", str(tmp_path / "town.mend"), "--basic", "1.5").stdout


@pytest.mark.parametrize(
    ("command", "option", "value"),
    [
        ("solve", "--objective", "mmf"),
        ("solve", "--method", "dpfa"),
        ("compile", "--emit", "lp"),
        ("compile", "--emit", "mps"),
    ],
)
def test_an_option_that_basic_stands_in_the_way_of_says_how_to_remove_it(tmp_path, command, option, value):
    (tmp_path / "town.mend").write_text(TOWN + "basic 50%; objective mmf by share")
    words = [command, str(tmp_path / "town.mend"), option, value]
    assert "`--basic none`" in run(*words).stderr
    assert run(*words, "--basic", "none").exit_code == 0
