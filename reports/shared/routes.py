"""Each member's route, day by day, and the time that goes into driving."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import date, datetime, time
from itertools import groupby

from fairmend.dsl.calendar import DAY, periods_in
from fairmend.dsl.ir import Crew
from fairmend.reports.shared.assignments import Assignment, Standing, assignments_of
from fairmend.reports.shared.dates import Dates
from fairmend.runtime.plan import Plan, Trip


@dataclass(frozen=True, slots=True)
class Day:
    """The periods from `first` until `after`. A crew's day begins with its hours, or else at midnight."""

    date: date
    first: int
    after: int


@dataclass(frozen=True, slots=True)
class Route:
    """The jobs that a member sets out for on one day, in order. Without a calendar, all of their jobs."""

    crew: Crew
    member: int
    day: Day | None
    stops: tuple[Assignment, ...]

    @property
    def trips(self) -> list[Trip]:
        return [stop.repair.trip for stop in self.stops if stop.repair.trip]

    @property
    def driving(self) -> int:
        """In periods."""
        return sum(trip.periods for trip in self.trips)

    @property
    def places(self) -> list[str]:
        """The nodes of the roads that it leads to, from where the member sets out."""
        ends = (end for trip in self.trips for end in (trip.origin, trip.destination))
        return [place for place, _ in groupby(ends)]

    @property
    def runs_over(self) -> bool:
        """Whether its last trip ends on a later day."""
        day = self.day
        return day is not None and any(trip.arrives > day.after for trip in self.trips)


def routes_of(plan: Plan) -> list[Route]:
    """By member in the scenario's order of crews, and then by day. Jobs that are done are on none."""
    crews = plan.scenario.crews
    ranks = {crew.name: rank for rank, crew in enumerate(crews)}
    dates = Dates(plan.scenario)
    jobs = defaultdict(list)
    for each in assignments_of(plan):
        if each.repair.crew is not None and each.repair.member and each.standing is not Standing.DONE:
            jobs[ranks[each.repair.crew], each.repair.member].append(each)
    routes = []
    for (rank, member), own in sorted(jobs.items()):
        days = defaultdict(list)
        for each in own:
            days[_day(max(sets_out(each), plan.scenario.now), crews[rank], dates)].append(each)
        routes += [Route(crews[rank], member, day, tuple(stops)) for day, stops in days.items()]
    return routes


def sets_out(assignment: Assignment) -> int:
    """The period in which a member's trip to a job begins, or else the job itself."""
    repair = assignment.repair
    return repair.trip.leaves if repair.trip else repair.start or repair.restored


def driving_words(route: Route, dates: Dates) -> str:
    if not route.driving:
        return "no driving to speak of"
    return f"{dates.time_taken(route.driving)} of driving" + ", part of it on a later day" * route.runs_over


def driving_total(plan: Plan, routes: Iterable[Route]) -> str:
    """A sentence that sets driving against work, for the jobs that are still to start."""
    ahead = [(stop.repair.trip, stop.work) for route in routes for stop in route.stops]
    driving = sum(trip.periods for trip, _ in ahead if trip)
    if not driving:
        return ""
    working = sum(work for trip, work in ahead if trip)
    trips, jobs = (_working_time(periods, Dates(plan.scenario)) for periods in (driving, working))
    return f"The trips take {trips} in all, and the jobs that they lead to {jobs}."


def _working_time(periods: int, dates: Dates) -> str:
    """Never in days, which would be taken for shifts."""
    hours = dates.hours(periods) or 0
    return f"{hours:,.0f} h" if hours >= 24 else dates.time_taken(periods)


def _day(period: int, crew: Crew, dates: Dates) -> Day | None:
    calendar = dates.calendar
    moment = dates.moment(period)
    if calendar is None or moment is None:
        return None
    dawn = datetime.combine(calendar.start, crew.hours.begin if crew.hours else time())
    dawn += (moment - dawn) // DAY * DAY
    first, after = (periods_in(dawn - calendar.start + span, calendar.period) + 1 for span in (0 * DAY, DAY))
    return Day(dawn.date(), first, after)
