"""How to solve, and how a solve reports its progress."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field

from fairmend.runtime.parameters import Parameters
from fairmend.runtime.plan import Plan, Repair


@dataclass(frozen=True, slots=True)
class Options:
    """`solver` picks among CVXPY's installed solvers, and `epsilon` is the ε of the method `dpfa`."""

    method: str = "search"
    backend: str = "highs"
    solver: str | None = None
    time_limit: float = 60.0
    seed: int = 0
    epsilon: float | None = None
    progress: Callable[[str], None] | None = None  # told, in a short phrase, what the solve is doing
    parameters: Parameters = field(default=Parameters(), repr=False)
    second_core: bool = True
    preview: Callable[[Plan], None] | None = None  # given the final plan before its flows: it has no stages
    previous: tuple[Repair, ...] = field(default=(), repr=False)  # of equal plans, one near these wins
