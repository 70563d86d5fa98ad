"""The direct HiGHS backend: one warm model, changed in place."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from functools import partial
from typing import Any

import highspy
import numpy as np
from numpy.typing import ArrayLike
from scipy import sparse

from fairmend.backends.contract import FEASIBILITY, RangeError, Solution, Stop
from fairmend.backends.waiting import interruptibly
from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.linear_model import LinearModel

_Status = highspy.HighsModelStatus
_STOPS = {
    _Status.kOptimal: Stop.OPTIMAL,
    _Status.kModelEmpty: Stop.OPTIMAL,
    _Status.kInfeasible: Stop.INFEASIBLE,
    _Status.kUnbounded: Stop.UNBOUNDED,
    _Status.kTimeLimit: Stop.LIMIT,
    _Status.kInterrupt: Stop.LIMIT,
}
# `threads` is left alone: changing it within a process makes every later run fail silently.
_LP_OPTIONS = {
    "primal_feasibility_tolerance": FEASIBILITY,
    "dual_feasibility_tolerance": FEASIBILITY,
    "simplex_strategy": 0,  # HiGHS then takes the primal simplex when the last basis is still feasible
}
# A warm primal simplex is a third faster unperturbed. That can stall, so the second try perturbs.
_FIRST_TRY = {"presolve": "choose", "primal_simplex_bound_perturbation_multiplier": 0.0}
_SECOND_TRY = {
    "presolve": "off",
    "primal_simplex_bound_perturbation_multiplier": 1.0,
    "simplex_iteration_limit": highspy.kHighsIInf,
}
# On a small LP, updates of the basis soon cost more than factoring it afresh. On a large one they do not.
_SMALL_LP_ROWS = 2000
_SMALL_LP_OPTIONS = {"simplex_update_limit": 30}
# The default gap of 1e-4 is too loose to tell whether a demand can rise.
_MILP_OPTIONS = {"mip_rel_gap": 0.0, "mip_abs_gap": 1e-9}


def _load(model: LinearModel) -> Any:
    """A silent HiGHS instance that holds the model."""
    highs = highspy.Highs()
    highs.setOptionValue("output_flag", False)
    matrix = model.matrix
    height, width = matrix.shape
    colwise = int(highspy.MatrixFormat.kColwise)
    minimise = int(highspy.ObjSense.kMinimize)
    status = highs.passModel(
        *(width, height, matrix.nnz, colwise, minimise, 0.0),
        *(model.cost, model.lower, model.upper, model.row_lower, model.row_upper),
        *(matrix.indptr, matrix.indices, matrix.data, model.integer.astype(np.int32)),
    )
    if status == highspy.HighsStatus.kError:  # it would go on to solve an empty model
        raise RangeError
    return highs


class HighsSolver:
    def __init__(self, model: LinearModel) -> None:
        self._highs = _load(model)
        self._has_integers = bool(model.integer.any())
        self._bookmark: Any = None
        self._matrix = model.matrix
        self._row_lower = model.row_lower.copy()
        self._row_upper = model.row_upper.copy()
        stall = {"simplex_iteration_limit": 10_000 + 20 * len(model.row_lower)}
        self._first_try = {"presolve": "choose"} if self._has_integers else _FIRST_TRY | stall
        self._set(self._first_try | (_MILP_OPTIONS if self._has_integers else _LP_OPTIONS))
        if not self._has_integers and len(model.row_lower) <= _SMALL_LP_ROWS:
            self._set(_SMALL_LP_OPTIONS)

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None:
        self._highs.changeColsCost(*_bulk(columns, costs))

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._highs.changeColsBounds(*_bulk(columns, lower, upper))

    def set_row_bounds(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        self._highs.changeRowsBounds(*_bulk(rows, lower, upper))
        self._row_lower[rows] = lower
        self._row_upper[rows] = upper

    def add_columns(self, matrix: sparse.csc_array) -> None:
        count = matrix.shape[1]
        entries = (matrix.indptr.astype(np.int32), matrix.indices.astype(np.int32))
        zeros = np.zeros(count)
        self._highs.addCols(count, zeros, zeros, zeros + np.inf, matrix.nnz, *entries, matrix.data)
        self._matrix = sparse.hstack([self._matrix, matrix], format="csc")

    def bookmark(self) -> None:
        self._bookmark = self._highs.getBasis()

    def rewind(self) -> None:
        if self._bookmark is not None and self._bookmark.valid:
            columns = self._bookmark.col_status
            added = [highspy.HighsBasisStatus.kLower] * (self._highs.getNumCol() - len(columns))
            self._bookmark.col_status = columns + added
            self._highs.setBasis(self._bookmark)

    def solve(
        self,
        *,
        seconds: float = math.inf,
        start: Floats | None = None,
        cancelled: Callable[[], bool] | None = None,
    ) -> Solution:
        run = partial(self._solve, seconds, start, cancelled)
        # A MILP can go a long time between callbacks. The LPs are too many and too short for a thread each.
        return interruptibly(run) if self._has_integers else run()

    def _solve(self, seconds: float, start: Floats | None, cancelled: Callable[[], bool] | None) -> Solution:
        began = self._highs.getRunTime()
        with self._watching(cancelled):
            solution = self._solution(self._run(seconds, start))
            if solution.stop not in (Stop.OPTIMAL, Stop.LIMIT) or self._has_drifted(solution):
                # A warm basis can end with no verdict, and presolve can call a tight model infeasible.
                self._highs.clearSolver()
                self._set(_SECOND_TRY)
                solution = self._solution(self._run(seconds - (self._highs.getRunTime() - began), start))
                self._set(self._first_try)
        return solution

    def _has_drifted(self, solution: Solution) -> bool:
        """A warm value that falls from 1e6 to 1e-3 keeps the rounding of 1e6, and HiGHS does not notice."""
        if solution.values is None or self._has_integers:
            return False
        rows = self._matrix @ solution.values
        excess = np.maximum(self._row_lower - rows, rows - self._row_upper)
        return bool(excess.max(initial=0.0) > 2 * FEASIBILITY)

    def _set(self, options: Mapping[str, object]) -> None:
        for option, value in options.items():
            self._highs.setOptionValue(option, value)

    def _run(self, seconds: float, start: Floats | None) -> Stop:
        highs = self._highs
        # For an LP the limit counts the object's whole life, and for a MILP each run.
        elapsed = 0.0 if self._has_integers else highs.getRunTime()
        highs.setOptionValue("time_limit", elapsed + max(seconds, 0.0))
        if start is not None and self._has_integers:
            highs.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
        highs.run()
        return _STOPS.get(highs.getModelStatus(), Stop.FAILED)

    @contextmanager
    def _watching(self, cancelled: Callable[[], bool] | None) -> Iterator[None]:
        """HiGHS asks now and then whether it should stop."""
        if cancelled is None:
            yield
            return
        event = self._highs.cbMipInterrupt if self._has_integers else self._highs.cbSimplexInterrupt
        event.subscribe(lambda check: check.interrupt(cancelled()))
        try:
            yield
        finally:
            event.clear()

    def _solution(self, stop: Stop) -> Solution:
        info = self._highs.getInfo()
        found = self._highs.getSolution()
        optimal = stop is Stop.OPTIMAL
        bound = info.objective_function_value if optimal else -math.inf
        if self._has_integers and stop is Stop.LIMIT:
            bound = info.mip_dual_bound
        if not optimal and info.primal_solution_status != highspy.kSolutionStatusFeasible:
            return Solution(stop, bound=bound)
        duals = _array(found.row_dual) if optimal and found.dual_valid and not self._has_integers else None
        return Solution(stop, _array(found.col_value), duals, info.objective_function_value, bound)


def _array(values: list[float]) -> Floats:
    return np.fromiter(values, np.float64, len(values))


def _bulk(indices: Ints, *values: ArrayLike) -> tuple[Any, ...]:
    spread = (np.full(indices.shape, value, np.float64).ravel() for value in values)
    return indices.size, indices.astype(np.int32).ravel(), *spread
