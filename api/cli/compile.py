"""`fairmend compile`: show what a scenario becomes."""

from __future__ import annotations

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Unpack

import typer

from fairmend.cli import loading, writing
from fairmend.operations.shared_options import ScenarioOptions


class Form(StrEnum):
    IR = "ir"
    LP = "lp"
    MPS = "mps"


def command(
    file: loading.ScenarioFile,
    emit: Annotated[
        Form,
        typer.Option(
            "--emit",
            help="ir: the scenario with every include, generator and random draw worked out. "
            "lp, mps: the whole-horizon MILP, for another solver.",
        ),
    ] = Form.IR,
    objective: loading.ObjectiveOption = None,
    basic: loading.BasicOption = None,
    output: Annotated[
        Path,
        writing.output_option("--output", "-o", metavar="PATH", help="Where to write; - is standard output."),
    ] = writing.STDOUT,
    **shared: Unpack[ScenarioOptions],
) -> None:
    """Print a scenario fully resolved, or as an LP or MPS model."""
    source = loading.Source(file, shared)
    scenario = source.scenario(objective, basic)
    writing.check_outputs([output], inputs=source.inputs(scenario))
    if emit is Form.IR:
        from fairmend.dsl.writer import write_scenario

        folder = None if output == writing.STDOUT else output.parent
        writing.emit(output, write_scenario(scenario, folder=folder))
    else:
        from fairmend.runtime.dpfa.solve import export_model

        writing.emit(output, export_model(scenario, "lp" if emit is Form.LP else "mps"))
