"""A plan on one screen: what is proved, who repairs what, service by period, and who waits."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from rich.text import Text

from fairmend.analysis.isolations import shutoffs_of
from fairmend.analysis.metrics import Metrics
from fairmend.analysis.metrics.setbacks import setbacks_of
from fairmend.analysis.optional import account_of
from fairmend.analysis.timeline import Timeline
from fairmend.dsl.basic import basic_words
from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.wording import counted
from fairmend.reports.shared import basic_service, leaks, optional_work, sources, usable
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import wrapped
from fairmend.reports.terminal.areas import areas_table
from fairmend.reports.terminal.field_tables import optional_tables, shutoffs_table
from fairmend.reports.terminal.plan_tables import repair_tables, service_table, waits_tables
from fairmend.reports.terminal.tables import Table, tables_text
from fairmend.runtime.plan import Plan

if TYPE_CHECKING:
    from fairmend.analysis.compare.trickle import Trickle

ROWS = 24
"""How many rows the tables share, so that the whole is about 40 lines."""

_FIELD_ROWS = 4  # more for each table of measures, undone work, stock or isolations

SOLVER_DEPENDENT = (
    "A maximum flow can be shared out in many ways, so who it serves depends on the solver. "
    '"maxflow then mmf" is the fairest of those ways.'
)


def plan_text(plan: Plan, metrics: Metrics, *, complete: bool = False) -> Text:
    """Tables that are too long are cut, and say so, unless `complete`."""
    scenario = plan.scenario
    wording = Wording(scenario, None if complete else 2)
    account = account_of(plan, metrics)
    shutoffs = shutoffs_of(Timeline.of(plan))
    field = [*optional_tables(account, wording), shutoffs_table(shutoffs, wording)]
    tables = [*repair_tables(plan), *field, service_table(plan, metrics)]
    tables.append(areas_table("Areas, the worst first", metrics.areas, Dates(scenario)))
    tables += waits_tables(scenario, metrics, complete)
    tables.append(Table(sources.TITLE, sources.HEADER, "<>>>>>", sources.source_rows(plan)))
    news = [*optional_work.overview(account, wording), *leaks.overview(plan, metrics.leaked, shutoffs)]
    rows = ROWS + _FIELD_ROWS * sum(bool(table.rows) for table in field)
    parts = [_headline(plan, metrics, news), *tables_text(tables, None if complete else rows)]
    if plan.objective is Objective.MAXFLOW:
        parts.append(Text(wrapped(SOLVER_DEPENDENT)))
    return Text("\n\n").join(parts)


def preview_text(plan: Plan, *, complete: bool = False) -> Text:
    """A plan whose flows are still to come."""
    news = f"Repair order for {plan.objective}. It is final; the flows are still being computed."
    tables = tables_text(repair_tables(plan), None if complete else ROWS)
    return Text("\n\n").join([Text(f"{news}\n{wrapped(plan.proof.summary)}"), *tables])


def trickle_hint(trickle: Trickle, scenario: Scenario) -> str:
    value = basic_words(trickle.basic)
    until = Dates(scenario).period(trickle.period)
    little = f"{counted(trickle.users, 'user')} with less than {basic_service.level(trickle.basic)}"
    return wrapped(
        f"hint: this plan leaves {little} until {until}, behind repairs that do less good. "
        "Fairness alone puts any gain to the worst off first, however small. "
        f"To bring everyone basic service first, add `basic {value}` to the scenario, or try --basic {value}."
    )


def _headline(plan: Plan, metrics: Metrics, news: Sequence[str]) -> Text:
    status = plan.status + (" (interrupted)" if plan.interrupted else "")
    verdict = Text(f"Plan for {plan.objective}: {status}.")
    verdict.highlight_words([status], "bold green" if plan.status == "optimal" else "bold yellow")
    sentences = [plan.proof.summary, *_overview(plan, metrics), *_usable_overview(plan, metrics), *news]
    sentences += Wording(plan.scenario, 2).setbacks(setbacks_of(plan, metrics), metrics.by_share)
    return Text("\n").join([verdict, *(Text(wrapped(sentence)) for sentence in sentences)])


def _overview(plan: Plan, metrics: Metrics) -> Iterator[str]:
    dates = Dates(plan.scenario)
    if key := dates.key():
        yield key
    if later := Wording(plan.scenario, 3).later_failures():
        yield later
    yield Wording(plan.scenario).all_done(plan)
    waits = [wait for wait in metrics.waits if wait.reachable]
    if not metrics.waits:
        yield "Nobody is cut off."
    elif waits:
        yield _longest_wait(plan.scenario, metrics)
    if left := sum(wait.back is None for wait in waits):
        yield f"{dates.opening(metrics.periods)} still leaves {counted(left, 'demand')} with nothing."
    if pathless := len(metrics.waits) - len(waits):
        users = counted(metrics.unreachable_users, "user")
        yield f"No repair can bring a path to {counted(pathless, 'demand')} ({users})."


def _longest_wait(scenario: Scenario, metrics: Metrics) -> str:
    dates = Dates(scenario)
    awaited = "" if metrics.usable_waits == metrics.waits else " for any flow"
    longest = f"The longest wait{awaited} is {dates.length(metrics.longest_wait)}"
    if (tier := first_tier(scenario)) is None:
        return f"{longest}."
    urgent = f"{dates.count(metrics.longest_wait_in(tier))} in tier {tier}"
    return f"{longest}, and {urgent}." if scenario.period else f"{longest} ({urgent})."


def _usable_overview(plan: Plan, metrics: Metrics) -> Iterator[str]:
    service = usable.level(plan.scenario)
    if service is None:
        return
    dates = Dates(plan.scenario)
    if left := usable.users_left(metrics.usable_waits):
        yield f"{dates.opening(metrics.periods)} still leaves {counted(left, 'user')} below {service}."
    else:
        everyone = "Everyone who can be reached" if metrics.unreachable_users else "Everyone"
        yield f"{everyone} has {service} from {dates.period(usable.all_back(metrics.usable_waits))}."
    if metrics.basic:
        yield basic_service.shortfall(metrics.basic)


def first_tier(scenario: Scenario) -> int | None:
    tiers = (demand.tier for network in scenario.networks for demand in network.demands)
    return min((tier for tier in tiers if tier is not None), default=None)
