"""`fairmend prepare`: what to buy before a disaster."""

from __future__ import annotations

import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

import typer

from fairmend.cli import loading, screen, solving, writing
from fairmend.operations.shared_options import ReadingOptions, input_files

if TYPE_CHECKING:
    from fairmend.analysis.prepare.conduct import Answer

_LOG_EVERY = 30  # seconds between lines of progress, where standard error is no terminal


def command(
    file: loading.ScenarioFile,
    budget: Annotated[
        float | None, typer.Option("--budget", metavar="B", help="In place of the file's.")
    ] = None,
    draws: Annotated[int, typer.Option("--draws", metavar="N", help="How many futures to choose on.")] = 100,
    worst: Annotated[
        str | None,
        typer.Option("--worst", metavar="P%", help="Let this part of the futures, the worst, count first."),
    ] = None,
    yearly: Annotated[
        bool, typer.Option("--yearly", help="The scenario's chances are those of a year.")
    ] = False,
    value: Annotated[
        float | None,
        typer.Option(
            "--value", metavar="MONEY", help="What a user's day of service is worth, as costs are counted."
        ),
    ] = None,
    objective: loading.ObjectiveOption = None,
    basic: loading.BasicOption = None,
    time_limit: Annotated[
        float, typer.Option("--time-limit", metavar="SECONDS", help="For choosing and measuring, in all.")
    ] = 150.0,
    workers: Annotated[
        int | None,
        typer.Option("--workers", metavar="N", min=1, help="Local processes. Default: one for each core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Plan on this Dask cluster instead.")
    ] = None,
    store: Annotated[
        Path | None,
        writing.output_option(
            "--store", metavar="PATH", help="Where plans are saved. Default: FILE, ending in .prepare."
        ),
    ] = None,
    restart: Annotated[bool, typer.Option("--restart", help="Discard the saved plans first.")] = False,
    json: writing.JsonOption = None,
    report: writing.ReportOption = None,
    output: Annotated[
        Path | None,
        writing.output_option("-o", "--output", metavar="FILE", help="Write a scenario that takes the set."),
    ] = None,
    **shared: Unpack[ReadingOptions],
) -> None:
    """Pick the best set of the scenario's choices within its budget, and say what it gives.

    Each plan is saved as it finishes, so the same command resumes after it was stopped.
    """
    from fairmend.operations.preparing import Keeping, answer_of, hiring_for, inquiry_of, prepare_sources

    with solving.blaming_options():
        hiring = hiring_for(workers, scheduler)
        reading = loading.Source(file, shared).reading(objective, basic, preparing=True)
        inquiry = inquiry_of(reading.scenario, budget, draws, worst, time_limit, yearly, value)
        keeping = Keeping.of(file, store, lambda text: screen.note(f"warning: {text}"))
    inputs = prepare_sources(file, reading) | input_files(shared)
    writing.check_outputs([keeping.path, json, report, output], inputs=inputs)
    if keeping.path:
        resumes = keeping.path.exists() and not restart
        screen.note(f"{'Going on from the plans' if resumes else 'Saving each plan'} in {keeping.path}.")
    try:
        with screen.progress("starting") as show:
            answer = answer_of(inquiry, hiring, keeping, restart, _teller(show))
    except KeyboardInterrupt:
        screen.note(
            "Interrupted. The plans so far are saved, and the same command resumes."
            if keeping.path
            else "Interrupted."
        )
        raise typer.Exit(screen.INTERRUPTED) from None
    _publish(answer, json, report, output)
    if output:
        given = {
            "--objective": objective,
            "--basic": basic,
            "--set": shared.get("values"),
            "--damage": shared.get("damage"),
        }
        _write_scenario(answer, file, output, [flag for flag, each in given.items() if each])


def _teller(show: Callable[[str], None]) -> Callable[[str], None]:
    logged = time.monotonic()

    def tell(phrase: str) -> None:
        nonlocal logged
        show(phrase)
        if time.monotonic() - logged >= _LOG_EVERY and not screen.redraws():
            logged = time.monotonic()
            screen.note(phrase)

    return tell


def _publish(answer: Answer, json: Path | None, report: Path | None, output: Path | None) -> None:
    from fairmend.reports.prepare.json import answer_to_json
    from fairmend.reports.prepare.text import answer_text

    if writing.STDOUT not in (json, report, output):
        screen.console().print(answer_text(answer))
    if json:
        writing.emit_json(json, answer_to_json(answer))
    if report:
        from fairmend.reports.prepare.html import render_answer

        writing.emit(report, render_answer(answer))


def _write_scenario(answer: Answer, file: Path, output: Path, flags: list[str]) -> None:
    from fairmend.dsl.wording import listing
    from fairmend.reports.prepare.scenario import taking_text

    folder = Path() if output == writing.STDOUT else output.resolve().parent
    writing.emit(output, taking_text(answer, file, folder))
    if flags:
        screen.note(
            f"warning: that scenario does not hold {listing(flags, 'or')}; give the same again with it"
        )
