"""The steps of the search for queues over many futures, and their table."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from itertools import count

import numpy as np

from fairmend.compiler.arrays import Floats
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.exact.every_queue import every_queue
from fairmend.runtime.futures.hedge import Hedge
from fairmend.runtime.paths.waiting import in_order_of_need
from fairmend.runtime.portfolio.table import WHATEVER_IT_TAKES, Step, take
from fairmend.runtime.routes.awaiting import awaiting
from fairmend.runtime.routes.layout import Case, lay_out
from fairmend.runtime.routes.search import RouteSearch
from fairmend.runtime.scheduling.dispatch import dispatch, order_taken
from fairmend.runtime.scheduling.policy import Policy
from fairmend.runtime.search.feasibility import LEAST_SECONDS, Dispatcher
from fairmend.runtime.search.local import LocalSearch
from fairmend.runtime.search.seeds import with_the_rest
from fairmend.runtime.search.worth import worth_beyond_paths
from fairmend.runtime.second_core import Sideline, has_second_core

_WORST_COUNT = 5.0  # times as much as the other futures, in the compiled search


def _keep_the_rules(hedge: Hedge, clock: Clock) -> None:
    """Queues that keep them with every job at its longest keep them in every future."""
    patience = clock.lasting(max(hedge.clock.left / 4, LEAST_SECONDS))
    with suppress(ScenarioError):
        cautious = Dispatcher(hedge.futures.rules, hedge.futures.problem.scenario, patience)
        hedge.consider(cautious.schedule(order_taken(hedge.rules, hedge.schedule)), clock)


def _try_the_usual_rules(hedge: Hedge, clock: Clock) -> None:
    for schedule in hedge.mean.by_rule:
        hedge.consider(schedule, clock)


def _try_every_queue(hedge: Hedge, clock: Clock) -> None:
    for queues in every_queue(hedge.futures.rules):
        clock.check()
        hedge.incumbent.offer(hedge.rules.in_turn(queues), clock)
    hedge.proved = True


def _raise_bounds(hedge: Hedge, clock: Clock) -> None:
    parallel = has_second_core(hedge.options)
    own = hedge.clock.share(0.9).quiet() if parallel else clock
    restored = hedge.evaluator.outcome(hedge.schedule, clock).restored
    hedge.sideline = Sideline(partial(hedge.bounds.raise_all, restored, own), own, parallel=parallel)
    hedge.background.callback(hedge.sideline.stop)


def _await_bounds(hedge: Hedge, clock: Clock) -> None:
    if hedge.sideline:
        hedge.sideline.wait(clock)


def _route(hedge: Hedge, clock: Clock) -> None:
    """Each tier has a turn."""
    states = hedge.mean.evaluator
    search = RouteSearch(hedge.options, hedge.options.parameters.routes.warmth_over_futures)
    for tier in range(len(states.tiers)):
        part = clock.share(1.0 if tier == len(states.tiers) - 1 else 0.4)
        worth = worth_beyond_paths(states, hedge.mean.schedule, tier, part.share(0.2))
        with suppress(OutOfTime):
            _in_rounds(hedge, search, tier, worth, part.share(1.0 if states.traits.paths_decide else 0.5))


def _in_rounds(hedge: Hedge, search: RouteSearch, tier: int, worth: Floats, clock: Clock) -> None:
    in_vain = 0
    for round_ in count():
        held = hedge.schedule
        layout = lay_out(
            hedge.futures.rules, held, _cases(hedge, tier, worth, clock), clock, keep_roads=False
        )
        if layout is None:
            return
        queues = search.queues(layout, round_, clock)
        for schedule in with_the_rest(hedge.rules, queues, order_taken(hedge.rules, held)):
            hedge.consider(schedule, hedge.clock)
        in_vain = in_vain + 1 if hedge.schedule is held else 0
        if in_vain == hedge.options.parameters.routes.rounds_in_vain:
            return


def _cases(hedge: Hedge, tier: int, worth: Floats, clock: Clock) -> Sequence[Case]:
    futures = hedge.futures
    outcome = hedge.evaluator.outcome(hedge.schedule, clock)
    weights = np.ones(len(futures))
    if hedge.worst:
        weights[np.argsort(hedge.evaluator.firsts(outcome, clock))[-hedge.worst :]] = _WORST_COUNT
    waiting = in_order_of_need(hedge.mean.evaluator.tiers[: tier + 1])
    own = hedge.mean.evaluator.tiers[tier].weight
    cases = []
    for future, restored in enumerate(outcome.restored.tolist()):
        clock.check()
        awaited = awaiting(waiting, own, restored, worth).times(weights[future])
        cases.append(Case(futures.under(future), awaited, futures.cuts(future)))
    return cases


def _drop_needless_jobs(hedge: Hedge, clock: Clock) -> None:
    rules = hedge.rules
    for job in reversed(hedge.schedule.order):
        if rules.jobs.optional >> job & 1:
            others = rules.queues(hedge.schedule, only=set(hedge.schedule.order) - {job})
            if fewer := dispatch(rules, Policy(queues=others)):
                hedge.incumbent.offer(fewer, clock)


def _search_locally(hedge: Hedge, clock: Clock) -> None:
    local = LocalSearch(hedge.options.parameters.local, hedge.options.seed)
    walking = clock.share(0.5)
    guide = partial(hedge.evaluator.guide, criterion=0, clock=walking)
    hedge.incumbent.offer(local.anneal(hedge.rules, hedge.schedule, guide, 2, walking), clock)
    hedge.incumbent.take(
        local.descend(hedge.rules, hedge.evaluator, hedge.schedule, hedge.schedule.end, clock)
    )


def _always(hedge: Hedge) -> bool:
    return True


STEPS: tuple[Step[Hedge], ...] = (
    Step("keeping the rules", lambda hedge: hedge.breaks_a_rule, WHATEVER_IT_TAKES, _keep_the_rules),
    Step("usual rules, over futures", _always, 0.25, _try_the_usual_rules),
    Step("every queue", lambda hedge: hedge.has_few_jobs, 0.8, _try_every_queue),
    Step("bounds, over futures", _always, 0.2, _raise_bounds),
    Step("routes, over futures", _always, 0.85, _route),
    Step("local search, over futures", lambda hedge: hedge.is_small, 0.8, _search_locally),
    Step("dropping needless jobs", _always, 0.8, _drop_needless_jobs),
    Step("last bounds", _always, 1.0, _await_bounds),
)


def run_hedging_steps(hedge: Hedge) -> None:
    with hedge.background:
        take(STEPS, hedge)
