"""The options of a solve, for every command that makes one."""

from __future__ import annotations

from collections.abc import Iterator
from contextlib import contextmanager
from enum import StrEnum
from typing import TYPE_CHECKING, Annotated

import typer

if TYPE_CHECKING:
    from fairmend.runtime.options import Options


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


def solve_options(
    method: Method,
    backend: Backend,
    solver: str | None,
    time_limit: float,
    seed: int,
    epsilon: float | None = None,
) -> Options:
    """The options of a solve. Unsound ones are a wrong call."""
    from fairmend.operations.options import checked
    from fairmend.runtime.options import Options

    with blaming_options():
        return checked(Options(method.value, backend.value, solver, time_limit, seed, epsilon))


@contextmanager
def blaming_options() -> Iterator[None]:
    """An unsound option is a wrong call, under the name of its flag."""
    from fairmend.operations.options import OptionError

    try:
        yield
    except OptionError as error:
        raise typer.BadParameter(error.cause, param_hint=f"'--{error.option.replace('_', '-')}'") from error
