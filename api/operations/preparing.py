"""Choosing what to buy before a disaster, for Python and for the command."""

from __future__ import annotations

import math
import os
from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Unpack

from fairmend.analysis.prepare.conduct import Answer, conduct
from fairmend.analysis.prepare.inquiry import Inquiry, PrepareError
from fairmend.analysis.prepare.store import open_store
from fairmend.analysis.study.cluster import cluster_workers
from fairmend.analysis.study.local import local_workers
from fairmend.analysis.study.running import Hiring
from fairmend.dsl.choices import cost_of, take
from fairmend.dsl.diagnostics import ScenarioError, error
from fairmend.dsl.ir import Scenario
from fairmend.dsl.load import Reading
from fairmend.dsl.numerals import number_text
from fairmend.operations.notebook import as_html
from fairmend.operations.options import OptionError, checked, worst_part
from fairmend.operations.output import check_writable
from fairmend.operations.reading import for_reader, warned
from fairmend.operations.shared_options import ReadingOptions, check_shared, input_files, spelt_out
from fairmend.operations.studying import check_workers, store_path, study_sources
from fairmend.operations.warning import warn
from fairmend.reports.prepare.json import answer_to_json
from fairmend.reports.prepare.text import answer_text
from fairmend.runtime.options import Options
from fairmend.runtime.second_core import usable_cores
from fairmend.stdlib.loading import read

_MOST_DRAWS = 100_000


@dataclass(frozen=True, eq=False)
class Prepared:
    """The set that `prepare` chose. `taken` and `cost` include what the file had taken already."""

    taken: tuple[str, ...]
    cost: float
    status: str
    _answer: Answer = field(repr=False)
    _inputs: frozenset[Path] = field(repr=False)

    @property
    def scenario(self) -> Scenario:
        """The scenario with the set taken."""
        return take(self._answer.inquiry.scenario, self.taken)

    def to_json(self) -> dict[str, Any]:
        """What `fairmend prepare --json` writes, as dictionaries and lists."""
        return answer_to_json(self._answer)

    def _repr_html_(self) -> str:
        return as_html(answer_text(self._answer).plain)


@spelt_out
def prepare(
    file: str | PathLike[str],
    *,
    budget: float | None = None,
    draws: int = 100,
    worst: str | float | None = None,
    yearly: bool = False,
    value: float | None = None,
    objective: str | None = None,
    basic: str | float | None = None,
    time_limit: float = 150.0,
    workers: int | None = None,
    scheduler: str | None = None,
    store: str | PathLike[str] | None = None,
    restart: bool = False,
    progress: Callable[[str], None] | None = None,
    **options: Unpack[ReadingOptions],
) -> Prepared:
    """Pick from the choices in a scenario's file. The arguments are the options of `fairmend prepare`.

    `worst` is as in "10%" or 0.1. Each plan is saved as it finishes, so after Ctrl-C the same call resumes.
    """
    if not isinstance(file, str | PathLike):
        raise TypeError(f"expected the path of a scenario, not {type(file).__name__}")
    check_shared(options)
    hiring = hiring_for(workers, scheduler)
    need = None if basic is None else str(basic)
    reading = read(file, objective=objective, basic=need, preparing=True, **for_reader(options, warn))
    inquiry = inquiry_of(warned(reading), budget, draws, worst, time_limit, yearly, value)
    keeping = Keeping.of(Path(file), store, warn)
    inputs = prepare_sources(Path(file), reading) | input_files(options)
    if keeping.path:
        check_writable(keeping.path, inputs=inputs)
    answer = answer_of(inquiry, hiring, keeping, restart, progress)
    chosen = answer.findings.chosen
    kept = frozenset(each.absolute() for each in (keeping.path, *inputs) if each)
    return Prepared(chosen.taken, chosen.cost, answer.status, answer, kept)


@dataclass(frozen=True, slots=True)
class Keeping:
    """Where the plans are saved. A store that the user did not name goes once there is nothing to resume."""

    path: Path | None
    is_named: bool

    @staticmethod
    def of(file: Path, store: str | PathLike[str] | None, tell: Callable[[str], None]) -> Keeping:
        path = store_path(file, store, ".prepare")
        if store is None and not os.access(path.absolute().parent, os.W_OK):
            tell(f"{path} cannot be written, so nothing is saved to resume from; --store names another place")
            return Keeping(None, False)
        return Keeping(path, store is not None)


def answer_of(
    inquiry: Inquiry, hiring: Hiring, keeping: Keeping, restart: bool, tell: Callable[[str], None] | None
) -> Answer:
    with open_store(keeping.path, inquiry.scenario, restart=restart) as saved:
        answer = conduct(inquiry, hiring, saved, tell)
    if keeping.path and answer.is_whole and not keeping.is_named:
        keeping.path.unlink(missing_ok=True)
    return answer


def hiring_for(workers: int | None, scheduler: str | None) -> Hiring:
    check_workers(workers, scheduler)
    if scheduler is None:
        return partial(local_workers, workers=int(workers or usable_cores()))
    return partial(cluster_workers, address=scheduler.strip())


def prepare_sources(file: Path, reading: Reading) -> set[Path]:
    choices = reading.scenario.preparation.choices
    return study_sources(file, reading) | {Path(each.span.source.name) for each in choices if each.span}


def inquiry_of(
    scenario: Scenario,
    budget: float | None,
    draws: int,
    worst: str | float | None,
    time_limit: float,
    yearly: bool,
    value: float | None,
) -> Inquiry:
    """The comparisons are written so that NaN fails them."""
    checked(Options(time_limit=time_limit))
    rules = (
        ("budget", budget is None or budget >= 0, "give a number, 0 or more"),
        (
            "draws",
            1 <= draws <= _MOST_DRAWS and draws % 1 == 0,
            f"give a whole number from 1 to {_MOST_DRAWS:,}",
        ),
        ("value", value is None or 0 < value < math.inf, "give a number above 0"),
        ("value", value is None or scenario.period, "the scenario needs a `period`, to count a user's days"),
    )
    for option, sound, cause in rules:
        if not sound:
            raise OptionError(option, cause)
    part = None if worst is None else worst_part(worst)
    _check_scenario(scenario)
    most = scenario.preparation.budget if budget is None else float(budget)
    if (cost := cost_of(scenario)) > most:
        raise PrepareError(
            f"what is taken already costs {number_text(cost)}, and the budget is {number_text(most)}"
        )
    futures = int(draws) if scenario.distribution.is_random else 1
    return Inquiry(scenario, most, futures, part, float(time_limit), bool(yearly), value)


def _check_scenario(scenario: Scenario) -> None:
    if not scenario.preparation.choices:
        hint = "add some, as in `choices { wall: harden water.pump cost 40 }`"
        raise ScenarioError([error("no-choices", "the scenario has no choices to pick from", hint=hint)])
    if scenario.horizon is None:
        message = "`prepare` needs a `horizon`, so that all futures are judged over the same periods"
        raise ScenarioError([error("needs-horizon", message, hint="add one that outlasts the repairs")])
