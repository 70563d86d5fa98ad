"""Solving and comparing from Python."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any, Unpack, overload

from fairmend.analysis.compare import Comparison, rivals
from fairmend.analysis.metrics import Metrics, measure
from fairmend.dsl.diagnostics import ScenarioError, errors_in
from fairmend.dsl.epanet.ties import with_open_valves
from fairmend.dsl.ir import Scenario
from fairmend.dsl.validate.scenario import validate, with_basic, with_objective
from fairmend.operations.hedging import Draws, QueueResult
from fairmend.operations.notebook import as_html
from fairmend.operations.options import OptionError, checked, texts
from fairmend.operations.shared_options import ReplanningOptions, check_shared, spelt_out
from fairmend.operations.warning import warn
from fairmend.replanning.names import Entry
from fairmend.replanning.orders import resolve_order
from fairmend.replanning.routine import News, Replanned, updated
from fairmend.reports.files.plan_json import plan_to_json
from fairmend.reports.futures.words import draws_warnings
from fairmend.reports.shared.optional_work import trickle_warning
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


@overload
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
    draws: None = None,
    **replanning: Unpack[ReplanningOptions],
) -> Result: ...


@overload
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
    draws: int,
    worst: str | float | None = None,
    **replanning: Unpack[ReplanningOptions],
) -> QueueResult: ...


@spelt_out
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
    draws: int | None = None,
    worst: str | float | None = None,
    **replanning: Unpack[ReplanningOptions],
) -> Result | QueueResult:
    """Find the best repair plan. The arguments are the options of `fairmend solve`.

    The time limit and Ctrl-C both give the best plan so far. Bad input raises `FairmendError`.
    """
    options = checked(Options(method, backend, solver, time_limit, seed, epsilon, progress))
    if draws is None and worst is not None:
        raise OptionError("worst", "it is only for draws")
    hedge = None if draws is None else Draws.checked(draws, worst, options)
    today = up_to_date(prepared(scenario, objective, basic), replanning, for_futures=hedge is not None)
    options = replace(options, previous=today.last.orders)
    if hedge:
        result = hedge.solve(today.scenario, options)
        warn(*draws_warnings(result.trials))
        return result
    plan = runtime.solve(today.scenario, options)
    warn(*plan.warnings, *filter(None, [trickle_warning(plan)]))
    return Result(**{field.name: getattr(plan, field.name) for field in fields(Plan)})


@spelt_out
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
    **replanning: Unpack[ReplanningOptions],
) -> Comparison:
    """Set the fair plan beside maximum flow, the rules of thumb and your own `order` of damaged elements.

    The arguments are the options of `fairmend compare`.
    """
    options = checked(Options("search", backend, solver, time_limit, seed, None, progress))
    today = up_to_date(prepared(scenario, objective, basic), replanning)
    scenario = today.scenario
    options = replace(options, previous=today.last.orders)
    own = None if order is None else resolve_order(scenario, map(Entry, texts(order)))
    comparison = rivals.compare(scenario, options, against=texts(against), order=own)
    main = next(iter(comparison.plans.values())).plan
    warn(*comparison.warnings, *filter(None, [trickle_warning(main)]))
    return _ShownComparison(**{field.name: getattr(comparison, field.name) for field in fields(Comparison)})


def prepared(scenario: Scenario, objective: str | None, basic: str | float | None) -> Scenario:
    """A scenario may have been changed since it was read, so it is checked again."""
    if not isinstance(scenario, Scenario):
        kind = type(scenario).__name__
        raise TypeError(f"expected a Scenario, from fairmend.load(path) or fairmend.parse(text), not {kind}")
    if objective is not None:
        scenario = with_objective(scenario, objective)
    if basic is not None:
        scenario = with_basic(scenario, str(basic))
    return with_open_valves(_valid(scenario))


def up_to_date(scenario: Scenario, options: ReplanningOptions, *, for_futures: bool = False) -> Replanned:
    check_shared(options)
    news = News.of(**options)
    if news == News():
        return Replanned(scenario)
    today = updated(scenario, news, for_futures=for_futures)
    warn(*today.warnings)
    _valid(today.scenario)
    return today


def _valid(scenario: Scenario) -> Scenario:
    if errors := errors_in(validate(scenario)):
        raise ScenarioError(errors)
    return scenario
