"""The CVXPY backend: costs and bounds are Parameters, so a model is compiled once."""

from __future__ import annotations

import math
import time
import warnings
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.defines import INSTALLED_MI_SOLVERS
from numpy.typing import ArrayLike
from scipy import sparse

from fairmend.backends.contract import Backend, Solution, Stop
from fairmend.backends.cvxpy_checks import is_feasible, is_proved
from fairmend.backends.cvxpy_solvers import Attempt, choose_solver, solver_options
from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.linear_model import LinearModel
from fairmend.dsl.errors import FairmendError

_NO_BOUND = 1e30  # not every solver takes infinity, but LP solvers read this as infinity
_NO_OPTIMUM = {cp.INFEASIBLE: Stop.INFEASIBLE, cp.UNBOUNDED: Stop.UNBOUNDED}


def cvxpy_backend(solver: str | None) -> Backend:
    """The backend that solves with one of CVXPY's installed solvers, by default HiGHS."""
    return partial(CvxpySolver, solver=choose_solver(solver, cp.installed_solvers()))


class CvxpySolver:
    """CVXPY offers no way into a running solver, so `cancelled` is heeded only between runs."""

    def __init__(self, model: LinearModel, solver: str) -> None:
        self._has_integers = bool(model.integer.any())
        if self._has_integers and solver not in INSTALLED_MI_SOLVERS:
            raise FairmendError(
                f"the solver `{solver}` cannot solve models with integers. "
                f"The installed solvers that can are {', '.join(sorted(INSTALLED_MI_SOLVERS))}."
            )
        changing = ("cost", "lower", "upper", "row_lower", "row_upper")
        self._model = replace(model, **{name: getattr(model, name).copy() for name in changing})
        self._solver = solver
        self._program: _Program | None = None

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None:
        self._model.cost[columns] = costs

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._model.lower[columns], self._model.upper[columns] = lower, upper

    def set_row_bounds(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._model.row_lower[rows], self._model.row_upper[rows] = lower, upper

    def add_columns(self, matrix: sparse.csc_array) -> None:
        model, zeros = self._model, np.zeros(matrix.shape[1])
        self._model, self._program = (
            replace(
                model,
                cost=np.append(model.cost, zeros),
                lower=np.append(model.lower, zeros),
                upper=np.append(model.upper, zeros + np.inf),
                integer=np.append(model.integer, zeros > 0),
                matrix=sparse.hstack([model.matrix, matrix], format="csc"),
            ),
            None,
        )

    def bookmark(self) -> None:
        """CVXPY keeps no basis."""

    def rewind(self) -> None:
        """CVXPY keeps no basis."""

    def solve(
        self,
        *,
        seconds: float = math.inf,
        start: Floats | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> Solution:
        if not self._model.cost.size:
            return _without_columns(self._model)
        deadline = time.monotonic() + seconds
        for presolve in (True, False):  # presolve can call a tight model infeasible
            left = deadline - time.monotonic()
            if left <= 0 or (cancelled and cancelled()):
                return Solution(Stop.LIMIT)
            solution = self._attempt(Attempt(self._has_integers, left, presolve), deadline)
            if solution.stop in (Stop.OPTIMAL, Stop.LIMIT):
                break
        return solution

    def _attempt(self, attempt: Attempt, deadline: float) -> Solution:
        model = self._model
        if self._program is None or not self._program.fits(model):
            self._program = _Program(model)
        status = self._program.run(model, self._solver, attempt)
        if status in _NO_OPTIMUM:
            return Solution(_NO_OPTIMUM[status])
        unproved = Stop.LIMIT if time.monotonic() >= deadline else Stop.FAILED
        values = self._program.values() if status in cp.settings.SOLUTION_PRESENT else None
        if values is None or not is_feasible(model, values):
            return Solution(unproved)
        cost = float(model.cost @ values)
        duals = None if attempt.integers else self._program.duals()
        if status == cp.OPTIMAL if duals is None else is_proved(model, values, duals):
            return Solution(Stop.OPTIMAL, values, duals, cost, cost)
        return Solution(unproved, values, None, cost, self._program.bound())


class _Program:
    """The compiled problem. Only loosening a row that was an equation needs a new one."""

    def __init__(self, model: LinearModel) -> None:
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

    def fits(self, model: LinearModel) -> bool:
        return bool((model.row_lower == model.row_upper)[self._equal].all())

    def run(self, model: LinearModel, solver: str, attempt: Attempt) -> str:
        self._assign(model)
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")  # about accuracy, which the caller checks
                self._problem.solve(
                    solver=solver,
                    enforce_dpp=True,
                    canon_backend="COO",  # the default needs memory for parameters × columns
                    warm_start=attempt.integers and attempt.presolve,  # from the last solution
                    **solver_options(solver, attempt),
                )
        except (cp.SolverError, ValueError):  # the latter when the solver ends with no verdict
            return str(cp.SOLVER_ERROR)
        return str(self._problem.status)

    def _assign(self, model: LinearModel) -> None:
        self._cost.value = model.cost
        self._columns.assign(model.lower, model.upper)
        if self._ranged:
            self._ranged.assign(model.row_lower[~self._equal], model.row_upper[~self._equal])
        if self._equal.any():
            self._right.value = model.row_lower[self._equal]

    def values(self) -> Floats | None:
        return None if self._x.value is None else np.array(self._x.value, np.float64)

    def duals(self) -> Floats:
        duals = np.zeros(len(self._equal))
        if self._ranged:
            duals[~self._equal] = self._ranged.duals()
        if self._equal.any():
            duals[self._equal] = -self._equations.dual_value
        return duals

    def bound(self) -> float:
        """What an unfinished branch and bound has proved, where the solver says."""
        if not self._problem.is_mixed_integer():
            return -math.inf
        extra = self._problem.solver_stats.extra_stats
        if isinstance(extra, dict):
            return float(extra.get("mip_dual_bound", -math.inf))
        return float(getattr(extra, "mip_dual_bound", -math.inf))


class _Range:
    """`lower ≤ expression ≤ upper`. Parameters only stand alone: a product needs memory for size × size."""

    def __init__(self, expression: Any) -> None:
        self._lower, self._upper = cp.Parameter(expression.shape), cp.Parameter(expression.shape)
        self.constraints = [expression >= self._lower, expression <= self._upper]

    def assign(self, lower: Floats, upper: Floats) -> None:
        self._lower.value, self._upper.value = np.maximum(lower, -_NO_BOUND), np.minimum(upper, _NO_BOUND)

    def duals(self) -> Floats:
        return np.asarray(self.constraints[0].dual_value - self.constraints[1].dual_value)


def _without_columns(model: LinearModel) -> Solution:
    """CVXPY has no empty variables."""
    if not is_feasible(model, np.zeros(0)):
        return Solution(Stop.INFEASIBLE)
    return Solution(Stop.OPTIMAL, np.zeros(0), np.zeros(len(model.row_lower)), 0.0, 0.0)
