"""`fairmend verify`: check a plan, whoever made it, without trusting the solver."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from fairmend.cli import morning, shared

if TYPE_CHECKING:
    from collections.abc import Iterator

    from fairmend.analysis.verify.verdict import Verdict


def _tolerance(value: float) -> float:
    if not 1e-9 <= value <= 0.1:
        raise typer.BadParameter("give a number from 1e-9 to 0.1")
    return value


def command(
    file: shared.ScenarioFile,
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
        typer.Option(
            "--tolerance", metavar="PART", callback=_tolerance, help="The relative error that is allowed."
        ),
    ] = 1e-6,
    every_schedule: Annotated[
        bool, typer.Option("--every-schedule", help="Try every schedule, however long that takes.")
    ] = False,
    json: shared.JsonOption = None,
    done: morning.DoneOption = None,
    now: morning.NowOption = None,
    dates: morning.DatesOption = None,
    unfilled: morning.UnfilledOption = None,
) -> None:
    """Check a plan's claims with code that shares nothing with the solver."""
    from fairmend.analysis.verify.reading import read_claims
    from fairmend.analysis.verify.rivals import EXHAUSTIVE, SearchParameters
    from fairmend.analysis.verify.verdict import verify
    from fairmend.reports.files.verdict_json import verdict_to_json
    from fairmend.reports.shared.text_layout import printable

    claims = read_claims(plan)
    update = morning.Update(done, now, dates, unfilled)
    scenario = shared.read_scenario_of(file, claims, objective, basic, update)
    morning.warn_of_another_now(claims, scenario)
    shared.check_outputs([json], inputs=[plan, *update.inputs, *shared.sources(file, scenario)])
    parameters = EXHAUSTIVE if every_schedule else SearchParameters()
    with shared.progress("verifying") as progress:
        verdict = verify(scenario, claims, tolerance=tolerance, parameters=parameters, progress=progress)
    if json:
        shared.emit_json(json, verdict_to_json(verdict))
    if json != shared.STDOUT:
        heading = f"{plan} for {file}, judged by {_standard(verdict)} to a tolerance of {tolerance:g}"
        print(*map(printable, [heading, "", *_lines(verdict), "", _conclusion(verdict)]), sep="\n")
    if not verdict.passed:
        raise typer.Exit(1)


def _standard(verdict: Verdict) -> str:
    from fairmend.dsl.basic import basic_words

    with_basic = f" with `basic {basic_words(verdict.basic)}`" if verdict.basic else ""
    return f"`{verdict.objective}`{with_basic}"


def _lines(verdict: Verdict) -> Iterator[str]:
    for finding in verdict.findings:
        outcome = finding.outcome.upper() if finding.outcome == "fails" else finding.outcome
        yield f"{outcome:<13}{finding.claim}"
        yield from (f"{'':<15}{detail}" for detail in finding.details)


def _conclusion(verdict: Verdict) -> str:
    if not verdict.passed:
        return "The plan is wrong."
    outcomes = {finding.name: finding.outcome for finding in verdict.findings}
    if outcomes["routing"] == "not checked":
        return "Nothing is found wrong with the plan, but some of its flows could not be checked."
    return {
        "holds": "The plan is optimal.",
        "not claimed": "The plan is feasible, as it says. It is not optimal.",
        "not checked": "The plan is feasible, with the best flows for its schedule. "
        "Whether it is optimal was not checked.",
    }[outcomes["schedule"]]
