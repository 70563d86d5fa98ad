"""The usual rules for ordering repairs: what a planner would do without a solver."""

from __future__ import annotations

from collections.abc import Callable, Mapping

import numpy as np

from fairmend.compiler.arrays import Ints
from fairmend.compiler.problem import Problem, compile_scenario
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.evaluation.unserved import all_users


def as_listed(problem: Problem) -> list[int]:
    return list(range(len(problem.jobs)))


def shortest_first(problem: Problem) -> list[int]:
    return sorted(as_listed(problem), key=problem.jobs.work.__getitem__)


def largest_first(problem: Problem) -> list[int]:
    """A node's capacity is its supply or, if more, that of its largest link."""
    capacity: dict[Element, float] = {}
    for network in problem.scenario.networks:
        capacity.update({Element(network.name, node.name): node.supply for node in network.nodes})
        for link in network.links:
            for element in (Element(network.name, name) for name in (link.name, link.tail, link.head)):
                capacity[element] = max(capacity.get(element, 0.0), link.capacity)
    return sorted(as_listed(problem), key=lambda job: -capacity[problem.scenario.jobs[job].element])


def most_users_first(problem: Problem, clock: Clock | None = None) -> list[int]:
    """Next, always, the job that by itself reconnects the most users. Ties and the rest go as listed."""
    service = all_users(problem)
    down = np.ones(len(problem.jobs), bool)
    choices: Ints = problem.contraction.graph.cutting_jobs
    order: list[int] = []
    while len(choices) and not (clock and clock.expired()):
        trials = np.repeat(down[:, None], len(choices) + 1, axis=1)
        trials[choices, np.arange(len(choices))] = False
        cut_off = service.cut_off(trials)
        if not cut_off[-1]:
            break
        order.append(int(choices[cut_off[:-1].argmin()]))
        down[order[-1]] = False
        choices = choices[choices != order[-1]]
    return order + np.flatnonzero(down).tolist()


_ORDERS: Mapping[str, Callable[[Problem], list[int]]] = {
    "as listed": as_listed,
    "shortest job first": shortest_first,
    "largest capacity first": largest_first,
    "most users reconnected first": most_users_first,
}


def _by_name(rule: Callable[[Problem], list[int]]) -> Callable[[Scenario], tuple[Element, ...]]:
    return lambda scenario: tuple(scenario.jobs[job].element for job in rule(compile_scenario(scenario)))


RULES = {name: _by_name(rule) for name, rule in _ORDERS.items()}
