"""The compiled search prices queues as the plain rules do, and finds the routes that are known to be best."""

import math
import random
import subprocess
import sys
from collections import Counter
from dataclasses import replace
from itertools import pairwise, permutations
from statistics import median

import pytest
from driving import flooded_grid
from verifying import assert_always

from fairmend.compiler.kernels import compiled
from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.runtime.clock import Clock
from fairmend.runtime.options import Options
from fairmend.runtime.parameters import LocalParameters, Parameters, RouteParameters, SearchParameters
from fairmend.runtime.paths.waiting import all_users
from fairmend.runtime.routes.awaiting import awaiting
from fairmend.runtime.routes.kernel import anneal
from fairmend.runtime.routes.layout import Case, lay_out
from fairmend.runtime.routes.search import RouteSearch
from fairmend.runtime.scheduling.dispatch import dispatch
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.search.feasibility import dispatchers
from fairmend.runtime.solve import evaluate, solve
from fairmend.stdlib.loading import parse
from fairmend.testing import FEATURES, scenarios

pytestmark = pytest.mark.slow

ROUTES_ALONE = Options(
    time_limit=math.inf,
    parameters=Parameters(
        search=SearchParameters(few_jobs=-1, most_signed_jobs=-1),
        local=LocalParameters(rounds_in_vain=0),
        routes=RouteParameters(rounds_in_vain=1),
    ),
)


def walked(scenario):
    """The rules, the first schedule, and the kernel's tables after a hot walk from it."""
    problem = compile_scenario(scenario)
    (dispatcher, *_), _ = dispatchers(problem, Clock())
    held = dispatcher.schedule(range(len(problem.jobs)))
    waiting = all_users(problem)
    awaited = awaiting(waiting, waiting.weight, held.restored)
    awaited.weight[: len(problem.jobs)] += 2.0**-30  # so that every job is in the queues
    layout = lay_out(dispatcher.rules, held, [Case(dispatcher.rules, awaited)], Clock(), keep_roads=False)
    if layout is None:
        return None
    layout.queues.state.seed = 7
    best = layout.queues.queue.copy()
    compiled(anneal)(layout.field, layout.queues, layout.nodes, best, 1, 0.0)
    if not (dispatcher.rules.roads and dispatcher.rules.roads.jobs):
        assert layout.queues.state.score[0] == pytest.approx(waiting.score(held.restored), abs=1e-3)
    compiled(anneal)(layout.field, layout.queues, layout.nodes, best, 300, layout.weight)
    queues = [
        row[:size].tolist()
        for row, size in zip(layout.queues.queue, layout.queues.members[0].queued, strict=True)
    ]
    return dispatcher.rules, waiting, layout.queues, dispatch(dispatcher.rules, Policy(queues=queues))


def test_it_times_queues_as_the_rules_do_under_every_option():
    """Damaged roads are left to the next test, since the kernel only estimates their trips."""

    def check(scenario):
        if not (found := scenario.jobs and walked(scenario)):
            return
        rules, waiting, queues, schedule = found
        if rules.roads and rules.roads.jobs:
            return
        assert (schedule is None) == queues.jobs.overdue.any()
        if schedule:
            assert tuple(queues.jobs[0].back) == schedule.restored
            assert waiting.score(schedule.restored) <= queues.state.score[0] + 1e-6
            seen.update(name for job in scenario.jobs for name in ("after", "by") if getattr(job, name))
            seen.update("from" for job in scenario.jobs if job.release > 1)
            seen.update("hours" for crew in scenario.crews if crew.hours)
            seen.update(
                {"travel": bool(rules.roads), "facts": bool(rules.settled), "promises": bool(rules.promised)}
            )

    seen = Counter()
    features = [*FEATURES, "late crews", "hours", "travel", "progress", "promises", "days", "until"]
    assert_always(check, scenarios(max_nodes=6, max_jobs=6, features=features), 80)
    for seed in range(6):
        text = flooded_grid(seed, roads_damaged=False)
        first, *_, last = evaluate(parse(text), [], name="listed").repairs
        rows = (f"cables.{each.element} start {each.start} by {each.crew}" for each in (first, last))
        check(parse(text))
        check(parse(f"{text}now {first.start + 1}; progress {{ {'; '.join(rows)} }}"))
    assert (
        min(seen[option] for option in ("after", "by", "from", "hours", "travel", "facts", "promises")) >= 2
    )


