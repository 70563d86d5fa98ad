"""What the commands have in common: their options, the two output streams, and progress."""

from __future__ import annotations

import os
import sys
from collections.abc import Callable, Iterable, Iterator, Mapping
from contextlib import contextmanager, suppress
from enum import StrEnum
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Annotated, Any

import typer

from fairmend.cli import streams

if TYPE_CHECKING:
    from rich.console import Console

    from fairmend.analysis.verify.reading import Claims
    from fairmend.dsl.ir import Scenario
    from fairmend.dsl.load import Amend, Reading
    from fairmend.runtime.options import Options
    from fairmend.runtime.plan import Plan

INTERRUPTED = 130
STDOUT = Path("-")


class Method(StrEnum):
    SEARCH = "search"
    DPFA = "dpfa"


class Backend(StrEnum):
    HIGHS = "highs"
    CVXPY = "cvxpy"


def _seconds(value: float) -> float:
    if not value >= 0:  # NaN too
        raise typer.BadParameter("give a number of seconds, 0 or more")
    return value


def _output_path(name: str | Path) -> Path:
    """Read from the text, since a `Path` loses the ending of `out/` and the beginning of `./-`."""
    from fairmend.files import descriptor_of, file_path

    if str(name) == "-":
        return STDOUT
    path = file_path(name)
    if path == STDOUT:
        return path.absolute()
    return STDOUT if descriptor_of(path) == 1 else path


def _text_output_path(name: str | Path) -> Path:
    from fairmend.files import OutputError

    path = _output_path(name)
    if _is_workbook(path):
        raise OutputError(path, "this output is text; only --work-orders can be a workbook")
    return path


def _is_workbook(path: Path) -> bool:
    return path.suffix.lower() == ".xlsx"


def output_option(*flags: str, metavar: str, help: str, workbook: bool = False) -> Any:
    """Every option that names a file to write is made here. `workbook` allows an xlsx file."""
    return typer.Option(
        *flags, metavar=metavar, help=help, parser=_output_path if workbook else _text_output_path
    )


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
MethodOption = Annotated[
    Method, typer.Option("--method", help="The exact search, or the published progressive-filling algorithm.")
]
BackendOption = Annotated[Backend, typer.Option("--backend", help="What solves the linear programs.")]
SolverOption = Annotated[
    str | None,
    typer.Option("--solver", metavar="NAME", help="With --backend cvxpy: one of its installed solvers."),
]
TimeLimitOption = Annotated[
    float,
    typer.Option(
        "--time-limit", metavar="SECONDS", callback=_seconds, help="How long to look for a better schedule."
    ),
]
SeedOption = Annotated[
    int,
    typer.Option("--seed", metavar="N", min=0, help="Seeds the search, not the scenario's random damage."),
]
VerboseOption = Annotated[
    bool, typer.Option("--verbose", "-v", help="Log each step's time, best value and bound.")
]
JsonOption = Annotated[
    Path | None,
    output_option("--json", metavar="PATH", help="Write the result as JSON; - is standard output."),
]
ReportOption = Annotated[
    Path | None, output_option("--report", metavar="PAGE.html", help="Write a self-contained report page.")
]


def solve_options(
    method: Method,
    backend: Backend,
    solver: str | None,
    time_limit: float,
    seed: int,
    epsilon: float | None = None,
) -> Options:
    """The options of a solve. Unsound ones are a wrong call."""
    from fairmend._options import checked
    from fairmend.runtime.options import Options

    with blaming_options():
        return checked(Options(method.value, backend.value, solver, time_limit, seed, epsilon))


@contextmanager
def blaming_options() -> Iterator[None]:
    """An unsound option is a wrong call, under the name of its flag."""
    from fairmend._options import OptionError

    try:
        yield
    except OptionError as error:
        raise typer.BadParameter(error.cause, param_hint=f"'--{error.option.replace('_', '-')}'") from error


def console(*, stderr: bool = False) -> Console:
    """A console that prints strings as they are, so that users' names are never taken for markup."""
    from rich.console import Console

    return Console(stderr=stderr, markup=False, emoji=False, highlight=False, soft_wrap=True)


