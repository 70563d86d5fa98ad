"""Gives each network its model."""

from __future__ import annotations

from fairmend.backends.contract import Backend
from fairmend.compiler.network import FlowNetwork
from fairmend.dsl.ir import Scenario
from fairmend.runtime.allocation.by_cuts import Allocator
from fairmend.runtime.allocation.one_source import OneSource, suits_minimum_cuts
from fairmend.runtime.allocation.protocol import FlowModel
from fairmend.runtime.parameters import AllocationParameters


def choose_model(
    network: FlowNetwork, scenario: Scenario, backend: Backend, parameters: AllocationParameters
) -> FlowModel:
    if suits_minimum_cuts(network, parameters):
        return OneSource(network, scenario.objective)
    return Allocator(network, scenario.objective, backend, parameters)
