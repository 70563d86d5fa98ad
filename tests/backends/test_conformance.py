"""The solver contract, as every backend must keep it. All expected values are worked out by hand."""

import math
from importlib.util import find_spec

import numpy as np
import pytest
from scipy import sparse

from fairmend.backends.choice import choose_backend
from fairmend.backends.contract import Stop
from fairmend.compiler.linear_model import ModelBuilder

INF = math.inf
OPTIONAL = {"CPLEX": "cplex", "GLPK": "cvxopt", "GUROBI": "gurobipy"}  # tried where installed
CHOICES = [("highs", None), ("cvxpy", None), ("cvxpy", "SCIPY"), ("cvxpy", "CLARABEL")]
CHOICES += [("cvxpy", solver) for solver, package in OPTIONAL.items() if find_spec(package)]
MILP_CHOICES = [choice for choice in CHOICES if choice[1] not in ("CLARABEL", "GLPK")]


def name_of(choice):
    return "-".join(filter(None, choice))


@pytest.fixture(params=CHOICES, ids=name_of)
def backend(request):
    return choose_backend(*request.param)


@pytest.fixture(params=MILP_CHOICES, ids=name_of)
def milp_backend(request):
    return choose_backend(*request.param)


def close(expected):
    return pytest.approx(expected, abs=1e-9)


def at(*indices):
    return np.array(indices, np.int64)


def model_of(cost, rows, *, lower=0.0, upper=INF, whole=()):
    """Each row is (lower, coefficients, upper)."""
    builder = ModelBuilder()
    for j, price in enumerate(cost):
        builder.columns(1, cost=price, lower=lower, upper=upper, integer=j in whole)
    for low, coefficients, high in rows:
        builder.add(builder.rows(1, lower=low, upper=high), np.arange(len(cost)), coefficients)
    return builder.build()


def workshop(**more):
    """Maximise 3x + 2y with x + y ≤ 4 and 2x + y ≤ 7: the corner (3, 1). The last row is free."""
    return model_of([-3, -2], [(-INF, [1, 1], 4), (-INF, [2, 1], 7), (-INF, [1, -1], INF)], **more)


