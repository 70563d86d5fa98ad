"""Reading a scenario for a command, under the options that replace parts of it."""

from __future__ import annotations

from collections.abc import Mapping
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fairmend.cli.replanning import Update
from fairmend.cli.screen import note
from fairmend.cli.solving import blaming_options
from fairmend.operations.shared_options import (
    ReadingOptions,
    ReplanningOptions,
    check_shared,
    input_files,
    only,
)

if TYPE_CHECKING:
    from fairmend.analysis.verify.reading import Claims
    from fairmend.dsl.ir import Scenario
    from fairmend.dsl.load import Reading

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


class Source:
    """A scenario's file, with the shared options that say how to read it."""

    def __init__(self, file: Path, options: Mapping[str, object], *, for_futures: bool = False) -> None:
        with blaming_options():
            check_shared(options)
        self._file = file
        self._options = options
        self.update = Update(only(ReplanningOptions, options), for_futures=for_futures)

    def reading(self, objective: str | None, basic: str | None, *, preparing: bool = False) -> Reading:
        """Read the scenario, and show its warnings."""
        from fairmend.dsl.diagnostics import render
        from fairmend.operations.reading import for_reader
        from fairmend.stdlib.loading import read

        options = for_reader(only(ReadingOptions, self._options), lambda text: note(f"warning: {text}\n"))
        reading = read(
            self._file, objective=objective, basic=basic, amend=self.update, preparing=preparing, **options
        )
        for warning in reading.warnings:
            note(render(warning) + "\n")
        return reading

    def scenario(self, objective: str | None, basic: str | None) -> Scenario:
        return self.reading(objective, basic).scenario

    def scenario_of(self, claims: Claims, objective: str | None, basic: str | None) -> Scenario:
        """The scenario under the options, else under what the plan was made for, else as in the file."""
        from fairmend.operations.verifying import another_now, scenario_of

        scenario = scenario_of(claims, self.scenario, objective, basic)
        if warning := another_now(claims, scenario):
            note(f"warning: {warning}\n")
        return scenario

    def inputs(self, scenario: Scenario) -> set[Path]:
        """Its own file, those that the options name, and those that gave the scenario something."""
        from fairmend.operations.reading import sources

        return {self._file} | input_files(self._options) | sources(scenario)
