"""The tables of a plan: who repairs what, service by period, and who waits."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from itertools import groupby

from rich.cells import cell_len

from fairmend.analysis.metrics import Metrics, Wait
from fairmend.dsl.ir import Scenario
from fairmend.dsl.wording import cut_after
from fairmend.reports.shared import usable
from fairmend.reports.shared.assignments import Assignment, Standing, assignments_of
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import WIDTH, number, percent, printable, span
from fairmend.reports.terminal.tables import Table
from fairmend.runtime.plan import Plan, Repair


def repair_tables(plan: Plan) -> list[Table]:
    """What has begun has tables of its own, so that it never crowds out what is to do."""
    scenario = plan.scenario
    groups: dict[str, list[Assignment]] = {"Repairs": [], "Under way": [], "Already back": []}
    for each in assignments_of(plan):
        groups[_title(each, scenario.now)].append(each)
    return [_repairs(title, scenario, group) for title, group in groups.items()]


def _title(assignment: Assignment, now: int) -> str:
    if assignment.repair.restored <= now:
        return "Already back"
    return "Under way" if assignment.standing is Standing.UNDER_WAY else "Repairs"


def _repairs(title: str, scenario: Scenario, assignments: Sequence[Assignment]) -> Table:
    dates = Dates(scenario)
    repairs = [each.repair for each in assignments]
    rows = [
        (
            _periods(each.repair),
            each.who or "others",
            each.titled(_name(scenario, *each.element)) + _closing(each) + _standing(each.standing),
        )
        for each in assignments
    ]
    has_lists = any(len(each.to_close) > 1 for each in assignments)
    table = Table(title, ("period", "by", "element"), "<<<", rows, prose=has_lists)
    if any(repair.trip and repair.trip.periods for repair in repairs):
        table = table.with_column(2, "trip", ">", [_trip(repair, dates) for repair in repairs])
    if not dates.calendar:
        return table.with_column(1, "back in", "<", [str(repair.restored) for repair in repairs])
    dated = _with_dates(table, repairs, dates.date)
    return dated if dated.fits() else _with_dates(table, repairs, partial(dates.date, weekday=False))


def _with_dates(table: Table, repairs: Sequence[Repair], date: Callable[[int | None], str]) -> Table:
    table = table.with_column(1, "starts", "<", [date(repair.start) or "-" for repair in repairs])
    return table.with_column(2, "back at", "<", [date(repair.restored) for repair in repairs])


def _periods(repair: Repair) -> str:
    if repair.start is None:
        return f"to {repair.restored - 1}" if repair.restored > 1 else "-"
    return span(repair.start, repair.restored - 1)


def _closing(assignment: Assignment) -> str:
    others = assignment.to_close[1:]
    return f", closing {', '.join(others)}" if others else ""


def _standing(standing: Standing) -> str:
    """The others are plain from the table and the row."""
    return f" ({standing})" if standing is Standing.PROMISED else ""


def _trip(repair: Repair, dates: Dates) -> str:
    periods = repair.trip.periods if repair.trip else 0
    return (dates.duration(periods) or str(periods)) if periods else "-"


def service_table(plan: Plan, metrics: Metrics) -> Table:
    dates = Dates(plan.scenario)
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
    if not any(network.demands for network in plan.scenario.networks):
        return Table("Service", header, "<>>>>", [])
    today = sum(stage.last < plan.scenario.now for stage in metrics.stages[:-1])
    table = Table("Service", header, "<>>>>", rows, sampled_with=today)
    if metrics.basic:
        below = [f"{stage.users_below:,}" for stage in metrics.basic.stages]
        table = table.with_column(2, "users below basic", ">", below)
    if metrics.leaked:
        lost = [number(sum(stage.leaked.values())) for stage in plan.stages]
        table = table.with_column(len(table.header), "leaked", ">", lost)
    if dates.calendar:
        table = table.with_column(1, "from", "<", [dates.date(stage.first) for stage in metrics.stages])
    return table


def waits_tables(scenario: Scenario, metrics: Metrics, complete: bool) -> list[Table]:
    """Where the first flow is too little to use, only the end of the second wait is called "back"."""
    if metrics.usable_waits == metrics.waits:
        return [_waits("Cut off", "back", scenario, metrics.waits, complete)]
    return [
        _waits("Cut off", "flow", scenario, metrics.waits, complete),
        _waits(f"Below {usable.name(scenario)}", "back", scenario, metrics.usable_waits, complete),
    ]


def _waits(title: str, end: str, scenario: Scenario, waits: Sequence[Wait], complete: bool) -> Table:
    """Demands that wait alike share a row, where the earliest tier and then the most users come first."""
    dates = Dates(scenario)
    groups = [sorted(alike, key=_urgency) for _, alike in groupby(sorted(waits, key=_episode), _episode)]
    room = WIDTH - 32 - (8 if scenario.period else 0) - (18 if dates.calendar else 0)
    rows = []
    for group in groups:
        names = [printable(_name(scenario, wait.network, wait.demand)) for wait in group]
        who = ", ".join(names) if complete else _some(names, room)
        users = sum(wait.users for wait in group)
        rows.append((dates.count(group[0].periods), _back(group[0]), f"{users:,}", who))
    table = Table(title, ("periods", f"{end} in", "users", "demands"), "<<><", rows)
    if dates.calendar:
        table = table.with_column(2, f"{end} at", "<", [dates.date(group[0].back) or "-" for group in groups])
    return table


def _episode(wait: Wait) -> tuple[bool, int, float]:
    return not wait.reachable, -wait.periods, -(wait.back or math.inf)


def _urgency(wait: Wait) -> tuple[float, int]:
    return math.inf if wait.tier is None else wait.tier, -wait.users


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
