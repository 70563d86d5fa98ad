"""The method `dpfa`, against the reference cases' known answers and small cases worked out by hand."""

import json
import math
import signal
from pathlib import Path

import pytest
from pytest import approx

from fairmend.backends.contract import Solution, Stop
from fairmend.backends.highs import HighsSolver
from fairmend.dsl.errors import FairmendError
from fairmend.runtime.options import Options
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import load, parse
from fairmend.testing.invariants import check_dpfa, check_fair, check_feasible

CASES = sorted(Path(__file__).parents[2].glob("cases/*/*.mend"))
BOTH_BACKENDS = pytest.mark.parametrize("backend", ["highs", "cvxpy"])


def star(west="", east="", rest="disruption { net.thin; net.wide }", objective=None):
    return parse(
        f"""
        network net {{
          node hub, west, east
          link thin: hub -> west capacity 3
          link wide: hub -> east capacity 10
        }}
        demands net {{
          west: hub -> west {west}
          east: hub -> east {east}
        }}
        {rest}
        """,
        objective=objective,
    )


def run(scenario, **options):
    return solve(scenario, Options(method="dpfa", **options))


def order(plan):
    return [repair.element for repair in plan.repairs]


def iterations(plan):
    return [(approx(step.level), step.saturated) for step in plan.effort.iterations]


def total(plan):
    return sum(stage.periods * sum(flows.values()) for stage in plan.stages for flows in stage.flows.values())


def expected(case):
    return json.loads(case.with_suffix(".expected.json").read_text(encoding="utf-8"))


@pytest.mark.parametrize("case", CASES, ids=lambda case: case.stem)
@pytest.mark.slow
def test_the_maximum_flow_is_proved(case):
    plan = run(load(case, objective="maxflow"))
    check_feasible(plan)
    assert plan.status == "optimal"
    assert total(plan) == approx(expected(case)["maxflow_total"], rel=1e-6, abs=0)


@pytest.mark.parametrize(
    "case", [c for c in CASES if c.parent.name == "features"], ids=lambda case: case.stem
)
@pytest.mark.slow
def test_every_feature_is_in_the_milp(case):
    plan = run(load(case))
    check_dpfa(plan)
    check_fair(plan)
    assert plan.proof.summary.startswith("DPFA ended")


@pytest.mark.slow
def test_abilene_with_six_links_down_runs_to_its_end(corpus):
    """Floors copied from the MILP's own solutions make this model falsely infeasible."""
    case = corpus / "cases/paper/abilene-06.mend"
    plan = run(load(case), time_limit=math.inf)
    assert sum(step.saturated for step in plan.effort.iterations) == 6 * 132
    assert iterations(plan)[0] == tuple(expected(case)["mmf_levels"][0])


@BOTH_BACKENDS
def test_a_tie_at_one_level_costs_a_later_one(backend):
    plan = run(star(), backend=backend)
    assert (plan.method, plan.status, order(plan)) == ("dpfa", "feasible", ["thin", "wide"])
    assert iterations(plan) == [(0, 3), (3, 2), (10, 1)]


@pytest.mark.parametrize("weight", ["users 2", "priority 2"])
def test_mu_is_users_times_priority(weight):
    assert order(run(star(east=weight))) == ["wide", "thin"]
    assert order(run(star(west="users 2 priority 2", east="users 3"))) == ["thin", "wide"]


def test_an_earlier_tier_is_filled_first_whatever_the_weights():
    plan = run(star(west="users 6", east="tier 1"))
    assert order(plan) == ["wide", "thin"]
    assert iterations(plan) == [(0, 1), (10, 2), (0, 2), (0.5, 1)]


def test_the_total_comes_first_where_the_objective_says_so():
    plan = run(star(west="users 6", objective="maxflow then mmf"))
    assert (plan.status, order(plan)) == ("feasible", ["wide", "thin"])


@pytest.mark.parametrize(
    ("epsilon", "steps"),
    [(6.9, [(3, 1), (10, 1)]), (7.1, [(3, 2)]), (1e-30, [(3, 1), (10, 1)]), (1e30, [(3, 2)])],
)
def test_epsilon_joins_the_levels_within_it_but_the_flows_stay_exact(epsilon, steps):
    plan = run(star(rest=""), epsilon=epsilon)
    assert iterations(plan) == steps
    assert plan.stages[0].flows["net"] == approx({"west": 3, "east": 10})


