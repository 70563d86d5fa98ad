"""PFLOW and PSND over the whole horizon: the paper's steps, for the shared filling loop.

One row for each pair, `f + d⁻ ≥ weight × α`, serves both. PFLOW holds d⁻ at 0 and maximises α. PSND holds α
at θ and minimises d⁻; the row's slack is d⁺. Freeing a saturated pair's row takes the place of the big M.
"""

from __future__ import annotations

import numpy as np

from fairmend.backends.contract import FEASIBILITY, Backend, Solution
from fairmend.compiler.arrays import Floats, Mask
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.compiler.problem import Problem
from fairmend.compiler.time_indexed.horizon import Pairs, add_horizon, add_level
from fairmend.runtime.clock import Clock
from fairmend.runtime.dpfa.milp import HorizonMilp, Stuck
from fairmend.runtime.plan import Iteration

_RELATIVE_EPSILON = 0.005 / 1000  # the paper's ε over the paper's capacity
_NOISE = 10 * FEASIBILITY
_EASINGS = (0.0, 1e-12, 1e-10, 1e-8)
_OUT_OF_REACH = 1e9  # no pair rises this far, and a solver would take a much larger θ for infinity
_LEAST_COST = 1e-6  # of the largest, so that a solver still sees it


class HorizonFilling:
    """Levels and ε are in the user's units: flow per user, or share of the amount."""

    def __init__(self, problem: Problem, backend: Backend, epsilon: float | None, clock: Clock) -> None:
        builder = ModelBuilder()
        self.horizon = add_horizon(builder, problem)
        self._pairs = pairs = self.horizon.pairs
        self._level = add_level(builder, pairs, np.zeros(len(pairs), bool))
        self._short = builder.columns(len(pairs), upper=0)
        builder.add(self._level.rows, self._short)
        self._total_unit = float(pairs.unit.max()) if len(pairs) else 1.0
        self._worth = pairs.unit / self._total_unit  # the periods that repeat are alike in every schedule
        self._total = builder.rows(1)
        builder.add(self._total, pairs.flow, self._worth)

        self.milp = HorizonMilp(builder.build(), self.horizon, problem, backend, clock)
        self.epsilon = _default_epsilon(pairs) if epsilon is None else epsilon
        self.iterations: list[Iteration] = []  # kept here, so that they outlast the clock
        self.total_at_most = np.inf  # in the user's units, over the model's periods
        self._clock = clock
        self._floor = np.zeros(len(pairs))
        self._least_total = -np.inf
        self._unsaturated = np.ones(len(pairs), bool)

    def maximise_total(self) -> None:
        """The paper's maximum-flow model. Every later step keeps the total that it finds."""
        self._clock.report("solving the maximum-flow MILP")
        self.milp.set_costs(self._pairs.flow, -self._worth)
        try:
            self._least_total = -self._minimise().objective
        finally:
            self.total_at_most = -self.milp.bound * self._total_unit
        self.milp.set_costs(self._pairs.flow, 0.0)

    def has_unsaturated(self) -> bool:
        return bool(self._unsaturated.any())

    def raise_level(self) -> float:
        """PFLOW, over the first tier that still has unsaturated pairs."""
        self._report()
        level = self._level
        tier = self._pairs.tier
        self._rising = unsaturated = self._unsaturated & (tier == tier[self._unsaturated].min())
        self.milp.set_row_bounds(level.rows, np.where(unsaturated, 0.0, -np.inf), np.inf)
        self.milp.set_bounds(self._short, 0.0, 0.0)
        self.milp.set_costs(self._short, 0.0)
        self.milp.set_bounds(level.column, 0.0, np.inf)
        self.milp.set_costs(level.column, -1.0)
        self._pflow = self._minimise()
        alpha = -self._pflow.objective if -self._pflow.objective > FEASIBILITY else 0.0
        self._floor[unsaturated] = np.minimum(alpha * level.weight, self._pairs.amount)[unsaturated]
        return alpha * level.unit

    def blocked_at(self, level: float) -> Mask:
        """PSND: the pairs left short of θ = α + ε, when the weighted shortfall is least."""
        unit = self._level.unit
        unsaturated = self._rising
        theta = level / unit + min(self.epsilon / unit, _OUT_OF_REACH)
        self.milp.set_bounds(self._level.column, theta, theta)
        self.milp.set_costs(self._level.column, 0.0)
        self.milp.set_bounds(self._short[unsaturated], 0.0, np.inf)
        self.milp.set_costs(self._short[unsaturated], self._shortfall_costs(unsaturated))
        values = self._minimise().values
        assert values is not None
        blocked: Mask = unsaturated & (values[self._short] > _NOISE)
        return blocked if blocked.any() else self._holding_the_level()

    def saturate(self, blocked: Mask, level: float) -> None:
        self._unsaturated &= ~blocked
        self.iterations.append(Iteration(level, int(self._pairs.repeats[blocked].sum())))

    def _shortfall_costs(self, unsaturated: Mask) -> Floats:
        """μ for each unit of level, where d⁻ is a flow."""
        costs = (self._pairs.importance / self._level.weight)[unsaturated]
        costs = np.maximum(costs / (costs.max() or 1.0), _LEAST_COST)
        scaled: Floats = costs / np.sqrt(costs.min())
        return scaled

    def _holding_the_level(self) -> Mask:
        """Where ε is too small for the solver to see, PFLOW's duals still tell who is saturated."""
        assert self._pflow.duals is not None
        held = np.where(self._rising, self._pflow.duals[self._level.rows] * self._level.weight, -np.inf)
        blocked: Mask = self._rising & (held >= held.max() - abs(held.max()) / 2)
        return blocked

    def _minimise(self) -> Solution:
        """Solve with `f ≥ λ`, easing floors that rounding has left a hair too high."""
        for ease in _EASINGS:
            self._floor *= 1 - ease
            self._least_total *= 1 - ease
            self.milp.set_bounds(self._pairs.flow, self._floor, self._pairs.amount)
            self.milp.set_row_bounds(self._total, self._least_total, np.inf)
            try:
                return self.milp.minimise()
            except Stuck:
                continue
        raise Stuck

    def _report(self) -> None:
        done = sum(each.saturated for each in self.iterations)
        pairs = self._pairs.repeats.sum()
        self._clock.report(
            f"DPFA iteration {len(self.iterations) + 1}: {done:,} of {pairs:,} pairs saturated"
        )


def _default_epsilon(pairs: Pairs) -> float:
    levels = pairs.typical / pairs.weight
    levels = levels[np.isfinite(levels)]
    return _RELATIVE_EPSILON * (float(np.median(levels)) if len(levels) else 1.0)
