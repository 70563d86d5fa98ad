"""The options that several commands and Python functions share, each declared once.

A function takes a group as `**options: Unpack[Group]`, and `spelt_out` makes a parameter of each field.
Every one defaults to None, and one that the command takes as a `Path` is an input that no output may replace.
"""

from collections.abc import Callable, Mapping, Sequence
from datetime import datetime, timedelta
from enum import StrEnum
from functools import wraps
from inspect import Parameter, signature
from os import PathLike
from pathlib import Path
from typing import Annotated, Any, NamedTuple, TypedDict, TypeVar, cast, get_args, get_type_hints

from fairmend.operations.options import OptionError, texts

Function = TypeVar("Function", bound=Callable[..., Any])
Group = TypeVar("Group", bound=Mapping[str, object])


class Flag(NamedTuple):
    """An option as a command takes it. `read` turns what was typed into what Python would be given."""

    name: str
    type: Any
    metavar: str | None
    help: str
    read: Callable[[Any], object] | None = None


class DateOrder(StrEnum):
    DMY = "dmy"
    MDY = "mdy"


class Unfilled(StrEnum):
    AS_PLANNED = "as-planned"
    NOT_STARTED = "not-started"


def _values(assignments: list[str]) -> dict[str, str]:
    values: dict[str, str] = {}
    for assignment in assignments:
        written, _, value = assignment.rpartition("=")
        name = written.strip()
        if not name:
            raise OptionError("set", "give a name and a value, as in trunk=800")
        if name in values:
            raise OptionError("set", f"{name!r} is set twice")
        values[name] = value
    return values


class _TableOptions(TypedDict, total=False):
    """For all that reads a table which people have filled in."""

    dates: Annotated[
        str | None,
        Flag("--dates", DateOrder, None, "Whether 05/01/2027 has the day or the month first."),
    ]


class ReadingOptions(_TableOptions, total=False):
    """For all that reads a scenario's text."""

    values: Annotated[
        Mapping[str, float | str | timedelta] | None,
        Flag("--set", list[str], "NAME=VALUE", "In place of the value of a `let`; may be repeated.", _values),
    ]
    damage: Annotated[
        str | PathLike[str] | Sequence[str | PathLike[str]] | None,
        Flag("--damage", list[Path], "TABLE", "The inspectors' sheet, as CSV or xlsx; may be repeated."),
    ]


class ReplanningOptions(_TableOptions, total=False):
    """For all that brings a scenario up to date."""

    done: Annotated[
        str | PathLike[str] | None,
        Flag("--done", Path, "FILE", "The last work orders, filled in with what happened."),
    ]
    now: Annotated[
        datetime | str | int | None,
        Flag("--now", str, "MOMENT|PERIOD", 'Plan from here on, as in "2027-01-06 06:00" or 3.'),
    ]
    unfilled: Annotated[
        str | None,
        Flag(
            "--unfilled", Unfilled, None, "With --done: what an empty row means, once its start has passed."
        ),
    ]


class ScenarioOptions(ReadingOptions, ReplanningOptions, total=False):
    """For a command that does both."""


def check_shared(options: Mapping[str, object]) -> None:
    given = {name for name, value in options.items() if value not in (None, [], ())}
    if options.get("dates") not in (None, *DateOrder):
        raise OptionError("dates", "choose dmy or mdy")
    if options.get("unfilled") not in (None, *Unfilled):
        raise OptionError("unfilled", "choose as-planned or not-started")
    if "unfilled" in given and "done" not in given:
        raise OptionError("unfilled", "it is only for --done")
    if "dates" in given and not given & {"done", "now", "damage"}:
        raise OptionError("dates", "it is only for --done, --now and --damage")


def flags_in(group: type) -> dict[str, Flag]:
    return {name: hint.__metadata__[0] for name, hint in get_type_hints(group, include_extras=True).items()}


def only(group: type[Group], options: Mapping[str, object]) -> Group:
    """Those of the options that belong to one group."""
    return cast(Group, {name: options[name] for name in flags_in(group) if name in options})


def input_files(options: Mapping[str, Any]) -> set[Path]:
    names = (name for name, flag in flags_in(ScenarioOptions).items() if flag.type in (Path, list[Path]))
    return {Path(text) for name in names for text in texts(options.get(name))}


def group_of(function: Callable[..., object]) -> type | None:
    """The group that a function takes as `**options`, if any."""
    parameters = signature(function, eval_str=True).parameters.values()
    return next((get_args(each.annotation)[0] for each in parameters if each.kind is each.VAR_KEYWORD), None)


def spelt_out(function: Function, types: Mapping[str, object] | None = None) -> Function:
    """The function with a keyword for each option of its group, and no others. `types` replace theirs."""
    written = signature(function, eval_str=True)
    *own, _ = written.parameters.values()
    types = types or get_type_hints(group_of(function))
    shared = [Parameter(name, Parameter.KEYWORD_ONLY, default=None, annotation=types[name]) for name in types]
    whole = written.replace(parameters=[*own, *shared])

    @wraps(function)
    def checked(*arguments: object, **keywords: object) -> object:
        if unknown := keywords.keys() - whole.parameters.keys():
            raise TypeError(f"{function.__name__}() got an unexpected keyword argument {min(unknown)!r}")
        return function(*arguments, **keywords)

    checked.__signature__ = whole  # type: ignore[attr-defined]
    checked.__annotations__ = {each.name: each.annotation for each in (*own, *shared)}
    checked.__annotations__["return"] = whole.return_annotation
    return cast(Function, checked)
