"""A plan on one screen: what is proved, who repairs what, service by period, and who waits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import groupby
from typing import TYPE_CHECKING

from rich.cells import cell_len
from rich.text import Text

from fairmend.analysis.metrics import Metrics, Wait
from fairmend.analysis.metrics.setbacks import setbacks_of
from fairmend.dsl.basic import basic_words
from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.wording import counted, cut_after
from fairmend.reports.shared import basic_service, sources
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import (
    WIDTH,
    number,
    percent,
    printable,
    span,
    wrapped,
)
from fairmend.reports.terminal.tables import Table, tables_text
from fairmend.runtime.plan import Plan

if TYPE_CHECKING:
    from fairmend.analysis.compare.trickle import Trickle

ROWS = 24
"""How many rows the tables share, so that the whole is about 40 lines."""

SOLVER_DEPENDENT = (
    "A maximum flow can be shared out in many ways, so who it serves depends on the solver. "
    '"maxflow then mmf" is the fairest of those ways.'
)


def plan_text(plan: Plan, metrics: Metrics, *, complete: bool = False) -> Text:
    """Tables that are too long are cut, and say so, unless `complete`."""
    tables = [_repairs(plan), _service(plan, metrics), _waits("Cut off", plan, metrics.waits, complete)]
    if metrics.basic:
        tables.append(_waits("Below basic service", plan, metrics.basic.waits, complete))
    tables.append(Table(sources.TITLE, sources.HEADER, "<>>>>>", sources.source_rows(plan)))
    parts = [_headline(plan, metrics), *tables_text(tables, None if complete else ROWS)]
    if plan.objective is Objective.MAXFLOW:
        parts.append(Text(wrapped(SOLVER_DEPENDENT)))
    return Text("\n\n").join(parts)


def preview_text(plan: Plan, *, complete: bool = False) -> Text:
    """A plan whose flows are still to come."""
    news = f"Repair order for {plan.objective}. It is final; the flows are still being computed."
    tables = tables_text([_repairs(plan)], None if complete else ROWS)
    return Text("\n\n").join([Text(f"{news}\n{wrapped(plan.proof.summary)}"), *tables])


def trickle_hint(trickle: Trickle) -> str:
    value = basic_words(trickle.basic)
    little = f"{counted(trickle.users, 'user')} with less than {basic_service.level(trickle.basic)}"
    return wrapped(
        f"hint: this plan leaves {little} until period {trickle.period:,}, behind repairs that do less good. "
        "Fairness alone puts any gain to the worst off first, however small. "
        f"To bring everyone basic service first, add `basic {value}` to the scenario, or try --basic {value}."
    )


def _headline(plan: Plan, metrics: Metrics) -> Text:
    status = plan.status + (" (interrupted)" if plan.interrupted else "")
    verdict = Text(f"Plan for {plan.objective}: {status}.")
    verdict.highlight_words([status], "bold green" if plan.status == "optimal" else "bold yellow")
    sentences = [plan.proof.summary, *_overview(plan, metrics), *_basic_overview(plan, metrics)]
    sentences += Wording(plan.scenario, 2).setbacks(setbacks_of(plan, metrics), metrics.by_share)
    return Text("\n").join([verdict, *(Text(wrapped(sentence)) for sentence in sentences)])


def _overview(plan: Plan, metrics: Metrics) -> Iterator[str]:
    if plan.repairs:
        yield f"Everything is repaired by period {max(repair.restored for repair in plan.repairs)}."
    else:
        yield "Nothing is damaged."
    waits = [wait for wait in metrics.waits if wait.reachable]
    if not metrics.waits:
        yield "Nobody is cut off."
    elif waits:
        tier = first_tier(plan.scenario)
        urgent = "" if tier is None else f" ({metrics.longest_wait_in(tier):,} in tier {tier})"
        yield f"The longest wait is {counted(metrics.longest_wait, 'period')}{urgent}."
    if left := sum(wait.back is None for wait in waits):
        yield f"Period {metrics.periods} still leaves {counted(left, 'demand')} with nothing."
    if pathless := len(metrics.waits) - len(waits):
        users = counted(metrics.unreachable_users, "user")
        yield f"No repair can bring a path to {counted(pathless, 'demand')} ({users})."


def _basic_overview(plan: Plan, metrics: Metrics) -> Iterator[str]:
    basic = metrics.basic
    if not (basic and plan.scenario.basic):
        return
    service = f"basic service ({basic_service.level(plan.scenario.basic)})"
    if left := basic_service.users_left_below(basic):
        yield f"Period {metrics.periods} still leaves {counted(left, 'user')} below {service}."
    else:
        everyone = "Everyone who can be reached" if metrics.unreachable_users else "Everyone"
        yield f"{everyone} has {service} from period {basic_service.period_met(basic)}."
    yield basic_service.shortfall(basic)


def first_tier(scenario: Scenario) -> int | None:
    tiers = (demand.tier for network in scenario.networks for demand in network.demands)
    return min((tier for tier in tiers if tier is not None), default=None)


def _repairs(plan: Plan) -> Table:
    sizes = {crew.name: crew.size for crew in plan.scenario.crews}
    rows = [
        (
            span(repair.start, repair.restored - 1),
            str(repair.restored),
            repair.crew if sizes[repair.crew] == 1 else f"{repair.crew} {repair.member}",
            _name(plan.scenario, repair.network, repair.element),
        )
        for repair in plan.repairs
    ]
    return Table("Repairs", ("period", "back in", "by", "element"), "<<<<", rows)


def _service(plan: Plan, metrics: Metrics) -> Table:
    lowest = percent if metrics.by_share else number
    rows = [
        (
            span(stage.first, stage.last),
            percent(stage.service.user_connectivity),
            lowest(stage.service.lowest),
            number(stage.service.total_flow),
            percent(stage.service.flow),
        )
        for stage in metrics.stages
    ]
    least = "lowest share" if metrics.by_share else "lowest flow per user"
    header = ("period", "users connected", least, "total flow", "of maximum")
    has_demands = any(network.demands for network in plan.scenario.networks)
    table = Table("Service", header, "<>>>>", rows if has_demands else [], sampled=True)
    if metrics.basic and has_demands:
        below = [f"{stage.users_below:,}" for stage in metrics.basic.stages]
        table = table.with_column(2, "users below basic", ">", below)
    return table


def _waits(title: str, plan: Plan, every: Sequence[Wait], complete: bool) -> Table:
    """Demands that wait alike share a row, where the earliest tier and then the most users come first."""

    def episode(wait: Wait) -> tuple[bool, int, float]:
        return not wait.reachable, -wait.periods, -(wait.back or math.inf)

    def urgency(wait: Wait) -> tuple[float, int]:
        return math.inf if wait.tier is None else wait.tier, -wait.users

    rows = []
    for _, alike in groupby(sorted(every, key=episode), episode):
        waits = sorted(alike, key=urgency)
        names = [printable(_name(plan.scenario, wait.network, wait.demand)) for wait in waits]
        who = ", ".join(names) if complete else _some(names, WIDTH - 32)
        rows.append((f"{waits[0].periods:,}", _back(waits[0]), f"{sum(w.users for w in waits):,}", who))
    return Table(title, ("periods", "back in", "users", "demands"), "<<><", rows)


def _back(wait: Wait) -> str:
    if not wait.reachable:
        return "no path"
    return "-" if wait.back is None else str(wait.back)


def _name(scenario: Scenario, network: str, name: str) -> str:
    return name if len(scenario.networks) == 1 else f"{network}.{name}"


def _some(names: Sequence[str], width: int) -> str:
    """As many of the names as fit, and at least one."""

    def listed(shown: int) -> str:
        return cut_after(names, shown) if shown < len(names) else ", ".join(names)

    fitting = (shown for shown in range(1, min(len(names), width) + 1) if cell_len(listed(shown)) <= width)
    return listed(max(fitting, default=1))
