"""Flows under `basic`, by every way of filling."""

from dataclasses import replace

import pytest

from fairmend.backends.choice import choose_backend
from fairmend.compiler.problem import compile_scenario
from fairmend.compiler.symmetry import fold_mirrors
from fairmend.dsl.ir import Basic
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.parameters import AllocationParameters
from fairmend.stdlib.loading import parse

WAYS = {
    "dense cuts": ("highs", AllocationParameters()),
    "sparse cuts": ("highs", AllocationParameters(dense_pool=False)),
    "minimum cuts": ("highs", AllocationParameters(minimum_cuts_from=0)),
    "levels": ("highs", AllocationParameters(metric_rounds=0)),
    "levels by cvxpy": ("cvxpy", AllocationParameters(metric_rounds=0)),
}
HALF = Basic(0.5, by_share=True)


@pytest.fixture(params=WAYS.values(), ids=WAYS)
def table_of(request):
    backend, parameters = request.param

    def table(text, basic):
        scenario = fold_mirrors(replace(parse(text), basic=basic)).scenario
        return StateTable(compile_scenario(scenario), choose_backend(backend, None), parameters)

    return table


def town(supply, source="any", objective="mmf by share"):
    return f"""
    network n {{ node plant supply 1000; node a; link main: plant -> a capacity {supply} }}
    demands n {{
      hospital: {source} -> a amount 10 tier 1
      north: {source} -> a amount 20 users 4
      south: {source} -> a amount 40 users 2
    }}
    disruption {{ main remaining 50% }}
    objective {objective}
    """


@pytest.mark.parametrize("source", ["any", "plant"])
@pytest.mark.parametrize(
    ("supply", "flows"), [(4, [4, 0, 0]), (20, [5, 5, 10]), (38, [8, 10, 20]), (55, [10, 15, 30])]
)
def test_every_need_comes_before_any_comfort(table_of, source, supply, flows):
    assert table_of(town(supply, source), HALF).undamaged_flows()[0] == pytest.approx(flows)


def test_a_need_for_each_user_stops_at_the_amount(table_of):
    # The needs are 6, 20 and 12. Of the 7 left, the hospital takes 4.
    table = table_of(town(45, objective="mmf"), Basic(6))
    assert table.undamaged_flows()[0] == pytest.approx([10, 20, 15])


def test_a_need_in_the_other_form_is_a_floor_that_the_level_must_reach(table_of):
    # The needs leave north at 2.5 a user and south at 10. North alone rises with the 6 to spare.
    table = table_of(town(46, objective="mmf"), HALF)
    assert table.undamaged_flows()[0] == pytest.approx([10, 16, 20])


def test_the_total_is_held_through_every_phase(table_of):
    text = """
    network n { node a, b, c; link a -> b capacity 10; link b -> c capacity 10 }
    demands n { far: a -> c amount 10 tier 1; near: a -> b amount 8; next: b -> c amount 8 }
    objective maxflow then mmf by share
    """
    assert table_of(text, HALF).undamaged_flows()[0] == pytest.approx([2, 8, 8])


def test_the_shortfall_counts_from_the_undamaged_network_tier_by_tier(table_of):
    # Undamaged, the second tier has half its needs, and damaged, a sixth.
    table = table_of(town(20), HALF)
    assert table.undamaged_shortfall == pytest.approx((0, 6 / 4))
    assert table.exact_loss({1: 3}, Clock()).shortfall == pytest.approx((0, 3 * 6 * (25 / 36 - 1 / 4)))


def test_folded_mirrors_fall_as_short_as_the_pairs(table_of):
    text = """
    network n { node a, b; link wire: a <-> b capacity 4 }
    demands n { a -> b amount 9 users 2; b -> a amount 9 users 2 }
    disruption { wire remaining 50% }
    """
    assert table_of(text, Basic(2)).exact_loss({1: 1}, Clock()).shortfall == pytest.approx((4 / 4,))


def test_a_state_can_be_better_than_the_undamaged_network(table_of):
    # Without the farm the town has its need. With it, both have a fifth of theirs.
    text = """
    network n { node plant supply 5; node farm; link spur: plant -> farm }
    demands n { town: any -> plant amount 10 users 100; farm: any -> farm amount 40 }
    disruption { spur }
    objective mmf by share
    """
    table = table_of(text, HALF)
    table.quick_bound([1])
    assert table.repairs_can_hurt
    assert (table.loss(1).shortfall, table.loss(1).unserved(0)) == (pytest.approx((1 - 101 * 0.64,)), 1)
    assert table.rank(table.exact_loss({1: 1}, Clock())) < table.rank(table.exact_loss({0: 1}, Clock()))
