"""The repairs after which service is lower, as can happen under physics and under `basic`."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import dataclass
from enum import StrEnum
from itertools import pairwise

from fairmend.analysis.metrics import Metrics
from fairmend.analysis.timeline import Timeline
from fairmend.dsl.ir import Element, Network
from fairmend.runtime.plan import Plan

_NOTICEABLE = 0.005  # the least relative change that counts; hydraulic flows are good to about 1e-4


class Measure(StrEnum):
    """What a repair made worse. The values are the names in the JSON."""

    SHORTFALL = "shortfall"
    TOTAL_FLOW = "total_flow"
    LOWEST = "lowest"


@dataclass(frozen=True, slots=True)
class Setback:
    """In the `period` in which these repairs are back, a measure of one `network`, or of all, gets worse."""

    period: int
    repairs: tuple[Element, ...]
    measure: Measure
    before: float
    after: float
    network: str | None = None


def setbacks_of(plan: Plan, metrics: Metrics) -> list[Setback]:
    """At most one for each period, in order. What a failure or an isolation may have caused is none."""
    timeline = Timeline.of(plan)
    setbacks = (*_in_physics(plan, timeline, metrics), *_in_shortfall(timeline, metrics))
    shocks = {*timeline.eras, *(closure.span.first for closure in timeline.closures)}
    found = {each.period: each for each in setbacks if each.repairs and each.period not in shocks}
    return [found[period] for period in sorted(found)]


def _in_shortfall(timeline: Timeline, metrics: Metrics) -> Iterator[Setback]:
    for before, after in pairwise(metrics.basic.stages if metrics.basic else ()):
        if _is_less(before.shortfall, after.shortfall):
            repairs = timeline.back_in(after.first)
            yield Setback(after.first, repairs, Measure.SHORTFALL, before.shortfall, after.shortfall)


def _in_physics(plan: Plan, timeline: Timeline, metrics: Metrics) -> Iterator[Setback]:
    for network in plan.scenario.networks:
        if network.model.facts.monotone:
            continue
        for before, after in pairwise(plan.stages):
            old = _levels(network, before.flows[network.name], metrics.by_share)
            new = _levels(network, after.flows[network.name], metrics.by_share)
            old_total = sum(before.flows[network.name].values())
            new_total = sum(after.flows[network.name].values())
            # Fairness may give up flow to lift the worst off, and that is no setback.
            if _is_less(new_total, old_total) and not _is_fairer(new, old):
                change = Measure.TOTAL_FLOW, old_total, new_total
            elif plan.objective.fair and old and _is_less(new[0], old[0]):
                change = Measure.LOWEST, old[0], new[0]
            else:
                continue
            yield Setback(after.first, _back_in(timeline, after.first, network.name), *change, network.name)


def _levels(network: Network, flows: Mapping[str, float], by_share: bool) -> list[float]:
    return sorted(
        flows[d.name] / (d.amount if by_share else d.users) for d in network.demands if d.amount > 0
    )


def _is_fairer(new: list[float], old: list[float]) -> bool:
    changes = (ours > theirs for ours, theirs in zip(new, old, strict=True) if _differ(ours, theirs))
    return next(changes, False)


def _differ(one: float, other: float) -> bool:
    return _is_less(one, other) or _is_less(other, one)


def _is_less(one: float, other: float) -> bool:
    return one < other * (1 - _NOTICEABLE)


def _back_in(timeline: Timeline, period: int, network: str) -> tuple[Element, ...]:
    """Those of the network, unless the change came through `depends` from another."""
    back = timeline.back_in(period)
    return tuple([element for element in back if element.network == network] or back)
