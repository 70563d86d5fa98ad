"""From an uncertain scenario to one plan for many futures, and to how that plan fares in others."""

from __future__ import annotations

import math

from fairmend.backends.choice import choose_backend
from fairmend.compiler.expansion import is_isolation, worked_on
from fairmend.compiler.jobs import jobs_in
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.futures import future_scenarios
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock
from fairmend.runtime.futures.hedge import Hedge
from fairmend.runtime.futures.hedging import run_hedging_steps
from fairmend.runtime.futures.plan import Queue, QueuedJob, QueuePlan
from fairmend.runtime.futures.pooling import named, pooled
from fairmend.runtime.futures.proof import pool_verdict
from fairmend.runtime.futures.trials import fresh_draws, trials_of
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Effort
from fairmend.runtime.scheduling.futures import Futures
from fairmend.runtime.scheduling.schedule import Schedule

MOST_DRAWS = 10_000

_DEFAULTS = Options()
_SEARCHING = 0.7  # of the time limit


def solve_futures(
    scenario: Scenario, draws: int, worst: float | None = None, options: Options = _DEFAULTS
) -> QueuePlan:
    """The best queues found for so many futures, from the scenario's seed on. `worst` is a part of them."""
    _check(draws, worst, options)
    clock = Clock(options.time_limit, options.progress)
    seeds = range(scenario.distribution.seed, scenario.distribution.seed + draws)
    in_the_worst = None if worst is None else max(math.ceil(round(worst * draws, 9)), 1)
    with clock.heeding_ctrl_c():
        drawn = list(future_scenarios(scenario, seeds))
        futures, complete = pooled(drawn)
        fresh = fresh_draws(scenario, drawn)
        backend = choose_backend(options.backend, options.solver)
        hedge = Hedge(futures, in_the_worst, backend, options, clock.share(_SEARCHING))
        run_hedging_steps(hedge)
        proof, optimal = pool_verdict(hedge, clock, complete=complete)
        trials = trials_of(hedge, fresh, clock)
    undone = (futures.problem.scenario.jobs[job].element for job in jobs_in(hedge.schedule.undone))
    return QueuePlan(
        scenario=scenario,
        status="optimal" if optimal else "feasible",
        proof=proof,
        queues=_listed(futures, hedge.schedule),
        undone=tuple(job for job in undone if not is_isolation(job)),
        seeds=seeds,
        worst=worst,
        trials=trials,
        effort=Effort(clock.elapsed, timed_out=not optimal and (hedge.timed_out or hedge.mean.timed_out)),
        interrupted=clock.interrupted,
    )


def _check(draws: int, worst: float | None, options: Options) -> None:
    if not 1 <= draws <= MOST_DRAWS:
        raise FairmendError(f"the number of draws is from 1 to {MOST_DRAWS:,}, not {draws:,}")
    if worst is not None and not 0 < worst <= 1:
        raise FairmendError(f"the worst futures are above 0% and at most 100% of them, not {worst * 100:g}%")
    if options.method != "search":
        raise FairmendError(
            f"the method `{options.method}` cannot make one plan for many futures; use `search`"
        )


def _listed(futures: Futures, schedule: Schedule) -> tuple[Queue, ...]:
    crews = futures.problem.scenario.crews
    queues = []
    for (crew, number), jobs in named(futures, schedule).items():
        queued = tuple(QueuedJob(*worked_on(job), is_isolation(job)) for job in jobs)
        queues.append(Queue(crews[crew].name, number + 1, queued))
    return tuple(queues)