def test_epsilon_and_levels_are_shares_under_by_share():
    scenario = star("amount 6", "amount 12.5", rest="objective mmf by share")
    assert iterations(run(scenario, epsilon=0.29)) == [(0.5, 1), (0.8, 1)]
    assert iterations(run(scenario, epsilon=0.31)) == [(0.5, 2)]


def test_the_default_epsilon_is_the_papers_on_capacities_of_1000():
    assert "ε = 0.005." in run(parse('include "stdlib:abilene"'), time_limit=0).proof.summary


def test_a_long_horizon_costs_no_more_and_counts_every_pair():
    rest = "disruption { net.thin; net.wide }; horizon 100000"
    assert iterations(run(star(rest=rest))) == [(0, 3), (3, 99_999), (10, 99_998)]
    assert run(star(rest=rest, objective="maxflow")).proof.total_flow_at_most == approx(10 + 13 * 99_998)


def test_jobs_past_the_horizon_are_scheduled_and_nobody_waits_for_nothing():
    plan = run(star(rest="disruption { net.thin work 4; net.wide work 2 }; horizon 3", objective="maxflow"))
    assert [(r.element, r.start, r.restored) for r in plan.repairs] == [("wide", 1, 3), ("thin", 3, 7)]


def test_a_crew_waits_where_that_is_best():
    plan = run(star(rest="disruption { net.thin work 9; net.wide from 2 }", objective="maxflow"))
    assert [(r.element, r.start) for r in plan.repairs] == [("wide", 2), ("thin", 3)]


@pytest.mark.parametrize("objective", ["mmf", "maxflow", "maxflow then mmf"])
def test_demands_that_want_nothing_get_a_plan(objective):
    plan = run(star("amount 0", "amount 0", objective=objective))
    assert (len(plan.repairs), total(plan), plan.effort.iterations) == (2, 0, ())


@BOTH_BACKENDS
@pytest.mark.parametrize("objective", ["mmf", "maxflow"])
def test_with_no_time_the_flows_are_still_complete(backend, objective):
    plan = run(star(objective=objective), backend=backend, time_limit=0)
    check_fair(plan)
    assert (plan.status, total(plan), plan.interrupted) == ("feasible", 3 + 13, False)
    assert "time limit" in plan.proof.summary


def test_an_interrupt_keeps_the_schedule_and_the_iterations_so_far():
    def press(doing):
        if "iteration 2" in doing and "Ctrl-C" not in doing:
            signal.raise_signal(signal.SIGINT)

    plan = solve(star(east="users 2"), Options(method="dpfa", progress=press))
    assert (plan.interrupted, order(plan), iterations(plan)) == (True, ["wide", "thin"], [(0, 3)])
    assert total(plan) == approx(10 + 13)


class FalselyInfeasible(HighsSolver):
    def solve(self, **settings):
        return Solution(Stop.INFEASIBLE) if self._has_integers else super().solve(**settings)


def test_a_milp_falsely_called_infeasible_ends_nothing_and_proves_nothing(monkeypatch):
    monkeypatch.setattr("fairmend.runtime.dpfa.solve.choose_backend", lambda *_: FalselyInfeasible)
    assert iterations(run(star())) == [(0, 3), (3, 2), (10, 1)]
    plan = run(star(objective="maxflow"))
    assert plan.status == "feasible"
    assert plan.proof.summary == "The maximum-flow MILP left a gap. No plan's total is more than 23 higher."
    carried = sum(
        stage.periods * sum(flows.values()) for stage in plan.stages for flows in stage.flows.values()
    )
    assert plan.proof.gap == pytest.approx(23 / (carried + 23))


def test_numbers_too_far_apart_give_no_proof():
    assert run(star(west="amount 1e-8", objective="maxflow")).status == "feasible"


@pytest.mark.parametrize(
    "text",
    [
        "network net { ring(9) capacity 1 }; demands net { all_pairs() }; disruption { links(net) work 900 }",
        "network net { grid(12, 12) capacity 1 }; demands net { all_pairs() }; disruption { links(net) }",
    ],
)
def test_a_milp_that_is_too_large_is_refused(text):
    with pytest.raises(FairmendError, match=r"too large.*`horizon`.*`search`"):
        run(parse(text))


def test_a_milp_that_the_solver_will_not_take_is_refused():
    with pytest.raises(FairmendError, match="orders of magnitude"):
        run(star("amount 1e-40", "amount 1e40", objective="mmf by share"))
