"""The features that `scenarios` draws only on request. Each is added to a scenario that is already whole."""

from __future__ import annotations

import math
from dataclasses import replace

from fairmend.dsl.ir import Basic, LinkKind, Model, Network, Scenario
from fairmend.testing.field import (
    with_days,
    with_failures,
    with_gone_members,
    with_hours,
    with_late_crews,
    with_leavers,
    with_past,
    with_promises,
    with_travel,
)
from fairmend.testing.sampler import Sampler
from fairmend.testing.stopgaps import with_measures, with_optional_jobs, with_serving_measures, with_stock

OPTIONAL_FEATURES = ("basic", "distance", "dc", "late crews", "hours", "travel", "progress", "promises")
EXTRA_FEATURES = ("days", "until", "fails", "gone members", "optional", "measures", "serves", "stock")

_SHARES = (0.5, 1.0, 0.25, 0.8)
_FLOWS = (1.0, 2.0, 0.5, 4.0)
_AMOUNTS = (2.0, 5.0, 12.0)
_TIMES = (1.0, 2.0, 0.25, 0.5, 1.5, 3.0)
_REACTANCES = (1.0, 1.0, 2.0, 0.5, 5.0)


def with_options(sampler: Sampler, scenario: Scenario) -> Scenario:
    scenario = replace(scenario, networks=tuple(_modelled(sampler, network) for network in scenario.networks))
    additions = {
        "basic": _with_basic,
        "optional": with_optional_jobs,
        "measures": with_measures,
        "serves": with_serving_measures,
        "stock": with_stock,
        "late crews": with_late_crews,
        "hours": with_hours,
        "days": with_days,
        "travel": _with_travel,
        "until": with_leavers,
        "progress": with_past,
        "gone members": with_gone_members,
        "fails": with_failures,
        "promises": with_promises,
    }
    for feature, add in additions.items():
        if feature in sampler.features:
            scenario = add(sampler, scenario)
    return scenario


def _with_basic(sampler: Sampler, scenario: Scenario) -> Scenario:
    by_share = scenario.objective.by_share
    return replace(scenario, basic=Basic(sampler.pick(_SHARES if by_share else _FLOWS), by_share))


def _with_travel(sampler: Sampler, scenario: Scenario) -> Scenario:
    return with_travel(sampler, scenario, _with_times(sampler, sampler.pick(scenario.networks)))


def _modelled(sampler: Sampler, network: Network) -> Network:
    models = [model for model in (Model.DISTANCE, Model.DC) if model in sampler.features]
    if not models:
        return network
    if network.name != "a":  # the first network always has one of the models
        models.append(Model.CAPACITY)
    model = sampler.pick(models)
    if model is Model.CAPACITY:
        return network
    network = _with_amounts(sampler, replace(network, model=model))
    return _with_times(sampler, network) if model is Model.DISTANCE else _as_grid(sampler, network)


def _with_amounts(sampler: Sampler, network: Network) -> Network:
    demands = [
        replace(demand, amount=sampler.pick(_AMOUNTS)) if demand.amount == math.inf else demand
        for demand in network.demands
    ]
    return replace(network, demands=tuple(demands))


def _with_times(sampler: Sampler, network: Network) -> Network:
    links = [replace(link, time=sampler.rarely("zeros", sampler.pick(_TIMES), 0.0)) for link in network.links]
    return replace(network, links=tuple(links))


def _as_grid(sampler: Sampler, network: Network) -> Network:
    """Lines with reactances, and loads that draw on any supply. With `zeros`, some are 0 or negative."""
    nodes = network.nodes
    if not any(node.supply for node in nodes):
        nodes = (replace(nodes[0], supply=sampler.pick((30.0, 7.0))), *nodes[1:])
    links = [replace(link, kind=LinkKind.SHARED, reactance=_reactance(sampler)) for link in network.links]
    demands = [replace(demand, source=None) for demand in network.demands]
    return replace(network, nodes=nodes, links=tuple(links), demands=tuple(demands))


def _reactance(sampler: Sampler) -> float:
    usual = sampler.pick(_REACTANCES)
    return sampler.rarely("zeros", sampler.rarely("zeros", usual, 0.0), -0.75)
