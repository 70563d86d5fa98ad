"""Each step beyond proof, on a scenario where no other step finds what it finds."""

import logging
import math
import re
import threading
from concurrent.futures import Future
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pytest
from verifying import assert_always

from fairmend.backends.highs import HighsSolver
from fairmend.compiler.problem import compile_scenario
from fairmend.runtime import second_core
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.flows import registry as choice
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import (
    AllocationParameters,
    AnnealingParameters,
    LocalParameters,
    Parameters,
    SearchParameters,
)
from fairmend.runtime.paths import relaxation
from fairmend.runtime.paths.bounds.ladder import Bound
from fairmend.runtime.paths.waiting import users_by_tier
from fairmend.runtime.portfolio import table
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.search.priority_rules import named_orders
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import parse
from fairmend.testing import FEATURES, OPTIONAL_FEATURES, scenarios
from fairmend.testing.invariants import refute
from fairmend.testing.keys import keys


def unproved(local_trials=0, **annealing):
    search = SearchParameters(most_first_choices=-1, few_jobs=-1, most_signed_jobs=-1)
    local = LocalParameters(trials_in_vain=local_trials, rounds_in_vain=int(local_trials > 0))
    annealing = AnnealingParameters(compile_from=math.inf, **annealing)
    return Options(parameters=Parameters(search=search, annealing=annealing, local=local))


@pytest.fixture
def without(monkeypatch):
    """Takes the steps whose names begin so out of the portfolio."""

    def remove(*names):
        for part in ("BEFORE_THE_FLOWS", "WITH_THE_FLOWS"):
            monkeypatch.setattr(
                table, part, [step for step in getattr(table, part) if not step.name.startswith(names)]
            )

    return remove


def order(plan):
    return [repair.element for repair in plan.repairs]


def unserved(plan):
    users = {(net.name, d.name): d.users for net in plan.scenario.networks for d in net.demands}
    return sum(
        stage.periods * count
        for stage in plan.stages
        for (network, demand), count in users.items()
        if not stage.flows[network][demand]
    )


def total(plan):
    return sum(stage.periods * sum(flows.values()) for stage in plan.stages for flows in stage.flows.values())


# Horn's rule begins with a and b: 2 × 1 + 2 × 1 + 7 × 5 = 39. With c at once, 7 × 4 + 2 × 1 + 2 × 2 = 34.
FORK = """
network n { node s supply 99; node x, y, z; link a: s -> x; link b: s -> y; link c: s -> z }
demands n { any -> x amount 1 users 2; any -> y amount 1 users 2; any -> z amount 1 users 7 }
disruption { a; b; c work 4 }
crews 2
"""


def test_with_no_time_a_plan_leaves_no_more_unserved_than_the_best_rule():
    assert unserved(solve(parse(FORK), Options(time_limit=0))) == 34


@pytest.mark.parametrize("objective", ["maxflow", "maxflow then mmf"])
def test_with_no_time_a_plan_carries_as_much_as_the_best_rule(objective):
    """Nobody is cut off, so paths are no guide. With `main` first the periods carry 55, 105 and 110."""
    text = """
    network n { node s supply 999; node x, y; link lane: s -> x capacity 10; link main: s -> y capacity 100 }
    demands n { any -> x amount 10; any -> y amount 100 }
    disruption { lane remaining 50%; main remaining 50% }
    """
    assert total(solve(parse(text, objective=objective), Options(time_limit=0))) == pytest.approx(270)


@pytest.mark.slow
def test_with_no_time_no_rule_is_better_on_any_scenario():
    def check(scenario):
        by_rule = [evaluate(scenario, order, name=name) for name, order in named_orders(scenario).items()]
        ours, *theirs = keys(solve(scenario, Options(time_limit=0)), *by_rule)
        for key in theirs:
            refute(scenario, replace(key, priority_flow=None).lead_over(ours), "a rule is better")

    assert_always(check, scenarios(features=[*FEATURES, *OPTIONAL_FEATURES]), 30)


def test_the_total_is_bounded_where_no_search_is_tried():
    """The first period loses all 3, and the best plan loses 1 + 2 + 4."""
    proof = solve(parse(FORK, objective="maxflow"), unproved()).proof
    assert 3 <= proof.flow_lost_at_least <= 7


def reconnected(options, text=FORK):
    problem = compile_scenario(parse(text))
    tiers = users_by_tier(problem)
    found = relaxation.Relaxation(tiers, Rules(problem.jobs), options)
    with ExitStack() as background:
        found.improve(HighsSolver, found.schedule, Clock(), Clock(), background)
    return found.waits[-1], found.bound(len(tiers) - 1)


