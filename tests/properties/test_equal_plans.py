"""What is chosen among equally good plans, checked from the plan's own records and by the oracle."""

import random
from dataclasses import replace
from itertools import permutations

import pytest
from verifying import assert_always

from fairmend.dsl.ir import Element, Objective
from fairmend.runtime.options import Options
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse
from fairmend.testing import check_feasible, check_plan, plan_in_order, scenarios
from fairmend.testing.invariants import refute
from fairmend.testing.keys import keys

pytestmark = pytest.mark.slow


def sooner_starts(plan):
    """Each (job, crew, member, period) at which a job could start sooner with nothing else moved."""
    repairs = {Element(repair.network, repair.element): repair for repair in plan.repairs}
    for job in plan.scenario.jobs:
        ready = max([job.release, *(repairs[other].restored for other in job.after)])
        others = [repair for element, repair in repairs.items() if element != job.element]
        for crew in (crew for crew in plan.scenario.crews if not job.by or crew.name in job.by):
            for member in range(1, crew.size + 1):
                own = [repair for repair in others if (repair.crew, repair.member) == (crew.name, member)]
                for start in range(ready, repairs[job.element].start):
                    if all(other.restored <= start or start + job.work <= other.start for other in own):
                        yield job.element.name, crew.name, member, start


def awkward_scenario(seed):
    """A tree whose jobs have late releases and unlike crews, which leave gaps in a schedule."""
    draw = random.Random(seed)
    spokes = range(1, draw.randint(3, 5) + 1)

    def job(i):
        options = [
            f"from {draw.randint(2, 7)}",
            f"by {draw.choice('ab')}",
            f"after l{draw.randint(1, i) - 1}",
        ]
        chosen = [option for option in options if draw.random() < 0.4 and option != "after l0"]
        return f"l{i} work {draw.randint(1, 3)} {' '.join(chosen)}"

    links = [
        f"node n{i}; link l{i}: n{draw.randrange(i)} -> n{i} capacity {draw.randint(1, 9)}" for i in spokes
    ]
    demands = [f"any -> n{i} amount {draw.randint(1, 5)}" for i in draw.sample(spokes, 2)]
    return parse(f"""
    network w {{ node n0 supply 9; {"; ".join(links)} }}
    demands w {{ {"; ".join(demands)} }}
    disruption {{ {"; ".join(map(job, spokes))} }}
    crews {{ a: {draw.randint(1, 2)}; b: 1 }}
    objective {draw.choice(list(Objective)).value}
    {draw.choice(["", f"horizon {draw.randint(1, 8)}"])}
    """)


@pytest.mark.parametrize(
    ("options", "check", "examples"),
    [
        pytest.param(Options(), check_plan, 12, id="proved"),
        pytest.param(Options(time_limit=0), check_feasible, 25, id="unproved"),
        pytest.param(Options(method="dpfa"), check_feasible, 8, id="dpfa"),
    ],
)
def test_no_job_waits_that_could_start_sooner(options, check, examples):
    for seed in range(examples):
        plan = solve(awkward_scenario(seed), options)
        assert list(sooner_starts(plan)) == [], f"seed {seed}"
        assert plan.status == "optimal" or options != Options()
        check(plan)


def test_no_order_of_the_late_jobs_would_be_better_if_time_ran_on():
    def check(scenario):
        plan = solve(replace(scenario, horizon=2))
        order = [Element(repair.network, repair.element) for repair in plan.repairs]
        in_time = sum(repair.restored <= 2 for repair in plan.repairs)
        orders = [[*order[:in_time], *late] for late in permutations(order[in_time:])]
        ours, *others = keys(*(plan_in_order(scenario, each) for each in orders))
        for other in others:
            lead = replace(other, priority_flow=None).lead_over(ours)
            refute(scenario, lead, "another order of the late jobs is better")

    assert_always(check, scenarios(max_jobs=4, features=["work", "tier", "users"]), 15)
