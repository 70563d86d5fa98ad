"""Checks a solver's answer against the model, since CVXPY passes on points that are not feasible."""

from __future__ import annotations

import numpy as np

from fairmend.backends.contract import FEASIBILITY
from fairmend.compiler.arrays import Floats
from fairmend.compiler.linear_model import LinearModel

_LP_SLACK = 10 * FEASIBILITY
_MILP_SLACK = 1e-5  # solvers take a column within 1e-6 of a whole number as whole
_MILP_GAP = 1e-6  # SciPy's absolute gap, which cannot be set


def is_feasible(model: LinearModel, values: Floats) -> bool:
    slack = _MILP_SLACK if model.integer.any() else _LP_SLACK
    activity = model.matrix @ values
    size = abs(model.matrix) @ np.abs(values)
    whole = values[model.integer]
    return bool(
        _within(values, model.lower, model.upper, slack * (1 + np.abs(values)))
        and _within(activity, model.row_lower, model.row_upper, slack * (1 + size))
        and (np.abs(whole - np.round(whole)) <= slack).all()
    )


def is_proved(model: LinearModel, values: Floats, duals: Floats) -> bool:
    """Whether the duals show that no point of an LP costs less than this one."""
    reduced = model.cost - model.matrix.T @ duals
    noise = _LP_SLACK * (1 + np.abs(duals).max(initial=0))
    gap = _gap(reduced, values, model.lower, model.upper, noise)
    gap += _gap(duals, model.matrix @ values, model.row_lower, model.row_upper, noise)
    return bool(gap <= _LP_SLACK * (1 + np.abs(model.cost) @ np.abs(values)))


def has_no_gap(cost: float, bound: float) -> bool:
    """Whether a MILP's bound meets its cost. A solver says "optimal" at whatever gap it was content with."""
    return cost - bound <= _MILP_GAP + _LP_SLACK * abs(cost)


def _within(values: Floats, lower: Floats, upper: Floats, slack: Floats) -> bool:
    return bool(((values >= lower - slack) & (values <= upper + slack)).all())


def _gap(prices: Floats, values: Floats, lower: Floats, upper: Floats, noise: float) -> float:
    """What moving each value to the bound that its price favours would save."""
    priced = np.abs(prices) > noise
    favoured = np.where(prices > 0, lower, upper)
    return float(prices[priced] @ (values - favoured)[priced])
