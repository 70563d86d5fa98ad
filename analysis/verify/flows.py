"""The flows of each stage, checked in every state that the stage spans."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from fairmend.analysis.verify.cuts import CutPool
from fairmend.analysis.verify.fairness import Unfairness, unfairness
from fairmend.analysis.verify.filling import largest_total
from fairmend.analysis.verify.linear import UnsolvedError
from fairmend.analysis.verify.models.unsteered import Unsteered
from fairmend.analysis.verify.routing import Floats, Routing
from fairmend.analysis.verify.schedules import intervals
from fairmend.analysis.verify.states import Layout, is_steered, layouts
from fairmend.analysis.verify.wording import apart, listed, named, periods
from fairmend.dsl.ir import Demand, Model, Scenario
from fairmend.runtime.plan import Repair, Stage


class Faults(NamedTuple):
    """The first witness of each kind. The flows are compared with the best only while all can be routed."""

    unroutable: str | None = None
    not_best: str | None = None


class _Claim(NamedTuple):
    when: str
    layout: Layout
    flows: Mapping[str, float]


def flow_faults(
    scenario: Scenario,
    repairs: Sequence[Repair],
    stages: Sequence[Stage],
    tolerance: float,
    *,
    best: bool = True,
    progress: Callable[[str], None] = lambda phrase: None,
) -> Faults:
    """With `best` off, only whether the flows can be routed is checked."""
    pools: dict[str, CutPool] = defaultdict(CutPool)
    unsteered = Unsteered(scenario)
    not_best = None
    for when, layout, claimed in _claims(scenario, repairs, stages):
        progress(f"checking the flows of {when}")
        if not is_steered(layout.network):
            if fault := _not_the_models(scenario, layout, claimed, unsteered.flows(layout), tolerance):
                return Faults(unroutable=f"in {when}, {fault}")
            continue
        routing = Routing(layout)
        flows = np.minimum([claimed[demand.name] for demand in routing.demands], routing.amounts)
        fault = _out_of_range(scenario, layout, claimed, tolerance)
        if fault := fault or _overloaded(scenario, routing, flows, tolerance):
            return Faults(unroutable=f"in {when}, {fault}")
        if best and not not_best:
            fault = _improvable(scenario, routing, flows, pools[layout.network.name], tolerance)
            not_best = fault and f"in {when}, {fault}"
    return Faults(not_best=not_best)


def _claims(scenario: Scenario, repairs: Sequence[Repair], stages: Sequence[Stage]) -> Iterator[_Claim]:
    """Each network in each state, unless neither it nor its flows have changed since the state before."""
    latest: dict[str, object] = {}
    for stage in stages:
        for first, last, down in intervals(repairs, stage.first, stage.last):
            for layout in layouts(scenario, down):
                name = layout.network.name
                if layout.network.demands and latest.get(name) != (layout.capacities, stage.flows[name]):
                    latest[name] = layout.capacities, stage.flows[name]
                    yield _Claim(periods(first, last), layout, stage.flows[name])


def _not_the_models(
    scenario: Scenario,
    layout: Layout,
    claimed: Mapping[str, float],
    due: Mapping[Demand, float],
    tolerance: float,
) -> str | None:
    """Nobody can steer these flows, so a smaller one is as impossible as a larger."""
    network = layout.network
    for demand in network.demands:
        flow = claimed[demand.name]
        if not abs(flow - due[demand]) <= tolerance * due[demand]:
            name = named(scenario, (network.name, demand.name))
            stated, true = apart(flow, due[demand])
            return f"{name} gets {stated}, but `model {network.model}` gives it {true}"
    return None


def _out_of_range(
    scenario: Scenario, layout: Layout, claimed: Mapping[str, float], tolerance: float
) -> str | None:
    for demand in layout.network.demands:
        flow = claimed[demand.name]
        name = named(scenario, (layout.network.name, demand.name))
        if not 0 <= flow < math.inf:
            return f"{name} gets {flow:g}, but a flow is a finite number, 0 or more"
        if flow > demand.amount * (1 + tolerance):
            return "{} gets {}, more than its amount of {}".format(name, *apart(flow, demand.amount))
        if flow > 0 and demand not in layout.widths:
            return f"{name} gets {flow:g}, but it has no working path"
    return None


def _overloaded(scenario: Scenario, routing: Routing, flows: Floats, tolerance: float) -> str | None:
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


def _improvable(
    scenario: Scenario, routing: Routing, flows: Floats, pool: CutPool, tolerance: float
) -> str | None:
    objective = scenario.objective
    network = routing.layout.network.name
    if (flows >= routing.amounts * (1 - tolerance)).all():
        return None
    if objective.total_first and flows.sum() < (most := largest_total(routing)) * (1 - tolerance):
        return "the total flow in `{}` could rise from {} to {}".format(network, *apart(flows.sum(), most))
    found = unfairness(scenario, routing, flows, pool, tolerance) if objective.fair else None
    return found and _could_rise(scenario, routing, found)


def _could_rise(scenario: Scenario, routing: Routing, found: Unfairness) -> str:
    name = named(scenario, (routing.layout.network.name, found.demand.name))
    now, then = apart(found.flow, found.possible)
    tiers = " or later tiers" if len({demand.tier for demand in routing.demands}) > 1 else ""
    total = ", with the same total" if scenario.objective.total_first else ""
    losers = f"only better-served demands{tiers} would lose{total}"
    if found.in_need:
        losers += ", or demands that would keep their basic service"
        return f"{name} is below basic service, yet could rise from {now} to {then}: {losers}"
    kept = ", and none of them any basic service" if scenario.basic else ""
    return f"{name} could rise from {now} to {then} and {losers}{kept}"
