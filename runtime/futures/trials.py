"""How queues fare in fresh draws, beside other queues and beside knowing everything."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fairmend.compiler.arrays import Floats, Ints, ints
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
from fairmend.runtime.search.priority_rules import orders_by_rule
from fairmend.runtime.solve import best_run

_FRESH_DRAWS = 1000
_BATCHES = (4, 100)  # the first, which is tried whatever the clock says, and the largest
_FORESEEN_DRAWS = 30
_FOR_THE_PLAN = 0.5  # of the time: its draws give the promises
_FOR_RIVALS = 0.6  # of what is then left
_FOR_FORESIGHT = 0.7  # likewise, so that the estimates too are made within the limit

_Frozen = tuple[tuple[int, ...], ...]
"""Queues that can be compared, so that rivals which agree are tried once."""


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
    queues = numbered(futures, named(hedge.futures, hedge.schedule))
    service = Service(ByStates(futures.problem, hedge.mean.backend, hedge.mean.parameters.allocation))
    followed = _frozen(completed(futures.rules, queues))
    courses, served = _tried(futures, followed, service, clock.share(_FOR_THE_PLAN))
    done = len(served)
    clock.log(f"{done:,} fresh draws")
    own = ints(job for queue in queues for job in queue)
    start, back = courses[:, :, own].clip(max=NOT_BACK)
    rivals = _rivals(hedge, futures)
    others = list(dict.fromkeys(each for each in rivals.values() if each != followed))
    waiting = _waiting_under(others, futures.part(slice(done)), service, clock.share(_FOR_RIVALS))
    waiting[followed] = service.waiting(served)
    excess = futures.part(slice(done)).excess(followed, Course(*courses))
    foreseen = fresh.scenarios[: min(done, _FORESEEN_DRAWS)]
    return Trials(
        seeds=fresh.seeds[:done],
        served_from=served,
        start=start.astype(np.int32),
        back=back.astype(np.int32),
        damaged=futures.work[:done, own] > 0,
        waiting={name: waiting[each] for name, each in {THE_PLAN: followed, **rivals}.items()},
        with_foresight=_with_foresight(foreseen, hedge.options, clock.share(_FOR_FORESIGHT)),
        overstepped={rule: float((by > 0).mean()) for rule, by in excess._asdict().items() if (by > 0).any()},
    )


def _frozen(queues: Queues) -> _Frozen:
    return tuple(map(tuple, queues))


def _rivals(hedge: Hedge, futures: Futures) -> dict[str, _Frozen]:
    mean = hedge.mean
    orders = orders_by_rule(mean.problem, mean.rules)
    by_rule = {name: mean.dispatcher.schedule(order) for name, order in orders.items()}
    return {
        name: _frozen(completed(futures.rules, numbered(futures, named(hedge.futures, schedule))))
        for name, schedule in {MEAN_WORK: mean.schedule, **by_rule}.items()
    }


def _tried(
    futures: Futures, queues: Queues, service: Service, limit: Clock
) -> tuple[Ints, NDArray[np.int32]]:
    """The course of the queues, and from when each demand is served, in as many draws as time allows."""
    courses, served = [], []
    with suppress(OutOfTime):
        for part, clock in _batches(futures, limit):
            course = part.follow(queues, clock)
            served.append(service.served_from(part.restored(course), clock))
            courses.append(course)
    return np.concatenate(courses, axis=1), np.concatenate(served)


def _waiting_under(
    rivals: Sequence[_Frozen], futures: Futures, service: Service, limit: Clock
) -> dict[_Frozen, Floats]:
    """All rivals are tried on the same draws, as many as time allows."""
    batches = []
    with suppress(OutOfTime):
        for part, clock in _batches(futures, limit):
            restored = (part.restored(part.follow(queues, clock)) for queues in rivals)
            batches.append([service.waiting(service.served_from(each, clock)) for each in restored])
    return {queues: np.concatenate(parts) for queues, *parts in zip(rivals, *batches, strict=True)}


def _batches(futures: Futures, limit: Clock) -> Iterator[tuple[Futures, Clock]]:
    """Ever more draws at a time, each with the clock to heed."""
    done = 0
    while done < len(futures):
        clock = limit if done else limit.unlimited()
        clock.check()
        part = futures.part(slice(done, done + int(np.clip(done // 2, *_BATCHES))))
        yield part, clock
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