def test_a_later_tier_is_annealed_and_bounded_once_the_first_is_settled():
    """The clinic takes one member for a period. The other begins with c, and a and b follow: 28 + 4 + 6.

    The bound is for all schedules, so also for those that let the clinic wait.
    """
    clinic = FORK.replace("link a:", "node h; link d: s -> h; link a:").replace("{ a;", "{ d; a;")
    assert reconnected(
        unproved(), clinic.replace("demands n {", "demands n { any -> h amount 1 tier 1;")
    ) == (38, 34)


def test_the_schedule_of_the_bounds_is_a_candidate():
    assert reconnected(unproved(temperatures=())) == (34, 34)


@pytest.fixture
def no_bounds(monkeypatch):
    monkeypatch.setattr(relaxation, "lower_bounds", lambda *_: iter([Bound(0, "none")]))


def test_annealing_improves_the_plan_and_stops_when_that_is_in_vain(no_bounds):
    assert reconnected(unproved()) == (34, 0)


# Every rule puts `wide` before `narrow`. The cottage has no path until `track` is back.
PIPES = """
network n {
  node s supply 999; node x, y, cottage
  link wide: s -> x capacity 100; link narrow: s -> y capacity 10; link track: s -> cottage capacity 1
}
demands n { any -> x amount WANTED; any -> y amount 10; any -> cottage amount 1 }
disruption { wide remaining 50%; narrow remaining 10%; track }
objective mmf by share
"""


@pytest.mark.parametrize("objective", ["mmf by share", "maxflow"])
def test_prices_put_the_repair_that_adds_flow_before_one_that_adds_none(objective, without):
    without("reverse greedy")
    plan = solve(parse(PIPES.replace("WANTED", "40"), objective=objective), unproved())
    assert order(plan)[-1] == "wide"


def test_local_search_evens_out_the_flows_and_keeps_the_first_level(without):
    """Prices favour the 50 that `wide` brings back, but it is fairer to lift the share of 10% first."""
    without("reverse greedy")
    scenario = parse(PIPES.replace("WANTED", "100"))
    assert order(solve(scenario, unproved())) == ["track", "wide", "narrow"]
    assert order(solve(scenario, unproved(local_trials=30))) == ["track", "narrow", "wide"]


def test_so_does_the_greedy_order_from_the_end():
    assert order(solve(parse(PIPES.replace("WANTED", "100")), unproved())) == ["track", "narrow", "wide"]


GRID = """
network n { grid(4, 4) capacity 3; node r1c1 supply 12 }
demands n { each_node() amount 1 }
disruption { random_links(n, 14) work 1 to 3 }
crews 2
"""


def test_the_second_core_changes_no_plan(monkeypatch):
    threads = set()
    lower_bounds = relaxation.lower_bounds

    def watched(*given):
        for bound in lower_bounds(*given):
            threads.add(threading.current_thread())
            yield bound

    monkeypatch.setattr(relaxation, "lower_bounds", watched)
    monkeypatch.setattr(second_core, "usable_cores", lambda: 2)
    options = replace(unproved(local_trials=10, most_first_steps=5), time_limit=math.inf)
    alone = solve(parse(GRID), replace(options, second_core=False))
    assert len(threads) == 1
    assert solve(parse(GRID), options) == alone
    assert len(threads) == 2


@pytest.fixture
def now(monkeypatch):
    """A clock on which a state's flows take 2 s, and a look at the clock a tenth of one."""
    now = [0.0]
    prove = StateTable.prove

    def look():
        now[0] += 0.1
        return now[0]

    def slow_prove(table, state, clock):
        now[0] += 0 if table.is_proved(state) else 2
        prove(table, state, clock)

    monkeypatch.setattr("fairmend.runtime.clock.time", SimpleNamespace(monotonic=look))
    monkeypatch.setattr(StateTable, "prove", slow_prove)
    return now


ENDLESS = unproved(most_first_steps=5, cycles_in_vain=math.inf)
SHORT_OF_SUPPLY = GRID.replace("capacity 3", "capacity 1").replace("crews 2", "crews 1")


def test_time_is_left_for_the_flows(now, no_bounds):
    plan = solve(parse(SHORT_OF_SUPPLY), replace(ENDLESS, time_limit=50, second_core=False))
    assert len(plan.stages) >= 7
    assert 30 < now[0] <= 1.15 * 50 + 3


def test_flows_that_cannot_fit_follow_the_order_with_an_estimate(now, no_bounds):
    previews = []
    phrases = []
    options = replace(ENDLESS, time_limit=6, second_core=False, progress=phrases.append)
    plan = solve(
        parse(SHORT_OF_SUPPLY), replace(options, preview=lambda early: previews.append((now[0], early)))
    )
    ((when, early),) = previews
    assert when <= 1.15 * 6 + 3 < now[0]
    assert (early.repairs, early.stages, early.proof.gap) == (plan.repairs, (), plan.proof.gap)
    assert any(phrase.endswith(" s to go") for phrase in phrases)


