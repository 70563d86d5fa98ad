"""What commands say on the two output streams, and how they show progress."""

from __future__ import annotations

import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import TYPE_CHECKING

from fairmend.cli import streams

if TYPE_CHECKING:
    from rich.console import Console


INTERRUPTED = 130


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
