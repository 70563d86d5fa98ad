import math
import threading
from collections import Counter
from concurrent.futures import Future

import pytest
from verifying import assert_always

from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.parameters import AnnealingParameters
from fairmend.runtime.paths import annealing
from fairmend.runtime.paths.annealing import Annealer
from fairmend.runtime.paths.trees import reconnecting
from fairmend.runtime.paths.waiting import all_users
from fairmend.runtime.scheduling.dispatch import dispatch
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.serial import serial_schedule
from fairmend.stdlib.loading import parse
from fairmend.testing import scenarios

PLAIN_PYTHON = AnnealingParameters(compile_from=math.inf)


def walked(scenario, parameters=PLAIN_PYTHON, effort=1):
    """The first order's score, the annealer's own score of its best order, and that order's true score."""
    problem = compile_scenario(scenario)
    service = all_users(problem)
    first = serial_schedule(problem.jobs, reconnecting([service]))
    seen = []
    annealer = Annealer([service], first.order, parameters, 0, math.inf)
    order = annealer.improve(first.order, 0.3, effort, seen.append, Clock())
    return (
        service.score(first.restored),
        seen[0],
        service.score(serial_schedule(problem.jobs, order).restored),
    )


def placed_by_the_rules(jobs, order):
    """Each job in turn goes to the member who can start it soonest."""
    rules = Rules(jobs)
    free = [1] * len(rules.members)
    queues = [[] for _ in free]
    back = {}
    for job in order:
        ready = rules.ready_after(job, back.__getitem__)
        able = (member for member in rules.preference if rules.may[member] >> job & 1)
        member = min(
            able,
            key=lambda m: (max(free[m], ready), rules.preference.index(m) - rules.members[m].number, free[m]),
        )
        free[member] = back[job] = rules.back(member, job, max(free[member], ready))
        queues[member].append(job)
    return dispatch(rules, Policy(queues=queues))


@pytest.mark.slow
@pytest.mark.parametrize("compile_from", [math.inf, 0], ids=["plain Python", "compiled"])
def test_the_walk_agrees_with_the_rules_and_the_reach_graph_under_every_job_option(compile_from):
    def check(scenario):
        problem = compile_scenario(scenario)
        if 0 < len(problem.contraction.graph.cutting_jobs) == len(problem.jobs):
            waiting = all_users(problem)
            order = serial_schedule(problem.jobs, ()).order
            scores = []
            annealer = Annealer([waiting], order, AnnealingParameters(compile_from=compile_from), 0, math.inf)
            annealer.improve(order, 0.3, 1, scores.append, Clock())
            assert scores[0] == waiting.score(placed_by_the_rules(problem.jobs, order).restored)
            seen.update(name for job in scenario.jobs for name in ("after", "by") if getattr(job, name))
            seen.update("from" for job in scenario.jobs if job.release > 1)

    seen = Counter()
    assert_always(check, scenarios(max_nodes=7, max_jobs=5), 150)
    assert min(seen[option] for option in ("after", "by", "from")) >= 3


# Horn's rule begins with a and b, which gain most for their work: 2 × 1 + 2 × 1 + 7 × 5 = 39.
# With two members the long job should begin at once: 7 × 4 + 2 × 1 + 2 × 2 = 34.
FORK = """
network n { node s supply 99; node x, y, z; link a: s -> x; link b: s -> y; link c: s -> z }
demands n { any -> x amount 1 users 2; any -> y amount 1 users 2; any -> z amount 1 users 7 }
disruption { a; b; c work 4 }
crews 2
"""


def test_annealing_mends_what_is_best_for_one_member_only():
    assert walked(parse(FORK)) == (39, 39, 34)


def test_it_knows_who_may_do_a_job_and_from_when():
    """Only `own` may do a and c, and a not before period 5. So c comes first: 7 × 4 + 2 × 5 + 2 × 1 = 40."""
    text = FORK.replace("a; b; c work 4", "a by own from 5; b; c work 4 by own")
    assert walked(parse(text.replace("crews 2", "crews { own: 1; hired: 1 }")))[2] == 40


def test_it_never_puts_a_job_before_one_that_it_awaits():
    """With c after a, the best is 2 × 1 + 2 × 1 + 7 × 5."""
    assert walked(parse(FORK.replace("c work 4", "c work 4 after a"))) == (39, 39, 39)


@pytest.mark.slow
def test_the_compiled_walk_is_the_same():
    assert walked(parse(FORK), AnnealingParameters(compile_from=0)) == (39, 39, 34)


def test_a_first_compiling_is_not_waited_for_past_the_clock(monkeypatch):
    clock = Clock()
    returned = threading.Event()
    compiling = Future()

    def slow_walk(*_):
        clock.end_within(0)
        compiling.set_result(returned.wait(10))

    monkeypatch.setattr(annealing, "compiled", lambda _: slow_walk)
    service = all_users(compile_scenario(parse(FORK)))
    annealer = Annealer([service], [0, 1, 2], AnnealingParameters(compile_from=0), 0, math.inf)
    assert annealer.improve([0, 1, 2], 0.3, 1, lambda _: False, clock) == [0, 1, 2]
    returned.set()
    assert compiling.result(10)
