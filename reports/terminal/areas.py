"""The tables of areas, for one plan and for several."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.analysis.compare import Comparison
from fairmend.analysis.metrics.areas import AreaWait
from fairmend.reports.shared import areas as words
from fairmend.reports.shared.dates import Dates
from fairmend.reports.terminal.tables import Table


def areas_table(title: str, areas: Sequence[AreaWait], dates: Dates) -> Table:
    rows = [
        (
            words.name(area.area),
            f"{area.users:,}",
            words.mean_wait(area, dates),
            *(words.back(area, period, dates, weekday=False) for period in area.backs),
        )
        for area in areas
    ]
    table = Table(title, ("area", "users", "mean wait", *words.MILESTONES), "<>>>>>", rows)
    if any(area.unreachable_users for area in areas):
        return table.with_column(2, "no path", ">", [f"{area.unreachable_users:,}" for area in areas])
    return table


def worst_areas_table(comparison: Comparison, dates: Dates) -> Table:
    """Of those that can be reached, since the others are the same in every plan."""
    worst = {
        plan: area
        for plan, each in comparison.plans.items()
        if (area := next((area for area in each.metrics.areas if area.mean_wait is not None), None))
    }
    rows = [
        (
            plan,
            words.name(area.area),
            words.mean_wait(area, dates),
            words.back(area, area.all_back, dates, weekday=False),
        )
        for plan, area in worst.items()
    ]
    return Table("The worst area of each plan", ("plan", "area", "mean wait", "all back"), "<<>>", rows)
