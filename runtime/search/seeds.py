"""The schedules that a search starts from: from the last plan, from an order, and from the LP's prices."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from fairmend.compiler.arrays import Floats, floats
from fairmend.compiler.jobs import State
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.states import StateTable
from fairmend.runtime.flows.protocol import BoundingModel
from fairmend.runtime.paths.waiting import Waiting
from fairmend.runtime.scheduling.dispatch import dispatch, order_taken
from fairmend.runtime.scheduling.policy import Policy, Queues
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.feasibility import Dispatcher, with_access
from fairmend.runtime.search.nearest import most_for_the_time

_WINDOWS = (1, 8)  # how far down its list a member looks for a nearer job
_MOST_ROUNDS = 60  # of pricing


def as_before(dispatcher: Dispatcher, order: Sequence[int]) -> list[Schedule]:
    """The previous plan, if there is one that can still be followed, with any new jobs in this order."""
    previous = dispatcher.previous
    found = previous.order and dispatch(dispatcher.rules, Policy(order, previous.queues))
    return [found] if found else []


def following(dispatcher: Dispatcher, order: Sequence[int]) -> list[Schedule]:
    """The schedules that keep to an order as closely as the roads make sensible."""
    if not dispatcher.rules.roads:
        return [dispatcher.schedule(order)]
    order = with_access(dispatcher.rules, order)
    return [dispatcher.schedule(order, window) for window in _WINDOWS]


def nearby(dispatcher: Dispatcher, waiting: Waiting) -> list[Schedule]:
    """With travel, the schedule in which each member in turn does what reconnects most for the time."""
    roads = dispatcher.rules.roads
    return [dispatcher.schedule(most_for_the_time(dispatcher.rules, roads, waiting))] if roads else []


def like(dispatcher: Dispatcher, relaxed: Schedule) -> list[Schedule]:
    """From a schedule of the relaxed jobs. Under plain rules each member can do just the same."""
    rules = dispatcher.rules
    same = rules.is_plain and dispatch(rules, Policy(queues=rules.queues(relaxed)))
    return [same] if same else following(dispatcher, relaxed.order)


def continued(
    dispatcher: Dispatcher, held: Schedule, kept: Sequence[int], order: Sequence[int]
) -> list[Schedule]:
    """Some jobs stay with their members, and the others follow: in this order, and then as before."""
    rules = dispatcher.rules
    order = list(dict.fromkeys([*order, *order_taken(rules, held)]))
    if not kept:
        return following(dispatcher, order)
    return with_the_rest(rules, rules.queues(held, only={*kept, *rules.promised}), order)


def with_the_rest(rules: Rules, queues: Queues, order: Sequence[int]) -> list[Schedule]:
    """After their queues, members go down the order, and on roads take the nearest of its next few jobs."""
    found = dispatch(rules, Policy(order, queues, _WINDOWS[-1] if rules.roads else 1))
    return [found] if found else []


def by_prices(table: StateTable, first: Sequence[int], clock: Clock) -> list[int]:
    """These `first` jobs, and then those that have a price: the highest for their work first."""
    jobs = table.problem.jobs
    order = list(first)
    down = jobs.all_down & ~sum(1 << job for job in order)
    work = floats(jobs.work)
    at_once = down.bit_count() // _MOST_ROUNDS + 1
    while down and not clock.expired():
        worth = _worth(table, down) / work
        best = [job for job in np.argsort(-worth, kind="stable")[:at_once].tolist() if worth[job] > 0]
        if not best:
            break
        order += best
        down &= ~sum(1 << job for job in best)
    return order


def _worth(table: StateTable, down: State) -> Floats:
    """For each job that is down, the part of its network's flow that it might bring back."""
    problem = table.problem
    worth = np.zeros(len(problem.jobs) + 1)
    for cache, outage in zip(table.caches, table.outages([down]), strict=True):
        if not isinstance(cache.model, BoundingModel):
            continue
        gains = cache.model.gains(outage, cache.undamaged)
        np.add.at(worth, problem.gates(cache.network), gains / (cache.undamaged.sum() or 1.0))
    return np.where(problem.jobs.down([down])[0], worth[:-1], 0.0)
