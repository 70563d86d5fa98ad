"""Iterative refinement of an LP (Gleixner, Steffy and Wolter, 2016), with any solver.

A solver may pass each bound by its tolerance, and beside a large flow a small one is no more than that. So
the model is moved to put the solution at the origin, magnified, and solved again for the correction.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fairmend.backends.contract import FEASIBILITY, Backend, Solution, Stop
from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.linear_model import LinearModel

_MAGNIFICATIONS = (2.0**18, 2.0**9)  # the lesser is for floors that the greater shows to be a hair too high
_ORIGIN_BITS = 40  # of a float's 53, so that sums over the origin are exact
_FURTHEST = 1.0  # a correction that wandered to a distant optimum would bring new rounding with it


@dataclass(frozen=True, eq=False)
class Point:
    """A solution in two parts, which hold more digits than their sum can."""

    origin: Floats
    correction: Floats
    resolution: float  # how far it may pass a bound


class RefiningSolver:
    """A `Solver` that keeps its bounds, so that it can `refine` a solution."""

    def __init__(self, model: LinearModel, backend: Backend) -> None:
        self._solver = backend(model)
        self._matrix = model.matrix
        self._bounds = np.array([model.lower, model.upper])
        self._row_bounds = np.array([model.row_lower, model.row_upper])

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None:
        self._solver.set_costs(columns, costs)

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._solver.set_bounds(columns, lower, upper)
        self._bounds[0, columns] = lower
        self._bounds[1, columns] = upper

    def set_row_bounds(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._solver.set_row_bounds(rows, lower, upper)
        self._row_bounds[0, rows] = lower
        self._row_bounds[1, rows] = upper

    def add_columns(self, matrix: sparse.csc_array) -> None:
        self._solver.add_columns(matrix)
        self._matrix = sparse.hstack([self._matrix, matrix], format="csc")
        self._bounds = np.hstack([self._bounds, np.tile([[0.0], [np.inf]], matrix.shape[1])])

    def bookmark(self) -> None:
        self._solver.bookmark()

    def rewind(self) -> None:
        self._solver.rewind()

    def solve(
        self,
        *,
        seconds: float = math.inf,
        start: Floats | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> Solution:
        return self._solver.solve(seconds=seconds, start=start, cancelled=cancelled)

    def refine(self, solution: Solution) -> tuple[Solution, Point]:
        """A more exact optimum than `solution`, or that one if the solver finds none."""
        assert solution.values is not None
        origin = _shortened(solution.values)
        for magnification in _MAGNIFICATIONS:
            found = self._solve_around(origin, magnification)
            if found.stop is Stop.OPTIMAL and found.values is not None:
                point = Point(origin, found.values / magnification, FEASIBILITY / magnification)
                return replace(solution, values=origin + point.correction, duals=found.duals), point
        return solution, unrefined(solution.values)

    def _solve_around(self, origin: Floats, magnification: float) -> Solution:
        bounds = np.clip(self._bounds - origin, -_FURTHEST, _FURTHEST)
        row_bounds = self._row_bounds - self._matrix @ origin
        self._put(bounds * magnification, row_bounds * magnification)
        try:
            return self._solver.solve()
        finally:
            self._put(self._bounds, self._row_bounds)

    def _put(self, bounds: Floats, row_bounds: Floats) -> None:
        self._solver.set_bounds(np.arange(bounds.shape[1]), *bounds)
        self._solver.set_row_bounds(np.arange(row_bounds.shape[1]), *row_bounds)


def unrefined(values: Floats) -> Point:
    return Point(values, np.zeros(len(values)), FEASIBILITY)


def _shortened(values: Floats) -> Floats:
    _, exponent = math.frexp(np.abs(values).max(initial=1.0))
    step = 2.0 ** (exponent - _ORIGIN_BITS)
    return np.round(values / step) * step
