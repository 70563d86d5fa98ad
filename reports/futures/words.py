"""Queues and estimates in sentences and tables, the same for the page and the terminal."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import groupby

from fairmend.analysis.forecast import Estimate, Forecast, Gain, Milestone, Visit, lateness
from fairmend.dsl.futures import prospects
from fairmend.dsl.ir import Element, Scenario
from fairmend.dsl.wording import counted, listing, some
from fairmend.reports.shared import areas, usable
from fairmend.reports.shared.assignments import member_name
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.text_layout import number, percent
from fairmend.reports.terminal.tables import Table
from fairmend.runtime.futures.plan import MEAN_WORK, Trials

_ENOUGH_DRAWS = 100
_CHANCES = ("early (10%)", "likely (50%)", "late (90%)")
_OVERSTEPS = {
    "promises": "start a job later than was promised",
    "until": "keep a crew at work past its `until`",
    "stock": "use more than there is in stock",
}


def draws_warnings(trials: Trials) -> Iterator[str]:
    """Why the estimates should not be promised as they stand."""
    if (draws := len(trials.seeds)) < _ENOUGH_DRAWS:
        yield (
            f"the estimates rest on only {counted(draws, 'fresh draw')}, too few to promise by; "
            "a longer --time-limit gives more"
        )
    for rule, part in trials.overstepped.items():
        yield (
            f"in {percent(part)} of the fresh draws the queues {_OVERSTEPS[rule]}, and the estimates "
            "assume that they may; more --draws make that rarer"
        )


def name_of(element: Element | tuple[str, str], scenario: Scenario) -> str:
    return element[1] if len(scenario.networks) == 1 else ".".join(element)


def group_name(group: str, name: str | int | None) -> str:
    if group == "area":
        return areas.name(None if name is None else str(name))
    return "everyone" if group == "everyone" else "(no tier)" if name is None else f"tier {name}"


def part_name(part: int) -> str:
    return "all" if part == 100 else f"{part}%"


def back_words(period: int | None, dates: Dates) -> str:
    return "not cut off" if period == 1 else time_words(period, dates)


def time_words(period: int | None, dates: Dates) -> str:
    return "no date" if period is None else dates.date(period, weekday=False) or f"period {period:,}"


class Words:
    def __init__(self, forecast: Forecast) -> None:
        self._forecast = forecast
        self._plan = forecast.plan
        self._scenario = forecast.plan.scenario
        self._dates = Dates(self._scenario)
        self._prospects = prospects(self._scenario)
        self._crews = {crew.name: crew for crew in self._scenario.crews}

    @property
    def verdict(self) -> str:
        return self._plan.status + (" (interrupted)" if self._plan.interrupted else "")

    @property
    def service(self) -> str:
        return (usable.level(self._scenario) if self._scenario.basic else None) or "any flow"

    def overview(self) -> Iterator[str]:
        forecast = self._forecast
        yield self._plan.proof.summary
        if key := self._dates.key():
            yield key
        yield (
            f"Each time is from when there is {self.service} for good, with that chance, if the queues are "
            f"followed. The chances are measured on {counted(forecast.draws, 'fresh draw')}."
        )
        if any(each.p90 is None for each in forecast.estimates):
            yield (
                '"No date" means that none'
                + " within the horizon" * bool(self._scenario.horizon)
                + " has that chance."
            )
        if users := forecast.unreachable_users:
            yield f"No repair can bring a path to {counted(users, 'user')}, who are left out of every group."
        if self._plan.undone:
            yield f"Left undone: {some(name_of(each, self._scenario) for each in self._plan.undone)}."
        if rare := [name_of(element, self._scenario) for element in self._unqueued()]:
            yield f"In no queue, being whole in each of the plan's futures: {some(rare)}."

    def _unqueued(self) -> Iterator[Element]:
        known = {Element(visit.job.network, visit.job.element) for visit in self._forecast.visits}
        known |= {*self._plan.undone, *(line.element for line in self._scenario.progress)}
        return (element for element in self._prospects if element not in known)

    def queues(self, *, complete: bool = True) -> Table:
        """Unless `complete`, what everyone does first comes first, so that a cut table has all members."""
        visits = self._forecast.visits
        rows = [self._visit(each) for each in (visits if complete else sorted(visits, key=lambda v: v.place))]
        header = "who", "job", "likely start", "likely back", "late back"
        return Table("Queues", header, "<<<<<", rows)

    def under_way(self) -> Table:
        rows = [
            [
                f"{line.crew} {line.member or ''}".rstrip(),
                "isolate " * line.isolation + name_of(line.element, self._scenario),
                *(time_words(period, self._dates) for period in (line.start, likely, late)),
            ]
            for line, likely, late in self._forecast.under_way
        ]
        return Table("Under way", ("who", "job", "started", "likely back", "late back"), "<<<<<", rows)

    def _visit(self, visit: Visit) -> list[str]:
        element = Element(visit.job.network, visit.job.element)
        job = name_of(element, self._scenario)
        if visit.job.isolation:
            odds = f", if holed ({percent(visit.damaged)})" * self._prospects[element].is_suspected
            job = f"isolate {job}{odds}"
        elif self._prospects[element].job.measure:
            job = f"put in {job}"
        elif self._prospects[element].is_suspected:
            job = f"inspect {job} ({percent(visit.damaged)})"
        times = (visit.likely_start, visit.likely_back, visit.late_back)
        who = member_name(self._crews[visit.crew], visit.member)
        return [who, job, *("-" if each is None else time_words(each, self._dates) for each in times)]

    def groups(self, *, complete: bool = True) -> Iterator[Table]:
        """Unless `complete`, a tier or an area has only the row for all its users."""
        titles = {"everyone": "Users back", "tier": "Tiers", "area": "Areas, the latest first"}
        for group, milestones in groupby(self._forecast.milestones, lambda each: each.group):
            shown = (each for each in milestones if complete or group == "everyone" or each.percent == 100)
            rows = [
                [
                    group_name(group, each.name),
                    f"{part_name(each.percent)} of {each.users:,}",
                    *self._backs(each),
                ]
                for each in shown
            ]
            header = [group, "users", *_CHANCES]
            if group == "everyone":
                header, rows = header[1:], [row[1:] for row in rows]
            yield Table(titles[group], header, "<" * len(header), rows)

    def demands(self) -> Table:
        waiting = sorted(
            (each for each in self._forecast.estimates if each.p90 != 1), key=lateness, reverse=True
        )
        rows = [
            [name_of((each.network, each.demand), self._scenario), f"{each.users:,}", *self._backs(each)]
            for each in waiting
        ]
        return Table("Demands that wait, the latest first", ("demand", "users", *_CHANCES), "<><<<", rows)

    def _backs(self, estimate: Estimate | Milestone) -> list[str]:
        return [back_words(period, self._dates) for period in (estimate.p10, estimate.p50, estimate.p90)]

    def gains(self) -> Table:
        rows = [
            [
                "the plan for mean work" if gain.rival == MEAN_WORK else gain.rival,
                number(gain.waiting),
                _saving(gain),
                "-" if gain.interval is None else " to ".join(map(number, gain.interval)),
            ]
            for gain in self._forecast.gains
        ]
        title = f"Waiting: {number(self._forecast.waiting)} user-periods on average under this plan"
        return Table(title, ("against", "its waiting", "this plan saves", "95% interval"), "<>>>", rows)

    def after_gains(self) -> str:
        return " ".join([*self._why_a_loss(), *self._short_time(), self._foresight()])

    def _why_a_loss(self) -> Iterator[str]:
        if all(gain.saved >= 0 for gain in self._forecast.gains):
            return
        scenario = self._scenario
        tiers = {demand.tier for _, demand in self._forecast.demands}
        aims = {
            "the total flow": scenario.objective.total_first,
            "the earlier tiers": scenario.objective.fair and len(tiers) > 1,
            "the shortfall under `basic`": scenario.objective.fair and scenario.basic is not None,
            "the worst futures": self._plan.worst is not None,
        }
        if first := [aim for aim, counts in aims.items() if counts]:
            yield (
                f"This plan can show a loss because it puts {listing(first, 'and')} first, "
                "while the table counts every user's wait alike."
            )
        else:
            futures = counted(len(self._plan.seeds), "future")
            yield f"This plan can show a loss because it was made for {futures}, and is tried on others."

    def _short_time(self) -> Iterator[str]:
        fewest = min((gain.draws for gain in self._forecast.gains), default=self._forecast.draws)
        if fewest < self._forecast.draws:
            yield (
                "Time was short, so rivals that differ from this plan are set beside it in the first "
                f"{fewest:,} of the fresh draws."
            )

    def _foresight(self) -> str:
        gain = self._forecast.foresight
        if gain is None:
            return "No time was left to plan any draw with its damage known."
        interval = " to ".join(number(0 - end) for end in reversed(gain.interval or ()))
        saving = f"{number(0 - gain.saved)} of {number(gain.waiting - gain.saved)} user-periods"
        return (
            f"Knowing all the damage beforehand would save {saving}"
            + f" (95% interval {interval})" * bool(interval)
            + f", going by {gain.draws:,} of the fresh draws."
        )


def _saving(gain: Gain) -> str:
    return number(gain.saved) + (
        f" ({gain.saved / gain.waiting:z.1%})" if gain.saved and gain.waiting else ""
    )
