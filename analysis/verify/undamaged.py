"""What the undamaged networks give, which some metrics are measured against."""

from __future__ import annotations

import math
from typing import NamedTuple

from fairmend.analysis.verify.audit import Unknown
from fairmend.analysis.verify.filling import allocator
from fairmend.analysis.verify.linear import UnsolvedError
from fairmend.analysis.verify.ranking import Ranking
from fairmend.analysis.verify.reading import Claims
from fairmend.analysis.verify.rivals import OverBudgetError, Search
from fairmend.analysis.verify.schedules import intervals
from fairmend.analysis.verify.states import normal_state
from fairmend.dsl.ir import Basic, Objective, Scenario
from fairmend.runtime.plan import Flows

_UNSOLVED = Unknown("the undamaged networks' flows could not be found")
_TOO_LONG = Unknown("the undamaged networks' flows take too long to find; --every-schedule finds them")


class Undamaged(NamedTuple):
    """The largest total, and the flows and their total under the plan's own objective."""

    maximum: float | Unknown
    flows: Flows | Unknown
    total: float | Unknown


def undamaged_service(claims: Claims, search: Search, *, flows_are_best: bool) -> Undamaged:
    """`flows_are_best` says that the stages were found to be the best by the scenario's objective."""
    scenario = search.ranking.scenario
    objective = claims.objective or scenario.objective
    maximum = maximum_flow(search.ranking)
    if not objective.fair:
        return Undamaged(
            maximum, Unknown("plain `maxflow` does not fix whom the undamaged networks serve"), maximum
        )
    last = claims.stages[-1].last
    (final,) = intervals(scenario, claims.schedule, last, last)
    if final.down == normal_state(scenario) and flows_are_best and claims.were_made_for(scenario):
        flows: Flows | Unknown = claims.stages[-1].flows
    else:
        flows = _fair_flows(search, objective, claims.basic_or(scenario.basic))
    if isinstance(flows, Unknown):
        return Undamaged(maximum, flows, flows)
    return Undamaged(maximum, flows, math.fsum(flow for row in flows.values() for flow in row.values()))


def maximum_flow(ranking: Ranking) -> float | Unknown:
    """One LP for each network is less than the check of the flows takes, so it needs no budget."""
    unbudgeted = allocator(ranking.scenario, lambda columns: None)
    try:
        return math.fsum(map(unbudgeted.maximum, ranking.undamaged))
    except UnsolvedError:
        return _UNSOLVED


def _fair_flows(search: Search, objective: Objective, basic: Basic | None) -> Flows | Unknown:
    scenario = search.ranking.scenario
    if objective.by_share and not has_shares(scenario):
        return _UNSOLVED
    search.renew_budget()
    try:
        return {
            layout.network.name: {
                demand.name: flow for demand, flow in search.allocator.fill(layout, objective, basic)
            }
            for layout in search.ranking.undamaged
        }
    except OverBudgetError:
        return _TOO_LONG
    except UnsolvedError:
        return _UNSOLVED


def has_shares(scenario: Scenario) -> bool:
    return all(demand.amount < math.inf for network in scenario.networks for demand in network.demands)
