"""What the page's script needs to draw any period: shapes, repairs, and each demand's story."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from fairmend.analysis.explain.explanation import Course, Explanation
from fairmend.analysis.explain.reasons import Reason
from fairmend.analysis.metrics import Metrics
from fairmend.analysis.optional import Account
from fairmend.analysis.timeline import Span
from fairmend.compiler.arrays import Floats, floats
from fairmend.dsl.basic import need
from fairmend.dsl.ir import Element, Link, Network, Node
from fairmend.reports.html.crew_data import crew_data, undone_data
from fairmend.reports.html.geometry import Geometry
from fairmend.reports.html.tables import RepairRow, full_service
from fairmend.reports.shared.dates import duration_words
from fairmend.reports.shared.explain_words import Wording
from fairmend.reports.shared.text_layout import number, percent, printable
from fairmend.runtime.plan import Plan

Json = dict[str, Any]

_MOST_MARKED = 150
_MOST_LEAKS = 5
_BITS = 36  # of a level: far more than is shown, and few enough that a solver's noise makes no new value


def page_data(
    plan: Plan,
    metrics: Metrics,
    course: Course,
    explanations: Sequence[Explanation],
    geometries: Sequence[Geometry],
    repairs: Sequence[RepairRow],
    account: Account,
) -> Json:
    """An element is `[network, part]`, where a network's parts are its nodes and then its links."""
    networks = plan.scenario.networks
    places = {
        Element(network.name, part.name): (n, p)
        for n, network in enumerate(networks)
        for p, part in enumerate(network.nodes + network.links)
    }
    stories = _Stories(plan, places)
    demands = [
        demand for both in zip(networks, explanations, strict=True) for demand in stories.demands(*both)
    ]
    return {
        "periods": metrics.periods,
        "phases": course.firsts,
        "below": metrics.basic and [stage.users_below for stage in metrics.basic.stages],
        "stages": [
            {
                "first": stage.first,
                "connected": percent(stage.service.user_connectivity),
                "unserved": stage.unserved_users,
                "flow": percent(stage.service.flow),
            }
            for stage in metrics.stages
        ],
        "networks": [_network(*both, course) for both in zip(networks, geometries, strict=True)],
        "outputs": [
            {"element": places[Element(network, source)], "by_stage": _outputs(plan, network, source)}
            for network, sources in plan.stages[0].supplied.items()
            for source in sources
        ],
        **crew_data(plan, course.timeline, repairs, places),
        "undone": undone_data(account, course.timeline, places),
        "closures": [
            {"pipe": printable(pipe.name), "links": [places[link] for link in links], "span": span}
            for pipe, links, span in course.timeline.closures
        ],
        "leaked": [number(sum(stage.leaked.values())) for stage in plan.stages] if metrics.leaked else None,
        "demands": demands,
        "stories": stories.stories,
        "levels": list(stories.levels),
        "reasons": stories.reasons,
    }


def _network(network: Network, geometry: Geometry, course: Course) -> Json:
    index = {node.name: i for i, node in enumerate(network.nodes)}
    nodes = zip(network.nodes, geometry.nodes.tolist(), strict=True)
    links = zip(network.links, geometry.bends, strict=True)
    return {
        "name": printable(network.name),
        "metres": geometry.metres,
        "diagram": geometry.diagram,
        "nodes": [
            _node(node, at, course.timeline.stopped_spans(Element(network.name, node.name)))
            for node, at in nodes
        ],
        "links": [
            {
                **_named(link),
                "ends": [index[link.tail], index[link.head]],
                "kind": link.kind.value,
                "about": _about(link, network),
                "via": bend.ravel().tolist(),
            }
            for link, bend in links
        ],
    }


def _about(link: Link, network: Network) -> str:
    """What the network's model asks of a link."""
    if network.model.facts.reads_time:
        return f", time {duration_words(link.time or 0) if network.time_in_seconds else number(link.time)}"
    return f", capacity {_amount(link.capacity)}" if network.model.facts.reads_capacity else ""


def _node(node: Node, at: list[int], stopped: Sequence[Span]) -> Json:
    supply = {"supply": _amount(node.supply)} if node.supply > 0 else {}
    return {**_named(node), "at": at, **supply, **({"stopped": stopped} if stopped else {})}


def _named(part: Node | Link) -> Json:
    known_as = {} if part.source_id in (None, part.name) else {"id": printable(str(part.source_id))}
    return {"name": printable(part.name), **known_as}


def _amount(value: float) -> str:
    return number(value) if math.isfinite(value) else "unlimited"


def _outputs(plan: Plan, network: str, source: str) -> list[str]:
    return [number(stage.supplied[network][source]) for stage in plan.stages]


class _Stories:
    """A story is a demand's episodes: their phases, levels and reasons. Demands that fare alike share one."""

    def __init__(self, plan: Plan, places: dict[Element, tuple[int, int]]) -> None:
        self._plan = plan
        self._places = places
        self._wording = Wording(plan.scenario)
        self.stories: list[Json] = []
        self.levels: dict[float, int] = {}
        self.reasons: list[Json] = []
        self._known: dict[bytes, int] = {}

    def demands(self, network: Network, explanation: Explanation) -> list[Json]:
        by_share = self._plan.objective.by_share
        basic = self._plan.scenario.basic
        weights = floats((d.amount if by_share else d.users) or 1 for d in network.demands)
        levels = _rounded(explanation.flows / weights)
        why = explanation.why + len(self.reasons)
        self.reasons += map(self._reason, explanation.reasons)
        full = full_service(self._plan, network).tolist()
        found = []
        for d, demand in enumerate(network.demands):
            phases = np.flatnonzero(explanation.changes[:, d])
            source = None if demand.source is None else self._places[Element(network.name, demand.source)][1]
            giving_way = self._wording.giving_way(network.name, demand)
            found.append(
                {
                    "name": self._wording.name(network.name, demand.name),
                    "sink": self._places[Element(network.name, demand.sink)],
                    "source": source,
                    "users": demand.users,
                    "amount": demand.amount if math.isfinite(demand.amount) else None,
                    "full": full[d],
                    **({"tier": demand.tier} if demand.tier else {}),
                    **({"area": printable(demand.area)} if demand.area is not None else {}),
                    **({"need": need(demand, basic)} if basic else {}),
                    **({"giving_way": giving_way} if giving_way else {}),
                    "weight": float(weights[d]),
                    "story": self._story(np.stack([phases, levels[phases, d], why[phases, d]])),
                }
            )
        return found

    def _story(self, episodes: Floats) -> int:
        if (key := episodes.tobytes()) not in self._known:
            self._known[key] = len(self.stories)
            phases, _, reasons = episodes.astype(object)
            levels = [self.levels.setdefault(level, len(self.levels)) for level in episodes[1].tolist()]
            self.stories.append(
                {"phases": list(map(int, phases)), "levels": levels, "reasons": list(map(int, reasons))}
            )
        return self._known[key]

    def _reason(self, reason: Reason) -> Json:
        obstacles = (cause.element for o in reason.obstacles for cause in (o, *o.supporters))
        marked = [*reason.full_links, *reason.spent_supplies, *obstacles, *reason.leaks[:_MOST_LEAKS]][
            :_MOST_MARKED
        ]
        return {
            "hold": reason.hold.name.lower(),
            "text": self._wording.reason(reason),
            "elements": [self._places[element] for element in marked],
        }


def _rounded(values: Floats) -> Floats:
    mantissa, exponent = np.frexp(values)
    return np.asarray(np.ldexp(np.rint(np.ldexp(mantissa, _BITS)), exponent - _BITS))
