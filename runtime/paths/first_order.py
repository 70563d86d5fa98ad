"""A good order of the jobs at once, from who has a path alone."""

from __future__ import annotations

from collections.abc import Sequence

from fairmend.compiler.problem import Problem
from fairmend.runtime.paths.trees import Trees
from fairmend.runtime.paths.waiting import Waiting, users_by_tier


def first_order(problem: Problem) -> list[int]:
    """All the jobs: those that reconnect people, tier by tier, and then the others as listed."""
    return list(dict.fromkeys([*reconnecting(users_by_tier(problem)), *range(len(problem.jobs))]))


def reconnecting(tiers: Sequence[Waiting], first: Sequence[int] = ()) -> list[int]:
    """These `first` jobs, and then those that join the pairs of each tier in turn."""
    order = list(first)
    for waiting in tiers:
        order += Trees(waiting).order(done=order)
    return order
