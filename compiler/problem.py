"""A whole scenario, lowered, and what each state of the damage leaves of its networks."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from fairmend.compiler.arrays import Floats, Ints, Mask, floats, ints
from fairmend.compiler.connectivity.contraction import Contraction, contract
from fairmend.compiler.connectivity.one_state import OneState
from fairmend.compiler.expansion import with_isolations, with_spot_supplies
from fairmend.compiler.jobs import Jobs, State, lower_jobs
from fairmend.compiler.network import NO_JOB, FlowNetwork, lower_network
from fairmend.dsl.ir import Scenario


@dataclass(frozen=True, eq=False)
class Outages:
    """One network in several states, with a row for each."""

    capacity: Floats  # of each capacity; 0 where it is down or at a node that does not work
    reachable: Mask  # the demands that have a path
    met: Floats = field(default_factory=lambda: np.zeros((1, 0)))  # see `Spots`
    leaking: Mask = field(default_factory=lambda: np.zeros((1, 0), bool))  # for each of the network's `holes`

    def __getitem__(self, rows: Sequence[int] | Ints) -> Outages:
        return Outages(self.capacity[rows], self.reachable[rows], self.met[rows], self.leaking[rows])

    def met_in(self, row: int) -> Floats | float:
        """Each demand's scaled flow that needs no network."""
        return self.met[row] if self.met.size else 0.0


class Spots(NamedTuple):
    """What measures meet on the spot, where the model must see to that. Under `capacity` they are nodes."""

    job: Ints
    demand: Ints
    amount: Floats

    def met(self, down: Mask, amounts: Floats) -> Floats:
        """By state and demand, or with no columns if there are no such measures."""
        met = np.zeros((len(down), len(amounts) if len(self.job) else 0))
        np.add.at(met.T, self.demand, (~down[:, self.job] * self.amount).T)
        return np.minimum(met, amounts[: met.shape[1]])


@dataclass(frozen=True, eq=False)
class Problem:
    scenario: Scenario  # with its isolations as jobs
    networks: tuple[FlowNetwork, ...]  # in the scenario's order
    jobs: Jobs
    contraction: Contraction
    spots: tuple[Spots, ...]  # by network

    @property
    def has_needs(self) -> bool:
        """Whether `basic` bears on the plan."""
        return any(len(network.demands) and network.demands.need is not None for network in self.networks)

    def outages(self, states: Sequence[State]) -> list[Outages]:
        """What these states leave of each network."""
        down = self.jobs.down(states)
        works, joined = self._reach(down)
        parts = zip(self.networks, self.contraction.vertex, self.contraction.pair, self.spots, strict=True)
        return [
            Outages(capacity, joined[:, pair], spots.met(down, network.demands.amount), leaking)
            for network, vertex, pair, spots in parts
            for capacity, leaking in [_capacity(network, down, works, vertex)]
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
    scenario = with_isolations(scenario)
    fed = replace(
        scenario, networks=tuple(with_spot_supplies(network, scenario) for network in scenario.networks)
    )
    networks = [lower_network(network, scenario) for network in fed.networks]
    contraction = contract(fed, networks)
    vertices = list(contraction.vertex)
    spots = [Spots(ints([]), ints([]), floats([])) for _ in networks]
    for place, stated in enumerate(scenario.networks):
        facts = stated.model.facts
        if fed.networks[place] is not stated and not (facts.steered and facts.monotone):
            networks[place] = lower_network(stated, scenario)
            vertices[place] = vertices[place][[*range(len(stated.nodes)), -1]]
            spots[place] = _spots(networks[place], scenario)
    contraction = replace(contraction, vertex=tuple(vertices))
    return Problem(scenario, tuple(networks), lower_jobs(scenario), contraction, tuple(spots))


def _spots(network: FlowNetwork, scenario: Scenario) -> Spots:
    serving = {
        j: job.serves
        for j, job in enumerate(scenario.jobs)
        if job.serves and job.element.network == network.name
    }
    number = {name: place for place, name in enumerate(network.demands.name)}
    demands = ints(number[serves.demand] for serves in serving.values())
    return Spots(ints(serving), demands, floats(serves.amount for serves in serving.values()) / network.unit)


def _capacity(network: FlowNetwork, down: Mask, works: Mask, vertex: Ints) -> tuple[Floats, Mask]:
    """By state: each capacity, and each hole that loses water. A pipe that is closed loses none."""
    capacities = network.capacities
    capacity = capacities.levels(down)
    closed = np.zeros(capacity.shape, bool)
    if not works.all():
        closed = ~(works[:, vertex[capacities.tail]] & works[:, vertex[capacities.head]])
    closed[network.closures.shut(down)] = True
    capacity[closed] = 0.0
    return capacity, down[:, network.holes.job] & ~closed[:, network.holes.row]
