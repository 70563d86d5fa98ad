"""Estimates as a table and as a layer, for an outage map. Columns may be added, but never changed."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterator

from fairmend.analysis.forecast import Forecast
from fairmend.dsl.ir import Point, Scenario
from fairmend.reports.files.calendar_json import calendar_keys
from fairmend.reports.files.geojson import ON_EARTH, check_geojson
from fairmend.reports.files.metrics_json import Json
from fairmend.reports.futures.json import FORMAT, chance_keys, dated
from fairmend.reports.shared.coordinates import crs_kind, within_180
from fairmend.reports.shared.csv_text import csv_text
from fairmend.reports.shared.dates import Dates

_COLUMNS = ("kind", "network", "name", "percent", "users", "area", "tier", "node", "source_id")


def estimates_csv(forecast: Forecast, only: str | None = None) -> str:
    """Three rows for everyone and for each tier and area, and one for each demand; or `only` one kind."""
    scenario = forecast.plan.scenario
    header = [*_COLUMNS, *dated(Dates(scenario), p10=None, p50=None, p90=None), "longitude", "latitude"]
    rows = (row for row in (*_milestones(forecast), *_demands(forecast)) if only in (None, row["kind"]))
    return csv_text(header, ([row.get(column) for column in header] for row in rows))


def estimates_geojson(forecast: Forecast) -> str:
    """A point for each demand, and for each area the places of its demands with when all are back."""
    scenario = forecast.plan.scenario
    about = {
        "format": FORMAT,
        "objective": scenario.objective.value,
        "status": forecast.plan.status,
        "fresh_draws": forecast.draws,
        "warnings": check_geojson(scenario),
        **calendar_keys(scenario),
    }
    lines = ",\n".join(json.dumps(feature) for feature in _features(forecast))
    return f'{{"type": "FeatureCollection", "fairmend": {json.dumps(about)}, "features": [\n{lines}\n]}}\n'


def _features(forecast: Forecast) -> Iterator[Json]:
    points: dict[str | None, dict[Point, None]] = defaultdict(dict)
    for row in _demands(forecast):
        place = row.pop("longitude"), row.pop("latitude")
        is_placed = place[0] is not None
        if is_placed:
            points[row["area"]][place] = None
        yield _feature(row, {"type": "Point", "coordinates": place} if is_placed else None)
    for row in _milestones(forecast):
        if row["kind"] == "area" and row["percent"] == 100:
            own = list(points[row["name"]])
            yield _feature(row, {"type": "MultiPoint", "coordinates": own} if own else None)


def _feature(row: Json, geometry: Json | None) -> Json:
    """All have the same properties, since a GIS makes columns of them."""
    return {"type": "Feature", "properties": dict.fromkeys(_COLUMNS) | row, "geometry": geometry}


def _milestones(forecast: Forecast) -> Iterator[Json]:
    dates = Dates(forecast.plan.scenario)
    for each in forecast.milestones:
        row: Json = {"kind": each.group, "name": each.name, "percent": each.percent, "users": each.users}
        yield row | ({} if each.group == "everyone" else {each.group: each.name}) | chance_keys(each, dates)


def _demands(forecast: Forecast) -> Iterator[Json]:
    scenario = forecast.plan.scenario
    dates = Dates(scenario)
    sinks = _node_keys(scenario)
    for (network, demand), estimate in zip(forecast.demands, forecast.estimates, strict=True):
        if demand.amount > 0:
            row = {"kind": "demand", "network": network, "name": demand.name, "percent": 100}
            row |= {"users": demand.users, "area": demand.area, "tier": demand.tier}
            yield row | sinks[network, demand.sink] | chance_keys(estimate, dates)


def _node_keys(scenario: Scenario) -> dict[tuple[str, str], Json]:
    keys = {}
    for network in scenario.networks:
        on_earth = crs_kind(network) in ON_EARTH
        for node in network.nodes:
            x, y = within_180(node.at) if on_earth and node.at else (None, None)
            keys[network.name, node.name] = {
                "node": node.name,
                "source_id": node.source_id,
                "longitude": x,
                "latitude": y,
            }
    return keys
