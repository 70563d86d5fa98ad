"""The true gap between a plan and the bound that it states on what its objective decides first."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from fairmend.analysis.verify.audit import About, Unknown
from fairmend.analysis.verify.metrics import total_flow
from fairmend.analysis.verify.needs import shortfall
from fairmend.analysis.verify.ranking import Ranking
from fairmend.analysis.verify.reading import Claims
from fairmend.analysis.verify.states import layouts
from fairmend.analysis.verify.undamaged import maximum_flow
from fairmend.dsl.ir import Demand, Scenario
from fairmend.runtime.plan import Stage

_NO_BOUND = Unknown("the plan states no bound to measure it from")


def true_gap(claims: Claims, ranking: Ranking, tolerance: float) -> About | Unknown:
    """Whether the bound itself is true is another matter."""
    scenario = ranking.scenario
    proof = claims.proof
    if claims.status == "optimal":
        return About(0.0)
    if not claims.were_made_for(scenario):
        return Unknown("it speaks of another objective")
    if scenario.objective.total_first:
        return _in_total(claims, ranking, tolerance)
    cells = list(listed_flows(scenario, claims.stages, proof.unserved_tier))
    least: float | None
    if scenario.basic:
        least = proof.shortfall_at_least
        own = sum(shortfall(demand, flow, scenario.basic) * periods for demand, flow, periods in cells)
    else:
        least = proof.unserved_at_least
        own = sum(demand.users * periods for demand, flow, periods in cells if not flow)
    if least is None:
        return _NO_BOUND
    error = tolerance * max(own, 1)
    widest = _between(least, own, error)
    narrowest = _between(least, own - _endless_wait(scenario, claims), error)
    spread = abs(widest.value - narrowest.value) / 2
    return About((widest.value + narrowest.value) / 2, spread + max(widest.error, narrowest.error))


def _endless_wait(scenario: Scenario, claims: Claims) -> int:
    """With no horizon, the user-periods of those whom no repair can reach may be counted or set aside."""
    if scenario.horizon is not None:
        return 0
    never = (demand for layout in layouts(scenario, ()) for demand in layout.cut_off)
    users = sum(demand.users for demand in never if claims.proof.unserved_tier in (None, demand.tier))
    return users * claims.stages[-1].last


def _in_total(claims: Claims, ranking: Ranking, tolerance: float) -> About | Unknown:
    proof = claims.proof
    total = total_flow(claims.stages)
    maximum = maximum_flow(ranking)
    if isinstance(maximum, Unknown):
        return maximum
    whole = maximum * claims.stages[-1].last
    if proof.total_flow_at_most is not None:
        return _between(total, proof.total_flow_at_most, tolerance * max(whole, total))
    if proof.flow_lost_at_least is not None:
        return _between(proof.flow_lost_at_least, whole - total, tolerance * max(whole, total))
    return _NO_BOUND


def _between(lower: float, upper: float, error: float) -> About:
    """The difference as a part of the larger, where either may be off by `error`."""
    size = max(abs(lower), abs(upper))
    return About(max(upper - lower, 0) / size, 2 * error / size) if size else About(0.0, float(error > 0))


def listed_flows(
    scenario: Scenario, stages: Sequence[Stage], tier: int | None
) -> Iterator[tuple[Demand, float, int]]:
    """Each demand of the tier that wants flow, with its flow in each stage and how long that lasts."""
    for network in scenario.networks:
        for demand in network.demands:
            if demand.amount > 0 and tier in (None, demand.tier):
                yield from ((demand, each.flows[network.name][demand.name], each.periods) for each in stages)
