import math
import threading
from concurrent.futures import Future

from verifying import assert_always

from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.parameters import AnnealingParameters
from fairmend.runtime.paths import annealing
from fairmend.runtime.paths.annealing import Annealer
from fairmend.runtime.paths.first_order import first_order
from fairmend.runtime.paths.waiting import all_users
from fairmend.runtime.scheduling.serial import serial_schedule
from fairmend.stdlib.loading import parse
from fairmend.testing import scenarios
from fairmend.testing.strategies import FEATURES

PLAIN_PYTHON = AnnealingParameters(compile_from=math.inf)


def walked(scenario, parameters=PLAIN_PYTHON, effort=1):
    """The first order's score, the annealer's own score of its best order, and that order's true score."""
    problem = compile_scenario(scenario)
    service = all_users(problem)
    first = serial_schedule(problem.jobs, first_order(problem))
    seen = []
    annealer = Annealer(service, first.order, parameters, 0, math.inf)
    order = annealer.improve(first.order, 0.3, effort, seen.append, Clock())
    return (
        service.score(first.restored),
        seen[0],
        service.score(serial_schedule(problem.jobs, order).restored),
    )


def test_the_walk_scores_paths_as_the_reach_graph_does():
    """Where no member ever waits, and every job can cut, both place the jobs alike."""

    def check(scenario):
        problem = compile_scenario(scenario)
        if 0 < len(problem.contraction.graph.cutting_jobs) == len(problem.jobs):
            first, own, last = walked(scenario)
            assert last <= own == first
            checked.append(scenario)

    checked = []
    assert_always(
        check, scenarios(max_nodes=7, max_jobs=5, features={*FEATURES} - {"after", "from", "crews"}), 120
    )
    assert len(checked) >= 15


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
    annealer = Annealer(service, [0, 1, 2], AnnealingParameters(compile_from=0), 0, math.inf)
    assert annealer.improve([0, 1, 2], 0.3, 1, lambda _: False, clock) == [0, 1, 2]
    returned.set()
    assert compiling.result(10)
