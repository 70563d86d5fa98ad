"""Solves the whole-horizon MILP again and again, always holding a schedule that meets the floors.

A MILP solver's point may pass its bounds by 1e-6, and floors copied from it can make the next model falsely
infeasible. So the MILP only proposes a schedule. All numbers come from an LP with that schedule fixed.
"""

from __future__ import annotations

import math
from dataclasses import replace

import numpy as np
from numpy.typing import ArrayLike

from fairmend.backends.contract import FEASIBILITY, Backend, Solution, Solver, Stop
from fairmend.compiler.arrays import Floats, Ints
from fairmend.compiler.linear_model import LinearModel
from fairmend.compiler.problem import Problem
from fairmend.compiler.time_indexed.horizon import Horizon
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.dpfa.schedules import binaries_of, binary_columns, schedule_of
from fairmend.runtime.scheduling.dispatch import parallel_schedule


class Stuck(Exception):
    """The solver finds no flows that meet the floors under the schedule that they came from."""


class HorizonMilp:
    def __init__(
        self, model: LinearModel, horizon: Horizon, problem: Problem, backend: Backend, clock: Clock
    ) -> None:
        self._horizon = horizon
        self._problem = problem
        self._clock = clock
        self._milp = backend(model)
        self._lp = backend(replace(model, integer=np.zeros_like(model.integer)))
        self._binaries = binary_columns(horizon)
        self.schedule = parallel_schedule(problem.jobs, range(len(problem.jobs)))
        self.bound = -math.inf  # on the cost, from the last MILP
        self.solves = 0

    def set_costs(self, columns: Ints, costs: ArrayLike) -> None:
        for solver in (self._milp, self._lp):
            solver.set_costs(columns, costs)

    def set_bounds(self, columns: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        for solver in (self._milp, self._lp):
            solver.set_bounds(columns, lower, upper)

    def set_row_bounds(self, rows: Ints, lower: ArrayLike, upper: ArrayLike) -> None:
        for solver in (self._milp, self._lp):
            solver.set_row_bounds(rows, lower, upper)

    def minimise(self) -> Solution:
        """Move to the best schedule, keeping the present one in a tie, and return its LP's optimum."""
        fixed = binaries_of(self.schedule, self._horizon, self._problem)
        best = self._with_binaries(fixed)
        if best.stop is not Stop.OPTIMAL:
            raise Stuck
        found = self._solve(self._milp, best.values) if len(self._binaries) else best
        self.bound = found.bound
        if found.values is not None and _is_less(found.objective, best.objective):
            best = self._better(best, found)
        if found.stop is Stop.LIMIT:
            raise OutOfTime
        return best

    def _better(self, held: Solution, found: Solution) -> Solution:
        assert found.values is not None
        before = self.schedule
        self.schedule = schedule_of(found.values, self._horizon, self._problem.jobs)
        # If time runs out here the proposal stands, since it is the better one by the MILP's own numbers.
        exact = self._with_binaries(binaries_of(self.schedule, self._horizon, self._problem))
        if exact.stop is Stop.OPTIMAL and _is_less(exact.objective, held.objective):
            return exact
        self.schedule = before
        return held

    def _with_binaries(self, values: Floats) -> Solution:
        self._clock.check()
        self._lp.set_bounds(self._binaries, values, values)
        solution = self._solve(self._lp)
        if solution.stop is Stop.LIMIT:
            raise OutOfTime
        return solution

    def _solve(self, solver: Solver, start: Floats | None = None) -> Solution:
        self.solves += 1
        return solver.solve(seconds=self._clock.left, start=start, cancelled=self._clock.expired)


def _is_less(cost: float, other: float) -> bool:
    return cost < other - FEASIBILITY * (1 + abs(other))