def market_split():
    """Needs millions of nodes to prove, though any 0-1 choice is feasible."""
    weights = np.random.default_rng(1).integers(0, 100, (6, 50))
    builder = ModelBuilder()
    chosen = builder.columns(50, upper=1, integer=True)
    rows = builder.rows(6, lower=weights.sum(axis=1) // 2, upper=weights.sum(axis=1) // 2)
    builder.add(rows[:, None], chosen, weights)
    builder.add(rows, builder.columns((2, 6), cost=1), [[1], [-1]])
    return builder.build()


def test_an_lp_gives_values_objective_bound_and_duals(backend):
    solution = backend(workshop()).solve()
    assert solution.stop is Stop.OPTIMAL
    assert solution.values == close([3, 1])
    assert (solution.objective, solution.bound) == close((-11, -11))
    assert solution.duals == close([-1, -1, 0])


def test_duals_of_lower_bounds_equations_and_ranges(backend):
    rows = [(1, [1, 0, 0], INF), (2, [0, 1, 0], 2), (-4, [0, 0, 1], 3)]
    solver = backend(model_of([5, -7, 2], rows, lower=-INF))
    assert solver.solve().duals == close([5, -7, 2])
    solver.set_costs(at(1, 2), [7, -2])
    solution = solver.solve()
    assert solution.values == close([1, 2, 3])
    assert solution.duals == close([5, 7, -2])


def test_row_bounds_move_between_finite_and_infinite(backend):
    solver = backend(workshop())
    solver.solve()
    solver.set_row_bounds(at(2), -INF, 0)
    assert solver.solve().values == close([2, 2])
    solver.set_row_bounds(at(1, 2), -INF, INF)
    solution = solver.solve()
    assert solution.values == close([4, 0])
    assert solution.duals == close([-3, 0, 0])


def test_an_equation_can_be_moved_loosened_and_made_again(backend):
    solver = backend(model_of([1], [(2, [1], 2)]))
    row = at(0)
    for lower, upper in [(2, 2), (3, 3), (1, INF), (5, 5)]:
        solver.set_row_bounds(row, lower, upper)
        solution = solver.solve()
        assert (*solution.values, *solution.duals) == close((lower, 1))


def test_column_bounds_move_between_finite_and_infinite(backend):
    solver = backend(workshop())
    solver.set_bounds(at(0), 0, 1)
    assert solver.solve().values == close([1, 3])
    solver.set_bounds(at(0, 1), [-INF, 5], INF)
    assert solver.solve().values == close([-1, 5])
    solver.set_bounds(at(0, 1), 0.5, 0.5)
    assert solver.solve().objective == close(-2.5)


def test_indices_may_be_empty_unsorted_or_a_table(backend):
    solver = backend(model_of([-1] * 4, [], upper=9))
    solver.set_bounds(at(), 0, 0)
    solver.set_row_bounds(at(), 0, 0)
    solver.set_costs(at(), 0)
    solver.set_bounds(np.array([[3, 0], [2, 1]]), 0, [[1], [2]])
    assert solver.solve().values == close([1, 2, 2, 1])


def test_the_model_and_earlier_solutions_are_left_alone(backend):
    model = workshop()
    solver = backend(model)
    first = solver.solve()
    solver.set_costs(at(0), 1)
    solver.set_bounds(at(1), 0, 2)
    solver.set_row_bounds(at(0), 0, 3)
    assert solver.solve().values == close([0, 2])
    assert first.values == close([3, 1])
    assert backend(model).solve().values == close([3, 1])


def test_an_infeasible_model_has_no_values_and_can_be_mended(backend):
    solver = backend(workshop())
    solver.solve()
    solver.set_bounds(at(0), 5, INF)
    solution = solver.solve()
    assert (solution.stop, solution.values, solution.duals) == (Stop.INFEASIBLE, None, None)
    solver.set_bounds(at(0), 0, INF)
    assert solver.solve().objective == close(-11)


def test_an_unbounded_model_proves_no_bound(backend, request):
    solution = backend(model_of([-1, 0], [(-INF, [1, -1], 1)])).solve()
    # These two take the backend's stand-in for infinity at its word, and the checks reject their answer.
    literal = request.node.callspec.params["backend"][1] in ("CPLEX", "GLPK")
    assert (solution.stop, solution.bound) == (Stop.FAILED if literal else Stop.UNBOUNDED, -INF)


def test_an_empty_model_is_solved(backend):
    solution = backend(ModelBuilder().build()).solve()
    assert (solution.stop, solution.objective, len(solution.values)) == (Stop.OPTIMAL, 0, 0)


def test_a_difference_of_a_ten_millionth_is_seen(backend):
    solver = backend(model_of([-1], [(-INF, [1], 1 + 1e-7), (-INF, [1], 1)]))
    solution = solver.solve()
    assert solution.values == close([1])
    assert solution.duals == pytest.approx([0, -1], abs=1e-5)


@pytest.mark.slow
def test_twenty_thousand_columns_are_solved(backend, request):
    if request.node.callspec.params["backend"][1] in OPTIONAL:
        pytest.skip("too large for a free licence, and slow in GLPK")
    builder = ModelBuilder()
    pairs = builder.columns((10_000, 2), cost=[-1, -2])
    builder.add(builder.rows((10_000, 1), upper=1), pairs)
    assert backend(builder.build()).solve().objective == pytest.approx(-20_000, rel=1e-9)


def test_a_milp_keeps_only_its_integers_whole_and_has_no_duals(milp_backend):
    solver = milp_backend(workshop(whole=[0]))
    solver.set_row_bounds(at(1), -INF, 6.75)
    solution = solver.solve()
    assert solution.stop is Stop.OPTIMAL
    assert solution.values == pytest.approx([3, 0.75], abs=1e-6)
    assert (solution.objective, solution.bound) == pytest.approx((-10.5, -10.5), abs=1e-6)
    assert solution.duals is None


def test_a_milp_is_solved_with_no_gap_from_any_start(milp_backend):
    """The start is within 0.001% of the optimum, which the usual gap would accept."""
    model = model_of([-1e5, -1e5 - 1, -1e5 - 0.5], [(-INF, [2, 3, 2], 3)], upper=1, whole=[0, 1, 2])
    solution = milp_backend(model).solve(start=np.array([1.0, 0, 0]))
    assert solution.values == close([0, 1, 0])


def test_a_milp_with_no_whole_point_is_infeasible(milp_backend):
    solution = milp_backend(model_of([1], [(0.2, [1], 0.8)], whole=[0])).solve()
    assert (solution.stop, solution.values) == (Stop.INFEASIBLE, None)


@pytest.mark.slow
@pytest.mark.parametrize("seconds", [0, 0.2])
def test_at_a_time_limit_any_values_are_feasible(milp_backend, seconds):
    model = market_split()
    solution = milp_backend(model).solve(seconds=seconds)
    assert solution.stop is Stop.LIMIT
    assert solution.bound <= solution.objective
    assert solution.values is None or model.matrix @ solution.values == pytest.approx(model.row_lower)


def test_a_cancelled_milp_stops_and_can_be_solved_again(milp_backend):
    solver = milp_backend(market_split())
    assert solver.solve(cancelled=lambda: True).stop is Stop.LIMIT
    solver.set_bounds(np.arange(50), 0, 0)
    assert solver.solve().stop is Stop.OPTIMAL


def test_added_columns_take_part_in_later_solves(backend):
    # z makes room in the first row and takes a quarter as much from the second. Then x is not worth
    # making, and y = 4 + z = 7 - z / 4.
    solver = backend(workshop())
    solver.solve()
    solver.add_columns(sparse.csc_array([[-1.0], [0.25], [0.0]]))
    assert solver.solve().values == close([0, 6.4, 2.4])
