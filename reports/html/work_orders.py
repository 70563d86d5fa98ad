"""A sheet for each crew member, with the jobs that are still theirs to do."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from itertools import groupby

from fairmend.dsl.ir import Link, Network, Point
from fairmend.dsl.wording import listing
from fairmend.reports.shared.assignments import Assignment, Standing, Task, assignments_of, crew_terms
from fairmend.reports.shared.coordinates import CrsKind, crs_kind
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording, hole
from fairmend.reports.shared.optional_work import uses
from fairmend.reports.shared.routes import Route, driving_total, driving_words, routes_of, sets_out
from fairmend.reports.shared.text_layout import number as figure
from fairmend.runtime.plan import Plan, Trip


@dataclass(frozen=True, slots=True)
class Entry:
    """One row of a sheet. `details` say where the job is and what it takes."""

    assignment: Assignment
    number: int  # on the day's route, as on the map
    name: str
    details: tuple[str, ...]
    way: str  # the trip's ends and length
    begins: int


@dataclass(frozen=True, slots=True)
class DaySheet:
    """A day's tasks, under its date and route as far as the scenario has a calendar and travel."""

    date: str
    route: str
    tasks: tuple[Entry, ...]


@dataclass(frozen=True, slots=True)
class WorkOrder:
    who: str
    terms: str
    done: int  # the jobs that are over, and not listed
    driving: str
    days: tuple[DaySheet, ...]

    @property
    def to_do(self) -> int:
        return sum(len(day.tasks) for day in self.days)


def work_orders(plan: Plan) -> list[WorkOrder]:
    """In the scenario's order of crews. A member with nothing left to do has none."""
    over = (each.repair for each in assignments_of(plan) if each.standing is Standing.DONE)
    done = Counter((repair.crew, repair.member) for repair in over)
    clerk = _Clerk(plan)
    orders = []
    for (crew, member), own in groupby(routes_of(plan), lambda route: (route.crew, route.member)):
        routes = list(own)
        order = WorkOrder(
            who=routes[0].stops[0].who,
            terms=crew_terms(plan.scenario, crew),
            done=done[crew.name, member],
            driving=driving_total(plan, routes),
            days=tuple(map(clerk.sheet, routes)),
        )
        orders.append(order)
    return orders


class _Clerk:
    """Writes out what a member needs to know of a job."""

    def __init__(self, plan: Plan) -> None:
        scenario = plan.scenario
        self._travels = scenario.travel_on is not None
        self._wording = Wording(scenario)
        self._dates = Dates(scenario)
        self._places = {network.name: _places_on_earth(network) for network in scenario.networks}

    def sheet(self, route: Route) -> DaySheet:
        date = self._dates.day(route.day.date) if route.day else ""
        way = f"{' → '.join(route.places)}: {driving_words(route, self._dates)}." if route.trips else ""
        return DaySheet(date, way, tuple(self._task(*stop) for stop in enumerate(route.stops, 1)))

    def _task(self, number: int, assignment: Assignment) -> Entry:
        name = assignment.titled(self._wording.name(*assignment.element))
        details = tuple(self._details(assignment))
        return Entry(assignment, number, name, details, self._way(assignment), sets_out(assignment))

    def _details(self, assignment: Assignment) -> Iterator[str]:
        part = assignment.part
        job = assignment.job
        if part.source_id not in (None, part.name):
            yield f"ID {part.source_id}."
        if isinstance(part, Link):
            yield f"Between {part.tail} and {part.head}."
        if place := self._places[job.element.network].get(part.name):
            yield f"At {_latitude_first(place)}."
        yield f"Work: {self._dates.time_taken(assignment.work)}."
        if job.leak:
            yield f"It has {hole(job)}."
        if assignment.task is Task.ISOLATE:
            yield f"Close {listing(assignment.to_close, 'and')}."
        else:
            yield from self._needs(assignment)

    def _needs(self, assignment: Assignment) -> Iterator[str]:
        job = assignment.job
        if job.serves:
            yield f"Serves {job.serves.demand} with {figure(job.serves.amount)}, at {assignment.part.name}."
        if job.uses:
            yield f"Take {uses(job)}."
        if job.isolate:
            yield "Only once it is isolated. Open the valves again afterwards."
        if job.after:
            yield f"Only after {listing((self._wording.name(*each) for each in job.after), 'and')}."

    def _way(self, assignment: Assignment) -> str:
        trip = assignment.repair.trip
        if trip is None:
            is_cut_off = self._travels and assignment.standing is not Standing.UNDER_WAY
            return "No road leads there." if is_cut_off else ""
        if trip.origin == trip.destination:
            return f"Already at {trip.destination}."
        return f"{trip.origin} to {trip.destination}{self._taking(trip)}."

    def _taking(self, trip: Trip) -> str:
        return f", {self._dates.time_taken(trip.periods)}" if trip.periods else ""


def _places_on_earth(network: Network) -> dict[str, Point]:
    """Of each node and link. That of a link is a bend near its middle, or else half way between its ends."""
    if crs_kind(network) is not CrsKind.DEGREES:
        return {}
    places = {node.name: node.at for node in network.nodes if node.at}
    for link in network.links:
        if link.via:
            places[link.name] = link.via[len(link.via) // 2]
        elif (tail := places.get(link.tail)) and (head := places.get(link.head)):
            places[link.name] = (tail[0] + head[0]) / 2, (tail[1] + head[1]) / 2
    return places


def _latitude_first(place: Point) -> str:
    """As a phone's map takes it."""
    return f"{place[1]:.5f}, {place[0]:.5f}"
