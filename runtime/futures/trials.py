"""How queues fare in fresh draws, beside other queues and beside knowing everything."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairmend.compiler.arrays import Floats, ints
from fairmend.dsl.diagnostics import ScenarioError
from fairmend.dsl.futures import future_scenarios
from fairmend.dsl.ir import Scenario
from fairmend.runtime.clock import Clock, OutOfTime
from fairmend.runtime.evaluation.by_states import ByStates
from fairmend.runtime.futures.hedge import Hedge
from fairmend.runtime.futures.plan import MEAN_WORK, NOT_BACK, THE_PLAN, Trials
from fairmend.runtime.futures.pooling import completed, named, numbered, pooled
from fairmend.runtime.futures.service import Service
from fairmend.runtime.options import Options
from fairmend.runtime.scheduling.futures import Course, Futures
from fairmend.runtime.scheduling.policy import Queues
from fairmend.runtime.scheduling.schedule import Schedule
from fairmend.runtime.search.priority_rules import orders_by_rule
from fairmend.runtime.solve import best_run

_FRESH_DRAWS = 1000
_BATCHES = (4, 100)  # the first, which is tried whatever the clock says, and the largest
_FORESEEN_DRAWS = 30


class _Batch(NamedTuple):
    served_from: NDArray[np.int32]  # under the first queues, as is the course
    course: Course
    waiting: Floats  # by future and queues


class FreshDraws(NamedTuple):
    seeds: range
    scenarios: list[Scenario]
    futures: Futures


def fresh_draws(scenario: Scenario, drawn: Sequence[Scenario]) -> FreshDraws:
    """Those of the seeds after the `drawn` ones. Make them before the search, since they may be refused."""
    first = scenario.distribution.seed + len(drawn)
    seeds = range(first, first + _FRESH_DRAWS)
    scenarios = list(future_scenarios(scenario, seeds))
    return FreshDraws(seeds, scenarios, pooled(scenarios, drawn)[0])


def trials_of(hedge: Hedge, fresh: FreshDraws, clock: Clock) -> Trials:
    clock.report("trying the plan on fresh draws")
    futures = fresh.futures
    queues = {name: numbered(futures, named(hedge.futures, each)) for name, each in _rivals(hedge).items()}
    service = Service(ByStates(futures.problem, hedge.mean.backend, hedge.mean.parameters.allocation))
    followed = [completed(futures.rules, each) for each in queues.values()]
    batches = list(_batches(futures, followed, service, clock.share(0.7)))
    waiting = np.concatenate([batch.waiting for batch in batches])
    done = len(waiting)
    clock.log(f"{done:,} fresh draws")
    own = ints(job for queue in queues[THE_PLAN] for job in queue)
    start, back = np.concatenate([batch.course for batch in batches], axis=1)[:, :, own].clip(max=NOT_BACK)
    return Trials(
        seeds=fresh.seeds[:done],
        served_from=np.concatenate([batch.served_from for batch in batches]),
        start=start.astype(np.int32),
        back=back.astype(np.int32),
        damaged=futures.work[:done, own] > 0,
        waiting=dict(zip(queues, waiting.T, strict=True)),
        with_foresight=_with_foresight(fresh.scenarios[: min(done, _FORESEEN_DRAWS)], hedge.options, clock),
    )


def _rivals(hedge: Hedge) -> dict[str, Schedule]:
    mean = hedge.mean
    orders = orders_by_rule(mean.problem, mean.rules)
    by_rule = {name: mean.dispatcher.schedule(order) for name, order in orders.items()}
    return {THE_PLAN: hedge.schedule, MEAN_WORK: mean.schedule, **by_rule}


def _batches(futures: Futures, rivals: Sequence[Queues], service: Service, limit: Clock) -> Iterator[_Batch]:
    """All queues are tried on the same draws, ever more at a time, for as long as the time lasts."""
    done = 0
    with suppress(OutOfTime):
        while done < len(futures):
            clock = limit if done else limit.unlimited()
            clock.check()
            part = futures.part(slice(done, done + int(np.clip(done // 2, *_BATCHES))))
            courses = [part.follow(queues, clock) for queues in rivals]
            served = [service.served_from(part.restored(course), clock) for course in courses]
            yield _Batch(served[0], courses[0], np.stack([service.waiting(each) for each in served], axis=1))
            done += len(part)


def _with_foresight(futures: Sequence[Scenario], options: Options, clock: Clock) -> Floats:
    """The waiting in as many of the futures as can be planned for, each in a tenth of the time."""
    clock.report("planning some draws with their damage known")
    seconds = clock.left / 10
    afresh = replace(options, preview=None, previous=())
    waiting = []
    with suppress(OutOfTime, ScenarioError):
        for future in futures:
            clock.check()
            run = best_run(future, afresh, clock.lasting(seconds).silent())
            service = Service(run.evaluator)
            waiting.append(service.waiting(service.served_from(ints(run.schedule.restored)[None], clock))[0])
    return np.array(waiting)
