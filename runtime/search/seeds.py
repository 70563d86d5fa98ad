"""The schedules that a search starts from. None of them needs any flows."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from fairmend.compiler.problem import Problem
from fairmend.runtime.paths.first_order import first_order
from fairmend.runtime.paths.waiting import first_tier_users
from fairmend.runtime.scheduling.dispatch import dispatched
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.feasibility import Dispatcher, with_access
from fairmend.runtime.search.priority_rules import orders_by_rule

_WINDOWS = (1, 3, 8)  # how far down its list a member looks for a nearer job


def as_before(dispatcher: Dispatcher, order: Sequence[int]) -> list[Schedule]:
    """The previous plan, if there is one that can still be followed, with any new jobs in this order."""
    previous = dispatcher.previous
    found = previous.order and dispatched(dispatcher.rules, order, previous.queues)
    return [found] if found else []


def following(dispatcher: Dispatcher, order: Sequence[int]) -> list[Schedule]:
    """The schedules that keep to an order as closely as the roads make sensible."""
    if not dispatcher.rules.roads:
        return [dispatcher.schedule(order)]
    order = with_access(dispatcher.rules, order)
    return [dispatcher.schedule(order, window) for window in _WINDOWS]


def by_rule(dispatcher: Dispatcher, problem: Problem) -> list[Schedule]:
    return [dispatcher.schedule(order) for order in orders_by_rule(problem)]


def best_by_paths(dispatcher: Dispatcher, problem: Problem) -> Schedule:
    """The seed that leaves the first tier without a path least. The previous plan wins a tie."""
    order = first_order(replace(problem, jobs=dispatcher.rules.relaxed()))
    seeds = [*as_before(dispatcher, order), *following(dispatcher, order), *by_rule(dispatcher, problem)]
    service = first_tier_users(problem)
    return min(seeds, key=lambda seed: service.score(seed.restored))
