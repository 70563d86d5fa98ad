from fairmend.compiler.problem import compile_scenario
from fairmend.runtime.exact.branching import Branching
from fairmend.runtime.scheduling.dispatch import parallel_schedule
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Interval
from fairmend.runtime.scheduling.serial import serial_schedule
from fairmend.runtime.search.priority_rules import named_orders
from fairmend.stdlib.loading import parse


def scenario(damage, crews="team: 1"):
    return parse(f"""
    network n {{
      node s supply 9; node a, b, c
      link x: s -> a capacity 1; link y: s -> b capacity 3; link z: b -> c capacity 2
    }}
    demands n {{ any -> a amount 1 users 2; any -> b amount 1; any -> c amount 1 users 5 }}
    disruption {{ {damage} }}
    crews {{ {crews} }}
    """)


def jobs(*words):
    return compile_scenario(scenario(*words)).jobs


def test_a_crew_skips_a_job_that_cannot_start_yet():
    schedule = parallel_schedule(jobs("x from 4; y work 2 after z; z"), [0, 1, 2])
    assert schedule.start == (4, 2, 1)


def test_the_specialist_takes_the_job_that_both_may_do():
    schedule = parallel_schedule(jobs("x; y by all", "all: 1; some: 1"), [0, 1])
    assert (schedule.start, schedule.crew) == ((1, 1), (1, 0))


def test_intervals_run_to_the_horizon_or_to_the_first_period_with_everything_back():
    schedule = parallel_schedule(jobs("x work 2; y work 2; z work 3", "team: 2"), [0, 1, 2])
    assert schedule.member == (0, 1, 0)
    assert schedule.intervals(None) == [Interval(1, 2, 0b111), Interval(3, 5, 0b100), Interval(6, 6, 0)]
    assert schedule.intervals(4) == [Interval(1, 2, 0b111), Interval(3, 4, 0b100)]


def test_serial_generation_keeps_room_for_the_first_job_and_brings_forward_what_the_next_awaits():
    schedule = serial_schedule(jobs("x from 3; y work 2 after z; z"), [0, 1])
    assert schedule.start == (3, 4, 1)


def first_moves(damage, crews="team: 1"):
    branching = Branching(Rules(jobs(damage, crews)), None)
    return sorted(taken for taken, _ in branching(branching.first()))


def test_waiting_is_a_move_only_when_there_is_something_to_wait_for():
    assert first_moves("x; y") == [((0, 0),), ((1, 0),)]
    assert first_moves("x; y from 2") == [(), ((0, 0),)]


def test_either_crew_may_take_the_last_job():
    assert first_moves("x", "own: 1; hired: 1") == [((0, 0),), ((0, 1),)]


def test_the_usual_rules():
    town = scenario("z work 2; y work 3; x")
    assert {
        name: "".join(element.name for element in order) for name, order in named_orders(town).items()
    } == {
        "as listed": "zyx",
        "shortest job first": "xzy",
        "largest capacity first": "yzx",
        "most users reconnected first": "xyz",  # z alone reconnects nobody
    }
