"""A plan as a map layer. Properties may be added, but never changed."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from itertools import chain
from typing import Any

from fairmend.analysis.metrics import Wait, measure
from fairmend.analysis.timeline import NEVER, Timeline
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.features import Feature, features_of
from fairmend.dsl.ir import Demand, Element, Link, Network, Node, Point, Scenario
from fairmend.dsl.names import show
from fairmend.reports.files.calendar_json import calendar_keys
from fairmend.reports.files.exports import field_columns
from fairmend.reports.files.metrics_json import area_keys
from fairmend.reports.shared import usable
from fairmend.reports.shared.assignments import Assignment, Task, assignments_of, kind_of, parts_of, task_of
from fairmend.reports.shared.coordinates import CrsKind, crs_kind, cut_at_antimeridian, shape_of, within_180
from fairmend.reports.shared.dates import Dates
from fairmend.runtime.plan import Plan

FORMAT = 1

ON_EARTH = (CrsKind.DEGREES, CrsKind.LIKELY_DEGREES)
_DECLARE = 'write `crs "EPSG:4326"` in the network'

Json = dict[str, Any]
_Waits = Mapping[tuple[str, str], Wait]


def check_geojson(scenario: Scenario) -> tuple[str, ...]:
    """Raise if no network can be placed on the earth. Otherwise, what the user should be told."""
    kinds = [(network, crs_kind(network)) for network in scenario.networks]
    if not any(kind in ON_EARTH for _, kind in kinds):
        causes = "; ".join(_unplaced(network, kind) for network, kind in kinds)
        raise FairmendError(f"GeoJSON needs longitudes and latitudes, and {causes}")
    return tuple(warning for network, kind in kinds for warning in _warnings(network, kind))


def _warnings(network: Network, kind: CrsKind) -> Iterator[str]:
    name = show(network.name)
    if kind not in ON_EARTH:
        yield f"some GeoJSON features have no geometry, because {_unplaced(network, kind)}"
        return
    if kind is CrsKind.LIKELY_DEGREES:
        yield f"the GeoJSON takes the coordinates of {name} for WGS 84 degrees; to confirm, {_DECLARE}"
    if missing := sum(node.at is None for node in network.nodes):
        yield f"nodes of {name} without `at` ({missing:,}), and their links, have no GeoJSON geometry"


def _unplaced(network: Network, kind: CrsKind) -> str:
    name = f"network {show(network.name)}"
    if kind is CrsKind.NONE:
        return f"{name} has no coordinates (give its nodes `at (longitude, latitude)`)"
    if network.crs is not None:
        return f"{name} is in {show(network.crs)} (`fairmend import` converts a layer to WGS 84)"
    return f"the coordinates of {name} are not known to be degrees (if they are, {_DECLARE})"


def plan_geojson(plan: Plan) -> str:
    """A feature for each link, node and area. What `check_geojson` warns of is kept in the file too."""
    about = {
        "format": FORMAT,
        "objective": plan.objective.value,
        "status": plan.status,
        "periods": plan.stages[-1].last,
        "warnings": check_geojson(plan.scenario),
        **calendar_keys(plan.scenario),
    }
    layer = _Layer(plan)
    features = chain(*map(layer.features, plan.scenario.networks), layer.areas())
    lines = ",\n".join(json.dumps(feature, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "fairmend": {json.dumps(about)}, "features": [\n{lines}\n]}}\n'


class _Layer:
    """Every link and node has the same properties, since a GIS makes columns of them."""

    def __init__(self, plan: Plan) -> None:
        self._dates = Dates(plan.scenario)
        self._assignments = {
            each.element: each for each in assignments_of(plan) if each.task is not Task.ISOLATE
        }
        self._timeline = Timeline.of(plan)
        self._jobs = {job.element: job for job in plan.scenario.jobs}
        self._features = features_of(plan.scenario)
        self._field_columns = field_columns(plan.scenario)
        metrics = measure(plan)
        self._networks = plan.scenario.networks
        self._areas = metrics.areas
        self._waits = {"": _by_demand(metrics.waits)}  # by the prefix of their properties
        if metrics.basic:
            self._waits["basic_"] = _by_demand(metrics.basic.waits)
        if usable.level(plan.scenario):
            self._waits["usable_"] = _by_demand(metrics.usable_waits)

    def features(self, network: Network) -> Iterator[Json]:
        on_earth = crs_kind(network) in ON_EARTH
        places = {node.name: node.at if on_earth else None for node in network.nodes}
        arriving: dict[str, list[Demand]] = defaultdict(list)
        for demand in network.demands:
            if demand.amount > 0:
                arriving[demand.sink].append(demand)
        for part in network.links + network.nodes:
            properties = self._properties(Element(network.name, part.name), kind_of(part), part.source_id)
            properties |= self._service(network.name, arriving[part.name])
            yield {"type": "Feature", "properties": properties, "geometry": _geometry(part, places)}
        serving = (job for job in self._jobs.values() if job.serves and job.element.network == network.name)
        for element, sink in parts_of(self._timeline.scenario, serving).items():
            properties = self._properties(element, "service", None) | self._service(network.name, [])
            yield {"type": "Feature", "properties": properties, "geometry": _geometry(sink, places)}

    def _properties(self, element: Element, kind: str, source_id: str | None) -> Json:
        job = self._jobs.get(element)
        assignment = self._assignments.get(element)
        properties = {
            "network": element.network,
            "element": element.name,
            "kind": kind,
            "source_id": source_id,
            "damaged": not job.measure if job else assignment is not None,
            **self._repair(assignment),
        }
        if not self._features.isdisjoint((Feature.OPTIONAL, Feature.MEASURES, Feature.SERVES)):
            properties |= {"task": job and task_of(job).value, "undone": job and assignment is None}
        if Feature.FAILS in self._features:
            properties |= self._dated(fails=job.fails if job else None)
        if Feature.ISOLATION in self._features:
            properties |= self._closed(element)
        return properties

    def _closed(self, link: Element) -> Json:
        """From the first isolation that shuts it to the end of the last."""
        spans = [closure.span for closure in self._timeline.closures_of(link)]
        first = min((span.first for span in spans), default=None)
        after = max((span.after for span in spans), default=NEVER)
        return self._dated(closed_from=first, closed_until=None if after == NEVER else after)

    def _dated(self, **periods: int | None) -> Json:
        return {**periods, **self._dates.stamps(**{f"{name}_at": each for name, each in periods.items()})}

    def areas(self) -> Iterator[Json]:
        """The worst first, each as the places where its demands end."""
        points = _points_by_area(self._networks) if self._areas else {}
        for area in self._areas:
            own = list(map(within_180, points.get(area.area, ())))
            geometry = {"type": "MultiPoint", "coordinates": own} if own else None
            properties = {"kind": "area", **area_keys(area, self._dates)}
            yield {"type": "Feature", "properties": properties, "geometry": geometry}

    def _repair(self, assignment: Assignment | None) -> Json:
        if assignment is None:
            names = ("order", "crew", "member", "start", "restored", *self._field_columns)
            return dict.fromkeys(names)
        repair = assignment.repair
        return {
            "order": assignment.order,
            "crew": repair.crew,
            "member": repair.member,
            "start": repair.start,
            "restored": repair.restored,
            **{name: cell(assignment) for name, cell in self._field_columns.items()},
        }

    def _service(self, network: str, demands: list[Demand]) -> Json:
        properties: Json = {"users": sum(demand.users for demand in demands) if demands else None}
        for prefix, waits in self._waits.items():
            waiting = [waits[network, d.name] for d in demands if (network, d.name) in waits]
            wait, back = _wait_and_back(waiting) if demands else (None, None)
            properties |= {f"{prefix}wait": wait, f"{prefix}back": back}
            properties |= self._dates.stamps(**{f"{prefix}back_at": back})
        if self._areas:
            properties["area"] = _main_area(demands)
        return properties


def _points_by_area(networks: Iterable[Network]) -> Mapping[str | None, Iterable[Point]]:
    points: dict[str | None, dict[Point, None]] = defaultdict(dict)
    for network in networks:
        places = {node.name: node.at for node in network.nodes} if crs_kind(network) in ON_EARTH else {}
        for demand in network.demands:
            if demand.amount > 0 and (place := places.get(demand.sink)):
                points[demand.area][place] = None
    return points


def _main_area(demands: list[Demand]) -> str | None:
    """That of the demand with the most users."""
    return max(demands, key=lambda demand: demand.users).area if demands else None


def _by_demand(waits: Iterable[Wait]) -> _Waits:
    return {(wait.network, wait.demand): wait for wait in waits}


def _wait_and_back(waits: list[Wait]) -> tuple[int, int | None]:
    """Of the demands that end at a node: the longest wait, and when all of them are back."""
    backs = [wait.back for wait in waits if wait.back is not None]
    longest = max((wait.periods for wait in waits), default=0)
    return longest, max(backs, default=1) if len(backs) == len(waits) else None


def _geometry(part: Node | Link, places: Mapping[str, Point | None]) -> Json | None:
    if isinstance(part, Link):
        shape = shape_of(part, places)
        return _line(cut_at_antimeridian(shape)) if shape else None
    place = places[part.name]
    return {"type": "Point", "coordinates": within_180(place)} if place else None


def _line(parts: list[list[Point]]) -> Json:
    if len(parts) == 1:
        return {"type": "LineString", "coordinates": parts[0]}
    return {"type": "MultiLineString", "coordinates": parts}
