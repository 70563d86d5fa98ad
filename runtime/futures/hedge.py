"""One search over many futures, under way: all that its steps share."""

from __future__ import annotations

from contextlib import ExitStack, suppress
from dataclasses import replace

from fairmend.backends.contract import Backend
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.evaluation.over_futures import OverFutures
from fairmend.runtime.exact.every_queue import ways_to_queue
from fairmend.runtime.futures.bounds import FutureBounds
from fairmend.runtime.options import Options
from fairmend.runtime.portfolio.run import Run
from fairmend.runtime.portfolio.table import run_steps
from fairmend.runtime.scheduling.futures import Futures
from fairmend.runtime.scheduling.roster import Roster
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.feasibility import Dispatcher
from fairmend.runtime.search.incumbent import Incumbent
from fairmend.runtime.second_core import Sideline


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

    @property
    def is_small(self) -> bool:
        """Whether all futures' flows fit in memory, and a small change can be judged in time."""
        return len(self.rules.open_jobs) <= 2 * self.options.parameters.search.few_jobs

    @property
    def breaks_a_rule(self) -> bool:
        return bool(self.evaluator.outcome(self.schedule, self.clock.unlimited()).breaches)

    def consider(self, schedule: Schedule, clock: Clock) -> None:
        """Where paths decide, a tie in the first tier is not worth the flows of many large futures."""
        if self.evaluator.traits.paths_decide and not self.is_small:
            self.incumbent.guess(schedule)
        else:
            self.incumbent.offer(schedule, clock)

    def standing(self) -> tuple[str, float]:
        first = self.mean.evaluator.tiers[0]
        pool = self.worst or len(self.futures)
        return f"mean {first.measure}", self.evaluator.waits(self.schedule)[0] * first.unit / pool


def _for_mean_work(futures: Futures, backend: Backend, options: Options, clock: Clock) -> Run:
    """The one search, with every job damaged."""
    work = (futures.work.sum(axis=0) / (futures.work > 0).sum(axis=0).clip(min=1)).round().clip(min=1)
    most = futures.problem.jobs
    saved = sum(most.work) - int(work.sum())
    spare = tuple(max(amount, 0) for amount in most.spare)
    jobs = replace(most, work=tuple(work.astype(int).tolist()), delay=most.delay + saved, spare=spare)
    problem = replace(futures.problem, jobs=jobs)
    union = futures.rules
    rules = Rules(jobs, Roster(union.members, union.settled, union.promised), union.roads, union.horizon)
    dispatcher = _dispatcher(rules, problem.scenario, options, clock)
    run = Run(ByStates(problem, backend, options.parameters.allocation), dispatcher, backend, options, clock)
    run_steps(run)
    return run


def _dispatcher(rules: Rules, scenario: Scenario, options: Options, clock: Clock) -> Dispatcher:
    """All damage at once may allow no schedule, though each future does. Then promises go, then roads."""
    for attempt in (rules, rules.lenient()):
        with suppress(ScenarioError, OutOfTime):
            return Dispatcher(attempt, scenario, clock.share(0.3), options.previous)
    on_the_spot = Rules(rules.jobs, Roster(rules.members, rules.settled, rules.promised), None, rules.horizon)
    on_the_spot.may = rules.may
    return Dispatcher(on_the_spot.lenient(), scenario, clock.until_interrupted(), options.previous)
