"""What the page's script needs of the work: the calendar, the members, and each repair with its trip."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from datetime import datetime, timedelta
from typing import Any

from fairmend.analysis.optional import Account
from fairmend.analysis.timeline import Span, Timeline
from fairmend.dsl.calendar import shift_of
from fairmend.dsl.ir import Crew, Element, Job, Link, Node, Scenario
from fairmend.dsl.sites import Site, job_sites
from fairmend.reports.html.tables import RepairRow
from fairmend.reports.shared.assignments import Standing, Task, crews_of, member_name, parts_of, task_of
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.explain_words import Wording, hole
from fairmend.reports.shared.optional_work import consequence
from fairmend.reports.shared.routes import Route, driving_words, routes_of
from fairmend.reports.shared.text_layout import percent, printable
from fairmend.runtime.plan import Plan

Json = dict[str, Any]
Places = Mapping[Element, tuple[int, int]]

_LARGEST_SHOWN_WHOLE = 20  # of a larger crew, the members who have no work are not shown
_EPOCH = datetime(1970, 1, 1)
_MILLISECOND = timedelta(milliseconds=1)


def crew_data(plan: Plan, timeline: Timeline, rows: Sequence[RepairRow], places: Places) -> Json:
    scenario = plan.scenario
    members = _members(plan)
    lanes = {(crew.name, member): lane for lane, (crew, member) in enumerate(members)}
    sites = job_sites(scenario)
    repairs = []
    for row in rows:
        repair = row.assignment.repair
        assignment = row.assignment
        isolates = assignment.task is Task.ISOLATE
        repairs.append(
            {
                "name": row.name,
                **_job(assignment.job, assignment.part, timeline, places),
                **(
                    {"task": Task.ISOLATE.value, "down": [Span(assignment.job.fails, repair.restored)]}
                    if isolates
                    else {}
                ),
                "label": assignment.titled(printable(repair.element)),
                "member": lanes[repair.crew, repair.member]
                if repair.crew is not None and repair.member
                else None,
                "start": repair.start,
                "restored": repair.restored,
                "standing": row.assignment.standing.value,
                "brings": row.brings,
                "demands": _runs(row.demands),
                "dependants": _runs(row.dependants),
                **_travel(row, scenario, sites, places),
            }
        )
    return {
        "calendar": _calendar(scenario),
        "now": scenario.now,
        "travels": scenario.travel_on is not None,
        "members": [_member(plan, crew, member, places) for crew, member in members],
        "repairs": repairs,
        "routes": [
            _route(route, lanes[route.crew.name, route.member], Dates(scenario))
            for route in routes_of(plan)
            if route.trips
        ],
    }


def undone_data(account: Account, timeline: Timeline, places: Places) -> list[Json]:
    wording = Wording(timeline.scenario)
    parts = parts_of(timeline.scenario, (each.job for each in account.undone))
    return [
        {
            "name": wording.name(*each.job.element),
            **_job(each.job, parts[each.job.element], timeline, places),
            "brings": consequence(each, wording),
            "demands": [],
        }
        for each in account.undone
    ]


def _job(job: Job, part: Node | Link, timeline: Timeline, places: Places) -> Json:
    return {
        "element": places[Element(job.element.network, part.name)],
        "task": task_of(job).value,
        "down": timeline.down_spans(job.element),
        "remaining": percent(job.remaining) if job.remaining else None,
        **({"serves": True} if job.serves else {}),
        **({"hole": hole(job)} if job.leak else {}),
    }


def _route(route: Route, lane: int, dates: Dates) -> Json:
    return {
        "member": lane,
        "day": route.day and [route.day.first, route.day.after],
        "date": dates.day(route.day.date) if route.day else "",
        "stops": [stop.order - 1 for stop in route.stops],
        "driving": driving_words(route, dates),
    }


def _calendar(scenario: Scenario) -> Json | None:
    """In milliseconds, which the script reads as UTC so that no reader's zone shifts them."""
    dates = Dates(scenario)
    if dates.calendar is None:
        return None
    return {
        "start": (dates.calendar.start - _EPOCH) / _MILLISECOND,
        "period": dates.calendar.period / _MILLISECOND,
        "timed": dates.is_timed,
    }


def _members(plan: Plan) -> list[tuple[Crew, int]]:
    """Those who have work and, where members have a place, the others too. In the scenario's order."""
    members = []
    for crew in crews_of(plan):
        numbers = {
            job.member for job in plan.repairs + plan.isolations if job.crew == crew.name and job.member
        }
        if plan.scenario.travel_on is not None and crew.size <= _LARGEST_SHOWN_WHOLE:
            numbers |= set(range(1, crew.size + 1))
        members += [(crew, number) for number in sorted(numbers)]
    return members


def _member(plan: Plan, crew: Crew, member: int, places: Places) -> Json:
    scenario = plan.scenario
    shift = shift_of(scenario, crew)
    return {
        "name": printable(member_name(crew, member)),
        "release": crew.release,
        "until": crew.until if member <= crew.size else _last_seen(plan, crew, member),
        "shift": {"cycle": shift.cycle, "runs": shift.runs, "length": shift.length},
        "depot": places[crew.at] if crew.at and scenario.travel_on is not None else None,
    }


def _last_seen(plan: Plan, crew: Crew, member: int) -> int:
    """Of a member who is gone, nothing is known but their jobs."""
    jobs = plan.repairs + plan.isolations
    return max(job.restored for job in jobs if (job.crew, job.member) == (crew.name, member))


def _travel(row: RepairRow, scenario: Scenario, sites: Mapping[Element, Site], places: Places) -> Json:
    """`site` is where the job leaves its member. One that no crew could reach leaves them where they were."""
    roads = scenario.travel_on
    trip = row.assignment.repair.trip
    if roads is None:
        return {}
    if trip:
        origin = places[Element(roads, trip.origin)]
        way = {"origin": origin, "leaves": trip.leaves, "arrives": trip.arrives}
        return {"site": places[Element(roads, trip.destination)], "trip": way}
    if row.assignment.standing in (Standing.DONE, Standing.UNDER_WAY):
        return {"site": places[Element(roads, sites[row.assignment.element][0])]}
    return {}


def _runs(numbers: Iterable[int]) -> list[list[int]]:
    """Numbers as the first and last of each run, since one repair can lift a whole town."""
    runs: list[list[int]] = []
    for value in sorted(numbers):
        if runs and runs[-1][1] == value - 1:
            runs[-1][1] = value
        else:
            runs.append([value, value])
    return runs
