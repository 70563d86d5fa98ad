"""A plan on one screen: what is proved, who repairs what, service by period, and who waits."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from itertools import groupby

from rich.cells import cell_len
from rich.text import Text

from fairmend.analysis.metrics import Metrics, Wait
from fairmend.dsl.ir import Objective, Scenario
from fairmend.dsl.wording import counted, cut_after
from fairmend.reports.shared.text_layout import (
    WIDTH,
    columns,
    number,
    percent,
    printable,
    span,
    wrapped,
)
from fairmend.runtime.plan import Plan

ROWS = 24
"""How many rows the tables share, so that the whole is about 40 lines."""

SOLVER_DEPENDENT = (
    "A maximum flow can be shared out in many ways, so who it serves depends on the solver. "
    '"maxflow then mmf" is the fairest of those ways.'
)


@dataclass(frozen=True)
class _Table:
    title: str
    header: Sequence[str]
    align: str
    rows: Sequence[Sequence[str]]
    sampled: bool = False  # when it is too long, show rows from all over and not just the first


def plan_text(plan: Plan, metrics: Metrics, *, complete: bool = False) -> Text:
    """Tables that are too long are cut, and say so, unless `complete`."""
    tables = [_repairs(plan), _service(plan, metrics), _cut_off(plan.scenario, metrics, complete)]
    tables = [table for table in tables if table.rows]
    sizes = [len(table.rows) for table in tables]
    shown = sizes if complete else _shares(sizes, ROWS)
    parts = [_headline(plan, metrics), *map(_table_text, tables, shown)]
    if plan.objective is Objective.MAXFLOW:
        parts.append(Text(wrapped(SOLVER_DEPENDENT)))
    return Text("\n\n").join(parts)


def preview_text(plan: Plan, *, complete: bool = False) -> Text:
    """A plan whose flows are still to come."""
    news = f"Repair order for {plan.objective}. It is final; the flows are still being computed."
    repairs = _repairs(plan)
    shown = len(repairs.rows) if complete else min(len(repairs.rows), ROWS)
    return Text("\n\n").join([Text(f"{news}\n{wrapped(plan.proof.summary)}"), _table_text(repairs, shown)])


def _headline(plan: Plan, metrics: Metrics) -> Text:
    status = plan.status + (" (interrupted)" if plan.interrupted else "")
    verdict = Text(f"Plan for {plan.objective}: {status}.")
    verdict.highlight_words([status], "bold green" if plan.status == "optimal" else "bold yellow")
    return Text("\n").join([verdict, Text(wrapped(plan.proof.summary)), *map(Text, _overview(plan, metrics))])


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


def first_tier(scenario: Scenario) -> int | None:
    tiers = (demand.tier for network in scenario.networks for demand in network.demands)
    return min((tier for tier in tiers if tier is not None), default=None)


def _repairs(plan: Plan) -> _Table:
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
    return _Table("Repairs", ("period", "back in", "by", "element"), "<<<<", rows)


def _service(plan: Plan, metrics: Metrics) -> _Table:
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
    return _Table("Service", header, "<>>>>", rows if has_demands else [], sampled=True)


def _cut_off(scenario: Scenario, metrics: Metrics, complete: bool) -> _Table:
    """Demands that wait alike share a row, where the earliest tier and then the most users come first."""

    def episode(wait: Wait) -> tuple[bool, int, int]:
        return not wait.reachable, -wait.periods, -(wait.back or metrics.periods + 1)

    def urgency(wait: Wait) -> tuple[float, int]:
        return math.inf if wait.tier is None else wait.tier, -wait.users

    rows = []
    for _, alike in groupby(sorted(metrics.waits, key=episode), episode):
        waits = sorted(alike, key=urgency)
        names = [printable(_name(scenario, wait.network, wait.demand)) for wait in waits]
        who = ", ".join(names) if complete else _some(names, WIDTH - 32)
        rows.append((f"{waits[0].periods:,}", _back(waits[0]), f"{sum(w.users for w in waits):,}", who))
    return _Table("Cut off", ("periods", "back in", "users", "demands"), "<<><", rows)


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


def _shares(wanted: Sequence[int], rows: int) -> list[int]:
    """Share the rows out max-min fairly: a short table is whole, and the long ones split the rest."""
    level = max(cap for cap in range(rows + 1) if sum(min(size, cap) for size in wanted) <= rows)
    return [min(size, level) for size in wanted]


def _table_text(table: _Table, shown: int) -> Text:
    rows = table.rows
    title = Text(table.title, "bold")
    if shown < len(rows):
        spread = (round(index * (len(rows) - 1) / (shown - 1)) for index in range(shown))
        rows = [rows[index] for index in (spread if table.sampled else range(shown))]
        title = Text.assemble(title, f" ({shown} of {len(table.rows):,} rows; --all shows the rest)")
    lines = columns([table.header, *rows], table.align)
    return Text("\n").join([title, *(Text(f"  {line}") for line in lines)])
