"""Lost water and isolations in words, the same for the page and the terminal."""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from datetime import timedelta

from fairmend.analysis.isolations import Shutoff
from fairmend.analysis.optional.benefits import Who
from fairmend.analysis.timeline import NEVER
from fairmend.dsl.epanet.contents import read_inp
from fairmend.dsl.ir import Scenario
from fairmend.dsl.wording import counted
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.optional_work import whom
from fairmend.reports.shared.text_layout import number
from fairmend.runtime.plan import Plan


def cubic_metres(scenario: Scenario, leaked: Mapping[str, float]) -> float | None:
    """The volume of each network's flow summed over periods. It needs `period`."""
    if scenario.period is None:
        return None
    files = {network.name: network.hydraulics for network in scenario.networks if network.hydraulics}
    rates = {name: read_inp(files[name].text, files[name].path).litres_per_second for name in leaked}
    return sum(flow * rates[name] for name, flow in leaked.items()) * scenario.period.total_seconds() / 1000


def lost(scenario: Scenario, leaked: Mapping[str, float]) -> str:
    """As in `1,200 m³`, or without `period` the flow summed over periods."""
    volume = cubic_metres(scenario, leaked)
    return number(sum(leaked.values())) if volume is None else f"{number(volume)} m³"


def overview(plan: Plan, leaked: Mapping[str, float], shutoffs: Sequence[Shutoff]) -> Iterator[str]:
    scenario = plan.scenario
    if leaked:
        summed = "" if scenario.period else ", summed over the periods"
        goes_on = ", and go on past the last period" * any(plan.stages[-1].leaked.values())
        yield f"Leaks lose {lost(scenario, leaked)}{summed}{goes_on}."
    if _leaks_for_days(plan):
        yield (
            "Some run for more than a day, and do more harm at the peak hour than a plan for steady demands "
            "can see: replay it with --epanet."
        )
    if shutoffs:
        users = {(each.closure.pipe.network, d.name): d.users for each in shutoffs for d in each.demands}
        yield f"Isolations cut off {counted(sum(users.values()), 'user')} for a time, who should be warned."
    elif plan.isolations:
        yield "No isolation cuts anyone off."


def _leaks_for_days(plan: Plan) -> bool:
    periods = sum(stage.periods for stage in plan.stages if any(stage.leaked.values()))
    return periods * (plan.scenario.period or timedelta()) > timedelta(days=1)


def victims(shutoff: Shutoff, wording: Wording) -> str:
    return whom([Who(shutoff.closure.pipe.network, demand) for demand in shutoff.demands], wording)


def cut_off(shutoff: Shutoff, wording: Wording) -> str:
    first, after = (moment(period, wording.dates) for period in shutoff.span)
    until = after if shutoff.span.after == NEVER else f"until {after}"
    return f"Cuts off {victims(shutoff, wording)} from {first} {until}."


def moment(period: int, dates: Dates, *, weekday: bool = True) -> str:
    """An end of a shutoff."""
    return "for good" if period == NEVER else dates.date(period, weekday=weekday) or f"period {period:,}"
