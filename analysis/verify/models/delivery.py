"""What a model says that one state delivers."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field

from fairmend.dsl.ir import Demand


@dataclass(frozen=True, slots=True)
class Delivery:
    """Each demand's flow and, where the model tells, each source's output.

    `precision` is the part of a demand's amount by which two sound computations of its flow may differ.
    A demand that is `dry` has no path, and so gets just what it is `given`, whatever the precision.
    """

    flows: Mapping[Demand, float]
    supplied: Mapping[str, float] = field(default_factory=dict)
    precision: float = 0.0
    dry: frozenset[Demand] = frozenset()
    given: Mapping[Demand, float] = field(default_factory=dict)
    leaked: float = 0.0

    def admits(self, demand: Demand, flow: float, tolerance: float) -> bool:
        due = self.flows[demand]
        if demand in self.dry:
            return abs(flow - due) <= tolerance * due
        if not 0 <= flow <= demand.amount * (1 + tolerance):
            return False
        if abs(flow - due) <= tolerance * due + self.precision * demand.amount:
            return True
        # Near no pressure at all, its square root turns a few millimetres into a per cent of the amount.
        given = self.given.get(demand, 0.0)
        squares = abs((flow - given) ** 2 - (due - given) ** 2)
        return flow >= given and squares < self.precision / 2 * (demand.amount - given) ** 2
