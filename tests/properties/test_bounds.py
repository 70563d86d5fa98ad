"""Where the search does not finish, all that the plan still says is true."""

import itertools
import math
from collections import Counter
from functools import partial
from types import SimpleNamespace
from unittest import mock

import pytest
from verifying import assert_always

from fairmend.runtime.exact.best_first import BestFirst
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import (
    AnnealingParameters,
    LocalParameters,
    Parameters,
    RouteParameters,
    SearchParameters,
)
from fairmend.runtime.portfolio import table
from fairmend.runtime.scheduling.dispatch import parallel_schedule
from fairmend.runtime.solve import solve
from fairmend.testing import FEATURES, check_bounds, check_plan, scenarios

pytestmark = pytest.mark.slow

BOUNDS = ("unserved_at_least", "total_flow_at_most", "flow_lost_at_least", "fairest_up_to")


def solve_for(ticks, scenario):
    """With a clock that moves on whenever it is read, so that each run is cut at the same place."""
    clock = SimpleNamespace(monotonic=partial(next, itertools.count()))
    with mock.patch("fairmend.runtime.clock.time", clock):
        return solve(scenario, Options(time_limit=ticks))


def solve_cramped(failures, scenario):
    """With next to no memory for the first searches, so that a small scenario goes the way of a large one."""
    run = BestFirst.run
    searches = itertools.count()

    def cramped(search, clock, cells):
        return run(search, clock, 400 if next(searches) < failures else cells)

    with mock.patch.object(BestFirst, "run", cramped):
        return solve_for(600, scenario)


def check_cut_short(solver, limits, seen, scenario):
    for limit in limits:
        plan = solver(limit, scenario)
        check_plan(plan)
        seen[plan.status] += 1
        seen.update(name for name in BOUNDS if getattr(plan.proof, name) is not None)


def test_a_search_that_runs_out_of_time_claims_nothing_false():
    seen = Counter()
    assert_always(partial(check_cut_short, solve_for, (0, 4, 12, 30), seen), scenarios(), 14, seed=1)
    assert min(seen["optimal"], seen["feasible"]) >= 5
    assert all(seen[name] for name in BOUNDS), "a bound that is never stated is never checked"


def test_a_search_that_runs_out_of_memory_claims_nothing_false():
    seen = Counter()
    assert_always(partial(check_cut_short, solve_cramped, (1, math.inf), seen), scenarios(), 15, seed=3)
    assert min(seen["optimal"], seen["feasible"]) >= 5


STEPS = table.BEFORE_THE_FLOWS + table.WITH_THE_FLOWS
CRAMPED = Parameters(
    search=SearchParameters(first_cells=0, second_cells=0, last_cells=0, most_points=0),
    annealing=AnnealingParameters(most_first_steps=5, cycles_in_vain=1),
    local=LocalParameters(steps_a_job=1, trials_in_vain=3, rounds_in_vain=1),
    routes=RouteParameters(steps_a_job=5, rounds_in_vain=1),
)


def solve_by(steps, monotonic, scenario):
    """No search has room for a proof."""
    with (
        mock.patch.object(table, "BEFORE_THE_FLOWS", steps[: len(table.BEFORE_THE_FLOWS)]),
        mock.patch.object(table, "WITH_THE_FLOWS", steps[-len(table.WITH_THE_FLOWS) :]),
        mock.patch("fairmend.runtime.clock.time", SimpleNamespace(monotonic=monotonic)),
    ):
        return solve(scenario, Options(time_limit=100, parameters=CRAMPED, second_core=False))


def solve_to_the_end(scenario):
    """The plan, and the places of the steps that it took. In no other step can it be stopped."""
    taken = set()

    def noted(place, run, clock):
        taken.add(place)
        STEPS[place].run(run, clock)

    steps = [step._replace(run=partial(noted, place)) for place, step in enumerate(STEPS)]
    return solve_by(steps, lambda: 0.0, scenario), sorted(taken)


def solve_until(place, seen, scenario):
    """Time runs out a few looks at the clock into one of the steps."""
    steps = list(STEPS)
    looks_left = [math.inf]

    def last_step(run, clock):
        seen[place] += 1
        looks_left[0] = seen[place] % 4
        STEPS[place].run(run, clock)

    def monotonic():
        looks_left[0] -= 1
        return 0.0 if looks_left[0] >= 0 else 1000.0

    steps[place] = STEPS[place]._replace(run=last_step)
    return solve_by(steps, monotonic, scenario)


KINDS = {
    "plain": [],
    "signed": ["basic", "dc", "hours"],
    "field": ["distance", "late crews", "hours", "travel", "progress", "promises"],
    "stopgaps": ["basic", "optional", "measures", "serves", "stock"],
}


def test_every_kind_of_scenario_can_be_stopped_in_every_step():
    def check(scenario):
        whole, taken = solve_to_the_end(scenario)
        plans = [whole, *(solve_until(place, seen, scenario) for place in taken)]
        for plan in {(repr(plan.repairs), plan.proof, plan.status): plan for plan in plans}.values():
            check_plan(plan)

    seen = Counter()
    for features in KINDS.values():
        assert_always(check, scenarios(max_jobs=3, features=[*FEATURES, *features]), 7, seed=4)
    assert sorted(seen) == list(range(len(STEPS))), "a step that is never reached is never checked"


def backwards(evaluator, dispatcher, schedule, *_):
    return parallel_schedule(evaluator.problem.jobs, list(reversed(schedule.order)))


def check_bounds_of_a_poor_plan(scenario):
    with mock.patch("fairmend.runtime.solve.finished", backwards):
        for ticks in (0, 12):
            check_bounds(solve_for(ticks, scenario))


def test_the_bounds_do_not_rest_on_the_plan_being_good():
    """A small scenario's first plan is often the best, and then its own figures would pass for bounds."""
    fair = scenarios(objectives=["mmf", "mmf by share"])
    assert_always(check_bounds_of_a_poor_plan, fair, 30, seed=2)
