"""Gives each network its model."""

from __future__ import annotations

from fairmend.backends.contract import Backend
from fairmend.compiler.jobs import ALL_BACK
from fairmend.compiler.problem import Problem
from fairmend.dsl.ir import Model
from fairmend.runtime.clock import Clock
from fairmend.runtime.flows.capacity.by_cuts import Allocator
from fairmend.runtime.flows.capacity.cut_filling import load_kernel
from fairmend.runtime.flows.capacity.one_source import OneSource, suits_minimum_cuts
from fairmend.runtime.flows.dc.model import DcModel
from fairmend.runtime.flows.distance import DistanceModel
from fairmend.runtime.flows.hydraulic.model import HydraulicModel
from fairmend.runtime.flows.protocol import FlowModel
from fairmend.runtime.parameters import AllocationParameters


def choose_model(
    problem: Problem, index: int, backend: Backend, parameters: AllocationParameters
) -> FlowModel:
    """The model of the network with this index."""
    network = problem.networks[index]
    objective = problem.scenario.objective
    match problem.scenario.networks[index].model:
        case Model.DISTANCE:
            extremes = problem.outages([ALL_BACK, problem.jobs.measures, problem.jobs.all_down])[index]
            normal = extremes[[1]]
            built = frozenset(problem.scenario.networks[index].built)
            normal.capacity[0, [name in built for name in network.capacities.element]] = 0
            return DistanceModel(network, best=extremes[[0]], normal=normal, worst=extremes[[2]])
        case Model.DC:
            return DcModel(network, objective, backend, on_the_spot=bool(len(problem.spots[index].job)))
        case Model.HYDRAULIC:
            stated = problem.scenario.networks[index]
            return HydraulicModel(network, stated, problem.scenario.jobs, parameters.balancing)
    if suits_minimum_cuts(network, parameters):
        return OneSource(network, objective)
    return Allocator(network, objective, backend, parameters)


def repairs_can_hurt(problem: Problem) -> bool:
    """Physics can turn a repair against some flow, and `basic` against those who then share with more."""
    served = (stated for stated in problem.scenario.networks if stated.demands)
    return problem.has_needs or not all(network.model.facts.monotone for network in served)


def every_path_serves(problem: Problem) -> bool:
    """Not so under `distance`, where a demand that normally takes no time gets nothing from any detour."""
    for network in problem.scenario.networks:
        if network.model.facts.reads_time:
            instant = {end for link in network.links if not link.time for end in (link.tail, link.head)}
            if any(demand.sink in instant for demand in network.demands):
                return False
    return True


def wait_for_kernel(problem: Problem, parameters: AllocationParameters, clock: Clock) -> None:
    """A first compiling takes seconds, so it is waited for only as long as the clock lasts."""
    pairs = zip(problem.networks, problem.scenario.networks, strict=True)
    by_capacity = (network for network, stated in pairs if stated.model is Model.CAPACITY)
    if any(suits_minimum_cuts(network, parameters) for network in by_capacity):
        clock.report("loading compiled code, which takes some seconds the first time")
        clock.wait_for(load_kernel)
