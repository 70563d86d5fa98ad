"""The solvers that can be driven through CVXPY: how each is told to be exact, silent and on time.

One with no entry here runs with its defaults, and so gets LPs alone: their answers can be checked against
the duals, whereas on a MILP it may stop at a gap and ignore the time limit.
"""

from __future__ import annotations

import math
import signal
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager, nullcontext
from dataclasses import dataclass
from typing import Any

from fairmend.backends.contract import FEASIBILITY
from fairmend.dsl.errors import FairmendError

DEFAULT_SOLVER = "HIGHS"

Settings = dict[str, Any]


@dataclass(frozen=True, slots=True)
class Attempt:
    """One call of a solver. The second attempt at a model goes without presolve."""

    integers: bool
    seconds: float
    presolve: bool


@dataclass(frozen=True, slots=True)
class Driver:
    """A solver is given a MILP only if `read_bound` can tell what it proved, from the solver's own answer."""

    name: str
    settings: Callable[[Attempt], Settings] = lambda attempt: {}
    read_bound: Callable[[Any], float] | None = None
    session: Callable[[], AbstractContextManager[Settings]] = lambda: nullcontext({})  # open during a call
    after: Callable[[Any], None] = lambda answer: None  # is shown each answer first


def choose_driver(wanted: str | None, installed: Sequence[str]) -> Driver:
    """The driver of a solver that is named in any case."""
    name = DEFAULT_SOLVER if wanted is None else wanted.upper()
    usable = set(installed) - _INEXACT - _NO_DUALS
    if name in usable:
        return _DRIVERS.get(name, Driver(name))
    if name in _INEXACT:
        cause = f"the solver `{wanted}` is not accurate enough to tell fair flows from nearly fair ones"
    elif name in _NO_DUALS:
        cause = f"the solver `{wanted}` cannot be used: CVXPY does not get from it the duals that prove flows"
    else:
        cause = f"CVXPY has no installed solver `{wanted}`"
    raise FairmendError(f"{cause}. The installed solvers that can be used are {', '.join(sorted(usable))}.")


def milp_solvers(installed: Sequence[str]) -> list[str]:
    return sorted(name for name, driver in _DRIVERS.items() if driver.read_bound and name in installed)


def _highs(attempt: Attempt) -> Settings:
    exact = {"mip_rel_gap": 0.0, "mip_abs_gap": FEASIBILITY} if attempt.integers else _SIMPLEX_TOLERANCES
    return {**exact, "time_limit": attempt.seconds, "presolve": "choose" if attempt.presolve else "off"}


def _scipy(attempt: Attempt) -> Settings:
    exact = {"mip_rel_gap": 0.0} if attempt.integers else _SIMPLEX_TOLERANCES
    limit = {"time_limit": attempt.seconds} if math.isfinite(attempt.seconds) else {}
    return {"scipy_options": {**exact, **limit, "presolve": attempt.presolve}}


def _clarabel(attempt: Attempt) -> Settings:
    """It often stalls just short of these tolerances, at a point that passes the checks all the same."""
    exact = dict.fromkeys(("tol_feas", "tol_gap_abs", "tol_gap_rel"), 1e-13)
    second = (
        {} if attempt.presolve else {"equilibrate_enable": False, "static_regularization_constant": 1e-11}
    )
    return {**exact, **second, "time_limit": attempt.seconds, "accept_unknown": True}


def _gurobi(attempt: Attempt) -> Settings:
    gaps = {"MIPGap": 0.0, "MIPGapAbs": FEASIBILITY}
    tolerances = {"FeasibilityTol": FEASIBILITY, "OptimalityTol": FEASIBILITY}
    exact = gaps if attempt.integers else tolerances
    return {**exact, "TimeLimit": attempt.seconds, "Presolve": -1 if attempt.presolve else 0}


@contextmanager
def _gurobi_session() -> Iterator[Settings]:
    """The default environment prints the licence as it starts, and threads must not share one."""
    import gurobipy

    with gurobipy.Env(params={"OutputFlag": 0}) as environment:
        yield {"env": environment}


def _cplex(attempt: Attempt) -> Settings:
    gaps = {"mip.tolerances.mipgap": 0.0, "mip.tolerances.absmipgap": FEASIBILITY}
    tolerances = {"simplex.tolerances.feasibility": FEASIBILITY, "simplex.tolerances.optimality": FEASIBILITY}
    exact = gaps if attempt.integers else tolerances
    limit = {"timelimit": attempt.seconds} if math.isfinite(attempt.seconds) else {}
    return {"cplex_params": {**exact, **limit, "preprocessing.presolve": int(attempt.presolve)}}


def _cplex_bound(answer: Any) -> float:
    return float(answer["model"].solution.MIP.get_best_objective())


def _after_cplex(answer: Any) -> None:
    """Pass on what was swallowed: an exception by CVXPY, or Ctrl-C by CPLEX's own signal handler."""
    model = answer["model"]
    if "solve_time" not in answer:
        model.solve()  # raises it again
    codes = model.solution.status
    aborted = (codes.abort_user, codes.MIP_abort_feasible, codes.MIP_abort_infeasible)
    if model.solution.get_status() in aborted:
        signal.raise_signal(signal.SIGINT)


@contextmanager
def _one_at_a_time() -> Iterator[Settings]:
    """CPLEX swaps the process's Ctrl-C handler during a call, and GLPK's settings are global."""
    with _TURN:
        yield {}


def _glpk(attempt: Attempt) -> Settings:
    milliseconds = math.ceil(min(attempt.seconds * 1000, 2**31 - 1))
    return {"glpk": {"tol_bnd": FEASIBILITY, "tol_dj": FEASIBILITY, "tm_lim": milliseconds}}


_TURN = threading.Lock()
_SIMPLEX_TOLERANCES = {"primal_feasibility_tolerance": FEASIBILITY, "dual_feasibility_tolerance": FEASIBILITY}
_DRIVERS = {
    driver.name: driver
    for driver in (
        Driver("CLARABEL", _clarabel),
        Driver("CPLEX", _cplex, _cplex_bound, _one_at_a_time, _after_cplex),
        Driver("GLPK", _glpk, session=_one_at_a_time),
        Driver("GUROBI", _gurobi, lambda answer: answer["model"].ObjBound, _gurobi_session),
        Driver("HIGHS", _highs, lambda answer: answer["info"].mip_dual_bound),
        Driver("SCIPY", _scipy, lambda answer: answer["mip_dual_bound"]),
    )
}
# First-order methods stop near 1e-5, far above the distance at which two levels count as different.
_INEXACT = frozenset({"COSMO", "MPAX", "OSQP", "PDLP", "PROXQP", "QPALM", "SCS"})
_NO_DUALS = frozenset({"CBC", "GLPK_MI", "SCIP"})
