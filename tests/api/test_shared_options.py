"""An option that is declared once reaches every command and function that should have it."""

import inspect
import typing
from pathlib import Path

import pytest
import typer
from commandline import run

import fairmend
from fairmend.cli.app import app
from fairmend.operations.shared_options import ReadingOptions, ReplanningOptions, flags_in

PLANNING = ["solve", "compare", "check", "explain", "verify", "compile"]
SPARE = "let spare = 1\nnetwork n { node a supply 1; node b; link a -> b }\ndemands n { any -> b }\n"


@pytest.mark.parametrize(
    ("group", "commands", "functions"),
    [
        (ReadingOptions, [*PLANNING, "study"], [fairmend.load, fairmend.parse, fairmend.study]),
        (ReplanningOptions, PLANNING, [fairmend.solve, fairmend.compare, fairmend.verify]),
    ],
)
def test_each_option_of_a_group_is_a_flag_and_a_keyword(group, commands, functions):
    flags = flags_in(group)
    for command in commands:
        parameters = typer.main.get_command(app).commands[command].params
        assert {flag.name for flag in flags.values()} <= {each.opts[0] for each in parameters}
    for function in functions:
        parameters = inspect.signature(function).parameters
        assert {parameters[name].default for name in flags} == {None}
        assert typing.get_type_hints(function).keys() == {*parameters, "return"}


@pytest.mark.parametrize("keyword", ["value", "amend", "done"])
def test_another_keyword_is_refused(keyword):
    with pytest.raises(TypeError, match=rf"^parse\(\) got an unexpected keyword argument '{keyword}'"):
        fairmend.parse(SPARE, **{keyword: None})


def test_a_warning_points_at_the_caller():
    with pytest.warns(UserWarning, match="never used") as warned:
        fairmend.parse(SPARE)
    assert [each.filename for each in warned] == [__file__]


@pytest.mark.parametrize(("option", "value"), [("unfilled", "as-planned"), ("dates", "dmy")])
def test_an_option_that_would_be_ignored_is_refused_by_both(hamlet, option, value):
    Path("town.mend").write_text(SPARE.partition("\n")[2])
    result = run("check", "town.mend", f"--{option}", value)
    assert result.exit_code == 2
    assert f"'--{option}': it is only for --done" in result.output
    with pytest.raises(fairmend.FairmendError, match=f"^{option}: it is only for --done"):
        fairmend.solve(fairmend.load("town.mend"), **{option: value})
