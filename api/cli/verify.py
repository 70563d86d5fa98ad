"""`fairmend verify`: check a plan, whoever made it, without trusting the solver."""

from __future__ import annotations

from pathlib import Path
from typing import Annotated, Unpack

import typer

from fairmend.cli import loading, screen, solving, writing
from fairmend.operations.shared_options import ScenarioOptions


def command(
    file: loading.ScenarioFile,
    plan: Annotated[Path, typer.Argument(metavar="PLAN.json", help="The plan, as `solve --json` writes it.")],
    objective: Annotated[
        str | None,
        typer.Option("--objective", metavar="WORDS", help="In place of the plan's, or else the file's."),
    ] = None,
    basic: Annotated[
        str | None,
        typer.Option(
            "--basic", metavar="X", help="As in 50%, 15 or none. In place of the plan's, or else the file's."
        ),
    ] = None,
    tolerance: Annotated[
        float,
        typer.Option("--tolerance", metavar="PART", help="The relative error that is allowed."),
    ] = 1e-6,
    every_schedule: Annotated[
        bool, typer.Option("--every-schedule", help="Try every schedule, however long that takes.")
    ] = False,
    json: writing.JsonOption = None,
    **shared: Unpack[ScenarioOptions],
) -> None:
    """Check a plan's claims with code that shares nothing with the solver."""
    from fairmend.analysis.verify.reading import read_claims
    from fairmend.operations.options import check_tolerance
    from fairmend.operations.verifying import judge
    from fairmend.reports.terminal.verdict import verdict_text

    with solving.blaming_options():
        check_tolerance(tolerance)
    claims = read_claims(plan)
    source = loading.Source(file, shared, for_futures=claims.queued is not None)
    scenario = source.scenario_of(claims, objective, basic)
    writing.check_outputs([json], inputs=[plan, *source.inputs(scenario)])
    with screen.progress("verifying") as progress:
        verdict = judge(scenario, claims, tolerance, every_schedule, progress)
    if json:
        writing.emit_json(json, verdict.to_json())
    if json != writing.STDOUT:
        print(verdict_text(verdict, f"{plan} for {file}"))
    if not verdict.passed:
        raise typer.Exit(1)
