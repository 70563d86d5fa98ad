"""What the rest of the runtime may ask about how one network's states become flows."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Protocol, runtime_checkable

from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.network import FlowNetwork
from fairmend.compiler.problem import Outages
from fairmend.runtime.clock import Clock

Earlier = Sequence[Floats | None]
"""For each state, its last optimistic flows, if they were filled to the end. They only save time."""


@dataclass(frozen=True, eq=False)
class Optimistic:
    """For each of several states, flows at least as good as the exact ones."""

    flows: Floats  # a demand that is still unsaturated has the flow of the level reached
    unsaturated: Mask
    totals: Floats  # no exact total is larger; only where the total comes first


@dataclass(frozen=True, eq=False)
class TotalBound:
    """In any state and for each row, `total ≤ prices @ min(capacity, most) + unpriced`."""

    prices: Floats
    unpriced: Floats
    most: float


@dataclass(frozen=True)
class Readings:
    """One state of a network, by the user's names and in the user's units."""

    supplied: Mapping[str, float]  # by each node that has a supply
    carried: Mapping[str, float]  # by each link from its tail to its head, and below 0 the other way
    pressures: Mapping[str, float] = field(default_factory=dict)  # in metres, where water has a path
    full_pressure: float | None = None  # the metres from which a junction gets its whole amount
    leaked: float = 0.0  # through the holes of damaged pipes

    @classmethod
    def of(cls, network: FlowNetwork, carried: Floats) -> Readings:
        """From the scaled flow on each capacity."""
        capacities = network.capacities
        rows = list(zip(capacities.element, capacities.tail, (carried * network.unit).tolist(), strict=True))
        return cls(
            supplied={name: flow for name, tail, flow in rows if tail == network.root},
            carried={name: flow for name, tail, flow in rows if tail != network.root},
        )


class FlowModel(Protocol):
    """One network under one objective. All flows are in the network's scaled unit."""

    network: FlowNetwork

    @property
    def tolerance(self) -> float:
        """The part of a level by which two equal ones may differ."""

    @property
    def lps(self) -> int:
        """The LPs solved so far. Optimistic flows change only when this does."""

    @property
    def doubt(self) -> str | None:
        """Why the flows given so far cannot carry a proof, if so."""

    def exact(self, outage: Outages, clock: Clock, hoped: Floats | None = None) -> Floats:
        """The objective's best flows in one state. `hoped` are its optimistic flows, if known."""

    def maximum_flow(self, outage: Outages) -> Floats:
        """One of the flows with the largest total."""


@runtime_checkable
class PhysicalModel(FlowModel, Protocol):
    """A model in which physics, and no choice of routes, decides what each link carries."""

    @property
    def total_tolerance(self) -> float:
        """The part of one undamaged period's total by which two equal totals may differ."""

    def readings(self, outage: Outages, flows: Floats) -> Readings:
        """In a state in which the demands get these flows."""


@runtime_checkable
class BoundingModel(FlowModel, Protocol):
    """A model in which no repair hurts must also bound its flows, more cheaply than it finds them."""

    def optimistic(self, outages: Outages, depth: int | None, earlier: Earlier) -> Optimistic:
        """Filled for `depth` rounds, or to the end."""

    def is_still_optimistic(self, flows: Floats, capacity: Floats) -> bool:
        """Whether filling afresh would give these earlier optimistic flows again."""

    def total_bound(self) -> TotalBound: ...

    def gains(self, outage: Outages, targets: Floats) -> Floats:
        """For each capacity, an estimate of the flow toward these targets that its repair would bring."""
