"""The search for queues over many futures: what its steps share, the steps, and their table."""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import ExitStack, suppress
from dataclasses import replace
from functools import partial
from itertools import count

import numpy as np

from fairmend.backends.contract import Backend
from fairmend.compiler.arrays import Floats
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.evaluation.over_futures import OverFutures
from fairmend.runtime.exact.every_queue import every_queue, ways_to_queue
from fairmend.runtime.futures.bounds import FutureBounds
from fairmend.runtime.options import Options
from fairmend.runtime.portfolio.run import Run
from fairmend.runtime.portfolio.table import Step, run_steps, take
from fairmend.runtime.routes.awaiting import awaiting
from fairmend.runtime.routes.layout import Case, lay_out
from fairmend.runtime.routes.search import RouteSearch
from fairmend.runtime.scheduling.dispatch import order_taken
from fairmend.runtime.scheduling.futures import Futures
from fairmend.runtime.scheduling.roster import Roster
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.feasibility import Dispatcher
from fairmend.runtime.search.incumbent import Incumbent
from fairmend.runtime.search.local import LocalSearch
from fairmend.runtime.search.seeds import with_the_rest
from fairmend.runtime.search.worth import worth_beyond_paths
from fairmend.runtime.second_core import Sideline, has_second_core

_WORST_COUNT = 5.0  # times as much as the other futures, in the compiled search


class Hedge:
    """Its schedules are those for mean work, and stand for their queues. It begins with the best of those."""

    def __init__(
        self, futures: Futures, worst: int | None, backend: Backend, options: Options, limit: Clock
    ) -> None:
        self.futures = futures
        self.worst = worst
        self.options = options
        self.clock = limit
        self.background = ExitStack()
        self.proved = False
        self.timed_out = False
        self.mean = _for_mean_work(futures, backend, options, limit.share(0.1 if self.has_few_jobs else 0.35))
        self.rules = self.mean.rules.lenient()
        self.evaluator = OverFutures(self.mean.evaluator, futures, worst, limit.unlimited())
        self.incumbent = Incumbent(self.evaluator, self.mean.dispatcher.previous, self.mean.schedule)
        self.bounds = FutureBounds(self.mean.evaluator.tiers[0], futures, backend)
        self.sideline: Sideline | None = None

    @property
    def schedule(self) -> Schedule:
        return self.incumbent.schedule

    @property
    def has_few_jobs(self) -> bool:
        rules = self.futures.rules
        search = self.options.parameters.search
        return len(rules.open_jobs) <= search.most_signed_jobs and ways_to_queue(rules) <= search.most_queues

    def standing(self) -> tuple[str, float]:
        first = self.mean.evaluator.tiers[0]
        return f"mean {first.measure}", self.evaluator.waits(self.schedule)[0] * first.unit / (
            self.worst or len(self.futures)
        )


def _for_mean_work(futures: Futures, backend: Backend, options: Options, clock: Clock) -> Run:
    """The one search, with every job damaged. Promises that it cannot then keep are set aside."""
    work = (futures.work.sum(axis=0) / (futures.work > 0).sum(axis=0).clip(min=1)).round().clip(min=1)
    most = futures.problem.jobs
    saved = sum(most.work) - int(work.sum())
    spare = tuple(max(amount, 0) for amount in most.spare)
    jobs = replace(most, work=tuple(work.astype(int).tolist()), delay=most.delay + saved, spare=spare)
    problem = replace(futures.problem, jobs=jobs)
    union = futures.rules
    rules = Rules(jobs, Roster(union.members, union.settled, union.promised), union.roads, union.horizon)
    try:
        dispatcher = Dispatcher(rules, problem.scenario, clock.share(0.5), options.previous)
    except (ScenarioError, OutOfTime):
        dispatcher = Dispatcher(
            rules.lenient(), problem.scenario, clock.until_interrupted(), options.previous
        )
    run = Run(ByStates(problem, backend, options.parameters.allocation), dispatcher, backend, options, clock)
    run_steps(run)
    return run


def _try_seeds(hedge: Hedge, clock: Clock) -> None:
    """Queues that keep the rules with every job at its longest keep them in every future."""
    with suppress(ScenarioError, OutOfTime):
        cautious = Dispatcher(hedge.futures.rules, hedge.futures.problem.scenario, clock.share(0.5))
        hedge.incumbent.offer(cautious.schedule(order_taken(hedge.rules, hedge.schedule)), clock)
    for schedule in hedge.mean.by_rule:
        hedge.incumbent.offer(schedule, clock)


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
    """The walks are cool, since they start from a good plan and each of their steps is costly."""
    states = hedge.mean.evaluator
    worth = (
        None
        if states.traits.paths_decide
        else worth_beyond_paths(states, hedge.mean.schedule, clock.share(0.2))
    )
    parameters = hedge.options.parameters.routes
    search = RouteSearch(hedge.options, parameters.over_futures)
    walking = clock.share(1.0 if states.traits.paths_decide else 0.5)
    in_vain = 0
    for round_ in count():
        if in_vain == parameters.rounds_in_vain:
            return
        held = hedge.schedule
        layout = lay_out(hedge.futures.rules, held, _cases(hedge, worth, walking), walking, keep_roads=False)
        queues = search.queues(layout, round_, walking) if layout else hedge.rules.queues(held)
        for schedule in with_the_rest(hedge.rules, queues, order_taken(hedge.rules, held)):
            hedge.incumbent.offer(schedule, hedge.clock)
        in_vain = in_vain + 1 if hedge.schedule is held else 0


def _cases(hedge: Hedge, worth: Floats | None, clock: Clock) -> Sequence[Case]:
    futures = hedge.futures
    outcome = hedge.evaluator.outcome(hedge.schedule, clock)
    weights = np.ones(len(futures))
    if hedge.worst:
        weights[np.argsort(hedge.evaluator.firsts(outcome, clock))[-hedge.worst :]] = _WORST_COUNT
    cases = []
    for future, restored in enumerate(outcome.restored.tolist()):
        clock.check()
        awaited = awaiting(hedge.mean.evaluator.tiers[:1], restored, worth).times(weights[future])
        cuts = (futures.work[future] > 0) & (futures.acts_as[future] == np.arange(len(restored)))
        cases.append(Case(futures.under(future), awaited, cuts))
    return cases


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


def _is_small(hedge: Hedge) -> bool:
    """Whether the flows of all futures' states fit in memory, and a small change can be judged in time."""
    return len(hedge.rules.open_jobs) <= 2 * hedge.options.parameters.search.few_jobs


STEPS: tuple[Step[Hedge], ...] = (
    Step("seeds, over futures", _always, 0.25, _try_seeds),
    Step("every queue", lambda hedge: hedge.has_few_jobs, 0.8, _try_every_queue),
    Step("bounds, over futures", _always, 0.2, _raise_bounds),
    Step("routes, over futures", _always, 0.85, _route),
    Step("local search, over futures", _is_small, 0.9, _search_locally),
    Step("last bounds", _always, 1.0, _await_bounds),
)


def run_hedging_steps(hedge: Hedge) -> None:
    with hedge.background:
        take(STEPS, hedge)
