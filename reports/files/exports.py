"""A plan for the tools that planners already use. Columns and properties may be added, but never changed."""

from __future__ import annotations

import json
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from fairmend.analysis.metrics import Wait, measure
from fairmend.dsl.basic import need
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Demand, Element, Link, Network, Node, Point, Scenario
from fairmend.dsl.names import show
from fairmend.reports.shared.coordinates import CrsKind, crs_kind, shape_of
from fairmend.reports.shared.csv_text import Cell, csv_text
from fairmend.runtime.plan import Plan, Repair

FORMAT = 1

_WORK_ORDERS = "order network element kind source_id from to crew member start finish restored"
_FLOWS = "network demand from to to_id users tier amount first last flow share"
_ON_EARTH = (CrsKind.DEGREES, CrsKind.LIKELY_DEGREES)
_DECLARE = 'write `crs "EPSG:4326"` in the network'

Json = dict[str, Any]
_Waits = Mapping[tuple[str, str], Wait]


def work_orders_csv(plan: Plan) -> str:
    """A row for each repair, in order of start."""
    parts = {(n.name, part.name): part for n in plan.scenario.networks for part in n.nodes + n.links}
    rows = (
        (order, *_work_order(repair, parts[repair.network, repair.element]))
        for order, repair in enumerate(plan.repairs, 1)
    )
    return csv_text(_WORK_ORDERS.split(), rows)


def _work_order(repair: Repair, part: Node | Link) -> tuple[Cell, ...]:
    ends = (part.tail, part.head) if isinstance(part, Link) else (None, None)
    what = repair.network, repair.element, _kind(part), part.source_id, *ends
    return *what, repair.crew, repair.member, repair.start, repair.restored - 1, repair.restored


def _kind(part: Node | Link) -> str:
    return "link" if isinstance(part, Link) else "node"


def flows_csv(plan: Plan) -> str:
    """A row for each demand in each stage."""
    rows = (row for network in plan.scenario.networks for row in _flow_rows(plan, network))
    return csv_text([*_FLOWS.split(), *(["need"] if plan.scenario.basic else [])], rows)


def _flow_rows(plan: Plan, network: Network) -> Iterator[tuple[Cell, ...]]:
    ids = {node.name: node.source_id for node in network.nodes}
    for d in network.demands:
        who = network.name, d.name, d.source, d.sink, ids[d.sink], d.users, d.tier, d.amount
        needed = [need(d, basic)] if (basic := plan.scenario.basic) else []
        for stage in plan.stages:
            flow = stage.flows[network.name][d.name]
            share = flow / d.amount if 0 < d.amount < float("inf") else None
            yield *who, stage.first, stage.last, flow, share, *needed


def check_geojson(scenario: Scenario) -> tuple[str, ...]:
    """Raise if no network can be placed on the earth. Otherwise, what the user should be told."""
    kinds = [(network, crs_kind(network)) for network in scenario.networks]
    if not any(kind in _ON_EARTH for _, kind in kinds):
        causes = "; ".join(_unplaced(network, kind) for network, kind in kinds)
        raise FairmendError(f"GeoJSON needs longitudes and latitudes, and {causes}")
    return tuple(warning for network, kind in kinds for warning in _warnings(network, kind))


def _warnings(network: Network, kind: CrsKind) -> Iterator[str]:
    name = show(network.name)
    if kind not in _ON_EARTH:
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
    """A feature for each link and node. What `check_geojson` warns of is kept in the file too."""
    about = {
        "format": FORMAT,
        "objective": plan.objective.value,
        "status": plan.status,
        "periods": plan.stages[-1].last,
        "warnings": check_geojson(plan.scenario),
    }
    repairs = {Element(r.network, r.element): (order, r) for order, r in enumerate(plan.repairs, 1)}
    metrics = measure(plan)
    waits = {"": _by_demand(metrics.waits)}
    if metrics.basic:
        waits["basic_"] = _by_demand(metrics.basic.waits)
    features = (f for network in plan.scenario.networks for f in _features(network, repairs, waits))
    lines = ",\n".join(json.dumps(feature, allow_nan=False) for feature in features)
    return f'{{"type": "FeatureCollection", "fairmend": {json.dumps(about)}, "features": [\n{lines}\n]}}\n'


def _by_demand(waits: Iterable[Wait]) -> _Waits:
    return {(wait.network, wait.demand): wait for wait in waits}


def _features(
    network: Network, repairs: Mapping[Element, tuple[int, Repair]], waits: Mapping[str, _Waits]
) -> Iterator[Json]:
    """`waits` has each kind of wait under the prefix of its properties."""
    on_earth = crs_kind(network) in _ON_EARTH
    places = {node.name: node.at if on_earth else None for node in network.nodes}
    arriving: dict[str, list[Demand]] = defaultdict(list)
    for demand in network.demands:
        if demand.amount > 0:
            arriving[demand.sink].append(demand)
    for part in network.links + network.nodes:
        demands = arriving[part.name]
        properties = {
            "network": network.name,
            "element": part.name,
            "kind": _kind(part),
            "source_id": part.source_id,
            **_repair_properties(repairs.get(Element(network.name, part.name))),
            "users": sum(demand.users for demand in demands) or None,
        }
        for prefix, kind in waits.items():
            waiting = [kind[network.name, d.name] for d in demands if (network.name, d.name) in kind]
            wait, back = _wait_and_back(waiting) if demands else (None, None)
            properties |= {f"{prefix}wait": wait, f"{prefix}back": back}
        yield {"type": "Feature", "properties": properties, "geometry": _geometry(part, places)}


def _repair_properties(found: tuple[int, Repair] | None) -> Json:
    if found is None:
        return {"damaged": False, **dict.fromkeys(("order", "crew", "member", "start", "restored"))}
    order, repair = found
    who = {"crew": repair.crew, "member": repair.member}
    return {"damaged": True, "order": order, **who, "start": repair.start, "restored": repair.restored}


def _wait_and_back(waits: list[Wait]) -> tuple[int, int | None]:
    """Of the demands that end at a node: the longest wait, and when all of them are back."""
    backs = [wait.back for wait in waits if wait.back is not None]
    longest = max((wait.periods for wait in waits), default=0)
    return longest, max(backs, default=1) if len(backs) == len(waits) else None


def _geometry(part: Node | Link, places: Mapping[str, Point | None]) -> Json | None:
    if isinstance(part, Link):
        shape = shape_of(part, places)
        return {"type": "LineString", "coordinates": shape} if shape else None
    return {"type": "Point", "coordinates": places[part.name]} if places[part.name] else None
