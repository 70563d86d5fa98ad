"""Gives a command the flags of the shared options that it takes."""

from collections.abc import Callable
from functools import wraps
from typing import Annotated, Any

import typer

from fairmend.cli.solving import blaming_options
from fairmend.operations.shared_options import Flag, flags_in, group_of, spelt_out

Command = Callable[..., None]


def with_shared_flags(command: Command) -> Command:
    """The command gets the options as a Python function would."""
    group = group_of(command)
    if group is None:
        return command
    flags = flags_in(group)

    @wraps(command)
    def reading_flags(**given: Any) -> None:
        with blaming_options():
            for name, flag in flags.items():
                if flag.read and given[name] is not None:
                    given[name] = flag.read(given[name])
        command(**given)

    return spelt_out(reading_flags, {name: _option(flag) for name, flag in flags.items()})


def _option(flag: Flag) -> object:
    return Annotated[flag.type | None, typer.Option(flag.name, metavar=flag.metavar, help=flag.help)]
