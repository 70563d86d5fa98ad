"""`fairmend fmt`: rewrite scenarios in one style."""

from __future__ import annotations

import sys
from pathlib import Path
from typing import Annotated

import typer

from fairmend.cli import screen, writing
from fairmend.dsl.errors import FairmendError

_FILTER = "-"


def command(
    files: Annotated[
        list[str],
        typer.Argument(metavar="FILE...", help="Scenarios; - is from standard input to standard output."),
    ],
    check: Annotated[
        bool,
        typer.Option("--check", help="Change nothing: list the files that would change, and fail if any."),
    ] = False,
) -> None:
    """Rewrite scenarios in one style, keeping their meaning and comments."""
    if _FILTER in files and files[1:]:
        raise typer.BadParameter("give - alone, or else files", param_hint="FILE...")
    failed = False
    for name in files:
        try:
            if check:
                failed |= _would_change(name)
            else:
                _rewrite(name)
        except FairmendError as error:  # the other files are still wanted
            screen.note_error(error)
            failed = True
    if failed:
        raise typer.Exit(1)


def _would_change(name: str) -> bool:
    from fairmend.reports.shared.text_layout import printable

    data = _read(name)
    differs = _formatted(data, name) != data
    if differs:
        print(f"{printable(_shown(name))} would change")
    return differs


def _rewrite(name: str) -> None:
    from fairmend.operations.output import write_whole

    data = _read(name)
    formatted = _formatted(data, name)
    if name == _FILTER:
        writing.emit(writing.STDOUT, [formatted])
    elif formatted != data:
        write_whole(name, formatted)
        screen.note(f"Formatted {name}")


def _formatted(data: bytes, name: str) -> bytes:
    from fairmend.dsl.decoding import decode, encode_like
    from fairmend.dsl.formatter import format_text

    text = decode(data, f"`{_shown(name)}`").text
    return encode_like(format_text(text, _shown(name)), data)


def _read(name: str) -> bytes:
    from fairmend.dsl.diagnostics import too_large
    from fairmend.dsl.limits import DEFAULT_LIMITS

    most = DEFAULT_LIMITS.total_bytes
    try:
        data = sys.stdin.buffer.read(most + 1) if name == _FILTER else _read_file(Path(name), most + 1)
    except OSError as error:
        raise FairmendError(
            f"cannot read {_shown(name)}: {(error.strerror or str(error)).lower()}"
        ) from error
    if len(data) > most:
        raise too_large(f"`{_shown(name)}` holds more than {most // 10**6} MB", None)
    return data


def _read_file(path: Path, most: int) -> bytes:
    if path.exists() and not path.is_file():
        raise OSError("it is not a regular file")  # and so could not be replaced
    with path.open("rb") as file:
        return file.read(most)


def _shown(name: str) -> str:
    return "<stdin>" if name == _FILTER else name
