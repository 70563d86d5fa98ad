"""An area's figures in words, the same for the page and the terminal."""

from __future__ import annotations

from fairmend.analysis.metrics.areas import AreaWait
from fairmend.dsl.ir import Scenario
from fairmend.reports.shared import usable
from fairmend.reports.shared.dates import Dates

MILESTONES = ("half back", "nine tenths back", "all back")


def name(area: str | None) -> str:
    return "(no area)" if area is None else area


def mean_wait(area: AreaWait, dates: Dates) -> str:
    """A plus marks a wait that goes on past the periods judged."""
    if not area.mean_wait:
        return "-" if area.mean_wait is None else "none"
    return (dates.mean_time(area.mean_wait) or f"{area.mean_wait:,.1f}") + "+" * bool(area.users_left)


def back(area: AreaWait, period: int | None, dates: Dates, *, weekday: bool = True) -> str:
    return "no path" if area.mean_wait is None else back_from(period, dates, weekday=weekday)


def back_from(period: int | None, dates: Dates, *, weekday: bool = True) -> str:
    if period is None:
        return "not yet"
    return "all along" if period == 1 else dates.date(period, weekday=weekday) or f"{period:,}"


def key(scenario: Scenario) -> str:
    """What the figures mean."""
    return (
        f"An area's users are back once they have {usable.level(scenario) or 'any flow'} for good. "
        'Its mean wait is for each user. "Not yet" and + mean that a wait outlasts the periods judged.'
    )
