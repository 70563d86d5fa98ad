import random
from itertools import accumulate, permutations

import numpy as np
import pytest
from verifying import assert_always

from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.paths.trees import Task, Trees, horn_order, reconnecting
from fairmend.runtime.paths.waiting import all_users, users_by_tier
from fairmend.stdlib.loading import parse
from fairmend.testing import scenarios


def waiting(tasks, order):
    ends = accumulate(tasks[task].work for task in order)
    return sum(tasks[task].gain * end for task, end in zip(order, ends, strict=True))


def is_lawful(tasks, order):
    return all(need in (0, *order[:place]) for place, task in enumerate(order) for need in tasks[task].needs)


@pytest.mark.parametrize("seed", range(12))
def test_horns_order_is_the_best_of_all_orders_of_a_tree(seed):
    draw = random.Random(seed)
    tasks = [
        Task(),
        *(Task((draw.randrange(n),), n, draw.randint(1, 5), draw.randint(0, 9)) for n in range(1, 7)),
    ]
    best = min(waiting(tasks, order) for order in permutations(range(1, 7)) if is_lawful(tasks, order))
    order = horn_order(tasks)
    assert is_lawful(tasks, order)
    assert waiting(tasks, order) == best


def names(text):
    scenario = parse(text)
    first = reconnecting(users_by_tier(compile_scenario(scenario)))
    return [scenario.jobs[job].element.name for job in dict.fromkeys([*first, *range(len(scenario.jobs))])]


VILLAGE = """
network n {
  node well supply 99; node farm, ford, village
  link lane: well -> farm; link upper: well -> ford; link lower: ford -> village
  link back: village -> well; link pass: well -> village
}
demands n { farm: any -> farm amount 1; village: any -> village amount 10 users 10 }
disruption { back; pass work 3; lane; lower; upper }
"""


def test_the_first_order_looks_along_whole_paths_and_heeds_their_direction():
    assert names(VILLAGE) == ["upper", "lower", "lane", "back", "pass"]


def test_an_earlier_tier_comes_first_however_few_it_has():
    assert names(VILLAGE.replace("amount 1;", "amount 1 tier 1;"))[:3] == ["lane", "upper", "lower"]


def test_a_job_follows_what_it_awaits():
    assert names(VILLAGE.replace("lower;", "lower after back;"))[:4] == ["upper", "back", "lower", "lane"]


def test_a_path_that_opens_late_is_passed_over():
    assert names(VILLAGE.replace("lower;", "lower from 9;"))[:2] == ["pass", "lane"]


@pytest.mark.slow
def test_the_trees_reconnect_everybody_and_keep_what_jobs_await():
    def check(scenario):
        service = all_users(compile_scenario(scenario))
        order = Trees(service).order()
        down = ~np.isin(np.arange(len(scenario.jobs)), order)
        assert service.cut_off(down[:, None])[0] == 0
        assert all({*service.problem.jobs.after[job]} <= {*order[:place]} for place, job in enumerate(order))

    assert_always(check, scenarios(max_nodes=7, max_jobs=9), 80)