def test_on_damaged_roads_it_sends_nobody_to_a_site_before_its_road():
    """With one depot, whoever has reached a site can reach every other that has been opened."""
    tried = 0
    for seed in range(12):
        try:
            found = walked(parse(flooded_grid(seed, jobs=24, one_depot=True)))
        except ScenarioError:
            continue
        tried += bool(found and (found[2].jobs.opener >= 0).any())
        assert found is None or found[3] is not None
    assert tried >= 4


def repairman(points, remaining, settings):
    """One member, who begins at the first point and has a customer at each other."""
    customers = range(1, len(points))
    roads = (
        f"link p{i} -- p{j} time {blocks(a, b)}"
        for i, a in enumerate(points)
        for j, b in enumerate(points[:i])
    )
    spans = (f"node h{i}; link s{i}: plant -> h{i} capacity 1" for i in customers)
    return parse(f"""
    network roads {{ node {", ".join(f"p{i}" for i in range(len(points)))}; {"; ".join(roads)} }}
    network power {{ node plant supply 99; {"; ".join(spans)} }}
    demands power {{ {"; ".join(f"any -> h{i} amount 1" for i in customers)} }}
    disruption {{ {"; ".join(f"power.s{i} at roads.p{i} remaining {remaining}" for i in customers)} }}
    travel on roads; crews {{ crew: 1 at roads.p0 }}; {settings}
    """)


def blocks(a, b):
    return abs(a[0] - b[0]) + abs(a[1] - b[1])


def least_latency(depot, *customers):
    """By trying every tour. Each job takes a period."""
    return min(
        sum((blocks(a, b) + 1) * (len(tour) - leg) for leg, (a, b) in enumerate(pairwise([depot, *tour])))
        for tour in permutations(customers)
    )


@pytest.mark.parametrize(
    ("remaining", "settings"),
    [("0%", ""), ("50%", "basic 1"), ("50%", "objective maxflow")],
    ids=["by paths", "by shortfall", "by total"],
)
def test_it_finds_the_best_tour_also_where_everybody_has_a_path(remaining, settings, monkeypatch):
    monkeypatch.setattr("fairmend.runtime.portfolio.proving.floors", lambda *_: ())  # they change no plan
    draw = random.Random(8)
    points = [(draw.randrange(12), draw.randrange(12)) for _ in range(9)]
    scenario = repairman(points, remaining, settings)

    def latency(options):
        return sum(repair.restored - 1 for repair in solve(scenario, options).repairs)

    without = replace(ROUTES_ALONE.parameters, routes=RouteParameters(most_jobs=0))
    assert (
        latency(ROUTES_ALONE) == least_latency(*points) < latency(replace(ROUTES_ALONE, parameters=without))
    )


def test_a_race_mostly_comes_close_to_the_best_published_tour(corpus):
    """Silva et al. (2012) give a latency of 19,215 for st70. One long walk mostly misses it by 1%."""
    command = [sys.executable, corpus / "repairman", corpus / "data" / "tsplib" / "st70.tsp"]
    problem = compile_scenario(parse(subprocess.check_output(command, text=True)))
    (dispatcher,), _ = dispatchers(problem, Clock())
    rules = dispatcher.rules
    held = dispatcher.schedule(range(len(problem.jobs)))
    waiting = all_users(problem)
    case = Case(rules, awaiting(waiting, waiting.weight, held.restored))
    layout = lay_out(rules, held, [case], Clock(), keep_roads=False)

    def latency(seed):
        queues = RouteSearch(Options(seed=seed, second_core=False)).queues(layout, 3, Clock())
        return waiting.score(dispatch(rules, Policy(queues=queues)).restored) - 69 * 70 // 2

    assert median(map(latency, range(3))) <= 1.005 * 19_215
