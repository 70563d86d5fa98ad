"""From an uncertain scenario to one plan for many futures, and to how that plan fares in others."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fairmend.backends.choice import choose_backend
from fairmend.compiler.arrays import Floats, ints
from fairmend.compiler.expansion import is_isolation, worked_on
from fairmend.compiler.jobs import jobs_in
from fairmend.compiler.problem import compile_scenario
from fairmend.compiler.union import union_of
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.errors import FairmendError
from fairmend.dsl.futures import future_scenarios
from fairmend.dsl.ir import Element, Scenario
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.futures.hedging import Hedge, run_hedging_steps
from fairmend.runtime.futures.plan import MEAN_WORK, NOT_BACK, THE_PLAN, Queue, QueuedJob, QueuePlan, Trials
from fairmend.runtime.futures.proof import pool_verdict
from fairmend.runtime.futures.trials import Service
from fairmend.runtime.options import Options
from fairmend.runtime.plan import Effort
from fairmend.runtime.scheduling.futures import Futures
from fairmend.runtime.scheduling.policy import Queues
from fairmend.runtime.scheduling.roads import Roads
from fairmend.runtime.scheduling.roster import rosters
from fairmend.runtime.scheduling.rules import Rules
from fairmend.runtime.search.priority_rules import orders_by_rule
from fairmend.runtime.solve import best_run

MOST_DRAWS = 10_000

_DEFAULTS = Options()
_FRESH_DRAWS = 1000
_FIRST_BATCH = 4  # of the fresh draws, which are tried whatever the clock says
_FORESEEN_DRAWS = 30
_SEARCHING = 0.7  # of the time limit

_Named = Mapping[tuple[int, int], Sequence[Element]]
"""Queues by crew and member, which mean the same in any problem."""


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
        futures, complete = _futures(drawn, drawn)
        backend = choose_backend(options.backend, options.solver)
        hedge = Hedge(
            futures,
            in_the_worst,
            backend,
            options,
            clock.share(_SEARCHING),
        )
        run_hedging_steps(hedge)
        proof, optimal = pool_verdict(hedge, clock, complete=complete)
        queues = futures.rules.queues(hedge.schedule)
        trials = _trials(scenario, hedge, drawn, range(seeds.stop, seeds.stop + _FRESH_DRAWS), clock)
    jobs = futures.problem.scenario.jobs
    undone = tuple(
        jobs[job].element for job in jobs_in(hedge.schedule.undone) if not is_isolation(jobs[job].element)
    )
    effort = Effort(clock.elapsed, timed_out=not optimal and (hedge.timed_out or hedge.mean.timed_out))
    return QueuePlan(
        scenario,
        "optimal" if optimal else "feasible",
        proof,
        _listed(futures, queues),
        undone,
        seeds,
        worst,
        trials,
        effort,
        clock.interrupted,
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


def _futures(drawn: Sequence[Scenario], known: Sequence[Scenario]) -> tuple[Futures, bool]:
    """With the jobs of the `known` futures too, and whether the facts leave only one roster."""
    problem = compile_scenario(union_of(known if drawn is known else [*known, *drawn]))
    scenario = problem.scenario
    (roster, *others), complete = rosters(scenario, problem.jobs)
    rules = Rules(problem.jobs, roster, Roads(problem) if scenario.travel_on else None, scenario.horizon)
    return Futures(problem, rules, drawn), complete and not others


def _listed(futures: Futures, queues: Queues) -> tuple[Queue, ...]:
    crews = futures.problem.scenario.crews
    return tuple(
        Queue(
            crews[crew].name, number + 1, tuple(QueuedJob(*worked_on(job), is_isolation(job)) for job in jobs)
        )
        for (crew, number), jobs in _named(futures, queues).items()
    )


def _named(futures: Futures, queues: Queues) -> _Named:
    jobs = futures.problem.scenario.jobs
    pairs = zip(futures.rules.members, queues, strict=True)
    return {(member.crew, member.number): [jobs[job].element for job in queue] for member, queue in pairs}


def _numbered(futures: Futures, named: _Named) -> Queues:
    """A job that must be done and is in no queue goes to the shortest that may have it."""
    rules = futures.rules
    number = {job.element: place for place, job in enumerate(futures.problem.scenario.jobs)}
    queues = [
        [number[job] for job in named.get((member.crew, member.number), ())] for member in rules.members
    ]
    queued = {job for queue in queues for job in queue}
    for job in sorted(set(jobs_in(rules.needed)) - queued, key=rules.jobs.earliest_end.__getitem__):
        min((queue for queue, may in zip(queues, rules.may, strict=True) if may >> job & 1), key=len).append(
            job
        )
    return queues


def _trials(
    scenario: Scenario, hedge: Hedge, drawn: Sequence[Scenario], seeds: range, clock: Clock
) -> Trials:
    """All plans are tried on the same draws, in ever larger batches, for as long as the time lasts."""
    clock.report("trying the plan on fresh draws")
    fresh = list(future_scenarios(scenario, seeds))
    futures, _ = _futures(fresh, drawn)
    mean = hedge.mean
    service = Service(ByStates(futures.problem, mean.backend, mean.parameters.allocation))
    by_rule = {
        name: mean.dispatcher.schedule(order)
        for name, order in orders_by_rule(mean.problem, mean.rules).items()
    }
    schedules = {THE_PLAN: hedge.schedule, MEAN_WORK: mean.schedule, **by_rule}
    named = {
        name: _named(hedge.futures, hedge.rules.queues(schedule)) for name, schedule in schedules.items()
    }
    queues = {name: _numbered(futures, each) for name, each in named.items()}
    own = ints(
        job
        for queue, stated in zip(queues[THE_PLAN], futures.rules.members, strict=True)
        for job in queue[: len(named[THE_PLAN].get(stated[:2], ()))]
    )

    batches = []
    trying = clock.share(0.7)
    done = 0
    with suppress(OutOfTime):
        while done < len(fresh):
            size = min(max(done // 2, _FIRST_BATCH), 100)
            batches.append(
                _batch(
                    futures.part(slice(done, done + size)),
                    queues,
                    service,
                    trying if done else clock.unlimited(),
                )
            )
            done = min(done + size, len(fresh))
    served_from, start, back, waiting = (np.concatenate(parts) for parts in zip(*batches, strict=True))
    clock.log(f"{done:,} fresh draws")
    foreseen = _with_foresight(fresh[: min(done, _FORESEEN_DRAWS)], hedge.options, clock)
    start, back = (each[:, own].clip(max=NOT_BACK).astype(np.int32) for each in (start, back))
    by_plan = dict(zip(queues, waiting.T, strict=True))
    return Trials(seeds[:done], served_from, start, back, futures.work[:done, own] > 0, by_plan, foreseen)


def _batch(
    futures: Futures, queues: Mapping[str, Queues], service: Service, clock: Clock
) -> tuple[NDArray[Any], ...]:
    """The first plan's service and times, and the waiting of each."""
    clock.check()
    courses = [futures.follow(each, clock) for each in queues.values()]
    served = [service.served_from(futures.restored(course), clock) for course in courses]
    return served[0], *courses[0], np.stack([service.waiting(each) for each in served], axis=1)


def _with_foresight(futures: Sequence[Scenario], options: Options, clock: Clock) -> Floats:
    """The waiting of as many of the futures as can each be planned for in a tenth of the time."""
    clock.report("planning some draws with their damage known")
    seconds = clock.left / 10
    waiting = []
    with suppress(OutOfTime, ScenarioError):
        for future in futures:
            clock.check()
            run = best_run(
                future, replace(options, preview=None, previous=()), clock.lasting(seconds).silent()
            )
            service = Service(run.evaluator)
            waiting.append(service.waiting(service.served_from(ints(run.schedule.restored)[None], clock))[0])
    return np.array(waiting)