def note(message: str) -> None:
    """Say something on standard error."""
    from fairmend.reports.shared.text_layout import printable_lines

    sys.stdout.flush()  # so that the two streams keep their order in one log
    print(printable_lines(message), file=sys.stderr, flush=True)


def note_error(error: Exception) -> None:
    message = str(error)  # a scenario's errors come with their own headings
    note(message if message.startswith("error[") else f"error: {message}")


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
    from fairmend._verifying import scenario_of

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
    from fairmend import _reading

    return {path} | _reading.sources(scenario)


@contextmanager
def progress(label: str) -> Iterator[Callable[[str], None]]:
    """Surrounds a command's work: shows how it goes, and keeps what libraries print off standard output."""
    with streams.stdout_diverted(), _spinner(label) as show:
        yield show


def redraws() -> bool:
    """Whether progress is shown in place."""
    return sys.stderr.isatty()


@contextmanager
def logging_steps(verbose: bool) -> Iterator[None]:
    """Show the solver's log on standard error."""
    if not verbose:
        yield
        return
    import logging

    class Notes(logging.Handler):
        def emit(self, record: logging.LogRecord) -> None:
            note(record.getMessage())

    log = logging.getLogger("fairmend")
    handler = Notes()
    level = log.level
    log.addHandler(handler)
    log.setLevel(logging.INFO)
    try:
        yield
    finally:
        log.removeHandler(handler)
        log.setLevel(level)


@contextmanager
def _spinner(label: str) -> Iterator[Callable[[str], None]]:
    """Show the time taken and the latest phrase, where standard error is a terminal."""
    if not redraws():
        yield lambda phrase: None
        return
    from rich.progress import Progress, SpinnerColumn, TextColumn, TimeElapsedColumn

    from fairmend.reports.shared.text_layout import printable

    columns = SpinnerColumn("line"), TimeElapsedColumn(), TextColumn("{task.description}", markup=False)
    screen = console(stderr=True)
    screen.soft_wrap = False  # a line that wrapped could not be rubbed out
    with Progress(*columns, console=screen, transient=True, redirect_stdout=False) as display:
        task = display.add_task(printable(label), total=None)
        yield lambda phrase: display.update(task, description=printable(phrase))


def check_outputs(outputs: Iterable[Path | None], *, inputs: Iterable[Path] = ()) -> None:
    """Find, before the work starts, any output that could not be written or would replace another file."""
    from fairmend.files import check_writable, same_file

    paths = [path for path in outputs if path is not None and path != Path(os.devnull)]
    inputs = list(inputs)
    for index, path in enumerate(paths):
        if any(same_file(path, earlier) for earlier in paths[:index]):
            raise typer.BadParameter(
                f"two outputs would go to {'standard output' if path == STDOUT else path}"
            )
        if path != STDOUT:
            check_writable(path, inputs=inputs)


def emit(path: Path, content: str | Iterable[bytes]) -> None:
    """Write a whole file and say so, or for `-` write to standard output. Both are UTF-8."""
    from fairmend.files import pieces_of, write_whole

    sys.stdout.flush()
    if path == STDOUT:
        for piece in pieces_of(content):
            sys.stdout.buffer.write(piece)
        sys.stdout.buffer.flush()
    else:
        with suppress(BrokenPipeError):  # as with `| head`, the other outputs are still wanted
            write_whole(path, content)
            note(f"Wrote {path}")


def emit_json(path: Path, document: object) -> None:
    from fairmend.reports.shared.json_layout import json_pieces

    emit(path, (piece.encode() for piece in json_pieces(document)))


def emit_work_orders(path: Path, plan: Plan) -> None:
    from fairmend.reports.files.exports import work_orders_csv, work_orders_workbook

    emit(path, [work_orders_workbook(plan)] if _is_workbook(path) else work_orders_csv(plan))


def emit_report(path: Path, plans: Mapping[str, Plan]) -> None:
    from fairmend.reports.html.report import render_report

    with progress("writing the report"):
        page = render_report(plans)
    emit(path, page)