@pytest.mark.slow
def test_the_order_does_not_wait_for_a_first_compiling(now, monkeypatch):
    previewed = threading.Event()
    compiling = Future()
    monkeypatch.setattr(choice, "load_kernel", lambda: compiling.set_result(previewed.wait(10)))
    parameters = Parameters(allocation=AllocationParameters(minimum_cuts_from=0))
    options = Options(time_limit=0.9, parameters=parameters, preview=lambda _: previewed.set())
    assert unserved(solve(parse(FORK), options)) == 34
    assert compiling.result(10)


def test_an_open_gap_is_stated_in_per_cent():
    """Alone, the three could have a path after 1, 1 and 4 periods: 2 + 2 + 28 = 32, and 2 ÷ 34 is 5.9%."""
    proof = solve(parse(FORK), Options(time_limit=0)).proof
    assert proof.gap == pytest.approx(2 / 34)
    assert proof.summary == (
        "This plan leaves 34 user-periods without service, and no plan leaves fewer than 32: a gap of 5.9%."
    )


def test_the_log_has_each_steps_best_value_and_bound(caplog):
    with caplog.at_level(logging.INFO, "fairmend"):
        solve(parse(FORK), unproved())
    steps = [" ".join(message.split()[2:]) for message in caplog.messages]
    assert steps[0] == "trees of paths unserved: best 39"
    assert "each demand alone unserved: best 34, bound 32" in steps


@pytest.mark.parametrize("late", ["now 3", "crews { crew: 2 from 3 }"])
def test_a_late_start_for_all_only_shifts_the_plan_and_its_bound(late):
    """Everybody who is cut off at first waits two periods more."""
    options = replace(unproved(), time_limit=math.inf, second_core=False)
    plain = solve(parse(GRID), options)
    text = GRID if late.startswith("now") else GRID.replace("crews 2", "")
    shifted = solve(parse(f"{text}{late}; period 1 h; start 2027-01-04"), options)
    more = 2 * sum(not flow for flow in plain.stages[0].flows["n"].values())
    assert plain.proof.gap == shifted.proof.gap == 0
    assert unserved(shifted) == shifted.proof.unserved_at_least == unserved(plain) + more


@pytest.mark.parametrize("basic", ["", "basic 0.01"])
@pytest.mark.parametrize("tier", [None, 2])
def test_the_gap_is_that_of_the_first_tier_that_has_one(tier, basic):
    text = FORK.replace("demands n {", "demands n { any -> s amount 1 tier 1;") + basic
    if tier:
        text = re.sub(r"(users \d)", rf"\1 tier {tier}", text)
    proof = solve(parse(text), Options(time_limit=0)).proof
    assert (proof.unserved_tier, proof.unserved_at_least) == (tier, 32)
    assert proof.gap == pytest.approx(2 / 34)
    assert "no plan does better for tier 1" in proof.summary


def test_a_solve_knows_whether_its_limit_cut_a_step_short(now, no_bounds):
    """The annealing is stopped to leave time for the flows, which then need less than was feared."""
    options = replace(ENDLESS, time_limit=60, second_core=False)
    cut_short = solve(parse(SHORT_OF_SUPPLY), options).effort
    assert cut_short.timed_out
    assert cut_short.seconds < 60
    assert not solve(parse(FORK), replace(unproved(), time_limit=math.inf)).effort.timed_out


def test_a_path_that_serves_nothing_does_not_count_as_service():
    """The town normally takes no time, so its detour gives it nothing: 100 × 1 + 1 × 2 with `door` first."""
    scenario = parse("""
    network r { model distance; node hub supply 1; node town, hut
      link lane: hub -> hut time 1; link door: hub -> town time 0; link round: hub -> town time 5 }
    demands r { any -> hut amount 1; any -> town amount 1 users 100 }
    disruption { door; lane }
    """)
    assert unserved(solve(scenario, Options(time_limit=0))) == 102


def test_the_manual_lists_the_steps_by_the_names_that_are_logged():
    page = (Path(__file__).parents[2] / "docs" / "method.md").read_text("utf-8")
    rows = re.findall(
        r"^\| `(.+?)` \|", page[page.index("## The steps") : page.index("## A schedule is")], re.M
    )
    assert rows == list(dict.fromkeys(step.name for step in table.BEFORE_THE_FLOWS + table.WITH_THE_FLOWS))
