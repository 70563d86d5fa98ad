"""How long each demand waits for any flow, or for basic service, by the flows that a plan lists."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import Any, NamedTuple

from fairmend.analysis.verify.audit import About, Keyed, Names
from fairmend.analysis.verify.needs import deficit, need, shortfall
from fairmend.analysis.verify.ranking import Allotment, tier_of
from fairmend.analysis.verify.states import Layout, layouts
from fairmend.dsl.ir import Basic, Demand, Scenario
from fairmend.runtime.plan import Stage

Json = dict[str, Any]
Lacks = Callable[[Demand, float], bool]

_NEAR_NEED = 1e-7  # a flow that is short of its need by this part is not counted as below it


class Waits(NamedTuple):
    user_periods: int
    reachable_user_periods: int
    unreachable_users: int
    longest: int
    by_demand: Keyed


def waits_while(lacks: Lacks, repaired: Iterable[Layout], stages: Sequence[Stage]) -> Waits:
    """A demand waits in each stage in which it `lacks` flow. `repaired` says who can be reached at all."""
    waits: dict[Names, Json] = dict(_waits(lacks, repaired, stages))
    reachable = [wait for wait in waits.values() if wait["reachable"]]
    return Waits(
        user_periods=sum(wait["users"] * wait["periods"] for wait in waits.values()),
        reachable_user_periods=sum(wait["users"] * wait["periods"] for wait in reachable),
        unreachable_users=sum(wait["users"] for wait in waits.values() if not wait["reachable"]),
        longest=max((wait["periods"] for wait in reachable), default=0),
        by_demand=Keyed(waits),
    )


def _waits(
    lacks: Lacks, repaired: Iterable[Layout], stages: Sequence[Stage]
) -> Iterator[tuple[tuple[str, str], Json]]:
    for layout in repaired:
        network = layout.network
        for demand in network.demands:
            without = [stage for stage in stages if lacks(demand, stage.flows[network.name][demand.name])]
            if without and demand.amount > 0:
                wait = {
                    "users": demand.users,
                    "periods": sum(stage.periods for stage in without),
                    "back": None if without[-1] is stages[-1] else without[-1].last + 1,
                    "reachable": layout.most_for(demand) > 0,
                    "tier": demand.tier,
                }
                yield (network.name, demand.name), wait


def usable_waits(scenario: Scenario, basic: Basic | None, stages: Sequence[Stage]) -> Keyed:
    """The waits for a demand's need, or else for what `connected at` asks."""

    def is_unusable(demand: Demand, flow: float) -> bool:
        asked = min((scenario.connected_at or 0) * demand.users, demand.amount)
        return not flow or flow < (need(demand, basic) if basic else asked) * (1 - _NEAR_NEED)

    return waits_while(is_unusable, layouts(scenario, down=()), stages).by_demand


def basic_metrics(scenario: Scenario, basic: Basic, stages: Sequence[Stage], tolerance: float) -> Json:
    """The true figures of `metrics.basic`."""

    def is_below(demand: Demand, flow: float) -> bool:
        return flow < need(demand, basic) * (1 - _NEAR_NEED)

    def counted(cells: Iterable[tuple[Demand, float, int]]) -> About:
        short = [(demand, flow, periods) for demand, flow, periods in cells if flow < need(demand, basic)]
        value = math.fsum(shortfall(demand, flow, basic) * periods for demand, flow, periods in short)
        slope = sum(
            2 * d.users * (deficit(d, flow, basic) + tolerance) * periods for d, flow, periods in short
        )
        return About(value, tolerance * slope)

    def of_stage(stage: Stage) -> Json:
        flows = _flows(scenario, stage)
        return {
            "first": stage.first,
            "last": stage.last,
            "shortfall": counted((demand, flow, 1) for demand, flow in flows),
            "users_below": sum(demand.users for demand, flow in flows if is_below(demand, flow)),
        }

    def of_tiers(tiers: Sequence[int | None]) -> About:
        return counted(
            (demand, flow, stage.periods)
            for stage in stages
            for demand, flow in _flows(scenario, stage)
            if demand.tier in tiers
        )

    demands = sorted((demand for network in scenario.networks for demand in network.demands), key=tier_of)
    tiers = list(dict.fromkeys(demand.tier for demand in demands))
    waits = waits_while(is_below, layouts(scenario, down=()), stages)
    return {
        "shortfall": of_tiers(tiers),
        "tiers": [{"tier": tier, "shortfall": of_tiers([tier])} for tier in tiers],
        "stages": list(map(of_stage, stages)),
        "user_periods_below": waits.user_periods,
        "reachable_user_periods_below": waits.reachable_user_periods,
        "longest_wait": waits.longest,
        "waits": waits.by_demand,
    }


def _flows(scenario: Scenario, stage: Stage) -> list[Allotment]:
    return [
        (demand, stage.flows[network.name][demand.name])
        for network in scenario.networks
        for demand in network.demands
    ]
