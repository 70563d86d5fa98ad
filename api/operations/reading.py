"""Reading scenarios from Python."""

from __future__ import annotations

from collections.abc import Callable
from os import PathLike
from pathlib import Path
from typing import TypedDict, Unpack

from fairmend.dsl.diagnostics import render
from fairmend.dsl.ir import Scenario
from fairmend.dsl.load import Reading, read_text
from fairmend.dsl.resolve.constants import Replacements
from fairmend.dsl.resolve.survey import Survey
from fairmend.operations.options import texts
from fairmend.operations.shared_options import ReadingOptions, check_shared, spelt_out
from fairmend.operations.warning import warn
from fairmend.stdlib.loading import read, standard_library


@spelt_out
def load(
    path: str | PathLike[str],
    *,
    objective: str | None = None,
    basic: str | float | None = None,
    **options: Unpack[ReadingOptions],
) -> Scenario:
    """The scenario in a file. `objective` and `basic` take the language's words, and replace the file's.

    `values` replace those of `let`, as in `{"trunk": 800, "left": "30%"}`. `damage` is the inspectors' sheet.
    """
    check_shared(options)
    return warned(read(path, objective=objective, basic=_words(basic), **for_reader(options, warn)))


@spelt_out
def parse(
    text: str,
    *,
    objective: str | None = None,
    basic: str | float | None = None,
    **options: Unpack[ReadingOptions],
) -> Scenario:
    """The scenario in a text. Its includes start from the working folder."""
    check_shared(options)
    return warned(
        read_text(text, standard_library(), objective, basic=_words(basic), **for_reader(options, warn))
    )


class ReaderOptions(TypedDict):
    values: Replacements | None
    survey: Survey | None


def for_reader(options: ReadingOptions, tell: Callable[[str], None]) -> ReaderOptions:
    """The options as the language's reader takes them. `tell` gets the warnings about the sheets."""
    paths = list(map(Path, texts(options.get("damage"))))
    if not paths:
        return {"values": options.get("values"), "survey": None}
    from fairmend.replanning.survey import DamageSheets

    return {"values": options.get("values"), "survey": DamageSheets(paths, options.get("dates"), tell)}


def _words(basic: str | float | None) -> str | None:
    return None if basic is None else str(basic)


def warned(reading: Reading) -> Scenario:
    warn(*map(render, reading.warnings))
    return reading.scenario


def sources(scenario: Scenario) -> set[Path]:
    """The scenario's EPANET files, and the files that gave it something. No output may replace them."""
    spans = [job.span for job in scenario.jobs] + [crew.span for crew in scenario.crews]
    spans += [dependence.span for dependence in scenario.dependences]
    spans += [line.span for line in scenario.progress]
    spans += [stock.span for stock in scenario.stock] + [sighting.span for sighting in scenario.survey]
    for network in scenario.networks:
        spans += [network.span, *(part.span for part in network.nodes + network.links + network.demands)]
    models = [network.hydraulics.path for network in scenario.networks if network.hydraulics]
    return {*map(Path, models), *map(Path, {span.source.name for span in spans if span})}
