import math
import tracemalloc

import numpy as np
import pytest
from cvxpy.reductions.solvers.solving_chain import SolvingChain

from fairmend.backends.cvxpy import cvxpy_backend
from fairmend.backends.cvxpy_checks import is_feasible, is_proved
from fairmend.compiler.linear_model import ModelBuilder
from fairmend.dsl.errors import FairmendError


def shared_link(integer=False):
    """Maximise x + 2y with x + y ≤ 4."""
    builder = ModelBuilder()
    builder.add(builder.rows(1, upper=4), builder.columns(2, cost=[-1, -2], integer=integer))
    return builder.build()


def test_changes_do_not_compile_the_model_again(monkeypatch):
    compiled, apply = [], SolvingChain.apply
    monkeypatch.setattr(SolvingChain, "apply", lambda *a, **k: compiled.append(1) or apply(*a, **k))
    solver, first = cvxpy_backend(None)(shared_link()), np.array([0])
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


def test_a_solver_without_integers_is_refused_for_a_milp():
    with pytest.raises(FairmendError, match=r"`CLARABEL` cannot solve models with integers.*HIGHS"):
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
