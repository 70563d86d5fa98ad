"""Spends the time limit: on a proof where one is in reach, and else on a better plan and honest bounds."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from typing import Generic, NamedTuple, Protocol, TypeVar

from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.portfolio import guessing, improving, proving, routing
from fairmend.runtime.portfolio.run import Run

WHATEVER_IT_TAKES = math.inf
"""The share of a step that only Ctrl-C may stop."""


class Search(Protocol):
    """What a table of steps works on."""

    clock: Clock
    proved: bool
    timed_out: bool

    def standing(self) -> tuple[str, float]:
        """For the log: a measure, and its best value so far."""
        ...


Shared = TypeVar("Shared", bound=Search)


class Step(NamedTuple, Generic[Shared]):
    name: str
    applies: Callable[[Shared], bool]
    share: float  # of the time that is left
    run: Callable[[Shared, Clock], None]


def _always(run: Run) -> bool:
    return True


def _flows_decide(run: Run) -> bool:
    return not run.traits.paths_decide


def _relaxation_is_exact(run: Run) -> bool:
    """Whether paths and plain jobs tell the first criterion."""
    return run.traits.paths_decide and run.rules.is_plain


def _relaxation_is_rough(run: Run) -> bool:
    return not _relaxation_is_exact(run)


def _may_prove(run: Run) -> bool:
    return run.may_prove and run.evaluator.has_flows


def _may_prove_quickly(run: Run) -> bool:
    """With a bound on the cost to go, this search can finish even on many jobs."""
    return _may_prove(run) and run.counts_members


def _should_prove(run: Run) -> bool:
    return _may_prove(run) and run.has_few_jobs


def _needs_a_ceiling(run: Run) -> bool:
    """Dynamic programming drops only what trails the best known schedule."""
    return _may_prove(run) and not run.goes_best_first


def _members_differ(run: Run) -> bool:
    return not run.rules.is_plain and len(run.rules.open_jobs) <= run.parameters.routes.most_jobs


def _only_paths_and_routes(run: Run) -> bool:
    return _members_differ(run) and run.traits.paths_decide


def _routes_and_flows(run: Run) -> bool:
    return _members_differ(run) and not run.traits.paths_decide


def _has_optional_work(run: Run) -> bool:
    return bool(run.rules.jobs.optional)


def _flows_may_fall_short(run: Run) -> bool:
    """Whether the first criterion counts flow that is missing, and not only users who get none."""
    if run.problem.scenario.objective.total_first:
        return all(network.model.facts.monotone for network in run.problem.scenario.networks)
    return run.problem.has_needs


BEFORE_THE_FLOWS: tuple[Step[Run], ...] = (
    Step("undamaged flows", _always, 0.3, guessing.compute_undamaged_flows),
    Step("exact search", _may_prove_quickly, 0.15, proving.search_briefly),
    Step("usual rules", _always, WHATEVER_IT_TAKES, guessing.match_rules_by_paths),
    Step("timing the flows", _always, 0.1, guessing.set_time_aside),
    Step("exact search, few jobs", _should_prove, 0.65, proving.search_briefly),
    Step("exact search, with bounds", _may_prove_quickly, 0.3, proving.search_with_cost_to_go),
    Step("first routes", _members_differ, 0.8, routing.route_briefly),
    Step("paths", _relaxation_is_exact, 0.9, guessing.improve_paths),
    Step("paths", _relaxation_is_rough, 0.15, guessing.improve_paths),
    Step("routes", _only_paths_and_routes, 0.9, routing.route_by_paths),
    Step("routes", _routes_and_flows, 0.25, routing.route_by_paths),
    Step("usual rules, by flows", _flows_decide, WHATEVER_IT_TAKES, guessing.match_rules_by_flows),
    Step("prices, late jobs", _always, 0.3, partial(improving.order_by_prices, late_jobs=True)),
    Step("prices", _flows_decide, 0.1, improving.order_by_prices),
)
WITH_THE_FLOWS: tuple[Step[Run], ...] = (
    Step("flows", _always, 1.0, guessing.compute_flows),
    Step("other guesses", _always, 0.3, guessing.review_rivals),
    Step("annealing", _needs_a_ceiling, 0.15, improving.anneal),
    Step("exact search, at length", _may_prove, 0.6, proving.search_at_length),
    Step("latest guesses", _always, 0.3, guessing.review_rivals),
    Step("reverse greedy, late jobs", _always, 0.15, partial(improving.order_from_the_end, late_jobs=True)),
    Step("choosing", _has_optional_work, 0.5, improving.choose_optional_jobs),
    Step("reverse greedy", _flows_decide, 0.5, improving.order_from_the_end),
    Step("choosing", _has_optional_work, 0.6, improving.choose_optional_jobs),
    Step("bottlenecks", _flows_may_fall_short, 0.3, proving.bound_bottlenecks),
    Step("routes, by flows", _routes_and_flows, 0.7, routing.route_by_flows),
    Step("local search", _always, 1.0, partial(improving.in_rounds, improving.anneal_and_descend)),
    Step("last bounds", _flows_may_fall_short, 1.0, proving.await_bottlenecks),
    Step("usual rules, in full", _always, WHATEVER_IT_TAKES, guessing.match_rules_in_full),
)


def run_steps(run: Run) -> None:
    """Take each step that applies, until the schedule is proved."""
    _log("trees of paths", run)
    with run.background:
        for steps in (BEFORE_THE_FLOWS, WITH_THE_FLOWS):
            run.clock = run.limit  # the second part has the time that the first set aside
            take(steps, run)


def take(steps: Sequence[Step[Shared]], search: Shared) -> None:
    for step in steps:
        if not search.proved and step.applies(search):
            limited = step.share < WHATEVER_IT_TAKES
            clock = search.clock.share(step.share) if limited else search.clock.until_interrupted()
            if not (limited and clock.expired()):
                clock.report(step.name)
                with suppress(OutOfTime):
                    step.run(search, clock)
                _log(f"{step.name}: proved" if search.proved else step.name, search)
            search.timed_out |= clock.expired()


def _log(step: str, search: Search) -> None:
    if search.clock.is_logging:
        search.clock.log(step, *search.standing())
