"""What the runtime asks of a solver."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from enum import Enum, auto
from typing import Protocol

from numpy.typing import ArrayLike
from scipy import sparse

from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.linear_model import LinearModel
from fairmend.dsl.errors import FairmendError

FEASIBILITY = 1e-9
"""How far a solution of a scaled LP may pass a bound."""


class Stop(Enum):
    """Why a solve ended. Whether it has a solution is a separate fact."""

    OPTIMAL = auto()
    INFEASIBLE = auto()
    UNBOUNDED = auto()
    LIMIT = auto()  # time ran out, or it was cancelled
    FAILED = auto()


@dataclass(frozen=True, eq=False)
class Solution:
    """`values` is a feasible point, if one is known, and `bound` is proved: no point costs less.

    `duals`, given for an LP solved to its optimum, is the rate at which the cost changes as each row's
    active bound rises: at most 0 on an upper bound, and at least 0 on a lower one.
    """

    stop: Stop
    values: Floats | None = None
    duals: Floats | None = None
    objective: float = math.inf
    bound: float = -math.inf


class Solver(Protocol):
    """One model, kept between solves and changed in place. Values broadcast against the indices."""

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None: ...

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None: ...

    def set_row_bounds(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None: ...

    def add_columns(self, matrix: sparse.csc_array) -> None:
        """Append continuous columns that cost nothing and may take any value from 0 up."""
        ...

    def bookmark(self) -> None:
        """Remember where the last solve ended, if the solver keeps a basis."""
        ...

    def rewind(self) -> None:
        """Start the next solve from the bookmark, if there is one. It changes speed alone."""
        ...

    def solve(
        self,
        *,
        seconds: float = math.inf,
        start: Floats | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> Solution:
        """Solve, with no gap where there are integers. `start` and `cancelled` are heeded where possible."""
        ...


Backend = Callable[[LinearModel], Solver]


class SolverError(FairmendError):
    """A model that must have an optimum was not solved."""

    def __init__(self, network: str) -> None:
        super().__init__(
            f"the flows of network `{network}` could not be computed reliably. This happens when capacities, "
            "amounts or users differ by very many orders of magnitude: round the smallest to 0, or leave "
            "out the limits that are never reached. With `--backend cvxpy`, also try its default solver."
        )


class RangeError(FairmendError):
    """A model has coefficients that HiGHS would refuse or drop."""

    def __init__(self) -> None:
        super().__init__(
            "the capacities, amounts or users differ by too many orders of magnitude to go into one model: "
            "round the smallest to 0, or leave out the limits that are never reached."
        )
