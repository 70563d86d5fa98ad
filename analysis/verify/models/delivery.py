"""What a model says that one state delivers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from fairmend.dsl.ir import Demand


@dataclass(frozen=True, slots=True)
class Delivery:
    """Each demand's flow and, where the model tells, each source's output.

    `precision` is the part of a demand's amount by which two sound computations of its flow may differ.
    A demand that is `dry` has no path, and so gets exactly 0 whatever the precision.
    """

    flows: Mapping[Demand, float]
    supplied: Mapping[str, float] = field(default_factory=dict)
    precision: float = 0.0
    dry: frozenset[Demand] = frozenset()

    def admits(self, demand: Demand, flow: float, tolerance: float) -> bool:
        if demand in self.dry:
            return flow == 0
        due = self.flows[demand]
        if not 0 <= flow <= demand.amount * (1 + tolerance):
            return False
        if abs(flow - due) <= tolerance * due + self.precision * demand.amount:
            return True
        # Near no pressure at all, its square root turns a few millimetres into a per cent of the amount.
        return abs(flow**2 - due**2) < self.precision / 2 * demand.amount**2
