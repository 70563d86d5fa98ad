"""One plan for many futures, in cases worked out by hand."""

import random

import numpy as np
import pytest
from driving import flooded_grid

from fairmend.analysis.forecast import Forecast
from fairmend.compiler.problem import compile_scenario
from fairmend.compiler.union import union_of
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.futures import future_scenarios
from fairmend.reports.futures.words import Words
from fairmend.runtime.clock import Clock
from fairmend.runtime.futures import trials as fresh
from fairmend.runtime.futures.plan import MEAN_WORK, THE_PLAN
from fairmend.runtime.futures.solve import solve_futures
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import LocalParameters, Parameters, RouteParameters, SearchParameters
from fairmend.runtime.scheduling.dispatch import dispatch
from fairmend.runtime.scheduling.futures import Futures
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.search.feasibility import dispatchers
from fairmend.stdlib.loading import parse

pytestmark = pytest.mark.slow

COMPILED_ALONE = Options(
    second_core=False,
    parameters=Parameters(
        search=SearchParameters(most_queues=0, few_jobs=0),
        local=LocalParameters(rounds_in_vain=0),
        routes=RouteParameters(rounds_in_vain=1),
    ),
)


@pytest.fixture(autouse=True)
def few_fresh_draws(monkeypatch):
    monkeypatch.setattr(fresh, "_FRESH_DRAWS", 200)
    monkeypatch.setattr(fresh, "_FORESEEN_DRAWS", 3)


def queues(plan):
    return [[job.element for job in queue.jobs] for queue in plan.queues]


# The town's line is seldom down, and to look at it means a long drive.
SUSPECT = """
network r { node yard, near, far; link yard -- near time 1; link yard -- far time 10 }
network p { node plant supply 99; node hut, town; link x: plant -> hut; link y: plant -> town }
demands p { hut: any -> hut amount 1 users 2; town: any -> town amount 1 users 30 }
disruption { p.x at r.near; p.y chance 10% at r.far }
travel on r; crews { team: 1 at r.yard }
"""


@pytest.mark.parametrize("options", [Options(), COMPILED_ALONE], ids=["every queue", "compiled"])
def test_a_sure_job_comes_before_a_larger_one_that_is_unlikely(options):
    """x first: 2 × 2 + 10% × 30 × 14 = 46. y first, as for mean work: 2 × 22.1 + 10% × 30 × 11 = 77.2."""
    plan = solve_futures(parse(SUSPECT), 100, options=options)
    assert queues(plan) == [["x", "y"]]
    assert plan.status == ("feasible" if options is COMPILED_ALONE else "optimal")
    assert 2 <= plan.proof.at_least <= plan.proof.expected
    down = plan.trials.damaged[:, 1]
    assert 0 < down.mean() < 0.2
    assert plan.trials.served_from.tolist() == [[3, 15 if each else 1] for each in down]
    assert plan.trials.waiting[THE_PLAN] == pytest.approx(4 + 30 * 14 * down)
    assert plan.trials.waiting[MEAN_WORK] == pytest.approx(44 + (2 + 30 * 11) * down)


def test_rivals_that_agree_are_tried_once_and_take_no_draws_from_the_plan(monkeypatch):
    """Two jobs have two orders: the plan's, and that of the plan for mean work."""
    tried = []
    waiting_under = fresh._waiting_under
    monkeypatch.setattr(fresh, "_FOR_RIVALS", 0)
    monkeypatch.setattr(fresh, "_waiting_under", lambda *args: tried.extend(args[0]) or waiting_under(*args))
    plan = solve_futures(parse(SUSPECT), 100)
    down = plan.trials.damaged[:, 1]
    assert (len(tried), len(down)) == (1, 200)
    assert plan.trials.waiting[MEAN_WORK] == pytest.approx(44 + (2 + 30 * 11) * down[:4])
    assert "in the first 4 of the fresh draws" in Words(Forecast(plan)).after_gains()


def test_for_the_worst_futures_the_town_comes_first():
    assert queues(solve_futures(parse(SUSPECT), 100, worst=0.03)) == [["y", "x"]]


def test_a_visit_waits_neither_for_from_nor_for_after():
    text = SUSPECT.replace("chance 10% at", "chance 10% from 50 after p.x at")
    trials = solve_futures(parse(text), 100).trials
    assert set(zip(trials.damaged[:, 1].tolist(), trials.start[:, 1].tolist(), strict=True)) == {
        (False, 14),
        (True, 50),
    }


SPOKES = """
network p { node plant supply 99; node a, b; link x: plant -> a capacity 4; link y: plant -> b capacity 4 }
demands p { a: any -> a amount 4 users 9; b: any -> b amount 4 }
"""


def test_a_promise_is_kept_in_every_future():
    """With its mean work, x would fit before the promise."""
    plan = solve_futures(parse(SPOKES + "disruption { x work 1 to 5; y }; progress { y start 4 }"), 30)
    assert queues(plan) == [["y", "x"]]


