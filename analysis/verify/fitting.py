"""Whether the flows that a plan states fit a network that can be steered. A fault is a witness, or None."""

from __future__ import annotations

import math
from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from fairmend.analysis.verify.linear import UnsolvedError
from fairmend.analysis.verify.routing import Floats, Routing
from fairmend.analysis.verify.states import Layout
from fairmend.analysis.verify.wording import apart, listed, named
from fairmend.dsl.ir import Model, Scenario


def out_of_range(
    scenario: Scenario, layout: Layout, claimed: Mapping[str, float], tolerance: float
) -> str | None:
    for demand in layout.network.demands:
        flow = claimed[demand.name]
        name = named(scenario, (layout.network.name, demand.name))
        if not 0 <= flow < math.inf:
            return f"{name} gets {flow:g}, but a flow is a finite number, 0 or more"
        if flow > demand.amount * (1 + tolerance):
            return "{} gets {}, more than its amount of {}".format(name, *apart(flow, demand.amount))
        given = layout.given.get(demand, 0.0)
        if flow < given * (1 - tolerance):
            return "{} gets {}, less than the {} that it is served on the spot".format(
                name, *apart(flow, given)
            )
        if flow > given * (1 + tolerance) and demand not in layout.widths:
            served = f", and is served {given:g} on the spot" if given else ""
            return f"{name} gets {flow:g}, but it has no working path{served}"
    return None


def overloaded(scenario: Scenario, routing: Routing, flows: Floats, tolerance: float) -> str | None:
    if not flows.any():
        return None
    try:
        routing.admit(flows, tolerance)
    except UnsolvedError:
        explain = _overloaded_line if routing.layout.network.model is Model.DC else _bottleneck
        if witness := explain(scenario, routing, flows, tolerance):
            return witness
        raise
    return None


def _overloaded_line(scenario: Scenario, routing: Routing, flows: Floats, tolerance: float) -> str | None:
    """The line or source that suffers most under the dispatch that overloads least."""
    network = routing.layout.network.name
    try:
        excess = routing.overloads(flows)
    except UnsolvedError:
        return f"no angles in `{network}` give these flows, whatever its capacities"
    worst = int(np.argmax(excess / routing.capacities))
    name, size, *_ = routing.layout.capacities[worst]
    if excess[worst] <= size * tolerance / 2:
        return None
    load, limit = apart(size + excess[worst], size)
    return (
        f"no dispatch carries these flows under `model dc`: the nearest puts {load} on "
        f"{named(scenario, (network, name))}, whose limit is {limit}"
    )


def _bottleneck(scenario: Scenario, routing: Routing, flows: Floats, tolerance: float) -> str | None:
    """Which flows do not fit, and where."""
    rates = flows / flows.max()
    rise = routing.rise(np.where(rates > 1e-12, rates, 0), np.zeros(len(flows)))
    asked = float(flows[rise.stopped].sum())
    possible = float(rise.flows[rise.stopped].sum())
    if possible >= asked * (1 - tolerance / 2):
        return None
    network = routing.layout.network.name
    who = listed(named(scenario, (network, routing.demands[k].name)) for k in np.flatnonzero(rise.stopped))
    where = listed(
        named(scenario, (network, routing.layout.capacities[r].name)) for r in np.flatnonzero(rise.full)
    )
    claim, fits = apart(asked, possible)
    gets = f"gets {claim}" if rise.stopped.sum() == 1 else f"get {claim} together"
    return f"{who} {gets}, but only {fits} can pass {where}"


def false_dispatch(
    scenario: Scenario, routing: Routing, flows: Floats, supplied: Mapping[str, float], tolerance: float
) -> str | None:
    """Whether the sources can give what is stated, and the flows then fit. One that is left out gives 0."""
    layout = routing.layout
    network = layout.network.name
    total = math.fsum(flows - routing.given)
    margin = tolerance * math.fsum(flows)
    supplies = {capacity.name: capacity.size for capacity in layout.capacities if capacity.is_supply}
    for name, output in supplied.items():
        most = supplies.get(name, 0.0)
        if not 0 <= output <= most * (1 + tolerance):
            stated, true = apart(output, most)
            return f"{named(scenario, (network, name))} supplies {stated}, but can supply from 0 to {true}"
    if abs(math.fsum(supplied.values()) - total) > margin:
        stated, true = apart(math.fsum(supplied.values()), total)
        return f"the sources of `{network}` supply {stated}, but its demands get {true}"
    pinned = tuple(
        capacity._replace(size=supplied.get(capacity.name, 0.0) + margin) if capacity.is_supply else capacity
        for capacity in layout.capacities
    )
    fault = total and overloaded(scenario, Routing(replace(layout, capacities=pinned)), flows, tolerance)
    return f"with each source held to its stated output, {fault}" if fault else None
