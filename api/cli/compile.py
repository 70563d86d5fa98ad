"""`fairmend compile`: show what a scenario becomes."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated

import typer

from fairmend.cli import morning, shared


class Form(StrEnum):
    IR = "ir"
    LP = "lp"
    MPS = "mps"


def command(
    file: shared.ScenarioFile,
    emit: Annotated[
        Form,
        typer.Option(
            "--emit",
            help="ir: the scenario with every include, generator and random draw worked out. "
            "lp, mps: the whole-horizon MILP, for another solver.",
        ),
    ] = Form.IR,
    objective: shared.ObjectiveOption = None,
    basic: shared.BasicOption = None,
    output: Annotated[
        Path,
        shared.output_option("--output", "-o", metavar="PATH", help="Where to write; - is standard output."),
    ] = shared.STDOUT,
    assignments: shared.SetOption = None,
    done: morning.DoneOption = None,
    now: morning.NowOption = None,
    dates: morning.DatesOption = None,
    unfilled: morning.UnfilledOption = None,
) -> None:
    """Print a scenario fully resolved, or as an LP or MPS model."""
    update = morning.Update(done, now, dates, unfilled)
    scenario = shared.read_scenario(file, objective, basic, update, assignments)
    shared.check_outputs([output], inputs=[*shared.sources(file, scenario), *update.inputs])
    if emit is Form.IR:
        from fairmend.dsl.writer import write_scenario

        folder = None if output == shared.STDOUT else output.parent
        shared.emit(output, write_scenario(scenario, folder=folder))
    else:
        from fairmend.runtime.dpfa.solve import export_model

        shared.emit(output, export_model(scenario, "lp" if emit is Form.LP else "mps"))
