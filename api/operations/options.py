"""What the command line and Python both ask of their options."""

from __future__ import annotations

import math
from collections.abc import Iterable
from fractions import Fraction
from os import PathLike, fspath
from typing import TYPE_CHECKING

from fairmend.dsl.errors import FairmendError

if TYPE_CHECKING:
    from fairmend.runtime.options import Options


class OptionError(FairmendError):
    """An option that is out of range, or that would be ignored."""

    def __init__(self, option: str, cause: str) -> None:
        super().__init__(option, cause)
        self.option = option
        self.cause = cause

    def __str__(self) -> str:
        return f"{self.option}: {self.cause}"


def checked(options: Options) -> Options:
    """The same options, if they are sound. The comparisons are written so that NaN fails them."""
    epsilon = options.epsilon
    rules = (
        ("method", options.method in ("search", "dpfa"), "choose search or dpfa"),
        ("backend", options.backend in ("highs", "cvxpy"), "choose highs or cvxpy"),
        ("solver", options.solver is None or options.backend == "cvxpy", "it is only for the backend cvxpy"),
        ("time_limit", options.time_limit >= 0, "give a number of seconds, 0 or more"),
        ("seed", options.seed >= 0 and options.seed % 1 == 0, "give a whole number, 0 or more"),
        ("epsilon", epsilon is None or options.method == "dpfa", "it is only for the method dpfa"),
        ("epsilon", epsilon is None or 0 < epsilon < math.inf, "give a number above 0"),
    )
    for option, sound, cause in rules:
        if not sound:
            raise OptionError(option, cause)
    return options


def check_tolerance(tolerance: float) -> None:
    if not 1e-9 <= tolerance <= 0.1:
        raise OptionError("tolerance", "give a number from 1e-9 to 0.1")


def worst_part(worst: str | float) -> Fraction:
    """Text needs its `%`, since `1` could be one per cent or all."""
    text = str(worst).strip()
    try:
        part = Fraction(str(float(text.removesuffix("%")))) / (100 if text.endswith("%") else 1)
    except ValueError:
        part = Fraction(0)
    if not 0 < part <= 1 or (isinstance(worst, str) and not text.endswith("%")):
        raise OptionError("worst", "give a per cent above 0% and up to 100%, as in 10%")
    return part


def texts(given: object) -> list[str]:
    """None, one value or several, as the command would get them. One string is not a list of letters."""
    if given is None:
        return []
    several = given if isinstance(given, Iterable) and not isinstance(given, str | PathLike) else [given]
    return [fspath(each) if isinstance(each, PathLike) else str(each) for each in several]
