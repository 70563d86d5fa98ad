"""The `fairmend` command: its subcommands, and how each of them ends."""

from __future__ import annotations

import atexit
import gc
import os
import sys
from collections.abc import Callable
from typing import Annotated, Any

import typer
from typer.core import TyperGroup

from fairmend.cli import (
    check,
    compare,
    compile,
    examples,
    explain,
    fmt,
    import_,
    lsp,
    prepare,
    screen,
    selftest,
    solve,
    streams,
    study,
    verify,
)
from fairmend.cli.flags import with_shared_flags
from fairmend.dsl.errors import FairmendError


class _Commands(TyperGroup):
    """Ends with a message and status 1 when the input is at fault."""

    def main(self, *args: Any, **kwargs: Any) -> Any:
        try:
            return super().main(*args, **kwargs)
        except FairmendError as error:
            screen.note_error(error)
            raise SystemExit(1) from error


app = typer.Typer(
    name="fairmend",
    cls=_Commands,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,  # Rich's help would take longer to load than the rest of the command
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 100},
)

_COMMANDS: dict[str, Callable[..., None]] = {
    "solve": solve.command,
    "compare": compare.command,
    "check": check.command,
    "fmt": fmt.command,
    "explain": explain.command,
    "import": import_.command,
    "study": study.command,
    "prepare": prepare.command,
    "verify": verify.command,
    "selftest": selftest.command,
    "compile": compile.command,
    "examples": examples.command,
    "lsp": lsp.command,
}
for _name, _command in _COMMANDS.items():
    # Left to itself, the list of commands would cut each summary off at the end of the line.
    app.command(_name, short_help=(_command.__doc__ or "").partition("\n")[0])(with_shared_flags(_command))


def _show_version(asked: bool) -> None:
    if asked:
        from fairmend import __version__

        print(f"fairmend {__version__}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, typer.Option("--version", callback=_show_version, is_eager=True, help="Show the version.")
    ] = False,
) -> None:
    """Max-min fair repair plans for damaged networks, with proof.

    To begin, list some scenarios with `fairmend examples`.
    """


def main() -> None:
    """The entry point."""
    # The matrices are small, so BLAS threads cost more than they save. NumPy reads this as it loads.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    atexit.register(gc.freeze)  # a last search of the libraries' objects for cycles is a fifth of a short run
    streams.harden()
    try:
        app(prog_name="fairmend")
    except SystemExit as ending:
        if isinstance(ending.code, int) and "fairmend.backends.waiting" in sys.modules:
            _leave_any_solver(ending.code)
        raise


def _leave_any_solver(status: int) -> None:
    """An orderly exit would wait for a solver that was abandoned, or take its memory from under it."""
    from fairmend.backends.waiting import finish_compiling, solver_is_running
    from fairmend.operations import drafts

    sys.stdout.flush()
    sys.stderr.flush()
    if status == 0:
        finish_compiling()
    if solver_is_running():
        drafts.discard_all()
        os._exit(status)
