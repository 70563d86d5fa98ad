import math
import tracemalloc
import warnings
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from pathlib import Path

import numpy as np
import pytest
from cvxpy.reductions.solvers.solving_chain import SolvingChain

import fairmend
from fairmend.backends.contract import Stop
from fairmend.backends.cvxpy import CvxpySolver, cvxpy_backend
from fairmend.backends.cvxpy_checks import is_feasible, is_proved
from fairmend.backends.cvxpy_solvers import choose_driver
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.dsl.errors import FairmendError


def shared_link(integer=False):
    """Maximise x + 2y with x + y ≤ 4."""
    builder = ModelBuilder()
    builder.add(builder.rows(1, upper=4), builder.columns(2, cost=[-1, -2], integer=integer))
    return builder.build()


def test_changes_do_not_compile_the_model_again(monkeypatch):
    compiled = []
    apply = SolvingChain.apply
    monkeypatch.setattr(SolvingChain, "apply", lambda *a, **k: compiled.append(1) or apply(*a, **k))
    solver = cvxpy_backend(None)(shared_link())
    first = np.array([0])
    assert solver.solve().objective == pytest.approx(-8)
    solver.set_costs(first, -3)
    solver.set_bounds(first, -math.inf, 5)
    solver.set_row_bounds(first, 1, 6)
    assert solver.solve().objective == pytest.approx(-17)
    assert len(compiled) == 1


def test_a_solver_is_named_in_any_case():
    assert cvxpy_backend("SciPy")(shared_link()).solve().objective == pytest.approx(-8)


@pytest.mark.parametrize(
    ("name", "cause"),
    [("simplex", "no installed solver `simplex`"), ("scs", "not accurate"), ("OSQP", "not accurate")],
)
def test_an_unusable_solver_is_refused_with_the_usable_ones(name, cause):
    with pytest.raises(FairmendError, match=f"{cause}.* are .*HIGHS.*SCIPY"):
        cvxpy_backend(name)


@pytest.mark.parametrize("name", ["SCIP", "CBC", "GLPK_MI"])
def test_an_installed_solver_that_cannot_be_driven_is_refused_by_name(name):
    with pytest.raises(FairmendError, match=rf"solver `{name}` cannot be used: .* are HIGHS\.$"):
        choose_driver(name, ["HIGHS", name])


def test_a_solver_with_no_driver_gets_lps_alone():
    driver = choose_driver("mosek", ["HIGHS", "MOSEK"])
    assert (driver.name, driver.read_bound) == ("MOSEK", None)


def highs_with(**changes):
    return replace(choose_driver("HIGHS", ["HIGHS"]), **changes)


def test_a_milp_called_optimal_with_a_gap_proves_only_the_solvers_bound():
    solution = CvxpySolver(shared_link(integer=True), highs_with(read_bound=lambda _: -8.0005)).solve()
    assert solution.stop is Stop.FAILED
    assert (solution.objective, solution.bound) == pytest.approx((-8, -8.0005))


@pytest.mark.slow
@pytest.mark.parametrize("solver", ["HIGHS", "SCIPY", "GUROBI"])
def test_small_gains_beside_a_large_flow_are_not_lost_in_a_gap(solver, capfd):
    if solver == "GUROBI":
        pytest.importorskip("gurobipy")
    scenario = fairmend.load(Path(__file__).with_name("solver-gap.mend"))
    plan = fairmend.solve(scenario, method="dpfa", backend="cvxpy", solver=solver)
    assert (plan.status, plan.proof.total_flow_at_most) == ("optimal", pytest.approx(2_000_641, abs=0.01))
    assert capfd.readouterr().out == ""


def test_a_solvers_own_exception_is_laid_at_its_door():
    def unlicensed():
        raise RuntimeError("Model too large for this licence.")

    with pytest.raises(FairmendError, match=r"solver `HIGHS` failed: Model too large for this licence\. Cho"):
        CvxpySolver(shared_link(), highs_with(session=unlicensed)).solve()


def test_solving_from_threads_never_touches_the_warning_filters():
    seen = []

    def read_bound(answer):
        seen.append(list(warnings.filters))
        return answer["info"].mip_dual_bound

    def solve(_):
        return CvxpySolver(shared_link(integer=True), highs_with(read_bound=read_bound)).solve().objective

    solve(0)  # libraries add filters of their own as they load
    seen.clear()
    before = list(warnings.filters)
    with ThreadPoolExecutor(4) as pool:
        assert list(pool.map(solve, range(12))) == pytest.approx([-8] * 12)
    assert [*seen, warnings.filters] == [before] * 13


def test_a_solver_without_integers_is_refused_for_a_milp():
    with pytest.raises(FairmendError, match=r"`CLARABEL` cannot be used for models with integers.*HIGHS"):
        cvxpy_backend("CLARABEL")(shared_link(integer=True))


@pytest.mark.parametrize(
    ("values", "integer", "feasible"),
    [
        ([1.5, 2.5], False, True),
        ([1.5, 2.5], True, False),
        ([1, 3.000001], False, False),
        ([-0.000001, 3], False, False),
        ([math.nan, 0], False, False),
    ],
)
def test_points_are_checked(values, integer, feasible):
    assert is_feasible(shared_link(integer), np.array(values)) is feasible


@pytest.mark.parametrize(
    ("values", "dual", "proved"),
    [([0, 4], -2, True), ([0, 3.99999], -2, False), ([4, 0], -1, False), ([0, 4], -3, False)],
)
def test_optima_are_checked(values, dual, proved):
    assert is_proved(shared_link(), np.array(values, float), np.array([dual], float)) is proved


@pytest.mark.slow
def test_compiling_needs_no_memory_for_columns_times_columns():
    builder = ModelBuilder()
    builder.add(builder.rows((5_000, 1), upper=1), builder.columns((5_000, 2), cost=[-1, -2]))
    solver = cvxpy_backend(None)(builder.build())
    tracemalloc.start()
    try:
        assert solver.solve().objective == pytest.approx(-10_000)
        assert tracemalloc.get_traced_memory()[1] < 10_000**2
    finally:
        tracemalloc.stop()
