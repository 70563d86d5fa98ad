"""Each heuristic reaches a value that is known by hand, and that its start does not have."""

from dataclasses import replace

import pytest

from fairmend.analysis.metrics import measure
from fairmend.backends.choice import choose_backend
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import AllocationParameters, LocalParameters, Parameters, SearchParameters
from fairmend.runtime.scheduling.dispatch import dispatch
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.search.feasibility import dispatchers, with_access
from fairmend.runtime.search.local import LocalSearch
from fairmend.runtime.search.reverse_greedy import reverse_greedy_order
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse

NO_PROOF = Parameters(
    search=SearchParameters(few_jobs=0, most_first_choices=-1, most_signed_jobs=0),
    local=LocalParameters(trials_in_vain=20, rounds_in_vain=1),
)


def trickle(cabins, main="a, b"):
    """A city is on a trickle until both halves of its main are back. Each cabin has one user and one pipe."""
    pipes = "; ".join(f"node c{i}; link p{i}: well -> c{i}" for i in range(cabins))
    wants = "; ".join(f"any -> c{i} amount 1" for i in range(cabins))
    return parse(f"""
    network w {{
      node well supply 1000; node mid, city; {pipes}
      link a: well -> mid; link b: mid -> city; link drip: well -> city capacity 25
    }}
    demands w {{ {wants}; any -> city amount 100 users 100 }}
    disruption {{ {", ".join(f"p{i}" for i in range(cabins))}, {main} }}
    objective mmf by share; basic 50%
    """)


def parts(scenario):
    problem = compile_scenario(scenario)
    evaluator = ByStates(problem, choose_backend("highs", None), AllocationParameters())
    return evaluator, dispatchers(problem, Clock())[0][0].rules


def test_the_greedy_order_sees_repairs_that_help_only_together():
    evaluator, _ = parts(trickle(6))
    assert set(reverse_greedy_order(evaluator.table(Clock()), range(8), Clock())[:2]) == {6, 7}


@pytest.mark.slow
def test_annealing_finds_a_late_job_that_brings_a_large_gain_in_a_few_steps():
    evaluator, rules = parts(trickle(60, main="a"))

    def guide(schedule, limit):
        return evaluator.guide(schedule, limit, 0, Clock())

    search = LocalSearch(LocalParameters(steps_a_job=1), seed=0)
    assert search.anneal(rules, dispatch(rules, Policy(range(61))), guide, 1, Clock()).start[60] <= 2


@pytest.mark.slow
def test_a_plan_beyond_proof_states_its_shortfall_and_bounds():
    plan = solve(trickle(16), Options(parameters=NO_PROOF))
    assert measure(plan).basic.shortfall == pytest.approx(2 * (25 + 16) + 16 * 17 / 2)
    assert (plan.status, plan.proof.prompt_only) == ("feasible", True)
    assert plan.proof.unserved_at_least == 16 * 17 / 2
    assert 200 < plan.proof.shortfall_at_least <= measure(plan).basic.shortfall


@pytest.mark.parametrize(
    ("supply", "islanders", "least"),
    [
        (9, "", 1 + 2),  # one waits a period, and the other two
        (9, "any -> island amount 5", 1 + 2),  # they lose nothing that the undamaged network gives
        (1, "", 1),  # whoever has a path may take all
    ],
)
@pytest.mark.slow
def test_the_flow_lost_is_bounded_under_basic_service(supply, islanders, least):
    scenario = parse(f"""
    network w {{ node well supply {supply}; node a, b, island; link x: well -> a; link y: well -> b }}
    demands w {{ any -> a amount 1; any -> b amount 1; {islanders} }}
    disruption {{ x, y }}
    objective maxflow then mmf by share; basic 50%
    """)
    plan = solve(scenario, Options(parameters=NO_PROOF))
    assert plan.proof.flow_lost_at_least == pytest.approx(least, abs=1e-4)


@pytest.mark.slow
def test_ten_jobs_are_proved_over_prompt_schedules():
    plan = solve(trickle(8))
    assert (plan.status, plan.proof.prompt_only) == ("optimal", True)
    assert "prompt" in plan.proof.summary
    assert measure(plan).basic.shortfall == pytest.approx(2 * (25 + 8) + 8 * 9 / 2)


@pytest.mark.slow
def test_many_detours_are_mended_longest_first_though_everybody_has_a_path():
    lanes = "; ".join(
        f"node n{i}; link d{i}: hub -> n{i} time 1; link round{i}: hub -> n{i} time {i + 2}"
        for i in range(40)
    )
    plan = solve(
        parse(f"""
        network roads {{ model distance; node hub supply 1; {lanes} }}
        demands roads {{ {"; ".join(f"any -> n{i} amount 1" for i in range(40))} }}
        disruption {{ {", ".join(f"d{i}" for i in range(40))} }}
        """),
        Options(parameters=NO_PROOF),
    )
    assert [repair.element for repair in plan.repairs] == [f"d{i}" for i in reversed(range(40))]


LANE = """
network roads { node yard, mid, far; link near: yard -- mid time 1; link bridge: mid -- far time 4 }
network w { node well supply 9; node a, b; link x: well -> a; link y: well -> b }
demands w { any -> a amount 1; any -> b amount 1 }
travel on roads; crews { team: 1 at roads.yard }
"""


def test_the_road_to_a_job_is_put_before_it():
    _, rules = parts(
        parse(LANE + "disruption { w.x at roads.far; w.y at roads.yard; roads.bridge; roads.near }")
    )
    assert with_access(rules, range(4)) == [3, 2, 0, 1]


def test_a_member_who_looks_down_the_list_takes_the_nearer_job_first():
    _, rules = parts(parse(LANE + "disruption { w.x at roads.far; w.y at roads.mid }"))
    assert dispatch(rules, Policy([0, 1])).start == (6, 11)
    assert dispatch(rules, Policy([0, 1], window=2)).start == (7, 2)


@pytest.mark.parametrize("back", [1, 2])
def test_the_bound_allows_for_a_job_that_is_back_sooner_than_its_work(back):
    text = (
        LANE + f"disruption {{ w.x work 9 at roads.far; w.y at roads.mid }}; progress {{ w.x back {back} }}"
    )
    plan = solve(replace(parse(text), horizon=20), Options(parameters=NO_PROOF))
    assert measure(plan).unserved_user_periods == (back - 1) + 2
    assert plan.proof.unserved_at_least <= (back - 1) + 2


def test_without_a_horizon_the_gap_leaves_out_those_whom_no_repair_can_reach():
    text = """
    network w { node well supply 9; node a, island; link x: well -> a }
    demands w { any -> a amount 1 users 2; any -> island amount 1 users 1000 }
    disruption { x work 3 }; objective mmf by share; basic 50%
    """
    proof = solve(parse(text), Options(parameters=NO_PROOF)).proof
    assert (proof.shortfall_at_least, proof.gap) == (6, 0)
    assert "shortfall of 6, apart from 1,000 users" in proof.summary
