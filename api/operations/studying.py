"""Studies, for Python and for the command."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from fairmend.analysis.study import local
from fairmend.analysis.study.choices import ChoiceError, design_study
from fairmend.analysis.study.cluster import run_on_cluster
from fairmend.analysis.study.design import Design, StudyError
from fairmend.analysis.study.observations import observed_draws
from fairmend.analysis.study.running import Runner, complete
from fairmend.analysis.study.store import Store, open_store
from fairmend.analysis.study.summary import Summary, summarise
from fairmend.dsl.load import Reading
from fairmend.operations.notebook import as_html
from fairmend.operations.options import OptionError, checked, texts
from fairmend.operations.output import check_writable, descriptor_of
from fairmend.operations.reading import for_reader, sources, warned
from fairmend.operations.shared_options import ReadingOptions, check_shared, input_files, spelt_out
from fairmend.operations.warning import warn
from fairmend.reports.study.csv import study_csv
from fairmend.reports.study.json import study_to_json
from fairmend.reports.study.text import study_text
from fairmend.runtime.options import Options
from fairmend.runtime.second_core import usable_cores
from fairmend.stdlib.loading import read

NO_CHANCE = (
    "nothing in this scenario is left to chance, so there is one draw.\n"
    "  hint: give its damage a `chance 10%` or a `work 1 to 4`, or use `random_links`"
)


@dataclass(frozen=True, eq=False)
class Study:
    """What a study found in its first `draws`: all that were asked for, unless it was `interrupted`."""

    draws: int
    interrupted: bool
    _summary: Summary = field(repr=False)
    _csv: bytes = field(repr=False)
    _inputs: frozenset[Path] = field(repr=False)

    def to_json(self) -> dict[str, Any]:
        """What `fairmend study --json` writes, as dictionaries and lists."""
        return study_to_json(self._summary)

    def to_csv(self) -> str:
        """What `fairmend study --csv` writes: a row for each run."""
        return self._csv.decode("utf-8-sig")

    def _repr_html_(self) -> str:
        return as_html(study_text(self._summary).plain)


@spelt_out
def study(
    file: str | PathLike[str],
    *,
    draws: int = 100,
    seed: int | None = None,
    levels: str | float | Iterable[str | float] | None = None,
    crews: str | int | Iterable[str | int] | None = None,
    objective: str | Iterable[str] | None = None,
    basic: str | float | None = None,
    time_limit: float = 60.0,
    workers: int | None = None,
    scheduler: str | None = None,
    store: str | PathLike[str] | None = None,
    restart: bool = False,
    retry: bool = False,
    progress: Callable[[str], None] | None = None,
    **options: Unpack[ReadingOptions],
) -> Study:
    """Solve many draws of the damage in a scenario's file. The arguments are the options of `fairmend study`.

    Each run is saved as it finishes, so the same call resumes. Ctrl-C gives the draws that are whole.
    """
    if not isinstance(file, str | PathLike):
        raise TypeError(
            f"expected the path of a scenario, to draw its damage again, not {type(file).__name__}"
        )
    check_shared(options)
    runner = runner_for(workers, scheduler)
    objectives = texts(objective)
    need = None if basic is None else str(basic)
    reading = read(file, objective=main_objective(objectives), basic=need, **for_reader(options, warn))
    warned(reading)
    if not reading.is_random:
        warn(NO_CHANCE)
    design = design_of(reading, draws, seed, texts(levels), texts(crews), objectives, time_limit)
    path = store_path(Path(file), store)
    inputs = study_sources(Path(file), reading) | input_files(options)
    check_writable(path, inputs=inputs)
    with open_store(path, design, restart=restart) as saved:
        if retry:
            saved.forget_failures()
        _complete(saved, runner, progress or (lambda phrase: None))
        summary = summary_of(saved)
        table = b"".join(csv_of(saved))
    if not summary.draws:
        raise KeyboardInterrupt  # it came before there was anything to show
    check_some_run_worked(summary)
    if warning := failures(summary):
        warn(warning)
    kept = frozenset(each.absolute() for each in (path, *inputs))
    return Study(summary.draws, summary.draws < design.draws, summary, table, kept)


def _complete(store: Store, runner: Runner, progress: Callable[[str], None]) -> None:
    with suppress(KeyboardInterrupt):
        complete(store, runner, lambda saved: progress(f"{saved:,} of {store.design.run_count:,} runs"))


def runner_for(workers: int | None, scheduler: str | None) -> Runner:
    check_workers(workers, scheduler)
    if scheduler is None:
        return partial(local.run_locally, workers=int(workers or usable_cores()))
    return partial(run_on_cluster, address=scheduler.strip())


def check_workers(workers: int | None, scheduler: str | None) -> None:
    if workers is not None and not (workers >= 1 and workers % 1 == 0):
        raise OptionError("workers", "give a whole number, 1 or more")
    if scheduler is not None and workers:
        raise OptionError("workers", "a cluster has its own workers; leave it out")
    if scheduler is not None and not scheduler.strip():
        raise OptionError("scheduler", "give an address, as in tcp://HOST:8786")


def main_objective(objectives: Sequence[str]) -> str | None:
    return objectives[0].split(",")[0] if objectives else None


def design_of(
    reading: Reading,
    draws: int,
    seed: int | None,
    levels: Sequence[str],
    crews: Sequence[str],
    objectives: Sequence[str],
    time_limit: float,
) -> Design:
    checked(Options(time_limit=time_limit))
    for option, number in {"draws": draws, "seed": seed or 0}.items():
        if number % 1:
            raise OptionError(option, "give a whole number")
    try:
        return design_study(
            reading,
            draws=int(draws),
            seed=None if seed is None else int(seed),
            levels=levels,
            crews=crews,
            objectives=objectives,
            time_limit=float(time_limit),
        )
    except ChoiceError as error:
        raise OptionError(error.option, error.cause) from error


def store_path(file: Path, store: str | PathLike[str] | None, suffix: str = ".study") -> Path:
    path = file.with_suffix(suffix) if store is None else Path(store)
    is_stream = path == Path("-") or descriptor_of(path) is not None
    if is_stream or (path.exists() and not path.is_file()):
        raise OptionError("store", "give the name of an ordinary file")
    return path


def study_sources(file: Path, reading: Reading) -> set[Path]:
    """With the files whose damage the scenario's own draw happens to miss."""
    hazards = {Path(damage.span.source.name) for damage in reading.damages if damage.span}
    return {file} | sources(reading.scenario) | hazards


def summary_of(store: Store) -> Summary:
    return summarise(store.design, observed_draws(store))


def csv_of(store: Store) -> Iterator[bytes]:
    return study_csv(store.design, partial(observed_draws, store))


def failures(summary: Summary) -> str | None:
    counts = summary.counts
    return f"{counts.failed:,} of {counts.runs:,} runs failed" if counts.failed else None


def check_some_run_worked(summary: Summary) -> None:
    if summary.counts.failed == summary.design.run_count:
        raise StudyError(f"every run failed; the first with: {summary.failures[0][1].cause}")
