import json
import signal
from dataclasses import replace
from pathlib import Path

import pytest

from fairmend.dsl.errors import FairmendError
from fairmend.dsl.ir import Element
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import AnnealingParameters, LocalParameters, Parameters, SearchParameters
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import load, parse

CASES = sorted((Path(__file__).parents[1] / "cases").glob("*/*.mend"))


def sorted_values(plan, expected):
    scoring = expected.get("demands", {})
    cells = [
        (terms["tier"], flow / terms["per"])
        for stage in plan.stages
        for network, flows in stage.flows.items()
        for name, flow in flows.items()
        for terms in [scoring.get(f"{network}.{name}", {"per": 1, "users": 1, "tier": 99})]
        for _ in range(terms["users"] * stage.periods)
    ]
    return [value for _, value in sorted(cells)]


@pytest.mark.parametrize("backend", ["highs", "cvxpy"])
@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
@pytest.mark.slow
def test_cases_whose_every_schedule_was_tried(case, backend):
    expected = json.loads(case.with_suffix(".expected.json").read_text())
    options = Options(backend=backend)
    fair = solve(load(case), options)
    most = solve(load(case, objective="maxflow"), options)
    levels = [value for value, count, *_ in expected["mmf_levels"] for _ in range(count)]
    total = sum(
        stage.periods * sum(flows.values()) for stage in most.stages for flows in stage.flows.values()
    )
    assert (fair.status, most.status) == ("optimal", "optimal")
    assert sorted_values(fair, expected) == pytest.approx(levels, rel=1e-5, abs=0)
    assert total == pytest.approx(expected["maxflow_total"], rel=1e-6)


# The village is two repairs away and the farm one. Village first: 2 × 10 + 3 × 1 = 23 user-periods.
# Farm first, as a rule that looks one repair ahead would: 1 × 1 + 3 × 10 = 31.
VALLEY = """
network n {
  node well supply 99; node farm, ford, village
  link lane: well -> farm; link upper: well -> ford; link lower: ford -> village
}
demands n { farm: any -> farm amount 1; village: any -> village amount 10 users 10 }
disruption { lane; upper; lower }
"""


def order(plan):
    return [repair.element for repair in plan.repairs]


def test_a_given_order_is_kept_and_never_called_optimal():
    plan = evaluate(parse(VALLEY), [Element("n", "lower")], name="mine")
    assert (order(plan), plan.method, plan.status) == (["lower", "lane", "upper"], "mine", "feasible")


BEYOND_PROOF = Options(
    parameters=Parameters(
        search=SearchParameters(first_cells=0, second_cells=0, last_cells=0),
        local=LocalParameters(trials_in_vain=10),
        annealing=AnnealingParameters(most_first_steps=50, cycles_in_vain=2),
    )
)


def test_beyond_proof_the_plan_says_what_is_proved():
    plan = solve(parse(VALLEY), BEYOND_PROOF)
    assert (plan.status, plan.proof.unserved_at_least) == ("feasible", 23)
    assert plan.proof.gap == 0
    assert plan.proof.summary == (
        "Settled: who is reconnected when. This plan leaves 23 user-periods without service, and no plan "
        "leaves fewer. Not settled: how evenly flow is shared meanwhile."
    )


def test_a_plan_that_loses_nothing_needs_no_search():
    text = VALLEY.replace("lane; upper; lower }", "lane remaining 50% }")
    assert solve(parse(text), Options(time_limit=0)).status == "optimal"


GRID = """
network n { grid(4, 4) capacity 3; node r1c1 supply 12 }
demands n { each_node() amount 1 }
disruption { random_links(n, 14) work 1 to 3 }
crews 2
"""


@pytest.mark.slow
def test_one_seed_gives_one_plan_when_the_clock_does_not_cut_in():
    options = replace(BEYOND_PROOF, seed=5, time_limit=float("inf"))
    assert solve(parse(GRID), options) == solve(parse(GRID), options)


def test_ctrl_c_leaves_the_best_plan_so_far_with_its_flows():
    def press(doing):
        if doing.startswith("searching") and "Ctrl-C" not in doing and not pressed:
            pressed.append(doing)
            signal.raise_signal(signal.SIGINT)

    pressed = []
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        plan = solve(parse(VALLEY), Options(progress=press))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    assert (plan.status, plan.interrupted, order(plan)) == ("feasible", True, ["upper", "lower", "lane"])
    assert plan.stages[-1].flows == {"n": {"farm": 1, "village": 10}}


@pytest.mark.parametrize("limit", [0, 60])
@pytest.mark.parametrize("objective", ["mmf", "maxflow", "maxflow then mmf"])
def test_the_largest_numbers_of_the_language_cost_only_their_stages(objective, limit):
    text = VALLEY.replace("users 10", "users 1e12").replace("lane;", "lane work 1e9 from 1e9;")
    plan = solve(parse(text + "horizon 1e9", objective=objective), Options(time_limit=limit))
    assert [(stage.first, stage.last) for stage in plan.stages] == [(1, 2), (3, 10**9)]
    assert plan.stages[1].flows == {"n": {"farm": 0, "village": 10}}


@pytest.mark.parametrize("change", [("amount 1;", "amount 1e-9;"), ("users 10", "users 1e10")])
def test_numbers_too_far_apart_for_the_solver_are_never_called_optimal(change):
    plan = solve(parse(VALLEY.replace(*change)))
    assert plan.status == "feasible"
    assert "network `n` span a factor of 1e+10" in plan.proof.summary


@pytest.mark.parametrize(
    "options", [Options(method="luck"), Options(backend="abacus"), Options(solver="SCS")]
)
def test_a_wrong_option_is_named(options):
    with pytest.raises(FairmendError, match=r"luck|abacus|SCS"):
        solve(parse(VALLEY), options)
