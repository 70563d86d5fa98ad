"""Reading a scenario for a command, under the options that replace parts of it."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fairmend.cli.screen import note

if TYPE_CHECKING:
    from fairmend.analysis.verify.reading import Claims
    from fairmend.dsl.ir import Scenario
    from fairmend.dsl.load import Amend, Reading

ScenarioFile = Annotated[Path, typer.Argument(metavar="FILE", help="The scenario, a .mend file.")]
ObjectiveOption = Annotated[
    str | None,
    typer.Option(
        "--objective",
        metavar="WORDS",
        help='In place of the file\'s: "mmf", "mmf by share", "maxflow", "maxflow then mmf" '
        'or "maxflow then mmf by share".',
    ),
]
BasicOption = Annotated[
    str | None,
    typer.Option(
        "--basic",
        metavar="X",
        help="Basic service in place of the file's: 50% of each amount, 15 for each user, or none.",
    ),
]
SetOption = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="NAME=VALUE", help="In place of the value of a `let`; may be repeated."),
]


def _values(assignments: list[str] | None) -> dict[str, str]:
    values: dict[str, str] = {}
    for assignment in assignments or ():
        written, _, value = assignment.rpartition("=")
        name = written.strip()
        if not name:
            raise typer.BadParameter("give a name and a value, as in trunk=800", param_hint="'--set'")
        if name in values:
            raise typer.BadParameter(f"{name!r} is set twice", param_hint="'--set'")
        values[name] = value
    return values


def read_scenario(
    path: Path,
    objective: str | None = None,
    basic: str | None = None,
    amend: Amend | None = None,
    assignments: list[str] | None = None,
) -> Scenario:
    return read_and_warn(path, objective, basic, amend, assignments).scenario


def read_scenario_of(
    file: Path,
    claims: Claims,
    objective: str | None,
    basic: str | None,
    amend: Amend,
    assignments: list[str] | None,
) -> Scenario:
    """The scenario under the options, else under what the plan was made for, else as in the file."""
    from fairmend.operations.verifying import scenario_of

    return scenario_of(
        claims, partial(read_scenario, file, amend=amend, assignments=assignments), objective, basic
    )


def read_and_warn(
    path: Path,
    objective: str | None = None,
    basic: str | None = None,
    amend: Amend | None = None,
    assignments: list[str] | None = None,
) -> Reading:
    """Read a scenario and show its warnings."""
    from fairmend.dsl.diagnostics import render
    from fairmend.stdlib.loading import read

    reading = read(path, objective=objective, basic=basic, amend=amend, values=_values(assignments))
    for warning in reading.warnings:
        note(render(warning) + "\n")
    return reading


def sources(path: Path, scenario: Scenario) -> set[Path]:
    """The scenario's own file, its EPANET files, and the included files that gave it something."""
    from fairmend.operations import reading

    return {path} | reading.sources(scenario)
