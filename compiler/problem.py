"""A whole scenario, lowered, and what each state of the damage leaves of its networks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, Mask
from fairmend.compiler.connectivity.contraction import Contraction, contract
from fairmend.compiler.connectivity.one_state import OneState
from fairmend.compiler.jobs import Jobs, State, lower_jobs
from fairmend.compiler.network import NO_JOB, FlowNetwork, lower_network
from fairmend.dsl.ir import Scenario


@dataclass(frozen=True, eq=False)
class Outages:
    """One network in several states, with a row for each."""

    capacity: Floats  # of each capacity; 0 where it is down or at a node that does not work
    reachable: Mask  # the demands that have a path

    def __getitem__(self, rows: Sequence[int] | Ints) -> Outages:
        return Outages(self.capacity[rows], self.reachable[rows])


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario
    networks: tuple[FlowNetwork, ...]  # in the scenario's order
    jobs: Jobs
    contraction: Contraction

    @property
    def has_needs(self) -> bool:
        """Whether `basic` bears on the plan."""
        return any(len(network.demands) and network.demands.need is not None for network in self.networks)

    def outages(self, states: Sequence[State]) -> list[Outages]:
        """What these states leave of each network."""
        down = self.jobs.down(states)
        works, joined = self._reach(down)
        parts = zip(self.networks, self.contraction.vertex, self.contraction.pair, strict=True)
        return [
            Outages(_capacity(network, down, works, vertex), joined[:, pair])
            for network, vertex, pair in parts
        ]

    def _reach(self, down: Mask) -> tuple[Mask, Mask]:
        """For each state, which vertices work and which pairs have a path."""
        if self._one_state.is_quicker_for(len(down)):
            each_works, each_joined = zip(*map(self._one_state.read, down), strict=True)
            return np.array(each_works), np.array(each_joined)
        works, joined = self.contraction.graph.timeline(down.T.astype(np.int8))
        return works.T == 0, joined.T == 0

    @cached_property
    def _one_state(self) -> OneState:
        return OneState(self.contraction.graph)

    def gates(self, network: FlowNetwork) -> Ints:
        """For each capacity one job that holds it back: its own, or else that of a node at its end."""
        capacities = network.capacities
        vertex = self.contraction.vertex[self.networks.index(network)]
        node_job = self.contraction.graph.vertex_job[vertex]
        at_ends = np.maximum(node_job[capacities.tail], node_job[capacities.head])
        return np.where(capacities.job == NO_JOB, at_ends, capacities.job)


def compile_scenario(scenario: Scenario) -> Problem:
    networks = tuple(lower_network(network, scenario) for network in scenario.networks)
    return Problem(scenario, networks, lower_jobs(scenario), contract(scenario, networks))


def _capacity(network: FlowNetwork, down: Mask, works: Mask, vertex: Ints) -> Floats:
    capacities = network.capacities
    capacity = capacities.levels(down)
    if not works.all():
        capacity[~(works[:, vertex[capacities.tail]] & works[:, vertex[capacities.head]])] = 0.0
    return capacity
