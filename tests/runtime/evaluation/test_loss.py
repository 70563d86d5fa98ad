import math
import random
from collections import Counter

import pytest

from fairmend.runtime.evaluation.levels import Levels, value_of
from fairmend.runtime.evaluation.loss import ZERO, Loss, tidy
from fairmend.runtime.tolerances import SAME_LEVEL


def test_equal_values_are_never_split_by_falling_either_side_of_a_step():
    for step in range(-5, 6):
        levels = Levels()
        edge = math.exp(step * 1_000_003 * SAME_LEVEL)
        assert levels.code(edge * (1 - 1e-12)) == levels.code(edge * (1 + 1e-12))


def test_codes_follow_tier_and_then_size():
    levels = Levels()
    codes = [levels.code(value, tier) for tier in (0, 1) for value in (0.0, 1e-200, 1, 1 + 3e-7, 1e200)]
    assert codes == sorted(set(codes))
    assert value_of(levels.code(12.5, 3)) == (3, pytest.approx(12.5, rel=2 * SAME_LEVEL))


def loss_of(values, undamaged):
    counts = Counter(values)
    counts.subtract(undamaged)
    return Loss(counts=tidy(counts.items()))


def test_the_order_of_summed_losses_is_the_leximin_order_of_the_sorted_values():
    draw = random.Random(1)
    undamaged = [2, 2, 4]
    for _ in range(500):
        plans = [[draw.choices(range(5), k=3) for _ in range(2)] for _ in range(2)]
        orders = [loss_of(one, undamaged).plus(loss_of(two, undamaged), 3).order() for one, two in plans]
        values = [sorted(one + 3 * two) for one, two in plans]
        assert (orders[0] < orders[1], orders[0] == orders[1]) == (
            values[0] > values[1],
            values[0] == values[1],
        )


@pytest.mark.parametrize("beyond", [(), ((6, -9),), ((6, 9),), ((70, -1),)])
def test_a_loss_known_only_in_part_is_below_whatever_it_turns_out_to_be(beyond):
    known = Loss(counts=((1, 2),), known_to=5)
    assert known.order() < Loss(counts=((1, 2), *beyond)).order()
    assert known.order() > Loss(counts=((1, 2), (5, -1))).order()


def test_a_bound_that_beats_the_undamaged_network_is_raised_to_no_loss():
    assert Loss(counts=((1, -2), (3, 2))).at_least_zero() == ZERO
    assert Loss(1.0, ((1, -2), (3, 2))).at_least_zero().counts == ((1, -2), (3, 2))


def test_models_of_different_precision_do_not_take_each_others_values():
    levels = Levels()
    assert levels.code(0.5**10, tolerance=1e-4) < levels.code(0.5, tolerance=1e-5)
