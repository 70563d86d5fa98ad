"""Each bound on a case that the cheaper ones undersell. Every figure is worked out by hand."""

from unittest.mock import Mock

import numpy as np
import pytest

from fairmend.backends.choice import choose_backend
from fairmend.backends.highs import HighsSolver
from fairmend.compiler.problem import compile_scenario
from fairmend.dsl.errors import FairmendError
from fairmend.runtime.clock import Clock
from fairmend.runtime.paths.bounds.alone import each_alone
from fairmend.runtime.paths.bounds.ascent import Ascent
from fairmend.runtime.paths.bounds.ladder import BoundParameters, lower_bounds
from fairmend.runtime.paths.bounds.time_indexed import TimeIndexed
from fairmend.runtime.paths.waiting import all_users
from fairmend.runtime.scheduling.dispatch import parallel_schedule
from fairmend.stdlib.loading import parse

USUAL = BoundParameters()
NO_MILP = BoundParameters(largest_milp_size=0)
NO_MODEL = BoundParameters(largest_lp_size=0, largest_milp_size=0)


def network(links, users, crews=1, source="any"):
    """`links` maps "a -- b" to the work of its repair. The node `s` has the supply."""
    nodes = sorted({node for link in links for node in link.split()[::2]} - {"s"})
    lines = ["network n {", "node s supply 9", f"node {', '.join(nodes)}"]
    lines += [f"link l{i}: {link}" for i, link in enumerate(links)]
    lines += ["}", "demands n {"]
    lines += [f"to_{node}: {source} -> {node} amount 1 users {count}" for node, count in users.items()]
    lines += ["}", "disruption {", *(f"l{i} work {work}" for i, work in enumerate(links.values())), "}"]
    return all_users(compile_scenario(parse("\n".join([*lines, f"crews {crews}"]))))


def as_listed(service):
    return parallel_schedule(service.problem.jobs, range(len(service.problem.jobs)))


def bounds(service, parameters=USUAL, backend=HighsSolver, clock=None):
    listed = as_listed(service)
    return list(lower_bounds(service, lambda: listed, backend, clock or Clock(), parameters))


def by_method(*args, **options):
    return {bound.method: bound.unserved for bound in bounds(*args, **options)}


def valley(work=1, source="any"):
    """Alone, the village waits 2 periods and the farm 1. At best the farm waits 3: 2 × 10 + 3 = 23."""
    links = {"s -> farm": work, "s -> ford": work, "ford -> village": work}
    return network(links, {"farm": 1, "village": 10}, source=source)


def spokes():
    """With two members, at best `a` waits 2 periods, `b` 3 and `c` 4: 2 + 3 × 3 + 4 = 15."""
    return network({"s -- a": 2, "s -- c": 2, "s -- b": 3}, {"a": 1, "b": 3, "c": 1}, crews=2)


def test_alone_a_demand_waits_for_all_the_work_on_its_path():
    assert by_method(valley())["each demand alone"] == 2 * 10 + 1


@pytest.mark.parametrize("source", ["any", "s"])
def test_the_ascent_knows_that_demands_share_the_crew(source):
    star = network({"s -- a": 1, "s -- b": 1, "s -- c": 1}, {"a": 1, "b": 2, "c": 3}, source=source)
    assert by_method(star, NO_MODEL)["dual ascent"] == 3 * 1 + 2 * 2 + 1 * 3


@pytest.mark.slow
def test_the_compiled_ascent_comes_close_to_smiths_rule():
    """Equal spokes are best mended in order of users, so the `n` users of one wait 401 - n periods."""
    star = network({f"s -- n{n}": 1 for n in range(1, 401)}, {f"n{n}": n for n in range(1, 401)})
    best = sum(n * (401 - n) for n in range(1, 401))
    listed = as_listed(star)
    rising = lower_bounds(star, lambda: listed, HighsSolver, Clock(), BoundParameters(most_periods=600))
    assert 0.98 * best <= next(b.unserved for b in rising if b.method == "dual ascent") <= best


def test_an_ascent_with_time_for_five_prices_has_most_of_its_bound():
    """The `n` users of one of 40 equal spokes wait 41 - n periods at best."""
    star = network({f"s -- n{n}": 1 for n in range(1, 41)}, {f"n{n}": n for n in range(1, 41)})
    task = each_alone(star).task
    ascent = Ascent(task, task.workforce.groups[0], np.arange(1, 41), Clock())
    ascent.sweep(Mock(expired=Mock(side_effect=[False] * 5 + [True])))
    assert 0.8 < ascent.waiting.sum() / sum(n * (41 - n) for n in range(1, 41)) <= 1


def test_branching_serves_no_part_of_a_group():
    """With 3 periods of work, a price would buy `a` and half of `b`, and leave 6 users instead of 10."""
    star = network({"s -- c": 1, "s -- a": 2, "s -- b": 2}, {"a": 10, "b": 10, "c": 1})
    found = by_method(star, NO_MODEL)
    assert found["dual ascent"] <= 21 + 20 + 11 + 6 + 1
    assert found["dual ascent with branching"] == 21 + 20 + 11 + 10 + 1


def test_crew_rows_know_that_two_members_cannot_share_a_job():
    """Three jobs of 2 periods end after 2, 2 and 4. A budget of work would have the last end after 3."""
    star = network({"s -- d": 9, "s -- a": 2, "s -- b": 2, "s -- c": 2}, {"a": 1, "b": 1, "c": 1}, crews=2)
    found = by_method(star, NO_MILP)
    assert found["dual ascent"] == 2 + 2 + 3
    assert found["time-indexed LP"] == 2 + 2 + 4


def test_cuts_keep_a_ring_from_feeding_itself():
    """By the main, the ring waits 5, 6 and 7 periods, and `d` 12. Without it: 8, 8 and 8, and `d` 5."""
    links = {"a -> b": 1, "b -> c": 1, "c -> a": 1, "s -> a": 5, "s -> d": 5}
    ring = network(links, dict.fromkeys("abcd", 1))
    model = TimeIndexed(ring, each_alone(ring).task, HighsSolver)
    first = model.solve(np.arange(1, 14), as_listed(ring), Clock(), integer=True)
    second = model.solve(np.arange(1, 14), as_listed(ring), Clock(), integer=True)
    assert first.unserved == 3 * 8 + 5
    assert second.unserved == 5 + 6 + 7 + 12


@pytest.mark.parametrize("backend", ["highs", "cvxpy"])
def test_the_model_offers_a_schedule_that_meets_its_bound(backend):
    service = spokes()
    last = bounds(service, backend=choose_backend(backend))[-1]
    assert last.unserved == service.score(last.schedule.restored) == 15


def test_a_long_recovery_loses_nothing_where_all_work_has_a_common_factor():
    assert bounds(valley(work=1000))[-1].unserved == 23_000


def test_a_solver_that_refuses_costs_only_its_bounds():
    def refusing(model):
        raise FairmendError("no")

    assert 11 < bounds(spokes(), backend=refusing)[-1].unserved <= 15


def test_with_no_time_there_is_still_a_first_bound():
    assert by_method(valley(), clock=Clock(0)) == {"each demand alone": 21}
