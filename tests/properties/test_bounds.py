"""Where the search does not finish, all that the plan still says is true."""

import itertools
import math
import re
from collections import Counter
from functools import partial
from types import SimpleNamespace
from unittest import mock

from verifying import assert_always

from fairmend.analysis.verify.ranking import TOLERANCE
from fairmend.analysis.verify.schedules import last_period
from fairmend.runtime.options import Options
from fairmend.runtime.search.best_first import Search
from fairmend.runtime.solve import solve
from fairmend.testing import best_plan, check_plan, scenarios
from fairmend.testing.oracle import ranking_of


def solve_for(ticks, scenario):
    """With a clock that moves on whenever it is read, so that each run is cut at the same place."""
    clock = SimpleNamespace(monotonic=partial(next, itertools.count()))
    with mock.patch("fairmend.runtime.clock.time", clock):
        return solve(scenario, Options(time_limit=ticks))


def solve_cramped(failures, scenario):
    """With next to no memory for the first searches, so that a small scenario goes the way of a large one."""
    run, searches = Search.run, itertools.count()

    def cramped(search, clock, cells):
        return run(search, clock, 400 if next(searches) < failures else cells)

    with mock.patch.object(Search, "run", cramped):
        return solve_for(600, scenario)


def check_summary(plan):
    """The bounds that stand only in the proof's words."""
    ranking, summary = ranking_of(plan.scenario), plan.proof.summary.replace(",", "")
    best = best_plan(plan.scenario).repairs
    if said := re.search(r"no plan loses less flow than (\S+)", summary):
        last = last_period(plan.scenario, best)
        whole = ranking.total(Counter(ranking.layouts(frozenset()))) * last
        assert float(said[1]) <= whole - ranking.total(ranking.timeline(best, last)) + 1e-5 * whole, summary
    said = re.search(r"No plan is fairer to the users(?: in tier (\d+))?.* who get ([-+.e\d]+)(%?)", summary)
    lead = ranking.lead(best, plan.repairs, TOLERANCE)
    if said and lead and lead.entry == "value":
        tier = int(said[1]) if said[1] else math.inf if "last tier" in summary else lead.tier
        level = float(said[2]) / 100 * (1 + 5e-4) if said[3] else float(said[2]) * (1 + 1e-5)
        assert (lead.tier, lead.ours) > (tier, level), summary


def check_cut_short(solver, limits, statuses, scenario):
    for limit in limits:
        plan = solver(limit, scenario)
        check_plan(plan)
        check_summary(plan)
        statuses[plan.status] += 1


def test_a_search_that_runs_out_of_time_claims_nothing_false():
    statuses = Counter()
    assert_always(partial(check_cut_short, solve_for, (0, 4, 12, 30), statuses), scenarios(), 14, seed=1)
    assert min(statuses["optimal"], statuses["feasible"]) >= 5


def test_a_search_that_runs_out_of_memory_claims_nothing_false():
    statuses = Counter()
    assert_always(partial(check_cut_short, solve_cramped, (1, math.inf), statuses), scenarios(), 15, seed=3)
    assert min(statuses["optimal"], statuses["feasible"]) >= 5
