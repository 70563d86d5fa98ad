import pytest

from fairmend.runtime.options import Options
from fairmend.runtime.parameters import FinishingParameters, Parameters
from fairmend.runtime.solve import solve
from fairmend.stdlib.loading import parse

EVERY_METHOD = pytest.mark.parametrize("method", ["search", "dpfa"])
EVERY_OBJECTIVE = pytest.mark.parametrize("objective", ["mmf", "mmf by share", "maxflow", "maxflow then mmf"])
GREEDY_ONLY = Parameters(finishing=FinishingParameters(few_jobs=0))

IDLE = """
network w { node plant supply 9; node pump, town, park
  link a: plant -> pump capacity 9; link b: pump -> town capacity 9; link c: plant -> park capacity 9 }
demands w { town: any -> town amount 5 }
disruption { a; b from 6; c work 3 from 2 }
"""

PAST_HORIZON = """
network w { node plant supply 100; node hospital, park, shed
  link main: plant -> hospital capacity 50; link p: plant -> park capacity 50
  link spare: plant -> shed capacity 1 }
demands w { hospital: any -> hospital amount 20 users 900 tier 1; park: any -> park amount 1 }
disruption { spare work 5; main work 7; p work 4 }
horizon 7
"""

# Nobody is cut off, so only the flows tell that `wide` is needed more than `thin`.
CAPACITY = """
network w { node plant supply 100; node town
  link sound: plant -> town capacity 1; link thin: plant -> town capacity 2
  link wide: plant -> town capacity 30 }
demands w { any -> town amount 40 }
disruption { thin work 3; wide work 3 }
horizon 2
"""


def starts(text, objective=None, **options):
    plan = solve(parse(text, objective=objective), Options(**options))
    return {repair.element: repair.start for repair in plan.repairs}


@EVERY_METHOD
@EVERY_OBJECTIVE
def test_jobs_fill_the_wait_for_a_release(method, objective):
    assert starts(IDLE, objective, method=method) == {"a": 1, "c": 2, "b": 6}


@EVERY_METHOD
@EVERY_OBJECTIVE
def test_the_hospital_comes_first_past_the_horizon(method, objective):
    assert starts(PAST_HORIZON, objective, method=method) == {"p": 1, "main": 5, "spare": 12}


@EVERY_METHOD
def test_a_job_that_helps_nobody_does_not_fill_the_time_up_to_the_horizon(method):
    text = PAST_HORIZON.replace("spare work 5", "spare work 2")
    assert starts(text, method=method) == {"p": 1, "main": 5, "spare": 12}


@EVERY_OBJECTIVE
@pytest.mark.parametrize("parameters", [Parameters(), GREEDY_ONLY], ids=["local search", "greedy"])
def test_late_jobs_that_only_add_capacity_come_in_order_of_need(objective, parameters):
    assert starts(CAPACITY, objective, parameters=parameters) == {"wide": 1, "thin": 4}


def star(tiers):
    """One spoke for each tier given, each with more users than the last. None can be back in time."""
    spokes = range(len(tiers))
    return f"""
    network w {{ node hub supply 100
      {"; ".join(f"node n{i}; link l{i}: hub -> n{i}" for i in spokes)} }}
    demands w {{ {"; ".join(f"any -> n{i} amount 1 users {i + 1} tier {tiers[i]}" for i in spokes)} }}
    disruption {{ {"; ".join(f"l{i} work 2" for i in spokes)} }}
    horizon 1
    """


def test_many_late_jobs_go_by_tier_and_then_by_users():
    found = starts(star([2] * 10 + [3] * 9 + [1]), method="dpfa")
    assert list(found) == [f"l{i}" for i in (19, *range(9, -1, -1), *range(18, 9, -1))]


def test_the_local_search_finds_what_the_greedy_order_misses():
    # Tier 1 has a path all along, yet its lack of capacity comes before tier 2's lack of a path.
    text = """
    network w { node s supply 99; node a, b, c
      link sound: s -> a capacity 1; link more: s -> a capacity 9; link lb: s -> b; link lc: s -> c }
    demands w { any -> a amount 9 tier 1; any -> b amount 1 users 5; any -> c amount 1 }
    disruption { lc work 2; lb work 2; more work 2 }
    horizon 1
    """
    by_moves = Parameters(finishing=FinishingParameters(every_order_up_to=0))
    assert list(starts(text, parameters=GREEDY_ONLY)) == ["lb", "lc", "more"]
    assert list(starts(text, parameters=by_moves)) == ["more", "lb", "lc"]
