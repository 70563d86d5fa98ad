"""A linear model as a CVXPY problem whose costs and bounds are Parameters, so that it is compiled once."""

from __future__ import annotations

import math
from typing import Any

import cvxpy as cp
import numpy as np
from scipy import sparse

from fairmend.backends.cvxpy_solvers import Attempt, Driver, Settings
from fairmend.compiler.arrays import Floats
from fairmend.compiler.linear_model import LinearModel
from fairmend.dsl.errors import FairmendError

_NO_BOUND = 1e30  # not every solver takes infinity, but LP solvers read this as infinity


class Program:
    """Only loosening a row that was an equation needs a new one. `run` leaves its results in the fields."""

    def __init__(self, model: LinearModel, driver: Driver) -> None:
        self._driver = driver
        self._equal = model.row_lower == model.row_upper
        whole = np.flatnonzero(model.integer)
        self._x = cp.Variable(len(model.cost), integer=(whole,) if whole.size else False)
        self._cost = cp.Parameter(len(model.cost))
        rows = sparse.csr_array(model.matrix)
        self._columns = _Range(self._x)
        self._ranged = _Range(rows[~self._equal] @ self._x) if not self._equal.all() else None
        constraints = [*self._columns.constraints, *(self._ranged.constraints if self._ranged else ())]
        if self._equal.any():
            self._right = cp.Parameter(int(self._equal.sum()))
            self._equations = rows[self._equal] @ self._x == self._right
            constraints.append(self._equations)
        self._problem = cp.Problem(cp.Minimize(self._cost @ self._x), constraints)
        self.values: Floats | None = None
        self.duals: Floats | None = None  # of an LP
        self.bound = -math.inf  # what branch and bound has proved

    def fits(self, model: LinearModel) -> bool:
        return bool((model.row_lower == model.row_upper)[self._equal].all())

    def run(self, model: LinearModel, attempt: Attempt) -> str:
        """Solve, and give CVXPY's word for the outcome."""
        self._assign(model)
        self.values = None
        self.duals = None
        self.bound = -math.inf
        try:
            with self._driver.session() as session:
                return self._solve(attempt, self._driver.settings(attempt) | session)
        except (cp.SolverError, ValueError):  # the latter when the solver ends with no verdict
            return str(cp.SOLVER_ERROR)
        except Exception as error:  # each solver has its own classes, as for a licence that is too small
            raise FairmendError(
                f"the solver `{self._driver.name}` failed: {str(error).strip().rstrip('.')}. "
                "Choose another solver, or the backend `highs`."
            ) from error

    def _solve(self, attempt: Attempt, settings: Settings) -> str:
        """The steps of `Problem.solve` without its warnings: to filter those would affect every thread."""
        data, chain, inverse = self._problem.get_problem_data(
            self._driver.name,
            enforce_dpp=True,
            canon_backend="COO",  # the default needs memory for parameters × columns
            solver_opts=settings,
        )
        warm = attempt.integers and attempt.presolve  # from the last solution
        answer = chain.solve_via_data(self._problem, data, warm_start=warm, solver_opts=settings)
        self._driver.after(answer)
        solution = chain.invert(answer, inverse)
        if solution.status in cp.settings.SOLUTION_PRESENT:
            self._read(solution, answer, attempt)
        return str(solution.status)

    def _assign(self, model: LinearModel) -> None:
        self._cost.value = model.cost
        self._columns.assign(model.lower, model.upper)
        if self._ranged:
            self._ranged.assign(model.row_lower[~self._equal], model.row_upper[~self._equal])
        if self._equal.any():
            self._right.value = model.row_lower[self._equal]

    def _read(self, solution: Any, answer: Any, attempt: Attempt) -> None:
        self._problem.unpack(solution)
        if self._x.value is None:
            return
        self.values = np.array(self._x.value, np.float64)
        if attempt.integers:
            assert self._driver.read_bound
            self.bound = float(self._driver.read_bound(answer))
        elif solution.dual_vars:
            self.duals = self._row_duals()

    def _row_duals(self) -> Floats:
        duals = np.zeros(len(self._equal))
        if self._ranged:
            duals[~self._equal] = self._ranged.duals()
        if self._equal.any():
            duals[self._equal] = -self._equations.dual_value
        return duals


class _Range:
    """`lower ≤ expression ≤ upper`. Parameters only stand alone: a product needs memory for size × size."""

    def __init__(self, expression: Any) -> None:
        self._lower = cp.Parameter(expression.shape)
        self._upper = cp.Parameter(expression.shape)
        self.constraints = [expression >= self._lower, expression <= self._upper]

    def assign(self, lower: Floats, upper: Floats) -> None:
        self._lower.value = np.maximum(lower, -_NO_BOUND)
        self._upper.value = np.minimum(upper, _NO_BOUND)

    def duals(self) -> Floats:
        return np.asarray(self.constraints[0].dual_value - self.constraints[1].dual_value)
