"""Reading scenarios from Python, where what the command would warn of is a Python warning."""

from __future__ import annotations

import warnings
from os import PathLike

from fairmend.dsl.diagnostics import render
from fairmend.dsl.ir import Scenario
from fairmend.dsl.load import Reading, read_text
from fairmend.dsl.resolve.constants import Replacements
from fairmend.stdlib.loading import read, standard_library


def load(
    path: str | PathLike[str],
    *,
    objective: str | None = None,
    basic: str | float | None = None,
    values: Replacements | None = None,
) -> Scenario:
    """The scenario in a file. `objective` and `basic` take the language's words, and replace the file's.

    `values` replace those of `let`, as in `{"trunk": 800, "left": "30%"}`.
    """
    return _warned(read(path, objective=objective, basic=_words(basic), values=values))


def parse(
    text: str,
    *,
    objective: str | None = None,
    basic: str | float | None = None,
    values: Replacements | None = None,
) -> Scenario:
    """The scenario in a text. Its includes start from the working folder."""
    return _warned(read_text(text, standard_library(), objective, basic=_words(basic), values=values))


def _words(basic: str | float | None) -> str | None:
    return None if basic is None else str(basic)


def _warned(reading: Reading) -> Scenario:
    for warning in reading.warnings:
        warnings.warn(render(warning), UserWarning, stacklevel=3)
    return reading.scenario
