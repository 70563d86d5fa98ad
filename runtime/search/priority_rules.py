"""The usual rules for ordering repairs: what a planner would do without a solver."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence

from fairmend.compiler.connectivity.lookahead import Lookahead
from fairmend.compiler.expansion import is_isolation
from fairmend.compiler.problem import Problem, compile_scenario
from fairmend.dsl.ir import Element, Network, Scenario
from fairmend.runtime.paths.waiting import all_users
from fairmend.runtime.scheduling.roads import Roads
from fairmend.runtime.scheduling.roster import rosters
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.search.nearest import nearest_that_serves


def as_listed(problem: Problem) -> list[int]:
    return list(range(len(problem.jobs)))


def shortest_first(problem: Problem) -> list[int]:
    return sorted(as_listed(problem), key=problem.jobs.work.__getitem__)


def largest_first(problem: Problem) -> list[int]:
    """A node's capacity is its supply or, if more, that of its largest link."""
    capacity = {network.name: _capacities(network) for network in problem.scenario.networks}
    own = [
        job.serves.amount if job.serves else capacity[job.element.network].get(job.element.name, 0.0)
        for job in problem.scenario.jobs
    ]
    return sorted(as_listed(problem), key=lambda job: -own[job])


def _capacities(network: Network) -> dict[str, float]:
    capacity = {node.name: node.supply for node in network.nodes}
    for link in network.links:
        for name in (link.name, link.tail, link.head):
            capacity[name] = max(capacity.get(name, 0.0), link.capacity)
    return capacity


def most_users_first(problem: Problem) -> list[int]:
    """Next, always, the job that by itself reconnects the most users. Ties and the rest go as listed."""
    graph = problem.contraction.graph
    lookahead = Lookahead(graph, all_users(problem).weight, len(problem.jobs))
    choices = graph.cutting_jobs
    order: list[int] = []
    while lookahead.pairs_cut_off:
        order.append(int(choices[lookahead.gain[choices].argmax()]))
        lookahead.repair(order[-1])
        choices = choices[choices != order[-1]]
    return list(dict.fromkeys([*order, *as_listed(problem)]))


_RULES: Mapping[str, Callable[[Problem], list[int]]] = {
    "as listed": as_listed,
    "shortest job first": shortest_first,
    "largest capacity first": largest_first,
    "most users reconnected first": most_users_first,
}


def orders_by_rule(problem: Problem, rules: Rules) -> dict[str, tuple[int, ...]]:
    orders = {name: rule(problem) for name, rule in _RULES.items()}
    if rules.roads:
        orders["nearest that serves"] = nearest_that_serves(rules, rules.roads, all_users(problem))
    return {name: tuple(isolating_first(problem, order)) for name, order in orders.items()}


def isolating_first(problem: Problem, order: Sequence[int]) -> list[int]:
    """An order of the repairs, with each isolation just before its own."""
    jobs = problem.scenario.jobs
    isolation = {job: problem.jobs.after[job][-1:] for job in order if jobs[job].isolate}
    repairs = (job for job in order if not is_isolation(jobs[job].element))
    return [each for job in repairs for each in (*isolation.get(job, ()), job)]


def named_orders(scenario: Scenario) -> dict[str, tuple[Element, ...]]:
    problem = compile_scenario(scenario)
    (roster, *_), _ = rosters(problem.scenario, problem.jobs)
    rules = Rules(problem.jobs, roster, Roads(problem) if scenario.travel_on else None, scenario.horizon)
    orders = orders_by_rule(problem, rules).items()
    stated = len(scenario.jobs)
    return {
        name: tuple(scenario.jobs[job].element for job in order if job < stated) for name, order in orders
    }
