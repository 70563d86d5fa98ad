"""Plans side by side in the terminal."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import partial

from rich.text import Text

from fairmend.analysis.compare import ComparedPlan, Comparison
from fairmend.analysis.metrics import BasicMetrics, Metrics, Wait
from fairmend.analysis.optional import account_of
from fairmend.analysis.timeline import Timeline
from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.jobs import stock_used
from fairmend.dsl.wording import counted
from fairmend.reports.shared import basic_service, leaks, optional_work, usable
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import columns, number, percent, wrapped
from fairmend.reports.terminal.areas import areas_table, worst_areas_table
from fairmend.reports.terminal.plan import SOLVER_DEPENDENT, first_tier
from fairmend.reports.terminal.tables import tables_text

_MOST_AREAS = 10

_Column = tuple[str, str, Callable[[ComparedPlan], str]]
"""The two lines of a heading, and how to fill the cell for a plan."""


def comparison_text(comparison: Comparison) -> Text:
    """One row for each plan, then what the reader should know about the figures."""
    scenario = next(iter(comparison.plans.values())).plan.scenario
    table = _table(comparison, _columns(scenario))
    if scenario.basic:
        table = [*_table(comparison, _basic_columns(scenario)), "", *table]
    if Dates(scenario).calendar:
        table += ["", *_table(comparison, _date_columns(scenario))]
    if field := list(field_columns(scenario)):
        table += ["", *_table(comparison, field)]
    title = Text(f"Plans compared over {Dates(scenario).length(comparison.periods)}", "bold")
    notes = [Text(wrapped(note)) for note in _notes(comparison)]
    plans = Text("\n").join([title, *map(Text, table)])
    return Text("\n\n").join([plans, *_areas(comparison, Dates(scenario)), Text("\n").join(notes)])


def _areas(comparison: Comparison, dates: Dates) -> list[Text]:
    name, main = next(iter(comparison.plans.items()))
    own = areas_table(f"Areas under {name}", main.metrics.areas, dates)
    worst = tables_text([worst_areas_table(comparison, dates)], None)
    return worst + tables_text([own], _MOST_AREAS, "--report")


def unreachable_note(comparison: Comparison) -> str | None:
    """Who is left out of the waiting, because they would add the same to every plan."""
    metrics = next(iter(comparison.plans.values())).metrics
    users = metrics.unreachable_users
    if not users:
        return None
    return (
        f"Left out of the user-periods and the waits: {counted(users, 'user')} whom no repair can reach. "
        f"They add {counted(users * comparison.periods, 'user-period')} to every plan."
        + (" The shortfalls include that." if metrics.basic else "")
    )


def _table(comparison: Comparison, shown: Iterable[_Column]) -> list[str]:
    above, below, cells = zip(*shown, strict=True)
    rows = [(name, *(cell(compared) for cell in cells)) for name, compared in comparison.plans.items()]
    return columns([("", *above), ("plan", *below), *rows], "<" + ">" * len(cells))


def _basic_columns(scenario: Scenario) -> Iterator[_Column]:
    """These come first, as they do in ranking the plans."""

    def basic(compared: ComparedPlan) -> BasicMetrics:
        assert compared.metrics.basic is not None
        return compared.metrics.basic

    if (tier := first_tier(scenario)) is not None:
        yield f"tier {tier}", "shortfall", lambda each: number(basic(each).tiers[0].shortfall)
    yield "", "shortfall", lambda each: number(basic(each).shortfall)
    yield "user-periods", "below basic", lambda each: f"{basic(each).reachable_user_periods_below:,}"
    yield (
        "longest wait",
        "for basic",
        lambda each: _longest(scenario, basic(each).longest_wait, basic(each).waits),
    )


def _columns(scenario: Scenario) -> Iterator[_Column]:
    yield "unserved", "user-periods", lambda each: f"{each.metrics.reachable_unserved_user_periods:,}"
    yield "longest", "wait", lambda each: _longest(scenario, each.metrics.longest_wait, each.metrics.waits)
    if (tier := first_tier(scenario)) is not None:
        yield f"tier {tier}", "wait", lambda each: Dates(scenario).count(each.metrics.longest_wait_in(tier))
    if scenario.connected_at:  # otherwise it would only repeat the first column
        yield "users", "connected", lambda each: percent(each.metrics.mean.user_connectivity)
    yield "", "Gini", lambda each: _formatted(each.metrics.mean.gini, ".3f")
    yield "total", "flow", lambda each: number(each.metrics.total_flow)
    yield "", "price", lambda each: _formatted(each.price_of_fairness, ".1%")


def field_columns(scenario: Scenario) -> Iterator[_Column]:
    """What each plan puts in, leaves undone, uses and loses. The page shows these too."""
    measures = {job.element for job in scenario.jobs if job.measure}
    if measures:
        yield "measures", "put in", lambda each: f"{len(measures.difference(each.plan.undone)):,}"
    if any(job.optional and not job.measure for job in scenario.jobs):
        yield "repairs", "undone", lambda each: f"{len(set(each.plan.undone) - measures):,}"
    for stock in scenario.stock:
        yield stock.name, "used", partial(_used, stock.name)
    if any(job.leak for job in scenario.jobs):
        yield "water", "lost", lambda each: leaks.lost(scenario, each.metrics.leaked)


def _used(stock: str, compared: ComparedPlan) -> str:
    undone = set(compared.plan.undone)
    done = (job for job in compared.plan.scenario.jobs if job.element not in undone)
    return optional_work.quantity(float(stock_used(done).get(stock, 0)))


def _date_columns(scenario: Scenario) -> Iterator[_Column]:
    dates = Dates(scenario)
    has_choice = any(job.optional for job in scenario.jobs)

    def when(period: int | None) -> str:
        return "-" if period is None else f"{dates.date(period)} ({period:,})"

    yield "everyone", "is back (period)", lambda each: when(_everyone_back(each.metrics))
    above, below = ("the work", "is done") if has_choice else ("everything is", "repaired")
    yield above, f"{below} (period)", lambda each: when(Timeline.of(each.plan).all_back)


def _everyone_back(metrics: Metrics) -> int | None:
    return None if usable.users_left(metrics.usable_waits) else usable.all_back(metrics.usable_waits)


def _longest(scenario: Scenario, periods: int, waits: Sequence[Wait]) -> str:
    return Dates(scenario).count(periods) + usable.or_more(waits)


def _formatted(value: float | None, form: str) -> str:
    return "-" if value is None else format(value, form)


def _notes(comparison: Comparison) -> Iterator[str]:
    # A plan that follows a fixed order has that order's name as its method.
    searched = {name: each.plan for name, each in comparison.plans.items() if each.plan.method != name}
    if comparison.interrupted:
        yield "Interrupted: these are the plans that there were so far."
    if note := unreachable_note(comparison):
        yield note
    if proved := [name for name, plan in searched.items() if plan.status == "optimal"]:
        yield f"Proved optimal: {', '.join(proved)}."
    for name, plan in searched.items():
        if plan.status != "optimal":
            yield f"Only feasible: {name}. {plan.proof.summary}"
    yield from _optional_notes(comparison)
    yield from _terms(next(iter(comparison.plans.values())).plan.scenario)
    yield "Price: the price of fairness, the part of the maximum flow that is given up."
    if len(searched) < len(comparison.plans):
        objective = next(iter(searched.values())).objective
        yield f"Each fixed order gets the best flows for its schedule under {objective}."
    if any(plan.objective is Objective.MAXFLOW for plan in searched.values()):
        yield SOLVER_DEPENDENT


def _optional_notes(comparison: Comparison) -> Iterator[str]:
    name, main = next(iter(comparison.plans.items()))
    scenario = main.plan.scenario
    if told := list(optional_work.overview(account_of(main.plan, main.metrics), Wording(scenario, 2))):
        yield f"The plan for {name}: {' '.join(told)}"
        yield "A fixed order takes each optional job in turn, while the stock and the horizon allow."


def _terms(scenario: Scenario) -> Iterator[str]:
    dates = Dates(scenario)
    if key := dates.key():
        yield key
    if dates.calendar and (service := usable.level(scenario)):
        yield f"Back means with {service}."
    if scenario.basic:
        yield basic_service.definition(scenario.basic)
