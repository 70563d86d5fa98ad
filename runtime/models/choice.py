"""Gives each network its model."""

from __future__ import annotations

from fairmend.backends.contract import Backend
from fairmend.compiler.network import FlowNetwork
from fairmend.dsl.ir import Scenario
from fairmend.runtime.allocation.by_cuts import Allocator
from fairmend.runtime.allocation.protocol import FlowModel
from fairmend.runtime.parameters import AllocationParameters


def choose_model(
    network: FlowNetwork, scenario: Scenario, backend: Backend, parameters: AllocationParameters
) -> FlowModel:
    return Allocator(network, scenario.objective, backend, parameters)
