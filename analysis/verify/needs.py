"""Basic service: each demand's need, and how far a flow falls short of it."""

from __future__ import annotations

from fairmend.dsl.ir import Basic, Demand, Model, Scenario

_MET = 1e-9  # a flow that is short of its need by this part is so only through rounding


def need(demand: Demand, basic: Basic) -> float:
    """The flow that gives the demand basic service, or its amount if that is less."""
    return min(demand.amount, basic.level * (demand.amount if basic.by_share else demand.users))


def deficit(demand: Demand, flow: float, basic: Basic) -> float:
    """The part of its need that the demand lacks."""
    needed = need(demand, basic)
    return 1 - flow / needed if flow < needed * (1 - _MET) else 0.0


def shortfall(demand: Demand, flow: float, basic: Basic) -> float:
    """What the demand's users count in one period."""
    return demand.users * deficit(demand, flow, basic) ** 2


def ranking_basic(scenario: Scenario) -> Basic | None:
    """The basic service that steers flows and ranks schedules. Plain `maxflow` only measures by it."""
    return scenario.basic if scenario.objective.fair else None


def repair_can_hurt(scenario: Scenario) -> bool:
    physical = any(network.model in (Model.DC, Model.HYDRAULIC) for network in scenario.networks)
    return physical or ranking_basic(scenario) is not None
