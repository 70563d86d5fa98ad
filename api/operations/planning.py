"""Solving and comparing from Python."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from datetime import datetime
from functools import cached_property
from os import PathLike
from pathlib import Path
from typing import Any

from fairmend.analysis.compare import Comparison, rivals
from fairmend.analysis.metrics import Metrics, measure
from fairmend.dsl.diagnostics import ScenarioError, errors_in
from fairmend.dsl.ir import Scenario
from fairmend.dsl.validate.scenario import validate, with_basic, with_objective
from fairmend.operations.notebook import as_html
from fairmend.operations.options import checked, texts
from fairmend.replanning.orders import Entry, resolve_order
from fairmend.replanning.routine import Morning, News, updated
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.runtime import solve as runtime
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Plan


@dataclass(frozen=True)
class Result(Plan):
    """A plan with its metrics."""

    @cached_property
    def metrics(self) -> Metrics:
        return measure(self)

    def to_json(self) -> dict[str, Any]:
        """What `fairmend solve --json` writes, as dictionaries and lists."""
        return plan_to_json(self, self.metrics)

    def _repr_html_(self) -> str:
        from fairmend.reports.terminal.plan import plan_text

        return as_html(plan_text(self, self.metrics).plain)


class _ShownComparison(Comparison):
    """`Comparison` lies below the reports, and so cannot show itself."""

    def _repr_html_(self) -> str:
        from fairmend.reports.terminal.comparison import comparison_text

        return as_html(comparison_text(self).plain)


def solve(
    scenario: Scenario,
    *,
    objective: str | None = None,
    basic: str | float | None = None,
    method: str = "search",
    backend: str = "highs",
    solver: str | None = None,
    time_limit: float = 60.0,
    seed: int = 0,
    epsilon: float | None = None,
    progress: Callable[[str], None] | None = None,
    done: str | PathLike[str] | None = None,
    now: datetime | str | int | None = None,
    dates: str | None = None,
    unfilled: str | None = None,
) -> Result:
    """Find the best repair plan. The arguments are the options of `fairmend solve`.

    The time limit and Ctrl-C both give the best plan so far. Bad input raises `FairmendError`.
    """
    options = checked(Options(method, backend, solver, time_limit, seed, epsilon, progress))
    morning = up_to_date(prepared(scenario, objective, basic), done, now, dates, unfilled)
    plan = runtime.solve(morning.scenario, replace(options, previous=morning.previous))
    _warn(plan.warnings)
    return Result(**{field.name: getattr(plan, field.name) for field in fields(Plan)})


def compare(
    scenario: Scenario,
    *,
    objective: str | None = None,
    basic: str | float | None = None,
    against: Sequence[str] = (),
    order: Iterable[str] | None = None,
    backend: str = "highs",
    solver: str | None = None,
    time_limit: float = 60.0,
    seed: int = 0,
    progress: Callable[[str], None] | None = None,
    done: str | PathLike[str] | None = None,
    now: datetime | str | int | None = None,
    dates: str | None = None,
    unfilled: str | None = None,
) -> Comparison:
    """Set the fair plan beside maximum flow, the rules of thumb and your own `order` of damaged elements.

    The arguments are the options of `fairmend compare`.
    """
    options = checked(Options("search", backend, solver, time_limit, seed, None, progress))
    morning = up_to_date(prepared(scenario, objective, basic), done, now, dates, unfilled)
    scenario = morning.scenario
    options = replace(options, previous=morning.previous)
    own = None if order is None else resolve_order(scenario, map(Entry, texts(order)))
    comparison = rivals.compare(scenario, options, against=texts(against), order=own)
    _warn(comparison.warnings)
    return _ShownComparison(**{field.name: getattr(comparison, field.name) for field in fields(Comparison)})


def _warn(concerns: Iterable[str]) -> None:
    for concern in concerns:
        warnings.warn(concern, UserWarning, stacklevel=3)


def prepared(scenario: Scenario, objective: str | None, basic: str | float | None) -> Scenario:
    """A scenario may have been changed since it was read, so it is checked again."""
    if not isinstance(scenario, Scenario):
        kind = type(scenario).__name__
        raise TypeError(f"expected a Scenario, from fairmend.load(path) or fairmend.parse(text), not {kind}")
    if objective is not None:
        scenario = with_objective(scenario, objective)
    if basic is not None:
        scenario = with_basic(scenario, str(basic))
    return _valid(scenario)


def up_to_date(
    scenario: Scenario,
    done: str | PathLike[str] | None,
    now: datetime | str | int | None,
    dates: str | None,
    unfilled: str | None,
) -> Morning:
    news = News(None if done is None else Path(done), None if now is None else str(now), dates, unfilled)
    if news == News():
        return Morning(scenario)
    morning = updated(scenario, news)
    for warning in morning.warnings:
        warnings.warn(warning, UserWarning, stacklevel=3)
    _valid(morning.scenario)
    return morning


def _valid(scenario: Scenario) -> Scenario:
    if errors := errors_in(validate(scenario)):
        raise ScenarioError(errors)
    return scenario
