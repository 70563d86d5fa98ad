"""Reading scenarios from Python."""

from __future__ import annotations

from os import PathLike
from pathlib import Path
from typing import Unpack

from fairmend.dsl.diagnostics import render
from fairmend.dsl.ir import Scenario
from fairmend.dsl.load import Reading, read_text
from fairmend.operations.shared_options import ReadingOptions, spelt_out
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

    `values` replace those of `let`, as in `{"trunk": 800, "left": "30%"}`.
    """
    return warned(read(path, objective=objective, basic=_words(basic), **options))


@spelt_out
def parse(
    text: str,
    *,
    objective: str | None = None,
    basic: str | float | None = None,
    **options: Unpack[ReadingOptions],
) -> Scenario:
    """The scenario in a text. Its includes start from the working folder."""
    return warned(read_text(text, standard_library(), objective, basic=_words(basic), **options))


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
