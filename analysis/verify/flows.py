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
from fairmend.analysis.verify.fitting import false_dispatch, out_of_range, overloaded
from fairmend.analysis.verify.models.delivery import Delivery
from fairmend.analysis.verify.models.hydraulic import UnbalancedError
from fairmend.analysis.verify.models.unsteered import Unsteered
from fairmend.analysis.verify.routing import Floats, Routing
from fairmend.analysis.verify.schedules import intervals
from fairmend.analysis.verify.states import Layout, is_steered, layouts
from fairmend.analysis.verify.wording import apart, named, periods
from fairmend.dsl.ir import Scenario
from fairmend.runtime.plan import Repair, Stage


class Faults(NamedTuple):
    """The first witness of each kind. The flows are compared with the best only while all can be routed."""

    unroutable: str | None = None
    not_best: str | None = None
    unchecked: tuple[str, ...] = ()  # a reason for each state whose true flows cannot be found


class _Claim(NamedTuple):
    when: str
    layout: Layout
    flows: Mapping[str, float]
    supplied: Mapping[str, float] | None
    leaked: float | None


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
    unchecked = []
    for claim in _claims(scenario, repairs, stages):
        when = claim.when
        layout = claim.layout
        progress(f"checking the flows of {when}")
        if not is_steered(layout.network):
            try:
                due = unsteered.delivery(layout)
            except UnbalancedError as error:
                unchecked.append(f"in {when}, {error}")
                continue
            if fault := _not_the_models(scenario, claim, due, tolerance):
                return Faults(unroutable=f"in {when}, {fault}")
            continue
        routing = Routing(layout)
        flows = np.clip(
            [claim.flows[demand.name] for demand in routing.demands], routing.given, routing.amounts
        )
        if fault := _misfit(scenario, claim, routing, flows, tolerance):
            return Faults(unroutable=f"in {when}, {fault}")
        if best and not not_best:
            fault = _improvable(scenario, routing, flows, pools[layout.network.name], tolerance)
            not_best = fault and f"in {when}, {fault}"
    return Faults(not_best=not_best, unchecked=tuple(unchecked))


def _claims(scenario: Scenario, repairs: Sequence[Repair], stages: Sequence[Stage]) -> Iterator[_Claim]:
    """Each network in each state, unless neither it nor its flows have changed since the state before."""
    latest: dict[str, object] = {}
    for stage in stages:
        for first, last, down in intervals(scenario, repairs, stage.first, stage.last):
            for layout in layouts(scenario, down):
                name = layout.network.name
                stated = (stage.flows.get(name, {}), stage.supplied.get(name), stage.leaked.get(name))
                if stated != ({}, None, None) and latest.get(name) != (layout.signature, stated):
                    latest[name] = layout.signature, stated
                    yield _Claim(periods(first, last), layout, *stated)


def _misfit(
    scenario: Scenario, claim: _Claim, routing: Routing, flows: Floats, tolerance: float
) -> str | None:
    if claim.leaked:
        return f"`{claim.layout.network.name}` loses {claim.leaked:g}, but its model has no leaks"
    fault = out_of_range(scenario, claim.layout, claim.flows, tolerance)
    fault = fault or overloaded(scenario, routing, flows, tolerance)
    if fault or claim.supplied is None:
        return fault
    return false_dispatch(scenario, routing, flows, claim.supplied, tolerance)


def _not_the_models(scenario: Scenario, claim: _Claim, due: Delivery, tolerance: float) -> str | None:
    """Nobody can steer these flows, so a smaller one is as impossible as a larger."""
    network = claim.layout.network
    model = f"`model {network.model}`"
    for demand in network.demands:
        flow = claim.flows[demand.name]
        if not due.admits(demand, flow, tolerance):
            stated, true = apart(flow, due.flows[demand])
            return (
                f"{named(scenario, (network.name, demand.name))} gets {stated}, but {model} gives it {true}"
            )
    # Where pressure serves nobody, the outputs are all noise, and give no scale.
    wanted = math.fsum(demand.amount for demand in network.demands if demand not in due.dry)
    margin = max(tolerance, due.precision) * max(math.fsum(map(abs, due.supplied.values())), wanted)
    if claim.leaked is not None and not abs(claim.leaked - due.leaked) <= margin:
        stated, true = apart(claim.leaked, due.leaked)
        return f"`{network.name}` loses {stated} through holes, but under {model} it is {true}"
    if claim.supplied is None:
        return None
    for name in {**due.supplied, **claim.supplied}:
        output = claim.supplied.get(name, 0.0)
        if not abs(output - due.supplied.get(name, 0.0)) <= margin:
            stated, true = apart(output, due.supplied.get(name, 0.0))
            return (
                f"{named(scenario, (network.name, name))} supplies {stated}, but under {model} it is {true}"
            )
    return None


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
