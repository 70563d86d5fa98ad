"""`fairmend study`: one scenario over many seeded disasters."""

from __future__ import annotations

import sys
import time
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Unpack

import typer

from fairmend.cli import loading, screen, solving, writing
from fairmend.operations.shared_options import ReadingOptions, input_files

if TYPE_CHECKING:
    from fairmend.analysis.study.running import Runner
    from fairmend.analysis.study.store import Store
    from fairmend.dsl.load import Reading

_LOG_EVERY = 30  # seconds between lines of progress, where standard error is no terminal


def command(
    file: loading.ScenarioFile,
    draws: Annotated[int, typer.Option("--draws", metavar="N", help="How many disasters to draw.")] = 100,
    seed: Annotated[
        int | None, typer.Option("--seed", metavar="N", help="The first draw's seed, in place of the file's.")
    ] = None,
    levels: Annotated[
        list[str] | None,
        typer.Option("--levels", metavar="LIST", help="Damage levels in place of the file's, as in 10%,30%."),
    ] = None,
    crews: Annotated[
        list[str] | None,
        typer.Option(
            "--crews",
            metavar="[NAME=]LIST",
            help="Sizes, as in 1,2,3 or fitters=1,2; may be repeated. Default: the file's, and one more.",
        ),
    ] = None,
    objectives: Annotated[
        list[str] | None,
        typer.Option(
            "--objective",
            metavar="WORDS",
            help="May be repeated; the first is the main one. Default: the file's, and maxflow.",
        ),
    ] = None,
    basic: loading.BasicOption = None,
    time_limit: solving.TimeLimitOption = 60.0,
    workers: Annotated[
        int | None,
        typer.Option("--workers", metavar="N", min=1, help="Local processes. Default: one for each core."),
    ] = None,
    scheduler: Annotated[
        str | None, typer.Option("--scheduler", metavar="ADDRESS", help="Run on this Dask cluster instead.")
    ] = None,
    store: Annotated[
        Path | None,
        writing.output_option(
            "--store", metavar="PATH", help="Where runs are saved. Default: FILE, ending in .study."
        ),
    ] = None,
    restart: Annotated[bool, typer.Option("--restart", help="Discard the saved runs first.")] = False,
    retry: Annotated[bool, typer.Option("--retry", help="Run again the saved runs that failed.")] = False,
    csv: Annotated[
        Path | None,
        writing.output_option(
            "--csv", metavar="PATH", help="Write a row for each run; - is standard output."
        ),
    ] = None,
    json: writing.JsonOption = None,
    report: writing.ReportOption = None,
    **shared: Unpack[ReadingOptions],
) -> None:
    """Solve many draws of the damage, for several levels, crew sizes and objectives.

    Each run is saved as it finishes, so the same command resumes a study that was stopped.
    The time limit is for each run.
    """
    from fairmend.analysis.study.store import open_store
    from fairmend.operations.studying import design_of, main_objective, runner_for, store_path, study_sources

    with solving.blaming_options():
        runner = runner_for(workers, scheduler)
        reading = _read(loading.Source(file, shared), main_objective(objectives or ()), basic)
        design = design_of(reading, draws, seed, levels or (), crews or (), objectives or (), time_limit)
        path = store_path(file, store)
    writing.check_outputs(
        [path, csv, json, report], inputs=study_sources(file, reading) | input_files(shared)
    )
    with open_store(path, design, restart=restart) as saved:
        if retry:
            saved.forget_failures()
        finished = _complete(saved, runner, path)
        _publish(saved, csv, json, report)
    if not finished:
        raise typer.Exit(screen.INTERRUPTED)


def _read(source: loading.Source, objective: str | None, basic: str | None) -> Reading:
    from fairmend.operations.studying import NO_CHANCE

    reading = source.reading(objective, basic)
    if not reading.is_random:
        screen.note(f"warning: {NO_CHANCE}\n")
    return reading


def _complete(store: Store, runner: Runner, path: Path) -> bool:
    """False after Ctrl-C."""
    from fairmend.analysis.study.running import complete

    before = store.saved()
    total = store.design.run_count
    screen.note(f"{path} has {before:,} of {total:,} runs." if before else f"Saving each run in {path}.")
    try:
        with screen.progress(f"{before:,} of {total:,} runs; waiting for the workers") as show:
            complete(store, runner, _teller(before, total, show))
    except KeyboardInterrupt:
        screen.note(f"Interrupted with {store.saved():,} of {total:,} runs saved. The same command resumes.")
        return False
    return True


def _teller(before: int, total: int, show: Callable[[str], None]) -> Callable[[int], None]:
    began = logged = time.monotonic()

    def tell(saved: int) -> None:
        nonlocal logged
        now = time.monotonic()
        left = (now - began) / (saved - before) * (total - saved)
        phrase = f"{saved:,} of {total:,} runs; about {_duration(left)} left"
        show(phrase)
        if now - logged >= _LOG_EVERY and not sys.stderr.isatty():
            logged = now
            screen.note(phrase)

    return tell


def _duration(seconds: float) -> str:
    if seconds < 100:
        return f"{seconds:.0f} s"
    return f"{seconds / 60:.0f} min" if seconds < 6000 else f"{seconds / 3600:.1f} h"


def _publish(store: Store, csv: Path | None, json: Path | None, report: Path | None) -> None:
    from fairmend.operations.studying import check_some_run_worked, csv_of, failures, summary_of
    from fairmend.reports.study.json import study_to_json
    from fairmend.reports.study.text import study_text

    summary = summary_of(store)
    if not summary.draws:
        return
    if writing.STDOUT not in (csv, json, report):
        screen.console().print(study_text(summary))
    elif warning := failures(summary):
        screen.note(f"warning: {warning}")
    if csv:
        writing.emit(csv, csv_of(store))
    if json:
        writing.emit_json(json, study_to_json(summary))
    if report:
        from fairmend.reports.study.html import render_study

        writing.emit(report, render_study(summary, csv_of(store)))
    check_some_run_worked(summary)
