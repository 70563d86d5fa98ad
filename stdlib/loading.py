"""Reading scenarios: the language with the standard library plugged in."""

from functools import cache
from importlib import resources
from os import PathLike
from pathlib import Path

from fairmend.dsl.ir import Scenario
from fairmend.dsl.load import Amend, Reading, read_file, read_text
from fairmend.dsl.resolve.constants import Replacements
from fairmend.dsl.resolve.library import Library
from fairmend.dsl.resolve.survey import Survey
from fairmend.stdlib import demands, generators, hazards, published

__all__ = ["Reading", "load", "parse", "read", "standard_library"]


def load(path: str | PathLike[str], *, objective: str | None = None, basic: str | None = None) -> Scenario:
    """The scenario in a file. `objective` and `basic` take the language's words, and replace the file's."""
    return read(path, objective=objective, basic=basic).scenario


def parse(text: str, *, objective: str | None = None, basic: str | None = None) -> Scenario:
    """The scenario in a text. Its includes start from the working folder."""
    return read_text(text, standard_library(), objective, basic=basic).scenario


def read(
    path: str | PathLike[str],
    *,
    objective: str | None = None,
    basic: str | None = None,
    amend: Amend | None = None,
    values: Replacements | None = None,
    survey: Survey | None = None,
    preparing: bool = False,
) -> Reading:
    """The scenario in a file, with its warnings and the means to draw its random damage again."""
    return read_file(
        Path(path),
        standard_library(),
        objective,
        basic=basic,
        amend=amend,
        values=values,
        survey=survey,
        preparing=preparing,
    )


@cache
def standard_library() -> Library:
    """All that a scenario can call or include."""
    files = resources.files("fairmend.stdlib").joinpath("modules").iterdir()
    return Library(
        networks={**published.NETWORKS, **generators.NETWORKS},
        demands={**published.DEMANDS, **demands.DEMANDS},
        hazards=hazards.HAZARDS,
        modules={file.name.removesuffix(".mend"): file for file in files if file.name.endswith(".mend")},
    )
