"""The CVXPY backend, which takes no solver's answer on trust."""

from __future__ import annotations

import math
import time
from collections.abc import Callable
from dataclasses import replace
from functools import partial

import cvxpy as cp
import numpy as np
from cvxpy.reductions.solvers.defines import INSTALLED_SOLVERS
from numpy.typing import ArrayLike
from scipy import sparse

from fairmend.backends.contract import Backend, Solution, Stop
from fairmend.backends.cvxpy_checks import has_no_gap, is_feasible, is_proved
from fairmend.backends.cvxpy_program import Program
from fairmend.backends.cvxpy_solvers import Attempt, Driver, choose_driver, milp_solvers
from fairmend.backends.waiting import interruptibly
from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.linear_model import LinearModel
from fairmend.dsl.errors import FairmendError

_NO_OPTIMUM = {cp.INFEASIBLE: Stop.INFEASIBLE, cp.UNBOUNDED: Stop.UNBOUNDED}


def cvxpy_backend(solver: str | None) -> Backend:
    """The backend that solves with one of CVXPY's installed solvers, by default HiGHS."""
    return partial(CvxpySolver, driver=choose_driver(solver, INSTALLED_SOLVERS))


class CvxpySolver:
    """CVXPY offers no way into a running solver, so `cancelled` is heeded only between runs."""

    def __init__(self, model: LinearModel, driver: Driver) -> None:
        self._has_integers = bool(model.integer.any())
        if self._has_integers and not driver.read_bound:
            raise FairmendError(
                f"the solver `{driver.name}` cannot be used for models with integers. "
                f"The installed solvers that can are {', '.join(milp_solvers(INSTALLED_SOLVERS))}."
            )
        changing = ("cost", "lower", "upper", "row_lower", "row_upper")
        self._model = replace(model, **{name: getattr(model, name).copy() for name in changing})
        self._driver = driver
        self._program: Program | None = None

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None:
        self._model.cost[columns] = costs

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._model.lower[columns] = lower
        self._model.upper[columns] = upper

    def set_row_bounds(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._model.row_lower[rows] = lower
        self._model.row_upper[rows] = upper

    def add_columns(self, matrix: sparse.csc_array) -> None:
        model = self._model
        zeros = np.zeros(matrix.shape[1])
        self._model = replace(
            model,
            cost=np.append(model.cost, zeros),
            lower=np.append(model.lower, zeros),
            upper=np.append(model.upper, zeros + np.inf),
            integer=np.append(model.integer, zeros > 0),
            matrix=sparse.hstack([model.matrix, matrix], format="csc"),
        )
        self._program = None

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
            self._program = Program(model, self._driver)
        program = self._program
        status = interruptibly(partial(program.run, model, attempt))
        if status in _NO_OPTIMUM:
            return Solution(_NO_OPTIMUM[status])
        unproved = Stop.LIMIT if time.monotonic() >= deadline else Stop.FAILED
        values = program.values
        if values is None or not is_feasible(model, values):
            return Solution(unproved)
        cost = float(model.cost @ values)
        if program.duals is not None and is_proved(model, values, program.duals):
            return Solution(Stop.OPTIMAL, values, program.duals, cost, cost)
        stop = Stop.OPTIMAL if has_no_gap(cost, program.bound) else unproved
        return Solution(stop, values, None, cost, min(program.bound, cost))


def _without_columns(model: LinearModel) -> Solution:
    """CVXPY has no empty variables."""
    if not is_feasible(model, np.zeros(0)):
        return Solution(Stop.INFEASIBLE)
    return Solution(Stop.OPTIMAL, np.zeros(0), np.zeros(len(model.row_lower)), 0.0, 0.0)
