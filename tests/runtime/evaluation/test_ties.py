from fairmend.backends.choice import choose_backend
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.evaluation.levels import NOTHING, Levels
from fairmend.runtime.evaluation.loss import Loss
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.parameters import AllocationParameters
from fairmend.stdlib.loading import parse

CITY = """
network n { node a supply 9 }
demands n { clinic: any -> a amount 1 tier 1; city: any -> a amount 5 users 2000000 }
objective maxflow then mmf by share
basic 50%
"""


def rank(losses):
    table = StateTable(compile_scenario(parse(CITY)), choose_backend("highs", None), AllocationParameters())
    return [table.rank(each) for each in losses]


def test_the_total_comes_before_each_shortfall_in_turn_and_those_before_fairness():
    worse_and_worse = [
        Loss(shortfall=(0, -5)),
        Loss(),
        Loss(counts=((NOTHING, 9),)),
        Loss(shortfall=(0, 0.01)),  # one user at 90% of their need, beside two million
        Loss(shortfall=(0.01, -1e6)),
        Loss(total=1, shortfall=(-1,)),
    ]
    ranks = rank(worse_and_worse)
    assert ranks == sorted(set(ranks))


def test_rounding_in_the_shortfall_leaves_the_choice_to_fairness():
    fairer, other = rank([Loss(shortfall=(0, 1e6 + 1e-7)), Loss(counts=((NOTHING, 1),), shortfall=(0, 1e6))])
    assert fairer < other


def test_a_coarse_model_blurs_only_its_own_levels():
    levels = Levels()
    assert levels.code(0.5, 0, 1e-4) == levels.code(0.50002, 0, 1e-4) == levels.code(0.5)
    assert levels.code(0.5) < levels.code(0.50002) < levels.code(0.5002, 0, 1e-4)
