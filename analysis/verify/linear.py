"""The one call to an LP solver."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import numpy as np
from scipy.optimize import linprog

from fairmend.dsl.errors import FairmendError

_TIGHT = {"primal_feasibility_tolerance": 1e-9, "dual_feasibility_tolerance": 1e-9}
_ZOOMS = (1024, 32)  # the lesser is for when the greater magnifies the last digits of a large total
_NOTICEABLE = 1e-11
_SIMPLEX = (("highs-ds", False), ("highs-ds", True))  # each method, and whether it presolves
_METHODS = (*_SIMPLEX, ("highs-ipm", False))


class UnsolvedError(FairmendError):
    """An LP has no optimum, or the solver could not find it."""


def minimise(cost: Any, methods: Sequence[tuple[str, bool]] = _METHODS, **model: Any) -> Any:
    """SciPy's result for an optimal vertex. Floors that are only just feasible can mislead one method."""
    stall = 10_000 + 20 * len(cost)  # iterations; on such floors a method can also go round for ever
    for method, presolve in methods:
        options = {**_TIGHT, "presolve": presolve, "maxiter": stall}
        result = linprog(cost, **model, method=method, options=options)
        if result.status == 0:
            return result
    raise UnsolvedError(
        "an LP of the check could not be solved, which can happen when the capacities, amounts or users "
        f"of one network span more than nine orders of magnitude ({result.message})"
    )


def minimise_closely(cost: Any, **model: Any) -> Any:
    """As `minimise`, but if the vertex passes a bound, solve again for its error, magnified.

    The solver's tolerance can be the whole flow of one user who shares a link with millions.
    """
    result = minimise(cost, **model)
    slack = model["b_ub"] - model["A_ub"] @ result.x
    residual = model["b_eq"] - model["A_eq"] @ result.x
    room = model["bounds"] - result.x[:, None]
    if np.concatenate([-slack, np.abs(residual), room[:, 0], -room[:, 1]]).max() <= _NOTICEABLE:
        return result
    for zoom in _ZOOMS:
        zoomed = {"b_ub": slack * zoom, "b_eq": residual * zoom, "bounds": room * zoom}
        with suppress(UnsolvedError):
            # Magnified rounding can leave no solution, and on that the interior method may never end.
            correction = minimise(cost, _SIMPLEX, **(model | zoomed))
            correction.x = result.x + correction.x / zoom
            return correction
    return result  # the floors fit only within the tolerance
