"""A plan as tables for a spreadsheet. Columns may be added, but never changed."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator

from fairmend.analysis.metrics import Metrics
from fairmend.analysis.metrics.areas import has_areas
from fairmend.dsl.basic import need
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Link, Network, Scenario
from fairmend.reports.files.fill_in import FILL_IN, filled_in, job_columns, whole_rows
from fairmend.reports.files.metrics_json import area_keys
from fairmend.reports.shared.assignments import Assignment, Task, assignments_of
from fairmend.reports.shared.csv_text import Cell, csv_text
from fairmend.reports.shared.dates import Dates
from fairmend.reports.shared.optional_work import uses
from fairmend.reports.shared.routes import routes_of
from fairmend.runtime.plan import Plan, Trip

Column = Callable[[Assignment], Cell]

_WORK_ORDERS: dict[str, Column] = {
    "order": lambda each: each.order,
    "network": lambda each: each.repair.network,
    "element": lambda each: each.repair.element,
    "kind": lambda each: each.kind,
    "source_id": lambda each: None if each.job.serves else each.part.source_id,
    "from": lambda each: each.part.tail if isinstance(each.part, Link) else None,
    "to": lambda each: each.part.head if isinstance(each.part, Link) else _served_at(each),
    "crew": lambda each: each.repair.crew,
    "member": lambda each: each.repair.member,
    "start": lambda each: each.repair.start,
    "finish": lambda each: None if each.repair.start is None else each.repair.restored - 1,
    "restored": lambda each: each.repair.restored,
}
_FLOWS = "network demand from to to_id users tier amount first last flow share"


def work_orders_csv(plan: Plan) -> str:
    return csv_text(*work_orders(plan))


def work_orders(plan: Plan) -> tuple[list[str], list[list[Cell]]]:
    """The header, and a row for each job in order of start."""
    columns = _WORK_ORDERS | field_columns(plan.scenario)
    assignments = assignments_of(plan)
    known = filled_in(plan)
    routed = _route_columns(plan) | job_columns(plan.scenario) | _task_columns(plan.scenario)
    header = [*columns, *FILL_IN, *routed]
    parts = zip(assignments, known, strict=True)
    rows = [[*_cells(columns, each), *cells, *_cells(routed, each)] for each, cells in parts]
    return header, rows + [[row.get(column) for column in header] for row in whole_rows(plan.scenario)]


def _cells(columns: dict[str, Column], assignment: Assignment) -> list[Cell]:
    return [cell(assignment) for cell in columns.values()]


def _route_columns(plan: Plan) -> dict[str, Column]:
    """A job's place on its member's route. They come last, so that the others keep their places."""
    if plan.scenario.travel_on is None:
        return {}
    routes = routes_of(plan)
    days = {stop.order: str(route.day.date) for route in routes if route.day for stop in route.stops}
    stops = {stop.order: number for route in routes for number, stop in enumerate(route.stops, 1)}
    columns: dict[str, Column] = {}
    if Dates(plan.scenario).calendar:
        columns["day"] = lambda each: days.get(each.order)
    columns["stop"] = lambda each: stops.get(each.order)
    columns["driving"] = _of_trip(lambda trip: trip.periods)
    if period := plan.scenario.period:
        columns["driving_minutes"] = _of_trip(lambda trip: trip.periods * period.total_seconds() / 60)
    return columns


def _task_columns(scenario: Scenario) -> dict[str, Column]:
    columns: dict[str, Column] = {}
    if any(job.uses for job in scenario.jobs):
        columns["stock_used"] = lambda each: None if each.task is Task.ISOLATE else uses(each.job)
    if any(job.isolate for job in scenario.jobs):
        columns["to_close"] = lambda each: ", ".join(each.to_close)
    return columns | {"task": lambda each: each.task.value}


def _served_at(assignment: Assignment) -> str | None:
    return assignment.part.name if assignment.job.serves else None


def field_columns(scenario: Scenario) -> dict[str, Column]:
    """What a calendar, travel and progress add to a repair, where the scenario has them."""
    dates = Dates(scenario)
    columns: dict[str, Column] = {}
    if dates.calendar:
        columns["start_at"] = lambda each: dates.stamp(each.repair.start)
        columns["restored_at"] = lambda each: dates.stamp(each.repair.restored)
    if scenario.travel_on is not None:
        columns["origin"] = _of_trip(lambda trip: trip.origin)
        columns["destination"] = _of_trip(lambda trip: trip.destination)
        columns["leaves"] = _of_trip(lambda trip: trip.leaves)
        columns["arrives"] = _of_trip(lambda trip: trip.arrives)
        if dates.calendar:
            columns["leaves_at"] = _of_trip(lambda trip: dates.stamp(trip.leaves))
            columns["arrives_at"] = _of_trip(lambda trip: dates.stamp(trip.arrives))
    if scenario.progress:
        columns["standing"] = lambda each: each.standing.value
    return columns


def _of_trip(cell: Callable[[Trip], Cell]) -> Column:
    return lambda each: cell(each.repair.trip) if each.repair.trip else None


def flows_csv(plan: Plan) -> str:
    """A row for each demand in each stage."""
    scenario = plan.scenario
    header = _FLOWS.split()
    if scenario.basic:
        header.append("need")
    if Dates(scenario).calendar:
        header += ["begins_at", "ends_at"]
    with_area = has_areas(scenario)
    rows = (row for network in scenario.networks for row in _flow_rows(plan, network, with_area))
    return csv_text([*header, "area"] if with_area else header, rows)


def _flow_rows(plan: Plan, network: Network, with_area: bool) -> Iterator[tuple[Cell, ...]]:
    ids = {node.name: node.source_id for node in network.nodes}
    basic = plan.scenario.basic
    dates = Dates(plan.scenario)
    stamps = [dates.stamps(begins=stage.first, ends=stage.last + 1).values() for stage in plan.stages]
    for d in network.demands:
        who = network.name, d.name, d.source, d.sink, ids[d.sink], d.users, d.tier, d.amount
        needed = [need(d, basic)] if basic else []
        area = [d.area] if with_area else []
        for stage, when in zip(plan.stages, stamps, strict=True):
            flow = stage.flows[network.name][d.name]
            share = flow / d.amount if 0 < d.amount < math.inf else None
            yield *who, stage.first, stage.last, flow, share, *needed, *when, *area


def check_areas(scenario: Scenario) -> None:
    if not any(d.area is not None and d.amount > 0 for n in scenario.networks for d in n.demands):
        raise FairmendError(
            "--areas needs demands with an `area NAME`; `fairmend import --area` gives them one"
        )


def areas_csv(plan: Plan, metrics: Metrics) -> str:
    """A row for each area, the worst first."""
    dates = Dates(plan.scenario)
    rows = [area_keys(area, dates) for area in metrics.areas]
    return csv_text(list(rows[0]), (list(row.values()) for row in rows))