def test_a_promise_that_no_queues_keep_in_every_future_is_an_error():
    with pytest.raises(ScenarioError, match="cannot be kept"):
        solve_futures(
            parse(SPOKES + "disruption { x work 1 to 5; y after x }; progress { y start 5 }; seed 1"), 30
        )


def test_an_element_cuts_people_off_only_in_the_futures_in_which_nothing_remains():
    curves = "fragility f { cracked: chance 100% at 1 remaining 50%; gone: chance 50% at 1 work 3 }\n"
    trials = solve_futures(parse(SPOKES + curves + "disruption { x fragility f intensity 1 }"), 20).trials
    assert set(zip(trials.back[:, 0].tolist(), trials.served_from[:, 0].tolist(), strict=True)) == {
        (2, 1),
        (4, 4),
    }


def test_an_option_that_differs_between_futures_is_refused_by_name():
    curves = "fragility f { cracked: chance 100% at 1; gone: chance 50% at 1 by big }\n"
    curves += "crews { big: 1; small: 1 }\n"
    with pytest.raises(ScenarioError, match="the `by` of"):
        solve_futures(parse(SPOKES + curves + "disruption { x fragility f intensity 1 }"), 20)


@pytest.mark.parametrize(("draws", "worst"), [(0, None), (10_001, None), (5, 0), (5, 1.5)])
def test_draws_and_worst_have_limits(draws, worst):
    with pytest.raises(FairmendError, match="not "):
        solve_futures(parse(SUSPECT), draws, worst)


def test_following_all_futures_at_once_agrees_with_the_one_rule():
    for seed in range(5):
        text = (
            flooded_grid(seed, roads_damaged=False)
            .replace("work 2", "work 1 to 6")
            .replace("work 3", "chance 50%")
        )
        drawn = list(future_scenarios(parse(text), range(8)))
        problem = compile_scenario(union_of(drawn))
        (dispatcher,), _ = dispatchers(problem, Clock())
        rules = dispatcher.rules
        own = rules.queues(
            dispatcher.schedule(random.Random(seed).sample(rules.open_jobs, len(rules.open_jobs)))
        )
        futures = Futures(problem, rules, drawn)
        course = futures.follow(own, Clock())
        for future in range(len(drawn)):
            schedule = dispatch(futures.under(future), Policy(queues=own))
            assert course.start[future].tolist() == list(schedule.start)
            assert (course.back[future] == np.where(futures.work[future], schedule.restored, 1)).all()


TWO_TOWNS = """
network w { node s supply 10; node a, b, c; link x: s -- a; link y: s -- b; link z: s -- c }
demands w { any -> a amount 1 users 10; any -> b amount 1 users 10; any -> c amount 1 users 100 }
"""


def test_an_after_that_holds_only_in_some_futures_is_refused():
    disasters = "disruption quake { x after y; y }; disruption flood { x; y }; one of quake 50%, flood 50%"
    with pytest.raises(ScenarioError, match="the `after` of"):
        solve_futures(parse(TWO_TOWNS + disasters), 10)


def test_the_periods_before_a_failure_do_not_make_a_future_the_worst():
    """The flood is the worst: 10 × (21 + 51) with y first, and 10 × (50 + 51) with x first."""
    scenario = parse(
        TWO_TOWNS
        + """horizon 60; now 21; crews { one: 1; two: 1 }
        disruption tremor { x by one; y work 10 by one; z by two fails 21 }
        disruption flood { x work 30 by one; y by one }
        one of tremor 50%, flood 50%"""
    )
    plan = solve_futures(scenario, 4, worst=0.25)
    assert (queues(plan)[0], plan.proof.expected) == (["y", "x"], 720)


def test_roads_that_would_block_each_other_are_never_down_together():
    scenario = parse("""
    network r { node west supply 1; node m, n, east
      link r1: west -- m time 1; link m -- n time 1; link r2: n -- east time 1 }
    demands r { any -> east amount 1 }
    travel on r; crews { w: 1 at r.west; e: 1 at r.east }
    disruption quake { r1 by e }; disruption flood { r2 by w }; one of quake 50%, flood 50%
    """)
    assert queues(solve_futures(scenario, 4)) == [["r2"], ["r1"]]


def test_with_no_time_a_promise_is_still_kept():
    scenario = parse(SPOKES + "disruption { x work 1 to 5; y }; progress { y start 4 }")
    assert queues(solve_futures(scenario, 30, options=Options(time_limit=0))) == [["y", "x"]]


def test_beyond_proof_optional_jobs_that_help_nobody_are_left_out():
    scenario = parse(
        TWO_TOWNS.replace("; any -> c amount 1 users 100", "")
        + "disruption { z optional uses steel chance 50%; x work 1 to 3; y }\n"
        + "stock { steel: 1 }; crews 3; horizon 9"
    )
    plan = solve_futures(scenario, 6, options=COMPILED_ALONE)
    assert [element.name for element in plan.undone] == ["z"]
    assert 0 < plan.proof.at_least <= plan.proof.expected
